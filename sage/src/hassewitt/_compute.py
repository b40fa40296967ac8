"""Matrices, traces, invariants and L-polynomials: at one prime, over a range, for many curves."""

from __future__ import annotations

import functools
import itertools
import logging
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, SupportsIndex

import numpy as np

from . import _core
from ._curve import Curve
from ._fields import decoded
from ._options import Options, described, settings, word
from ._results import Table, ideal_key, key, shaped, table_of, value

if TYPE_CHECKING:
    from typing_extensions import Unpack

_OVER_ANY_FIELD = ("matrices", "traces", "invariants", "lpolynomials")
_LARGEST_END = 2**40


def at(name: str, C: object, p: SupportsIndex | None, options: Options) -> Any:
    """The result at one prime."""
    curve, quantity = C if isinstance(C, Curve) else Curve(C), described(name, options)
    ideal = curve._ideal(p) if curve._has_ideals else None
    local = curve.modulo(p) if curve._has_ideals and name in _OVER_ANY_FIELD else curve
    prime = local._prime(ideal.p if ideal else p)
    handle = local._lifted() if name == "frobenius" else local._handle
    task, shape = _core.at_prime(handle, quantity, prime, settings(options)), quantity.shape(handle)
    entry = shaped(next(task), shape)[0] if shape else task.number()
    return value(
        curve, name, ideal or prime, entry, options.get("as_numpy", False), quantity.precision
    )


def _task(
    curve: Curve, quantity: _core.Quantity, start: SupportsIndex, N: SupportsIndex, options: Options
) -> _core.Task:
    bounds = word(start, "start"), word(N, "N")
    return _core.over_range(curve._over_rationals(), quantity, *bounds, settings(options))


def tabulated(
    curve: Curve, quantity: _core.Quantity, blocks: Iterable[_core.Block], options: Options
) -> Table:
    """The table of some blocks of rows."""
    shape = quantity.shape(curve._handle)
    parts = [(np.empty(0, np.int64), np.empty((0, *shape), np.int64))]
    parts += [(block[0], shaped(block, shape)) for block in blocks]
    return table_of(curve, quantity.name, parts, options.get("as_numpy", False), quantity.precision)


def report_left_out(curve: Curve, start: SupportsIndex, N: SupportsIndex) -> None:
    """Warns of the primes of a number field that have no row, though they may be good."""
    if curve._has_ideals and (primes := curve._handle.index_primes(int(start), int(N))):
        logging.getLogger("hassewitt").warning(
            "left out the primes above %s: "
            "the index of Z[a] in the ring of integers is not prime to them",
            ", ".join(map(str, primes)),
        )


def table(name: str, C: object, start: SupportsIndex, N: SupportsIndex, options: Options) -> Table:
    """All results of a range."""
    curve, quantity = Curve(C), described(name, options)
    results = tabulated(curve, quantity, _task(curve, quantity, start, N, options), options)
    report_left_out(curve, start, N)
    return results


def hasse_witt_matrix(C: object, p: SupportsIndex | None = None, **options: Unpack[Options]) -> Any:
    """W_p over GF(p), at a good prime below 2^50. A curve over GF(q) needs no p.

    Over GF(q) the matrix is over that field. Over a number field p is a prime ideal, and the matrix
    is over its residue field. The same holds for the trace, the invariants and the L-polynomial.

    It is Sage's ``Cartier_matrix()``; Sage's ``Hasse_Witt()`` is its g-th power.

    >>> print(hasse_witt_matrix([23, 19, 17, 13, 11, 7, 5, 3, 2], 97, as_numpy=True))
    [[ 9 37 54]
     [70 62 16]
     [61  4 26]]
    """
    return at("matrices", C, p, options)


def hasse_witt_matrices(
    C: object, N: SupportsIndex, *, start: SupportsIndex = 0, **options: Unpack[Options]
) -> Table:
    """A mapping from each good prime with start <= p <= N to W_p.

    The Jacobian of y^2 = x^5 + 1 is superspecial at the primes that are 4 mod 5:

    >>> W = hasse_witt_matrices("x^5 + 1", 100)
    >>> W.primes[~W.array.any(axis=(1, 2))].tolist()
    [19, 29, 59, 79, 89]
    """
    return table("matrices", C, start, N, options)


def frobenius_trace(C: object, p: SupportsIndex | None = None, **options: Unpack[Options]) -> Any:
    """a_p = p + 1 - #C(F_p) at one good prime, in any genus.

    >>> frobenius_trace("x^7 - x + 1", 1009)
    -39
    """
    return at("traces", C, p, options)


