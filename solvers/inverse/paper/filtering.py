"""Smooth the derivative of the data, then solve upward from zero."""

from solvers.checks import Array
from solvers.inverse.paper.grid import Grid
from solvers.inverse.paper.operators import Mollifier, from_zero

EQUATION = r"4H(2x) - H(x) = (gN * \rho_\alpha)' + \lambda N,\quad H(0) = 0"


def solve(grid: Grid, alphas: Array) -> tuple[Array, Array]:
    L, malthus = right_hand_side(grid, alphas)
    return from_zero(L), malthus


def right_hand_side(grid: Grid, alphas: Array) -> tuple[Array, Array]:
    """L = (gN ∗ ρ_α)′ + λN, with the λ that makes ΣxL = 0."""
    mollifier = Mollifier(grid.x.size, grid.dx, alphas)
    L = mollifier.smoothed((1, mollifier.derivative * mollifier.spectrum(grid.flux)))
    malthus = grid.malthus(-(L @ grid.x) / (grid.x @ grid.N))
    L += malthus * grid.N
    L[:, 0] = 0
    return L, malthus
