"""The steady size distribution that a division rate leads to."""

from dataclasses import dataclass

import numpy as np

from solvers import checks, rates
from solvers.checks import Array
from solvers.direct.mesh import Mesh
from solvers.direct.upwind import power_iteration
from solvers.model import Model, or_default
from solvers.notice import Notice
from solvers.rates import Rate
from solvers.size_distribution import SizeDistribution

SCHEMES = ("eigen", "upwind")
MAX_POINTS = 1_000_000
_GAUSS = np.array([0.5 - 0.5 / 3**0.5, 0.5 + 0.5 / 3**0.5])
_ESCAPE_LIMIT = 1e-3


@dataclass(frozen=True, eq=False)
class SteadyState:
    """N integrates to 1 over x. B and malthus (λ) include `time_scale`, from a doubling time."""

    x: Array
    N: Array
    B: Array
    malthus: float
    time_scale: float
    model: Model
    warnings: tuple[Notice, ...]

    @property
    def BN(self) -> Array:
        return self.B * self.N

    @property
    def division_size(self) -> SizeDistribution:
        return SizeDistribution.from_density(self.x, self.BN)


def steady_state(
    rate: Rate,
    model: Model | None = None,
    length: float = 8.0,
    points: int = 800,
    *,
    scheme: str = "eigen",
) -> SteadyState:
    """Solve the direct problem on [0, length], cut into `points` intervals.

    Args:
        rate: B as a function of an array, for g = x^γ. A doubling time in the model
            rescales g and B together, so it changes `B` and `malthus` of the result but not `N`.
            With a pause it is the rate at which growing cells stop; the result's `B` is then
            lower, being divisions over all the cells of a size.
        scheme: "eigen" is second order and takes any model; "upwind" is the paper's.
    """
    model = or_default(model)
    checks.one_of("scheme", scheme, SCHEMES)
    points = checks.integer("points", points, 8, MAX_POINTS)
    x = np.linspace(0, checks.positive("length", length), points + 1)
    B = rates.at_nodes(rate, x)
    _check_existence(B, model)
    solve = _eigen if scheme == "eigen" else _upwind
    growing, converged = solve(rate, x, B, model)
    growing = growing * (1 - model.paused_share) / np.trapezoid(growing, x)
    N, flux = growing, model.speed(x) * growing
    if model.pause:
        stopping = B * growing
        paused = model.paused_share * stopping / (np.trapezoid(stopping, x) or 1.0)
        N = growing + paused
        B = model.divisions_per_stop * np.divide(stopping, N, out=B.copy(), where=N > 0)

    malthus = 0.0
    if model.sampling == "population":
        # Biomass is diluted as fast as it is grown, and as offsets add to it.
        malthus = float(np.trapezoid(flux, x) / (np.trapezoid(x * N, x) - 2 * model.offset))
    divisions = malthus or float(np.trapezoid(B * N, x) + flux[-1])
    scale = model.time_scale(divisions)
    warnings = _warnings(x, N, flux[-1] / divisions, converged)
    return SteadyState(x, N, B * scale, malthus * scale, scale, model, warnings)


def hazard_on(mesh: Mesh, rate: Rate) -> Array:
    """∫B/g over each interval, by Gauss points, so that a jump at a node costs no accuracy."""
    at = (mesh.x[:-1, None] + mesh.widths[:, None] * _GAUSS).ravel()
    per_size = rates.evaluate(rate, at) / mesh.model.speed(at)
    return (per_size[::2] + per_size[1::2]) / 2 * mesh.widths


def _eigen(rate: Rate, x: Array, B: Array, model: Model) -> tuple[Array, bool]:
    mesh = Mesh(x, model)
    balance = mesh.solve(hazard_on(mesh, rate))
    N = mesh.slowness * balance.flux
    if not N.any():
        raise ValueError(
            f"B is so high that cells divide within the first interval, of width {x[1]:.3g}. "
            "Use a shorter length, more points or a lower rate."
        )
    return N, balance.converged


def _upwind(rate: Rate, x: Array, B: Array, model: Model) -> tuple[Array, bool]:
    if model != Model(doubling_time=model.doubling_time):
        raise ValueError(
            "The upwind scheme solves only the paper's model: linear growth, a population and "
            'exact halves. Use scheme="eigen".'
        )
    return power_iteration(x, B)


def _check_existence(B: Array, model: Model) -> None:
    if not B[1:].any():
        raise ValueError("B is 0 at every size: no cell divides, so there is no steady state.")
    if model.offset > 0:
        return  # no daughter is smaller than the offset, so sizes cannot collapse
    if model.power > 1 and B[0] > 1e-6 and model.sampling == "lineage":
        raise ValueError(
            f"There is no steady state: with a growth power above 1 small cells hardly grow, yet "
            f"B(0) is {B[0]:.3g}. Use a rate that is 0 at size 0, or a lower power."
        )
    if model.is_exponential:
        # Near 0, N ~ xᵃ, and a > −1 needs B(0) below this.
        shares, weights = model.shares()
        limit = 1.0 if model.sampling == "population" else -1 / (weights @ np.log(shares))
        if B[0] >= limit * (1 - 1e-6):
            raise ValueError(
                f"There is no steady state: under exponential growth B(0) is {B[0]:.3g}, so small "
                f"cells divide faster than they grow. It must be below {limit:.3g}; "
                "multiply B by x, or use linear growth."
            )


def _warnings(x: Array, N: Array, escaping: float, converged: bool) -> tuple[Notice, ...]:
    found = []
    if escaping > _ESCAPE_LIMIT:
        message = (
            f"N has not vanished at x = {x[-1]:g}: {min(escaping, 1):.1%} of the cells get there "
            "undivided. Use a larger length, or a rate that is higher for large cells."
        )
        found.append(Notice("short-domain", message))
    if N[:4].sum() * x[1] > 0.2:
        message = "Many cells lie in the first three intervals. Use more points or a lower rate."
        found.append(Notice("coarse-grid", message))
    if not converged:
        message = "The size distribution did not settle. Check that B rises for large cells."
        found.append(Notice("no-convergence", message))
    return tuple(found)
