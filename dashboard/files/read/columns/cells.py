"""The sizes in one column, counting every row that is left out."""

import math
import re

import numpy as np

from dashboard.analysis.sample import CYTOMETER
from dashboard.files.read import headers, vocabulary
from dashboard.files.read.options import ReadError
from dashboard.files.read.table import Column, Rows, Table
from dashboard.files.read.text.cells import errors
from solvers.checks import Array

_MOST_TEXT = 0.1  # of a column of sizes; more than that is a misread, and no stray cell
_MOST_STATISTICS = 8  # at one end of a column
_LEAST_PILE = 5  # equal values at the very top of a scatter channel, to call it saturated


def usable(table: Table, column: Column, rows: Rows) -> Rows:
    """The rows where the column holds a finite number."""
    finite = np.isfinite(values_in(column, rows))
    if finite.all():
        return rows
    lost = rows[~finite]
    words = lost[column.text.codes[lost] >= 0] if column.text is not None else lost[:0]
    infinite = int(np.isinf(column.numbers[lost]).sum())
    table.left_out["empty or NA"] += lost.size - words.size - infinite
    words = _without_errors(table, column, words)
    table.left_out["not a number"] += words.size + infinite
    if words.size:
        _judge_text(table, column, words, rows.size)
    return rows[finite]


def values_in(column: Column, rows: Rows) -> Array:
    return column.numbers if rows.size == column.numbers.size else column.numbers[rows]


def rows_of_cells(table: Table, column: Column, rows: Rows) -> Rows:
    """Those of the rows whose number is the size of a cell. There may be none."""
    rows = _without_statistics(table, column, usable(table, column, rows))
    sizes = values_in(column, rows)
    if not (positive := sizes > 0).all():
        _require_positive(column, sizes)
        table.left_out["size zero or negative"] += sizes.size - int(positive.sum())
        rows, sizes = rows[positive], sizes[positive]
    if (top := column.observed[1]) is not None and (saturated := sizes >= top).any():
        table.left_out["saturated, so of unknown size"] += int(saturated.sum())
        rows = rows[~saturated]
    return rows


def check_scatter(table: Table, column: Column) -> None:
    """Warn that scatter is no size, and find where its detector is saturated."""
    if not column.meaning.has(vocabulary.SCATTER):
        return
    table.instrument = CYTOMETER
    table.warn(
        "scatter-not-size",
        "Light scatter is not size: it does not halve when a cell divides. Calibrate it to "
        "volume, or read the result as a rough comparison only.",
    )
    values = column.numbers[np.isfinite(column.numbers)]
    if column.observed[1] is None and values.size:
        top = values.max()
        below = values[values < top]
        pile = values.size - below.size
        next_pile = np.count_nonzero(below == below.max()) if below.size else math.inf
        if pile >= _LEAST_PILE * next_pile:
            column.observed = (column.observed[0], float(top))
    if column.observed[1] is not None and (share := np.mean(values >= column.observed[1])) > 0.01:
        table.warn(
            "saturated",
            f"{share:.0%} of the events are saturated in {column.name!r}. Sizes from there up "
            "count as unobserved. Lower the detector's voltage to see the largest cells.",
        )


def _without_errors(table: Table, column: Column, rows: Rows) -> Rows:
    """Of rows with text, those that hold no error such as #REF!. The errors are reported."""
    if column.text is None:
        return rows
    is_error = errors(column.text)[column.text.codes[rows]]
    if not (failed := rows[is_error]).size:
        return rows
    counts = column.text[failed].value_counts()
    kinds = ", ".join(f"{count:,} × {name}" for name, count in counts[counts > 0].head().items())
    table.left_out["a formula failed"] += failed.size
    table.warn(
        "rows-left-out",
        f"Formulas failed in column {column.name!r}: {kinds}, the first on line "
        f"{table.line(failed[0])}. Those cells were left out; mend the formulas.",
    )
    return rows[~is_error]


def _judge_text(table: Table, column: Column, rows: Rows, total: int) -> None:
    """Stray text is reported. Much of it, or another header, means that the file is misread."""
    for row in rows[:200].tolist():
        word = column.cell(row)
        is_header = word[:1].isalpha() and len(word.split()) < 4 and headers.meaning(word).is_size
        if (is_header or _heads_all_numbers(table, row)) and word not in column.aliases:
            raise ReadError(
                f"A second table seems to start at line {table.line(row)}, with "
                f"{word[:40]!r}. Save each table as a file of its own."
            )
    example = column.cell(rows[0])
    where = f"such as {example[:40]!r} on line {table.line(rows[0])}"
    message = f"Column {column.name!r} has text in {rows.size:,} of its rows, {where}."
    if re.match(r"\d{4}-\d\d-\d\d|\d\d?\. ?[A-Z][a-zä]{2}$|[A-Z][a-zä]{2}[ -]\d\d$", example):
        message += " A spreadsheet makes dates of sizes such as 1.5, if it expects a decimal comma."
    if rows.size > max(_MOST_TEXT * total, 3):
        raise ReadError(f"{message} Leave only numbers in it.")
    table.warn("rows-left-out", f"{message} They were left out; check them.")


def _heads_all_numbers(table: Table, row: int) -> bool:
    """Whether the row has a different word in each of several columns of numbers."""
    cells = [column.cell(row) for column in table.numeric[:10]]
    return 1 < len({*cells}) == len(cells) and all(cell[:1].isalpha() for cell in cells)


def _require_positive(column: Column, sizes: Array) -> None:
    """Zeros, or one value such as −1, may pad a column to any length. Logarithms vary."""
    lost = sizes[sizes <= 0]
    is_padding = np.unique(lost).size <= 2 and np.unique(sizes[sizes > 0]).size > 2
    if lost.size > sizes.size / 2 and not is_padding and lost.any():
        raise ReadError(
            f"{lost.size:,} of the {sizes.size:,} values in {column.name!r} are zero or negative, "
            "so they are not sizes. Choose another column, or undo a logarithm."
        )


def _without_statistics(table: Table, column: Column, rows: Rows) -> Rows:
    """Less a total, mean or count that stands at an end of the column with no label."""
    if rows.size <= 5:
        return rows
    sizes = values_in(column, rows)
    if below := _statistics_at_end(sizes, rows):
        table.left_out["total or note below the table"] += below
        return rows[:-below]
    if above := _statistics_at_end(sizes[::-1], rows[::-1]):
        table.left_out["summary above the table"] += above
        return rows[above:]
    return rows


def _statistics_at_end(sizes: Array, rows: Rows) -> int:
    """How many of the last values summarise those before them."""
    total = float(sizes.sum())
    if math.isclose(sizes[-1], total - sizes[-1], rel_tol=1e-3):
        return 1
    gaps = np.flatnonzero(np.abs(np.diff(rows[-3 * _MOST_STATISTICS :]))[::-1] > 1)
    if 0 < gaps.size <= 2 and gaps[-1] < _MOST_STATISTICS < sizes.size / 3:
        # Set apart by a blank, a rounded statistic is evidence enough.
        count = int(gaps[-1]) + 1
        cells = sizes[:-count]
        statistics = [cells.mean(), cells.std(ddof=1), cells.sum(), cells.size]
        if np.isclose(sizes[-count:, None], statistics, rtol=2e-4, atol=0).any():
            return count
    # With no blank, only a mean to the last digit is, and what follows it.
    for count in range(1, min(4, sizes.size - 3)):
        last = float(sizes[-count])
        mean = (total - sizes[-count:].sum()) / (sizes.size - count)
        if last != round(last, 4) and math.isclose(last, mean, rel_tol=1e-9):
            return count
    return 0
