"""Hasse-Witt matrices, L-polynomials and L-functions of hyperelliptic curves.

Results are Sage objects where Sage is installed, and otherwise NumPy arrays and integers.

>>> from hassewitt import hasse_witt_matrices
>>> W = hasse_witt_matrices("y^2 = x^7 - x + 1", 1000)
>>> len(W), W.array[W.primes == 5].tolist()
(167, [[[0, 0, 1], [0, 3, 2], [1, 0, 0]]])

Every function that computes takes these keywords, none of which changes a result:

``threads``
    The number of threads. The default is one for each core.
``algorithm``
    ``"auto"``, ``"translates"``, ``"one-product"`` or ``"direct"``.
``max_memory``
    The library's budget, in bytes or as ``"500M"``. The default is half of the machine's memory.
``scratch``
    A folder for the products of a long range that do not fit that budget.
``progress``
    ``True`` for a line on standard error, or a function of the share done.
``as_numpy``
    ``True`` for NumPy arrays and Python integers even where Sage is installed.

The matrix of Frobenius also needs ``precision``, its number of p-adic digits. Euler factors and
Dirichlet coefficients take ``euler_factors``, a mapping from primes to factors that you know.
"""

from ._analytic import (
    BadPrime,
    LFunction,
    LFunctionPlan,
    LValue,
    l_function,
    l_function_plan,
    l_functions,
)
from ._compute import (
    batch,
    estimate,
    frobenius_matrices,
    frobenius_matrix,
    frobenius_trace,
    frobenius_traces,
    hasse_witt_matrices,
    hasse_witt_matrix,
    invariants,
    invariants_at,
    iterate,
    lpolynomial,
    lpolynomials,
)
from ._core import version as _version
from ._curve import Curve as Curve
from ._fields import Ideal as Ideal
from ._files import read_curves
from ._l_function import (
    GroupEvidence,
    RankEstimate,
    dirichlet_coefficients,
    euler_factor,
    euler_factors,
    reduction_at,
    reductions,
    sato_tate_group,
    trace_hash,
)
from ._points import jacobian_order, point_count
from ._results import IdealTable, Invariants, Reduction, Table
from ._statistics import Distribution, SatoTate, sato_tate

__version__ = _version
# `Curve` and `Ideal` are left out, so that `import *` does not hide Sage's own.
__all__ = [
    "BadPrime",
    "Distribution",
    "GroupEvidence",
    "IdealTable",
    "Invariants",
    "LFunction",
    "LFunctionPlan",
    "LValue",
    "RankEstimate",
    "Reduction",
    "SatoTate",
    "Table",
    "batch",
    "dirichlet_coefficients",
    "estimate",
    "euler_factor",
    "euler_factors",
    "frobenius_matrices",
    "frobenius_matrix",
    "frobenius_trace",
    "frobenius_traces",
    "hasse_witt_matrices",
    "hasse_witt_matrix",
    "invariants",
    "invariants_at",
    "iterate",
    "jacobian_order",
    "l_function",
    "l_function_plan",
    "l_functions",
    "lpolynomial",
    "lpolynomials",
    "point_count",
    "read_curves",
    "reduction_at",
    "reductions",
    "sato_tate",
    "sato_tate_group",
    "trace_hash",
]
