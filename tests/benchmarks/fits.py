"""Tikhonov's automatic fit with its bands, beside a search for α by the paper's loops."""

import time

import numpy as np

import solvers
from solvers import Histogram, Model
from tests.benchmarks.numerics import LOOPS, error_curves_by_loops
from tests.benchmarks.reporting import RATIO_HEADER, beside, table

_REPEATS = 11


def _timed(call, *arguments, **options):
    start = time.perf_counter()
    call(*arguments, **options)
    return time.perf_counter() - start


def _fit_and_curve(data):
    start = time.perf_counter()
    inversion = solvers.prepare(data)
    inversion.at()
    fitted = time.perf_counter()
    inversion.sweep(inversion.cheap_alphas())
    return fitted - start, time.perf_counter() - fitted


def run():
    bump, sigmoid = (solvers.Experiment.of(solvers.profile(name)) for name in ("bump", "sigmoid"))
    exponential = Model("exponential", split_cv=0.08)
    rods = solvers.steady_state(lambda x: 4 * (x / 2) ** 8, exponential, 5, 2000)

    def cells(state, seed):
        return Histogram.from_cells(solvers.sample_cells(state, 10_000, seed))

    def one_round(seed):
        curve = bump.noisy_curve(0.02, seed)
        return (
            *_fit_and_curve(curve),
            *_fit_and_curve(sigmoid.noisy_curve(0.05, seed)),
            *_fit_and_curve(cells(bump.state, seed)),
            _timed(solvers.estimate, cells(rods, seed), organism="bacteria"),
            _timed(error_curves_by_loops, bump, curve),
        )

    rounds = [one_round(seed) for seed in range(_REPEATS + 1)]
    *times, loops = np.median(rounds[1:], axis=0)  # the first warms up
    works = [
        work
        for data in ("a noisy curve of the bump", "a noisy curve of the sigmoid", "10,000 cells")
        for work in (f"Tikhonov fit with bands, {data}", "Its curve against α")
    ]
    works.append("Fit with an organism, 10,000 cells")
    pairs = zip(works, times, strict=True)
    table(RATIO_HEADER, [beside(work, LOOPS, (taken, loops)) for work, taken in pairs])
