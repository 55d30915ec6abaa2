"""Tables with one row a cell cycle: two of the sizes at birth, at division, and added."""

import math
import re
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np

from dashboard.files.read import vocabulary
from dashboard.files.read.columns import patterns
from dashboard.files.read.columns.ledger import Ledger
from dashboard.files.read.options import Question, ReadError, listed
from dashboard.files.read.table import Column, Rows
from solvers.checks import Array

BIRTH, DIVISION, ADDED = SIZE_ROLES = ("birth-size", "division-size", "added-size")
_CLEAR_WORDS = {BIRTH: vocabulary.BIRTH, DIVISION: vocabulary.DIVISION, ADDED: vocabulary.ADDED}
_WORDS = _CLEAR_WORDS | {  # which may as well name the samples of a time course
    BIRTH: vocabulary.BIRTH | {"initial", "start", "first"},
    DIVISION: vocabulary.DIVISION | {"final", "end", "last", "mitosis"},
}
_SIZE = rf"(?i:[lsvamx]|{'|'.join(vocabulary.QUANTITIES)})"
# As in Lb, s_d and dV. Letter case is all that tells them from the media LB and SD.
_SYMBOLS = {
    role: re.compile(rf"(?<![^\W_]){symbol}(?![^\W_])")
    for role, symbol in (
        (BIRTH, rf"{_SIZE}(?:_?[b0i]|_B)"),
        (DIVISION, rf"{_SIZE}(?:_?[df]|_D)"),
        (ADDED, rf"[dΔδ]_?{_SIZE}"),
    )
}
_TIMES = vocabulary.FRAMES | vocabulary.DURATIONS | {*vocabulary.TIME_UNITS} - {"s"}
_DURATIONS = vocabulary.DURATIONS | vocabulary.AGES | {"cycle"}
_NO_SIZES = _TIMES | vocabulary.IDS | vocabulary.MARKERS | (vocabulary.MEASURES - {"sd"})
_LINEAGES = vocabulary.LINEAGES | vocabulary.PLACES | {"peak", "mother"}
_LEAST_GAIN, _MOST_GAIN = 1.1, 10  # in a cycle: of a diameter in a bud's mother, and in algae
_DOUBLING = (1.6, 2.6)  # the gain that must bear out columns whose headers say nothing
_LEAST_LINEAGES = 10
_MOST_UNNAMED = 12  # columns, whose pairs are all tried
_RELATED = 0.3  # a correlation, or a difference of two
_BEYOND_CHANCE = 5.0  # standard deviations, since many pairs of columns are tried
_MOST_SHRINKING = 0.005  # of the rows; of two snapshots that are twofold apart, 2% overlap


@dataclass(frozen=True)
class CycleColumns:
    """`times` is one column of durations, or those of each cycle's start and end."""

    sizes: dict[str, Column]
    times: list[Column] = field(default_factory=list)
    lineage: list[Column] = field(default_factory=list)

    @property
    def main(self) -> Column:
        """The size that says most of itself."""
        return max(self.sizes.values(), key=lambda c: (bool(c.meaning.unit), c.meaning.is_size))

    def ends(self, rows: Rows) -> tuple[Array, Array]:
        """The sizes at birth and at division."""
        known = {role: column.numbers[rows] for role, column in self.sizes.items()}
        birth = known[BIRTH] if BIRTH in known else known[DIVISION] - known[ADDED]
        return birth, known[DIVISION] if DIVISION in known else birth + known[ADDED]

    def durations(self, rows: Rows) -> Array | None:
        if len(self.times) > 1:
            return np.abs(self.times[1].numbers[rows] - self.times[0].numbers[rows])
        return self.times[0].numbers[rows] if self.times else None


