"""From a table to samples, with a role for every column and a reason for every row left out."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dashboard.analysis.design import BIN, CELL, FRAME, POINT, REPEAT, Design
from dashboard.analysis.sample import IN_SUSPENSION, MOVIE, Sample
from dashboard.files.read import limits, units
from dashboard.files.read.account import ColumnRole
from dashboard.files.read.columns import cells, grouping
from dashboard.files.read.columns.histograms import read_bins
from dashboard.files.read.columns.ledger import Ledger
from dashboard.files.read.columns.plan import Plan, make_plan
from dashboard.files.read.experiment import independence, naming
from dashboard.files.read.experiment.reshaping import reshape
from dashboard.files.read.headers import Meaning
from dashboard.files.read.options import ReadError, ReadOptions
from dashboard.files.read.table import Column, Rows, Table
from solvers import Density, Histogram

_CONDITION_WORDS = ("strain", "genotype", "treatment", "dose", "drug", "group", "well")


@dataclass(frozen=True)
class Extracted:
    samples: list[Sample]
    design: Design
    description: str
    roles: tuple[ColumnRole, ...]


class _Found(NamedTuple):
    """One sample, how it was read, and what its rows are. `guess` says why they are not cells."""

    sample: Sample
    words: str
    row: str
    rows: int
    cells: int | None
    guess: str = ""


def extract(table: Table, stem: str, options: ReadOptions) -> Extracted:
    """Rows that are left out are counted in the table, and warnings are added to it."""
    reshape(table, options)
    ledger = Ledger(table, options)
    plan = make_plan(ledger)
    groups = grouping.rows_by_group(plan.labels, table.kept())
    limits.check_samples(len(groups) * len(plan.sizes))
    for size in dict.fromkeys(plan.sizes):
        cells.check_scatter(table, size)

    found = []
    for rows, namings in zip(groups, naming.of_samples(ledger, plan, groups, stem), strict=True):
        for i, (name, condition, replicate, _) in enumerate(namings):
            one = _bins(ledger, plan, i, rows) if plan.histogram else _cells(ledger, plan, i, rows)
            if one is None:
                table.warn("sample-left-out", f"Sample {name!r} has no sizes, and was left out.")
                continue
            meaning = _meaning(table, plan.sizes[i], plan.sizes)
            sample, conversion = _measured(one.sample, meaning, options)
            sample = replace(sample, name=name, condition=condition, replicate=replicate)
            found.append(one._replace(sample=sample, words=one.words + conversion))
    if not found:
        raise ReadError(
            f"Column {plan.sizes[0].name!r} holds no sizes: each row is empty, zero or negative. "
            "Choose another column; if it holds formulas, save the workbook once from Excel."
        )
    found = _without_total(table, found)
    design = _design(ledger, plan, found)
    if design.row == FRAME:
        table.instrument = MOVIE
    _warn_of_guess(table, found)
    description = found[0].words + _how_parted(plan, len(found))
    return Extracted([one.sample for one in found], design, description, ledger.account())


def _bins(ledger: Ledger, plan: Plan, i: int, rows: Rows) -> _Found | None:
    assert plan.histogram is not None
    if (read := read_bins(ledger.table, plan.histogram, i, rows, ledger.options)) is None:
        return None
    data = read[0].binned()
    if isinstance(data, Density):
        return _Found(*read, POINT, data.x.size, None)
    return _Found(*read, BIN, data.counts.size, data.cells)


def _cells(ledger: Ledger, plan: Plan, i: int, rows: Rows) -> _Found | None:
    size, table = plan.sizes[i], ledger.table
    rows = cells.rows_of_cells(table, size, rows)
    if not rows.size:
        return None
    kind = "snapshot" if table.instrument in IN_SUSPENSION else ledger.options.kind
    row, count, guess = independence.count(plan.tracks, size, rows, kind)
    distinct = count if count < rows.size else None
    sizes = cells.values_in(size, rows)
    sample = Sample("", sizes, distinct_cells=distinct, observed=size.observed)
    return _Found(sample, f"one size a row from {size.name!r}", row, rows.size, count, guess)


def _without_total(table: Table, found: list[_Found]) -> list[_Found]:
    """Histograms that follow one another may end with their sum."""
    counts = [one.sample.data.counts for one in found if isinstance(one.sample.data, Histogram)]
    if len(counts) < 3 or len(counts) < len(found) or len({each.size for each in counts}) > 1:
        return found
    half = np.sum(counts, axis=0) / 2
    for total, each in zip(found, counts, strict=True):
        if np.allclose(each, half):
            table.left_out["total of the other samples"] += total.rows
            return [one for one in found if one is not total]
    return found


def _design(ledger: Ledger, plan: Plan, found: list[_Found]) -> Design:
    runs: dict[str | int, Counter[str | int]] = {}
    for place, one in enumerate(found):  # with no label, each sample stands alone
        cultures = runs.setdefault(one.sample.condition or place, Counter())
        cultures[one.sample.replicate or place] += 1
    kinds = {one.row for one in found}
    counts = [one.cells for one in found if one.cells is not None]
    meaning = _meaning(ledger.table, plan.sizes[0], plan.sizes)
    named = [column.meaning.words for column in ledger.having("condition")]
    words = [word for word in _CONDITION_WORDS if len(named) == 1 and word in named[0]]
    return Design(
        row=next(row for row in (FRAME, REPEAT, POINT, BIN, CELL) if row in kinds),
        size=ledger.options.size_is or meaning.quantity or "size",
        rows=sum(one.rows for one in found),
        cells=sum(counts) if len(counts) == len(found) else None,
        runs=tuple(tuple(cultures.values()) for cultures in runs.values()),
        condition=words[0] if words else "condition",
    )


def _warn_of_guess(table: Table, found: list[_Found]) -> None:
    if guessed := [one for one in found if one.guess]:
        rows, count = sum(one.rows for one in guessed), sum(one.cells or 0 for one in guessed)
        table.warn(
            "rows-not-independent",
            f"These {rows:,} rows may not be independent cells: {guessed[0].guess}. The intervals "
            f"rest on {count:,}. If each row is another cell, call the file a snapshot (--kind).",
        )


def _how_parted(plan: Plan, samples: int) -> str:
    if parting := [repr(each.column.name) for each in plan.labels if len(each.used) > 1]:
        return f"; one sample for each {' and '.join(parting)}"
    return f", and likewise for {samples - 1} more beside it" if samples > 1 else ""


def _meaning(table: Table, size: Column, sizes: list[Column]) -> Meaning:
    """A header that is a sample's name leaves the quantity to its neighbours, or to the title."""
    named = [column.meaning for column in sizes if column.meaning.quantity]
    if size.meaning.quantity or size.meaning.unit or len({m.quantity for m in named}) > 1:
        return size.meaning
    return named[0] if named else table.caption or size.meaning


