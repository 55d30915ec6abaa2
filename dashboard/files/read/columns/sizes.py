"""Which columns hold one size a row: one measure among others, or samples side by side."""

from collections.abc import Callable

import numpy as np

from dashboard.files.read import headers, limits, vocabulary
from dashboard.files.read.columns import grouping, patterns
from dashboard.files.read.columns.labels import labels_of
from dashboard.files.read.columns.ledger import Ledger
from dashboard.files.read.options import Question, listed
from dashboard.files.read.table import Column, Rows

_LEAST_CELLS = 10  # a column with fewer, beside a long one, is a note or a summary
_FEW_COLUMNS = 3  # among which one with an unknown header is taken for the size
_FEW_NUMBERS = "only a few numbers"
_USUAL_SCATTER = ({"fsc", "a"}, {"fsc"}, {"fsca"}, {"fsc", "h"}, {"forward", "scatter"})


def _is_whole_cell(column: Column) -> bool:
    words = {*column.meaning.words, *headers.words_of(column.sample)}
    return not words & vocabulary.CELL_PARTS


def _is_plain(column: Column) -> bool:
    return column.meaning.is_plain and column.meaning.position is None


def _is_plain_size(column: Column) -> bool:
    return column.meaning.is_size and _is_plain(column)


def _halves(column: Column) -> bool:
    return _is_plain(column) and column.meaning.quantity not in ("diameter", "radius")


def _is_calibrated(column: Column) -> bool:
    return not column.meaning.unit.startswith(("px", "vox"))


# Among headers that name a size, in this order. Each says why the others are not taken.
_PREFERENCES: dict[str, Callable[[Column], bool]] = {
    "a part of the cell, or its box": _is_whole_cell,
    "another header names the size more plainly": _is_plain,
    "it does not halve at division, as the size taken does": _halves,
    "in pixels, where another column is calibrated": _is_calibrated,
}


def find_sizes(ledger: Ledger, rows: Rows) -> list[Column]:
    """Give the role of size to one column, or to several that are samples."""
    numeric = [column for column in ledger.open() if column.values is not None]
    _require_sizes(ledger, numeric, rows)
    passed_over = {c: reason for c in numeric if (reason := _why_no_size(c, rows))}
    if len(passed_over) == len(numeric):
        passed_over = {}
    columns = [column for column in numeric if column not in passed_over]
    found, reason = _by_headers(columns, passed_over)
    if len(found) > 1 and all(_is_copy(column, found[0]) for column in found[1:]):
        ledger.give(found[1:], "unused", f"the same numbers as in {found[0].name!r}")
        columns, found = [column for column in columns if column not in found[1:]], found[:1]
    if len(found) > 1 and not _side_by_side(found, rows):
        raise which(found)
    limits.check_samples(len(found))

    _require_cells(found[0], columns, rows)
    neighbours = [c for c in columns if c not in found and _is_neighbour(c, found, rows)]
    alike = len(columns) if _are_all_samples(columns, found + neighbours, rows) else 0
    joining = [column for column in neighbours if _joins(column, found, alike)]
    is_lone_guess = len(found) + len(joining) == 1 and found[0].meaning.quantity is None
    if is_lone_guess and len(columns) > _FEW_COLUMNS and not _is_scatter(found[0]):
        raise which(columns)
    ledger.give(found, "size", reason)
    ledger.give(joining, "size", "a sample: its numbers are like those beside it")
    _warn_of_neighbours(ledger, found, neighbours, passed_over)
    for column, why in passed_over.items():
        if column.meaning.is_size or not column.meaning.is_measure:
            ledger.note([column], why)
    return sorted(found + joining, key=columns.index)


def which(columns: list[Column]) -> Question:
    names = [column.name for column in columns]
    return Question(
        f"Columns {listed(names)} could each be the size. Which one is?", "column", names
    )


