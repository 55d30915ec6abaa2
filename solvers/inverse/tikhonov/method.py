"""The Tikhonov method: one automatic fit, and from it the fits at other values of α."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from solvers.checks import Array
from solvers.data import Density, Histogram
from solvers.inverse.inversion import ALPHA_RANGE, Inversion, Problem
from solvers.inverse.tikhonov import diagnostics, fitting
from solvers.inverse.tikhonov.counts import Counts
from solvers.inverse.tikhonov.curve import Curve
from solvers.inverse.tikhonov.fitting import Fit
from solvers.inverse.tikhonov.likelihood import Likelihood
from solvers.inverse.tikhonov.solution import Solution
from solvers.notice import Notice
from solvers.results import Criterion, Estimate, Sweep

EQUATION = (
    r"\min_{B \ge 0}\ \mathrm{misfit}(N[B],\, N_{\mathrm{data}})"
    r" + \alpha^3\, \mathrm{roughness}(\log B)"
)

_ORDER = 3
_RUNG = 10 ** (1 / 3)  # between the values of α at which fits are kept
# The prior was itself learned from the data, and bands that took it as known would be too narrow.
_BAND_LOOSENESS = 2.0
_RUNGS = 6  # on each side of the automatic α; beyond them the fit no longer changes


class TikhonovInversion(Inversion):
    rule = "weighted by marginal likelihood"

    def __init__(self, method: str, problem: Problem) -> None:
        super().__init__(method, problem)
        diagnostics.require_enough(self.data)
        start = self._unfitted_likelihood()
        with diagnostics.refusing_breakdown():
            self._forward, self._likelihood, self._prior, best = fitting.learn(start, self.model)
        self._fits = {0: best}
        self._x = self._output_grid(best)

    @cached_property
    def automatic_alpha(self) -> float:
        """The length over which the fit resolves N, which is what α is to the paper's methods."""
        freedom = self._fits[0].freedom()
        low, high = self._informative
        return float(np.clip((high - low) / (np.pi * freedom), *ALPHA_RANGE)) * self.scale

    @cached_property
    def criterion(self) -> Criterion:
        alphas = self.cheap_alphas()
        surprise = np.array([self._fit(alpha).surprise() for alpha in alphas])
        return Criterion(alphas, 1 + surprise - surprise.min())

    def cheap_alphas(self) -> Array:
        alphas = self.automatic_alpha * _RUNG ** np.arange(-_RUNGS, _RUNGS + 1)
        low, high = np.multiply(ALPHA_RANGE, self.scale)
        return alphas[(alphas >= low) & (alphas <= high)]

    @diagnostics.refusing_breakdown()
    def _estimate(self, alpha: float, rule: str, warnings: tuple[Notice, ...]) -> Estimate:
        fit = self._fit(alpha)
        check = diagnostics.fit_check(self._likelihood, fit.point.mean, self.scale)
        low, high = (self.scale * size for size in self._informative)
        posterior = fit.posterior(self._covariance(self._place(alpha), _BAND_LOOSENESS))
        result = self._solution(fit).estimate(self.method, alpha, rule, (low, high), posterior)
        warnings += diagnostics.warnings(fit, check)
        return replace(result, fit_check=check, warnings=warnings)

    def _sweep(self, alphas: Array) -> Sweep:
        solutions = [self._solution(self._fit(alpha)) for alpha in alphas]
        BN, malthus = np.array([s.BN for s in solutions]), np.array([s.malthus for s in solutions])
        return Sweep(self.method, self._x, alphas, BN, malthus)

    def _unfitted_likelihood(self) -> Likelihood:
        data, cells = self.data, self.problem.independent_cells
        if isinstance(data, Density):
            if cells is None:
                return Curve.of(data, self.scale)
            # A curve made from a known number of cells has the noise of counting them.
            edges = np.concatenate([data.x[:1], (data.x[1:] + data.x[:-1]) / 2, data.x[-1:]])
            data = Histogram(edges, np.maximum(data.N, 0) * np.diff(edges), counted=False)
        return Counts.of(data, self.scale, cells)

    def _solution(self, fit: Fit) -> Solution:
        return Solution(self._forward.mesh, fit, self._x, self.scale)

    def _fit(self, alpha: float) -> Fit:
        """Start from the nearest kept fit, so that the answer does not depend on earlier calls."""
        place = self._place(alpha)
        nearest = self._rung(round(place))
        return nearest if abs(place - round(place)) < 1e-6 else self._refit(nearest, place)

    def _place(self, alpha: float) -> float:
        """How many rungs α lies above the automatic one."""
        place = np.log(max(alpha / self.automatic_alpha, 1e-300)) / np.log(_RUNG)
        return float(np.clip(place, -_RUNGS, _RUNGS))

    def _covariance(self, place: float, looseness: float = 1.0) -> Array:
        return self._prior.covariance(looseness * _RUNG ** (-_ORDER * float(place)))

    def _rung(self, k: int) -> Fit:
        if k not in self._fits:
            self._fits[k] = self._refit(self._rung(k - np.sign(k)), k)
        return self._fits[k]

    @diagnostics.refusing_breakdown()
    def _refit(self, near: Fit, place: float) -> Fit:
        covariance = self._covariance(place)
        weights = np.linalg.solve(near.data.system(covariance), near.data.pull)
        return fitting.minimise(self._forward, self._likelihood, covariance, weights, near.point)

    @cached_property
    def _informative(self) -> tuple[float, float]:
        mesh = self._forward.mesh
        return self._likelihood.informative(mesh.x, mesh.density(self._fits[0].point.balance.flux))

    def _output_grid(self, fit: Fit) -> Array:
        """Even steps from 0 until the divisions end; a curve's own steps where those will do."""
        nodes = self._forward.mesh.x * self.scale
        end = np.interp(0.998, fit.point.balance.divisions.cumsum(), nodes[1:])
        if isinstance(self.data, Histogram):
            return np.linspace(0, max(end, 1.1 * self.scale * self._informative[1]), 501)
        last = self.data.x[-1]
        step = last / np.clip(round(last / np.median(np.diff(self.data.x)) + 1e-6), 200, 4000)
        return step * np.arange(min(round(max(end, last) / step), 8000) + 1)
