"""From the results of samples to conditions, and each condition's ratio to a reference."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from dashboard.analysis import units
from dashboard.analysis.conditions import labels
from dashboard.analysis.result import Result, comparable
from dashboard.analysis.sample import Sample
from solvers import replicates
from solvers.replicates import Interval, Measurement

_UNKNOWN = Interval(math.nan)


@dataclass(frozen=True, eq=False)
class Culture:
    """One repeat. Samples that share a condition and a replicate are runs of the same culture.

    Attributes:
        unit: Of its sizes in the comparison. Each run keeps its own.
    """

    replicate: str
    runs: tuple[Result, ...]
    unit: str = ""

    def measured(self, statistic: str) -> Measurement:
        """A statistic of the size at division."""
        return replicates.average([_measured(run, statistic, self.unit) for run in self.runs])


@dataclass(frozen=True)
class Ratio(Interval):
    """A condition's median size at division over the reference's.

    Attributes:
        pairs: The replicates by which the sides were paired; empty if they were not.
    """

    pairs: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Condition:
    """Cultures that were treated alike. With none left, its numbers are NaN.

    Attributes:
        left_out: The results that are in none of its figures, each with the reason.
        ratio: None for the reference, and where a side has no culture or the kinds of size differ.
    """

    name: str
    cultures: tuple[Culture, ...]
    left_out: tuple[tuple[Result, str], ...] = ()
    ratio: Ratio | None = None
    is_reference: bool = False

    @property
    def results(self) -> list[Result]:
        return [run for culture in self.cultures for run in culture.runs]

    @property
    def unit(self) -> str:
        return self.cultures[0].unit if self.cultures else ""

    @property
    def median(self) -> Interval:
        return self._mean("median")

    @property
    def cv(self) -> Interval:
        return self._mean("cv")

    def _mean(self, statistic: str) -> Interval:
        if not self.cultures:
            return _UNKNOWN
        return replicates.mean([culture.measured(statistic) for culture in self.cultures])


@dataclass(frozen=True, eq=False)
class Comparison:
    """`conditions` are in the order of `results`, and `reference` is one of them.

    Attributes:
        asked_reference: Its name if it was chosen; empty if it is merely the first.
    """

    results: tuple[Result, ...]
    conditions: tuple[Condition, ...]
    reference: Condition
    asked_reference: str = ""

    @property
    def others(self) -> list[Condition]:
        return [condition for condition in self.conditions if not condition.is_reference]

    @property
    def left_out(self) -> dict[str, list[str]]:
        """The names of the samples that are in no figure, by the reason."""
        found: dict[str, list[str]] = {}
        for condition in self.conditions:
            for result, reason in condition.left_out:
                found.setdefault(reason, []).append(result.name)
        return found

    @property
    def converted(self) -> dict[tuple[str, str], list[str]]:
        """The names of the samples that are compared in another unit, by their own and that one."""
        found: dict[tuple[str, str], list[str]] = {}
        for condition in self.conditions:
            for result in condition.results:
                if units.factor(result.sample.unit, condition.unit) != 1:
                    found.setdefault((result.sample.unit, condition.unit), []).append(result.name)
        return found

    def rows(self) -> list[dict[str, Any]]:
        """One for each condition, with NaN for what is not known."""
        return [self._row(condition) for condition in self.conditions]

    def _row(self, condition: Condition) -> dict[str, Any]:
        ratio = condition.ratio or Ratio(math.nan)
        if condition.is_reference and condition.cultures:
            ratio = Ratio(1.0)
        row: dict[str, Any] = {"condition": condition.name, "replicates": len(condition.cultures)}
        for name, found in (("median", condition.median), ("ratio", ratio), ("cv", condition.cv)):
            row |= {name: found.value, f"{name}_low": found.low, f"{name}_high": found.high}
        return row | {
            "unit": condition.unit,
            "reference": self.reference.name,
            "pairs": len(ratio.pairs),
            "left_out": "; ".join(result.name for result, _ in condition.left_out),
        }


def compare(results: Sequence[Result], reference: str = "") -> Comparison:
    """The reference is the first condition that has a sound fit, unless it is named."""
    if not results:
        raise ValueError("There is no result to compare. Give at least one sample.")
    groups: dict[str, list[Result]] = {}
    for name, result in zip(labels.names([r.sample for r in results]), results, strict=True):
        groups.setdefault(name, []).append(result)
    found = {name: _condition(name, members) for name, members in groups.items()}
    name = reference or next((name for name in found if found[name].cultures), next(iter(found)))
    labels.check_reference(name, list(found))
    in_order = [result for one in (found[name], *found.values()) for result in one.results]
    found = {key: _in_shared_unit(condition, in_order) for key, condition in found.items()}
    base = found[name] = replace(found[name], is_reference=True)
    conditions = (c if c is base else replace(c, ratio=_ratio(c, base)) for c in found.values())
    return Comparison(tuple(results), tuple(conditions), base, reference)


def measure(sample: Sample) -> str:
    return f"{sample.quantity} in {sample.unit}" if sample.unit else sample.quantity


def _condition(name: str, results: Sequence[Result]) -> Condition:
    kept = _majority([result for result in results if not _fault(result)])
    left_out = (
        (result, _fault(result) or f"the rest of the condition is not {measure(result.sample)}")
        for result in results
        if result not in kept
    )
    runs: dict[str | int, list[Result]] = {}
    for place, result in enumerate(kept):
        runs.setdefault(result.sample.replicate or place, []).append(result)
    cultures = (Culture(group[0].sample.replicate, tuple(group)) for group in runs.values())
    return Condition(name, tuple(cultures), tuple(left_out))


def _majority(results: Sequence[Result]) -> list[Result]:
    """The most that can be compared with each other; of as many, those with the first."""
    kinds = {measure(result.sample): result.sample for result in results}.values()

    def like(first: Sample) -> list[Result]:
        # A sample that names no unit is like any, so it cannot stand for the others.
        kept = [first]
        for sample in kinds:
            if comparable(sample, *kept):
                kept.append(sample)
        return [result for result in results if comparable(result.sample, *kept)]

    return max(map(like, kinds), key=len, default=[])


def _in_shared_unit(condition: Condition, results: Sequence[Result]) -> Condition:
    """In the unit of the first of the results that its own convert to."""
    kinds = {units.kind(result.sample.unit) for result in condition.results} - {""}
    unit = next((r.sample.unit for r in results if units.kind(r.sample.unit) in kinds), "")
    return replace(condition, cultures=tuple(replace(c, unit=unit) for c in condition.cultures))


def _fault(result: Result) -> str:
    sizes = result.estimate.division_size
    if result.failure is not None:
        return f"the fit failed ({result.failure.title})"
    if not (0 < sizes.median < math.inf and 0 < sizes.cv < math.inf):
        return "the fit gives no size at division"
    return ""


def _ratio(condition: Condition, reference: Condition) -> Ratio | None:
    if not (condition.cultures and reference.cultures):
        return None
    if not comparable(*(result.sample for result in (*condition.results, *reference.results))):
        return None
    pairs = _pairs(condition, reference)
    sides = _medians(condition, pairs), _medians(reference, pairs)
    found = replicates.paired_ratio(*sides) if pairs else replicates.ratio(*sides)
    return Ratio(found.value, found.low, found.high, pairs)


def _pairs(condition: Condition, reference: Condition) -> tuple[str, ...]:
    """Pairing drops each culture that has no partner, so most of the smaller side must have one."""
    partners = {culture.replicate for culture in reference.cultures} - {""}
    shared = tuple(c.replicate for c in condition.cultures if c.replicate in partners)
    smaller = min(len(condition.cultures), len(reference.cultures))
    return shared if len(shared) >= 2 and len(shared) > smaller / 2 else ()


def _medians(condition: Condition, pairs: Sequence[str]) -> list[Measurement]:
    cultures: Sequence[Culture] = condition.cultures
    if pairs:
        by_label = {culture.replicate: culture for culture in cultures}
        cultures = [by_label[label] for label in pairs]
    return [culture.measured("median") for culture in cultures]


def _measured(result: Result, statistic: str, unit: str) -> Measurement:
    sizes = result.estimate.division_size
    value, doubt = getattr(sizes, statistic), sizes.doubt.get(statistic)
    if statistic != "cv":
        value *= units.factor(result.sample.unit, unit)
    if doubt is None:  # the paper's methods give no interval
        return Measurement(value)
    # Only cells of one organism share their assumptions.
    organism = result.estimate.organism
    shifts = {f"{organism} {name}": shift for name, shift in doubt.assumptions.items()}
    return Measurement(value, math.hypot(doubt.counting, doubt.misfit), shifts)
