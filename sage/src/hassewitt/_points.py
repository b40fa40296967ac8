"""What an L-polynomial counts."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable
from typing import Any, SupportsIndex

from . import _core
from ._options import word
from ._results import completed, key, shaped
from ._sources import decimal

#: The limits of the library on p and on the degree of a finite field.
_PRIME_BITS, _LARGEST_DEGREE = 50, 128


def _as_power(top: int, g: int) -> tuple[int, int]:
    """The least p and the n with top = p^(ng), or zeros."""
    for n in range(min(_LARGEST_DEGREE, top.bit_length() // g), 0, -1):
        if top.bit_length() > (_PRIME_BITS + 14) * n * g:
            break
        guess = round(math.exp(math.log(top) / (n * g)))
        # A double leaves the last bits of a large prime open.
        slack = 64 if guess >> 40 else 0
        for p in range(max(guess - slack, 2), guess + slack + 1):
            if p ** (n * g) == top:
                return p, n
    return 0, 0


def _counts(L: Iterable[SupportsIndex], k: SupportsIndex) -> list[Any]:
    coefficients = [operator.index(c) for c in L]
    g = len(coefficients) // 2
    p, n = _as_power(coefficients[-1], g) if g and coefficients[-1] > 1 else (0, 0)
    if not p or completed(p**n, coefficients[1 : g + 1]) != coefficients:
        raise ValueError(
            "expected all 2g + 1 coefficients of an L-polynomial, from the constant 1 up"
        )
    block = _core.count_points(
        word(p, "p"), n, [decimal(a) for a in coefficients[1 : g + 1]], word(k, "k", 32)
    )
    return [key(count, not hasattr(L, "parent")) for count in shaped(block, (2,))[0].tolist()]


def point_count(L: Iterable[SupportsIndex], k: SupportsIndex = 1) -> Any:
    """The number of points over F_(q^k) of a curve over F_q with the L-polynomial ``L``.

    >>> from hassewitt import lpolynomial
    >>> [point_count(lpolynomial("x^3 - x", 5), k) for k in (1, 2, 3)]
    [8, 32, 104]
    """
    return _counts(L, k)[0]


def jacobian_order(L: Iterable[SupportsIndex], k: SupportsIndex = 1) -> Any:
    """The order of the Jacobian over F_(q^k) of a curve over F_q with the L-polynomial ``L``.

    >>> jacobian_order([1, 2, 4, 8, 20, 50, 125])
    210
    """
    return _counts(L, k)[1]
