"""The one path from a sample to its result, shared by the page and the command."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import solvers
from dashboard.analysis.sample import Sample
from solvers import Estimate, Histogram, Inversion, Model, Notice, checks
from solvers.data import Data
from solvers.inverse.methods import DEFAULT_METHOD

TIME_UNITS = ("min", "h", "days", "s")


@dataclass(frozen=True)
class Settings:
    """Everything that a user sets for one sample. Each field has a flag of the same name.

    Attributes:
        time_unit: The unit of the model's doubling time, for labels; empty if not said.
    """

    method: str = DEFAULT_METHOD
    alpha: float | None = None
    model: Model = field(default_factory=Model)
    min_size: float | None = None
    max_size: float | None = None
    independent_cells: float | None = None
    time_unit: str = ""

    def __post_init__(self) -> None:
        checks.one_of("method", self.method, solvers.METHODS)
        for name, least in (
            ("alpha", 0),
            ("min_size", 0),
            ("max_size", 0),
            ("independent_cells", 1),
        ):
            if getattr(self, name) is not None:
                checks.number(name, getattr(self, name), least)
        if self.time_unit:
            checks.one_of("time_unit", self.time_unit, TIME_UNITS)

    def flat(self) -> dict[str, Any]:
        """The fields, with the model's in place of the model."""
        return {
            name: value
            for name, value in (vars(self.model) | vars(self)).items()
            if name != "model"
        }

    def changed(self, **values: Any) -> "Settings":
        """A copy with some of the `flat` fields replaced."""
        of_model = {f.name: values.pop(f.name) for f in fields(Model) if f.name in values}
        return replace(self, model=replace(self.model, **of_model), **values)


@dataclass(frozen=True, eq=False)
class Job:
    """A sample, its settings, and any tracked sizes at division to show beside the result."""

    sample: Sample
    settings: Settings = field(default_factory=Settings)
    tracked: Histogram | None = None

    def binned(self) -> "Job":
        """The same job without the single cells: small to keep, and giving the same numbers."""
        data = self.sample.binned(self.settings.min_size, self.settings.max_size)
        return replace(self, sample=replace(self.sample, data=data))

    def gated(self) -> Data:
        gate = self.settings.min_size, self.settings.max_size
        return self.sample.binned(*gate).gated(*gate)

    def prepare(self) -> Inversion:
        settings = self.settings
        cells = settings.independent_cells
        return solvers.prepare(
            self.gated(), settings.method, settings.model, independent_cells=cells
        )


@dataclass(frozen=True, eq=False)
class Analysis:
    """A finished job. `data` is what lay inside the gate."""

    job: Job
    data: Data
    estimate: Estimate

    @property
    def name(self) -> str:
        return self.job.sample.name

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self.job.sample.source.warnings + self.estimate.warnings


def analyse(job: Job, inversion: Inversion | None = None) -> Analysis:
    """`inversion` may be kept from `job.prepare()` while only α changes."""
    job = job.binned()
    inversion = inversion or job.prepare()
    return Analysis(job, inversion.problem.data, inversion.at(job.settings.alpha))


def median_ratio(a: Analysis, b: Analysis) -> tuple[float, float, float]:
    """a's median size at division over b's, with its 95% interval."""
    samples = a.job.sample, b.job.sample
    units = {sample.unit.replace("fL", "µm³") for sample in samples} - {""}
    quantities = {sample.quantity for sample in samples} - {"size"}
    if len(units) > 1 or len(quantities) > 1:
        first, second = (f"{s.name!r} has {s.quantity}{s.unit and ' in '}{s.unit}" for s in samples)
        raise ValueError(f"{first} and {second}, so their sizes have no ratio.")
    return solvers.median_ratio(a.estimate.division_size, b.estimate.division_size)
