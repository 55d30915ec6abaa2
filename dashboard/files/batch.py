"""One run from inputs to results, the same for the command and for Python."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from dashboard.analysis import conditions
from dashboard.analysis.declaration import flag
from dashboard.analysis.result import Result, analyse, calibrator
from dashboard.analysis.sample import Sample
from dashboard.files import inputs
from dashboard.files.opening import open_file
from dashboard.files.read.account import role_lines
from dashboard.files.read.options import Question, listed
from dashboard.files.request import Request

Item = TypeVar("Item")
Done = TypeVar("Done")
_NO_FILE = "table in memory"


@dataclass(frozen=True)
class _Opened:
    """One input, small enough to send between processes. With how it was read, in words."""

    samples: list[Sample]
    account: str = ""
    roles: Sequence[str] = ()
    reference: str = ""


class Run(ABC):
    """A subclass says where the work is done, and what becomes of messages.

    Attributes:
        results: Of the samples that were wanted and could be fitted, in the order of the inputs.
        reference: The condition that the others are compared with; empty for the first.
    """

    def __init__(self, request: Request) -> None:
        self.request = request
        self.results: list[Result] = []
        self.reference = request.reference
        self._first_input_lost = False

    @abstractmethod
    def each(
        self, function: Callable[[Item], Done], items: Sequence[Item], label: str
    ) -> Sequence[Done | str]:
        """The function's value for each item, or the message of its ValueError."""

    @abstractmethod
    def say(self, message: str) -> None: ...

    @abstractmethod
    def refuse(self, message: str) -> None:
        """Something cannot be done. If this returns, the run goes on without it."""

    def carry_out(self, sources: Sequence[inputs.Input]) -> None:
        samples = self._read(sources)
        if not samples:
            return
        self._check_names(samples)
        samples = self._labelled(samples)
        if self.request.calibrates:
            if obstacle := self._why_no_calibration(samples):
                self.refuse(obstacle)
                return
            samples = self._with_own_tracked(samples)
        wanted = [sample for sample in samples if self._is_wanted(sample)]
        if not wanted:
            return
        self._check_reference(wanted)  # now, to spare a plate's wait for a typing error
        self._fit(wanted, calibrator(samples))
        self._check_reference([result.sample for result in self.results])

    def _read(self, sources: Sequence[inputs.Input]) -> list[Sample]:
        samples: list[Sample] = []
        roles: Sequence[str] = ()
        found = self.each(partial(_open, self.request), sources, "Reading")
        for source, opened in zip(sources, found, strict=True):
            name = source.name if isinstance(source, Sample) else source
            if isinstance(opened, str):
                self.refuse(f"{name}: {opened}")
                if not samples:
                    self._first_input_lost = True
                continue
            if opened.account:
                self.say(f"{name}: {opened.account}")
            if opened.roles != roles:  # the files of a plate mostly have the same columns
                roles = opened.roles
                for line in roles:
                    self.say(f"  {line}")
            samples += opened.samples
            self.reference = self.reference or opened.reference
        return samples

    def _is_wanted(self, sample: Sample) -> bool:
        return not self.request.only or sample.name in self.request.only

    def _check_names(self, samples: Sequence[Sample]) -> None:
        request, names = self.request, [sample.name for sample in samples]
        if unknown := sorted({*request.only, *request.sheet} - {*names}):
            self.refuse(f"No sample is called {listed(unknown)}. There are {listed(names)}.")
        strays = [name for name in request.tracked if name not in names]
        if len(request.tracked) > 1 and strays:
            message = f"No sample is called {listed(strays)}, as the tracked divisions are."
            if len(strays) == len(request.tracked):
                self.refuse(f"{message} Name them as the samples, or give one set alone.")
            else:
                self.say(f"{message} Those were not used.")

    def _labelled(self, samples: list[Sample]) -> list[Sample]:
        """Names such as wt_1, wt_2 are grouped only when that is asked for."""
        offer = conditions.offer(samples)
        if not self.request.replicates_from_names:
            if offer is not None and not self.request.only:
                self.say(f"{offer.question} If so, add {flag('replicates_from_names')}.")
            return samples
        if offer is None:
            self.refuse(
                "The names show no replicates, as wt_1 and wt_2 would, or the samples have labels "
                "already. Give condition and replicate with --sample-sheet."
            )
            return samples
        return [
            sample.changed(condition=condition, replicate=replicate)
            for sample, (condition, replicate) in zip(samples, offer.labels, strict=True)
        ]

    def _check_reference(self, samples: Sequence[Sample]) -> None:
        if not self.reference or not samples:
            return
        try:
            conditions.check_reference(self.reference, conditions.names(samples))
        except ValueError as error:
            self.reference = ""
            if self.request.reference:  # a saved one may just be among the samples left out
                self.refuse(str(error))

    def _why_no_calibration(self, samples: Sequence[Sample]) -> str:
        """Tracked divisions must never pass to another culture because their own is missing."""
        if all(sample.tracked is None for sample in samples):
            return "--calibrate needs sizes at division: give them with --tracked."
        if marked := self.request.marked:
            is_missing = not any(sample.name in marked for sample in samples)
        else:
            is_missing = self._first_input_lost and len(self.request.tracked) == 1
        if is_missing:
            return "The sample that the tracked divisions belong to is missing, so the run stops."
        return ""

    def _with_own_tracked(self, samples: list[Sample]) -> list[Sample]:
        """Tracked divisions are of one culture, so each set joins one fit.

        It is that of the sample which the sheet marks, or else of the first wanted that has it.
        """
        marked = [sample for sample in samples if sample.name in self.request.marked]
        owners: dict[bytes, Sample] = {}
        for sample in [*marked, *filter(self._is_wanted, samples), *samples]:
            if sample.tracked is not None and sample.settings.calibrate:
                owners.setdefault(sample.tracked.means.tobytes(), sample)

        def settled(sample: Sample) -> Sample:
            tracked = sample.tracked
            if tracked is not None and owners.get(tracked.means.tobytes(), sample) is sample:
                return sample
            return replace(sample, tracked=None).changed(calibrate=False)

        return [settled(sample) for sample in samples]

    def _fit(self, samples: list[Sample], first: Sample | None) -> None:
        """`first` calibrates the samples, and need not be one of them."""
        outcomes: dict[Sample, Result | str] = {}
        calibration = None
        if first is not None:
            (outcome,) = self.each(analyse, [first], "Calibrating")
            if isinstance(outcome, str):
                self.refuse(f"{_place(first)}: {outcome} The run is calibrated on it, so it stops.")
                return
            outcomes[first] = calibration = outcome
        rest = [sample for sample in samples if sample is not first]
        fits = self.each(partial(analyse, calibration=calibration), rest, "Fitting")
        outcomes.update(zip(rest, fits, strict=True))
        for sample in samples:
            outcome = outcomes[sample]
            if isinstance(outcome, str):
                self.refuse(f"{_place(sample)}: {outcome}")
            else:
                self.results.append(outcome)


