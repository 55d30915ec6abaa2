"""Every sample's result, and the comparison of their conditions."""

import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import param

from dashboard.analysis import conditions
from dashboard.analysis.conditions.labels import some
from dashboard.analysis.result import Result
from dashboard.analysis.sample import LABELS, Sample
from dashboard.state.background import Schedule, Worker
from dashboard.state.measured.samples import same_fit, waits
from dashboard.state.measured.user_data import UserData

_TURN = 0.1  # seconds of fitting, after which other visitors' fits get their turn
Outcomes = dict[Sample, Result | ValueError]


class Edit(NamedTuple):
    """One of `LABELS` for the sample at a place, which had this name when the user typed."""

    place: int
    name: str
    label: str
    text: str


class Comparison(param.Parameterized):
    scaled = param.Boolean(
        False, label="Scale by mean size", doc="Compares shapes, whatever the cells' size."
    )
    results = param.Dict({}, doc="The result of each sample that has one.")
    outcome = param.ClassSelector(class_=conditions.Comparison, doc="None without a result.")
    refusals = param.List([], item_type=str)
    progress = param.String("", doc="How far the fitting is; empty when it is done.")
    offer = param.ClassSelector(class_=conditions.Offer, doc="A grouping that awaits an answer.")

    def __init__(self, data: UserData, schedule: Schedule | None = None) -> None:
        super().__init__()
        self.worker = Worker(schedule)
        self._samples = data.samples
        self._declined: conditions.Offer | None = None

    def refresh(self) -> None:
        offer = conditions.offer(self._samples.all)
        self.offer = None if offer == self._declined else offer
        self._continue(self._answered(), {})

    def accept_offer(self) -> None:
        if self.offer is not None:
            self._samples.label(self.offer.labels)

    def decline_offer(self) -> None:
        self._declined, self.offer = self.offer, None

    def edit(self, edits: Iterable[Edit]) -> None:
        """An edit is dropped if its sample has gone since, or it would label another."""
        samples = self._samples.all
        labels = [{name: getattr(sample, name) for name in LABELS} for sample in samples]
        for edit in edits:
            if 0 <= edit.place < len(samples) and samples[edit.place].name == edit.name:
                labels[edit.place][edit.label] = edit.text.strip()
        self._samples.label([(one["condition"], one["replicate"]) for one in labels])

    def result_of(self, sample: Sample) -> Result | None:
        """Its fit if that is done, even while new labels are being taken in."""
        return next((found for old, found in self.results.items() if same_fit(old, sample)), None)

    def exported(self) -> list[Result]:
        """The results of the current settings, even if the page is still fitting them."""
        outcomes = map(self._attempt, self._answered())
        return [outcome for outcome in outcomes if isinstance(outcome, Result)]

    def compare(self, results: Sequence[Result]) -> conditions.Comparison:
        """With the chosen reference, unless every sample of it was refused."""
        reference = self._samples.reference
        if reference not in conditions.names([result.sample for result in results]):
            reference = ""
        return conditions.compare(results, reference)

    def _answered(self) -> list[Sample]:
        return [sample for sample in self._samples.all if not waits(sample)]

    def _continue(self, samples: list[Sample], done: Outcomes) -> None:
        if len(done) == len(samples):
            self.worker.cancel()
            self._finish(done)
            return

        def one_turn() -> Outcomes:
            end, found = time.monotonic() + _TURN, {}
            for sample in samples[len(done) :]:
                found[sample] = self._attempt(sample)
                if time.monotonic() > end:
                    break
            return found

        def take(found: Outcomes | ValueError) -> None:
            if isinstance(found, ValueError):
                found = {samples[len(done)]: found}
            self._continue(samples, done | found)

        self.progress = f"Fitting {len(done) + 1} of {len(samples)}…"
        self.worker.submit(one_turn, take)

    def _attempt(self, sample: Sample) -> Result | ValueError:
        try:
            return self._samples.result(sample)
        except ValueError as error:
            return error.with_traceback(None)

    def _finish(self, outcomes: Outcomes) -> None:
        results = {}
        refused: dict[str, list[str]] = {}  # by reason: one bad setting may refuse a whole plate
        for sample, outcome in outcomes.items():
            if isinstance(outcome, Result):
                results[sample] = outcome
            else:
                refused.setdefault(str(outcome), []).append(sample.name)
        self.param.update(
            results=results,
            outcome=self.compare(list(results.values())) if results else None,
            refusals=[f"{some(names)}: {reason}" for reason, names in refused.items()],
            progress="",
        )
