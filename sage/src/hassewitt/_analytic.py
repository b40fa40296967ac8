"""The whole L-function: its conductor, its rank and its values."""

from __future__ import annotations

import importlib
import operator
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsIndex

import numpy as np

from . import _core
from ._compute import for_curves, table
from ._curve import Curve
from ._options import Options, given_factors, plain, settings, word
from ._results import key, shaped, value
from ._sources import decimal

if TYPE_CHECKING:
    from typing_extensions import Unpack


class BadPrime(NamedTuple):
    """A prime of the conductor. Unless it is ``proved``, the exponent rests on the conjecture."""

    p: int
    exponent: int
    euler_factor: Any
    proved: bool


class LValue(NamedTuple):
    """A value with an estimate of its absolute error, which is not a proved bound."""

    value: complex
    error: float


class LFunctionPlan(NamedTuple):
    """The coefficients for the least and the largest conductor, and what the least should take."""

    terms: int
    most_terms: int
    seconds: float
    bytes: int


class LFunction:
    """The L-function of a curve over QQ, with its centre at s = 1. Call it for L(s).

    The Euler factors of ``bad_primes`` are proved, and so is the ``conductor`` if
    ``conductor_proved`` is true. All else rests on the Hasse-Weil conjecture, tested in doubles:

    - ``root_number``, and the ``rank`` r, which is the order of vanishing at 1;
    - the ``leading_coefficient`` L^(r)(1) / r!, with its ``leading_coefficient_error``;
    - the ``zeros`` 1 + it up to the ``height``, each t as often as its multiplicity.

    With so many ``terms`` the functional equation is met to the ``residual``, and the nearest other
    candidate is off by ``next_residual``.
    """

    def __init__(self, curve: Curve, saved: bytes, options: Options) -> None:
        self.curve, self._saved, self._options = curve, saved, options
        self._analytic = analytic = _core.Analytic(saved)
        as_numpy = options.get("as_numpy", False)
        conductor, self.conductor_proved = analytic.conductor()
        self.conductor = key(conductor, as_numpy)
        self.root_number = analytic.root_number()
        self.rank, self.leading_coefficient, self.leading_coefficient_error = (
            analytic.leading_term()
        )
        self.zeros, self.height = analytic.zeros()
        self.terms, self.residual, self.next_residual = analytic.evidence()
        block = analytic.bad_primes()
        self.bad_primes = [
            BadPrime(
                key(p, as_numpy),
                int(row[0]),
                value(curve, "euler", p, row[2:], as_numpy, None),
                bool(row[1]),
            )
            for p, row in zip(block[0].tolist(), shaped(block, (2 + 2 * curve.genus,)))
        ]

    def value(self, s: Any, derivative: SupportsIndex = 0) -> LValue:
        """A derivative at a complex s, with its error. ValueError if there are not six digits."""
        z = complex(s)
        re, im, error = self._analytic.value(z.real, z.imag, word(derivative, "derivative", 32))
        return LValue(complex(re, im) if z.imag else re, error)

    def __call__(self, s: Any, derivative: SupportsIndex = 0) -> complex:
        return self.value(s, derivative).value

    @property
    def svg(self) -> str:
        """An image of Hardy's function Z(t), with the zeros marked."""
        f, _, h = self.curve._handle.text()[1:-1].partition(",")
        return self._analytic.svg(f"y^2 + ({h})*y = {f}" if h else f"y^2 = {f}")

    def pari(self) -> Any:
        """The same L-function for PARI's ``lfun``, which asks this library for the a_n it needs."""
        pari = importlib.import_module("sage.libs.pari").pari

        def coefficients(count: Any) -> list[int]:
            found = table("dirichlet", self.curve, 1, int(count), self._options)
            return [int(a) for a in found.array]

        # PARI tells a list of coefficients from an Euler product by the number of arguments.
        of_one_argument = pari("f -> n -> f(n)")(pari(coefficients))
        gamma = [0] * self.curve.genus + [1] * self.curve.genus
        return pari.lfuncreate([of_one_argument, 0, gamma, 2, self.conductor, self.root_number])

    def __pari__(self) -> Any:
        return self.pari()

    def __reduce__(self) -> tuple[Any, ...]:
        return LFunction, (self.curve, self._saved, self._options)

    def __repr__(self) -> str:
        return f"<L-function of {self.curve} with conductor {self.conductor} and rank {self.rank}>"


def _hints(
    conductor: SupportsIndex | None, primes: Iterable[SupportsIndex], options: Options
) -> _core.Hints:
    return _core.Hints(
        None if conductor is None else decimal(operator.index(conductor)),
        [decimal(operator.index(p)) for p in primes],
        given_factors(options),
    )


def l_function(
    C: object,
    *,
    conductor: SupportsIndex | None = None,
    primes: Iterable[SupportsIndex] = (),
    **options: Unpack[Options],
) -> LFunction:
    """The ``LFunction`` of a curve over QQ.

    If the discriminant cannot be factored, give its ``primes`` or the ``conductor``.

    >>> L = l_function("[x^2 + x, x^3 + 1]")
    >>> L.conductor, L.root_number, L.rank, round(L(1), 9)
    (249, 1, 0, 0.131549507)
    """
    curve, hints = Curve(C), _hints(conductor, primes, options)
    saved = _core.l_function(curve._over_rationals(), hints, settings(options))
    kept: Options = {
        "as_numpy": options.get("as_numpy", False),
        "euler_factors": options.get("euler_factors"),
    }
    return LFunction(curve, saved, plain(kept))


def l_functions(
    curves: Iterable[object], *, return_errors: bool = False, **options: Unpack[Options]
) -> list[Any]:
    """The ``LFunction`` of each of some curves, or with ``return_errors`` perhaps its exception.

    >>> [L.rank for L in l_functions([[0, -1, 1, 0, 0], [0, 0, 1, -1, 0], [0, 1, 1, -2, 0]])]
    [0, 1, 2]
    """
    settings(options)

    def compute(good: list[Curve]) -> Iterator[LFunction | Exception]:
        for curve in good:
            try:
                yield l_function(curve, **options)
            except (ValueError, MemoryError, NotImplementedError) as error:
                yield error

    return for_curves(curves, return_errors, compute)


def l_function_plan(
    C: object,
    *,
    conductor: SupportsIndex | None = None,
    primes: Iterable[SupportsIndex] = (),
    **options: Unpack[Options],
) -> LFunctionPlan:
    """What ``l_function`` would take. It finds the bad primes, but no coefficient.

    >>> 10**4 < l_function_plan("[x^5 + 3x^2 - 2x + 1, 1]").terms < 2 * 10**4
    True
    """
    hints = _hints(conductor, primes, options)
    block = _core.l_function_plan(Curve(C)._over_rationals(), hints, settings(options))
    terms, most_terms, microseconds, size = np.ravel(shaped(block, (4,))).tolist()
    return LFunctionPlan(terms, most_terms, microseconds / 1e6, size)
