"""Whether the data can be fitted, and whether they were."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from solvers.checks import Array
from solvers.data import Data, Histogram
from solvers.inverse.tikhonov.fitting import Fit
from solvers.inverse.tikhonov.likelihood import Likelihood, local_deviation
from solvers.notice import Notice
from solvers.results import FitCheck

POOR_FIT = 0.05
_GROUPS = 20


def require_enough(data: Data) -> None:
    values = data.counts if isinstance(data, Histogram) else data.N
    if data.cells is not None and data.cells < 10:
        raise ValueError(f"A fit needs at least 10 cells, and the data hold {data.cells}.")
    if (occupied := np.count_nonzero(values > 0)) < 3:
        raise ValueError(
            f"The cells fill only {occupied} of the bins; a fit needs at least 3. "
            "Check the column, or use finer bins."
        )


@contextmanager
def refusing_breakdown() -> Iterator[None]:
    """Data that no steady state comes near can overflow the fit; say so, and give no numbers."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            yield
    except (FloatingPointError, np.linalg.LinAlgError) as error:
        raise ValueError(
            "The fit broke down: these sizes are nothing like those of a steadily growing "
            "culture. Check the column, the kind of data and the size gate."
        ) from error


def fit_check(likelihood: Likelihood, mean: Array, scale: float) -> FitCheck:
    observed, x = likelihood.observed, likelihood.x * scale
    deviation = likelihood.deviation(mean)
    to_density = 1 / likelihood.widths
    to_density /= np.trapezoid(np.abs(observed) * to_density, x)
    return FitCheck(
        x=x,
        observed=observed * to_density,
        expected=mean * to_density,
        residuals=(observed - mean) / deviation,
        misfit=_misfit(likelihood, mean),
        dispersion=likelihood.dispersion,
    )


def warnings(fit: Fit, check: FitCheck) -> tuple[Notice, ...]:
    found = []
    if check.misfit > POOR_FIT:
        message = (
            f"No division rate explains these data: the fit misplaces {check.misfit:.0%} of the "
            "cells. Check that the culture grows steadily and is not synchronised, that the sizes "
            "are not diameters or beads, and the growth law, the split and the gate."
        )
        found.append(Notice("poor-fit", message))
    if not fit.converged:
        message = "The fit did not converge. Gate out debris and clumps, or raise α."
        found.append(Notice("no-convergence", message))
    return tuple(found)


def _misfit(likelihood: Likelihood, mean: Array) -> float:
    """The total variation distance over groups of bins, less what noise alone would give.

    The fitted noise level swells to cover a bad fit, so the local one is used here.
    """
    residual = likelihood.observed - mean
    deviation = likelihood.deviation(mean)
    weight = np.abs(likelihood.observed) + mean
    roughness = min(local_deviation((residual / deviation)[weight > 0.05 * weight.max()]), 1.0)
    if likelihood.dispersion is not None:
        # Counts are at least as rough as Poisson's; a spike must not pass for far rougher.
        poisson = min(likelihood.dispersion**-0.5, 1.0)
        roughness = min(max(roughness, poisson), 3 * poisson)
    group = ((weight.cumsum() - weight / 2) / weight.sum() * _GROUPS).astype(int)
    noise = roughness * np.sqrt(np.bincount(group, deviation**2))
    return float(np.maximum(np.abs(np.bincount(group, residual)) - 1.5 * noise, 0).sum() / 2)
