"""Rows that are no cells: blank ones, summaries, and those that a column flags."""

import numpy as np

from dashboard.files.read import headers, vocabulary
from dashboard.files.read.columns import patterns
from dashboard.files.read.columns.labels import LEAST_ROWS
from dashboard.files.read.columns.ledger import Ledger
from dashboard.files.read.options import ReadError
from dashboard.files.read.table import Column, Rows, Table
from dashboard.files.read.text.lines import is_statistic

_MOST_SUMMARIES = 0.05  # of the rows, with one label; more are a sample called "Max" or "N"
_MOST_LABELS = 1000  # of a column that is searched for summaries
_MOST_STATES = 12  # of a flag that is written in words


def drop_blank_rows(table: Table) -> None:
    blank: Rows | None = None
    for column in table.columns:
        if not (column.is_empty or column.labels):
            is_blank = ~_is_filled(column, slice(None) if blank is None else blank)
            blank = np.flatnonzero(is_blank) if blank is None else blank[is_blank]
            if not blank.size:
                return
    if blank is not None:
        table.drop(blank, "empty or NA")


def drop_summaries(table: Table) -> None:
    """Rows such as "Mean, 2.2" inside the table."""
    for place, column in enumerate(table.columns):
        if column.text is None or len(column.text.categories) > _MOST_LABELS:
            continue
        codes = [code for code, label in enumerate(column.text.categories) if is_statistic(label)]
        for code in codes if codes and _labels_whole_rows(table, place) else []:
            rows = np.flatnonzero(column.text.codes == code)
            is_scattered = rows.size < 3 or np.median(np.diff(rows)) > LEAST_ROWS
            is_rare = rows.size <= max(_MOST_SUMMARIES * table.rows, 1)
            if is_scattered and is_rare and not _starts_a_block(table, column, rows[0]):
                table.drop(rows, "summary inside the table")


def _starts_a_block(table: Table, column: Column, row: int) -> bool:
    """Whether the label is a name that is written once, over many rows of cells."""
    below = np.arange(row + 1, min(row + 1 + 2 * LEAST_ROWS, table.rows))
    is_unbroken = below.size == 2 * LEAST_ROWS and np.isin(below, table.kept()).all()
    stands_alone = row == 0 or not column.cell(row - 1)
    return bool(
        is_unbroken and stands_alone and column.cell(0) and not _is_filled(column, below).any()
    )


def _labels_whole_rows(table: Table, place: int) -> bool:
    """Whether the column stands left of all measures, and not in a summary beside the table."""
    left, right = table.columns[:place], table.columns[place + 1 :]
    for column in left:
        if column.values is not None:
            is_measure = not patterns.is_whole(patterns.finite(column, table.kept()))
            if is_measure or column.meaning.is_size or left[-1].is_empty:
                return False
    return any(c.values is not None for c in right) and not any(c.is_empty for c in right[:2])


def drop_flagged(ledger: Ledger, sizes: list[Column]) -> None:
    table = ledger.table
    for column in ledger.open():
        if column not in sizes and (reason := _flag_reason(column)):
            ledger.give([column], "exclude", reason)
    for column in ledger.having("exclude"):
        flagged = _flagged(column)
        table.drop(np.flatnonzero(flagged), f"flagged in {column.name!r}")
        if not table.kept().size:
            raise ReadError(
                f"Column {column.name!r} flags every row as one to leave out. "
                "If it means something else, give it the role unused."
            )
        if flagged.mean() > 0.5:
            table.warn(
                "rows-left-out",
                f"Column {column.name!r} flags {flagged.mean():.0%} of the rows, which were left "
                "out. If it means something else, give it the role unused.",
            )


def drop_other_measures(ledger: Ledger) -> None:
    """A melted table has one column of values, and names the measure of each row in another."""
    for column in ledger.open():
        states = _states(column) if column.values is None else []
        if not 1 < len(states) <= _MOST_STATES:
            continue
        meanings = [headers.meaning(state) for state in states]
        sizes = [meaning for meaning in meanings if meaning.is_plain_size]
        if len(sizes) == 1 and all(meaning in sizes or meaning.is_measure for meaning in meanings):
            assert column.text is not None
            is_other = column.text.codes != meanings.index(sizes[0])
            ledger.table.drop(np.flatnonzero(is_other), f"another measure in {column.name!r}")
            ledger.table.caption = sizes[0]
            ledger.give([column], "exclude", "it names the measure in each row")


