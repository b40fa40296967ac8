"""The curve."""

from __future__ import annotations

import functools
from typing import Any, SupportsIndex

from . import _core
from ._options import word
from ._sources import Source, read


def _opened(source: Source, p: int) -> _core.Handle:
    if not p:
        return _core.Handle(source)
    text = source if isinstance(source, str) else f"[[{'],['.join(map(','.join, source))}]]"
    return _core.Handle(f"{text} over GF({p})")


class Curve:
    """A smooth curve y^2 + h(x) y = f(x) over QQ or GF(p), read once.

    Every function takes one of these, or anything that makes one: a ``HyperellipticCurve``, an
    ``EllipticCurve``, a Jacobian, a plane curve of that shape, a polynomial f of Sage or PARI, a
    pair (f, h), a string, or a list or vector of ascending coefficients. As in Sage, a flat list
    of five entries holds a-invariants; the quartic with those coefficients is ``(list, 0)``.

    >>> C = Curve("y^2 + (x^3 + 1)y = x^2 + x")
    >>> C, C.genus, C.is_good(2), C.is_good(83)
    (Curve('[x^2+x,x^3+1]'), 2, True, False)
    >>> C == Curve(([0, 1, 1], [1, 0, 0, 1]))
    True
    """

    def __init__(self, C: object) -> None:
        self._state: tuple[Source, int] = C._state if isinstance(C, Curve) else read(C)
        self._handle = C._handle if isinstance(C, Curve) else _opened(*self._state)

    @functools.cached_property
    def _handle(self) -> _core.Handle:
        return _opened(*self._state)

    @property
    def genus(self) -> int:
        """The genus."""
        return self._handle.genus()

    @property
    def characteristic(self) -> int:
        """p for a curve over GF(p), and 0 over QQ."""
        return self._state[1] or self._handle.characteristic()

    def is_good(self, p: SupportsIndex) -> bool:
        """Whether the equation stays a smooth curve of the same genus modulo the prime p."""
        return self._handle.is_good(self._prime(p))

    def _prime(self, p: SupportsIndex | None) -> int:
        if p is None and not self.characteristic:
            raise TypeError("a curve over QQ needs a prime p")
        prime = word(self.characteristic if p is None else p, "p")
        if self.characteristic not in (0, prime):
            raise ValueError(f"the curve is over GF({self.characteristic}), so p cannot be {p}")
        return prime

    def _over_rationals(self) -> _core.Handle:
        if self.characteristic:
            raise ValueError(f"a range needs a curve over QQ, not GF({self.characteristic})")
        return self._handle

    def _lifted(self) -> _core.Handle:
        """The curve over QQ whose matrix of Frobenius Sage gives for one over GF(p).

        Sage lifts f over its leading coefficient, with coefficients from 0 to p - 1.
        """
        source, p = self._state
        if p < 3 or not isinstance(source, tuple):
            return self._handle
        f = [int(c) for c in source[0]]
        inverse = pow(f[-1], -1, p)
        return _core.Handle(([str(c * inverse % p * f[-1]) for c in f], []))

    def __getstate__(self) -> tuple[Any, ...]:
        """The third entry tells it from version 0.1.0, which kept 4f + h^2 over GF(p)."""
        return (*self._state, "f") if self._state[1] > 2 else self._state

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        source, p = state[:2]
        if p > 2 and len(state) == 2:
            source = [str(int(c) * pow(4, -1, p) % p) for c in source[0]], []
        self._state = source, p

    def __eq__(self, other: object) -> bool:
        return repr(self) == repr(other) if isinstance(other, Curve) else NotImplemented

    def __hash__(self) -> int:
        return hash(repr(self))

    def __repr__(self) -> str:
        field = f" over GF({self.characteristic})" if self.characteristic else ""
        return f"Curve({self._handle.text().removesuffix(field)!r}){field}"
