"""Work on a Dask cluster, for the extra ``hassewitt[dask]``.

``client`` is a ``dask.distributed.Client``, and every worker needs this package. Dask reruns the
tasks of a worker that dies. A task uses one thread and its share of its worker's memory unless
``threads`` or ``max_memory`` says otherwise. Workers need no Sage, and an interrupt stops them.
"""

from __future__ import annotations

import importlib
import math
import operator
import os
import pickle
import uuid
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any, SupportsIndex

from . import _core
from ._compute import batch, estimate, for_curves, report_left_out, tabulated
from ._curve import Curve
from ._fields import decoded, polynomial_text
from ._options import Options, described, plain, settings, word
from ._results import Table, keys_of, table_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["map_curves", "map_range", "split_range", "write_range"]


def _on_worker(options: Options) -> Options:
    """The keywords of the task that this thread runs, which stop it if the client cancels it."""
    distributed = importlib.import_module("distributed")
    worker = distributed.get_worker()
    share = (worker.memory_manager.memory_limit or 0) // (2 * worker.state.nthreads)
    key = worker.get_current_task()

    def stop_if_cancelled(_done: float) -> None:
        # Dask cannot end a thread. If it wants the result after all, it runs the task again.
        if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
            raise distributed.Reschedule

    return {"threads": 1, "max_memory": share, **options, "progress": stop_if_cancelled}


def _for_workers(options: Options) -> Options:
    if options.get("progress"):
        raise ValueError("progress is not reported from a cluster; see Dask's dashboard")
    return plain(options)


def _share_of_memory() -> int:
    return int(_on_worker({})["max_memory"] or 0)


def _survey(client: Any) -> tuple[int, int]:
    """The tasks that the cluster can run at once, and the bytes for each.

    It asks by a task, because a cluster that adapts starts a worker only when it has one.
    """
    future = client.submit(_share_of_memory, pure=False)
    try:
        share = future.result()
    finally:
        client.cancel(future)
    threads = list(client.nthreads().values()) or [1]
    most = getattr(getattr(client.cluster, "_adaptive", None), "maximum", 0)
    return int(max(sum(threads), most * threads[0] if most < math.inf else 0)), share


def _curves_task(work: tuple[Any, ...]) -> list[Any]:
    curves, quantity, start, N, options = work
    return batch(curves, N, quantity, start=start, return_errors=True, **_on_worker(options))


