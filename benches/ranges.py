#!/usr/bin/env python3
"""Ranges of primes: ranges.py [table] [inadmissible] [lpolys] [list FILE]"""

import random
import sys
import tempfile

from common import BINARY, curve, race, run

# Genus, Weierstrass points, log2 N, and the seconds in Harvey and Sutherland's tables.
PAPER = [
    (2, 0, 20, 51.3),
    (2, 1, 20, 28.2),
    (2, 2, 20, 12.6),
    (3, 0, 20, 156),
    (3, 1, 20, 99.4),
    (3, 3, 20, 42.6),
    (5, 1, 18, 136),
    (10, 1, 16, 122),
]


def table() -> None:
    """One thread, beside the paper's times."""
    print("| genus | Weierstrass points | N | seconds | MiB | paper |\n|---|---|---|---|---|---|")
    for g, w, bits, paper in PAPER:
        t = run("matrices", curve(g, w), f"2^{bits}")
        print(f"| {g} | {w} | 2^{bits} | {t.cpu:.1f} | {t.mebibytes:.0f} | {paper} |", flush=True)


def inadmissible() -> None:
    """Coefficients that are primes just below N, against neighbours past it."""
    curves = [f"{a}*x^6+x^5+3*x+{b}" for a, b in ((262139, 262133), (262147, 262151))]
    near, past = race([(BINARY, ["matrices", text, "2^18"]) for text in curves], rounds=4)
    print(f"prime coefficients near N: {near / past:.2f} times the time")


def lpolys() -> None:
    """Exact L-polynomials less matrices alone, with and without extra automorphisms.

    The range is wide, so that the difference stands clear of the noise in either time.
    """
    bound, primes = "2^19..2^20", 38_635
    for text in ("x^5-x+1", "x^6+1", "x^7-x+1", "x^8+1", "x^7+3x^6+2x^5+6x^4+4x^3+12x^2+8x"):
        entrants = [(BINARY, [task, text, bound]) for task in ("lpolys", "matrices")]
        exact, plain = race(entrants, rounds=4)
        print(f"lift, {text}: {(exact - plain) / primes * 1e6:.0f} us a prime", flush=True)


def small_jobs(path: str | None) -> None:
    """Traces to 2^13 of the curves of a file, or else of seeded curves of genus 2."""
    rng = random.Random(1)
    with tempfile.NamedTemporaryFile("w") as file:
        for _ in range(500):
            print(f"[{[rng.randint(-99, 99) for _ in range(6)]},[1,1,0,1]]", file=file, flush=True)
        with open(path or file.name) as lines:
            count = len(lines.readlines())
        seconds = run("traces", "--curves", path or file.name, "2^13").cpu
    print(f"traces to 2^13: {seconds / count * 1e3:.1f} ms for each of {count} curves")


def main() -> None:
    """Runs the named parts, or all."""
    names = sys.argv[1:] or ["table", "inadmissible", "lpolys", "list"]
    for part in (table, inadmissible, lpolys):
        if part.__name__ in names:
            part()
    if "list" in names:
        small_jobs(next(iter(names[names.index("list") + 1 :]), None))


if __name__ == "__main__":
    main()
