"""A fit in the user's units, with 95% bands by linearising about it."""

from dataclasses import replace

import numpy as np

from solvers.checks import Array
from solvers.direct.mesh import Mesh
from solvers.inverse.tikhonov.fitting import Fit
from solvers.results import Estimate
from solvers.size_distribution import STATISTICS, SizeDistribution, birth_density, cumulative

Z95 = 1.96
# Relative errors of the mesh, which no amount of data removes.
_RATE_ERROR = 0.007
_SIZE_ERROR = 0.0015


class Solution:
    def __init__(self, mesh: Mesh, fit: Fit, x: Array, scale: float) -> None:
        self._mesh, self._fit, self.x, self._scale = mesh, fit, x, scale
        model, point = mesh.model, fit.point
        N = mesh.density(point.balance.flux) + mesh.paused(point.balance)
        N = np.interp(x / scale, mesh.x, N, right=0)
        self.N = N / np.trapezoid(N, x)
        B = self._spread(point.hazard / mesh.widths) * model.speed(x) / scale
        self.malthus = 0.0
        if model.sampling == "population":
            self.malthus = 1.0 if model.is_exponential else point.balance.malthus / scale
        clock = model.time_scale(self.malthus or float(np.trapezoid(B * self.N, x)))
        self.B, self.malthus = B * clock, self.malthus * clock
        self.BN = self.B * self.N

    def estimate(
        self, method: str, alpha: float, rule: str, span: tuple[float, float], posterior: Array
    ) -> Estimate:
        """B is given within `span`, where there are enough cells to inform it."""
        mesh, x = self._mesh, self.x
        posterior = posterior[:-1, :-1]
        d_log_B, d_log_BN, d_log_share = self._log_derivatives()
        B_low, B_high = _band(self.B, self._spread(_deviation(d_log_B, posterior)))
        BN_low, BN_high = _band(self.BN, self._spread(_deviation(d_log_BN, posterior)))

        divisions = self._fit.point.balance.divisions
        d_divisions = divisions[:, None] * d_log_share
        births = mesh.birth_matrix / mesh.model.daughters
        at_division = self._distribution(self.BN, divisions, d_divisions, posterior)
        at_birth = self._distribution(
            birth_density(x, self.BN, mesh.model),
            births @ divisions,
            births @ d_divisions,
            posterior,
        )

        first, last = np.searchsorted(x, np.multiply(span, 1 - 1e-9)).clip(1, x.size - 1)
        shown = np.full_like(x, np.nan)
        shown[first : last + 1] = 1
        return Estimate(
            method=method,
            model=mesh.model,
            x=x,
            N=self.N,
            BN=self.BN,
            B=self.B * shown,
            alpha=alpha,
            alpha_rule=rule,
            malthus=self.malthus,
            division_size=at_division,
            birth_size=at_birth,
            trusted_range=(float(x[first]), float(x[last])),
            warnings=(),
            B_low=B_low * shown,
            B_high=B_high * shown,
            BN_low=BN_low,
            BN_high=BN_high,
        )

    def _spread(self, per_interval: Array) -> Array:
        return np.interp(self.x / self._scale, self._mesh.centres, per_interval)

    def _log_derivatives(self) -> tuple[Array, Array, Array]:
        """Of B, of BN and of BN/∫BN in each interval, with respect to each unknown."""
        mesh, balance, d_flux = self._mesh, self._fit.point.balance, self._fit.sensitivity
        flux = balance.flux[1:] + balance.flux[:-1] + 1e-30
        d_flux = d_flux[1:] + d_flux[:-1]
        d_log_B = np.diag(self._fit.point.response)
        d_log_share = d_log_B + d_flux / flux[:, None]
        d_log_share -= balance.divisions @ d_log_share
        # The mesh is scaled to one division per unit of time, so ∫BN is one over its cell count.
        d_log_total = -(mesh.transit @ d_flux) / (mesh.transit @ flux)
        if mesh.model.doubling_time is not None:
            return d_log_B - d_log_total, d_log_share, d_log_share
        return d_log_B, d_log_share + d_log_total, d_log_share

    def _distribution(
        self, density: Array, mass: Array, d_mass: Array, posterior: Array
    ) -> SizeDistribution:
        """`mass` is the same distribution on the mesh, and `d_mass` its derivative."""
        sizes = SizeDistribution.from_density(self.x, density)
        nodes, centres = self._mesh.x * self._scale, self._mesh.centres * self._scale
        below = cumulative(self.x, sizes.density)
        intervals = {}
        for name, share in zip(STATISTICS, (0.25, 0.5, 0.75), strict=False):
            inside = np.clip((getattr(sizes, name) - nodes[:-1]) / np.diff(nodes), 0, 1)
            reach = Z95 * _deviation(inside @ d_mass, posterior)
            ends = np.clip([share - reach, share + reach], 1e-3, 1 - 1e-3)
            value = getattr(sizes, name)
            down, up = np.hypot(np.interp(ends, below, self.x) - value, Z95 * _SIZE_ERROR * value)
            intervals[name] = (float(max(value - down, 0)), float(value + up))
        offset = centres / sizes.mean - 1
        d_log_mean = offset @ d_mass
        d_log_cv = offset**2 @ d_mass / (2 * sizes.cv**2 + 1e-12) - d_log_mean
        for name, derivative in (("mean", d_log_mean), ("cv", d_log_cv)):
            value = getattr(sizes, name)
            down, up = _band(value, _deviation(derivative, posterior), _SIZE_ERROR)
            intervals[name] = (float(down), float(up))
        relative = _deviation(d_mass, posterior) / (mass + 1e-12)
        low, high = _band(sizes.density, self._spread(relative))
        return replace(sizes, intervals=intervals, low=low, high=high)


def _deviation(derivative: Array, posterior: Array) -> Array:
    return np.sqrt(np.abs(np.sum(derivative @ posterior * derivative, axis=-1)))


def _band(value: Array, relative: Array, floor: float = _RATE_ERROR) -> tuple[Array, Array]:
    """Symmetric in the cube root, as for a count: a poorly known value may well be 0."""
    reach = Z95 * np.hypot(np.minimum(relative, 100), floor) / 3
    return value * np.maximum(1 - reach, 0) ** 3, value * (1 + reach) ** 3
