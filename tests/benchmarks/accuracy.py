"""Gain over the paper's methods, and coverage of the bands, on the paper's model."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

import solvers
from tests.benchmarks import suite
from tests.benchmarks.reporting import table

_RATES = suite.TUNING | suite.HELD_OUT
_LEVELS = suite.NOISE_LEVELS + suite.CELL_COUNTS
_SEEDS = 10
_FIRST_SEED = 10_000  # far from those used in tuning


def _trials(index):
    """By level and seed: gain, coverage of B, and whether the median's interval holds the truth."""
    rate = list(_RATES.values())[index]
    experiment = solvers.Experiment.of(rate)
    median = experiment.state.division_size.median
    found = np.empty((len(_LEVELS), _SEEDS, 3))
    for count, (i, j) in enumerate(np.ndindex(found.shape[:2])):
        data, to_beat = suite.measure(experiment, _LEVELS[i], _FIRST_SEED + 100 * index + count)
        fit = solvers.estimate(data)
        low, high = fit.division_size.intervals["median"]
        found[i, j] = (
            to_beat / experiment.error(fit),
            suite.coverage(fit, rate),
            low <= median <= high,
        )
    return found


def _row(name, trials):
    """`trials` is by rate, level, seed and measure."""
    gains = np.log(trials[..., 0]).mean(axis=(0, 2))
    means = np.exp([*gains, gains[:3].mean(), gains[3:].mean()])
    return (
        name,
        *(f"{gain:.2f}" if gain < 10 else f"{gain:.0f}" for gain in means),
        f"{trials[..., 1].mean():.0%}",
    )


def run():
    with ProcessPoolExecutor() as pool:
        trials = np.array(list(pool.map(_trials, range(len(_RATES)))))
    tuned = len(suite.TUNING)
    rows = [
        _row(name + " (held out)" * (i >= tuned), trials[i : i + 1])
        for i, name in enumerate(_RATES)
    ]
    rows += [_row("**Held out**", trials[tuned:]), _row("**All**", trials)]
    levels = [f"ε {e}" for e in suite.NOISE_LEVELS] + [f"n {n:,}" for n in suite.CELL_COUNTS]
    table(("Rate", *levels, "Curves", "Cells", "Coverage"), rows)
    print(
        f"Over {trials[..., 0].size} samples the band of B covers {trials[..., 1].mean():.1%} "
        f"(curves {trials[:, :3, :, 1].mean():.1%}, cells {trials[:, 3:, :, 1].mean():.1%}), and "
        f"the interval of the median size at division {trials[..., 2].mean():.1%}.\n"
    )
