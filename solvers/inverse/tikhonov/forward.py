"""From the unknowns to the expected data, with derivatives.

The unknowns are log(B/g) in each interval of the mesh, then the log of the data's scale. Sizes are
in units of the median size.
"""

from dataclasses import dataclass

import numpy as np

from solvers.checks import Array
from solvers.direct.mesh import Balance, Mesh
from solvers.inverse.tikhonov.likelihood import Likelihood


@dataclass(frozen=True)
class Point:
    """The unknowns, the steady state that they lead to, and the data expected from it.

    Attributes:
        response: The derivative of log hazard in its unknown: 1, except close to the ceiling.
    """

    unknowns: Array
    hazard: Array
    response: Array
    balance: Balance
    mean: Array


class Forward:
    def __init__(self, likelihood: Likelihood, mesh: Mesh) -> None:
        self.mesh = mesh
        self._observe = likelihood.operator(mesh.x) * mesh.density(np.ones_like(mesh.x))
        # Tiny cells that divided faster than this would breed on their own, and swamp the rest.
        x = self.mesh.centres
        self._ceiling = np.minimum(
            np.log((0.6 if mesh.model.is_exponential else 1) / x + (x / 0.25) ** 8), 7
        )

    def at(self, unknowns: Array, near: Point | None = None) -> Point:
        excess = np.logaddexp(0, 4 * (unknowns[:-1] - self._ceiling))
        hazard = np.exp(np.maximum(unknowns[:-1] - excess / 4, -40)) * self.mesh.widths
        balance = self.mesh.solve(hazard, near.balance if near else None, tol=1e-8, generations=150)
        shape = self._observe @ balance.flux + 1e-300
        mean = np.exp(unknowns[-1].clip(-9, 9)) * shape / shape.sum()
        return Point(unknowns, hazard, np.exp(-excess), balance, mean)

    def sensitivity(self, point: Point) -> Array:
        """The derivative of the flux in the unknown of each interval."""
        return self.mesh.sensitivity(point.hazard, point.balance) * point.response

    def jacobian(self, point: Point, sensitivity: Array) -> Array:
        """The derivative of the expected data in each unknown."""
        total = self._observe.sum(axis=0) @ point.balance.flux + 1e-100
        change = self._observe @ sensitivity / total
        change = point.mean.sum() * change - np.outer(point.mean, change.sum(axis=0))
        return np.column_stack([change, point.mean])