def find_cycle_columns(ledger: Ledger, chosen: list[Column], rows: Rows) -> CycleColumns | None:
    """None if a row is no cycle, or the user has said that it is something else."""
    given = {role: ledger.having(role)[0] for role in SIZE_ROLES if ledger.having(role)}
    is_told = ledger.options.kind == "cycles" or bool(given)
    if not is_told and (ledger.options.kind or chosen or ledger.having("count")):
        return None
    for column in ledger.having(*SIZE_ROLES, "cycle-time"):
        if column.values is None:
            raise ReadError(f"Column {column.name!r} holds no numbers. Give it another role.")
    rows = rows[: patterns.ENOUGH_ROWS]
    columns = [column for column in ledger.open() if column.values is not None]
    sizes = given if len(given) > 1 else _by_headers(given, columns, rows)
    sizes = sizes or _by_values(given, columns, rows, is_told)
    if not sizes and is_told:
        raise ReadError(
            "A table of cycles needs two of the sizes at birth, at division, and added. Give two "
            "columns the roles birth-size and division-size (--role)."
        )
    if not sizes or (not is_told and _are_frames(sizes, rows)):
        return None
    for role, column in sizes.items():
        ledger.give([column], role, "a cell grows from the one size to the other")
    others = [column for column in columns if _role_by_header(column)]
    ledger.give(others, "unused", "other columns give the sizes at birth and division")
    ledger.give(_times(ledger, CycleColumns(sizes), rows), "cycle-time", "its header says so")
    lineages = [c for c in ledger.open() if c.meaning.has(_LINEAGES) and _can_be_id(c, rows)]
    ledger.give(lineages, "lineage", "cycles that share it may be relatives")
    of_cycle = [c for c in ledger.open() if c.meaning.has(vocabulary.BIRTH | vocabulary.CYCLE)]
    ledger.give(of_cycle, "unused", "a property of each cycle, which is no sample")
    return CycleColumns(sizes, ledger.having("cycle-time")[:2], ledger.having("lineage"))


def moment_of(column: Column) -> str:
    """The moment at which its header says that its sizes are: birth, division, or none."""
    for moment, role in (("birth", BIRTH), ("division", DIVISION)):
        symbol = _SYMBOLS[role].search(column.name)
        if column.meaning.has(_CLEAR_WORDS[role]) or (symbol and symbol[0][-1] in "bdBD"):
            return moment
    return ""


def _role_by_header(column: Column, words: dict[str, frozenset[str]] = _WORDS) -> str | None:
    if column.meaning.has(_NO_SIZES) or column.meaning.has(vocabulary.CELL_PARTS):
        return None
    for role in (ADDED, BIRTH, DIVISION):
        if column.meaning.has(words[role]) or _SYMBOLS[role].search(column.name):
            return role
    return None


def _by_headers(given: dict[str, Column], columns: list[Column], rows: Rows) -> dict[str, Column]:
    roles = {column: _role_by_header(column) for column in columns}
    named = {role: [c for c in columns if roles[c] == role] for role in SIZE_ROLES}
    named |= {role: [column] for role, column in given.items()}
    for first, second in ((BIRTH, DIVISION), (BIRTH, ADDED), (DIVISION, ADDED)):
        pairs = [{first: a, second: b} for a in named[first] for b in named[second]]
        pairs = [pair for pair in pairs if given.keys() <= pair.keys() and _is_one_measure(pair)]
        pairs = [pair for pair in pairs if _LEAST_GAIN < _gain(pair, rows) < _MOST_GAIN]
        pairs = [pair for pair in pairs if given or _is_clear(pair) or _is_paired(pair, rows)]
        if len({pair[first] for pair in pairs}) > 1:
            names = list(dict.fromkeys(pair[first].name for pair in pairs))
            message = f"Each row is a cell cycle. Which of {listed(names)} is the size to follow?"
            raise Question(message, "role", [f"{name}={first}" for name in names])
        if pairs:
            return pairs[0]
    return {}


def _is_clear(pair: dict[str, Column]) -> bool:
    return all(_role_by_header(column, _CLEAR_WORDS) for column in pair.values())


def _is_paired(pair: dict[str, Column], rows: Rows) -> bool:
    """Whether each row is of one cell, unlike two samples side by side."""
    if np.ptp([patterns.length(column) for column in pair.values()]) > 1:
        return False
    birth, division = CycleColumns(pair).ends(rows)
    return _is_inherited(birth, division) or bool(np.mean(division <= birth) < _MOST_SHRINKING)


def _is_inherited(birth: Array, division: Array) -> bool:
    """Whether a birth follows from the division in the row above, and not the other way round."""
    forward = _correlation(division[:-1], birth[1:])
    backward = _correlation(birth[:-1], division[1:])
    return forward > max(backward + _RELATED, _BEYOND_CHANCE / math.sqrt(birth.size))


