#!/usr/bin/env python3
"""Race builds that differ in one constant of src/tuning/: sweep.py NAME[=V1,V2,...] ...

Each line gives the times of one case relative to the present value, which comes first.
"""

from __future__ import annotations

import random
import re
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

from common import ROOT, curve, race, run

WORK = ROOT / "target" / "sweep"
RANGES = [
    ["matrices", curve(2, 2), "2^19"],
    ["matrices", curve(3, 1), "2^17"],
    ["matrices", curve(2, 0), "2^13"],
]
SINGLES = [["single", curve(g, 0), p] for g in (2, 10) for p in ("4099", "16411", "65537")]
P_ADIC = [["lpolys", curve(5, 1), "2^14"], ["frobenius", curve(2, 1), "2^17", "--precision=2"]]
CASES = {
    "P_ADIC_LEAF_LIMBS": P_ADIC,
    "P_ADIC_LEAVES_IN_A_BLOCK": P_ADIC,
    "ROW_TREE_SHARE": [["matrices", curve(g, 1), "2^17", "--algorithm=translates"] for g in (2, 3)],
    "ROOT_SEARCH_FROM": SINGLES,
    "THREADS_FROM_COST": [*SINGLES, RANGES[2]],
}
# These matter only with several threads, so they are judged by the clock on the wall.
THREADED = {"PARALLEL_POINTS", "THREADS_FROM_COST"}
# In seven rounds, two builds of one speed can seem 8% apart.
THREADED_ROUNDS = 60


def build(name: str, changed: tuple[Path, str] | None = None) -> Path:
    """The command line, perhaps with another text for one file of src/tuning/."""
    shutil.copytree(ROOT / "src", WORK / "src", dirs_exist_ok=True, copy_function=shutil.copy)
    if changed:
        (WORK / changed[0].relative_to(ROOT)).write_text(changed[1])
    subprocess.run(["cargo", "build", "--quiet", "--release", "--bins"], cwd=WORK, check=True)
    return Path(shutil.copy(WORK / "target" / "release" / "hassewitt", WORK / name))


def wall_times(binaries: list[Path], words: list[str]) -> list[float]:
    """The median elapsed time of each binary on two threads, run in a changing order."""
    times: dict[Path, list[float]] = {binary: [] for binary in binaries}
    for _ in range(THREADED_ROUNDS):
        for binary in random.sample(binaries, len(binaries)):
            times[binary].append(run(*words, binary=binary, threads=2).wall)
    return [statistics.median(times[binary]) for binary in binaries]


def whole_number(text: str) -> int:
    """An integer as src/tuning/ writes it, such as 600 or 1 << 20."""
    number, _, shift = text.partition("<<")
    return int(number) << int(shift or 0)


def main() -> None:
    """Sweeps each constant that is named; by default, over half and twice its value."""
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    WORK.mkdir(parents=True, exist_ok=True)
    for file in ("Cargo.toml", "Cargo.lock", "build.rs", "cbindgen.toml"):
        shutil.copy(ROOT / file, WORK)
    present = build("present")
    for argument in sys.argv[1:]:
        name, _, listed = argument.partition("=")
        for path in (ROOT / "src" / "tuning").iterdir():
            source = path.read_text()
            if found := re.search(rf"pub const {name}: (\w+) = ([^;]+);", source):
                break
        if not found:
            sys.exit(f"src/tuning/ has no constant {name}")
        read = float if found[1] == "f64" else whole_number
        now = read(found[2])
        values = [read(v) for v in listed.split(",")] if listed else [type(now)(now / 2), 2 * now]
        variants = [source[: found.start(2)] + str(v) + source[found.end(2) :] for v in values]
        binaries = [
            present,
            *(build(f"variant{i}", (path, text)) for i, text in enumerate(variants)),
        ]
        print(name, now, *values, flush=True)
        for words in CASES.get(name, RANGES):
            if name in THREADED:
                times = wall_times(binaries, words)
            else:
                times = race([(binary, words) for binary in binaries], rounds=4)
            ratios = " ".join(f"{t / times[0]:.2f}" for t in times)
            print(f"  {ratios}  ({times[0]:.4f} s, {words[1][:14]}... {words[2]})", flush=True)


if __name__ == "__main__":
    main()
