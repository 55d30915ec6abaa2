"""Whether the data can be fitted, and whether they were."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from solvers import screening
from solvers.checks import Array
from solvers.data import Data, Histogram
from solvers.inverse.tikhonov.fitting import Fit, Fitter
from solvers.inverse.tikhonov.forward import Point
from solvers.inverse.tikhonov.likelihood import Likelihood, local_deviation
from solvers.notice import Notice
from solvers.results import FitCheck
from solvers.size_distribution import SizeDistribution

POOR_FIT = 0.05
_GROUPS = 20  # of bins, each with as many cells: few enough for noise to average out
_NOISE_ALLOWED = 1.5  # standard deviations in each group
_FEWEST_CELLS, _FEWEST_BINS = 10, 3
# Cells divide at about 1.4 times their median size; far from that, a unit or a file is wrong.
_TRACKED_SIZES = (0.8, 2.5)
# Cells that double, and all at one size, have quartiles in a ratio of 1.4.
_NARROWEST_QUARTILES = 1.3
_BELOW_CELLS = 0.55  # of their median size
_MERE_FLANK = 1.2  # times as many particles well below the cells as among them, by log size
_NOTABLY_LARGER = 1.05  # less is within the usual interval


def require_enough(data: Data, tracked: Histogram | None, scale: float) -> None:
    _require_filled(data, "the data")
    if tracked is None:
        return
    _require_filled(tracked, "the tracked divisions")
    median = screening.median_size(tracked)
    if not _TRACKED_SIZES[0] < median / scale < _TRACKED_SIZES[1]:
        raise ValueError(
            f"The tracked cells divide at about {median:.3g}, which cannot be so for cells of "
            f"median size {scale:.3g}. Check that both are of one culture, and in one unit."
        )


def _require_filled(data: Data, name: str) -> None:
    if data.cells is not None and data.cells < _FEWEST_CELLS:
        raise ValueError(
            f"A fit needs at least {_FEWEST_CELLS} cells, and {name} hold {data.cells}."
        )
    occupied = np.count_nonzero((data.counts if isinstance(data, Histogram) else data.N) > 0)
    if occupied < _FEWEST_BINS:
        raise ValueError(
            f"The cells of {name} fill only {occupied} of the bins; a fit needs at least "
            f"{_FEWEST_BINS}. Check the column, or use finer bins."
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


def fit_check(fitter: Fitter, point: Point, scale: float) -> FitCheck:
    likelihood, mean, real = fitter.observations.snapshot, point.means[0], fitter.forward.real
    observed, x = likelihood.observed, likelihood.x * scale
    to_density = 1 / likelihood.widths
    to_density /= np.trapezoid(np.abs(observed) * to_density, x)
    judged = _among_cells(likelihood, point) if real else slice(None)
    return FitCheck(
        x=x,
        observed=observed * to_density,
        expected=mean * to_density,
        residuals=(observed - mean) / likelihood.deviation(mean),
        misfit=_misfit(likelihood, mean, judged),
        dispersion=likelihood.dispersion,
        debris=point.particles.debris * to_density if real else None,
        clumps=point.particles.clumps * to_density if real else None,
    )


def warnings(fitter: Fitter, fit: Fit, check: FitCheck) -> tuple[Notice, ...]:
    """Each says what is wrong, and the one thing to try."""
    found, tracked = [], fitter.observations.tracked
    if check.misfit > POOR_FIT:
        message = (
            f"No division rate explains these data: the fit misplaces {check.misfit:.0%} of the "
            f"cells. {_advice(fitter, fit.point)}"
        )
        found.append(Notice("poor-fit", message))
    elif _lost_in_debris(fitter, fit.point):
        message = (
            "No cells stand out from the debris: the particles only get rarer as they get larger. "
            "Check that this is not a blank, and measure a denser culture."
        )
        found.append(Notice("poor-fit", message))
    elif tracked is not None and _misfit(tracked, fit.point.means[1], slice(None)) > 2 * POOR_FIT:
        # Twice as lenient: a movie loses long cycles at its ends, and a few of them are mislinked.
        message = (
            "No growth law explains both the snapshot and the tracked divisions. Check that they "
            "are of the same cells."
        )
        found.append(Notice("poor-fit", message))
    if not fit.converged:
        message = f"The fit did not converge. {_advice(fitter, fit.point)}"
        found.append(Notice("no-convergence", message))
    return tuple(found)


def other_reading(other_median: float | None) -> tuple[Notice, ...]:
    """The bands know only the reading that was kept, so the other one has to be told."""
    if other_median is None or other_median < _NOTABLY_LARGER:
        return ()
    message = (
        "The large particles were read as clumps, but cells that divide late would fit about as "
        f"well, with a median at division {other_median - 1:.0%} larger. Look at the sample under "
        "a microscope."
    )
    return (Notice("clumps-or-cells", message),)


def _advice(fitter: Fitter, point: Point) -> str:
    likelihood = fitter.observations.snapshot
    judged = _among_cells(likelihood, point)
    below = np.maximum(likelihood.observed[judged], 0).cumsum()
    q25, q75 = np.interp([0.25 * below[-1], 0.75 * below[-1]], below, likelihood.x[judged])
    if q75 < _NARROWEST_QUARTILES * q25:
        return (
            "The sizes span less than a doubling, as those of beads, diameters or a synchronised "
            "culture do. Check that they are volumes, or lengths of rods, from steady growth."
        )
    if fitter.forward.real:
        return "Check that this is one kind of cell, in a culture that was growing steadily."
    return "Name the organism, so that debris, clumps and the growth law are fitted too."


def _lost_in_debris(fitter: Fitter, point: Point) -> bool:
    """Whether what was fitted as cells is only the flank of the debris."""
    if not point.particles.debris.any():
        return False
    likelihood = fitter.observations.snapshot
    per_log_size = point.means[0] / likelihood.widths * likelihood.x
    median = SizeDistribution.from_density(point.mesh.x, point.N).median
    sizes = [_BELOW_CELLS * median, median]
    below, among = np.interp(sizes, likelihood.x, per_log_size, left=0)
    return bool(below > _MERE_FLANK * among)


def _among_cells(likelihood: Likelihood, point: Point) -> slice:
    """The observations from the smallest cells upward. Debris below them says nothing of B."""
    below = point.particles.cells.cumsum()
    first = np.searchsorted(below, 0.005 * below[-1])
    # A fit that has put its cells beyond the main hump is judged on the hump too.
    return slice(min(first, np.searchsorted(likelihood.x, 0.5), below.size - 1), None)


def _misfit(likelihood: Likelihood, mean: Array, judged: slice) -> float:
    """The total variation distance over groups of bins, less what noise alone would give.

    The fitted noise level swells to cover a bad fit, so the local one is used here.
    """
    observed, deviation = likelihood.observed[judged], likelihood.deviation(mean)[judged]
    residual, weight = observed - mean[judged], np.abs(observed) + mean[judged]
    roughness = min(local_deviation((residual / deviation)[weight > 0.05 * weight.max()]), 1.0)
    if likelihood.dispersion is not None:
        # Counts are at least as rough as Poisson's; a spike must not pass for far rougher.
        poisson = min(likelihood.dispersion**-0.5, 1.0)
        roughness = min(max(roughness, poisson), 3 * poisson)
    group = ((weight.cumsum() - weight / 2) / weight.sum() * _GROUPS).astype(int)
    noise = roughness * np.sqrt(np.bincount(group, deviation**2))
    misplaced = np.maximum(np.abs(np.bincount(group, residual)) - _NOISE_ALLOWED * noise, 0).sum()
    return float(min(misplaced / (2 * np.abs(observed).sum() + 1e-300), 1))
