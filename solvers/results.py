"""What the inverse methods return. Every array is in the user's unit of size."""

from dataclasses import dataclass

from solvers.checks import Array
from solvers.model import Model
from solvers.notice import Notice
from solvers.size_distribution import SizeDistribution


@dataclass(frozen=True, eq=False)
class FitCheck:
    """The data beside the N that the estimate implies, at the data's own points or bins.

    Attributes:
        observed, expected: Densities, scaled to integrate to 1 over the fitted sizes.
        residuals: Their difference, in standard deviations of the noise.
        misfit: The share of cells that the fit misplaces, beyond what noise explains.
        dispersion: The variance of counts over Poisson's; None unless cells were counted.
    """

    x: Array
    observed: Array
    expected: Array
    residuals: Array
    misfit: float
    dispersion: float | None


@dataclass(frozen=True, eq=False)
class Estimate:
    """A division rate recovered from data.

    Attributes:
        N: Integrates to 1 over x. The fitted curve for Tikhonov, the data for the paper's methods.
        B: NaN where the data cannot support a value, as is its 95% band. BN is finite everywhere.
        alpha: A length, in the unit of x; 0 for a method that has none.
        alpha_rule: How alpha was chosen, or "given".
        malthus: The growth rate λ of the population; 0 for a lineage.
        trusted_range: The first and last size at which B has a value.
    """

    method: str
    model: Model
    x: Array
    N: Array
    BN: Array
    B: Array
    alpha: float
    alpha_rule: str
    malthus: float
    division_size: SizeDistribution
    birth_size: SizeDistribution
    trusted_range: tuple[float, float]
    warnings: tuple[Notice, ...]
    B_low: Array | None = None
    B_high: Array | None = None
    BN_low: Array | None = None
    BN_high: Array | None = None
    fit_check: FitCheck | None = None


@dataclass(frozen=True, eq=False)
class Sweep:
    """One row of BN, and one λ, for each alpha."""

    method: str
    x: Array
    alphas: Array
    BN: Array
    malthus: Array


@dataclass(frozen=True, eq=False)
class Criterion:
    """The curve by which α is chosen. Values are positive, and lower is better."""

    alphas: Array
    values: Array
