"""The figures that Doumic, Perthame and Zubelli report, beside ours."""

import numpy as np

import solvers
from solvers.inverse.methods import PAPER_METHODS
from solvers.profiles import PAPER_PROFILES, constant
from tests.benchmarks.reporting import table

_ALPHAS = np.geomspace(1e-3, 1, 61)
_REPORTED = {
    "brute-force": "1.3e-2",
    "filter": "1.3e-2 at 0.01",
    "quasi-reversibility": "6.9e-3 at 0.01",
    "mixed": "6.5e-3 at 0.01",
}


def _direct(scheme, length):
    state = solvers.steady_state(constant, length=length, scheme=scheme)
    return f"{solvers.direct_error(state.N, solvers.constant_rate_density(state.x)):.1e}"


def _noiseless(method, scheme):
    errors = []
    for name in PAPER_PROFILES:
        state = solvers.steady_state(solvers.profile(name), points=2000, scheme=scheme)
        data = solvers.Density(state.x[:1001], state.N[:1001])
        errors.append(
            solvers.delta(solvers.sweep(data, method, _ALPHAS).BN, state.B[:1001], data.density)
        )
    mean = np.mean(errors, axis=0)
    return f"{mean.min():.1e}" + f" at {_ALPHAS[mean.argmin()]:.2g}" * (method != "brute-force")


def _slopes(method):
    runs = [
        solvers.convergence_study(solvers.profile(n), [method], known_malthus=True)
        for n in PAPER_PROFILES
    ]
    slopes = [
        [own.slope(own.least_error), known.slope(known.least_error), own.slope(own.best_alpha)]
        for own, known in runs
    ]
    return [f"{value:.2f}" for value in np.mean(slopes, axis=0)]


def _automatic(method, epsilon):
    ratios = []
    for name in PAPER_PROFILES:
        experiment = solvers.Experiment.of(solvers.profile(name))
        for seed in range(10):
            data = experiment.noisy_curve(epsilon, seed)
            best = experiment.paper_error(solvers.sweep(data, method, _ALPHAS), data).min()
            ratios.append(experiment.paper_error(solvers.estimate(data, method), data) / best)
    return f"{np.median(ratios):.2f}"


def run():
    table(
        ("δᴰ, B = 1, 800 points", "Paper", "Upwind", "Default solver"),
        [(f"on [0, {n}]", "7.7e-3", _direct("upwind", n), _direct("eigen", n)) for n in (4, 8)],
    )
    table(
        ("Least δ at ε = 0, and its α", "Paper", "Upwind data", "Accurate data"),
        [
            (m, paper, _noiseless(m, "upwind"), _noiseless(m, "eigen"))
            for m, paper in _REPORTED.items()
        ],
    )
    table(
        ("Slope against ε", "Paper", "Least error", "The same, true λ₀", "Best α"),
        [(method, "0.5", *_slopes(method)) for method in PAPER_METHODS],
    )
    levels = (0.01, 0.05, 0.1)
    table(
        ("Median δ at the automatic α, over the least δ", *(f"ε = {e}" for e in levels)),
        [(method, *(_automatic(method, e) for e in levels)) for method in PAPER_METHODS],
    )
