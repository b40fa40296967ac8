"""Curves over other fields: fields.py [census] [ranges]

`census` is the time for each curve of a long list of genus 3 over F_9, and Sage's if this Python
has it. `ranges` holds number fields against Q, in genus 2 to the norm 2^20.
"""

import importlib
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import BINARY, curve, race, run

CENSUS = 50000
GAUSSIAN_NINE = "GF(3)[a]/(a^2+1)"
# The coordinates of each coefficient add up to that of the paper's curve.
OVER_A_FIELD = "(a+1)x^5+(2a+1)x^4+(3a+2)x^3+(4a+3)x^2+(6a+5)x+7a+6"


def smooth_polynomials(path: Path) -> list[str]:
    """Monic polynomials of degree 7 over F_9, which are also written to a file as curves."""
    rng = random.Random(9)
    drawn = [
        "+".join(f"({rng.randrange(3)}*a+{rng.randrange(3)})*x^{i}" for i in range(7)) + "+x^7"
        for _ in range(CENSUS)
    ]
    path.write_text("".join(f"{f} over {GAUSSIAN_NINE}\n" for f in drawn))
    command = [str(BINARY), "traces", "--curves", str(path)]
    rows = subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines()
    smooth = [drawn[int(row.split(",")[0]) - 1] for row in rows]
    path.write_text("".join(f"{f} over {GAUSSIAN_NINE}\n" for f in smooth))
    return smooth


def in_sage(polynomials: list[str], method: str) -> str:
    """The microseconds of one of Sage's methods, on curves that are already made."""
    try:
        sage = importlib.import_module("sage.all")
    except ImportError:
        return "no Sage"
    ring = sage.GF(9, "a", modulus=[1, 0, 1])["x"]
    curves = [sage.HyperellipticCurve(ring(f)) for f in polynomials[:200]]
    start = time.process_time()
    for C in curves:
        getattr(C, method)()
    return f"{(time.process_time() - start) / len(curves) * 1e6:.0f}"


def census() -> None:
    """Our times include reading the text of each curve."""
    print("| command | microseconds a curve | Sage |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "curves.txt")
        polynomials = smooth_polynomials(path)
        for command, method in (("matrices", "Cartier_matrix"), ("lpolys", "frobenius_polynomial")):
            each = run(command, "--curves", str(path)).cpu / len(polynomials)
            print(f"| {command} | {each * 1e6:.0f} | {in_sage(polynomials, method)} |", flush=True)


def ranges() -> None:
    """L-polynomials, with the time over that for Q."""
    fields = ["a^2+1", "a^2-a-1", "a^3-a-1", "a^4-a-1"]
    curves = [curve(2, 1), *(f"{OVER_A_FIELD} over Q[a]/({m})" for m in fields)]
    times = race([(BINARY, ["lpolys", text, "2^20"]) for text in curves])
    print("| field | seconds | over Q |\n|---|---|---|")
    for name, seconds in zip(["Q", *fields], times):
        print(f"| {name} | {seconds:.2f} | {seconds / times[0]:.2f} |")


if __name__ == "__main__":
    for benchmark in (census, ranges):
        if benchmark.__name__ in sys.argv or not sys.argv[1:]:
            benchmark()
