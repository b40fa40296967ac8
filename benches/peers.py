#!/usr/bin/env python3
"""Our time against the stored costs of other programs: peers.py [PREFIX of a case's name ...]

Machines differ, so a cost is stored in units, and the unit is timed again beside each run.
"""

import csv
import ctypes
import ctypes.util
import random
import sys
import time
from statistics import median

from common import BINARY, ROOT, race, run


def unit() -> float:
    """The CPU seconds of 100 products of two 2^20-bit integers in the system's GMP."""
    library = ctypes.util.find_library("gmp") or sys.exit("the unit needs the system's GMP")
    product, limbs = getattr(ctypes.CDLL(library), "__gmpn_mul_n"), 2**14
    factors = [random.Random(seed).randbytes(8 * limbs) for seed in (1, 2)]
    out = ctypes.create_string_buffer(16 * limbs)

    def once() -> float:
        start = time.process_time()
        for _ in range(100):
            product(out, *factors, ctypes.c_long(limbs))
        return time.process_time() - start

    return median(once() for _ in range(3))


def main() -> None:
    """Prints a table. A short run is repeated, and starting the process is not counted."""
    lines = (ROOT / "benches/peers.tsv").read_text().splitlines()
    cases = csv.DictReader((line for line in lines if not line.startswith("#")), delimiter="\t")
    print("| case | seconds | MiB | peer | times faster |\n|---|---|---|---|---|")
    before = unit()
    for case in cases:
        if not case["name"].startswith(tuple(sys.argv[1:]) or ""):
            continue
        bound = [] if case["bound"] == "-" else [case["bound"]]
        words = [*case["command"].split(), case["curve"], *bound]
        timing = run(*words)
        seconds = timing.cpu
        if seconds < 0.5:
            idle, least = race([(BINARY, ["single", "x^5+1", "7"]), (BINARY, words)], seconds=0.5)
            seconds = max(least - idle, 1e-5)
        after = unit()
        ratio, before = float(case["units"]) * (before + after) / 2 / seconds, after
        cells = (
            case["name"],
            f"{seconds:.3g}",
            f"{timing.mebibytes:.0f}",
            case["peer"],
            f"{ratio:.1f}",
        )
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
