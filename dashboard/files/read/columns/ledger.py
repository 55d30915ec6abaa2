"""The roles given so far. A column keeps its first, so the user's word goes before any rule."""

from collections.abc import Iterable
from dataclasses import replace

from dashboard.files.read.account import LIKE_A_SAMPLE, ColumnRole
from dashboard.files.read.options import NO_GROUPS, ReadError, ReadOptions, listed
from dashboard.files.read.table import Column, Table

CHOSEN = "chosen by you"


class Ledger:
    """`options` are the user's, and those that the format implies where the user is silent."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, _with_implied(options, table)
        self.why_chosen = CHOSEN if options.column else "the usual one in this format"
        self._roles: dict[Column, tuple[str, str]] = {}
        self._notes: dict[Column, str] = {}
        for name, role in options.roles.items():
            self.give([table.find(name, "role", table.columns)], role, CHOSEN)
        for name in options.groups:
            if name != NO_GROUPS:
                self.give([table.find(name, "group_by", table.columns)], "condition", CHOSEN)
        if options.replicate_by and options.replicate_by != NO_GROUPS:
            column = table.find(options.replicate_by, "replicate_by", table.columns)
            self.give([column], "replicate", CHOSEN)

    def give(self, columns: Iterable[Column], role: str, reason: str) -> None:
        for column in columns:
            self._roles.setdefault(column, (role, reason))

    def correct(self, columns: Iterable[Column], role: str, reason: str) -> None:
        """For what a header said, and the other columns then told better."""
        self._roles |= dict.fromkeys(columns, (role, reason))

    def note(self, columns: Iterable[Column], reason: str) -> None:
        """Why these are unused, unless a later rule has a use for them."""
        self._notes |= dict.fromkeys(columns, reason)

    def leave_samples(self, columns: list[Column], role: str) -> None:
        """Warn of columns that are left out, though with this role they would be samples."""
        if columns:
            self.note(columns, LIKE_A_SAMPLE)
            self.table.warn(
                "column-left-out",
                f"Left out, though it may hold another sample: {listed([c.name for c in columns])}."
                f" If so, give it the role of {role} (--role).",
            )

    def having(self, *roles: str) -> list[Column]:
        """In the order in which they got their roles."""
        return [column for column, (role, _) in self._roles.items() if role in roles]

    def is_chosen(self, column: Column) -> bool:
        return column in self._roles and self._roles[column][1] == CHOSEN

    def open(self) -> list[Column]:
        """The columns that have no role yet."""
        return [column for column in self.table.columns if column not in self._roles]

    def numbers(self) -> list[Column]:
        """The columns that hold sizes or counts, or still could."""
        could = {*self.open(), *self.having("size", "count")}
        return [column for column in self.table.numeric if column in could]

    def chosen_sizes(self) -> list[Column]:
        """Those that the user or the format names. In a histogram, they may be its counts."""
        for column in self.having("size", "count"):
            if column.values is None:
                raise ReadError(f"Column {column.name!r} holds no numbers. Give it another role.")
        usable = self.numbers()
        if not (usable or self.having("birth-size", "division-size")):
            raise ReadError(
                "No column holds numbers. The file needs one size a row, or a histogram."
            )
        named = [self.table.find(name, "column", usable) for name in self.options.column]
        return list(dict.fromkeys([*named, *self.having("size")]))

    def account(self) -> tuple[ColumnRole, ...]:
        for column in self.open():
            self.give([column], "unused", self._notes.get(column) or _why_unused(column))
        return tuple(ColumnRole(c.name, *self._roles[c]) for c in self.table.columns)


def _with_implied(options: ReadOptions, table: Table) -> ReadOptions:
    implied = {name: value for name, value in table.implied.items() if not getattr(options, name)}
    role_of_column = "count" if table.implied.get("kind") == "histogram" else "size"
    is_replaced = role_of_column in options.roles.values()
    if is_replaced or any(name in options.roles for name in implied.get("column", ())):
        implied.pop("column", None)
    return replace(options, **implied)


def _why_unused(column: Column) -> str:
    if column.is_empty:
        return "empty"
    if column.values is None:
        return "text that names no samples"
    if column.meaning.is_measure:
        return "its header names another measure"
    return "neither the size nor a label of samples"