def _require_sizes(ledger: Ledger, numeric: list[Column], rows: Rows) -> None:
    """With the sizes missing, any other column of numbers would be taken for them."""
    missing = [c for c in ledger.open() if c.meaning.is_plain_size and c.values is None]
    unsaved = [column for column in missing if column.has_unsaved_formulas]
    if unsaved:
        problem = (
            f"Column {unsaved[0].name!r} holds formulas with no stored values. "
            "Open the workbook in Excel and save it again."
        )
    elif missing and not any(column.meaning.is_size for column in numeric):
        problem = f"Column {missing[0].name!r} holds no plain numbers. Export the sizes again."
        if example := missing[0].cell(0):
            problem += f" It starts with {example[:40]!r}."
    elif all(patterns.has_even_steps(patterns.finite(column, rows)) for column in numeric):
        problem = (
            f"Column {numeric[0].name!r} rises in even steps, like row numbers or bins, so the "
            "sizes or counts seem to be missing. Export them again."
        )
    else:
        for column in missing:
            message = f"Column {column.name!r} holds no plain numbers, so another was taken."
            ledger.table.warn("column-left-out", f"{message} Check that it is the size you mean.")
        return
    names = [column.name for column in numeric]
    raise Question(f"{problem} Or which column is the size?", "column", names)


def _require_cells(size: Column, columns: list[Column], rows: Rows) -> None:
    """Bins whose counts were not recognised would pass for a few evenly spread cells."""
    others = [column.name for column in columns if column is not size]
    if others and patterns.is_grid(patterns.finite(size, rows)):
        raise Question(
            f"Column {size.name!r} rises in regular steps, like the bins of a histogram. "
            "Which column holds its counts, or else the sizes?",
            "column",
            others,
        )


def _why_no_size(column: Column, rows: Rows) -> str:
    """What its values show it to be instead; empty if they could be sizes."""
    count = np.count_nonzero(np.isfinite(column.numbers))
    if count < _LEAST_CELLS and 10 * count < column.numbers.size:
        return _FEW_NUMBERS
    if column.meaning.is_size:
        return ""
    if patterns.is_index(column, rows) or patterns.counts_up(column, rows):
        return "it numbers the rows or the cells"
    labels = labels_of(column, rows, grouping.MOST_LEVELS)
    if labels and len(labels.used) == 1 and count >= _LEAST_CELLS:
        return "the same in all rows of a sample"
    if labels and labels.are_groups and grouping.can_label(labels, rows):
        return "a few levels, like labels"
    return ""


def _by_headers(columns: list[Column], passed_over: dict[Column, str]) -> tuple[list[Column], str]:
    """The likeliest columns, and why. Those that lose to a preference join `passed_over`."""
    found = [c for c in columns if c.meaning.is_size and not c.meaning.is_something_else]
    if found:
        for why_not, is_preferred in _PREFERENCES.items():
            if preferred := list(filter(is_preferred, found)):
                passed_over |= {column: why_not for column in found if not is_preferred(column)}
                found = preferred
        return found, f"its header or unit says {found[0].meaning.quantity}"
    for words in _USUAL_SCATTER:
        if scatter := [column for column in columns if column.meaning.words == words]:
            return scatter, "forward scatter, the usual stand-in for size"
    found = [column for column in columns if not column.meaning.is_something_else]
    found = found or [column for column in columns if not column.meaning.is_measure]
    if len(columns) == 1:
        return columns, "the only column that could hold sizes"
    if not found:
        raise which(columns)
    if len(found) == 1:
        return found, "its numbers could be sizes, and its header names nothing else"
    return found, "samples side by side: unequal in length, or alike and uncorrelated"


def _is_copy(column: Column, of: Column) -> bool:
    is_same_kind = column.meaning.quantity == of.meaning.quantity
    return is_same_kind and np.array_equal(column.numbers, of.numbers, equal_nan=True)


def _is_scatter(column: Column) -> bool:
    return column.meaning.has(vocabulary.SCATTER)


def _side_by_side(columns: list[Column], rows: Rows) -> bool:
    """Whether these are separate samples of one quantity, and not measures of the same cells."""
    if len({(c.meaning.quantity, c.meaning.unit) for c in columns}) > 1:
        return False
    if not all(any(column.headings) or column.aliases for column in columns):
        return False
    if len({column.sample for column in columns}) > 1 or _differ_in_length(columns):
        return True
    return patterns.are_alike(columns, rows) and not patterns.are_correlated(columns, rows)


