"""The likelihood of a curve whose noise has an unknown level and shape, and may be clipped at 0."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from solvers.checks import Array
from solvers.data import Density
from solvers.inverse.tikhonov.likelihood import REAL_CELLS
from solvers.inverse.tikhonov.meshing import interpolation
from solvers.inverse.tikhonov.noise_law import NoiseLaw

_MAX_POINTS = 1200
_LEAST_NOISE = 5e-4  # of the peak: about the error of the mesh
_FIRST_NOISE = 0.1  # of the peak, until it is estimated, so that the first steps are short
_LEAST_CURVATURE = 0.05  # a flat-topped law has none at its centre, and steps would be endless
_SPIKE = 4  # times the 90th percentile: residuals are cut there before their variance is taken
# Residuals of white noise are not correlated beyond this, and none is worth less than a tenth.
_CORRELATED, _MOST_REDUNDANCY = 0.3, 10
_CLEARLY_BETTER = 5  # in log likelihood


@dataclass(frozen=True)
class Curve:
    """Values at points.

    Attributes:
        sigma: The standard deviation of the noise at each point.
        redundancy: How many neighbouring points are worth one, when noise is correlated.
        real: Whether the forward model has an organism.
    """

    x: Array
    observed: Array
    sigma: Array
    law: NoiseLaw
    real: bool
    redundancy: float = 1.0
    dispersion = poisson_share = None

    @classmethod
    def of(cls, data: Density, scale: float, *, real: bool) -> Self:
        x, N = data.x / scale, data.N
        if x.size > _MAX_POINTS:
            block = math.ceil(x.size / _MAX_POINTS) // 2 * 2 + 1  # odd, so that it has a middle
            # Unlike a mean, a median is not biased by clipping at zero.
            whole = x.size // block * block
            x, N = (np.median(v[:whole].reshape(-1, block), axis=1) for v in (x, N))
        N = N / (np.abs(N).sum() or 1.0)
        return cls(x, N, np.full_like(N, _FIRST_NOISE * np.abs(N).max() or 1.0), NoiseLaw(2), real)

    @property
    def widths(self) -> Array:
        return np.ones_like(self.x)

    @cached_property
    def trust(self) -> float:
        if not self.real:
            return 1.0
        signal_to_noise = np.sum((self.observed / self.sigma) ** 2) / self.redundancy
        return float(1 / (1 + signal_to_noise / REAL_CELLS))

    def operator(self, nodes: Array) -> Array:
        return interpolation(self.x, nodes) * (self.x <= nodes[-1])[:, None]

    def cost(self, mean: Array) -> float:
        """Σ loss((mean − observed)/σ), over the redundancy."""
        return float(self.trust * self._loss(mean)[0].sum() / self.redundancy)

    def derivatives(self, mean: Array) -> tuple[Array, Array]:
        _, slope, curvature = self._loss(mean)
        weight = self.trust / (self.sigma * self.redundancy)
        return slope * weight, np.maximum(curvature, _LEAST_CURVATURE) * weight / self.sigma

    def deviation(self, mean: Array) -> Array:
        return self.sigma

    def refitted(self, mean: Array, freedom: float) -> Self:
        residual = self.observed - mean
        # Where clipping may have cut the noise, its upper half still shows its law.
        whole = (mean > 2 * self.sigma) | ~self._clipped.any()
        used = whole | (residual > 0)
        if used.sum() < 5:
            used = np.ones_like(used)
        shape = _noise_shape(residual[used], mean / mean.max(), used)
        z = residual[used] / shape[used]
        spike = _SPIKE * np.quantile(np.abs(z), 0.9)
        z = np.clip(z, -spike, spike)
        variance = np.mean(z**2) * used.sum() / max(used.sum() - freedom, used.sum() / 3)
        sigma = np.maximum(np.sqrt(variance) * shape, _LEAST_NOISE * mean.max())

        redundancy = _redundancy((residual / sigma)[whole])
        law = NoiseLaw(2) if redundancy > 1 else NoiseLaw.like((residual / sigma)[used])
        return replace(self, sigma=sigma, law=law, redundancy=redundancy)

    def informative(self, x: Array, N: Array) -> tuple[float, float]:
        fitted = np.interp(self.x, x, N)
        fitted *= np.abs(self.observed).sum() / fitted.sum()
        floor = np.clip(self.sigma / fitted.max(), 0.01, 0.5) * fitted.max()
        low, high = self.x[fitted >= floor][[0, -1]].tolist()
        return low, high

    @cached_property
    def _clipped(self) -> np.ndarray:
        return (self.observed == 0) & (self.observed.min() == 0)

    def _loss(self, mean: Array) -> Array:
        z = (mean - self.observed) / self.sigma
        terms = np.array(self.law.loss(z))
        terms[:, self._clipped] = self.law.tail_loss(z[self._clipped])
        return terms


def _redundancy(z: Array) -> float:
    """From the correlation of neighbouring residuals, as in a smoothed or interpolated curve."""
    correlation = float(z[1:] @ z[:-1] / (z @ z + 1e-300))
    if z.size <= 20 or correlation <= _CORRELATED:
        return 1.0
    return min((1 + correlation) / (1 - correlation + 1e-12), _MOST_REDUNDANCY)


def _noise_shape(residual: Array, height: Array, used: np.ndarray) -> Array:
    """Even noise, unless noise that grows with N, as from counting, fits clearly better."""
    shapes = np.sqrt([even + height**power for even in (0.1, 0.003) for power in (1, 2)])
    shapes = np.vstack([np.ones_like(height), shapes])
    spread = np.mean(np.abs(residual) / shapes[:, used], axis=1) + 1e-300
    cost = np.log(shapes[:, used]).sum(axis=1) + residual.size * np.log(spread)
    cost[0] -= _CLEARLY_BETTER
    return shapes[cost.argmin()]
