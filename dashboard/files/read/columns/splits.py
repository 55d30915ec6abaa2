"""The values check the headers: a column whose labels part the sizes is never passed over."""

import math
from itertools import pairwise

import numpy as np

from dashboard.files.read import limits, vocabulary
from dashboard.files.read.columns import grouping, nesting, patterns
from dashboard.files.read.columns.labels import (
    Labels,
    group_codes,
    groups_of_images,
    is_implied,
    labels_of,
)
from dashboard.files.read.columns.ledger import Ledger
from dashboard.files.read.options import NO_GROUPS, Question, listed
from dashboard.files.read.table import Column, Rows

_TESTED_ROWS = 20_000
_LEAST_Z = 3.9  # by chance once in 20,000 columns
_LEAST_EFFECT = 0.03  # the scatter of the groups' log sizes: two groups 6% apart
_MOST_ASKED = 24  # levels of a column that is worth a question


def settle_unlisted(
    ledger: Ledger, named: list[Labels], unlisted: list[Labels], size: Column | None, rows: Rows
) -> list[Labels]:
    """Those of `unlisted` that name samples. `size` is None for histograms."""
    found: list[Labels] = []
    for labels in unlisted:
        if is_implied(labels, [*named, *found], rows):
            ledger.give([labels.column], "unused", "the same in all rows of a sample")
        elif size and _are_size_classes(labels, size, rows):
            ledger.give([labels.column], "unused", "classes of size, which are no samples")
        else:
            found.append(labels)
    conditions = [each for each in named if each.column in ledger.having("condition")]
    conditions = [each for each in conditions if len(each.used) > 1]
    has_condition = bool(conditions)
    if size:  # repeats beside a condition are left to `check_unused`
        rivals = [*conditions, *found]
        others = [each for each in found if not _repeats_another(each, rivals, rows)]
        found = others if others or conditions else found
    if len(found) == 1 and not has_condition:
        ledger.give([found[0].column], "condition", "a few names, each on many rows")
        return found
    parting = [each for each in found if not size or _parts(each, named, size, rows)]
    if not has_condition and len(parting) < len(found):
        names = [labels.column.name for labels in found]
        message = f"Which of {listed(names)} names the samples?"
        raise Question(message, "group_by", [*names, NO_GROUPS])
    ledger.give([labels.column for labels in parting], "condition", "its labels part the sizes")
    return parting


def check_unused(ledger: Ledger, named: list[Labels], size: Column, rows: Rows) -> list[Labels]:
    """Ask or warn about each column that may part the rows. Return those that can only be names."""
    found: list[Labels] = []
    if NO_GROUPS in ledger.options.groups:
        return found
    # Frames with no cells to follow may be the points of a time course.
    frames = [] if ledger.having("cell-id", "lineage") else ledger.having("frame")
    for column in [*ledger.open(), *frames]:
        most = grouping.MOST_LEVELS if column.values is not None else limits.MAX_SAMPLES
        labels = None if ledger.is_chosen(column) else labels_of(column, rows, most)
        if labels is None or not _is_suspect(labels, rows):
            continue
        images = None if ledger.options.groups else groups_of_images(labels, rows)
        if images and not is_implied(images, [*named, *found], rows):
            ledger.give([column], "condition", "its images are numbered under a few names")
            found.append(images)
        elif _judge(ledger, labels, [*named, *found], size, rows):
            ledger.give([column], "condition", "its labels part the sizes")
            found.append(labels)
    return found


def _judge(ledger: Ledger, labels: Labels, named: list[Labels], size: Column, rows: Rows) -> bool:
    """Whether the labels name conditions. If not, they are set aside, warned of or asked about."""
    column = labels.column
    is_open = _could_be_designed(labels) and not ledger.options.groups
    are_names = grouping.could_be_names(labels, rows) and not column.meaning.has(vocabulary.FRAMES)
    if is_implied(labels, named, rows):
        ledger.give([column], "unused", "the same in all rows of a sample")
    elif not _parts(labels, named, size, rows):
        if is_open and labels.come_in_runs(rows) and column in ledger.open():
            _pool(ledger, labels, f"The rows come in groups by column {column.name!r}.")
        elif not column.meaning.is_measure:
            ledger.give([column], "unused", "the sizes are alike under each of its labels")
    elif _are_size_classes(labels, size, rows):
        ledger.give([column], "unused", "classes of size, which are no samples")
    elif is_open and are_names and not _repeats_another(labels, named, rows):
        return True
    elif is_open and (
        labels.come_in_runs(rows) or labels.are_balanced(0.8) or not labels.are_tally
    ):
        raise Question(
            f"{_difference(labels, size, rows)} What is this column?",
            "role",
            [f"{column.name}={role}" for role in ("condition", "replicate", "unused")],
        )
    else:
        _pool(ledger, labels, _difference(labels, size, rows))
    return False


