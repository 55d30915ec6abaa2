"""Learning the noise and the prior from the data, between Gauss-Newton steps."""

from dataclasses import dataclass

import numpy as np

from solvers.checks import Array
from solvers.inverse.tikhonov import meshing
from solvers.inverse.tikhonov.assumptions import Assumptions
from solvers.inverse.tikhonov.fitting import STEP_LENGTHS, Basis, Fit, Fitter
from solvers.inverse.tikhonov.forward import Forward, Point
from solvers.inverse.tikhonov.observations import Observations
from solvers.inverse.tikhonov.prior import Prior, Quadratic, square_root
from solvers.inverse.tikhonov.shapes import Shapes

_FIRST_STEPS = 4  # to come near enough for the linearised evidence to mean something
_COARSE_STEPS = (3, 7)
_FINE_STEPS = (2, 4)
_STILL = 1.0
_UNSEEN = 1e-4
_REAL_FEATURES = False


@dataclass(frozen=True)
class Learned:
    """The automatic fit, and what it takes to fit again at another α or to give bands.

    Attributes:
        fitter: Works in the few directions that the data can see.
        every_direction: All that the prior allows, seen or not. The bands need them.
    """

    fitter: Fitter
    fit: Fit
    every_direction: Basis


def learn(observations: Observations, assumptions: Assumptions, *, real: bool) -> Learned:
    """Come near on a coarse mesh, learn there, and learn again on a mesh that suits the answer."""
    nodes = meshing.coarse(observations.snapshot.x[-1])
    learner = _Learner(Forward(nodes, observations, assumptions, real=real), observations)
    for count in range(_FIRST_STEPS):
        learner.step(noise=count >= _FIRST_STEPS / 2, prior=False)
    learner.settle(*_COARSE_STEPS)
    learner.refine()
    learner.settle(*_FINE_STEPS)
    return learner.finish()


class _Learner:
    def __init__(self, forward: Forward, observations: Observations) -> None:
        self._forward, self._observations = forward, observations
        self._point = forward.start()
        self._prior = Prior(self._shapes(), np.ones(forward.size - forward.rates.stop))
        self._freedom = 5.0

    def settle(self, least: int, most: int) -> None:
        for count in range(1, most + 1):
            if self.step() < _STILL and count >= least:
                break

    def step(self, *, noise: bool = True, prior: bool = True) -> float:
        """Learn these, and take one step. Return its squared length, in standard deviations."""
        if noise:
            self._observations = self._observations.refitted(self._point.means, self._freedom)
        self._data = data = self._linearise()
        if prior:
            self._prior = self._prior.adapted(data)
        covariance = self._prior.covariance()
        inverse = np.linalg.inv(data.system(covariance))
        self._freedom = len(inverse) - np.trace(inverse)
        target = covariance @ (inverse @ data.pull)
        if prior and self._forward.ripples:
            determined = 1 - np.diag(inverse)
            self._prior = self._prior.with_last_learned(self._forward.ripples, target, determined)
        step = target - self._point.unknowns
        self._point = self._trusted(step)
        return float(step @ data.information @ step)

    def refine(self) -> None:
        coarse, point = self._forward, self._point
        nodes = meshing.refined(coarse.mesh.x, point.balance.divisions)
        self._forward = Forward(nodes, self._observations, coarse.assumptions, real=coarse.real)
        transfer = meshing.interpolation(self._forward.mesh.centres, coarse.mesh.centres)
        self._prior = self._prior.moved(self._shapes(), transfer)
        rates, others = np.split(point.unknowns, [coarse.rates.stop])
        self._point = self._forward.at(np.append(transfer @ rates, others))

    def finish(self) -> Learned:
        """Fix the prior and the noise, and minimise in the directions that the data can see."""
        data, (flexible, firm) = self._data, self._prior.factors()
        seen = square_root(flexible.T @ data.information @ flexible, _UNSEEN)
        directions = np.hstack([flexible @ np.linalg.qr(seen)[0], firm])
        fitter = Fitter(self._forward, self._observations, Basis(directions, seen.shape[1]))

        identity = np.eye(directions.shape[1])
        precision = identity + directions.T @ data.information @ directions
        linearised = np.linalg.solve(precision, data.pull @ directions)
        overlap = directions.T @ directions + 1e-4 * identity
        staying = np.linalg.solve(overlap, self._point.unknowns @ directions)
        fit = fitter.minimise(fitter.start([linearised, staying], self._point), stiffness=1)
        return Learned(fitter, fit, Basis(np.hstack([flexible, firm]), flexible.shape[1]))

    def _shapes(self) -> Shapes:
        mesh = self._point.mesh
        largest = self._observations.snapshot.informative(mesh.x, self._point.N)[1]
        if self._forward.real and not _REAL_FEATURES:
            largest = 0
        return Shapes.on(self._forward.mesh.centres, features_below=1.2 * largest)

    def _linearise(self) -> Quadratic:
        forward, point = self._forward, self._point
        directions = np.eye(forward.size)
        jacobians = forward.jacobians(point, directions, forward.change(point, directions))
        gradient, information = self._observations.derivatives(point.means, jacobians)
        return Quadratic(information, information @ point.unknowns - gradient)

    def _trusted(self, step: Array) -> Point:
        """Go along the step as far as the linearisation holds.

        The prior has just changed, so there is no one objective to search along.
        """
        point, data, rates = self._point, self._data, self._forward.rates
        # B enters the model linearly, so a rise in log B overshoots unless read as a rise in B.
        step = step.copy()
        step[rates] = np.where(step[rates] > 0, np.log1p(np.abs(step[rates])), step[rates])
        slope = step @ (data.information @ point.unknowns - data.pull)
        curvature = step @ data.information @ step
        cost = self._observations.cost(point.means)
        for length in STEP_LENGTHS:
            trial = self._forward.at(point.unknowns + length * step, point.balance)
            expected = length * slope + length**2 * curvature / 2
            holds = self._observations.cost(trial.means) - cost < expected + 1 + 0.75 * abs(
                expected
            )
            if holds and trial.balance.converged:
                return trial
        return point
