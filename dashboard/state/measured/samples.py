"""A visitor's samples, each with its settings and, once asked for, its result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import param

from dashboard.analysis import conditions
from dashboard.analysis.result import Result, analyse, calibrator
from dashboard.analysis.sample import IN_SUSPENSION, MOVIE, Sample
from dashboard.analysis.settings import SETTINGS
from solvers import Histogram

SHARED = tuple(name for name, setting in SETTINGS.items() if setting.shared)


class Samples(param.Parameterized):
    """Samples are frozen: a change puts new ones in a new list, so `all` is the one to watch."""

    all = param.List([], item_type=Sample)
    selected = param.Integer(None, doc="The place in `all` of the sample on show.")
    reference = param.String("", doc="The condition to compare with; empty for the first.")

    def __init__(self) -> None:
        super().__init__()
        self._results: list[tuple[Sample, Sample | None, Result]] = []

    @property
    def current(self) -> Sample | None:
        if self.selected is None:
            return None
        return self.all[self.selected]

    @property
    def questions(self) -> set[str]:
        """The settings that some sample waits to be told."""
        return {name for sample in self.all for name in questions(sample)}

    def put(self, new: Sequence[Sample], old: Sequence[Sample] = (), reference: str = "") -> None:
        """Add samples, in the place of `old` if there are any, and select the first."""
        kept = [sample for sample in self.all if sample not in old]
        place = self.all.index(old[0]) if old else len(kept)
        samples = [*kept[:place], *new, *kept[place:]]
        self._set(samples, selected=place, reference=reference or self.reference)

    def remove_selected(self) -> None:
        rest = [sample for sample in self.all if sample is not self.current]
        self._set(rest, selected=len(rest) - 1 if rest else None)

    def change(self, **values: Any) -> None:
        """Change the selected sample's settings, and the shared ones among them for all samples.

        Raises ValueError, and changes nothing, if any sample cannot take them.
        """
        samples = [
            one.changed(**(values if one is self.current else shared_with(one, values)))
            for one in self.all
        ]
        self._set(samples)

    def answer(self, organism: str | None, for_all: bool = False) -> None:
        """Say what the cells are, of the samples that wait for it. None is the paper's model."""
        samples = []
        for sample in self.all:
            if for_all or "organism" in questions(sample):
                sample = replace(sample, settings=sample.settings.for_organism(organism))
                if organism is None and sample.source.instrument != MOVIE:
                    sample = sample.changed(sampling=sample.settings.sampling or "population")
            samples.append(sample)
        self._set(samples)

    def answer_sampling(self, sampling: str) -> None:
        """Say how the cells were sampled, of the samples that wait for it."""
        samples = [
            sample.changed(sampling=sampling) if "sampling" in questions(sample) else sample
            for sample in self.all
        ]
        self._set(samples)

    def label(self, labels: Sequence[tuple[str, str]]) -> None:
        """Give each sample in turn its condition and replicate. Nothing is fitted again."""
        labelled = [
            sample.changed(condition=condition, replicate=replicate)
            for sample, (condition, replicate) in zip(self.all, labels, strict=True)
        ]
        self._set(labelled)

    def track(self, divisions: Mapping[Sample, Histogram | None]) -> None:
        """Give these samples their tracked sizes at division; None takes them away."""
        samples = []
        for sample in self.all:
            if sample in divisions:
                sample = replace(sample, tracked=divisions[sample])
                if sample.tracked is None:
                    sample = sample.changed(calibrate=False)
            samples.append(sample)
        self._set(samples)

    def calibrator_of(self, sample: Sample) -> Sample | None:
        """The other sample whose tracked divisions this one's fit may lean on."""
        if sample.settings.calibrate:
            return None
        return calibrator(self.all)

    def result(self, sample: Sample) -> Result:
        """Fitted at most once for the same settings. Slow, so it belongs in a `Worker`."""
        leader = self.calibrator_of(sample)
        for fitted, its_leader, result in self._results:
            if same_fit(sample, fitted) and same_fit(leader, its_leader):
                labels = {"condition": sample.condition, "replicate": sample.replicate}
                return replace(result, sample=result.sample.changed(**labels))
        result = analyse(sample, self.calibration(leader))
        self._results.append((sample, leader, result))
        return result

    def calibration(self, leader: Sample | None) -> Result | None:
        if leader is None:
            return None
        try:
            return self.result(leader)
        except ValueError as error:
            raise ValueError(f"{leader.name}, which calibrates the others: {error}") from None

    def to_save(self) -> list[Result | Sample]:
        """Each sample's result, or the sample itself if it has none. As slow as `result`."""
        return [self._result_or_sample(sample) for sample in self.all]

    def _result_or_sample(self, sample: Sample) -> Result | Sample:
        if waits(sample):
            return sample
        try:
            return self.result(sample)
        except ValueError:
            return sample

    def _set(self, samples: list[Sample], **others: Any) -> None:
        """Also forgets the results, and the reference, that no sample has any more."""
        self._results = [
            known for known in self._results if any(same_fit(known[0], one) for one in samples)
        ]
        if others.get("reference", self.reference) not in conditions.names(samples):
            others["reference"] = ""
        self.param.update(all=samples, **others)


def questions(sample: Sample) -> list[str]:
    """The settings that the user must give before the sample gets a number.

    The command saves results without asking, and those open as they were.
    """
    if sample.saved is not None and sample.saved.result is not None:
        return []
    found = [] if sample.settings.answered else ["organism"]
    return found if sample.settings.sampling else [*found, "sampling"]


def waits(sample: Sample) -> bool:
    return bool(questions(sample))


def shared_with(sample: Sample, values: Mapping[str, Any]) -> dict[str, Any]:
    """Of another sample's settings, those that hold for this one too."""
    shared = {name: value for name, value in values.items() if name in SHARED}
    if sample.source.instrument in IN_SUSPENSION:  # no mother machine, whatever the other is
        shared.pop("sampling", None)
    return shared


def same_fit(a: Sample | None, b: Sample | None) -> bool:
    """Whether two samples differ in their labels at most."""
    if a is None or b is None:
        return a is b
    return a.data is b.data and a.tracked is b.tracked and a.settings == b.settings
