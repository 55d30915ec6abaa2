"""Gain over the paper's methods, coverage of the bands, and real tracked cells."""

import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import solvers
from tests.benchmarks import suite
from tests.benchmarks.reporting import ms, seconds, table
from tests.reference import tracked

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


def _real_data(folder):
    rows = []
    for name, source in (("Colony", tracked.colony), ("Mother machine", tracked.mother_machine)):
        sizes, model, divisions = source(folder)
        quartiles = ", ".join(f"{q:.3f}" for q in np.quantile(divisions, [0.25, 0.5, 0.75]))
        errors = tracked.quartile_errors(sizes, model, divisions)
        rows.append((name, quartiles, *(f"{error:+.1%}" for error in errors)))
    table(("Snapshot", "Tracked quartiles", "Lower", "Median", "Upper"), rows)
    data = solvers.Histogram.from_cells(tracked.colony(folder)[0])
    median = solvers.estimate(
        data, "mixed", model=solvers.Model("exponential")
    ).division_size.median
    print(f"Colony, mixed method: median {median:.3f}, {median / 1.433 - 1:+.1%}.\n")


def _timing():
    experiment = solvers.Experiment.of(solvers.profile("sigmoid"))
    rows = []
    for name, data in (
        ("1,000 cells", experiment.counted_cells(1000)),
        ("1,000,000 cells", experiment.counted_cells(1_000_000)),
        ("curve of 401 points", experiment.noisy_curve(0.05)),
    ):
        ready = solvers.prepare(data)
        fit, moved = seconds(lambda d=data: solvers.estimate(d), lambda r=ready: r.at(0.05))
        rows.append((name, ms(fit), ms(moved)))
    table(("Data", "Automatic fit with bands", "Another α"), rows)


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
    _timing()
    if folder := os.environ.get("DIVRATE_REAL_DATA"):
        _real_data(Path(folder))
