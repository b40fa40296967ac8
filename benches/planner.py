#!/usr/bin/env python3
"""How close `auto` comes to the best algorithm, and the cost model to the clock.

Each algorithm shows its milliseconds and, in brackets, the estimate over them. One that is
estimated to be far behind is not run. One that has the very plan of `auto` counts as a run of it.
"""

from itertools import compress

from common import BINARY, curve, plan, race

# Two rounds can be a fifth off. A point at which `auto` seems further behind gets more of them.
CLOSE = 1.05
CURVES = [(1, 1), (1, 3), (2, 0), (2, 2), (3, 1), (5, 0), (10, 1)]
RANGES = ["2^8", "2^10", "2^12", "2^14", "2^16", "2^18-300..2^18", "2^18-5000..2^18"]
GRID = [(curve(g, w), f"g={g} w={w}", bound) for g, w in CURVES for bound in RANGES]
GRID += [("3^100*x^5+5^70*x^2+7^55", "160 bits", bound) for bound in ("2^10", "2^13", "2^15")]
GRID += [(curve(2, 1), "g=2 w=1", f"2^21-{width}..2^21") for width in (10**3, 10**4, 10**5)]
GRID += [(curve(g, 1), f"g={g} w=1", p) for g in (2, 10) for p in ("1031", "8209", "32771")]


def main() -> None:
    """Prints a line for each point of the grid, and the worst."""
    worst = 0.0
    for text, name, bound in GRID:
        words = ["single" if bound.isdigit() else "matrices", text, bound]
        names = ("auto", "direct", "translates", "one-product")
        plans = {a: plan(*words, f"--algorithm={a}") for a in names}
        estimates = {a: plans[a].seconds for a in names}
        tried = [a for a in names if estimates[a] < 3 * estimates["auto"] + 0.02]
        entrants = [(BINARY, [*words, f"--algorithm={a}"]) for a in tried]
        entrants.insert(0, (BINARY, ["single", "x^5+1", "7"]))
        is_auto = [plans[a] == plans["auto"] for a in tried]
        idle, *times = race(entrants, seconds=0.4)
        if min(compress(times, is_auto)) > CLOSE * min(times):
            idle, *times = race(entrants, seconds=3, rounds=8)
        worst = max(worst, ratio := min(compress(times, is_auto)) / min(times))
        cells = (
            f"{a} {1e3 * (t - idle):.1f} ({estimates[a] / max(t - idle, 1e-5):.1f})"
            for a, t in zip(tried, times)
        )
        print(f"{ratio:.2f} {name} {bound}:", *cells, flush=True)
    print(f"worst: auto takes {worst:.2f} times the best")


if __name__ == "__main__":
    main()
