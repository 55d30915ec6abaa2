"""The reading of a snapshot in which there are no cells, as in a blank run.

Debris alone either gets rarer as it gets larger, from the instrument's threshold on, or forms one
log-normal hump that is broader than a culture. Cells are believed only if they explain the sizes
clearly better than the best of those.
"""

from collections.abc import Iterator

import numpy as np
import scipy
from scipy.special import ndtr

from solvers.checks import Array
from solvers.inverse.tikhonov.likelihood import REAL_CELLS, Likelihood

# Widths are in log size. Any falling density is a sum of plateaus, each with a gradual end.
_END_SPACING, _FIRST_END = 0.1, -2.5  # from the smallest particle: an end below it leaves a tail
_GENTLER_ENDS = (0.35, 0.6)  # tried too, as sharp ends would be spent on noise
_SHARPEST_END, _NARROWEST_HUMP = 0.1, 0.44  # the hump of a tracked culture is 0.2 to 0.4 wide
# Cells with unequal or blurred daughters form a hump that is broader, and that fades in like a
# shoulder of debris. To be their rival, debris has to be broader too.
_PER_UNEVENNESS = 1.3
# Near the threshold every end is gradual, or cells that it cuts in two would pass for debris.
_END_AT_THRESHOLD, _END_SHARPENING = 0.5, 0.15
_LEAST_SPAN = 4.0  # the largest particle over the smallest. A few dozen cells span less
_HUMP_UNKNOWNS = 2
_REWEIGHTINGS = 4
_NEARLY_ZERO = 1e-3  # stands for size 0, where a curve may start
_LEAD = 2.0  # that cells need, in log likelihood
# And more for each particle, since falling debris is never quite smooth. A hump gets no such
# allowance: it would take in cultures that are merely broad.
_LEAD_PER_PARTICLE = 0.0015


def rival(likelihood: Likelihood, score: float, unevenness: float) -> Array | None:
    """What debris alone expects, if it explains the observations about as well as the cells do.

    Args:
        score: Akaike's, of the fit with cells: its cost, plus the unknowns that the data determine.
        unevenness: The CV of a daughter's share, as it is measured.
    """
    smallest, largest = _span(likelihood)
    if largest < _LEAST_SPAN * smallest:
        return None
    broader = _PER_UNEVENNESS * unevenness
    hump = _hump(likelihood, np.hypot(_NARROWEST_HUMP, broader))
    if likelihood.cost(hump) + _HUMP_UNKNOWNS < score + _LEAD:
        return hump
    sums = [_best_sum(likelihood, one) for one in _plateaus(likelihood, _SHARPEST_END + broader)]
    best, falling = min(sums, key=lambda one: one[0])
    particles = REAL_CELLS * (1 - likelihood.trust)  # as many as they count for
    return falling if best < score + _LEAD + _LEAD_PER_PARTICLE * particles else None


def _span(likelihood: Likelihood) -> Array:
    return np.maximum(likelihood.x[likelihood.observed > 0][[0, -1]], _NEARLY_ZERO)


def _hump(likelihood: Likelihood, narrowest: float) -> Array:
    """The log-normal law with the particles' own moments."""
    x = np.maximum(likelihood.x, _NEARLY_ZERO)
    shares = np.maximum(likelihood.observed, 0)
    distance = np.log(x) - np.average(np.log(x), weights=shares)
    variance = max(np.average(distance**2, weights=shares), narrowest**2)
    mean = np.exp(-np.minimum(distance**2 / variance / 2, 200)) * likelihood.widths / x
    return mean / mean.sum()


def _plateaus(likelihood: Likelihood, sharpest: float) -> Iterator[Array]:
    """Sets of columns. Each column is level from the smallest particle on, and then falls."""
    x = np.maximum(likelihood.x, _NEARLY_ZERO)
    smallest, largest = _span(likelihood)
    ends = np.arange(_FIRST_END, np.log(largest / smallest) + 1, _END_SPACING)
    to_end = ends - np.log(x / smallest)[:, None]
    near_threshold = _END_AT_THRESHOLD - _END_SHARPENING * np.maximum(ends, 0)
    level = (likelihood.widths * (x >= smallest))[:, None]
    for width in (sharpest, *(width for width in _GENTLER_ENDS if width > sharpest)):
        columns = level * ndtr(to_end / np.maximum(width, near_threshold))
        yield columns
        yield columns * (x <= largest)[:, None]  # as behind a filter


def _best_sum(likelihood: Likelihood, columns: Array) -> tuple[float, Array]:
    """Akaike's score of the likeliest sum with no negative weight, and that sum."""
    columns, observed = columns / columns.sum(axis=0), likelihood.observed
    mean = (columns.mean(axis=1) + np.maximum(observed, 0)) / 2
    for _ in range(_REWEIGHTINGS):
        noise = likelihood.deviation(mean)
        weights = scipy.optimize.nnls(
            columns / noise[:, None], observed / noise, maxiter=50 * len(columns.T)
        )[0]
        mean = columns @ weights
    mean /= mean.sum()
    return likelihood.cost(mean) + int(np.count_nonzero(weights)), mean
