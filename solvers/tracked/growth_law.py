"""The power γ in g = x^γ, from the frames of a movie. With y = log x, y′ ∝ exp((γ − 1) y).

Real cells have two. E. coli lengthens faster as it constricts, whatever its size, so the power
within a cycle is above the one across all cells. The first tells where a cycle spends its time;
the second is the g of the model, the mean speed of the cells of one size.
"""

import numpy as np

from solvers.checks import Array
from solvers.model import LIMITS
from solvers.replicates import Interval
from solvers.tracked.cycles import MIN_DIVISIONS, Cycles
from solvers.tracked.resampling import Resampling

_VAGUEST = 1.0  # a wider interval could hold both linear and exponential growth
_UNSEEN_SLIPS = 0.005  # by which tracking errors too small to be caught shift the power
_TRIM = 0.01  # of the cycles at either end, so that filaments do not set the law


def within_cycles(cycles: Cycles, resampling: Resampling) -> float:
    """From y″ = (γ − 1) y′²; 1 if the frames cannot tell."""
    used = cycles.whole & (cycles.bend != 0)
    if used.sum() < MIN_DIVISIONS:
        return 1.0
    gain = np.log(cycles.end / cycles.start)
    draws = 1 + resampling.sums(used * cycles.bend) / resampling.sums(used * gain**2)
    power = _if_telling(resampling.interval(draws))
    return 1.0 if power is None else float(np.clip(power.value, *LIMITS["growth"]))


def across_sizes(cycles: Cycles, resampling: Resampling) -> Interval | None:
    """γ − 1 = cov(y′, y) / (mean y′ · var y) over all moments, in which ∫ y y′ dt = Δ(y²) / 2."""
    if np.count_nonzero(cycles.bend) < MIN_DIVISIONS:
        return None
    gain, middle = np.log(cycles.end / cycles.start), np.log(cycles.end * cycles.start) / 2
    low, high = np.quantile(middle, [_TRIM, 1 - _TRIM])
    used = (middle >= low) & (middle <= high)
    level = middle - cycles.bend / 12  # the mean of a parabola
    time, growth = resampling.sums(used * cycles.time), resampling.sums(used * gain)
    by_time = resampling.sums(used * cycles.time * level) / time
    by_growth = resampling.sums(used * gain * middle) / growth
    variance = resampling.sums(used * cycles.time * (level**2 + gain**2 / 12)) / time - by_time**2
    return _if_telling(resampling.interval(1 + (by_growth - by_time) / variance, _UNSEEN_SLIPS))


def relative_time(cycles: Cycles, power: float) -> Array:
    """∫ dx / x^power, from birth to division."""
    if power == 1:
        return np.log(cycles.end / cycles.start)
    return (cycles.end ** (1 - power) - cycles.start ** (1 - power)) / (1 - power)


def _if_telling(power: Interval) -> Interval | None:
    return power if power.high - power.low < _VAGUEST else None
