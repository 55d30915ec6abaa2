"""The curves that both the page and the figures draw."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.analysis import words
from dashboard.analysis.result import Analysis
from solvers import Density, Estimate, Histogram, screening
from solvers.checks import Array
from solvers.data import Data


@dataclass(frozen=True)
class Series:
    """A curve, with a band if it has one."""

    x: Array
    y: Array
    low: Array | None = None
    high: Array | None = None

    def scaled(self, x: float, y: float) -> "Series":
        low, high = (None if end is None else end * y for end in (self.low, self.high))
        return Series(self.x * x, self.y * y, low, high)


def rate(fit: Estimate) -> Series:
    return Series(fit.x, fit.B, fit.B_low, fit.B_high)


def at_division(fit: Estimate) -> Series:
    sizes = fit.division_size
    return Series(fit.x, sizes.density, sizes.low, sizes.high)


def at_birth(fit: Estimate) -> Series:
    sizes = fit.birth_size
    return Series(fit.x, sizes.density, sizes.low, sizes.high)


def observed(analysis: Analysis) -> tuple[Series, Series]:
    """The data inside and outside the gate, both on the scale of the fitted N."""
    whole, inside = analysis.job.sample.binned(), analysis.data
    kept = (whole.x >= inside.x[0]) & (whole.x <= inside.x[-1])
    density = whole.density * inside.density.sum() / whole.density[kept].sum()
    fit = analysis.estimate
    density *= np.trapezoid(
        fit.N * ((fit.x >= _span(inside)[0]) & (fit.x <= _span(inside)[1])), fit.x
    )
    return Series(whole.x[kept], density[kept]), Series(whole.x[~kept], density[~kept])


def tracked(sizes: Histogram) -> Series:
    """Steps, in bins wide enough for a thousand divisions or so."""
    bins = int(np.clip(np.sqrt(sizes.cells or 1000), 8, 50))
    low, high = screening.quantiles(sizes, [0.001, 0.999])
    edges = np.linspace(low, high, bins + 1)
    heights = np.diff(sizes.cumulative(edges)) / np.diff(edges)
    return Series(np.repeat(edges, 2), np.concatenate([[0], np.repeat(heights, 2), [0]]))


def largest_size(analysis: Analysis) -> float:
    """Where a plot of this sample should end."""
    return 1.15 * float(screening.quantiles(analysis.data, [0.997])[0])


def rate_top(curves: Sequence[Series]) -> float:
    """A band may soar where cells are few; the curve itself sets the height of a plot."""
    return 1.3 * max(float(np.nanquantile(curve.y, 0.95)) for curve in curves)


def density_top(curves: Sequence[Series]) -> float:
    return 1.2 * max(float(np.quantile(curve.y, 0.995)) for curve in curves)


@dataclass(frozen=True)
class Comparison:
    """Several samples on common axes."""

    rates: list[Series]
    divisions: list[Series]
    x_label: str
    rate_label: str
    largest_size: float

    @classmethod
    def of(cls, analyses: Sequence[Analysis], scaled: bool) -> "Comparison":
        """With `scaled`, each sample's sizes are divided by its mean size."""
        rates, divisions, ends = [], [], []
        for analysis in analyses:
            fit, settings = analysis.estimate, analysis.job.settings
            unit = analysis.data.mean_size if scaled else 1.0
            # With g = 1 and no clock, B is per unit of size, and so changes with that unit.
            per_size = settings.model.doubling_time is None and not settings.model.is_exponential
            rates.append(rate(fit).scaled(1 / unit, unit if per_size else 1))
            divisions.append(at_division(fit).scaled(1 / unit, unit))
            ends.append(largest_size(analysis) / unit)
        sizes = {words.size_label(analysis.job.sample) for analysis in analyses}
        times = {words.rate_unit(analysis.job.settings) for analysis in analyses}
        x_label = sizes.pop() if len(sizes) == 1 else "Cell size x (units differ)"
        rate_label = f"Division rate B ({times.pop() if len(times) == 1 else 'units differ'})"
        return cls(
            rates, divisions, "Size / mean size" if scaled else x_label, rate_label, max(ends)
        )


def _span(data: Data) -> Array:
    return (data.x if isinstance(data, Density) else data.edges)[[0, -1]]
