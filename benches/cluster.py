#!/usr/bin/env python3
"""One range on a simulated cluster: cluster.py [LOG2_N [WORKERS]]

The graph runs on a local Dask cluster. Then its tasks' CPU times and sizes are replayed on as
many workers as it has pieces, with links of 1 GB/s. It needs the Python package and Dask.
"""

import sys
import time
from collections import defaultdict
from typing import Any

import numpy as np
from dask import config
from distributed import Client, LocalCluster, WorkerPlugin, get_task_stream

import hassewitt as hw
from hassewitt.distributed import _delayed_tables

CURVE = "x^7-x+1"
BYTES_PER_SECOND = 1e9

Needs = dict[str, set[str]]


class Stopwatch(WorkerPlugin):
    """The CPU time of each task on a worker of one thread. No pause of the machine adds to it."""

    name = "stopwatch"

    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)

    def transition(self, key: Any, start: str, finish: str, **_: Any) -> None:
        """Dask calls this when a task changes its state."""
        if "executing" in (start, finish):
            self.seconds[key] += time.process_time() * (1 if start == "executing" else -1)


def stopped_times(dask_worker: Any) -> dict[str, float]:
    """What a worker's stopwatch has measured."""
    return dict(dask_worker.plugins[Stopwatch.name].seconds)


def needs_of(tables: list[Any]) -> Needs:
    """The tasks that each task waits for. Those that only hold a function are left out."""
    needs: Needs = {}
    for table in tables:
        needs.update(table.dask.get_all_dependencies())
    is_work = {key for key in needs if not key.startswith("piece")}
    return {key: set(needs[key]) & is_work for key in is_work}


def replay(needs: Needs, seconds: dict[str, float], sizes: dict[str, int], workers: int) -> float:
    """The time of a greedy schedule: the task that can start first does, where it can.

    A worker fetches the inputs that it lacks one after another, and computes nothing meanwhile.
    """
    free, ended = [0.0] * workers, dict[str, float]()
    holders: dict[str, set[int]] = defaultdict(set)

    def start(key: str, worker: int) -> float:
        ready = max([free[worker], *(ended[other] for other in needs[key])])
        lacking = sum(sizes[other] for other in needs[key] if worker not in holders[other])
        return ready + lacking / BYTES_PER_SECOND

    while len(ended) < len(needs):
        ready = [key for key in needs if key not in ended and needs[key] <= ended.keys()]
        options = ((start(key, w), seconds[key], key, w) for key in ready for w in range(workers))
        begin, length, key, worker = min(options)
        free[worker] = ended[key] = begin + length
        for held in (key, *needs[key]):
            holders[held].add(worker)
    return max(ended.values())


def measure(client: Any, bound: int, pieces: int) -> tuple[float, float, Any]:
    """The time on so many workers, the sum of the tasks' times, and the matrices."""
    tables = _delayed_tables(client, hw.Curve(CURVE), "matrices", (0, bound), pieces, {})
    with get_task_stream(client) as stream:
        parts = client.gather(client.compute(tables, optimize_graph=False))
    needs, sizes = needs_of(tables), {task["key"]: task["nbytes"] for task in stream.data}
    measured = client.run(stopped_times).values()
    seconds = {key: sum(times.get(key, 0.0) for times in measured) for key in needs}
    span = replay(needs, seconds, defaultdict(int, sizes), pieces)
    return span, sum(seconds.values()), np.concatenate([part.array for part in parts])


def main() -> None:
    """Prints a line for 8 pieces and for 32."""
    bound = 2 ** (int(sys.argv[1]) if len(sys.argv) > 1 else 24)
    local = int(sys.argv[2]) if len(sys.argv) > 2 else 1
    # Dask's profiler wakes a hundred times a second, which would count as the tasks' time.
    config.set({"distributed.worker.profile.enabled": False})
    settings = {"host": "127.0.0.1", "dashboard_address": None, "memory_limit": 0}
    cluster = LocalCluster(n_workers=local, threads_per_worker=1, **settings)
    with cluster, Client(cluster) as client:
        client.register_plugin(Stopwatch())
        # The speed of a machine drifts, so one worker is timed between the other two.
        eight = measure(client, bound, 8)
        _, alone, want = measure(client, bound, 1)
        print(f"one worker: {alone:.0f} s", flush=True)
        for pieces in (8, 32):
            span, work, got = eight if pieces == 8 else measure(client, bound, pieces)
            if not np.array_equal(got, want):
                sys.exit("the rows differ from those of one worker")
            gains = f"{alone / span:.1f} times sooner, {work / alone:.2f} times the work"
            print(f"{pieces} workers: {gains}", flush=True)


if __name__ == "__main__":
    main()
