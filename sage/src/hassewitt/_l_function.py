"""The parts of the L-function, and what tells a curve from others."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsIndex

from . import _core
from ._compute import at, table
from ._curve import Curve
from ._options import Options, settings, word
from ._results import Table, key

if TYPE_CHECKING:
    from typing_extensions import Unpack


def euler_factor(C: object, p: SupportsIndex | None = None, **options: Unpack[Options]) -> Any:
    """The Euler factor 1 + c1 T + ... at any prime, good or bad, or None if it cannot be proved.

    >>> list(euler_factor("[x^2 + x, x^3 + 1]", 83))
    [1, -1, 83, -83]
    """
    return at("euler", C, p, options)


def euler_factors(
    C: object, N: SupportsIndex, *, start: SupportsIndex = 0, **options: Unpack[Options]
) -> Table:
    """A mapping from every prime with start <= p <= N to ``euler_factor``.

    The factor belongs to the curve. This equation is bad at 2, but its curve is good there:

    >>> euler_factors([0, 0, 0, -16, 16], 3).array.tolist()
    [[2, 2], [3, 3]]
    """
    return table("euler", C, start, N, options)


def reduction_at(C: object, p: SupportsIndex | None = None, **options: Unpack[Options]) -> Any:
    """The exponent of the conductor, and the abelian and toric ranks of the Jacobian, at any prime.

    >>> reduction_at("[x^2 + x, x^3 + 1]", 83)
    Reduction(exponent=1, abelian_rank=1, toric_rank=1)
    """
    return at("reduction", C, p, options)


def reductions(
    C: object, N: SupportsIndex, *, start: SupportsIndex = 0, **options: Unpack[Options]
) -> Table:
    """A mapping from every prime with start <= p <= N to its ``Reduction``.

    At 2 the exponent is None, unless the Jacobian is semistable or the genus is 1.

    >>> [tuple(x) for x in reductions("x^5 + 1", 5).values()]
    [(None, 0, 0), (0, 2, 0), (4, 0, 0)]
    """
    return table("reduction", C, start, N, options)


def dirichlet_coefficients(
    C: object, N: SupportsIndex, *, start: SupportsIndex = 0, **options: Unpack[Options]
) -> Table:
    """A mapping from each n with start <= n <= N to the coefficient a_n of the L-function.

    A factor that cannot be proved must be given, as in ``euler_factors={2: [1, 0, 2]}``.

    >>> dirichlet_coefficients([0, -1, 1, -10, -20], 11).array.tolist()
    [1, -2, -1, 2, 1, 2, -2, 0, -2, -2, 1]
    """
    return table("dirichlet", C, start, N, options)


def trace_hash(C: object, **options: Unpack[Options]) -> Any:
    """The LMFDB's trace hash, which isogenous Jacobians share.

    >>> trace_hash("[x^2 + x, x^3 + 1]")
    1229180703233001291
    """
    block = next(_core.trace_hash(Curve(C)._over_rationals(), settings(options)))
    return key(int(block[2].item()), options.get("as_numpy", False))


class RankEstimate(NamedTuple):
    """A rank over QQ, or None if the primes leave it open, from a mean with its standard error."""

    rank: int | None
    mean: float
    error: float


@dataclass(frozen=True)
class GroupEvidence:
    """Statistical evidence, and no proof, of a Sato-Tate group.

    ``group`` is None if it is undecided, as it always is above genus 2. ``ranking`` has each group
    with the natural logarithm of the odds of the first against it. ``svg`` draws the histograms
    with the densities of the named group.
    """

    group: str | None
    primes: int
    bound: int
    endomorphism_rank: RankEstimate
    neron_severi_rank: RankEstimate
    ranking: list[tuple[str, float]] = field(repr=False)
    svg: str = field(repr=False)


def sato_tate_group(
    C: object,
    N: SupportsIndex | None = None,
    *,
    start: SupportsIndex = 0,
    **options: Unpack[Options],
) -> GroupEvidence:
    """The group that the primes up to N suggest. With no N it takes primes until one stands clear.

    >>> evidence = sato_tate_group("x^6 + x^2 + 1")
    >>> evidence.group, evidence.endomorphism_rank.rank
    ('G_{3,3}', 2)
    """
    if N is None and start:
        raise ValueError("a start needs an N")
    # The library takes the range 0..0 for none, and 1..1 has as few primes.
    bounds = (0, 0) if N is None else (word(start, "start"), word(N, "N"))
    bounds = (1, 1) if N is not None and bounds == (0, 0) else bounds
    name, primes, bound, ranks, ranking, svg = _core.sato_tate_group(
        Curve(C)._over_rationals(), *bounds, settings(options)
    )
    first, second = (RankEstimate(rank or None, mean, error) for rank, mean, error in ranks)
    return GroupEvidence(name, primes, bound, first, second, ranking, svg)
