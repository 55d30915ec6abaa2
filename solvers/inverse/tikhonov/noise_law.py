"""The law of a curve's noise, from Gaussian to nearly uniform."""

from dataclasses import dataclass
from functools import cached_property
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
        return cls(float(np.interp(kurtosis, [2.1, 2.5], [8, 2])))

    def loss(self, z: Array) -> tuple[Array, Array, Array]:
        """Minus its logarithm, with the first and second derivative."""
        p = self.power
        s = np.sqrt(gamma(1 / p) / gamma(3 / p))
        size = np.abs(z) / s
        inner = np.minimum(size, (_STEEPEST * s / 2) ** (1 / (p - 1)))
        slope = p * inner ** (p - 1)
        curvature = (p - 1) * p * inner ** (p - 2) * (inner + 1e-12) / (size + 1e-12)
        return inner**p + slope * (size - inner), np.sign(z) * slope / s, curvature / s**2

    def tail_loss(self, z: Array) -> tuple[Array, Array, Array]:
        """The same for the chance of noise below −z, which is what a clipped 0 reports."""
        grid, loss, slope, curvature = self._tail
        beyond = np.maximum(z - grid[-1], 0)
        return (
            np.interp(z, grid, loss) + slope[-1] * beyond,
            np.interp(z, grid, slope),
            np.maximum(np.interp(z, grid, curvature), slope[-1] * (beyond > 0) / (beyond + 4)),
        )

    @cached_property
    def _tail(self) -> tuple[Array, Array, Array, Array]:
        grid = np.linspace(-4, 12, 1601)
        loss = -np.logaddexp.accumulate(-self.loss(grid + 0.005)[0][::-1])[::-1]
        grid, loss = grid[:901], loss[:901]
        slope = np.gradient(loss, grid)
        return grid, loss, slope, np.maximum(np.gradient(slope, grid), 0)
