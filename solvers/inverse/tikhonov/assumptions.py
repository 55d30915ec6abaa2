"""The model's assumptions as unknowns of the fit, each standard normal before the data."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from solvers.checks import Array
from solvers.inverse.inversion import Problem
from solvers.model import ASSUMPTIONS, LIMITS, Model, widest_split
from solvers.organisms import Z95, Belief
from solvers.results import Assumption

# Tracked divisions are there to find the growth law, so they may overrule the organism's.
_CALIBRATED_GROWTH_SPREAD = 0.8
_LARGEST_OFFSET = 0.45  # of the median size: at a half, daughters are as large as their mothers


@dataclass(frozen=True)
class Assumptions:
    """A model in the user's units, and priors for those of its fields that are to be learned.

    Attributes:
        scale: The size that is 1 on the mesh.
    """

    given: Model
    priors: Mapping[str, Belief]
    scale: float

    @classmethod
    def of(cls, problem: Problem, scale: float) -> Self:
        if abs(problem.model.offset) > _LARGEST_OFFSET * scale:
            raise ValueError(
                f"offset is {problem.model.offset:g}, too much for cells of median size "
                f"{scale:.3g}. It is a size, and may be at most {_LARGEST_OFFSET * scale:.3g}."
            )
        if problem.organism is None:
            return cls(problem.model, {}, scale)
        priors = problem.organism.priors(problem.model.sampling, scale)
        if problem.tracked is not None and not problem.organism.is_growth_measured:
            centre = priors["growth"].centre
            priors["growth"] = Belief(centre, _CALIBRATED_GROWTH_SPREAD, *LIMITS["growth"])
        free = {name: prior for name, prior in priors.items() if name not in problem.fixed}
        given = _changed(problem.model, {name: prior.centre for name, prior in free.items()})
        return cls(given, {name: prior for name, prior in free.items() if prior.spread}, scale)

    def __len__(self) -> int:
        return len(self.priors)

    def model(self, z: Array) -> Model:
        """The model in the user's units."""
        if not self.priors:
            return self.given
        pairs = zip(self.priors.items(), z.tolist(), strict=True)
        return _changed(self.given, {name: prior.at(value) for (name, prior), value in pairs})

    def on_mesh(self, z: Array) -> Model:
        model = self.model(z)
        return replace(model, offset=model.offset / self.scale) if model.offset else model

    def intervals(self, z: Array, deviation: Array) -> dict[str, Assumption]:
        """Every assumption, with its 95% interval from the posterior deviation of each z."""
        models = [self.model(z + side * Z95 * deviation) for side in (0, -1, 1)]
        fields = [vars(model) | {"growth": model.power} for model in models]
        values = np.array([[field[name] for field in fields] for name in ASSUMPTIONS], dtype=float)
        return {
            name: Assumption(row[0], min(row), max(row))
            for name, row in zip(ASSUMPTIONS, values.tolist(), strict=True)
        }


def _changed(model: Model, values: dict[str, Any]) -> Model:
    """A free split CV gives way to a share that leaves no room for it."""
    if "split_cv" in values:
        widest = widest_split(values.get("split_mean", model.split_mean))
        values["split_cv"] = min(values["split_cv"], widest)
    return replace(model, **values)
