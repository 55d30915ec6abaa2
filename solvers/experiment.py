"""A simulated experiment: a known rate, what would be measured, and the error of an answer."""

from dataclasses import dataclass

import numpy as np

from solvers import checks, measures, rates
from solvers.checks import Array
from solvers.data import Data, Density, Histogram
from solvers.direct.steady import SteadyState, steady_state
from solvers.model import Model
from solvers.noise import add_noise, sample_cells
from solvers.rates import Rate
from solvers.results import Estimate, Sweep

# Finer than the usual inverse grids and sharing few nodes with them: no inverse crime.
_DIRECT_POINTS = 4507


@dataclass(frozen=True, eq=False)
class Experiment:
    """The truth on the window [0, length], from a direct problem at least twice as long."""

    state: SteadyState
    x: Array
    N: Array
    B: Array

    @classmethod
    def of(
        cls, rate: Rate, model: Model | None = None, length: float = 4.0, points: int = 400
    ) -> "Experiment":
        length = checks.positive("length", length)
        state = steady_state(rate, model, 2 * length, _DIRECT_POINTS)
        if any(notice.code == "short-domain" for notice in state.warnings):
            state = steady_state(rate, model, 8 * length, 4 * _DIRECT_POINTS)
        x = np.linspace(0, length, checks.integer("points", points, 8, 1_000_000) + 1)
        B = rates.at_nodes(rate, x) * state.time_scale
        if state.model.pause:  # the rate is then that of growing cells alone
            B = np.interp(x, state.x, state.B)
        return cls(state, x, np.interp(x, state.x, state.N), B)

    @property
    def BN(self) -> Array:
        return self.B * self.N

    def require_steady(self) -> None:
        """Refuse a rate whose cells do not settle inside the window, where it can be studied."""
        if any(notice.code == "coarse-grid" for notice in self.state.warnings):
            raise ValueError("B is so high that the cells shrink to nothing. Lower it.")
        if self.state.warnings or np.trapezoid(self.N, self.x) < 0.5:
            raise ValueError(
                f"This rate gives no steady state with sizes below {self.x[-1]:g}: cells keep "
                "growing without dividing. Make B higher for large cells."
            )

    def noisy_curve(self, epsilon: float, seed: int = 0) -> Density:
        """Noise is added on the inverse grid, after the refinement, so it is white there."""
        return add_noise(Density(self.x, self.N), epsilon, seed)

    def counted_cells(self, cells: int, seed: int = 0) -> Histogram:
        return Histogram.from_cells(sample_cells(self.state, cells, seed))

    def measure(self, against: str, level: float, seed: int = 0) -> Data:
        """A curve with `level` as ε for "noise"; otherwise a histogram of `level` cells."""
        if against == "noise":
            return self.noisy_curve(level, seed)
        return self.counted_cells(round(level), seed)

    def error(self, result: Estimate | Sweep) -> Array:
        """‖H − BN‖₂ / ‖N‖₂ against the clean truth; for a sweep, one value for each α."""
        return measures.delta(measures.on_grid(self.x, result.x, result.BN), self.B, self.N)

    def paper_error(self, result: Estimate | Sweep, data: Density) -> Array:
        """The paper's δ, which has the noisy curve in place of N."""
        return measures.delta(measures.on_grid(self.x, result.x, result.BN), self.B, data.density)
