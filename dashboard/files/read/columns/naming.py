"""The name, condition and replicate of each sample, from its rows' labels and its headers."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from dashboard.files.read import headers
from dashboard.files.read.columns.labels import Labels, is_implied, look_like_replicates
from dashboard.files.read.columns.ledger import Ledger
from dashboard.files.read.table import Column, Rows

_SPECIMEN_WORDS = frozenset({"sample", "well"})


@dataclass(frozen=True)
class Naming:
    name: str = ""
    condition: str = ""
    replicate: str = ""


def of_groups(ledger: Ledger, labels: list[Labels], groups: list[Rows], rows: Rows) -> list[Naming]:
    labels = sorted(labels, key=lambda each: ledger.table.columns.index(each.column))
    varying = [each for each in labels if len(each.used) > 1]
    in_name = [each for each in labels if each in varying or ledger.is_chosen(each.column)]

    def with_role(role: str) -> list[Labels]:
        found = [each for each in labels if each.column in ledger.having(role)]
        telling = [each for each in found if each in varying]
        # Beside strain and replicate, a sample called wt_1 is no condition of its own.
        general = [each for each in telling if not each.column.meaning.has(_SPECIMEN_WORDS)]
        others = [each for each in varying if each in general or each not in telling]
        if general and all(
            is_implied(each, others, rows) for each in telling if each not in general
        ):
            return general
        return telling or found

    parts = (in_name, with_role("condition"), with_role("replicate"))
    return [
        Naming(*(_joined(each.name(group[0]) for each in part) for part in parts))
        for group in groups
    ]


def of_columns(columns: list[Column]) -> list[Naming]:
    """A header of one row gives names alone, unless it repeats one. Two rows give both labels."""
    if len(columns) == 1:
        return [Naming()]
    names = [column.sample for column in columns]
    if len({*names}) < len(columns):
        names = [column.name for column in columns]
    rows = [list(row) for row in zip(*(column.headings for column in columns), strict=False)]
    telling = [row for row in rows if len({*row}) > 1]
    if len(telling) == 1 and len({*telling[0]}) == len(columns):
        if not all(headers.meaning(column.name).is_known for column in columns):
            shared = [row for row in rows if row not in telling and _is_name(row[0])]
            telling = [*shared[-1:], *telling] if look_like_replicates(telling[0]) else telling
        if len(telling) == 1:
            return [Naming(name) for name in _own_names(columns, names, telling[0])]
    if not telling:
        return [Naming(name) for name in names]

    replicates = next((row for row in telling[::-1] if look_like_replicates(row)), None)
    if len(telling) == 1:
        replicates = None
    elif replicates is None and _extends(telling[-1], telling[-2]):
        replicates = telling[-1]
    conditions = [
        _joined(cells) for cells in zip(*(r for r in telling if r is not replicates), strict=True)
    ]
    found, seen = [], Counter[tuple[str, str]]()
    labels = list(zip(conditions, replicates or [""] * len(columns), strict=True))
    for column, name, (condition, replicate) in zip(columns, names, labels, strict=True):
        seen[condition, replicate] += 1
        if labels.count((condition, replicate)) > 1:  # a name over several columns
            replicate = _joined([replicate, str(seen[condition, replicate])])
        if not all(c.aliases for c in columns) or (
            column.meaning.is_plain_size and name == column.name
        ):
            name = _joined([condition, replicate])
        found.append(Naming(name, condition, replicate))
    return found


def combined(group: Naming, column: Naming, is_replicate: bool, stem: str) -> Naming:
    """For one column in one group of rows. `is_replicate` says how its bare name is meant."""
    name = _joined([group.name, column.name]) or stem
    if group.condition and column.name and not column.condition:
        column = Naming(replicate=column.name) if is_replicate else Naming(condition=column.name)
    condition = _joined([group.condition, column.condition])
    replicate = _joined([group.replicate, column.replicate])
    if replicate and not condition:
        condition = column.name or stem
    return Naming(name, condition, replicate)


def _own_names(columns: list[Column], names: list[str], row: list[str]) -> list[str]:
    """Under a row that says Volume in every column, the row below has the names."""
    is_below = all(column.sample == "" and column.name not in row for column in columns)
    return row if is_below and all(len(column.aliases) > 1 for column in columns) else names


def _is_name(heading: str) -> bool:
    return bool(heading) and not headers.meaning(heading).is_known


def _extends(lower: list[str], upper: list[str]) -> bool:
    """Whether each lower cell is its upper one and a number, like wt_2 under wt."""
    rests = [a.removeprefix(b).strip(" _-.") for a, b in zip(lower, upper, strict=True)]
    return look_like_replicates(rests)


def _joined(labels: Iterable[str]) -> str:
    return " / ".join(filter(None, labels))
