"""The columns that say which sample a row belongs to, as far as headers and labels tell."""

import numpy as np

from dashboard.files.read import headers, limits, vocabulary
from dashboard.files.read.columns.labels import (
    Labels,
    group_codes,
    labels_of,
    look_like_replicates,
)
from dashboard.files.read.columns.ledger import Ledger
from dashboard.files.read.options import ReadError, ReadOptions
from dashboard.files.read.table import Column, Rows

MOST_LEVELS = 50  # of a column that is taken for labels without its header saying so
LABEL_ROLES = ("condition", "replicate", "run")
_STAGE_OR_AGE = vocabulary.STAGE_WORDS | vocabulary.AGES
_JUDGED_ROWS = 100_000
_FEW_LEVELS = 4  # no column of sizes has so few different numbers


def named_labels(ledger: Ledger, sizes: list[Column], rows: Rows) -> list[Labels]:
    """The conditions and replicates that the user or a header names. Stages are set aside."""
    found = [_chosen_labels(column, rows) for column in ledger.having(*LABEL_ROLES)]
    for column in ledger.open():
        role = _role_by_header(column)
        may_be_stage = column.values is None or column.meaning.has(_STAGE_OR_AGE)
        is_wanted = (role or may_be_stage) and column not in sizes
        if not is_wanted or (labels := labels_of(column, rows)) is None:
            continue
        if _is_stage(labels) and can_label(labels, rows):
            ledger.give([column], "unused", "a stage of the cell cycle, which is no sample")
        elif not role and _is_age(labels, rows):
            ledger.give([column], "unused", "a property of each cell, which is no sample")
        elif role and _is_left_open(role, ledger.options) and _bears_out(labels, role, rows):
            ledger.give([column], role, f"its header names a {role}")
            found.append(labels)
    return found


def unlisted_labels(ledger: Ledger, rows: Rows) -> list[Labels]:
    """Words with a few levels, under a header that says neither that they name samples nor not."""
    if ledger.options.groups:
        return []
    columns = [c for c in ledger.open() if c.values is None and not c.meaning.is_something_else]
    columns = [column for column in columns if not column.meaning.is_condition]
    found = (labels_of(column, rows, MOST_LEVELS) for column in columns)
    return [each for each in found if each and each.are_clear_groups and could_be_names(each, rows)]


def could_be_names(labels: Labels, rows: Rows) -> bool:
    """Whether these are words for samples, and not notes, errors or properties of each cell."""
    column = labels.column
    if column.values is not None or column.meaning.has(vocabulary.NOTES | {"is", "has"}):
        return False
    if f"no {column.name}" in labels.used:
        return False
    names = {name.lower() for name in labels.used}
    is_error = any(name.startswith("#") and name.endswith(("!", "?")) for name in names)
    is_property = names <= {"true", "false"} and not labels.come_in_runs(rows)
    return not (is_error or is_property)


def can_label(labels: Labels, rows: Rows) -> bool:
    """Sizes that are rounded coarsely have few levels too, but rare ends and no order."""
    if labels.column.values is None or len(labels.used) <= _FEW_LEVELS:
        return True
    return labels.are_balanced(0.25) or labels.come_in_runs(rows)


def rows_by_group(labels: list[Labels], rows: Rows) -> list[Rows]:
    """The rows of each combination of labels, in order of appearance."""
    if not labels:
        return [rows]
    codes = group_codes(labels, rows)
    counts = np.bincount(codes)
    limits.check_samples(counts.size)
    order = np.argsort(codes.astype(np.int16), kind="stable")  # a radix sort
    return np.split(rows[order], counts.cumsum()[:-1])


def largest_group(labels: list[Labels], rows: Rows) -> Rows:
    """The rows of one sample, to judge the other columns by."""
    if not labels:
        return rows
    first = rows[:_JUDGED_ROWS]
    codes = group_codes(labels, first)
    return first[codes == np.bincount(codes).argmax()]


def _chosen_labels(column: Column, rows: Rows) -> Labels:
    if (labels := labels_of(column, rows)) is None:
        raise ReadError(
            f"Column {column.name!r} is empty, or has more than {limits.MAX_SAMPLES} "
            "names. Group by another column."
        )
    return labels


def _role_by_header(column: Column) -> str | None:
    meaning = column.meaning
    is_count = meaning.values and "number" not in meaning.words  # unlike "sample number"
    if meaning.is_measure or (column.values is not None and (meaning.quantity or is_count)):
        return None
    if meaning.has(vocabulary.REPLICATES):
        return "run" if meaning.has(vocabulary.TECHNICAL) else "replicate"
    if meaning.has(vocabulary.CONDITIONS | vocabulary.DOSES) or meaning.is_dose:
        return "condition"
    if meaning.has(vocabulary.TECHNICAL):
        return "run"
    return "replicate" if meaning.has(vocabulary.OCCASIONS) else None


def _is_left_open(role: str, options: ReadOptions) -> bool:
    """`group_by` names all that parts the rows, and `replicate_by` the one replicate."""
    return not options.groups and not (role == "replicate" and options.replicate_by)


def _bears_out(labels: Labels, role: str, rows: Rows) -> bool:
    """Whether the labels are what the header promises.

    An "experiment" may be a repeat, such as exp2, or a treatment, such as glucose.
    """
    is_vague = role != "condition" and not labels.column.meaning.has(vocabulary.REPLICATES)
    if is_vague and not (labels.are_groups and look_like_replicates(labels.used)):
        return False
    return (labels.are_groups or len(labels.used) == 1) and can_label(labels, rows)


def _is_age(labels: Labels, rows: Rows) -> bool:
    is_of_cells = labels.are_tally or not labels.come_in_runs(rows)
    return labels.column.meaning.has(vocabulary.AGES) and is_of_cells


def _is_stage(labels: Labels) -> bool:
    meaning = labels.column.meaning
    if meaning.is_size:
        return False
    if meaning.has(vocabulary.CYCLE):
        return not meaning.is_condition
    if meaning.has(vocabulary.STAGE_HEADERS) and labels.column.values is not None:
        return meaning.words <= vocabulary.STAGE_HEADERS | {"cell"}
    names = [name for name in labels.used if name != f"no {labels.column.name}"]
    words = {word for name in names for word in headers.words_of(name)} - vocabulary.UNSURE
    if meaning.has(vocabulary.STAGE_HEADERS) and "growth" not in meaning.words:
        return bool(words) and words <= vocabulary.STAGES | vocabulary.VAGUE_STAGES
    # Groups G1 and G2, or an early and a late sample, need a header to be stages.
    if words <= vocabulary.VAGUE_STAGES or (meaning.is_condition and words <= {"g1", "g2"}):
        return False
    return words <= vocabulary.STAGES | vocabulary.VAGUE_STAGES
