"""Tikhonov's automatic fit with its bands, and its curve against α, beside the last release's."""

from tests.benchmarks import release
from tests.benchmarks.reporting import at_most, faster, table

_REPEATS = 11
_SETUP = """
import itertools, solvers
from solvers import Histogram, Model

seeds = itertools.count()
bump, sigmoid = (solvers.Experiment.of(solvers.profile(name)) for name in ("bump", "sigmoid"))
exponential = Model("exponential", split_cv=0.08)
rods = solvers.steady_state(lambda x: 4 * (x / 2) ** 8, exponential, 5, 2000)

def cells(state, count):
    return Histogram.from_cells(solvers.sample_cells(state, count, next(seeds)))
"""
# Each round has a new seed, the same on both sides.
_DATA = {
    "a noisy curve of the bump": "data = bump.noisy_curve(0.02, next(seeds))",
    "a noisy curve of the sigmoid": "data = sigmoid.noisy_curve(0.05, next(seeds))",
    "10,000 cells": "data = cells(bump.state, 10_000)",
}
_FIT = "inversion = solvers.prepare(data); inversion.at()"
_CURVE = "inversion.sweep(inversion.cheap_alphas())"


def _papers_model(sides, name):
    def measure(python):
        python(_DATA[name])
        return python(_FIT), python(_CURVE)

    fit, curve = release.in_turns(measure, sides, _REPEATS).T
    return [
        faster(f"Automatic Tikhonov fit with bands, {name}", *fit, 3),
        faster("Its curve against α", *curve, 3),
    ]


def _organism(ours, theirs):
    def measure(side):
        python, fit = side
        python("data = cells(rods, 10_000)")
        return python(fit)

    sides = (ours, "solvers.estimate(data, organism='bacteria')"), (theirs, _FIT)
    times = release.in_turns(measure, sides, _REPEATS)
    return at_most("The fit with an organism, beside the release's plain one", *times, 1)


def run():
    with release.interpreters() as sides:
        for python in sides:
            python(_SETUP)
        rows = [row for name in _DATA for row in _papers_model(sides, name)]
        table(release.HEADER, [*rows, _organism(*sides)])
