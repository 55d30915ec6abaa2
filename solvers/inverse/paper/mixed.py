"""Filtering and quasi-reversibility together, with one α."""

from solvers.checks import Array
from solvers.inverse.paper.grid import Grid
from solvers.inverse.paper.operators import Mollifier, from_zero
from solvers.inverse.paper.quasi_reversibility import balanced_malthus

EQUATION = r"\alpha H'(2x) + 4H(2x) - H(x) = [(gN)' + \lambda N] * \rho_\alpha"


def solve(grid: Grid, alphas: Array) -> tuple[Array, Array]:
    mollifier = Mollifier(grid.x.size, grid.dx, alphas)
    N = mollifier.spectrum(grid.N)
    malthus = balanced_malthus(grid, alphas, lambda weights: mollifier.weighted_sum(N, weights))
    L = mollifier.smoothed((1, mollifier.derivative * mollifier.spectrum(grid.flux)), (malthus, N))
    L[:, 0] = 0
    return from_zero(L, alphas / grid.dx), malthus
