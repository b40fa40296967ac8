"""The curve."""

from __future__ import annotations

import functools
from typing import Any, SupportsIndex

from . import _core, _fields
from ._fields import Ideal, SageField
from ._options import word
from ._sources import Source, read


def _opened(source: Source, p: int) -> _core.Handle:
    if not p:
        return _core.Handle(source)
    text = source if isinstance(source, str) else f"[[{'],['.join(map(','.join, source))}]]"
    return _core.Handle(f"{text} over GF({p})")


class Curve:
    """A smooth curve y^2 + h(x) y = f(x) over QQ, a finite field or a number field, read once.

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

    #: The field of Sage that the curve came over. It is not pickled.
    _given: SageField | None = None

    def __init__(self, C: object) -> None:
        source, p, field = (*C._state, C._given) if isinstance(C, Curve) else read(C)
        self._state: tuple[Source, int] = source, p
        self._given = field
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
        """p for a curve over a finite field, and otherwise 0."""
        return self._state[1] or self._handle.characteristic()

    @functools.cached_property
    def _degree(self) -> int:
        """That of the modulus of its field, or 0 over QQ and GF(p)."""
        return self._handle.modulus_degree()

    @functools.cached_property
    def _has_ideals(self) -> bool:
        return self._degree > 0 and not self.characteristic

    def _field(self) -> SageField:
        """Its field in Sage, if that has a generator."""
        modulus = self._handle.text().rpartition("/")[2]
        return self._given or _fields.of_modulus(self.characteristic, modulus)

    def _ideal(self, P: Any) -> Ideal | None:
        """The name of a prime ideal of its field, which may be Sage's; or None."""
        if isinstance(P, tuple):
            return Ideal(int(P[0]), tuple(map(int, P[1])))
        if not hasattr(P, "number_field"):
            return None
        field = _fields.of_sage(P.number_field())
        is_own = field is self._given if self._given else field.modulus == self._field().modulus
        return field.name_of(P) if is_own else None

    def modulo(self, P: object) -> Curve:
        """The curve over the residue field of a good prime ideal of its number field.

        >>> Curve("x^3 + a*x + 1 over Q[a]/(a^2+1)").modulo((5, (3, 1)))
        Curve('[x^3+2*x+1]') over GF(5)
        """
        name = self._ideal(P) if self._has_ideals else None
        if name is None:
            raise ValueError(
                f"{P} is not a prime ideal of the curve's number field, or is left out "
                "since it divides the index of Z[a]"
            )
        return Curve(self._handle.modulo(f"{name.p}, Polrev({list(name.coefficients)})"))

    def is_good(self, p: SupportsIndex) -> bool:
        """Whether the equation stays a smooth curve of the same genus modulo the prime p."""
        return self._handle.is_good(self._prime(p))

    def _prime(self, p: SupportsIndex | None) -> int:
        if p is None and not self.characteristic:
            raise TypeError("a curve over QQ needs a prime p")
        prime = word(self.characteristic if p is None else p, "p")
        if self.characteristic not in (0, prime):
            raise ValueError(f"the curve is over {self._finite_field()}, so p cannot be {p}")
        return prime

    def _finite_field(self) -> str:
        return f"GF({self.characteristic}{f'^{self._degree}' if self._degree else ''})"

    def _over_rationals(self) -> _core.Handle:
        """The handle, unless the curve is over a finite field."""
        if self.characteristic:
            raise ValueError(f"a range needs a curve over QQ, not {self._finite_field()}")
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
        is_prime_field = self.characteristic and not self._degree
        field = f" over GF({self.characteristic})" if is_prime_field else ""
        return f"Curve({self._handle.text().removesuffix(field)!r}){field}"
