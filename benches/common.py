"""What the benchmarks share: their curves, and timing one run of the command line."""

import os
import random
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BINARY = ROOT / "target" / "release" / "hassewitt"
PRIMES = [p for p in range(2, 800) if all(p % q for q in range(2, p))]


def polynomial(descending: Sequence[int]) -> str:
    """The text of a polynomial."""
    return "+".join(f"{c}*x^{len(descending) - 1 - i}" for i, c in enumerate(descending))


def curve(genus: int, weierstrass: int) -> str:
    """The paper's test curve with so many rational Weierstrass points."""
    if weierstrass < 2:
        return polynomial(PRIMES[: 2 * genus + 3 - weierstrass])
    roots = "".join(f"(x-{i})" for i in range(weierstrass - 1))
    return f"{roots}({polynomial([1, *PRIMES[: 2 * genus + 2 - weierstrass]])})"


@dataclass
class Timing:
    """One run."""

    cpu: float
    wall: float
    mebibytes: float


def run(*words: str, binary: Path = BINARY, threads: int = 1) -> Timing:
    """Runs the command line and drops its output."""
    command = [str(binary), *words, "--threads", str(threads)]
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    cpu = usage.ru_utime + usage.ru_stime
    return Timing(cpu, time.perf_counter() - start, usage.ru_maxrss / 1024)


def race(
    entrants: Sequence[tuple[Path, Sequence[str]]], seconds: float = 1.0, rounds: int = 2
) -> list[float]:
    """The least CPU time of each (binary, words), run in turn so that noise hits all alike."""
    best, start, done = [float("inf")] * len(entrants), time.perf_counter(), 0
    while done < rounds or time.perf_counter() - start < seconds:
        # A very short run is slowed by the one before it, so the order changes.
        for i, (binary, words) in random.sample(list(enumerate(entrants)), len(entrants)):
            best[i] = min(best[i], run(*words, binary=binary).cpu)
        done += 1
    return best


@dataclass
class Plan:
    """What `--dry-run` says."""

    method: str
    seconds: float
    mebibytes: int


def plan(*words: str, threads: int = 1) -> Plan:
    """The estimate for a run."""
    command = [str(BINARY), *words, "--dry-run", "--threads", str(threads)]
    *_, method, _, time_line, memory_line = subprocess.check_output(command, text=True).splitlines()
    *_, amount, unit = time_line.split()
    units = {"ms": 1e-3, "seconds": 1, "minutes": 60, "hours": 3600, "days": 86400, "years": 3.2e7}
    return Plan(method, float(amount) * units[unit], int(memory_line.split()[-1].rstrip("M")))
