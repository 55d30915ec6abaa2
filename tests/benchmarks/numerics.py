"""The solvers against plain loops, time marching, and themselves on a finer grid."""

import tracemalloc
from functools import partial

import numpy as np

import solvers
from solvers.inverse.methods import PAPER_METHODS
from solvers.profiles import PAPER_PROFILES, bump
from tests.benchmarks.reporting import RATIO_HEADER, at_most, faster, seconds, table
from tests.reference.loops import SCHEMES

_ALPHAS = np.geomspace(1e-3, 1, 40)


def _error_curves(experiment, data):
    return [experiment.paper_error(solvers.sweep(data, m, _ALPHAS), data) for m in PAPER_METHODS]


def _error_curves_by_loops(experiment, data):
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
    in_megabytes = (f"{size / 1e6:.2f} MB" for size in memory)
    return [
        at_most(f"Ten times the grid, {work}: time", *seconds(fine, usual), 15),
        ("The same: memory", *in_megabytes, *at_most("", *memory, 15)[3:]),
    ]


def run():
    usual, fine = (
        (e, e.noisy_curve(0.02))
        for e in (solvers.Experiment.of(bump, points=n) for n in (1000, 10_000))
    )
    np.testing.assert_allclose(_error_curves(*usual), _error_curves_by_loops(*usual))
    curves = seconds(partial(_error_curves, *usual), partial(_error_curves_by_loops, *usual))
    steady = seconds(partial(_steady_states, "eigen"), partial(_steady_states, "upwind")) / 3
    direct = (partial(solvers.steady_state, bump, points=n) for n in (8000, 800))
    table(
        RATIO_HEADER,
        [
            faster("Error against α: 3 methods × 40 values × 1,001 points", *curves, 15),
            faster("Steady state, 800 points", *steady, 20),
            *_scaling(
                "paper methods", partial(_error_curves, *fine), partial(_error_curves, *usual)
            ),
            *_scaling("direct solver", *direct),
        ],
    )
