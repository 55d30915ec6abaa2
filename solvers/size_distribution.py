"""The distribution of size at division or at birth, and its summary."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from solvers.checks import Array
from solvers.model import Model

STATISTICS = ("q25", "median", "q75", "mean", "cv")


@dataclass(frozen=True, eq=False)
class SizeDistribution:
    """A density on the x of the result that holds it.

    Attributes:
        intervals: The 95% interval of each statistic, by name; empty for a method with no band.
        low, high: The 95% band of the density, or None.
    """

    q25: float
    median: float
    q75: float
    mean: float
    cv: float
    density: Array = field(repr=False)
    intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    low: Array | None = field(default=None, repr=False)
    high: Array | None = field(default=None, repr=False)

    @classmethod
    def from_density(cls, x: Array, values: Array) -> "SizeDistribution":
        """Summarise values in any scale. They may swing below zero, and are not clipped."""
        below = cumulative(x, values)
        total = below[-1] or 1.0
        q25, median, q75, mean, cv = statistics(x, _monotone(below / total)).tolist()
        return cls(q25, median, q75, mean, cv, values / total)


def cumulative(x: Array, values: Array) -> Array:
    """The trapezoid integral from x[0] to each x, along the first axis."""
    below = np.zeros_like(values)
    np.cumsum(((values[1:] + values[:-1]).T * np.diff(x) / 2).T, axis=0, out=below[1:])
    return below


def statistics(x: Array, below: Array) -> Array:
    """`STATISTICS` of a distribution function that rises from 0 to 1 over x."""
    centres, mass = (x[1:] + x[:-1]) / 2, np.diff(below)
    mean = centres @ mass
    cv = np.sqrt((centres / mean - 1) ** 2 @ mass)
    return np.append(np.interp([0.25, 0.5, 0.75], below, x), [mean, cv])


def birth_density(x: Array, at_division: Array, model: Model) -> Array:
    """The density of daughters, ∫ f(x/p) κ(p) dp/p, from the density f of their mothers."""
    shares, weights = model.shares()
    return (weights / shares) @ np.interp(x / shares[:, None], x, at_division, right=0)


def _monotone(below: Array) -> Array:
    """Midway between the rising envelopes, so that swings of either sign cancel."""
    upper = np.maximum.accumulate(below)
    lower = np.minimum.accumulate(below[::-1])[::-1]
    return np.concatenate([[0], np.clip((upper + lower) / 2, 0, 1)[1:-1], [1]])


def median_ratio(a: SizeDistribution, b: SizeDistribution) -> tuple[float, float, float]:
    """a's median over b's, with its 95% interval if both have one and are independent, else NaN."""
    ratio = a.median / b.median
    if not (a.intervals and b.intervals):
        return ratio, np.nan, np.nan
    ends = np.maximum([a.intervals["median"], b.intervals["median"]], 1e-9 * a.median)
    (a_down, a_up), (b_down, b_up) = np.log(ends / [[a.median], [b.median]])
    down, up = np.exp([-np.hypot(a_down, b_up), np.hypot(a_up, b_down)]).tolist()
    return ratio, ratio * down, ratio * up