def frobenius_traces(
    C: object, N: SupportsIndex, *, start: SupportsIndex = 0, **options: Unpack[Options]
) -> Table:
    """A mapping from each good prime with start <= p <= N to a_p.

    >>> dict(frobenius_traces("y^2 = x^3 - x", 17))
    {3: 0, 5: -2, 7: 0, 11: 0, 13: 6, 17: 2}
    """
    return table("traces", C, start, N, options)


def invariants_at(C: object, p: SupportsIndex | None = None, **options: Unpack[Options]) -> Any:
    """The p-rank, the a-number and L_p(T) mod p at one good prime, in any genus.

    >>> invariants_at("x^5 - x", 17, as_numpy=True)
    Invariants(p_rank=2, a_number=0, lpolynomial=array([ 1, 12,  2]))
    """
    return at("invariants", C, p, options)


def invariants(
    C: object, N: SupportsIndex, *, start: SupportsIndex = 0, **options: Unpack[Options]
) -> Table:
    """A mapping from each good prime with start <= p <= N to its ``Invariants``.

    >>> [p for p, x in invariants("x^5 - x", 30).items() if x.a_number == 2]
    [5, 7, 13, 23, 29]
    """
    return table("invariants", C, start, N, options)


def lpolynomial(C: object, p: SupportsIndex | None = None, **options: Unpack[Options]) -> Any:
    """L_p(T) = 1 + a1 T + ... + p^g T^(2g) at one good prime, in any genus.

    It is the reverse of Sage's ``frobenius_polynomial()``, and a1 = -a_p.

    >>> list(lpolynomial("x^7 - x + 1", 5))
    [1, 2, 4, 8, 20, 50, 125]
    """
    return at("lpolynomials", C, p, options)


def lpolynomials(
    C: object, N: SupportsIndex, *, start: SupportsIndex = 0, **options: Unpack[Options]
) -> Table:
    """A mapping from each good prime with start <= p <= N to L_p(T), in any genus.

    L_p(1) is the order of the Jacobian. Here the rational torsion, of order 14, divides it:

    >>> [sum(list(L)) for L in lpolynomials("[x^2 + x, x^3 + 1]", 11).values()]
    [14, 28, 56, 112]
    """
    return table("lpolynomials", C, start, N, options)


def frobenius_matrix(C: object, p: SupportsIndex | None = None, **options: Unpack[Options]) -> Any:
    """The matrix of Frobenius on de Rham cohomology modulo p^``precision``.

    Column i is the image of x^i dx/(2y + h). The prime must be at least the degree d of 4f + h^2,
    and not divide its leading coefficient.
    In Sage it is the p-adic matrix that ``hypellfrob`` gives, and for one of Sage's curves over
    GF(p) that of its ``frobenius_matrix()``.

    >>> frobenius_matrix("[0,-1,1,-10,-20]", 5, precision=6, as_numpy=True).tolist()
    [[14880, 15092], [3300, 746]]
    """
    return at("frobenius", C, p, options)


def frobenius_matrices(
    C: object, N: SupportsIndex, *, start: SupportsIndex = 0, **options: Unpack[Options]
) -> Table:
    """A mapping from each such prime with start <= p <= N to ``frobenius_matrix``.

    The prime p = d is left out, unless ``all_primes`` is true.

    >>> list(frobenius_matrices("x^5 + x^3 + 1", 20, precision=2))
    [7, 11, 13, 17, 19]
    """
    return table("frobenius", C, start, N, options)


def iterate(
    C: object,
    N: SupportsIndex,
    quantity: str = "matrices",
    *,
    start: SupportsIndex = 0,
    **options: Unpack[Options],
) -> Iterator[tuple[Any, Any]]:
    """The pairs (p, result) of a range too large to hold, computed as they are asked for.

    ``quantity`` is ``"matrices"``, ``"traces"``, ``"invariants"``, ``"lpolynomials"``,
    ``"euler"``, ``"reduction"``, ``"dirichlet"``, or ``"frobenius"`` with a ``precision``.

    >>> next(p for p, a in iterate([0, -1, 1, -10, -20], 10**5, "traces") if a == 0)
    19
    """
    curve, kind = Curve(C), described(quantity, options)
    as_numpy, shape = options.get("as_numpy", False), kind.shape(curve._handle)

    def pair(numbers: Any, entry: Any) -> tuple[Any, Any]:
        place = decoded(*numbers) if curve._has_ideals else numbers
        name = ideal_key(curve, place, as_numpy) if curve._has_ideals else key(numbers, as_numpy)
        return name, value(curve, quantity, place, entry, as_numpy, kind.precision)

    def pairs(task: _core.Task) -> Iterator[tuple[Any, Any]]:
        for block in task:
            yield from map(pair, block[0].tolist(), shaped(block, shape))
        report_left_out(curve, start, N)

    return pairs(_task(curve, kind, start, N, options))


