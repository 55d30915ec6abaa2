"""A column as a few labels: carried down merged cells, and with their misspellings joined."""

import re
import unicodedata
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dashboard.files.read import limits, vocabulary
from dashboard.files.read.columns import patterns
from dashboard.files.read.table import Column, Rows, number_text
from solvers import Notice

LEAST_ROWS = 5  # of a typical label, for it to name a group
_BLANKS_AS_A_LABEL = 0.1  # of the rows, from which on a blank is a label, such as no treatment
_RARE = 0.05  # of a label's rows, below which one much like it is a slip
_STRAY_MARKS = ' .,;:"`´_!?\u00a0\u200b\ufeff'
_GENE = re.compile(r"[A-Z]{3}\d+")  # CLN3 is the wild type, and cln3 its mutant
_IMAGE = re.compile(rf"(?P<stem>.+?)[\s_.-]*\d*\.(?:{vocabulary.IMAGE_ENDINGS})", re.IGNORECASE)


@dataclass(eq=False)
class Labels:
    """One of `names` for each row of the table.

    Attributes:
        codes: −1 where a row has none.
        counts: How many of the rows in use have each name.
        notices: What the user should know, if these labels name samples.
    """

    column: Column
    codes: np.ndarray
    names: list[str]
    counts: np.ndarray
    is_carried_down: bool = False
    notices: list[Notice] = field(default_factory=list)

    @property
    def used(self) -> list[str]:
        return [name for name, count in zip(self.names, self.counts, strict=True) if count]

    @property
    def are_groups(self) -> bool:
        counts = self.counts[self.counts > 0]
        return counts.size > 1 and bool(np.median(counts) >= LEAST_ROWS)

    @property
    def are_clear_groups(self) -> bool:
        """Where no header vouches for them, one label and a few strays are not enough."""
        return self.are_groups and bool(np.count_nonzero(self.counts >= LEAST_ROWS) > 1)

    def name(self, row: int) -> str:
        return self.names[self.codes[row]] if self.codes[row] >= 0 else ""

    def come_in_runs(self, rows: Rows) -> bool:
        """Whether the label changes far less often than it would in shuffled rows."""
        shares = self.counts / self.counts.sum()
        return bool(self.changes(rows) < 0.25 * (1 - shares @ shares) * (rows.size - 1))

    @property
    def are_tally(self) -> bool:
        """Whether they may count something in each cell, such as foci, or say yes or no of it."""
        if not all(name.isdecimal() for name in self.used):
            return self.column.values is None
        first, *later = sorted(map(int, self.used))
        return (
            bool(later) and first <= 2 and later[0] <= first + 1 and later[-1] < 3 * len(later) + 3
        )

    def changes(self, rows: Rows) -> int:
        return int(np.count_nonzero(np.diff(self.codes[rows])))

    def are_balanced(self, least_ratio: float) -> bool:
        counts = self.counts[self.counts > 0]
        return bool(counts.min() >= least_ratio * counts.max())


def labels_of(column: Column, rows: Rows, most: int = limits.MAX_SAMPLES) -> Labels | None:
    """None if the column is empty, or has more than `most` different cells."""
    if column.is_empty or column.labels or _has_more_numbers(column, rows, most):
        return None
    codes, names = _codes(column)
    labels = Labels(column, codes, names, _counts(codes, rows, len(names)))
    if not 0 < len(labels.used) <= 2 * most:  # some may be misspellings
        return None
    _fill_blanks(labels, rows)
    if column.text is not None:
        _join_spellings(labels, rows)
    return labels if len(labels.used) <= most else None


def groups_of_images(labels: Labels, rows: Rows) -> Labels | None:
    """The names that numbered images share, such as control for control_1.tif; if there are any."""
    matches = [_IMAGE.fullmatch(name) for name in labels.names]
    stems = [match["stem"] for match in matches if match]
    if len(stems) < len(matches) or not 1 < len({*stems}) < len(stems):
        return None
    names = list(dict.fromkeys(stems))
    codes = np.array([*map(names.index, stems), -1])[labels.codes]
    return Labels(labels.column, codes, names, _counts(codes, rows, len(names)))


def look_like_replicates(names: list[str]) -> bool:
    """Such as 1, 2, 3; A, B, C; rep1, rep2; or dates. Doses such as 0, 10, 100 do not."""
    distinct = {name.strip().lower() for name in names}
    if all(name.isdecimal() and len(name) < 6 for name in distinct):
        return {*map(int, distinct)} == {*range(1, len(distinct) + 1)}
    if all(len(name) == 1 for name in distinct):
        return distinct == {*"abcdefghijklmnop"[: len(distinct)]}
    word = (
        r"(?:bio|tech)?[a-z]*?rep[a-z]*|day|exp[a-z]*|culture|batch|run|trial|clone|colony|[rdn#]"
    )
    date = r"\d{6}|\d{8}|\d{1,4}[-./]\d\d?[-./]\d{1,4}|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
    return all(re.fullmatch(rf"(?:{word})[ _.#=-]*(?:\d+|[a-z])|{date}", n) for n in distinct)


