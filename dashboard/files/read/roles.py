"""Which columns hold sizes, counts and sample names."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dashboard.files.read import headers, limits
from dashboard.files.read.options import NO_GROUPS, Question, ReadError, ReadOptions, listed
from dashboard.files.read.table import Column, Table

_MAX_LEVELS = 50  # in a column that is taken for sample names without its header saying so
_SAMPLE = 2000  # rows that are enough to judge a column by


@dataclass
class Roles:
    """For single cells, `sizes` alone. Otherwise each of `values` goes with one of `sizes`."""

    sizes: list[Column]
    values: list[Column] = field(default_factory=list)
    upper: Column | None = None
    rate: Column | None = None


def split_rows(table: Table, options: ReadOptions) -> tuple[list[Column], dict[str, np.ndarray]]:
    """The columns that name samples, and the rows of each sample. One sample has the name ""."""
    said = [name for name in (*options.groups, options.replicate_by) if name and name != NO_GROUPS]
    if said:
        columns = [table.find(name, "group_by", table.columns) for name in said]
        if columns[0].values is None and columns[0].text is None:
            raise ReadError(
                f"Column {columns[0].name!r} is empty, or has more than {limits.MAX_SAMPLES} "
                "names. Group by another column."
            )
    else:
        named = [
            c
            for c in table.columns
            if c.meaning.is_condition and _has_levels(c, limits.MAX_SAMPLES)
        ]
        words = [c for c in table.columns if c.values is None and not c.meaning.is_something_else]
        columns = named or [c for c in words if _has_levels(c, _MAX_LEVELS)]
        if options.group_by == NO_GROUPS or not columns:
            return [], {"": np.arange(table.rows)}
        if len(columns) > 1 and not named:
            names = [column.name for column in columns]
            raise Question(
                f"Which of {listed(names)} names the samples?", "group_by", [*names, NO_GROUPS]
            )
    codes = pd.DataFrame({i: _codes(column) for i, column in enumerate(columns)})
    groups = codes.groupby(list(codes), sort=False)
    limits.check_samples(groups.ngroups)
    rows: dict[str, np.ndarray] = {}
    for found in sorted(groups.indices.values(), key=lambda found: found[0]):
        name = " / ".join(filter(None, (column.cell(found[0]) for column in columns)))
        rows[name] = np.union1d(rows[name], found) if name in rows else found
    return columns, rows


def assign(table: Table, columns: list[Column], rows: np.ndarray, options: ReadOptions) -> Roles:
    """Judge `columns` by their headers, and by their values in the rows of one sample."""
    if not columns:
        raise ReadError("No column holds numbers. The file needs one size a row, or a histogram.")
    chosen = [table.find(name, "column", columns) for name in options.column]
    binned = options.kind in ("histogram", "density") or options.bins or options.values
    if options.kind != "cells" and (roles := _binned_roles(columns, chosen, rows, bool(binned))):
        return roles
    if binned and options.kind != "cells":
        raise Question(
            "A histogram or curve needs a column of distinct sizes and one of values beside it. "
            "What kind of data is this?",
            "kind",
        )
    if not chosen:
        _require_sizes(table, columns, rows)
    return Roles(chosen or _size_columns(columns, rows))


def _require_sizes(table: Table, columns: list[Column], rows: np.ndarray) -> None:
    """With the sizes missing, any other column of numbers would be taken for them."""
    named = [c for c in table.columns if c.meaning.is_size and c.meaning.is_plain]
    if named and not any(c.meaning.is_size for c in columns):
        problem = f"Column {named[0].name!r} holds no plain numbers"
    elif all(_has_even_steps(column, rows) for column in columns):
        problem = f"Column {columns[0].name!r} rises in even steps, like row numbers or bins"
    else:
        return
    raise Question(
        f"{problem}, so the sizes or counts seem to be missing. Export them again. "
        "Or which column is the size?",
        "column",
        [column.name for column in columns],
    )


def _has_even_steps(column: Column, rows: np.ndarray) -> bool:
    steps = np.diff(_finite(column, rows))
    return bool(steps.size >= 10 and steps[0] > 0 and np.allclose(steps, steps[0], 1e-6, 0))


def _codes(column: Column) -> np.ndarray:
    """Equal for equal cells, and −1 for empty ones."""
    words = -1 if column.text is None else column.text.codes.astype(int)
    if column.values is None:
        return np.asarray(words)
    codes, levels = pd.factorize(column.values)
    return np.where(np.asarray(words) >= 0, words + levels.size, codes)


def _has_levels(column: Column, most: int) -> bool:
    if column.values is None and column.text is None:
        return False
    if column.values is not None and (column.meaning.is_size or column.meaning.values):
        return False
    codes = _codes(column)
    counts = np.bincount(codes[codes >= 0])
    counts = counts[counts > 0]
    repeats = counts.size > 1 and np.median(counts) >= 5 and counts.sum() > codes.size / 2
    return bool(repeats and counts.size <= most)


def _finite(column: Column, rows: np.ndarray) -> np.ndarray:
    values = column.numbers[rows[:_SAMPLE]]
    return values[np.isfinite(values)]


def _is_index(column: Column, rows: np.ndarray) -> bool:
    """Row numbers, perhaps shuffled or with some rows removed."""
    values = _finite(column, rows)
    if column.meaning.is_size or values.size < 3 or (values != values.round()).any():
        return False
    distinct = np.unique(values).size == values.size
    return distinct and bool((np.diff(values) > 0).all() or 30 < np.ptp(values) < 1.2 * rows.size)


def _binned_roles(
    columns: list[Column], chosen: list[Column], rows: np.ndarray, insist: bool
) -> Roles | None:
    rate = next((c for c in columns if headers.same(c.name.split("(")[0], "B")), None)
    labelled = [c for c in columns if c.meaning.values and not _is_index(c, rows)]
    rest = [c for c in columns if c not in labelled]
    places = [c for c in rest if c.meaning.is_known and c is not rate]
    places = [c for c in places if c in chosen] or places
    if not places:
        places = [c for c in rest[:2] if not _is_index(c, rows)][:1]
        if not (places and _follows(places[0], columns, labelled, rows)):
            places = rest[:1]
    if not places or not _is_distinct(places[0], rows):
        if places and any(c.meaning.is_plain for c in labelled) and not (chosen or insist):
            raise Question(
                f"Column {labelled[0].name!r} looks like counts, but the sizes repeat. If several "
                "histograms follow one another, name them in a column. What kind of data is this?",
                "kind",
            )
        return None
    rest = [c for c in rest if c not in places and not _is_index(c, rows)]
    values = [c for c in chosen if c not in places] or _one_kind(labelled)
    if not any(c.meaning.values == "n" or c.meaning.values == "densities" for c in values):
        rate = None
    values = values or [
        c for c in rest if not c.meaning.is_something_else or c.meaning.other == ("y",)
    ]
    plainly = bool(labelled) and all(c.meaning.is_plain for c in values) and values[0] in labelled
    if not values or not (insist or plainly or all(_is_peak(places[0], c, rows) for c in values)):
        return None
    return _pair(columns, places, values, rate)


def _follows(
    place: Column, columns: list[Column], labelled: list[Column], rows: np.ndarray
) -> bool:
    return bool(labelled) or (place is not columns[-1] and _is_distinct(place, rows))


def _one_kind(labelled: list[Column]) -> list[Column]:
    """Counts beside their own percentages are one sample, and the counts say more."""
    labelled = [c for c in labelled if not {"cumulative", "cum", "total"} & set(c.meaning.other)]
    for kind in ("counts", "n", "fractions", "densities"):
        if found := [column for column in labelled if column.meaning.values == kind]:
            return found
    return []


def _pair(
    columns: list[Column], places: list[Column], values: list[Column], rate: Column | None
) -> Roles:
    places = [c for c in places if c.meaning.is_size or c.meaning.position != "bin"] or places
    places = [c for c in places if c.meaning.quantity not in ("diameter", "radius")] or places
    lower = [c for c in places if c.meaning.position == "lower"]
    upper = [c for c in places if c.meaning.position == "upper"]
    if len(lower) == len(upper) == 1:
        return Roles(lower * len(values), values, upper[0], rate)
    if len(places) == 1:
        return Roles(places * len(values), values, rate=rate)
    if len(places) == len(values) and all(
        abs(columns.index(a) - columns.index(b)) == 1 for a, b in zip(places, values, strict=True)
    ):
        return Roles(places, values, rate=rate)
    raise _which(places)


def _is_distinct(column: Column, rows: np.ndarray) -> bool:
    values = _finite(column, rows)
    return np.unique(values).size == values.size


def _is_peak(place: Column, column: Column, rows: np.ndarray) -> bool:
    """Whether the values rise and fall with size like a distribution, unlike a second measure."""
    x, y = place.numbers[rows], column.numbers[rows]
    known = np.isfinite(x) & np.isfinite(y)
    y = y[known][x[known].argsort()]
    if y.size < 5 or not y.any():
        return y.size >= 5
    smooth = np.mean(np.diff(y) ** 2) < y.var()
    ends = max(y.size // 20, 1)
    return bool(smooth and y[-ends:].mean() < 0.5 * y.max() and y.min() < 0.1 * y.max())


def _size_columns(columns: list[Column], rows: np.ndarray) -> list[Column]:
    columns = [c for c in columns if not _is_index(c, rows)] or columns
    sized = [c for c in columns if c.meaning.is_size and not c.meaning.is_something_else]
    plain = [c for c in sized if c.meaning.is_plain and c.meaning.position is None]
    halving = [c for c in plain if c.meaning.quantity not in ("diameter", "radius")]
    unknown = [c for c in columns if not c.meaning.is_something_else]
    candidates = halving or plain or sized or unknown
    if len(columns) == 1 or (len(candidates) == 1 and (sized or len(columns) < 4)):
        return candidates or columns
    if candidates and _side_by_side(candidates, rows):
        return candidates
    raise _which(candidates if len(candidates) > 1 else columns)


def _side_by_side(columns: list[Column], rows: np.ndarray) -> bool:
    """Whether these are separate samples of one quantity, and not measures of the same cells."""
    if len({(c.meaning.quantity, c.meaning.unit) for c in columns}) > 1 or len(columns) < 2:
        return False
    # Samples differ in length. Measures of the same cells may have gaps, but end together.
    ends = [np.flatnonzero(np.isfinite(c.numbers))[-1] for c in columns]
    if len({c.sample for c in columns}) > 1 or np.ptp(ends) > 1:
        return bool(all(c.aliases for c in columns))
    frame = pd.DataFrame({i: c.numbers[rows[:_SAMPLE]] for i, c in enumerate(columns)})
    medians = frame.median()
    related = np.abs(frame.corr("spearman").to_numpy() - np.eye(len(columns))).max()
    alike = medians.max() < 4 * medians.min() and related < 4.5 / np.sqrt(len(frame))
    return bool(alike and all(c.aliases for c in columns))


def _which(columns: list[Column]) -> Question:
    names = [column.name for column in columns]
    return Question(
        f"Columns {listed(names)} could each be the size. Which one is?", "column", names
    )
