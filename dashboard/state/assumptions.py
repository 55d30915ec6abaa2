"""The controls that make up a `Model`."""

import param

from solvers import Model
from solvers.model import LIMITS, MAX_SPLIT_CV


class Assumptions(param.Parameterized):
    growth: param.Selector[str] = param.Selector(
        objects={"Linear": "linear", "Exponential": "exponential"},
        label="Growth law",
        doc="The answer depends on it. Most bacteria grow exponentially.",
    )
    sampling: param.Selector[str] = param.Selector(
        objects={"Population": "population", "Lineage": "lineage"},
        label="Sampling",
        doc="A flask or colony is a population; a mother machine, a lineage.",
    )
    split_cv = param.Number(
        0.0,
        bounds=(0, MAX_SPLIT_CV),
        step=0.01,
        label="Uneven splitting, CV",
        doc="0 is exact halves. Bacteria are near 0.05 to 0.1.",
    )
    split_mean = param.Number(
        0.5,
        bounds=(0.05, 0.95),
        step=0.01,
        label="Share of the kept daughter",
        doc="In a lineage, the mean share of its mother's size.",
    )
    pause = param.Number(0.0, bounds=LIMITS["pause"], step=0.01, label="Pause before division")
    offset = param.Number(0.0, label="Offset at birth")
    doubling_time = param.Number(None, label="Doubling time", doc="Puts B in real time.")

    def model(self) -> Model:
        """Raises ValueError for values that do not go together."""
        share = self.split_mean if self.sampling == "lineage" else 0.5
        return Model(self.growth, self.sampling, self.split_cv, share, self.doubling_time)


FIELDS = ("growth", "sampling", "split_cv", "split_mean", "doubling_time", "pause", "offset")
