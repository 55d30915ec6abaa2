"""Add a small derivative of the unknown, to balance the derivative of the data."""

from collections.abc import Callable

import numpy as np

from solvers.checks import Array
from solvers.inverse.paper.grid import Grid
from solvers.inverse.paper.operators import from_zero

EQUATION = r"\alpha H'(2x) + 4H(2x) - H(x) = (gN)' + \lambda N"


def solve(grid: Grid, alphas: Array) -> tuple[Array, Array]:
    """Upwind in H, with a forward difference of the data."""
    malthus = balanced_malthus(grid, alphas, grid.N.dot)
    L = np.diff(grid.flux, append=0) / grid.dx + malthus * grid.N
    return from_zero(L, alphas / grid.dx), malthus


def balanced_malthus(grid: Grid, alphas: Array, total: Callable[[Array], Array]) -> Array:
    """λ = ΣgN / (ΣxN + α/4 ΣN), which keeps both balance laws. `total(w)` is ΣwN."""
    return grid.malthus(
        total(grid.speed) / (total(grid.x) + alphas / 4 * total(np.ones_like(grid.x)))
    )
