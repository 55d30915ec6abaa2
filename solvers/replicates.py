"""Means, ratios and bands in which the culture is the repeat, not the cell.

Sizes scatter in proportion to their value, so every mean of a statistic is geometric. An interval
has three parts, of which the first two are rivals, as the scatter already holds the counting noise:

    reach² = max(t · standard error between cultures, z · counting error)² + (z · assumptions)²

The assumptions are the same for every culture, so their doubt does not shrink with more cultures,
and in a ratio only the difference between the two sides is left.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri, stdtrit

from solvers import checks
from solvers.checks import Array

_UPPER = 0.975  # of a 95% interval
Z95 = float(ndtri(_UPPER))
_WIDEST = 100  # of a logarithm; it says nothing already, and a wilder fit would overflow


@dataclass(frozen=True)
class Measurement:
    """A positive statistic of one culture, with the doubt about its logarithm.

    Attributes:
        counting: The standard deviation that comes from counting only so many cells.
        assumptions: The signed shift for one standard deviation of each assumption. Measurements
            that use the same key share that assumption.
    """

    value: float
    counting: float = 0.0
    assumptions: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        checks.positive("value", self.value)


@dataclass(frozen=True)
class Interval:
    """A value with its 95% interval. The ends are NaN if one culture left the scatter unknown."""

    value: float
    low: float = math.nan
    high: float = math.nan

    @property
    def has_ends(self) -> bool:
        return not math.isnan(self.low)

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high


def average(measurements: Sequence[Measurement]) -> Measurement:
    """The geometric mean with its own doubt: several runs of one culture as one measurement."""
    if not measurements:
        raise ValueError("There is no measurement to average. Give at least one.")
    count = len(measurements)
    shifts: dict[str, float] = {}
    for measurement in measurements:
        for name, shift in measurement.assumptions.items():
            shifts[name] = shifts.get(name, 0.0) + shift / count
    counting = math.hypot(*(measurement.counting for measurement in measurements)) / count
    return Measurement(math.exp(_logs(measurements).mean()), counting, shifts)


def mean(cultures: Sequence[Measurement]) -> Interval:
    """The geometric mean, with Student's interval."""
    centre = average(cultures)
    if len(cultures) < 2:
        return Interval(centre.value)
    return _interval(centre, _variance_of_mean(cultures), len(cultures) - 1)


def paired_ratio(cultures: Sequence[Measurement], partners: Sequence[Measurement]) -> Interval:
    """The mean ratio of each culture to its partner, in which a day's own effect cancels."""
    return mean([_quotient(*pair) for pair in zip(cultures, partners, strict=True)])


def ratio(cultures: Sequence[Measurement], reference: Sequence[Measurement]) -> Interval:
    """The ratio of two means, with Welch's interval: the sides may scatter unequally."""
    centre = _quotient(average(cultures), average(reference))
    if min(len(cultures), len(reference)) < 2:
        return Interval(centre.value)
    variances = np.array([_variance_of_mean(cultures), _variance_of_mean(reference)])
    freedoms = np.array([len(cultures), len(reference)]) - 1
    variance = float(variances.sum())
    if variance == 0:
        return _interval(centre, 0.0, float(freedoms.sum()))
    return _interval(centre, variance, 1 / float(np.sum((variances / variance) ** 2 / freedoms)))


def mean_curve(curves: Array, counting: Array, assumptions: Array) -> tuple[Array, Array]:
    """The mean of the cultures' curves, and the reach of its 95% band.

    Each argument has one row a culture; the last two hold standard deviations. The mean is
    arithmetic, so that a mean of densities is a density, and NaN wherever one curve is. The band
    of a lone culture is its own doubt.
    """
    count = len(curves)
    scatter = 0.0
    if count > 1:
        scatter = stdtrit(count - 1, _UPPER) * curves.std(axis=0, ddof=1) / math.sqrt(count)
    counted = Z95 * np.linalg.norm(counting, axis=0) / count
    reach = np.hypot(np.maximum(scatter, counted), Z95 * assumptions.mean(axis=0))
    return curves.mean(axis=0), reach


def _interval(centre: Measurement, variance: float, freedom: float) -> Interval:
    scatter = float(stdtrit(freedom, _UPPER)) * math.sqrt(variance)
    assumed = math.hypot(*centre.assumptions.values())
    reach = min(math.hypot(max(scatter, Z95 * centre.counting), Z95 * assumed), _WIDEST)
    return Interval(centre.value, centre.value * math.exp(-reach), centre.value * math.exp(reach))


def _quotient(above: Measurement, below: Measurement) -> Measurement:
    shifts = {
        name: above.assumptions.get(name, 0.0) - below.assumptions.get(name, 0.0)
        for name in (*above.assumptions, *below.assumptions)
    }
    counting = math.hypot(above.counting, below.counting)
    return Measurement(above.value / below.value, counting, shifts)


def _variance_of_mean(cultures: Sequence[Measurement]) -> float:
    return float(_logs(cultures).var(ddof=1)) / len(cultures)


def _logs(measurements: Sequence[Measurement]) -> Array:
    return np.log([measurement.value for measurement in measurements])
