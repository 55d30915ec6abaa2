"""The time-dependent problem and its adjoint, with no numerical diffusion in growth.

The mesh follows the cells: in one time step each grows exactly into the next interval. Under
exponential growth halving is an exact shift too, so the endless oscillation survives.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm, lu_factor, lu_solve

from solvers import checks, rates
from solvers.checks import Array
from solvers.direct.mesh import Mesh
from solvers.direct.steady import steady_state
from solvers.model import GROWTH_LAWS, Model, or_default
from solvers.rates import Rate

_OCTAVES = 10
_MAX_STEPS = 200_000


@dataclass(frozen=True, eq=False)
class Evolution:
    """Frames of n(t, x)·e^(−λt), scaled so that their limit, if they have one, is N.

    Attributes:
        x, widths: The centres and widths of the intervals; ∫f is `f @ widths`.
        n: One row for each time in `t`.
        phi: The adjoint φ, with ∫φN = 1.
    """

    x: Array
    widths: Array
    t: Array
    n: Array
    N: Array
    phi: Array
    malthus: float

    @property
    def invariant(self) -> Array:
        """∫nφe^(−λt), which stays at 1."""
        return self.n @ (self.phi * self.widths)

    @property
    def distance(self) -> Array:
        """∫|ne^(−λt) − N|φ, which never rises."""
        return np.abs(self.n - self.N) @ (self.phi * self.widths)


def evolve(
    rate: Rate,
    start: Rate,
    model: Model | None = None,
    duration: float = 8.0,
    frames: int = 160,
    length: float = 8.0,
    points: int = 640,
) -> Evolution:
    """Follow a population whose sizes at t = 0 have the density `start`.

    `duration` is in the model's unit of time. There are `frames` equal steps after the start,
    or as many as the mesh allows.
    """
    model = or_default(model)
    if model.pause or model.growth not in GROWTH_LAWS:
        raise ValueError(
            "The time evolution needs linear or exponential growth and no pause, but the model "
            f"has {model.describe()}. The steady state takes any model."
        )
    points = checks.integer("points", points, 40, 2000)
    steady = steady_state(rate, model, length, points)
    mesh, dt = _following_mesh(model, length, points)
    steps = checks.positive("duration", duration) * steady.time_scale / dt
    if steps > _MAX_STEPS:
        longest = duration * _MAX_STEPS / steps
        raise ValueError(f"duration is {duration:g}; with these points it may be {longest:.3g}.")
    stride = max(round(steps / checks.integer("frames", frames, 1, 2000)), 1)

    step = _step_matrix(mesh, rates.evaluate(rate, mesh.centres) * dt)
    growth, N, phi = _dominant(step, guess=np.exp(steady.malthus / steady.time_scale * dt))
    mass = rates.evaluate(start, mesh.centres) * mesh.widths
    if not phi @ mass > 0:
        raise ValueError(f"start has no cells between 0 and {length:g}.")
    history = [mass / (phi @ mass)]
    step /= growth
    for _ in range(max(round(steps / stride), 1)):
        mass = history[-1]
        for _ in range(stride):
            mass = step @ mass
        history.append(mass)
    dt /= steady.time_scale
    return Evolution(
        x=mesh.centres,
        widths=mesh.widths,
        t=np.arange(len(history)) * stride * dt,
        n=np.array(history) / mesh.widths,
        N=N / mesh.widths,
        phi=phi,
        malthus=float(np.log(growth) / dt),
    )


def _following_mesh(model: Model, length: float, points: int) -> tuple[Mesh, float]:
    """A mesh, and the time that a cell takes to cross any one of its intervals."""
    if not model.is_exponential:
        return Mesh(np.linspace(0, length, points + 1), model), length / points
    per_octave = points // _OCTAVES
    nodes = length * 2.0 ** (np.arange(1 - points, 1) / per_octave)
    return Mesh(np.append(0, nodes), model), np.log(2) / per_octave


def _step_matrix(mesh: Mesh, exposure: Array) -> Array:
    """Divide for half a step, grow by one interval, divide again. `exposure` is BΔt."""
    n = exposure.size
    births = mesh.birth_matrix.clip(min=0)
    grow = np.eye(n, k=-1)
    grow[:, -1] = grow @ births[:, -1]  # as in the steady state, cells divide at the end
    divide = expm((births - np.eye(n)) * np.minimum(exposure / 2, 5)).clip(min=0)
    return divide @ grow @ divide


def _dominant(step: Array, guess: float) -> tuple[float, Array, Array]:
    """The real eigenvalue next to `guess`, with its right and left eigenvectors.

    Inverse iteration finds it even among the others of equal modulus, where power iteration
    would circle for ever.
    """
    factors = lu_factor(step - guess * (1 + 1e-7) * np.eye(len(step)))
    right = left = np.ones(len(step))
    for _ in range(30):
        right, left = lu_solve(factors, right), lu_solve(factors, left, trans=1)
        right, left = right / right.sum(), left / left.sum()
    right, left = right.clip(min=0), left.clip(min=0)
    return float((step @ right).sum()), right, left / (left @ right)
