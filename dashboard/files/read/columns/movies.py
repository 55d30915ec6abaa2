"""Frames, and the column that follows each cell through them."""

import numpy as np
import pandas as pd

from dashboard.files.read import vocabulary
from dashboard.files.read.columns import patterns
from dashboard.files.read.columns.ledger import Ledger
from dashboard.files.read.options import ReadError
from dashboard.files.read.table import Column, Rows

_TESTED_ROWS = 50_000
_LEAST_STEPS = 10  # from one frame of a cell to its next, to tell by
_MANY_CELLS = 30
_SMALL_STEP = 0.7  # of the difference between two rows that are drawn by chance
_ID_WORDS = vocabulary.TRACKS | vocabulary.IDS | {"cell", "cellid", "spot"}
_ID_FILLERS = _ID_WORDS | {"number", "num", "n", "i", "unique", "cells"}


def find_cells(ledger: Ledger, size: Column, rows: Rows) -> list[Column]:
    """The columns that together identify a cell across frames; none if each row is a cell.

    Programs also number the objects of each image afresh. So an id is believed only if the
    sizes under it change little from one row to the next.
    """
    if not ledger.having("frame"):
        frames = [column for column in ledger.open() if _is_frame(column)]
        frames.sort(key=lambda column: "frame" not in column.meaning.words)
        ledger.give(frames[:1], "frame", "its header says so")
    frame = next(iter(ledger.having("frame")), None)
    rows = rows[:_TESTED_ROWS]
    rows = rows[np.isfinite(size.numbers[rows]) & (size.numbers[rows] > 0)]
    places = [c for c in ledger.open() if c.meaning.has(vocabulary.PLACES) and _can_identify(c)]
    places = [c for c in places if not c.meaning.is_measure]

    if chosen := ledger.having("cell-id"):
        if not all(map(_can_identify, chosen)):
            raise ReadError(
                f"Column {chosen[0].name!r} is empty, or names nearly every row anew, so it cannot "
                "follow cells. If it does, put the word cell or track in its header."
            )
        return _with_places(ledger, chosen, places, frame, size, rows) or chosen
    ids = [column for column in ledger.open() if _is_id(column)]
    ids.sort(key=lambda column: not column.meaning.has(vocabulary.TRACKS))
    for column in ids:
        if key := _with_places(ledger, [column], places, frame, size, rows):
            ledger.give([column], "cell-id", "it follows each cell from frame to frame")
            return key
    ledger.note(ids, "it numbers rows or objects, and follows no cell")
    return []


def count_cells(key: list[Column], rows: Rows) -> int | None:
    """How many cells the rows show; None if each shows another."""
    if not key:
        return None
    # Most tables list a cell's rows together, and all but the first of a run add nothing.
    starts_run = np.zeros(rows.size, bool)
    for column in key:
        cells = _cells(column)[rows]
        starts_run |= np.append(True, cells[1:] != cells[:-1])
    codes = _codes(key, rows[starts_run])
    count = int(codes.max()) + 1 + int(np.count_nonzero(codes < 0))
    return count if count < rows.size else None


def _is_frame(column: Column) -> bool:
    meaning = column.meaning
    is_named = meaning.has(vocabulary.FRAMES) and not (meaning.is_size or meaning.is_measure)
    rest = meaning.words - vocabulary.FRAMES - _ID_FILLERS - vocabulary.TIME_WORDS
    return is_named and not rest and column.values is not None


def _can_identify(column: Column) -> bool:
    return not (column.is_empty or column.labels)


def _is_id(column: Column) -> bool:
    words = column.meaning.words
    if not (_can_identify(column) and words & _ID_WORDS and words <= _ID_FILLERS | {"objects"}):
        return False
    first = None if column.values is None else column.values[: patterns.ENOUGH_ROWS]
    return first is None or patterns.is_whole(first[np.isfinite(first)])


def _with_places(
    ledger: Ledger,
    ids: list[Column],
    places: list[Column],
    frame: Column | None,
    size: Column,
    rows: Rows,
) -> list[Column]:
    """Ids often start again in each field of view. Add the fewest columns that tell them apart."""
    for added in ([], *([place] for place in places), places):
        key = [*ids, *added]
        if _follows_cells(key, frame, size, rows):
            ledger.give(added, "cell-id", f"{ids[0].name!r} starts again in each")
            return key
    return []


def _codes(key: list[Column], rows: Rows) -> np.ndarray:
    """Numbered from 0, and −1 for a row that has no id."""
    combined, *others = (pd.factorize(_cells(column)[rows])[0] for column in key)
    for codes in others:
        pairs = combined * (codes.max(initial=0) + 1.0) + codes
        combined = pd.factorize(np.where((combined >= 0) & (codes >= 0), pairs, np.nan))[0]
    return combined


def _cells(column: Column) -> np.ndarray | pd.Categorical:
    return column.text if column.values is None else column.values


def _follows_cells(key: list[Column], frame: Column | None, size: Column, rows: Rows) -> bool:
    codes = _codes(key, rows)
    rows, codes = rows[codes >= 0], codes[codes >= 0]
    times = rows if frame is None or frame.values is None else frame.values[rows]
    order = np.lexsort((times, codes))
    is_step = np.diff(codes[order]) == 0
    if np.count_nonzero(is_step) < _LEAST_STEPS:
        return False
    if np.mean(np.diff(times[order])[is_step] == 0) > 0.01:
        return False  # a cell is in one place at a time
    logs = np.log(size.numbers[rows[order]])
    step = np.median(np.abs(np.diff(logs))[is_step])
    shuffle = np.random.default_rng(0).random(rows.size)
    # A few ids might be conditions, so their rows are compared with others of the same id.
    among = np.zeros(rows.size) if codes.max() >= _MANY_CELLS else codes[order]
    by_chance = np.median(np.abs(logs - logs[np.lexsort((shuffle, among))]))
    return bool(step < _SMALL_STEP * by_chance)
