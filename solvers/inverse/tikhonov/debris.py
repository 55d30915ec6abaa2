"""Particles that are no cells. Sizes are in units of the cells' median size.

The density D falls with the log-log slope s·(1 + q·log x + r·(x − 1)). That is a power law, which q
bends into a log-normal law and r into a gamma law. Ripples in log D give it the shoulders that real
debris has; they end below the cells, so that debris cannot take the cells' own shape.
"""

import numpy as np

from solvers.checks import Array
from solvers.inverse.tikhonov.likelihood import Likelihood
from solvers.organisms import Belief

_ANCHOR = 0.3  # the size at which `level` is the log density: above thresholds, below most cells
_LEVEL = Belief(-4.0, 3.0, -25.0, 6.0)
_LOG_SLOPE = Belief(np.log(3.5), 0.6, np.log(1.3), np.log(30))
# The bounds keep any hump below about half the median size.
_LOG_NORMAL_BEND = Belief(0.1, 0.3, -0.1, 0.7)
_GAMMA_BEND = Belief(0.15, 0.4, 0.0, 1.3)
_TREND = 4  # unknowns: the level, s, q and r
_RIPPLE_SIZES = (0.01, 0.4)
_RIPPLE_WIDTH = 0.3  # in log size, and their spacing too
_RIPPLE_HEIGHT = 0.8
_FREE_OF_CELLS = 0.45  # for the first guess only
_FIRST_STEPS = 8
_NUDGE = 1e-5


class Debris:
    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood = likelihood
        x, observed = likelihood.x, likelihood.observed
        smallest = x[np.argmax(observed > 0)]
        self._x = np.maximum(x, _RIPPLE_SIZES[0] / 2)
        # No debris is expected below the smallest particle, since a power law has to end.
        unit = np.trapezoid(np.abs(observed) / likelihood.widths, x)
        self._exposure = unit * likelihood.widths * (x >= smallest)
        low, high = np.log([max(smallest, _RIPPLE_SIZES[0]), _RIPPLE_SIZES[1]])
        places = np.arange(high, low - _RIPPLE_WIDTH, -_RIPPLE_WIDTH)
        distance = (np.log(self._x)[:, None] - places) / _RIPPLE_WIDTH
        self._ripples = _RIPPLE_HEIGHT * np.exp(-np.minimum(distance**2 / 2, 50))
        self.size = _TREND + places.size
        self.ripples = places.size

    def expected(self, z: Array) -> Array:
        log_density = self._trend(z[:_TREND]) + self._ripples @ z[_TREND:]
        return self._exposure * np.exp(log_density.clip(-200, 12))

    def jacobian(self, z: Array) -> Array:
        here = self._trend(z[:_TREND])
        trend = [
            (self._trend(z[:_TREND] + step) - here) / _NUDGE for step in _NUDGE * np.eye(_TREND)
        ]
        return self.expected(z)[:, None] * np.column_stack([*trend, self._ripples])

    def start(self) -> Array:
        """A first guess from the smallest particles alone, by least squares on their logarithm."""
        likelihood, z = self._likelihood, np.zeros(self.size)
        small = (likelihood.x < _FREE_OF_CELLS) & (self._exposure > 0)
        for _ in range(_FIRST_STEPS):
            expected = self.expected(z)[small]
            observed = np.maximum(likelihood.observed[small], 0)
            floor = 1e-5
            slopes = self.jacobian(z)[small] / (expected + floor)[:, None]
            weights = 1 + 1e3 * observed
            misfit = np.log((observed + floor) / (expected + floor))
            system = np.eye(self.size) + slopes.T * weights @ slopes
            step = np.linalg.solve(system, slopes.T @ (weights * misfit) - z)
            z += step / max(np.abs(step).max(), 1)
        return z

    def _trend(self, z: Array) -> Array:
        """log D without ripples: the slope, integrated from the anchor."""
        s, q, r = np.exp(_LOG_SLOPE.at(z[1])), _LOG_NORMAL_BEND.at(z[2]), _GAMMA_BEND.at(z[3])
        x = np.append(self._x, _ANCHOR)
        fall = (1 - r) * np.log(x) + q * np.log(x) ** 2 / 2 + r * x
        return _LEVEL.at(z[0]) - s * (fall[:-1] - fall[-1])
