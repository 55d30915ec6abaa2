"""From a table to samples, with a role for every column and a reason for every row left out."""

import math
from dataclasses import replace

from dashboard.analysis.sample import MOVIE, Sample
from dashboard.files.read import limits, units
from dashboard.files.read.account import ColumnRole
from dashboard.files.read.columns import cells, grouping, movies, naming
from dashboard.files.read.columns.histograms import read_bins
from dashboard.files.read.columns.ledger import Ledger
from dashboard.files.read.columns.plan import Plan, make_plan
from dashboard.files.read.headers import Meaning
from dashboard.files.read.options import ReadError, ReadOptions
from dashboard.files.read.table import Column, Rows, Table
from solvers import Density, Histogram


def extract(
    table: Table, stem: str, options: ReadOptions
) -> tuple[list[Sample], str, tuple[ColumnRole, ...]]:
    """Return the samples, a description and the roles. Rows left out are counted in the table."""
    ledger = Ledger(table, options)
    plan = make_plan(ledger)
    groups = grouping.rows_by_group(plan.labels, table.kept())
    limits.check_samples(len(groups) * len(plan.sizes))
    for size in dict.fromkeys(plan.sizes):
        cells.check_scatter(table, size)
    # A column of times may as well part the snapshots of a time course.
    has_frames = any("frame" in column.meaning.words for column in ledger.having("frame"))
    if plan.cell_key or has_frames:
        table.instrument = MOVIE

    samples, descriptions = [], []
    for rows, namings in zip(groups, naming.of_samples(ledger, plan, groups, stem), strict=True):
        for i, (name, condition, replicate) in enumerate(namings):
            if (found := _read(ledger, plan, i, rows)) is None:
                table.warn("sample-left-out", f"Sample {name!r} has no sizes, and was left out.")
                continue
            sample, words = found
            meaning = _meaning(table, plan.sizes[i], plan.sizes)
            sample, conversion = _measured(sample, meaning, options)
            samples.append(replace(sample, name=name, condition=condition, replicate=replicate))
            descriptions.append(words + conversion)
    if not samples:
        raise ReadError(
            f"Column {plan.sizes[0].name!r} holds no sizes: each row is empty, zero or negative. "
            "Choose another column; if it holds formulas, save the workbook once from Excel."
        )
    return samples, descriptions[0] + _how_parted(plan, len(samples)), ledger.account()


def _read(ledger: Ledger, plan: Plan, i: int, rows: Rows) -> tuple[Sample, str] | None:
    """The i-th sample in these rows, still nameless, and how it was read. None if it is empty."""
    if plan.histogram:
        return read_bins(ledger.table, plan.histogram, i, rows, ledger.options)
    size = plan.sizes[i]
    rows = cells.rows_of_cells(ledger.table, size, rows)
    if not rows.size:
        return None
    distinct = movies.count_cells(plan.cell_key, rows)
    sample = Sample(
        "", cells.values_in(size, rows), distinct_cells=distinct, observed=size.observed
    )
    return sample, f"one size a row from {size.name!r}"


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
