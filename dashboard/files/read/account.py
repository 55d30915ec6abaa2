"""The account of a table: what each column was taken for, and why."""

from collections.abc import Sequence
from dataclasses import dataclass

from dashboard.files.read.options import ROLES, listed

TRUE_RATE = "true-rate"  # the column B of a simulated curve; no role that a user gives
LIKE_A_SAMPLE = "left out, though it looks like a sample"


@dataclass(frozen=True)
class ColumnRole:
    """`role` is a key of `ROLES`, or `TRUE_RATE`. `name` is the user's text."""

    name: str
    role: str
    reason: str

    @property
    def label(self) -> str:
        return "true B" if self.role == TRUE_RATE else ROLES[self.role]


def role_lines(columns: Sequence[ColumnRole]) -> list[str]:
    """One line for each role and reason, so that a table of 500 measures stays short."""
    names: dict[tuple[str, str], list[str]] = {}
    for column in sorted(columns, key=lambda column: column.role == "unused"):
        names.setdefault((column.label, column.reason), []).append(column.name)
    return [f"{label}: {listed(found)} ({reason})" for (label, reason), found in names.items()]