def _is_one_measure(pair: dict[str, Column]) -> bool:
    """As Lb and Ld are, and Lb and Vd are not."""
    a, b = pair.values()
    for one, other in ((a.meaning.quantity, b.meaning.quantity), (a.meaning.unit, b.meaning.unit)):
        if one and other and one != other:
            return False
    symbols = [re.match(r"([lsvamx])_?[bd0if](?![a-z])", c.name.lower()) for c in (a, b)]
    return len({symbol[1] for symbol in symbols if symbol}) <= 1


def _by_values(
    given: dict[str, Column], columns: list[Column], rows: Rows, is_told: bool
) -> dict[str, Column]:
    """One size is about twice another, and something more tells them from length and width."""
    columns = [c for c in columns if not (c.meaning.is_plain_size or c.meaning.has(_NO_SIZES))]
    columns = [*given.values(), *(c for c in columns if not c.meaning.is_something_else)]
    for birth, division in permutations(columns if len(columns) <= _MOST_UNNAMED else [], 2):
        pair = {BIRTH: birth, DIVISION: division}
        if not given.items() <= pair.items() or not _DOUBLING[0] < _gain(pair, rows) < _DOUBLING[1]:
            continue
        if ADDED in (_role_by_header(birth), _role_by_header(division)):
            continue
        is_named = any(_role_by_header(c, _CLEAR_WORDS) == role for role, c in pair.items())
        is_inherited = _is_inherited(*CycleColumns(pair).ends(rows))
        if is_told or is_inherited or (is_named and _is_paired(pair, rows)):
            return pair
    return {}


def _gain(sizes: dict[str, Column], rows: Rows) -> float:
    """The usual size at division over that at birth; NaN unless nearly all cells grow."""
    birth, division = CycleColumns(sizes).ends(rows)
    known = (birth > 0) & (division > 0)
    if known.sum() < max(rows.size / 2, 3) or patterns.is_grid(birth[known]):
        return np.nan
    gains = division[known] / birth[known]
    return float(np.median(gains)) if np.mean(gains > 1) > 0.8 else np.nan


def _are_frames(sizes: dict[str, Column], rows: Rows) -> bool:
    """A movie may repeat the two ends of a cycle in each of its frames."""
    birth, division = CycleColumns(sizes).ends(rows)
    pairs = np.unique(birth + 1j * division)
    is_coarse = np.unique(birth).size < pairs.size / 2
    return pairs.size < rows.size / 3 and not is_coarse


def _times(ledger: Ledger, found: CycleColumns, rows: Rows) -> list[Column]:
    """A "division time" may be a duration or a moment. A duration grows with the cycle's gain."""
    if ledger.having("cycle-time"):
        return []
    timed = [c for c in ledger.open() if c.values is not None and c.meaning.has(_TIMES)]
    timed = [column for column in timed if not column.meaning.has(frozenset({"rate"}))]
    births = [column for column in timed if column.meaning.has(_WORDS[BIRTH])]
    birth, division = found.ends(rows)
    with np.errstate(invalid="ignore", divide="ignore"):
        gain = np.log(division / birth)
    moments = [*births, *(c for c in timed if births and c.meaning.has(_WORDS[DIVISION]))]
    fits = {c: _correlation(c.numbers[rows], gain) for c in timed if c not in moments}
    durations = [c for c in fits if c.meaning.has(_DURATIONS) or fits[c] > _RELATED / 2]
    if durations:
        return [max(durations, key=fits.__getitem__)]
    ends = [column for column in timed if column.meaning.has(_WORDS[DIVISION])]
    return [births[0], ends[0]] if births and ends else []


def _can_be_id(column: Column, rows: Rows) -> bool:
    if column.is_empty or column.labels or column.meaning.is_measure:
        return False
    if column.values is not None:
        return patterns.is_whole(patterns.finite(column, rows))
    # A few names, as of files, may be those of conditions.
    is_many = column.text is not None and len(column.text.categories) >= _LEAST_LINEAGES
    return is_many or column.meaning.has(vocabulary.LINEAGES)


def _correlation(a: Array, b: Array) -> float:
    """Of their ranks, so that no filament decides."""
    known = np.isfinite(a) & np.isfinite(b)
    if known.sum() < 3 or not (np.ptp(a[known]) and np.ptp(b[known])):
        return 0.0
    first, second = (np.searchsorted(np.sort(values[known]), values[known]) for values in (a, b))
    return float(np.corrcoef(first, second)[0, 1])
