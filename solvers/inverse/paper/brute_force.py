"""No regularisation: differentiate the data as they are."""

import numpy as np

from solvers.checks import Array
from solvers.inverse.paper.grid import Grid
from solvers.inverse.paper.operators import from_zero

EQUATION = r"4H(2x) - H(x) = (gN)' + \lambda N"


def solve(grid: Grid, alphas: Array) -> tuple[Array, Array]:
    """4H(2x) − H(x) = (gN)′ + λN by centred differences, with λ = ΣgN / ΣxN."""
    malthus = grid.malthus(np.full_like(alphas, grid.flux.sum() / (grid.x @ grid.N)))
    L = np.gradient(grid.flux, grid.dx) + malthus * grid.N
    L[:, 0] = 0
    return from_zero(L), malthus