def _read_all(curves: Iterable[object], has_range: bool) -> list[Curve | Exception]:
    """Each curve, or why it is none. Those over finite fields are the ones that take no range."""
    if isinstance(curves, str):
        raise TypeError("expected a list of curves, not one string")
    read: list[Curve | Exception] = []
    for C in curves:
        try:
            curve = Curve(C)
            if has_range:
                curve._over_rationals()
            elif not curve.characteristic:
                raise TypeError("a curve that is not over a finite field needs a bound N")
            read.append(curve)
        except (TypeError, ValueError) as error:
            read.append(error)
    return read


def _raise_first(results: Iterable[object]) -> None:
    """Raises the first exception among the results, with its place in the list."""
    for index, result in enumerate(results):
        if isinstance(result, Exception):
            raise type(result)(f"curve {index}: {result}")


def for_curves(
    curves: Iterable[object],
    return_errors: bool,
    compute: Callable[[list[Curve]], Iterable[object]],
    has_range: bool = True,
) -> list[Any]:
    """The result of each curve, in order. ``compute`` is given those that could be read."""
    read = _read_all(curves, has_range)
    _raise_first(() if return_errors else read)
    computed = iter(list(compute([curve for curve in read if isinstance(curve, Curve)])))
    results = [next(computed) if isinstance(curve, Curve) else curve for curve in read]
    _raise_first(() if return_errors else results)
    return results


def _census(curves: list[Curve], name: str, options: Options) -> Iterator[object]:
    """The one result of each curve over a finite field, or its error."""
    kind, as_numpy = described(name, options), options.get("as_numpy", False)
    for p, group in itertools.groupby(curves, lambda curve: curve.characteristic):
        alike = list(group)
        if p > _LARGEST_END or name not in _OVER_ANY_FIELD:
            yield from (_caught(functools.partial(at, name, curve, p, options)) for curve in alike)
            continue
        task = _core.over_list([curve._handle for curve in alike], kind, p, p, settings(options))
        for curve in alike:
            outcome = task.outcome()
            if outcome is None or isinstance(outcome, Exception):
                yield outcome
            else:
                entry = shaped(outcome, kind.shape(curve._handle))[0]
                yield value(curve, name, p, entry, as_numpy, None)


def _caught(compute: Callable[[], object]) -> object:
    try:
        return compute()
    except (ValueError, NotImplementedError) as error:
        return error


def batch(
    curves: Iterable[object],
    N: SupportsIndex | None = None,
    quantity: str = "matrices",
    *,
    start: SupportsIndex = 0,
    return_errors: bool = False,
    **options: Unpack[Options],
) -> list[Any]:
    """A ``Table`` for each of some curves, in order. The curves run in parallel.

    With ``return_errors``, a curve that fails has its exception in place of a table.

    >>> [table[5] for table in batch(["x^3 - x", "x^7 - x + 1"], 100, "traces")]
    [-2, -2]

    Curves over finite fields take no N, and each has its one result in place of a table.

    >>> batch([f"x^3 + x + {c} over GF(3)[a]/(a^2+1)" for c in "01a"], quantity="traces")
    [-6, -6, 3]
    """
    if N is None:
        return for_curves(
            curves, return_errors, lambda good: _census(good, quantity, options), False
        )

    def compute(good: list[Curve]) -> Iterable[Table | Exception]:
        kind, bounds = described(quantity, options), (word(start, "start"), word(N, "N"))
        task = _core.over_list([curve._handle for curve in good], kind, *bounds, settings(options))
        for curve in good:
            outcome = task.outcome()
            assert outcome is not None, "each curve has an outcome"
            report_left_out(curve, start, N)
            yield (
                outcome
                if isinstance(outcome, Exception)
                else tabulated(curve, kind, [outcome], options)
            )

    return for_curves(curves, return_errors, compute)


def estimate(
    C: object,
    N: SupportsIndex,
    quantity: str = "matrices",
    *,
    start: SupportsIndex = 0,
    **options: Unpack[Options],
) -> tuple[float, int]:
    """The estimated seconds of a range, and a bound on the library's bytes. It computes nothing.

    >>> seconds, size = estimate("x^7 - x + 1", 2**30, max_memory="24G")
    >>> seconds > 60 and size <= 24 * 2**30
    True
    """
    return _task(Curve(C), described(quantity, options), start, N, options).estimate()
