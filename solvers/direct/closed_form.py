"""The exact steady state for a constant rate."""

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.checks import Array


def constant_rate_density(x: ArrayLike, B: float = 1.0) -> Array:
    """N ∝ Σ aₙ exp(−2ⁿ⁺¹Bx) with a₀ = 1 and aₙ = −2aₙ₋₁/(2ⁿ − 1), for linear growth and halves."""
    powers = 2.0 ** np.arange(16)
    a = np.cumprod(np.r_[1, -2 / (powers[1:] - 1)])
    decay = 2 * checks.positive("B", B) * powers
    N = np.exp(-np.multiply.outer(np.asarray(x, dtype=float), decay)) @ a / (a / decay).sum()
    return np.maximum(N, 0)  # the terms cancel to rounding error near 0
