"""The law of a curve's noise, from Gaussian to nearly uniform."""

from dataclasses import dataclass
from functools import lru_cache
from math import gamma
from typing import Self

import numpy as np

from solvers.checks import Array

_STEEPEST = 4.0  # the slope at which the loss turns linear, so that spikes have a bounded pull


@dataclass(frozen=True)
class NoiseLaw:
    """The density ∝ exp(−|z/s|ᵖ) of unit variance: Gaussian at p = 2, nearly flat at p = 8."""

    power: float

    @classmethod
    def like(cls, z: Array) -> Self:
        """Gaussian, unless the residuals' kurtosis shows bounded noise: it is 1.8 if uniform."""
        kurtosis = np.mean(z**4) / (np.mean(z**2) ** 2 + 1e-300) if z.size >= 80 else 3.0
        # In halves, so that the tables of a few laws serve every fit.
        return cls(round(2 * np.interp(kurtosis, [2.1, 2.5], [8, 2])) / 2)

    def loss(self, z: Array) -> tuple[Array, Array, Array]:
        """Minus its logarithm, with the first and second derivative."""
        p = self.power
        s = np.sqrt(gamma(1 / p) / gamma(3 / p))
        size = np.abs(z) / s
        inner = np.minimum(size, (_STEEPEST * s / 2) ** (1 / (p - 1)))
        bend = inner ** (p - 2)
        slope = p * bend * inner
        curvature = (p - 1) * p * bend * (inner + 1e-12) / (size + 1e-12)
        return bend * inner**2 + slope * (size - inner), np.sign(z) * slope / s, curvature / s**2

    def tail_loss(self, z: Array) -> tuple[Array, Array, Array]:
        """The same for the chance of noise below −z, which is what a clipped 0 reports."""
        grid, loss, slope, curvature = _tail(self.power)
        beyond = np.maximum(z - grid[-1], 0)
        return (
            np.interp(z, grid, loss) + slope[-1] * beyond,
            np.interp(z, grid, slope),
            np.maximum(np.interp(z, grid, curvature), slope[-1] * (beyond > 0) / (beyond + 4)),
        )


@lru_cache(maxsize=16)
def _tail(power: float) -> tuple[Array, Array, Array, Array]:
    """A table of z from −4 to 5, and of the tail's loss with its two derivatives."""
    grid, step = np.linspace(-4, 12, 801, retstep=True)
    loss = -np.logaddexp.accumulate(-NoiseLaw(power).loss(grid + step / 2)[0][::-1])[::-1]
    grid, loss = grid[grid <= 5], loss[grid <= 5]
    slope = np.gradient(loss, step)
    return grid, loss, slope, np.maximum(np.gradient(slope, step), 0)
