"""The solvers against plain loops, time marching, and themselves on a finer grid."""

import tracemalloc
from functools import partial

import numpy as np

import solvers
from solvers.inverse.methods import PAPER_METHODS
from solvers.profiles import PAPER_PROFILES, bump
from tests.benchmarks.reporting import RATIO_HEADER, beside, megabytes, seconds, table
from tests.reference.loops import SCHEMES

LOOPS = "The paper's loops"
_ALPHAS = np.geomspace(1e-3, 1, 40)


def _error_curves(experiment, data):
    return [experiment.paper_error(solvers.sweep(data, m, _ALPHAS), data) for m in PAPER_METHODS]


def error_curves_by_loops(experiment, data):
    x, N = data.x.tolist(), data.density.tolist()
    rows = [
        [SCHEMES[method](x, N, alpha) for alpha in _ALPHAS.tolist()] for method in PAPER_METHODS
    ]
    return solvers.delta(np.array(rows), experiment.B, data.density)


def _steady_states(scheme):
    for name in PAPER_PROFILES:
        solvers.steady_state(solvers.profile(name), scheme=scheme)


def _peak_memory(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _scaling(work, fine, usual):
    memory = _peak_memory(fine), _peak_memory(usual)
    return [
        beside(f"Ten times the grid, {work}", "The usual grid", seconds(fine, usual)),
        beside("Its memory", "The usual grid", memory, megabytes),
    ]


def run():
    usual, fine = (
        (e, e.noisy_curve(0.02))
        for e in (solvers.Experiment.of(bump, points=n) for n in (1000, 10_000))
    )
    np.testing.assert_allclose(_error_curves(*usual), error_curves_by_loops(*usual))
    curves = seconds(partial(_error_curves, *usual), partial(error_curves_by_loops, *usual))
    steady = seconds(partial(_steady_states, "eigen"), partial(_steady_states, "upwind")) / 3
    direct = (partial(solvers.steady_state, bump, points=n) for n in (8000, 800))
    table(
        RATIO_HEADER,
        [
            beside("Error against α of the paper's methods", LOOPS, curves),
            beside("Steady state, 800 points", "The paper's time marching", steady),
            *_scaling(
                "paper methods", partial(_error_curves, *fine), partial(_error_curves, *usual)
            ),
            *_scaling("direct solver", *direct),
        ],
    )
