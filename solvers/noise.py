"""Simulated measurements of a known size distribution."""

import numpy as np

from solvers import checks
from solvers.checks import Array
from solvers.data import Density
from solvers.direct.steady import SteadyState
from solvers.size_distribution import cumulative

MAX_CELLS = 10_000_000
MAX_SEED = 2**63 - 1


def add_noise(curve: Density | SteadyState, epsilon: float, seed: int = 0) -> Density:
    """The paper's noise, max(N + εr, 0) with r uniform on [−½, ½], at every point of the curve."""
    r = _generator(seed).uniform(-0.5, 0.5, curve.x.size)
    return Density(curve.x, np.maximum(curve.N + checks.number("epsilon", epsilon) * r, 0))


def sample_cells(curve: Density | SteadyState, cells: int, seed: int = 0) -> Array:
    """The sizes of independent cells drawn from the curve."""
    below = cumulative(curve.x, np.maximum(curve.N, 0))
    draws = 1 - _generator(seed).random(checks.integer("cells", cells, 1, MAX_CELLS))
    return np.interp(draws, below / below[-1], curve.x)


def _generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(checks.integer("seed", seed, 0, MAX_SEED))
