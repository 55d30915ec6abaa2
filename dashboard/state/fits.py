"""The chosen methods and α, and their results on the current case."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import param

from dashboard.state.background import Schedule, Worker
from dashboard.state.case import AlphaCurve, Case
from solvers import METHODS, Estimate

METHOD_CHOICES = {method.label: name for name, method in METHODS.items()}


@dataclass(frozen=True, eq=False)
class Results:
    """All that the plots show, replaced in one piece. Methods are in the table's order."""

    case: Case | None = None
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    curves: Mapping[str, AlphaCurve] = field(default_factory=dict)

    @property
    def first(self) -> Estimate | None:
        return next(iter(self.estimates.values()), None)


class Fits(param.Parameterized):
    methods = param.ListSelector(
        default=[], objects=METHOD_CHOICES, label="Methods", doc="Tick several to overlay them."
    )
    alpha = param.Number(
        None,
        bounds=(0, None),
        label="Smoothing α",
        doc="Small follows the noise; large blurs the answer.",
    )
    results = param.ClassSelector(class_=Results, default=Results(), instantiate=False)
    refusals = param.List([], item_type=str, doc="Why some of the methods have no result.")

    def __init__(self, schedule: Schedule | None, eager: bool, **params: object) -> None:
        """With `eager`, quick methods run at once and are shown before the slow ones."""
        super().__init__(**params)
        self.worker = Worker(schedule)
        self._eager = eager
        self._case: Case | None = None

    def load(self, case: Case | None, **controls: object) -> None:
        """Fit a new case. `controls` change with it, and cause no fit of the old one."""
        self._case = None
        self.param.update(**controls)
        self._case = case
        self._refresh()

    @param.depends("methods", "alpha", watch=True)
    def _refresh(self) -> None:
        self.worker.cancel() if self._case is None else self._start(self._case, self.alpha)

    def _start(self, case: Case, alpha: float | None) -> None:
        methods = [name for name in METHODS if name in self.methods]
        later = [name for name in methods if METHODS[name].slow or not self._eager]
        now = [name for name in methods if name not in later]
        found = case.estimates(now, alpha)
        case.trace_curves(now)
        if now or not later:
            # Old curves of the slow methods stay until the new ones come, so nothing flickers.
            old = {name: fit for name, fit in self.results.estimates.items() if name in later}
            self._publish(case, old | found, keep_curves=later)
        if not later:
            self.worker.cancel()
            return

        def estimated(more: dict[str, Estimate | str] | ValueError) -> None:
            if isinstance(more, ValueError):
                more = dict.fromkeys(later, str(more))
            self._publish(case, found | more)
            if any(name in case.inversions and name not in case.curves for name in later):
                self.worker.submit(
                    lambda: case.trace_curves(later), lambda _: self._publish(case, found | more)
                )

        self.worker.submit(lambda: case.estimates(later, alpha), estimated)

    def _publish(
        self, case: Case, found: Mapping[str, Estimate | str], keep_curves: list[str] | None = None
    ) -> None:
        estimates = {name: fit for name in METHODS if isinstance(fit := found.get(name), Estimate)}
        refusals = list(dict.fromkeys(fit for fit in found.values() if isinstance(fit, str)))
        if refusals and not estimates and not self._eager:
            self.refusals = refusals  # the last good results stay
            return
        known = {name: self.results.curves.get(name) for name in keep_curves or ()} | case.curves
        curves = {name: curve for name in estimates if (curve := known.get(name))}
        self.param.update(results=Results(case, estimates, curves), refusals=refusals)
