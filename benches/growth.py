"""Sweeps every quantity over sizes, genera and precisions, for one prime and for a range.

Each line is one job at growing sizes, with its CPU seconds and, in brackets, the time over the
estimate of `--dry-run`. A size is flagged with ! if its time leaves the expected growth, and with ?
if the estimate is off by more than 3 times. Give words to run only the jobs whose names hold them.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass

from common import curve, plan, run

TOLERANCE = 3.0
# A shorter run is mostly the start of the process.
SHORTEST = 0.03
LONGEST = 1.0


def next_prime(n: int) -> int:
    """The least prime from the odd n on, by Fermat's test to three bases."""
    while any(pow(base, n - 1, n) != 1 for base in (2, 3, 5)):
        n += 2
    return n


@dataclass
class Job:
    """A command on the curve of one genus."""

    command: str
    genus: int
    is_range: bool
    options: tuple[str, ...] = ()

    def name(self) -> str:
        """What a line starts with."""
        extent = "range" if self.is_range else "prime"
        return " ".join([self.command, f"g{self.genus}", extent, *self.options[1:]])

    def words(self, bits: int) -> list[str]:
        """The arguments at the size 2^bits."""
        p = next_prime(2**bits + 1)
        extent = f"2^{bits}" if self.is_range else f"{p}..{p}"
        return [self.command, curve(self.genus, 1), extent, *self.options]


def jobs() -> Iterator[Job]:
    """Every job of the sweep."""
    for is_range in (False, True):
        for genus in (1, 2, 3, 4, 6, 10):
            for command in ("matrices", "traces", "invariants", "lpolys"):
                yield Job(command, genus, is_range)
        for genus in (1, 2, 4):
            for precision in (1, 2, 4, 12):
                yield Job("frobenius", genus, is_range, ("--precision", str(precision)))
        for genus in (2, 3):
            for command in ("euler", "dirichlet", "reduction"):
                yield Job(command, genus, is_range)


def sweep(job: Job) -> int:
    """Prints a job's line, and counts its flags."""
    # A step multiplies the size by 4 for a range and by 16 for a prime, and so the time by about 4.
    sizes = range(8, 27, 2) if job.is_range else range(8, 49, 4)
    cells, last, flags = [], SHORTEST, 0
    for bits in sizes:
        estimate = plan(*job.words(bits)).seconds
        if estimate > 8 * LONGEST:
            break
        seconds = run(*job.words(bits)).cpu
        marks = "!" * (seconds > 4 * TOLERANCE * max(last, SHORTEST))
        is_off = not 1 / TOLERANCE < seconds / max(estimate, 1e-4) < TOLERANCE
        marks += "?" * (is_off and max(seconds, estimate) > SHORTEST)
        if marks or seconds > SHORTEST:
            cells.append(f"2^{bits} {seconds:.2f} ({seconds / max(estimate, 1e-4):.1f}){marks}")
        last, flags = seconds, flags + len(marks)
        if seconds > LONGEST:
            break
    print(f"{job.name():28}", "  ".join(cells), flush=True)
    return flags


if __name__ == "__main__":
    chosen = [job for job in jobs() if set(sys.argv[1:]) <= set(job.name().split())]
    print(f"{sum(map(sweep, chosen))} flags")