def _measured(sample: Sample, meaning: Meaning, options: ReadOptions) -> tuple[Sample, str]:
    """With its quantity and unit. Diameters do not halve, so they become volumes of spheres."""
    quantity = options.size_is or meaning.quantity or "size"
    if quantity not in ("diameter", "radius"):
        unit = units.for_quantity(meaning.unit, quantity)
        return replace(sample, quantity=quantity, unit=unit), ""
    factor = math.pi / 6 if quantity == "diameter" else 4 * math.pi / 3
    data, truth = sample.data, sample.true_rate
    if isinstance(data, Histogram):
        data = Histogram(factor * data.edges**3, data.counts, counted=data.counted)
    elif isinstance(data, Density):
        x, N = data.x[data.x > 0], data.N[data.x > 0]
        data = Density(factor * x**3, N / (3 * factor * x**2))
    else:
        data = factor * data**3
    if truth is not None:
        truth = (factor * truth[0] ** 3, truth[1])
    low, high = (None if limit is None else factor * limit**3 for limit in sample.observed)
    unit = units.for_quantity(meaning.unit, "volume")
    converted = replace(
        sample, data=data, quantity="volume", unit=unit, true_rate=truth, observed=(low, high)
    )
    return converted, f"; each {quantity} turned into the volume of a sphere"
