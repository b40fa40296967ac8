#!/usr/bin/env python3
"""What two threads gain over one, beside what two separate processes gain: threads.py [LOG2_N...]

The speed of a shared machine drifts within seconds. So the three entrants take turns of a fraction
of a second, each with the machine to itself, and each is charged the wall time of its own turns.
It needs Linux.
"""

import os
import random
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

from common import BINARY

TURN_SECONDS = 0.2
# A shorter range is run again, until so many integers are covered.
COVERED = 2**23


class Entrant:
    """Some equal processes, which are stopped between their turns."""

    def __init__(self, words: list[str], threads: int, processes: int) -> None:
        self.command = [str(BINARY), *words, "--threads", str(threads)]
        self.processes = processes
        # By the descriptor that tells when the process has ended.
        self.running: dict[int, subprocess.Popen[bytes]] = {}
        self.seconds_a_job = 0.0

    def is_done(self) -> bool:
        """Whether it has run to its end."""
        return self.seconds_a_job > 0 and not self.running

    def go_on(self) -> None:
        """Starts the processes, or lets them continue."""
        for process in self.running.values():
            os.kill(process.pid, signal.SIGCONT)
        while not self.seconds_a_job and len(self.running) < self.processes:
            process = subprocess.Popen(self.command, stdout=subprocess.DEVNULL)
            self.running[os.pidfd_open(process.pid)] = process

    def take_turn(self) -> None:
        """All turns are equally long, so that stopping and waking cost each entrant alike."""
        if self.is_done():
            return
        start = time.perf_counter()
        end = start + TURN_SECONDS
        self.go_on()
        while self.running and (left := end - time.perf_counter()) > 0:
            for ended in select.select(list(self.running), [], [], left)[0]:
                if status := self.running.pop(ended).wait():
                    sys.exit(f"status {status}: {' '.join(self.command)}")
                os.close(ended)
        for process in self.running.values():
            os.kill(process.pid, signal.SIGSTOP)
        for process in self.running.values():
            os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
        self.seconds_a_job += (time.perf_counter() - start) / self.processes


def one_round(words: list[str]) -> list[float]:
    """The seconds for a job by one thread, by two threads, and by two processes."""
    one, by_threads, by_processes = Entrant(words, 1, 1), Entrant(words, 2, 1), Entrant(words, 1, 2)
    entrants = [one, by_threads, by_processes]
    # These two take twice as long as the threads, and all should advance together.
    turns = [*entrants, one, by_processes]
    try:
        while not all(entrant.is_done() for entrant in entrants):
            for entrant in random.sample(turns, len(turns)):
                entrant.take_turn()
    finally:
        for entrant in entrants:
            for process in entrant.running.values():
                process.kill()
    return [entrant.seconds_a_job for entrant in entrants]


def stolen_seconds() -> float:
    """The time that the host of a virtual machine has kept from its cores."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def main() -> None:
    """Prints a line for each bound."""
    for bits in [int(word) for word in sys.argv[1:]] or [20, 22]:
        start, stolen = time.perf_counter(), stolen_seconds()
        words = ["matrices", "x^7-x+1", f"2^{bits}"]
        rounds = [one_round(words) for _ in range(max(COVERED >> bits, 1))]
        one, by_threads, by_processes = map(sum, zip(*rounds, strict=True))
        share = (stolen_seconds() - stolen) / (2 * (time.perf_counter() - start))
        print(
            f"2^{bits}: two threads gain {one / by_threads:.3f}, two processes "
            f"{one / by_processes:.3f}; the host took {share:.1%} of two cores",
            flush=True,
        )


if __name__ == "__main__":
    main()