def _repeats_another(labels: Labels, among: list[Labels], rows: Rows) -> bool:
    """Whether these are likelier the cultures of one of the others than conditions."""
    others = [each for each in among if each is not labels and len(each.used) > 1]
    is_day = labels.column.meaning.has(vocabulary.DAYS)
    return bool(others) and (is_day or nesting.are_repeats(labels, others, rows))


def _is_suspect(labels: Labels, rows: Rows) -> bool:
    """A second measure of size with a few levels, such as a width in pixels, is no label."""
    if labels.column.meaning.is_size and labels.column.values is not None:
        return False
    return labels.are_clear_groups and grouping.can_label(labels, rows)


def _could_be_designed(labels: Labels) -> bool:
    """Whether the experimenter may have set it. A field of view or a day only happens to differ."""
    meaning = labels.column.meaning
    happens = vocabulary.PLACES | vocabulary.DAYS | vocabulary.NOTES | {"frame", "slice"}
    is_few = len(labels.used) <= _MOST_ASKED
    return is_few and not (meaning.is_measure or meaning.has(happens | vocabulary.REPLICATES))


def _tested(labels: Labels, size: Column, rows: Rows) -> Rows:
    rows = patterns.spread_rows(rows, _TESTED_ROWS)
    sizes = size.numbers[rows]
    return rows[np.isfinite(sizes) & (sizes > 0) & (labels.codes[rows] >= 0)]


def _parts(labels: Labels, named: list[Labels], size: Column, rows: Rows) -> bool:
    """An analysis of variance of the log sizes, inside the samples that there are already."""
    rows = _tested(labels, size, rows)
    if not rows.size:
        return False
    logs = np.log(size.numbers[rows])

    def scatter(codes: np.ndarray) -> tuple[float, int]:
        means = np.bincount(codes, logs) / np.bincount(codes)
        return float(((logs - means[codes]) ** 2).sum()), means.size

    before, samples = scatter(group_codes(named, rows))
    within, groups = scatter(group_codes([*named, labels], rows))
    added, left = groups - samples, rows.size - groups
    if added < 1 or left < 10 or within <= 0:
        return False
    variance, between = within / left, max(before - within, 0)
    effect = math.sqrt(max(between - added * variance, 0) / rows.size)
    return effect > _LEAST_EFFECT and _z_of_f(between / added / variance, added, left) > _LEAST_Z


def _z_of_f(f: float, numerator: int, denominator: int) -> float:
    """Paulson's approximation: the cube root of F is nearly normal."""
    a, b, root = 2 / (9 * numerator), 2 / (9 * denominator), f ** (1 / 3)
    return ((1 - b) * root - (1 - a)) / math.sqrt(a + b * root**2)


def _sizes_by_label(labels: Labels, size: Column, rows: Rows) -> dict[str, np.ndarray]:
    """From the label of the smallest cells up."""
    rows = _tested(labels, size, rows)
    codes = labels.codes[rows]
    sizes = {labels.names[code]: size.numbers[rows[codes == code]] for code in np.unique(codes)}
    return dict(sorted(sizes.items(), key=lambda item: np.median(item[1])))


def _are_size_classes(labels: Labels, size: Column, rows: Rows) -> bool:
    """Whether the labels were made by cutting the sizes: each group ends where the next begins."""
    groups = list(_sizes_by_label(labels, size, rows).values())
    if len(groups) < 2:
        return False
    # Distinct populations may fail to overlap too, but they meet in thin tails.
    near = 0.3 * np.concatenate(groups).std()
    return all(
        small.max() <= large.min() and np.quantile(large, 0.02) - np.quantile(small, 0.98) < near
        for small, large in pairwise(groups)
    )


def _difference(labels: Labels, size: Column, rows: Rows) -> str:
    groups = list(_sizes_by_label(labels, size, rows).items())
    ends = (f"{np.median(sizes):.3g} for {name[:40]!r}" for name, sizes in (groups[0], groups[-1]))
    return (
        f"The sizes differ clearly by column {labels.column.name!r}: "
        f"their median is {' and '.join(ends)}."
    )


def _pool(ledger: Ledger, labels: Labels, finding: str) -> None:
    ledger.give([labels.column], "unused", "pooled, though it may name samples")
    ledger.table.warn(
        "groups-pooled",
        f"{finding} They were pooled. To part them, make it a condition (--group-by) or a "
        "replicate (--replicate-by).",
    )