def _has_more_numbers(column: Column, rows: Rows, most: int) -> bool:
    """A glance that spares the work on every column of measures."""
    if column.values is None:
        return False
    return np.unique(column.values[rows[: 4 * most]]).size > most + 1


def _codes(column: Column) -> tuple[np.ndarray, list[str]]:
    words = [] if column.text is None else [str(word) for word in column.text.categories]
    if column.values is None:
        assert column.text is not None
        return np.asarray(column.text.codes, np.int32), words
    codes, levels = pd.factorize(column.values)
    if column.text is not None:
        codes = np.where(column.text.codes >= 0, column.text.codes + np.intp(levels.size), codes)
    if levels.size > 2 * limits.MAX_SAMPLES:
        return codes, [""] * levels.size + words  # too many to be used, and slow to write
    return codes, [*map(number_text, levels), *words]


def _counts(codes: np.ndarray, rows: Rows, size: int) -> np.ndarray:
    used = codes if rows.size == codes.size else codes[rows]
    return np.bincount(used + 1, minlength=size + 1)[1:]


def _fill_blanks(labels: Labels, rows: Rows) -> None:
    """A merged cell is saved as its label and then blanks. Other blanks, if many, are a label."""
    labelled = int(labels.counts.sum())
    if labelled > (1 - _BLANKS_AS_A_LABEL) * rows.size:
        return
    places = np.flatnonzero(labels.codes[rows] >= 0)
    blocks = np.diff(places, append=rows.size)
    if places[0] == 0 and np.median(blocks) >= LEAST_ROWS and labelled * LEAST_ROWS <= rows.size:
        codes = np.repeat(labels.codes[rows[places]], blocks)
        labels.is_carried_down = True
    else:
        codes = np.where(labels.codes[rows] >= 0, labels.codes[rows], len(labels.names))
        labels.names.append(f"no {labels.column.name}")
    labels.codes = np.full(labels.codes.size, -1)
    labels.codes[rows] = codes
    labels.counts = _counts(labels.codes, rows, len(labels.names))


def _join_spellings(labels: Labels, rows: Rows) -> None:
    """Read "Control" and "control." as the commonest spelling, and say so."""
    names, counts = labels.names, labels.counts
    target = np.append(np.arange(len(names)), -1)
    by_letters: dict[str, list[int]] = {}
    for code in np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)].tolist():
        earlier = by_letters.setdefault(re.sub(r"[\W_]", "", _caseless(names[code])), [])
        for other in earlier:
            is_rare = counts[code] <= _RARE * counts[other] and not labels.is_carried_down
            if _is_same_label(names[code], names[other], is_rare, len(earlier) == 1):
                target[code] = other
                labels.notices.append(_joined_notice(labels, code, other))
                break
        else:
            earlier.append(code)
    if labels.notices:
        del labels.notices[3:]
        labels.codes = target[labels.codes]
        labels.counts = _counts(labels.codes, rows, len(names))


def _is_same_label(name: str, common: str, is_rare: bool, has_one_likeness: bool) -> bool:
    """Both have the same letters and digits. Signs, as in GFP+ and GFP−, may mean much."""
    same_numbers = re.findall(r"\d+", name) == re.findall(r"\d+", common)
    if is_rare and has_one_likeness and same_numbers and not re.search(r"[+\-−±]\W*$", name):
        return True
    is_allele = name != common and (_GENE.search(name) is None) != (_GENE.search(common) is None)
    return _spelling(name) == _spelling(common) and (is_rare or not is_allele)


def _caseless(name: str) -> str:
    """Also with full-width letters as plain ones, and one sign for micro."""
    return unicodedata.normalize("NFKC", name).casefold()


def _spelling(name: str) -> str:
    bare = _caseless(name).rstrip(_STRAY_MARKS).lstrip(_STRAY_MARKS.replace(".", "") + "'")
    return re.sub(r"(?<=[^\W\d_])[\s_-]+(?=[^\W\d_])|(?<!\d)[\s_]+|[\s_]+(?!\d)", "", bare)


def _joined_notice(labels: Labels, code: int, other: int) -> Notice:
    return Notice(
        "labels-joined",
        f"In column {labels.column.name!r}, {labels.names[code][:60]!r} was read as "
        f"{labels.names[other][:60]!r}. If they are different samples, give them different names.",
    )


def group_codes(labels: list[Labels], rows: Rows) -> np.ndarray:
    """For each of the rows, the number of its combination of labels, in order of appearance."""
    combined = np.zeros(rows.size, np.int64)
    for each in labels:
        codes = each.codes if rows.size == each.codes.size else each.codes[rows]
        combined = pd.factorize(combined * (len(each.names) + 1) + codes + 1)[0]
    return combined


def is_implied(labels: Labels, by: list[Labels], rows: Rows) -> bool:
    """Whether these labels would part no group that the others make."""
    rows = patterns.spread_rows(rows, 10 * patterns.ENOUGH_ROWS)
    return bool(group_codes([*by, labels], rows).max() == group_codes(by, rows).max())