def _is_filled(column: Column, rows: Rows | slice) -> np.ndarray:
    if column.values is None:
        assert column.text is not None
        return column.text.codes[rows] >= 0
    has_number = ~np.isnan(column.values[rows])
    return has_number if column.text is None else has_number | (column.text.codes[rows] >= 0)


def _flag_reason(column: Column) -> str:
    meaning = column.meaning
    if column.is_empty or column.labels or meaning.is_condition or meaning.is_size:
        return ""
    if meaning.has(vocabulary.REJECTED | vocabulary.ACCEPTED) and _is_binary(column):
        return "its header marks rows to " + ("keep" if _marks_good(column) else "leave out")
    states = _states(column)
    has_reasons = column.values is None and not _is_filled(column, slice(None)).all()
    if has_reasons and meaning.has(vocabulary.REJECTED) and not _marks_good(column):
        return "its header marks rows to leave out"
    if len(states) <= _MOST_STATES or meaning.has(vocabulary.NOTES):
        rejected = _rejected(column)
        others = [state for state in states if state not in rejected]
        # Beside "wt", a label such as "dead" may be the name of a sample.
        is_state = meaning.has(vocabulary.NOTES | vocabulary.STATES | vocabulary.ACCEPTED)
        if rejected and column.values is None and (is_state or all(map(_is_accepted, others))):
            return f"it marks rows as {rejected[0][:30]!r}"
    return ""


def _states(column: Column) -> list[str]:
    return [] if column.text is None else [str(state) for state in column.text.categories]


def _is_binary(column: Column) -> bool:
    if column.values is not None and not np.isin(np.nan_to_num(column.values), (0, 1)).all():
        return False
    return {state.lower() for state in _states(column)} <= vocabulary.TRUE | vocabulary.FALSE


def _marks_good(column: Column) -> bool:
    """As "viable" and "not_dead" do. "qc_fail" does not."""
    meaning = column.meaning
    is_good = meaning.has(vocabulary.ACCEPTED) and not meaning.has(vocabulary.REJECTED)
    return is_good != meaning.has(vocabulary.NEGATIONS)


def _rejected(column: Column) -> list[str]:
    """The labels of rows that are to be left out."""
    states = _states(column)
    if {"live", "dead"} <= column.meaning.words and {*map(str.upper, states)} == {"L", "D"}:
        return [state for state in states if state.upper() == "D"]
    if any(state.lower() in vocabulary.PASSED for state in states):
        return [state for state in states if _is_rejected(state) or not _is_accepted(state)]
    return list(filter(_is_rejected, states))


def _is_rejected(state: str) -> bool:
    words = {*headers.words_of(state)}
    is_negated = bool(words & vocabulary.NEGATIONS)
    return bool(words & (vocabulary.ACCEPTED if is_negated else vocabulary.REJECTED))


def _is_accepted(state: str) -> bool:
    return bool({*headers.words_of(state)} & (vocabulary.ACCEPTED | vocabulary.SOUND_CELLS))


def _flagged(column: Column) -> np.ndarray:
    states = _states(column)
    if column.is_empty or column.labels:
        raise ReadError(f"Column {column.name!r} holds no flags. Give it another role.")
    if rejected := _rejected(column):
        assert column.text is not None
        return np.asarray(column.text.isin(rejected))
    is_set: np.ndarray | np.bool_ = np.False_
    if column.values is not None:
        is_set = np.nan_to_num(column.values) != 0
    if column.text is not None:
        is_true = [state.lower() not in vocabulary.FALSE for state in states]
        is_set = is_set | np.array([*is_true, False])[column.text.codes]
    if not _marks_good(column):
        return np.asarray(is_set)
    # Where some rows say no, a blank is a row that nobody judged. Otherwise it is the no.
    says_no = _is_filled(column, slice(None)) & ~is_set
    return says_no if says_no.any() else np.asarray(~is_set)
