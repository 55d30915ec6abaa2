"""Gauss-Newton iterations: first learning the noise and the prior, then with both fixed."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from solvers.checks import Array
from solvers.inverse.tikhonov import meshing
from solvers.inverse.tikhonov.forward import Forward, Point
from solvers.inverse.tikhonov.likelihood import Likelihood
from solvers.inverse.tikhonov.prior import FEATURES, Prior, Quadratic
from solvers.model import Model

_FIRST_STEPS = 4  # to come near enough for the linearised evidence to mean something
_LEARNING_STEPS = 2 * FEATURES + 1  # on each mesh
_MAX_STEPS = 30
_SETTLED = 0.03  # of the cost, whose own scatter is about 1
_STEP_LENGTHS = 0.5 ** np.arange(10)


@dataclass(frozen=True)
class Fit:
    """The most probable unknowns under one prior.

    Attributes:
        weights: The unknowns are the prior's covariance times these.
        data: The likelihood, linearised here; `sensitivity` is the flux's derivative here.
        cost: Misfit plus penalty.
    """

    point: Point
    weights: Array
    covariance: Array
    data: Quadratic
    sensitivity: Array
    cost: float
    converged: bool

    @property
    def system(self) -> Array:
        return self.data.system(self.covariance)

    def posterior(self, covariance: Array) -> Array:
        """The covariance of the unknowns under this prior, by Laplace's approximation."""
        return np.linalg.solve(self.data.system(covariance).T, covariance)

    def freedom(self) -> float:
        """The effective number of unknowns that the data determine."""
        return float(self.weights.size - np.trace(np.linalg.inv(self.system)))

    def surprise(self) -> float:
        """Minus the log marginal likelihood, by the same approximation."""
        return self.cost + np.linalg.slogdet(self.system)[1] / 2


def learn(likelihood: Likelihood, model: Model) -> tuple[Forward, Likelihood, Prior, Fit]:
    """Alternate steps with new estimates of the noise and the prior, refining the mesh midway."""
    forward = Forward(likelihood, meshing.coarse(likelihood.x[-1], model))
    prior = Prior.start(forward.mesh.centres)
    point = forward.at(np.append(np.log(forward.mesh.centres + 0.05), 0))
    freedom = 5.0
    for count in range(_FIRST_STEPS + 2 * _LEARNING_STEPS):
        if count == _FIRST_STEPS + _LEARNING_STEPS:
            mesh = meshing.refined(forward.mesh, point.balance.divisions)
            transfer = block_diag(meshing.interpolation(mesh.centres, forward.mesh.centres), 1)
            forward, prior = Forward(likelihood, mesh), prior.moved(mesh.centres, transfer)
            point = forward.at(transfer @ point.unknowns)
        if count > 1:
            likelihood = likelihood.refitted(point.mean, freedom)
        data, _ = _linearise(forward, likelihood, point)
        if count >= _FIRST_STEPS:
            prior = prior.adapted(data)
        covariance = prior.covariance()
        inverse = np.linalg.inv(data.system(covariance))
        weights, freedom = inverse @ data.pull, len(inverse) - np.trace(inverse)
        point = _trusted_step(forward, likelihood, point, data, covariance @ weights)
    return forward, likelihood, prior, minimise(forward, likelihood, covariance, weights, point)


def minimise(
    forward: Forward, likelihood: Likelihood, covariance: Array, weights: Array, near: Point
) -> Fit:
    """Minimise misfit plus penalty from the better of `weights` and `near`, with a line search."""

    def visit(weights: Array, near: Point) -> tuple[Point, float]:
        point = forward.at(covariance @ weights, near)
        return point, likelihood.cost(point.mean) + float(weights @ point.unknowns) / 2

    point, cost = visit(weights, near)
    staying = np.linalg.solve(covariance + 1e-4 * np.eye(len(covariance)), near.unknowns)
    if (other := visit(staying, near))[1] < cost:
        weights, (point, cost) = staying, other
    gain = np.inf
    for count in range(_MAX_STEPS + 1):
        data, sensitivity = _linearise(forward, likelihood, point)
        step = np.linalg.solve(data.system(covariance), data.pull) - weights
        change = covariance @ step
        promised = float(change @ data.information @ change + step @ change) / 2
        if min(promised, 10 * gain) < _SETTLED or count == _MAX_STEPS:
            break
        for length in _STEP_LENGTHS:
            trial, trial_cost = visit(weights + length * step, point)
            if (gain := cost - trial_cost) > 0.1 * length * promised:
                weights, point, cost = weights + length * step, trial, trial_cost
                break
        else:
            break
    converged = bool(min(promised, 10 * abs(gain)) < 1) and point.balance.converged
    return Fit(point, weights, covariance, data, sensitivity, cost, converged)


def _linearise(forward: Forward, likelihood: Likelihood, point: Point) -> tuple[Quadratic, Array]:
    sensitivity = forward.sensitivity(point)
    jacobian = forward.jacobian(point, sensitivity)
    slope, curvature = likelihood.derivatives(point.mean)
    whitened = jacobian * np.sqrt(curvature)[:, None]
    information = whitened.T @ whitened
    return Quadratic(information, information @ point.unknowns - slope @ jacobian), sensitivity


def _trusted_step(
    forward: Forward, likelihood: Likelihood, point: Point, data: Quadratic, target: Array
) -> Point:
    """Go towards the target as far as the linearisation holds.

    The prior has just changed, so there is no one objective to search along.
    """
    # B enters the model linearly, so a rise in log B overshoots unless it is read as a rise in B.
    step = target - point.unknowns
    step = np.where(step > 0, np.log1p(np.abs(step)), step)
    slope = step @ (data.information @ point.unknowns - data.pull)
    curvature = step @ data.information @ step
    cost = likelihood.cost(point.mean)
    for length in _STEP_LENGTHS:
        trial = forward.at(point.unknowns + length * step, point)
        expected = length * slope + length**2 * curvature / 2
        holds = likelihood.cost(trial.mean) - cost < expected + 1 + 0.75 * abs(expected)
        if holds and trial.balance.converged:
            return trial
    return point