def map_curves(
    client: Any,
    curves: Iterable[object],
    N: SupportsIndex,
    quantity: str = "matrices",
    *,
    start: SupportsIndex = 0,
    return_errors: bool = False,
    **options: Unpack[Options],
) -> list[Any]:
    """``hassewitt.batch`` on a cluster: a ``Table`` for each curve, in order."""

    def compute(good: list[Curve]) -> Iterable[Table | Exception]:
        bounds, keywords = (word(start, "start"), word(N, "N")), _for_workers(options)
        size = min(max(len(good) // (8 * _survey(client)[0]), 1), 256)
        parts = (good[i : i + size] for i in range(0, len(good), size))
        works = [(part, quantity, *bounds, keywords) for part in parts]
        futures = client.map(_curves_task, works, pure=False)
        try:
            return [result for part in client.gather(futures) for result in part]
        finally:
            client.cancel(futures)

    return for_curves(curves, return_errors, compute)


def split_range(
    C: object,
    N: SupportsIndex,
    pieces: SupportsIndex,
    quantity: str = "matrices",
    *,
    start: SupportsIndex = 0,
    **options: Unpack[Options],
) -> list[tuple[int, int]]:
    """At most so many consecutive ranges (first, last) of about equal estimated time.

    They are for jobs that share nothing. Each computes the product of all steps before it again, so
    later ranges are narrower, and ``map_range`` is much faster.

    >>> (a, b), (c, d) = split_range("x^7 - x + 1", 2**22, 2)
    >>> a, c - b, d == 2**22, b - a > d - c
    (0, 1, True, True)
    """
    curve, first, last, count = Curve(C), word(start, "start"), word(N, "N"), word(pieces, "pieces")
    if count == 0:
        raise ValueError("pieces must be at least 1")
    alone: Options = {"threads": 1, **options}

    def seconds(low: int, high: int) -> float:
        try:
            return estimate(curve, high, quantity, start=low, **alone)[0]
        except MemoryError:
            return math.inf

    def cut(limit: float) -> list[tuple[int, int]] | None:
        """Pieces from the top down, each as wide as the limit allows."""
        ranges: list[tuple[int, int]] = []
        top = last
        while len(ranges) < count:
            if seconds(first, top) <= limit:
                return [(first, top), *reversed(ranges)]
            too_low, low = first, top
            while low - too_low > max(1, (top - low) // 200):
                middle = (too_low + low) // 2
                too_low, low = (too_low, middle) if seconds(middle, top) <= limit else (middle, low)
            ranges.append((low, top))
            if low == first:
                return ranges[::-1]
            top = low - 1
        return None

    enough = min(seconds(first, last), 1e12)
    best, too_little = cut(enough) or [(first, last)], enough / count / 2
    while enough > 1.01 * too_little > 0:
        limit = math.sqrt(enough * too_little)
        ranges = cut(limit)
        if ranges:
            best, enough = ranges, limit
        else:
            too_little = limit
    return best


def _piece_task(work: bytes, *inputs: _core.Bytes) -> Table | _core.Bytes | tuple[_core.Bytes, ...]:
    """One task of the library's graph. It comes as bytes, which Dask does not look into."""
    curve, quantity, options, recipe, count = pickle.loads(work)
    kind = described(quantity, options)
    task = _core.piece(curve._handle, kind, [recipe, *inputs], settings(_on_worker(options)))
    if count == 0:
        return tabulated(curve, kind, task, options)
    values = tuple(task.value() for _ in range(count))
    return values if count > 1 else values[0]


def _delayed_tables(
    client: Any,
    curve: Curve,
    quantity: str,
    bounds: tuple[int, int],
    pieces: SupportsIndex | None,
    options: Options,
) -> list[Any]:
    """The library's graph as Dask's, by its tasks that give rows."""
    options = _for_workers(options)
    slots, share = _survey(client)
    count = min(slots, 4096) if pieces is None else word(pieces, "pieces")
    budget = options.get("max_memory") or share
    of_a_task: Options = {**options, "scratch": None, "max_memory": budget}
    kind, handle = described(quantity, options), curve._over_rationals()
    graph = _core.graph(handle, kind, *bounds, count, settings(of_a_task))
    delayed, run = importlib.import_module("dask").delayed, uuid.uuid4().hex
    values: list[list[Any]] = []
    tables = []
    for number, (recipe, inputs, size) in enumerate(graph):
        work = pickle.dumps((curve, quantity, options, recipe, size))
        name = ("rows", "product", "climb")[size]
        task = delayed(_piece_task)(
            work, *(values[i][j] for i, j in inputs), dask_key_name=f"{name}-{run}-{number}"
        )
        parts = [delayed(operator.getitem)(task, j) for j in range(size)]
        values.append([task] if size == 1 else parts)
        if size == 0:
            tables.append(task)
    return tables


def _in_order(client: Any, tables: list[Any]) -> Generator[Table, None, None]:
    """Each table is let go on the cluster once it has been handed on."""
    futures = client.compute(tables, optimize_graph=False)[::-1]
    try:
        while futures:
            yield futures[-1].result()
            futures.pop()
    finally:
        client.cancel(futures)


def map_range(
    client: Any,
    C: object,
    N: SupportsIndex,
    quantity: str = "matrices",
    *,
    start: SupportsIndex = 0,
    pieces: SupportsIndex | None = None,
    **options: Unpack[Options],
) -> Table:
    """The ``Table`` of one curve, in pieces that share their products.

    By default there is a piece for each thread of the cluster. There are more where a piece would
    not fit the memory of a task.
    """
    curve, bounds = Curve(C), (word(start, "start"), word(N, "N"))
    delayed = _delayed_tables(client, curve, quantity, bounds, pieces, options)
    tables = list(_in_order(client, delayed))
    report_left_out(curve, *bounds)
    parts = [(keys_of(part), part.array) for part in tables]
    return table_of(curve, quantity, parts, options.get("as_numpy", False), tables[0].precision)


def _key_cells(numbers: int | list[int]) -> str:
    if isinstance(numbers, int):
        return str(numbers)
    return f"{numbers[0]},{polynomial_text(decoded(*numbers).coefficients)}"


def _lines(table: Table) -> Iterator[str]:
    for first in range(0, len(table), 4096):
        keys, part = keys_of(table)[first : first + 4096], table.array[first : first + 4096]
        for key, row in zip(keys.tolist(), part.reshape(len(keys), -1).tolist()):
            cells = ["?" if x is None else str(x) for x in row]
            is_one_unknown = None in row and table.quantity != "reduction"
            yield f"{_key_cells(key)},{'?' if is_one_unknown else ','.join(cells)}\n"


def write_range(
    client: Any,
    C: object,
    N: SupportsIndex,
    path: str | os.PathLike[str],
    quantity: str = "matrices",
    *,
    start: SupportsIndex = 0,
    pieces: SupportsIndex | None = None,
    **options: Unpack[Options],
) -> int:
    """Writes the rows of ``map_range`` to a new file, as the command line does, and counts them.

    The client holds one piece at a time. Until the last row the file's name ends in ``.partial``,
    and an interrupt or an error removes it.
    """
    curve, bounds, final = Curve(C), (word(start, "start"), word(N, "N")), Path(path)
    if final.exists():
        raise FileExistsError(f"{final} exists")
    delayed = _delayed_tables(client, curve, quantity, bounds, pieces, options)
    partial, count = final.with_name(final.name + ".partial"), 0
    file = partial.open("x", newline="")
    try:
        with file, closing(_in_order(client, delayed)) as tables:
            for table in tables:
                file.writelines(_lines(table))
                count += len(table)
            file.flush()
            os.fsync(file.fileno())
        partial.rename(final)
    except BaseException:
        partial.unlink(missing_ok=True)
        raise
    report_left_out(curve, *bounds)
    return count
