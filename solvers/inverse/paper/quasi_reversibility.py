"""Add a small derivative of the unknown, to balance the derivative of the data."""

import numpy as np

from solvers.checks import Array
from solvers.inverse.paper.grid import Grid
from solvers.inverse.paper.operators import from_zero

EQUATION = r"\alpha H'(2x) + 4H(2x) - H(x) = (gN)' + \lambda N"


def solve(grid: Grid, alphas: Array) -> tuple[Array, Array]:
    """Upwind in H, with a forward difference of the data."""
    malthus = balanced_malthus(grid, grid.N, alphas)
    L = np.diff(grid.flux, append=0) / grid.dx + malthus * grid.N
    return from_zero(L, alphas / grid.dx), malthus


def balanced_malthus(grid: Grid, N: Array, alphas: Array) -> Array:
    """λ = ΣgN / (ΣxN + α/4 ΣN), which keeps both balance laws."""
    return grid.malthus(N @ grid.speed / (N @ grid.x + alphas / 4 * N.sum(axis=-1)))
