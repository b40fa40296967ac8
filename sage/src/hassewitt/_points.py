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


def _counts(L: Iterable[SupportsIndex], k: SupportsIndex) -> list[Any]:
    coefficients = [operator.index(c) for c in L]
    g = len(coefficients) // 2
    p = round(math.exp(math.log(coefficients[-1]) / g)) if g and coefficients[-1] > 1 else 0
    # A double leaves the last bits of a large prime open.
    p = next((q for q in range(max(p - 64, 2), p + 64) if q**g == coefficients[-1]), 0) if p else 0
    if not p or completed(p, coefficients[1 : g + 1]) != coefficients:
        raise ValueError(
            "expected all 2g + 1 coefficients of an L-polynomial, from the constant 1 up"
        )
    block = _core.count_points(
        word(p, "p"), [decimal(a) for a in coefficients[1 : g + 1]], word(k, "k", 32)
    )
    return [key(count, not hasattr(L, "parent")) for count in shaped(block, (2,))[0].tolist()]


def point_count(L: Iterable[SupportsIndex], k: SupportsIndex = 1) -> Any:
    """The number of points over F_(p^k) of a curve with the L-polynomial ``L``.

    >>> from hassewitt import lpolynomial
    >>> [point_count(lpolynomial("x^3 - x", 5), k) for k in (1, 2, 3)]
    [8, 32, 104]
    """
    return _counts(L, k)[0]


def jacobian_order(L: Iterable[SupportsIndex], k: SupportsIndex = 1) -> Any:
    """The order of the Jacobian over F_(p^k) of a curve with the L-polynomial ``L``.

    >>> jacobian_order([1, 2, 4, 8, 20, 50, 125])
    210
    """
    return _counts(L, k)[1]
