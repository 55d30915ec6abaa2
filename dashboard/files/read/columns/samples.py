"""From a table to samples, with a role for every column and a reason for every row left out."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis.sample import Sample
from dashboard.files.read import limits, units
from dashboard.files.read.account import ColumnRole
from dashboard.files.read.columns import binned, cells, grouping, movies, naming, not_cells, splits
from dashboard.files.read.columns.binned import Binned
from dashboard.files.read.columns.histograms import Part, read_bins
from dashboard.files.read.columns.labels import Labels, labels_of, look_like_replicates
from dashboard.files.read.columns.ledger import CHOSEN, Ledger
from dashboard.files.read.columns.sizes import find_sizes
from dashboard.files.read.headers import Meaning
from dashboard.files.read.options import ReadError, ReadOptions
from dashboard.files.read.table import Column, Rows, Table
from solvers import Density, Histogram


@dataclass(frozen=True)
class _Plan:
    """What the columns are for.

    Attributes:
        labels: Those that part the rows into samples.
        histogram: None if each row is a cell.
        cell_key: The columns that identify a cell across frames.
    """

    labels: list[Labels]
    sizes: list[Column]
    histogram: Binned | None = None
    cell_key: tuple[Column, ...] = ()


def extract(
    table: Table, stem: str, options: ReadOptions
) -> tuple[list[Sample], str, tuple[ColumnRole, ...]]:
    """Return the samples, a description and the roles. Rows left out are counted in the table."""
    ledger = Ledger(table, _with_implied(options, table))
    chosen = _chosen_columns(ledger)
    not_cells.drop_blank_rows(table)
    not_cells.drop_summaries(table)
    not_cells.drop_flagged(ledger, chosen)
    not_cells.drop_other_measures(ledger)
    plan = _plan(ledger, chosen, bool(options.column))
    for labels in plan.labels:
        table.drop(np.flatnonzero(labels.codes < 0), "empty, or with no sample name")
        table.warnings += labels.notices
    samples, words = _samples(ledger, plan, stem)
    return samples, words, ledger.account()


def _with_implied(options: ReadOptions, table: Table) -> ReadOptions:
    implied = {name: value for name, value in table.implied.items() if not getattr(options, name)}
    if options.role and "column" in implied:
        is_replaced = (
            "count" if implied.get("kind") == "histogram" else "size"
        ) in options.roles.values()
        implied["column"] = (
            () if is_replaced else [n for n in implied["column"] if n not in options.roles]
        )
    return replace(options, **implied)


def _chosen_columns(ledger: Ledger) -> list[Column]:
    """The sizes, and perhaps counts, that the user or the format names."""
    for column in ledger.having("size", "count"):
        if column.values is None:
            raise ReadError(f"Column {column.name!r} holds no numbers. Give it another role.")
    usable = [column for column in ledger.open() if column.values is not None]
    usable = [c for c in ledger.table.numeric if c in usable or c in ledger.having("size", "count")]
    if not usable:
        raise ReadError("No column holds numbers. The file needs one size a row, or a histogram.")
    named = [ledger.table.find(name, "column", usable) for name in ledger.options.column]
    return list(dict.fromkeys([*named, *ledger.having("size")]))


def _plan(ledger: Ledger, chosen: list[Column], is_users_choice: bool) -> _Plan:
    rows = ledger.table.kept()
    if not rows.size:
        raise ReadError("There are no rows of numbers below the header.")
    labels = grouping.named_labels(ledger, chosen, rows)
    unlisted = grouping.unlisted_labels(ledger, rows)
    if not chosen and not any(
        c.values is not None for c in [*ledger.open(), *ledger.having("count")]
    ):
        raise ReadError("No column is left for the sizes. Give one the role of size.")
    one_sample = grouping.largest_group([*labels, *unlisted], rows)
    try:
        histogram = binned.find_binned(ledger, chosen, one_sample)
    except binned.RepeatedSizes:
        if (
            stacking := _what_stacks_histograms(ledger, [*labels, *unlisted], chosen, rows)
        ) is None:
            raise
        labels.append(stacking)
        one_sample = grouping.largest_group([*labels, *unlisted], rows)
        histogram = binned.find_binned(ledger, chosen, one_sample)
    if histogram:
        binned.record(ledger, histogram, chosen if is_users_choice else [], one_sample)
        labels += splits.settle_unlisted(ledger, labels, unlisted, None, rows)
        return _Plan(labels, histogram.sizes, histogram)

    ledger.give(chosen, "size", CHOSEN if is_users_choice else "the usual channel for size")
    sizes = chosen or find_sizes(ledger, one_sample if one_sample.size >= 100 else rows)
    unlisted = [each for each in unlisted if each.column in ledger.open()]
    labels += splits.settle_unlisted(ledger, labels, unlisted, sizes[0], rows)
    cell_key = movies.find_cells(ledger, sizes[0], grouping.largest_group(labels, rows))
    labels += splits.check_unused(ledger, labels, sizes[0], rows)
    return _Plan(labels, sizes, cell_key=tuple(cell_key))


def _what_stacks_histograms(
    ledger: Ledger, labels: list[Labels], chosen: list[Column], rows: Rows
) -> Labels | None:
    """Whatever its header, a column with one label for each of several histograms names them."""
    for column in [] if ledger.options.groups else ledger.open():
        found = None if column.meaning.is_known else labels_of(column, rows)
        if found is None or not found.are_groups:
            continue
        try:
            is_histogram = binned.find_binned(
                ledger, chosen, grouping.largest_group([*labels, found], rows), column
            )
        except ReadError:
            continue
        if is_histogram:
            ledger.give([column], "condition", "each of its labels has a histogram")
            return found
    return None


def _samples(ledger: Ledger, plan: _Plan, stem: str) -> tuple[list[Sample], str]:
    table, rows = ledger.table, ledger.table.kept()
    groups = grouping.rows_by_group(plan.labels, rows)
    limits.check_samples(len(groups) * len(plan.sizes))
    of_columns = naming.of_columns(plan.histogram.values if plan.histogram else plan.sizes)
    are_replicates = look_like_replicates([each.name for each in of_columns])
    for size in dict.fromkeys(plan.sizes):
        cells.check_scatter(table, size)

    samples, descriptions = [], []
    for group, of_group in zip(
        groups, naming.of_groups(ledger, plan.labels, groups, rows), strict=True
    ):
        for i, size in enumerate(plan.sizes):
            labels = naming.combined(of_group, of_columns[i], are_replicates, stem)
            sample = Sample(
                labels.name, np.empty(0), condition=labels.condition, replicate=labels.replicate
            )
            if plan.histogram:
                part = read_bins(table, plan.histogram, i, group, ledger.options)
            elif (used := cells.rows_of_cells(table, size, group)).size:
                part = Part(cells.values_in(size, used), f"one size a row from {size.name!r}")
                distinct = movies.count_cells(list(plan.cell_key), used)
                sample = replace(sample, distinct_cells=distinct, observed=size.observed)
            else:
                table.warn(
                    "sample-left-out", f"Sample {labels.name!r} has no sizes, and was left out."
                )
                continue
            sample = replace(sample, data=part.data, true_rate=part.true_rate)
            sample, conversion = _measured(
                sample, _meaning(table, size, plan.sizes), ledger.options
            )
            samples.append(sample)
            descriptions.append(part.words + conversion)
    if not samples:
        raise ReadError(
            f"Column {plan.sizes[0].name!r} holds no sizes: each row is empty, zero or negative. "
            "Choose another column; if it holds formulas, save the workbook once from Excel."
        )
    return samples, descriptions[0] + _how_parted(plan, len(samples))


def _how_parted(plan: _Plan, samples: int) -> str:
    if parting := [repr(each.column.name) for each in plan.labels if len(each.used) > 1]:
        return f"; one sample for each {' and '.join(parting)}"
    return f", and likewise for {samples - 1} more beside it" if samples > 1 else ""


def _meaning(table: Table, size: Column, sizes: list[Column]) -> Meaning:
    """A header that is a sample's name leaves the quantity to its neighbours, or to the title."""
    meanings = [size.meaning, *(column.meaning for column in sizes), table.caption]
    if size.meaning.quantity or size.meaning.unit:
        return size.meaning
    if len({c.meaning.quantity for c in sizes} - {None}) > 1:
        return size.meaning
    return next((meaning for meaning in meanings if meaning and meaning.quantity), size.meaning)


def _measured(sample: Sample, meaning: Meaning, options: ReadOptions) -> tuple[Sample, str]:
    """With its quantity and unit. Diameters do not halve, so they become volumes of spheres."""
    quantity = options.size_is or meaning.quantity or "size"
    if quantity not in ("diameter", "radius"):
        return replace(
            sample, quantity=quantity, unit=units.for_quantity(meaning.unit, quantity)
        ), ""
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
