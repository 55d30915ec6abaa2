"""The settings and results of the selected sample."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np
import param

from dashboard.analysis.result import TIME_UNITS, Analysis, Job, Settings
from dashboard.files.opening import open_tracked
from dashboard.state import assumptions
from dashboard.state.background import FILE_JOBS, Schedule, Worker
from dashboard.state.case import Case, Truth
from dashboard.state.fits import Fits
from dashboard.state.measured import examples
from dashboard.state.measured.shelf import Entry, Shelf
from solvers import METHODS, Density, Histogram, Inversion, suggest_gate
from solvers.inverse.methods import DEFAULT_METHOD

_OWN = ("min_size", "max_size", "independent_cells", "time_unit")
# These describe the organism and the experiment, so a change applies to every sample.
_SHARED = ("growth", "sampling", "split_cv", "split_mean", "method", "time_unit")


class Workspace(param.Parameterized):
    time_unit: param.Selector[str] = param.Selector(
        objects={"not given": ""} | {unit: unit for unit in TIME_UNITS},
        default="min",
        label="Unit of time",
        doc="For the labels.",
    )
    min_size = param.Number(None, label="Smallest size", doc="Gate out debris.")
    max_size = param.Number(None, label="Largest size", doc="Gate out clumps.")
    independent_cells = param.Number(
        None,
        label="Independent cells",
        doc="If rows are frames of a movie, give the number of cells: the bands widen.",
    )
    problem = param.String("", doc="Why the controls cannot be applied.")
    revision = param.Integer(0, doc="Counts the changes to any sample's job.")

    def __init__(self, schedule: Schedule | None = None) -> None:
        super().__init__()
        self.assumptions = assumptions.Assumptions()
        self.fits = Fits(schedule, eager=False, methods=[DEFAULT_METHOD])
        self.shelf = Shelf(schedule, self._starting_settings)
        self.tracked_worker = Worker(schedule, FILE_JOBS)
        self._loading = False
        self._shown = self._settings()
        self.shelf.param.watch(self._load, ["selected"])
        self.assumptions.param.watch(self._store, list(assumptions.FIELDS))
        self.param.watch(self._store, list(_OWN))
        self.fits.param.watch(self._store, ["methods", "alpha"])

    def analysis(self) -> Analysis | None:
        """What the page shows: the first of the chosen methods, on the last good settings."""
        results = self.fits.results
        if results.case is None or (fit := results.first) is None or self.shelf.selected is None:
            return None
        assert callable(results.case.subject)
        job = results.case.subject()
        alpha = fit.alpha if fit.alpha_rule == "given" else None
        job = replace(job, settings=job.settings.changed(method=fit.method, alpha=alpha))
        return Analysis(job, results.case.inversions[fit.method].problem.data, fit)

    def exported(self) -> list[Analysis]:
        """The result of the current settings, even if the page is still fitting them."""
        with suppress(ValueError):  # then the last good one, as on the page
            if self.shelf.selected is not None:
                return [self.shelf.selected.analysis()]
        return list(filter(None, [self.analysis()]))

    def suggested_gate(self) -> float | None:
        analysis = self.analysis()
        gate = suggest_gate(analysis.data) if analysis else None
        return gate and float(f"{gate:.3g}")

    def add_example(self, label: str) -> None:
        name, content, model = examples.example_file(label)
        self.shelf.problems = []
        self.shelf.add(name, content, Settings(model=model, time_unit=self.time_unit))

    def add_tracked(self, name: str, content: bytes) -> None:
        entry = self.shelf.selected

        def done(result: Histogram | ValueError) -> None:
            if isinstance(result, ValueError):
                self.shelf.refuse(f"{name}: {result}")
            elif entry is not None:
                self.set_tracked(entry, result)

        self.tracked_worker.submit(lambda: open_tracked(content, name), done)

    def set_tracked(self, entry: Entry, tracked: Histogram | None) -> None:
        entry.job = replace(entry.job, tracked=tracked)
        self._fit()

    def _settings(self) -> Settings:
        method = next((name for name in METHODS if name in self.fits.methods), DEFAULT_METHOD)
        own = {name: getattr(self, name) for name in _OWN}
        return Settings(method, self.fits.alpha, self.assumptions.model(), **own)

    def _starting_settings(self) -> Settings:
        """The first sample takes all that is typed; a later one, only what samples share."""
        if not self.shelf.entries:
            return self._shown
        return Settings().changed(**{name: self._shown.flat()[name] for name in _SHARED})

    def _load(self, *_: object) -> None:
        """Set the controls to the selected sample's settings."""
        if (entry := self.shelf.selected) is None:
            self.fits.load(None, refusals=[])
            self.revision += 1
            return
        settings = self._shown = entry.job.settings
        order = list(METHODS)
        after = [m for m in self.fits.methods if order.index(m) > order.index(settings.method)]
        self._loading = True
        self.assumptions.param.update(**vars(settings.model))
        self.param.update(problem="", **{name: getattr(settings, name) for name in _OWN})
        self.fits.load(None, methods=[settings.method, *after], alpha=settings.alpha)
        self._loading = False
        self._fit()

    def _store(self, *events: param.parameterized.Event) -> None:
        if self._loading:
            return
        try:
            settings = self._settings()
            before, now = self._shown.flat(), settings.flat()
            shared = {name: now[name] for name in _SHARED if now[name] != before[name]}
            if "sampling" in shared:
                shared["split_mean"] = now["split_mean"]
            others = [e for e in self.shelf.entries if shared and e is not self.shelf.selected]
            changed = [(entry, entry.job.settings.changed(**shared)) for entry in others]
        except ValueError as error:
            self.problem = f"{error} The page shows the last good setting."
            return
        self.problem, self._shown = "", settings
        if (selected := self.shelf.selected) is None:
            return
        for entry, new in [*changed, (selected, settings)]:
            if new != entry.job.settings:
                entry.job = replace(entry.job, settings=new)
        if all(event.obj is self.fits for event in events):
            self.revision += 1  # `fits` follows its own controls
        else:
            self._fit()

    def _fit(self) -> None:
        if (entry := self.shelf.selected) is not None:
            self.fits.load(_case(entry.job))
        self.revision += 1


def _case(job: Job) -> Case:
    binned: Callable[[], Job] = cache(job.binned)  # millions of cells take a while: not here

    def prepare(method: str) -> Inversion:
        return replace(binned(), settings=job.settings.changed(method=method)).prepare()

    truth, data = None, job.sample.data
    if job.sample.true_rate is not None and isinstance(data, Density):
        x = np.linspace(data.x[0], data.x[-1], min(data.x.size, 4001))
        B = np.interp(x, *job.sample.true_rate)
        truth = Truth(x, B, None, np.interp(x, data.x, data.density))
    return Case(prepare, binned, truth)
