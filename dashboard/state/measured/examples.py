"""Simulated files to try. They are made on demand, and read like any upload."""

from collections.abc import Callable

import numpy as np

import solvers
from solvers import Experiment, Model

_BACTERIA = Model("exponential", split_cv=0.05)


def _cells(cells: int, position: float, seed: int) -> np.ndarray:
    rate = solvers.profile("sigmoid", height=12, position=position, width=0.12)
    state = solvers.steady_state(lambda x: x * np.asarray(rate(x)) / position, _BACTERIA)
    return solvers.sample_cells(state, cells, seed)


def _single_cells() -> list[str]:
    return ["volume (µm³)", *(f"{size:.4f}" for size in _cells(20_000, 1.9, seed=1))]


def _histogram_with_debris() -> list[str]:
    debris = 0.1 + np.random.default_rng(2).exponential(0.1, 6000)
    counts, edges = np.histogram(np.append(_cells(50_000, 1.9, seed=2), debris), 130, (0.1, 4))
    rows = zip(edges, edges[1:], counts, strict=False)
    return ["lower (fL),upper (fL),count", *(f"{a:.2f},{b:.2f},{n}" for a, b, n in rows)]


def _curve() -> list[str]:
    experiment = Experiment.of(solvers.profile("jump"))
    rows = zip(experiment.x, experiment.noisy_curve(0.02, seed=3).N, experiment.B, strict=True)
    return ["x,N,B", *(f"{x:.2f},{N:.5f},{B:.4f}" for x, N, B in rows)]


def _two_conditions() -> list[str]:
    samples = {"poor medium": _cells(8000, 1.6, seed=4), "rich medium": _cells(8000, 2.1, seed=5)}
    rows = (f"{name},{size:.4f}" for name, sizes in samples.items() for size in sizes)
    return ["condition,volume (µm³)", *rows]


# Each with the model that it was simulated under.
EXAMPLES: dict[str, tuple[Callable[[], list[str]], Model]] = {
    "Cells": (_single_cells, _BACTERIA),
    "Histogram": (_histogram_with_debris, _BACTERIA),
    "Curve": (_curve, Model()),
    "Two media": (_two_conditions, _BACTERIA),
}


def example_file(label: str) -> tuple[str, bytes, Model]:
    lines, model = EXAMPLES[label]
    return (
        f"simulated-{label.lower().replace(' ', '-')}.csv",
        "\n".join([*lines(), ""]).encode(),
        model,
    )
