"""Finite fields and number fields: Sage's, and the library's F_p[a]/(m) and Q[a]/(m)."""

from __future__ import annotations

import functools
import math
from typing import Any, NamedTuple

from . import _sage


class Ideal(NamedTuple):
    """The prime ideal (p, g(a)) of Q[a]/(m), by p and the ascending coefficients of the monic g.

    >>> P = Ideal(5, (2, 1))
    >>> str(P), P.norm
    ('(5, a+2)', 5)
    """

    p: int
    coefficients: tuple[int, ...]

    @property
    def norm(self) -> int:
        """The order of the residue field."""
        return int(self.p ** (len(self.coefficients) - 1))

    def __str__(self) -> str:
        return f"({self.p}, {polynomial_text(self.coefficients)})"


def polynomial_text(coefficients: tuple[int, ...]) -> str:
    """A polynomial in a with no negative coefficient, as the command line writes it."""
    terms = [
        "*".join([str(c)] * (c != 1 or i == 0) + ["a" if i == 1 else f"a^{i}"] * (i > 0))
        for i, c in enumerate(coefficients)
        if c
    ]
    return "+".join(reversed(terms))


def digits(number: int, p: int, count: int) -> list[int]:
    """The lowest digits in base p."""
    return [number // p**i % p for i in range(count)]


def decoded(norm: int, p: int, lower: int) -> Ideal:
    """An ideal from its three numbers in a block of rows."""
    return Ideal(p, (*digits(lower, p, round(math.log(norm, p))), 1))


def has_generator(ring: Any) -> bool:
    """Whether one of Sage's rings is a number field other than QQ, or GF(q) for a proper power."""
    names = {kind.__name__ for kind in type(ring).__mro__}
    return "NumberField_generic" in names or ("FiniteField" in names and ring.degree() > 1)


class SageField:
    """One of those fields, with the element that the library calls a.

    In a number field that is the least multiple of Sage's generator that is integral.
    """

    def __init__(self, field: Any) -> None:
        self.field, self.p = field, int(field.characteristic())
        if self.p:
            self.a = field.gen()
            self.modulus = [int(c) for c in field.modulus().list()]
            return
        generator = field.absolute_generator()
        scale = generator.absolute_minpoly().denominator()
        for p in scale.prime_factors():
            while scale % p == 0 and (scale // p * generator).is_integral():
                scale //= p
        self.a = scale * generator
        self.modulus = [int(c) for c in self.a.absolute_minpoly().list()]
        self._in_powers = self.a.coordinates_in_terms_of_powers()

    def element_text(self, c: Any) -> str:
        """An element as a polynomial in a."""
        c = self.field(c)
        return _in_a(c.polynomial().list() if self.p else self._in_powers(c))

    def curve_text(self, equation: str) -> str:
        """An equation with this field after it."""
        return f"{equation} over {f'GF({self.p})' if self.p else 'Q'}[a]/{_in_a(self.modulus)}"

    def ideal(self, name: Ideal) -> Any:
        """Sage's ideal."""
        _sage.on_main_thread("makes ideals")
        return self.field.ideal(name.p, sum(c * self.a**i for i, c in enumerate(name.coefficients)))

    def name_of(self, ideal: Any) -> Ideal | None:
        """The name of one of Sage's ideals, if it is prime."""
        if not ideal.is_prime():
            return None
        image = ideal.residue_field()(self.a)
        name = Ideal(int(ideal.smallest_integer()), tuple(map(int, image.minpoly().list())))
        return name if name.norm == ideal.absolute_norm() else None

    def generator_at(self, name: Ideal | None) -> Any:
        """The a of the residue field at an ideal, or with none that of a finite field."""
        return self.a if name is None else self.ideal(name).residue_field()(self.a)


def _in_a(coefficients: Any) -> str:
    terms = [f"{c}*a^{i}" if i else str(c) for i, c in enumerate(coefficients) if c]
    return f"({'+'.join(terms) or 0})"


@functools.lru_cache(maxsize=16)
def _of_sage(field: Any, _identity: int) -> SageField:
    return SageField(field)


def of_sage(field: Any) -> SageField:
    """The same object for the curves of a list. Two of Sage's fields may be equal and differ."""
    return _of_sage(field, id(field))


@functools.lru_cache(maxsize=16)
def of_modulus(p: int, modulus: str) -> SageField:
    """Sage's field for one that was typed."""
    return SageField(_sage.field_with_generator(p, modulus))
