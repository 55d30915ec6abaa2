"""The rates on which the estimator is judged, and its gain over the paper's methods."""

import numpy as np

import solvers
from solvers import profiles
from solvers.inverse.methods import PAPER_METHODS

# The estimator's prior was chosen on these.
TUNING = {
    "jump": profiles.jump,
    "bump": profiles.bump,
    "step 1 to 5": profiles.step,
    "power 2": profiles.power_law,
    "sigmoid": profiles.sigmoid,
    "rise and fall": lambda x: 1.2 * np.minimum(x, 1) ** 2 + 4 * np.exp(-4 * (x - 1.6) ** 2),
    "step 0 to 3": lambda x: np.where(x < 1.23, 0.0, 3.0),
}
# The prior was not chosen for its gain on these.
HELD_OUT = {
    "two steps": lambda x: 0.3 + 1.2 * (x > 0.937) + 2.5 * (x > 1.814),
    "fall": lambda x: 1 + 2 / (1 + np.exp(6 * (x - 1.1))),
    "affine": lambda x: 0.5 + x,
    "exponential": lambda x: 0.15 * np.exp(1.8 * x),
    "saturating": lambda x: 4 * x**4 / (1.2**4 + x**4),
    "two bumps": lambda x: 1 + 1.5 * np.exp(-20 * (x - 1) ** 2) + 2 * np.exp(-10 * (x - 2) ** 2),
    "wave": lambda x: 1.8 + np.sin(3 * x),
}
NOISE_LEVELS = (0.01, 0.05, 0.1)
CELL_COUNTS = (1_000, 10_000, 50_000)
_ALPHAS = np.geomspace(1e-3, 1, 40)
_BIN_COUNTS = (20, 32, 50, 80, 125, 200, 400)


def best_of_paper(experiment, candidates):
    """The least error of the paper's three methods over α and the data given, knowing the truth."""
    return min(
        experiment.error(solvers.sweep(data, method, _ALPHAS)).min()
        for data in candidates
        for method in PAPER_METHODS
    )


def measure(experiment, level, seed):
    """Data for the estimator, and the error to beat. A level above 1 is a number of cells."""
    if level < 1:
        data = experiment.noisy_curve(level, seed)
        return data, best_of_paper(experiment, [data])
    sizes = solvers.sample_cells(experiment.state, level, seed)
    curves = []
    for bins in _BIN_COUNTS:
        counts, edges = np.histogram(sizes, bins, (0, 4))
        N = np.interp(experiment.x, np.append(0, edges[1:] - 2 / bins), np.append(0, counts))
        curves.append(solvers.Density(experiment.x, N))
    return solvers.Histogram.from_cells(sizes), best_of_paper(experiment, curves)


def coverage(fit, rate):
    """The share of the trusted range where the band holds the true B."""
    trusted = np.isfinite(fit.B)
    B = rate(fit.x[trusted])
    return np.mean((fit.B_low[trusted] <= B) & (fit.B_high[trusted] >= B))
