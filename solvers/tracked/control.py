"""Sizer, adder or timer: the slope of size at division against size at birth."""

from collections.abc import Mapping

import numpy as np

from solvers.checks import Array
from solvers.replicates import Interval
from solvers.tracked.cycles import MIN_DIVISIONS, Cycles
from solvers.tracked.resampling import Resampling

RULE_SLOPES: Mapping[str, float] = {"sizer": 0.0, "adder": 1.0, "timer": 2.0}
"""For cells that grow exponentially and keep half."""

_TRIM = 0.01  # of the births at either end: a few filaments would pull the line about
_HIDDEN_ERROR = 0.03  # of a size at birth: what a table or a slowly drifting outline does not show
_LEEWAY = 0.05  # in the slope; real cells follow no rule more exactly than this
_MOST_ERROR = 0.5  # of the variance of births; a correction for more would be a guess
_NEARLY_EXPONENTIAL = 0.8


def line(cycles: Cycles, weights: Array, resampling: Resampling) -> tuple[Interval, float] | None:
    """Slope and intercept by least squares, with the known error taken out of the moments."""
    whole = cycles.whole
    if whole.sum() < MIN_DIVISIONS:
        return None
    low, high = np.quantile(cycles.start[whole], [_TRIM, 1 - _TRIM])
    if low == high:
        return None
    weights = weights * ((cycles.start >= low) & (cycles.start <= high))
    total = resampling.sums(weights)

    def mean(values: Array) -> Array:
        return resampling.sums(weights * values) / total

    birth, division = cycles.start, cycles.end
    at_birth, at_division = mean(birth), mean(division)
    variance = mean(birth**2) - at_birth**2
    covariance = mean(birth * division) - at_birth * at_division
    error = cycles.size_error**2
    if error * at_birth[0] ** 2 > _MOST_ERROR * variance[0]:
        return None
    covariance -= cycles.error_correlation * error * at_birth * at_division
    slope = resampling.interval(covariance / (variance - error * at_birth**2))
    return slope, float(at_division[0] - slope.value * at_birth[0])


def rule_slopes(share: Interval | None, growth: Interval | None) -> dict[str, float]:
    """A timer's slope is g(division) / g(birth): 1/p if growth is exponential, 1 if linear."""
    gain = RULE_SLOPES["timer"] if share is None else 1 / share.value
    if growth is not None and growth.high < _NEARLY_EXPONENTIAL:
        gain **= growth.value
    return {**RULE_SLOPES, "timer": gain}


def allowed(
    slope: Interval | None, slopes: Mapping[str, float], birth_cv: float
) -> tuple[str, ...]:
    """The rules whose slope, or what error of measurement leaves of it, the interval reaches."""
    if slope is None:
        return ()
    left = 1 - min((_HIDDEN_ERROR / birth_cv) ** 2, _MOST_ERROR)
    return tuple(
        rule
        for rule, own in slopes.items()
        if slope.low - _LEEWAY <= own and left * own <= slope.high + _LEEWAY
    )
