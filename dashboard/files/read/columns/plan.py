"""Give every column its role: first by the user's word, then by headers, and last by values."""

from dataclasses import dataclass, field

import numpy as np

from dashboard.files.read.columns import binned, grouping, movies, nesting, not_cells, splits
from dashboard.files.read.columns.binned import Binned
from dashboard.files.read.columns.cycle_tables import CycleColumns, find_cycle_columns
from dashboard.files.read.columns.labels import Labels, labels_of
from dashboard.files.read.columns.ledger import Ledger
from dashboard.files.read.columns.movies import Tracks
from dashboard.files.read.columns.sizes import find_sizes
from dashboard.files.read.options import ReadError
from dashboard.files.read.table import Column, Rows

_SMALL_SAMPLE = 100  # rows, which are too few to compare columns by


@dataclass(frozen=True)
class Plan:
    """What the columns are for.

    Attributes:
        labels: Those that part the rows into samples.
        histogram: None unless each row is a bin.
        cycles: None unless each row is a cell cycle.
    """

    labels: list[Labels]
    sizes: list[Column]
    histogram: Binned | None = None
    tracks: Tracks = field(default_factory=Tracks)
    cycles: CycleColumns | None = None


def make_plan(ledger: Ledger) -> Plan:
    """Rows that belong to no sample are dropped from the table on the way."""
    binned.prepare(ledger)
    table, chosen = ledger.table, ledger.chosen_sizes()
    not_cells.drop_blank_rows(table)
    not_cells.drop_summaries(table)
    not_cells.drop_flagged(ledger, chosen)
    not_cells.drop_other_measures(ledger)
    if not (rows := table.kept()).size:
        raise ReadError("There are no rows of numbers below the header.")

    cycles = find_cycle_columns(ledger, chosen, rows)
    labels = grouping.named_labels(ledger, chosen, rows)
    labels += nesting.nest(ledger, labels, rows)
    unlisted = grouping.unlisted_labels(ledger, rows)
    if cycles is not None:
        plan = _for_cycles(ledger, cycles, labels, unlisted, rows)
    elif not ledger.numbers():
        raise ReadError("No column is left for the sizes. Give one the role of size.")
    else:
        histograms = _for_histograms(ledger, chosen, labels, unlisted, rows)
        plan = histograms or _for_cells(ledger, chosen, labels, unlisted, rows)
    for each in plan.labels:
        table.drop(np.flatnonzero(each.codes < 0), "empty, or with no sample name")
        table.warnings += each.notices
    return plan


def _for_cycles(
    ledger: Ledger, cycles: CycleColumns, labels: list[Labels], unlisted: list[Labels], rows: Rows
) -> Plan:
    labels = labels + splits.settle_unlisted(ledger, labels, unlisted, cycles.main, rows)
    labels = labels + splits.check_unused(ledger, labels, cycles.main, rows)
    return Plan(labels, [cycles.main], cycles=cycles)


def _for_histograms(
    ledger: Ledger, chosen: list[Column], labels: list[Labels], unlisted: list[Labels], rows: Rows
) -> Plan | None:
    one_sample = grouping.largest_group([*labels, *unlisted], rows)
    try:
        found = binned.find_binned(ledger, chosen, one_sample)
    except binned.RepeatedSizes:
        stacking = _stacking_labels(ledger, chosen, [*labels, *unlisted], rows)
        if stacking is None:
            raise
        ledger.give([stacking.column], "condition", "each of its labels has a histogram")
        return _for_histograms(ledger, chosen, [*labels, stacking], unlisted, rows)
    if found is None:
        return None
    binned.record(ledger, found, chosen, one_sample)
    labels = labels + splits.settle_unlisted(ledger, labels, unlisted, None, rows)
    return Plan(labels, found.sizes, found)


def _stacking_labels(
    ledger: Ledger, chosen: list[Column], labels: list[Labels], rows: Rows
) -> Labels | None:
    """Whatever its header, a column with one label for each of several histograms names them."""
    if ledger.options.groups:
        return None
    for column in ledger.open():
        found = None if column.meaning.is_known else labels_of(column, rows)
        if found is None or not found.are_groups:
            continue
        try:
            one_sample = grouping.largest_group([*labels, found], rows)
            if binned.find_binned(ledger, chosen, one_sample, label=column):
                return found
        except ReadError:
            continue
    return None


def _for_cells(
    ledger: Ledger, chosen: list[Column], labels: list[Labels], unlisted: list[Labels], rows: Rows
) -> Plan:
    if chosen:
        sizes = chosen
        ledger.give(sizes, "size", ledger.why_chosen)
    else:
        one_sample = grouping.largest_group([*labels, *unlisted], rows)
        sizes = find_sizes(ledger, one_sample if one_sample.size >= _SMALL_SAMPLE else rows)
    labels = labels + splits.settle_unlisted(ledger, labels, unlisted, sizes[0], rows)
    tracks = movies.find_tracks(ledger, sizes[0], grouping.largest_group(labels, rows))
    labels = labels + splits.check_unused(ledger, labels, sizes[0], rows)
    return Plan(labels, sizes, tracks=tracks)