def _open(request: Request, source: inputs.Input) -> _Opened:
    if isinstance(source, Sample):
        return _Opened([request.configured(source).compact()])
    filename = str(source) if isinstance(source, Path) else _NO_FILE
    try:
        opened = open_file(inputs.content(source), filename, request.options)
    except Question as question:
        choices = listed(question.choices)
        raise ValueError(f"{question} Say so with {flag(question.option)}: {choices}.") from None
    samples = opened.samples
    if isinstance(source, inputs.InMemory):
        samples = [_without_file(sample, source.name) for sample in samples]
    samples = [request.configured(sample).compact() for sample in samples]
    roles = () if opened.reading is None else role_lines(opened.reading.columns)
    source_of_all = samples[0].source.with_outliers(sum(sample.outliers for sample in samples))
    return _Opened(samples, source_of_all.summary(), roles, opened.reference)


def _without_file(sample: Sample, name: str) -> Sample:
    """The table's name takes the place of a file's, which a path's rules would have cut."""
    if sample.saved is not None:
        return replace(sample, saved=replace(sample.saved, filename=""))
    name = name if sample.name == _NO_FILE else sample.name
    return replace(sample, name=name, source=replace(sample.source, filename=""))


def _place(sample: Sample) -> str:
    if not sample.source.filename:
        return f"Sample {sample.name}"
    return f"{sample.source.filename}, sample {sample.name}"
