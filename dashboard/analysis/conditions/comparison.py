"""From the results of samples to conditions, and each condition's ratio to a reference."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from dashboard.analysis.conditions import labels
from dashboard.analysis.result import Analysis
from dashboard.analysis.sample import Sample
from solvers import replicates
from solvers.replicates import Interval, Measurement

_UNKNOWN = Interval(math.nan)


@dataclass(frozen=True, eq=False)
class Culture:
    """One repeat. Samples that share a condition and a replicate are runs of the same culture."""

    replicate: str
    runs: tuple[Analysis, ...]

    def measured(self, statistic: str) -> Measurement:
        """A statistic of the size at division."""
        return replicates.average([_measured(run, statistic) for run in self.runs])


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
        ratio: None for the reference, and where a side has no culture or the units differ.
    """

    name: str
    cultures: tuple[Culture, ...]
    left_out: tuple[tuple[Analysis, str], ...] = ()
    ratio: Ratio | None = None

    @property
    def results(self) -> list[Analysis]:
        return [run for culture in self.cultures for run in culture.runs]

    @property
    def unit(self) -> str:
        return next(filter(None, (result.job.sample.unit for result in self.results)), "")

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
    """`conditions` are in the order of `results`, and `reference` is one of them."""

    results: tuple[Analysis, ...]
    conditions: tuple[Condition, ...]
    reference: Condition

    @property
    def others(self) -> list[Condition]:
        return [condition for condition in self.conditions if condition is not self.reference]

    def rows(self) -> list[dict[str, Any]]:
        """One for each condition, with NaN for what is not known."""
        return [self._row(condition) for condition in self.conditions]

    def _row(self, condition: Condition) -> dict[str, Any]:
        ratio = condition.ratio or Ratio(math.nan)
        if condition is self.reference and condition.cultures:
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


def compare(results: Sequence[Analysis], reference: str | None = None) -> Comparison:
    """The reference is the first condition that has a sound fit, unless it is named."""
    if not results:
        raise ValueError("There is no result to compare. Give at least one sample.")
    groups: dict[str, list[Analysis]] = {}
    for name, result in zip(labels.names([r.job.sample for r in results]), results, strict=True):
        groups.setdefault(name, []).append(result)
    found = {name: _condition(name, members) for name, members in groups.items()}
    if not reference:
        reference = next((name for name in found if found[name].cultures), next(iter(found)))
    labels.check_reference(reference, list(found))
    base = found[reference]
    conditions = (c if c is base else replace(c, ratio=_ratio(c, base)) for c in found.values())
    return Comparison(tuple(results), tuple(conditions), base)


def same_measure(results: Sequence[Analysis]) -> bool:
    """Whether the sizes can be set side by side. A file that names no unit fits any."""
    samples = [result.job.sample for result in results]
    units = {sample.unit.replace("fL", "µm³") for sample in samples} - {""}
    quantities = {sample.quantity for sample in samples} - {"size"}
    return len(units) <= 1 and len(quantities) <= 1


def measure(sample: Sample) -> str:
    return f"{sample.quantity} in {sample.unit}" if sample.unit else sample.quantity


def _condition(name: str, results: Sequence[Analysis]) -> Condition:
    kept: list[Analysis] = []
    left_out = []
    for result in results:
        if reason := _reason_to_leave_out(result, kept):
            left_out.append((result, reason))
        else:
            kept.append(result)
    runs: dict[str | int, list[Analysis]] = {}
    for place, result in enumerate(kept):
        runs.setdefault(result.job.sample.replicate or place, []).append(result)
    cultures = (Culture(group[0].job.sample.replicate, tuple(group)) for group in runs.values())
    return Condition(name, tuple(cultures), tuple(left_out))


def _reason_to_leave_out(result: Analysis, kept: Sequence[Analysis]) -> str:
    sizes = result.estimate.division_size
    if (failure := getattr(result.estimate, "failure", None)) is not None:
        return f"its fit failed ({failure.code})"
    if not (0 < sizes.median < math.inf and 0 < sizes.cv < math.inf):
        return "its fit gives no size at division"
    if not same_measure([*kept, result]):
        return f"it has {measure(result.job.sample)}, unlike the rest of its condition"
    return ""


def _ratio(condition: Condition, reference: Condition) -> Ratio | None:
    if not (condition.cultures and reference.cultures):
        return None
    if not same_measure([*condition.results, *reference.results]):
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


def _measured(result: Analysis, statistic: str) -> Measurement:
    sizes = result.estimate.division_size
    value, doubt = getattr(sizes, statistic), getattr(sizes, "doubt", {}).get(statistic)
    if doubt is None:  # the paper's methods give no interval
        return Measurement(value)
    # Only cells of one organism share their assumptions.
    organism = getattr(result.estimate, "organism", None)
    shifts = {f"{organism} {name}": shift for name, shift in doubt.assumptions.items()}
    return Measurement(value, doubt.counting, shifts)
