"""The roles given so far. A column keeps its first, so the user's word goes before any rule."""

from collections.abc import Iterable

from dashboard.files.read.account import ColumnRole
from dashboard.files.read.options import NO_GROUPS, ReadOptions
from dashboard.files.read.table import Column, Table

CHOSEN = "chosen by you"


class Ledger:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self._roles: dict[Column, tuple[str, str]] = {}
        self._notes: dict[Column, str] = {}
        for name, role in options.roles.items():
            self.give([table.find(name, "role", table.columns)], role, CHOSEN)
        if options.replicate_by not in (None, NO_GROUPS):
            column = table.find(str(options.replicate_by), "replicate_by", table.columns)
            self.give([column], "replicate", CHOSEN)
        for name in options.groups:
            if name != NO_GROUPS:
                self.give([table.find(name, "group_by", table.columns)], "condition", CHOSEN)

    def give(self, columns: Iterable[Column], role: str, reason: str) -> None:
        for column in columns:
            self._roles.setdefault(column, (role, reason))

    def note(self, columns: Iterable[Column], reason: str) -> None:
        """Why these are unused, unless a later rule has a use for them."""
        self._notes |= dict.fromkeys(columns, reason)

    def having(self, *roles: str) -> list[Column]:
        """In the order of the table."""
        return [c for c in self.table.columns if c in self._roles and self._roles[c][0] in roles]

    def is_chosen(self, column: Column) -> bool:
        return column in self._roles and self._roles[column][1] == CHOSEN

    def open(self) -> list[Column]:
        """The columns that have no role yet."""
        return [column for column in self.table.columns if column not in self._roles]

    def account(self) -> tuple[ColumnRole, ...]:
        for column in self.open():
            self.give([column], "unused", self._notes.get(column) or _why_unused(column))
        return tuple(ColumnRole(c.name, *self._roles[c]) for c in self.table.columns)


def _why_unused(column: Column) -> str:
    if column.is_empty:
        return "empty"
    if column.values is None:
        return "text that names no samples"
    if column.meaning.is_measure:
        return "its header names another measure"
    return "neither the size nor a label of samples"
