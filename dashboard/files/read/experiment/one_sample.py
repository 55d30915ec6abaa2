"""One sample from its rows, whether they are bins, cells, frames or cell cycles."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dashboard.analysis.design import BIN, CYCLE, FRAME, POINT
from dashboard.analysis.sample import IN_SUSPENSION, Sample
from dashboard.files.read.columns import cells
from dashboard.files.read.columns.binned import Binned
from dashboard.files.read.columns.cycle_tables import CycleColumns
from dashboard.files.read.columns.histograms import read_bins
from dashboard.files.read.columns.ledger import Ledger
from dashboard.files.read.columns.movies import Tracks, codes_of, ids_and_parents
from dashboard.files.read.columns.plan import Plan
from dashboard.files.read.experiment import independence
from dashboard.files.read.experiment.quantity import Quantity
from dashboard.files.read.options import ReadError, listed
from dashboard.files.read.table import Column, Rows, Table
from solvers import Cycles, Density, find_cycles
from solvers.checks import Array

_LEAST_FRAMES = 4  # of a typical trace
_MOST_FAULTY = 0.05  # of a table's cycles; more are no slips of the tracker


class TooFewCycles(ReadError):
    pass


class Found(NamedTuple):
    """A sample, how it was read, and what its rows are. `guess` says why they are not cells."""

    sample: Sample
    words: str
    row: str
    rows: int
    cells: int | None
    guess: str = ""


def read_sample(ledger: Ledger, plan: Plan, i: int, rows: Rows, quantity: Quantity) -> Found | None:
    """The i-th sample in these rows, still nameless. None if it is empty."""
    if plan.cycles is not None:
        return _cycles(ledger.table, plan.cycles, rows, quantity)
    if plan.histogram is not None:
        return _bins(ledger, plan.histogram, i, rows, quantity)
    return _cells(ledger, plan.sizes[i], plan.tracks, rows, quantity)


def _bins(ledger: Ledger, binned: Binned, i: int, rows: Rows, quantity: Quantity) -> Found | None:
    if (read := read_bins(ledger.table, binned, i, rows, ledger.options)) is None:
        return None
    sample, words = quantity.applied(read[0]), read[1]
    data = sample.binned()
    if isinstance(data, Density):
        return Found(sample, words, POINT, data.x.size, None)
    return Found(sample, words, BIN, data.counts.size, data.cells)


def _cells(
    ledger: Ledger, size: Column, tracks: Tracks, rows: Rows, quantity: Quantity
) -> Found | None:
    rows = cells.rows_of_cells(ledger.table, size, rows)
    if not rows.size:
        return None
    kind = "snapshot" if ledger.table.instrument in IN_SUSPENSION else ledger.options.kind
    row, count, guess = independence.count(tracks, size, rows, kind)
    sizes, words = cells.values_in(size, rows), f"one size a row from {size.name!r}"
    sample = quantity.applied(Sample("", sizes, observed=size.observed))
    if row == FRAME:
        try:
            cycles = _cycles_of_movie(tracks, quantity.as_fitted(sizes), rows)
        except ValueError as error:
            why = str(error).rstrip(".")
            words += f"; no cycles were measured ({why[0].lower()}{why[1:]})"
        else:
            clock = "frame" if tracks.frame is None else tracks.frame.meaning.time_unit
            sample = replace(sample, cycles=cycles, clock=clock)
            if guess:
                count, guess = cycles.start.size, ""
    sample = replace(sample, distinct_cells=count if count < rows.size else None)
    return Found(sample, words, row, rows.size, count, guess)


def _cycles_of_movie(tracks: Tracks, sizes: Array, rows: Rows) -> Cycles:
    cell = parent = None
    if tracks.cell is not None:
        cell, parent = ids_and_parents(tracks.cell, tracks.parent, rows)
    lineage = codes_of(tracks.lineage, rows) if tracks.lineage else None
    if cell is None and lineage is None and tracks.frame is not None:
        # One trace may follow another, with nothing between them but frames that start again.
        starts = np.append(True, np.diff(tracks.times(rows)) <= 0)
        cell = starts.cumsum() if starts.mean() < 1 / _LEAST_FRAMES else None
    return find_cycles(sizes, tracks.times(rows), cell=cell, parent=parent, lineage=lineage)


def _cycles(table: Table, columns: CycleColumns, rows: Rows, quantity: Quantity) -> Found | None:
    for column in columns.sizes.values():
        rows = cells.usable(table, column, rows)
    if not rows.size:
        return None
    rows = _each_once(table, columns, rows)
    birth, division = columns.ends(rows)
    lineage = codes_of(columns.lineage, rows) if columns.lineage else None
    ends = quantity.as_fitted(birth), quantity.as_fitted(division)
    try:
        cycles = Cycles.from_table(*ends, columns.durations(rows), lineage)
    except ValueError as error:
        raise TooFewCycles(str(error)) from None
    for why, count in cycles.left_out.items():
        table.left_out[why.removeprefix("rows ")] += count
        if count > _MOST_FAULTY * rows.size:
            table.warn("rows-left-out", f"{count:,} {why} were left out. Check the columns.")
    clock = columns.times[0].meaning.time_unit if columns.times else ""
    sample = replace(
        quantity.applied(Sample("", division)), data=cycles.end, cycles=cycles, clock=clock
    )
    words = f"one cell cycle a row from {listed([c.name for c in columns.sizes.values()])}"
    return Found(sample, words, CYCLE, cycles.end.size, cycles.end.size)


def _each_once(table: Table, columns: CycleColumns, rows: Rows) -> Rows:
    """Sizes in whole pixels repeat by chance, so copies go only if there are too many for that."""
    birth, division = columns.ends(rows)
    durations = columns.durations(rows)
    marks = birth + np.pi * division + np.e * (0 if durations is None else np.nan_to_num(durations))
    if independence.by_repeats(marks) is None:
        return rows
    firsts = np.sort(np.unique(marks, return_index=True)[1])
    table.left_out["duplicate of another cycle"] += rows.size - firsts.size
    table.warn("rows-not-independent", "Many cycles are duplicates of others. Each counts once.")
    return rows[firsts]
