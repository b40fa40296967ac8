"""Rows of the C ABI as arrays, and as Sage objects when one is asked for."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _sage
from ._curve import Curve
from ._fields import Ideal, decoded

if TYPE_CHECKING:
    from ._core import Block


class Invariants(NamedTuple):
    """What the Hasse-Witt matrix tells of the Jacobian.

    ``lpolynomial`` is L_p(T) over GF(p), or without Sage the array 1, a1, ..., ag mod p.
    """

    p_rank: int
    a_number: int
    lpolynomial: Any


class Reduction(NamedTuple):
    """The Jacobian at one prime. A value that cannot be proved is None."""

    exponent: int | None
    abelian_rank: int | None
    toric_rank: int | None


def shaped(block: Block, shape: tuple[int, ...]) -> NDArray[Any]:
    """The values of a block as ``Table.array`` has them."""
    _, unknown, words = block
    array = words[..., -1]
    for place in reversed(range(words.shape[-1] - 1)):
        array = (array.astype(object) << 64) + words[..., place].view(np.uint64).astype(object)
    array = array.reshape(-1, *shape)
    if unknown.any():
        array = np.ma.masked_array(array)
        array[unknown.reshape(array.shape)] = np.ma.masked
    return array


def joined(parts: Iterable[NDArray[Any]]) -> NDArray[Any]:
    """Such arrays, one after another."""
    arrays = list(parts)
    is_masked = any(np.ma.isMaskedArray(array) for array in arrays)
    concatenate: Callable[..., NDArray[Any]] = np.ma.concatenate if is_masked else np.concatenate
    return concatenate(arrays)


def key(p: int, as_numpy: bool) -> Any:
    """An integer, as Sage's if results are Sage's."""
    sage = None if as_numpy else _sage.constructors()
    return sage.ZZ(p) if sage else p


def completed(p: int, numbers: list[int]) -> list[int]:
    """All coefficients of L_p(T), from a1, ..., ag."""
    half = [1, *numbers]
    return half + [p**i * c for i, c in enumerate(reversed(half[:-1]), 1)]


def ideal_key(curve: Curve, ideal: Ideal, as_numpy: bool) -> Any:
    """An ideal, as Sage's if results are Sage's."""
    return ideal if as_numpy or not _sage.constructors() else curve._field().ideal(ideal)


def value(
    curve: Curve,
    quantity: str,
    place: int | Ideal,
    entry: Any,
    as_numpy: bool,
    precision: int | None,
) -> Any:
    """One entry of such an array as the user's object, or None if it is unknown."""
    ideal = place if isinstance(place, Ideal) else None
    p, q = (
        (place.p, place.norm)
        if isinstance(place, Ideal)
        else (place, place ** (curve._degree or 1))
    )
    if quantity == "reduction":
        return Reduction(*entry.tolist())
    if isinstance(entry, np.ma.MaskedArray) and np.ma.is_masked(entry):
        return None
    has_sage = not as_numpy and _sage.constructors() is not None
    numbers = entry.tolist() if isinstance(entry, (np.ndarray, np.generic)) else entry
    if quantity == "matrices" and has_sage:
        if curve._degree:
            return _sage.matrix_in_powers(numbers, p, curve._field().generator_at(ideal))
        return _sage.matrix(numbers, p)
    if quantity == "invariants":
        a = [1, *numbers[2:]]
        return Invariants(
            numbers[0], numbers[1], _sage.polynomial(a, p) if has_sage else np.array(a)
        )
    if quantity in ("lpolynomials", "euler"):
        a = completed(q, numbers) if quantity == "lpolynomials" else [1, *numbers]
        while a[-1] == 0:
            a.pop()
        return _sage.polynomial(a) if has_sage else np.array(a, dtype=object)
    if quantity == "frobenius" and has_sage:
        return _sage.p_adic_matrix(numbers, p, precision)
    # Any other quantity is its numbers, in the shape that the library gives.
    return np.array(entry) if isinstance(numbers, list) else key(numbers, as_numpy)


