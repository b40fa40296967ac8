"""Sato-Tate statistics, and their plots in Sage."""

from __future__ import annotations

import importlib
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from . import _core, _sage
from ._curve import Curve
from ._options import Options, settings, word

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _plotting(module: str) -> Any:
    try:
        if _sage.constructors():
            return importlib.import_module(f"sage.plot.{module}")
    except ImportError:
        pass
    raise ImportError("plots need Sage, with passagemath-plot if it is modular; `svg` does not")


def _title(k: int) -> str:
    power = "" if k == 2 else f"^{{{k}/2}}" if k % 2 else f"^{{{k // 2}}}"
    return f"$a_{{{k}}} / p{power}$"


@dataclass(frozen=True, eq=False)
class Distribution:
    """One normalised coefficient a_k / p^(k/2).

    The moments have the orders 1 to 10. The histogram counts primes in equal parts of the
    interval, and ``usp_density`` is the density of USp(2g) in each part.
    """

    moments: NDArray[np.float64]
    usp_moments: NDArray[np.float64]
    interval: tuple[float, float]
    histogram: NDArray[np.int64] = field(repr=False)
    usp_density: NDArray[np.float64] = field(repr=False)

    def plot(self, title: str | None = None) -> Any:
        """The histogram as Sage graphics, with the density of USp(2g) over it."""
        edges = np.linspace(*self.interval, len(self.histogram) + 1)
        width = edges[1] - edges[0]
        heights = self.histogram / max(self.histogram.sum(), 1) / width
        outline = zip(np.repeat(edges, 2).tolist(), [0, *np.repeat(heights, 2).tolist(), 0])
        # About four labels on each axis leave room between them.
        step = next(n for n in (1, 2, 4, 5, 10, 20, 50, 100) if 4.5 * n >= edges[-1] - edges[0])
        frame = {"frame": True, "axes": False, "ticks": [step, None], "title": title}
        bars = _plotting("polygon").polygon2d(list(outline), color="#8fb4dc", thickness=0, **frame)
        points = zip((edges[:-1] + width / 2).tolist(), self.usp_density.tolist())
        graphics = bars + _plotting("line").line2d(list(points), color="#b3261e")
        graphics.set_aspect_ratio("automatic")
        # A spike, such as many zero traces make, is cut off.
        peak = float(self.usp_density.max())
        graphics.ymax(1.02 * min(max(float(heights.max()), peak), 2 * peak))
        return graphics


@dataclass(frozen=True, eq=False)
class SatoTate:
    """The distributions of a1, ..., ag over a range, or by default of a1 alone above genus 3."""

    curve: Curve
    primes: int
    zero_traces: int
    distributions: list[Distribution] = field(repr=False)
    svg: str = field(repr=False)

    @property
    def zero_share(self) -> float:
        """The share of the primes with a_p = 0."""
        return self.zero_traces / self.primes if self.primes else float("nan")

    def plot(self) -> Any:
        """All histograms, three to a row, as a Sage graphics array."""
        parts = [part.plot(_title(k)) for k, part in enumerate(self.distributions, 1)]
        columns = min(len(parts), 3)
        for part in parts:
            part.fontsize(8)
        return _plotting("plot").graphics_array(parts, ncols=columns)


def sato_tate(
    C: object,
    N: SupportsIndex,
    *,
    start: SupportsIndex = 0,
    all_coefficients: bool = False,
    **options: Unpack[Options],
) -> SatoTate:
    """Moments and histograms over the good primes with start <= p <= N.

    Above genus 3 they are those of a1 alone, unless ``all_coefficients`` is true.

    A curve with complex multiplication has trace 0 at half of the primes:

    >>> statistics = sato_tate("y^2 = x^3 - x", 10**5)
    >>> round(statistics.zero_share, 2)
    0.5
    >>> a1 = statistics.distributions[0]
    >>> a1.moments[1:6:2].round().tolist(), a1.usp_moments[1:6:2].tolist()
    ([1.0, 3.0, 10.0], [1.0, 2.0, 5.0])
    """
    curve, bounds = Curve(C), (word(start, "start"), word(N, "N"))
    counts, parts, svg = _core.sato_tate(
        curve._over_rationals(), *bounds, all_coefficients, settings(options)
    )
    return SatoTate(curve, *counts, [Distribution(*part) for part in parts], svg)
