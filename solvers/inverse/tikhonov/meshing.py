"""Where the forward model puts its nodes. Sizes are in units of the median size."""

import numpy as np

from solvers.checks import Array
from solvers.direct.mesh import Balance
from solvers.size_distribution import cumulative

_COARSE_INTERVALS = 60
_FINE_INTERVALS = 170
# Most cells are born and divide between 0.5 and 2.5 median sizes.
_BUSIEST_SIZE, _BUSY_WIDTH, _TAIL_CLOSENESS = 1.2, 1.5, 0.25
_ADAPTED_SHARE = 0.3  # of the fine nodes
_EXTENT = (4, 200)  # the mesh ends a quarter beyond the data, but between these sizes


def coarse(largest: float) -> Array:
    """Closest around the sizes where cells divide, and geometric far beyond them."""
    x = np.sinh(np.linspace(0, np.arcsinh(np.clip(1.25 * largest, *_EXTENT)), 1000))
    dividing = 1 / (1 + ((x - _BUSIEST_SIZE) / _BUSY_WIDTH) ** 2)
    geometric = _TAIL_CLOSENESS / np.hypot(1, x)
    return _even_in(cumulative(x, dividing + geometric), x, _COARSE_INTERVALS)


def refined(nodes: Array, divisions: Array) -> Array:
    """Spend extra nodes where BN changes fastest, so that a step stays a step."""
    change = np.abs(np.gradient(divisions / np.diff(nodes))) ** 1.5
    # The steepest place is known only to a neighbouring interval.
    change = np.convolve(change, [1, 2, 1], mode="same") + 1e-300
    share = _ADAPTED_SHARE * change / change.sum() + (1 - _ADAPTED_SHARE) / change.size
    return _even_in(np.append(0, share.cumsum()), nodes, _FINE_INTERVALS)


def carried(balance: Balance, nodes: Array, to: Array) -> Balance:
    """The same steady state on other nodes, to start from."""
    divisions = np.diff(np.interp(to, nodes, np.append(0, balance.divisions.cumsum())))
    return Balance(np.interp(to, nodes, balance.flux), divisions, balance.malthus, converged=False)


def _even_in(rank: Array, x: Array, intervals: int) -> Array:
    return np.interp(np.linspace(0, rank[-1], intervals + 1), rank, x)


def locate(x: Array, nodes: Array) -> tuple[np.ndarray, Array]:
    """The interval that holds each x, and how far along it x lies."""
    place = np.interp(x, nodes, np.arange(nodes.size))
    interval = np.minimum(place.astype(int), nodes.size - 2)
    return interval, place - interval


def interpolation(x: Array, nodes: Array) -> Array:
    """The matrix of linear interpolation from the nodes to x, level beyond the ends."""
    i, t = locate(x, nodes)
    matrix = np.zeros((i.size, nodes.size))
    matrix[np.arange(i.size), i] = 1 - t
    matrix[np.arange(i.size), i + 1] = t
    return matrix