class Table(Mapping[int, Any]):
    """A read-only mapping from each good prime of a range to its result, built on access.

    ``primes`` is the sorted array of its keys, and ``array`` has one entry for each:

    - matrices: a g x g matrix with entries in [0, p);
    - traces: a_p;
    - invariants: the p-rank, the a-number, then a1, ..., ag mod p;
    - lpolynomials: a1, ..., ag;
    - frobenius: a matrix with entries in [0, p^``precision``);
    - euler: c1, ..., c_2g at every prime, masked where they cannot be proved;
    - reduction: the exponent and the abelian and toric ranks, masked in the same way;
    - dirichlet: a_n, where the keys are all n of the range.

    The array holds Python integers if one of them does not fit 64 bits.

    >>> from hassewitt import frobenius_traces
    >>> a = frobenius_traces([0, -1, 1, -10, -20], 13)
    >>> a.primes.tolist(), a.array.tolist(), a[13], 11 in a
    ([2, 3, 5, 7, 13], [-2, -1, 1, -2, 4], 4, False)
    """

    def __init__(
        self,
        curve: Curve,
        quantity: str,
        primes: NDArray[np.int64],
        array: NDArray[Any],
        as_numpy: bool = False,
        precision: int | None = None,
    ) -> None:
        self.curve, self.quantity, self.primes, self.array = curve, quantity, primes, array
        self._as_numpy, self.precision = as_numpy, precision
        primes.flags.writeable = array.flags.writeable = False

    def _index(self, p: Any) -> int | None:
        try:
            prime = operator.index(p)
        except TypeError:
            return None
        at = int(np.searchsorted(self.primes, prime)) if 0 < prime < 1 << 63 else len(self)
        return at if at < len(self) and self.primes[at] == prime else None

    def __getitem__(self, p: int) -> Any:
        at = self._index(p)
        if at is None:
            raise KeyError(p)
        place, entry = self._place(at), self.array[at]
        return value(self.curve, self.quantity, place, entry, self._as_numpy, self.precision)

    def _place(self, at: int) -> int | Ideal:
        return int(self.primes[at])

    def __contains__(self, p: object) -> bool:
        return self._index(p) is not None

    def __iter__(self) -> Iterator[int]:
        return (key(int(p), self._as_numpy) for p in self.primes)

    def __len__(self) -> int:
        return len(self.primes)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table):
            return super().__eq__(other)
        return (
            (self.quantity, self.precision) == (other.quantity, other.precision)
            and np.array_equal(self.primes, other.primes)
            and np.array_equal(self.array, other.array)
            and np.array_equal(getattr(self.array, "mask", 0), getattr(other.array, "mask", 0))
        )

    def __sizeof__(self) -> int:
        """With the arrays, so that Dask knows what it is moving and holding."""
        held = sum(map(sys.getsizeof, self.array.flat)) if self.array.dtype == object else 0
        return object.__sizeof__(self) + self.primes.nbytes + self.array.nbytes + held

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (
            self.curve,
            self.quantity,
            self.primes,
            self.array,
            self._as_numpy,
            self.precision,
        )

    def __repr__(self) -> str:
        keys = "integers" if self.quantity == "dirichlet" else "primes"
        return f"<{self.quantity} of {self.curve} at {len(self)} {keys}>"


class IdealTable(Table):
    """The ``Table`` of a curve over a number field, whose keys are prime ideals in order of norm.

    They are Sage's where results are Sage's, and otherwise each is an ``Ideal``. Both look one up.
    ``primes`` has their norms.

    >>> from hassewitt import frobenius_traces
    >>> a = frobenius_traces("x^3 + a*x + 1 over Q[a]/(a^2+1)", 10, as_numpy=True)
    >>> {str(P): trace for P, trace in a.items()}
    {'(5, a+3)': -1, '(3, a^2+1)': -3}
    """

    def __init__(
        self,
        curve: Curve,
        quantity: str,
        keys: NDArray[np.int64],
        array: NDArray[Any],
        as_numpy: bool,
    ) -> None:
        super().__init__(curve, quantity, keys[:, 0].copy(), array, as_numpy)
        self._keys = keys

    def _place(self, at: int) -> Ideal:
        return decoded(*self._keys[at].tolist())

    def _index(self, p: Any) -> int | None:
        ideal = self.curve._ideal(p)
        first = None if ideal is None else super()._index(ideal.norm)
        places = () if first is None else range(first, min(first + self.curve._degree, len(self)))
        return next((at for at in places if self._place(at) == ideal), None)

    def __iter__(self) -> Iterator[Any]:
        return (ideal_key(self.curve, self._place(at), self._as_numpy) for at in range(len(self)))

    def __eq__(self, other: object) -> bool:
        has_keys = isinstance(other, IdealTable) and np.array_equal(self._keys, other._keys)
        return has_keys and super().__eq__(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return IdealTable, (self.curve, self.quantity, self._keys, self.array, self._as_numpy)


def table_of(
    curve: Curve,
    quantity: str,
    parts: Iterable[tuple[NDArray[np.int64], NDArray[Any]]],
    as_numpy: bool,
    precision: int | None,
) -> Table:
    """The table of some keys with their arrays, one after another."""
    keys, arrays = zip(*parts)
    if curve._has_ideals:
        ideals = joined([own.reshape(-1, 3) for own in keys])
        return IdealTable(curve, quantity, ideals, joined(arrays), as_numpy)
    return Table(curve, quantity, joined(keys), joined(arrays), as_numpy, precision)


def keys_of(table: Table) -> NDArray[np.int64]:
    """What ``table_of`` takes."""
    return table._keys if isinstance(table, IdealTable) else table.primes
