#!/usr/bin/env python3
"""Measured peak memory against the plan's bound and the budget. Exits 1 if a budget is passed."""

import sys

from common import curve, plan, run

CASES = [
    (["matrices", curve(1, 1), "2^21", "--algorithm=translates"], (24, 60)),
    (["matrices", curve(2, 0), "2^20"], (40, 80, 1000)),
    (["lpolys", curve(3, 3), "2^18", "--algorithm=translates"], (26, 1000)),
    (["matrices", curve(10, 1), "2^15"], (30, 1000)),
    (["matrices", "3^100*x^5+5^70*x^2+7^55", "2^17", "--algorithm=one-product"], (24, 1000)),
    (["single", curve(3, 1), "2^36+31"], (24, 100, 1000)),
    (["lpolys", curve(4, 1), "2^16"], (60, 1000)),
    (["lpolys", curve(6, 1), "2^14"], (80, 1000)),
    (["matrices", curve(3, 1), "2^20", "--scratch=."], (20,)),
    (["matrices", curve(64, 1), "400"], (60,)),
]


def main() -> None:
    """Prints a line for each run."""
    # A child's peak is never given as less than that of the Python that started it.
    passed, floor = False, run("single", "x^3+1", "5").mebibytes + 1
    for words, budgets in CASES:
        for budget, threads in ((b, t) for b in budgets for t in (8, 2, 1)):
            limited = [*words, f"--max-memory={budget}M"]
            bound, timing = plan(*limited, threads=threads), run(*limited, threads=threads)
            passed |= timing.mebibytes > budget
            peak = f"{timing.mebibytes:.0f} MiB"
            if timing.mebibytes > floor:
                peak += f" (the bound is {bound.mebibytes / timing.mebibytes:.2f} times that)"
            else:
                peak = f"at most {peak}"
            print(
                f"{words[1][:12]}... {words[2]} on {threads}: budget {budget}, bound "
                f"{bound.mebibytes}, peak {peak}, {timing.wall:.1f} s",
                flush=True,
            )
    sys.exit(passed)


if __name__ == "__main__":
    main()
