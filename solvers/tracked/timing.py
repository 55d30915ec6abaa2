"""How long cycles take, once the movie's end no longer favours the short ones."""

import math

import numpy as np
import scipy

from solvers.checks import Array
from solvers.tracked.cycles import Cycles
from solvers.tracked.rate import tilt
from solvers.tracked.resampling import Resampling

_LEAST_CHANCE = 0.05  # of being seen whole; a smaller one would let one cycle outweigh the rest
# The share of newborns that must divide, once weighted. In a long movie a few just never do.
_NEARLY_ALL, _MOST = 0.95, 0.8


def by_chance_of_being_seen(cycles: Cycles) -> Array:
    """For each whole cycle, 1 over the chance that a newborn is watched for so long; else 0.

    That chance is the Kaplan-Meier curve of the cycles that were cut short.
    """
    born = np.flatnonzero(cycles.born)
    born = born[np.lexsort((~cycles.divided[born], cycles.time[born]))]
    chance = np.cumprod(1 - ~cycles.divided[born] / np.arange(born.size, 0, -1))
    weights = np.zeros(cycles.time.size)
    weights[born] = cycles.divided[born] / np.maximum(chance, _LEAST_CHANCE)
    return weights


def doubling_time(
    cycles: Cycles, time: Array, weights: Array, is_population: bool, resampling: Resampling
) -> Array | None:
    """In each draw; None if the movie is too short to show the long cycles."""
    seen_to_end = weights.sum() / cycles.born.sum()
    if seen_to_end < _MOST:
        return None
    if seen_to_end < _NEARLY_ALL and time[cycles.born].max() < 2 * np.median(time[cycles.whole]):
        return None
    if is_population:
        return math.log(2) / _malthus_of_newborns(time, weights, resampling)
    return resampling.sums(weights * time) / resampling.sums(weights)


def _malthus_of_newborns(time: Array, weights: Array, resampling: Resampling) -> Array:
    """λ in each draw, by Euler and Lotka: over newborn cells, the mean of exp(−λT) is ½."""
    usual = float(np.median(time[weights > 0]))
    rate = (
        scipy.optimize.brentq(lambda r: weights @ (np.exp(-r * time / usual) - 0.5), 0, 100) / usual
    )
    discount = np.exp(-rate * time)
    surplus = resampling.sums(weights * (discount - 0.5))
    return rate + surplus / (weights @ (time * discount))


def malthus_of_mothers(time: Array, resampling: Resampling) -> Array:
    """The same from the cycles that a growing colony completes: the mean of exp(λT) is 2."""
    usual = float(np.median(time))
    most = 2 * math.log(4)  # here the longer half alone has a mean above 2
    rate = scipy.optimize.brentq(lambda r: np.mean(tilt(time, r / usual)) - 2, 0, most) / usual
    weights = tilt(time, rate)
    return rate - resampling.sums(weights - 2) / (time @ weights)