def _differ_in_length(columns: list[Column]) -> bool:
    """Samples do. Measures of the same cells may have gaps, but they end together."""
    return bool(np.ptp([patterns.length(column) for column in columns]) > 1)


def _is_neighbour(column: Column, sizes: list[Column], rows: Rows) -> bool:
    """Whether the column looks like one more sample beside `sizes`."""
    if _is_scatter(sizes[0]) or not patterns.could_be_sizes(column, rows):
        return False
    is_ragged = all(_differ_in_length([column, other]) for other in sizes[:3])
    if is_ragged and not _is_plain_size(sizes[0]):
        return True
    if not any(patterns.are_alike([column, other], rows) for other in sizes[:20]):
        return False
    return is_ragged or not patterns.are_correlated([column, sizes[0]], rows)


def _are_all_samples(columns: list[Column], alike: list[Column], rows: Rows) -> bool:
    """Whether the table holds nothing else: no other measure, and no tally beside decimals."""
    if len(alike) < len(columns):
        return False
    is_rounded_alike = len({patterns.is_whole(patterns.finite(c, rows)) for c in columns}) == 1
    has_measure = any(column.meaning.is_measure for column in columns)
    return is_rounded_alike and not (has_measure and alike[0].meaning.is_size)


def _joins(column: Column, sizes: list[Column], alike: int) -> bool:
    """Whether a neighbour is a sample. `alike` counts the columns, if all are alike; or is 0."""
    meaning, first = column.meaning, sizes[0].meaning
    if meaning.is_measure or not _is_whole_cell(column) or not any(column.headings):
        return False
    is_same_quantity = meaning.quantity in (None, first.quantity) and meaning.unit in (
        "",
        first.unit,
    )
    if first.quantity and not is_same_quantity:
        return False
    if _differ_in_length([column, sizes[0]]):
        return True
    if _is_plain_size(sizes[0]):
        return alike > 2
    # Beside a lone "axis_length", an unknown header is likelier to be another measure.
    is_among_names = len(sizes) > 1 or first.quantity in (None, "size")
    return meaning.quantity == first.quantity or (is_among_names and alike > 0)


def _warn_of_neighbours(
    ledger: Ledger, sizes: list[Column], neighbours: list[Column], passed_over: dict[Column, str]
) -> None:
    """Name each column that is left out and may be a sample."""
    if _is_scatter(sizes[0]):
        return
    if sizes[0].meaning.is_size and len(ledger.having("size")) == 1:
        left = [column for column in neighbours if _is_unexplained(column, sizes[0], ledger)]
    else:
        is_named = sizes[0].meaning.is_size
        left = [
            column
            for column in ledger.open()
            if (column in neighbours and not (is_named and column.meaning.is_measure))
            or _is_lost_sample(column, passed_over.get(column))
        ]
    ledger.leave_samples(left, "size")


def _is_unexplained(column: Column, size: Column, ledger: Ledger) -> bool:
    """Among many measures of the same cells, some resemble the size by chance."""
    meaning = column.meaning
    if meaning.is_measure or meaning.quantity not in (None, size.meaning.quantity):
        return False
    if _differ_in_length([column, size]):
        return True
    has_measures = any(other.meaning.is_measure for other in ledger.open())
    return not (has_measures or meaning.words <= vocabulary.FRAMES | vocabulary.TIME_WORDS)


def _is_lost_sample(column: Column, why_not: str | None) -> bool:
    """In a table of samples: a named column that is nearly empty, spoilt, or just unlike them."""
    if not column.aliases or column.meaning.is_measure:
        return False
    if column.values is None:
        return column.has_unsaved_formulas
    if why_not is not None:
        return why_not == _FEW_NUMBERS and not column.meaning.is_something_else
    return not patterns.is_whole(column.numbers[:20])
