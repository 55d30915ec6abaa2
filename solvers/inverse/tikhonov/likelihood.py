"""What the fit needs to know about a kind of data."""

from typing import Protocol, Self

import numpy as np

from solvers.checks import Array

# No real culture follows the model more closely than this many cells can show. A larger
# sample would only bend the assumptions to cover such flaws.
REAL_CELLS = 20_000


class Likelihood(Protocol):
    """Observations, scaled to sum to 1, and their noise. `mean` is what the model expects."""

    @property
    def x(self) -> Array: ...

    @property
    def observed(self) -> Array: ...

    @property
    def widths(self) -> Array:
        """What to divide an observation by to get a density, up to a common factor."""

    @property
    def dispersion(self) -> float | None:
        """The variance over that of Poisson counts, when the number of cells is known."""

    @property
    def poisson_share(self) -> float | None:
        """The noise of as many independent cells as there are, if known, over the fitted noise."""

    @property
    def trust(self) -> float:
        """The weight on the cost: below 1 where the model, not the noise, limits a fit."""

    def operator(self, nodes: Array) -> Array:
        """The matrix from N at the nodes to the observations."""

    def cost(self, mean: Array) -> float:
        """Minus the log likelihood, up to a constant."""

    def derivatives(self, mean: Array) -> tuple[Array, Array]:
        """The slope of the cost in each mean, and a positive curvature."""

    def deviation(self, mean: Array) -> Array:
        """The standard deviation of each observation."""

    def refitted(self, mean: Array, freedom: float) -> Self:
        """The noise, estimated again from a fit that used `freedom` degrees of freedom."""

    def informative(self, x: Array, N: Array) -> tuple[float, float]:
        """The sizes between which the fitted N stands out from the noise."""


def local_deviation(residuals: Array) -> float:
    """The noise in residuals, from second differences, which a broad misfit does not reach."""
    if residuals.size < 3:
        return 0.0
    # Such a difference has 6 times the variance, and a normal |z| has the median 0.6745.
    return float(np.median(np.abs(np.diff(residuals, 2))) / (0.6745 * np.sqrt(6)))
