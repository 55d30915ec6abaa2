"""Finding the cells among all that an instrument counts, before any fit."""

import numpy as np

from solvers import screening
from solvers.data import Data, Histogram

_STEP = 0.05  # in log size
_SMOOTHING = 0.2  # in log size: less than the width of any growing culture
# Powers of size to weigh particles by. Debris can outnumber the cells, and even match their volume.
# But a power that high can favour pairs of cells, so the octave below is searched again.
_AGAINST_DEBRIS, _AGAINST_PAIRS = 1.5, 0.75
_PAIR = 2.2  # a little more than twice
_LEAST_SHARE = 0.03  # of the particles, for a hump to be taken for the cells
_AROUND = (0.52, 1.75)  # where most cells lie, and few pairs, in units of the cells' median

# A threshold shows as a first full bin that is already about as tall as the next few.
_EDGE_BINS = 6
_EDGE_HEIGHT = 0.5  # of the tallest of those bins
_EDGE_COUNT = 8  # particles a bin, for that to be no chance


def above_threshold(data: Data) -> Data:
    """Sizes that start abruptly were cut off by the instrument: smaller ones are unobserved.

    The first bin that holds any goes too, as the threshold lies somewhere inside it.
    """
    if not isinstance(data, Histogram):
        return data
    second = int(np.argmax(data.counts > 0)) + 1
    heights = data.density[second : second + _EDGE_BINS]
    if second == 1 or heights.size < _EDGE_BINS:
        return data
    is_clear = not data.counted or data.counts[second : second + 2].sum() >= 2 * _EDGE_COUNT
    if is_clear and heights[0] >= _EDGE_HEIGHT * heights.max():
        return data.gated(data.edges[second])
    return data


def median_cell(data: Data) -> float:
    """Roughly the median size of the cells, however much debris there is."""
    x, below = screening.distribution(data)
    size = _main_hump(data)
    for _ in range(2):
        around = np.interp(np.multiply(_AROUND, size), x, below)
        size = float(screening.quantiles(data, [around.mean()])[0])
    return size


def _main_hump(data: Data) -> float:
    """The size at which particles, weighted by a power of their size, are densest in log size."""
    x, below = screening.distribution(data)
    low, high = screening.quantiles(data, [1e-4, 1 - 1e-4])
    edges = np.arange(np.log(max(low, high * 1e-6)) - _STEP, np.log(high) + 2 * _STEP, _STEP)
    shares, centres = np.diff(np.interp(np.exp(edges), x, below)), edges[1:] - _STEP / 2
    kernel = np.exp(-(((centres[:, None] - centres) / _SMOOTHING) ** 2) / 2)
    sizes = np.exp(centres)

    def peak(power: float, allowed: np.ndarray) -> float:
        return float(sizes[np.argmax(kernel @ (shares * (sizes / high) ** power) * allowed)])

    nearby = kernel @ shares
    heaviest = peak(_AGAINST_DEBRIS, nearby >= min(_LEAST_SHARE, nearby.max()))
    return peak(_AGAINST_PAIRS, (sizes <= heaviest) & (sizes > heaviest / _PAIR))
