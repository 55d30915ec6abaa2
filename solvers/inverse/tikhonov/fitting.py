"""The most probable unknowns under a fixed prior, by Gauss-Newton steps with a line search."""

from dataclasses import dataclass

import numpy as np

from solvers.checks import Array
from solvers.inverse.tikhonov.forward import Forward, Point
from solvers.inverse.tikhonov.observations import Observations

STEP_LENGTHS = 0.5 ** np.arange(10)
_MAX_STEPS = 30
_SETTLED = 0.1  # of the cost, whose own scatter is about 1
_ENOUGH_GAIN = 0.1  # of what the linearisation promised


@dataclass(frozen=True)
class Basis:
    """Directions in the unknowns. Their amplitudes are independent before the data.

    Attributes:
        flexible: How many of them, from the first, α acts on.
    """

    directions: Array
    flexible: int

    def penalty(self, stiffness: float) -> Array:
        """The prior precision of each amplitude."""
        precision = np.ones(self.directions.shape[1])
        precision[: self.flexible] = stiffness
        return precision


@dataclass(frozen=True)
class Fit:
    """Amplitudes a that minimise misfit(a) + Σ penalty·a²/2.

    Attributes:
        gradient, information: The misfit's first and second derivatives there.
    """

    point: Point
    amplitudes: Array
    penalty: Array
    misfit: float
    gradient: Array
    information: Array
    converged: bool = False

    @property
    def precision(self) -> Array:
        """The inverse of the amplitudes' covariance, by Laplace's approximation."""
        return self.information + np.diag(self.penalty)

    def freedom(self) -> float:
        """The effective number of unknowns that the data determine."""
        return float(np.trace(np.linalg.solve(self.precision, self.information)))

    def surprise(self) -> float:
        """Minus the log marginal likelihood, by the same approximation."""
        narrowing = np.linalg.slogdet(self.precision)[1] - np.log(self.penalty).sum()
        return self.misfit + float(self.penalty @ self.amplitudes**2 + narrowing) / 2


@dataclass(frozen=True)
class Fitter:
    forward: Forward
    observations: Observations
    basis: Basis

    def start(self, guesses: list[Array], near: Point) -> Fit:
        """The best of some guesses at the amplitudes, not yet minimised."""
        penalty = self.basis.penalty(1)
        visits = [(guess, *self._visit(guess, near)) for guess in guesses]
        amplitudes, point, misfit = min(visits, key=lambda v: v[2] + penalty @ v[0] ** 2 / 2)
        return Fit(point, amplitudes, penalty, misfit, *self._derivatives(point))

    def minimise(self, near: Fit, stiffness: float, least_steps: int = 0) -> Fit:
        """Step by −(H + penalty)⁻¹·(gradient + penalty·a), until that promises next to nothing."""
        penalty = self.basis.penalty(stiffness)
        point, amplitudes, misfit = near.point, near.amplitudes, near.misfit
        gradient, information = near.gradient, near.information
        gain = np.inf
        for count in range(_MAX_STEPS + 1):
            downhill = -(gradient + penalty * amplitudes)
            step = np.linalg.solve(information + np.diag(penalty), downhill)
            promised = float(step @ downhill) / 2
            is_settled = count >= least_steps and min(promised, 10 * gain) < _SETTLED
            if is_settled or count == _MAX_STEPS:
                break
            cost = misfit + penalty @ amplitudes**2 / 2
            for length in STEP_LENGTHS:
                trial = amplitudes + length * step
                trial_point, trial_misfit = self._visit(trial, point)
                gain = cost - trial_misfit - penalty @ trial**2 / 2
                if gain > _ENOUGH_GAIN * length * promised:
                    break
            else:
                break
            point, amplitudes, misfit = trial_point, trial, trial_misfit
            gradient, information = self._derivatives(point)
        converged = bool(min(promised, 10 * abs(gain)) < 1) and point.balance.converged
        return Fit(point, amplitudes, penalty, misfit, gradient, information, converged)

    def _visit(self, amplitudes: Array, near: Point) -> tuple[Point, float]:
        point = self.forward.at(self.basis.directions @ amplitudes, near.balance)
        return point, self.observations.cost(point.means)

    def _derivatives(self, point: Point) -> tuple[Array, Array]:
        directions = self.basis.directions
        change = self.forward.change(point, directions)
        jacobians = self.forward.jacobians(point, directions, change)
        return self.observations.derivatives(point.means, jacobians)
