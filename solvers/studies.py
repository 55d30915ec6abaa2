"""How the least error and the best α change with the noise, or with the number of cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.checks import Array
from solvers.experiment import Experiment
from solvers.inverse.api import sweep
from solvers.inverse.methods import METHODS, PAPER_METHODS
from solvers.model import Model
from solvers.rates import Rate

DEFAULT_LEVELS = {"noise": np.geomspace(1e-3, 0.1, 7), "cells": np.geomspace(300, 300_000, 7)}


class Cancelled(Exception):
    """A `progress` callback raises this to stop a study."""


@dataclass(frozen=True, eq=False)
class Convergence:
    """One method's true errors, indexed by level, seed and α."""

    method: str
    known_malthus: bool
    levels: Array
    alphas: Array
    errors: Array

    @property
    def least_error(self) -> Array:
        """By level and seed."""
        return self.errors.min(axis=2)

    @property
    def best_alpha(self) -> Array:
        """By level and seed."""
        return self.alphas[self.errors.argmin(axis=2)]

    def slope(self, values: Array) -> float:
        """The log-log slope of values by level and seed, such as `least_error`."""
        return float(np.polyfit(np.log(self.levels), np.log(values).mean(axis=1), 1)[0])


def convergence_study(
    rate: Rate,
    methods: Sequence[str] = PAPER_METHODS,
    *,
    against: str = "noise",
    levels: ArrayLike | None = None,
    seeds: int = 5,
    model: Model | None = None,
    points: int = 400,
    alphas: ArrayLike | None = None,
    known_malthus: bool = False,
    progress: Callable[[float], None] = lambda done: None,
) -> list[Convergence]:
    """Sweep α for every method, level and seed, on [0, 4].

    Args:
        against: "noise" makes `levels` values of ε; "cells", numbers of cells.
        known_malthus: Also run each method that can with the true λ₀, on the same data.
        progress: Called with the share done after each sweep. It may raise `Cancelled`.
    """
    checks.one_of("against", against, DEFAULT_LEVELS)
    levels = DEFAULT_LEVELS[against] if levels is None else levels
    levels = checks.increasing("levels", levels, at_least=2)
    checks.positive("levels[0]", levels[0])
    alphas = checks.vector("alphas", np.geomspace(1e-3, 1, 31) if alphas is None else alphas)
    for method in methods:
        checks.one_of("method", method, METHODS)
    experiment = Experiment.of(rate, model, points=points)
    malthus = experiment.state.malthus / experiment.state.time_scale
    runs = [
        (method, known)
        for method, known in product(methods, (False, True))
        if not known or (known_malthus and METHODS[method].takes_malthus)
    ]
    shape = (levels.size, checks.integer("seeds", seeds, 1, 1000), len(runs))
    errors = np.empty((*shape, alphas.size))
    for count, (i, seed, j) in enumerate(np.ndindex(shape), start=1):
        if j == 0:
            data = experiment.measure(against, float(levels[i]), seed)
        method, known = runs[j]
        path = sweep(data, method, alphas, model, malthus=malthus if known else None)
        errors[i, seed, j] = experiment.error(path)
        progress(count / np.prod(shape).item())
    return [Convergence(*run, levels, alphas, errors[:, :, j]) for j, run in enumerate(runs)]
