"""A table of columns: what every file format is turned into before it is given a meaning."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from dashboard.files.read import headers
from dashboard.files.read.headers import Meaning
from dashboard.files.read.options import Question, ReadError, listed
from solvers import Notice
from solvers.checks import Array

PREVIEW_ROWS = 6
Rows = np.ndarray  # indices into a table, rising


@dataclass(eq=False)
class Column:
    """One column.

    Attributes:
        values: NaN where a cell is no number; None for a column of text.
        text: Its cells that are text; None if there are none.
        aliases: Its cells in all header rows. A column with no header has none.
        headings: The same from the top down, with a merged or blank cell taken from its left.
        sample: The name that a header row above gives to its block of columns.
        labels: Its first cells, which are all that is kept of a column that names each row.
        observed: The values between which the instrument counts; those at the top are saturated.
        has_unsaved_formulas: Whether a workbook stored no values for its formulas.
    """

    name: str
    meaning: Meaning
    values: Array | None = None
    text: pd.Categorical | None = None
    aliases: tuple[str, ...] = ()
    headings: tuple[str, ...] = ()
    sample: str = ""
    labels: tuple[str, ...] = ()
    observed: tuple[float | None, float | None] = (None, None)
    has_unsaved_formulas: bool = False

    @property
    def numbers(self) -> Array:
        assert self.values is not None
        return self.values

    @property
    def is_empty(self) -> bool:
        if self.values is not None or self.labels:
            return False
        return self.text is None or self.text.categories.empty

    def cell(self, row: int) -> str:
        if row < len(self.labels):
            return self.labels[row]
        if self.text is not None and self.text.codes[row] >= 0:
            return str(self.text[row])
        if self.values is None or np.isnan(self.values[row]):
            return ""
        return number_text(self.values[row])


@dataclass(eq=False)
class Table:
    """Columns of equal length.

    Attributes:
        source: The format, in words.
        first_line: The line of the file that holds the first row.
        left_out: How many rows were not used, by reason.
        dropped: True for each row that is counted there already; None if none is.
        implied: Values of `ReadOptions` that the format itself fixes.
        caption: What a title says of sizes whose own headers are the names of samples.
        instrument: As in `Source`.
    """

    columns: list[Column]
    rows: int
    source: str
    first_line: int = 1
    left_out: Counter[str] = field(default_factory=Counter)
    dropped: np.ndarray | None = None
    warnings: list[Notice] = field(default_factory=list)
    sheets: tuple[str, ...] = ()
    implied: dict[str, Any] = field(default_factory=dict)
    caption: Meaning | None = None
    instrument: str = ""

    @property
    def numeric(self) -> list[Column]:
        return [column for column in self.columns if column.values is not None]

    def copy(self) -> "Table":
        """One whose rows and warnings can change apart from these. The cells are shared."""
        dropped = None if self.dropped is None else self.dropped.copy()
        return replace(self, left_out=+self.left_out, dropped=dropped, warnings=[*self.warnings])

    def kept(self) -> Rows:
        return np.arange(self.rows) if self.dropped is None else np.flatnonzero(~self.dropped)

    def drop(self, rows: Rows, reason: str) -> None:
        """Leave rows out of every sample. Each is counted once, under its first reason."""
        if not rows.size:
            return
        if self.dropped is None:
            self.dropped = np.zeros(self.rows, bool)
        self.left_out[reason] += int(np.count_nonzero(~self.dropped[rows]))
        self.dropped[rows] = True

    def warn(self, code: str, message: str) -> None:
        if (notice := Notice(code, message)) not in self.warnings:
            self.warnings.append(notice)

    def line(self, row: int) -> str:
        return f"{self.first_line + row:,}"

    def find(self, name: str, option: str, among: Sequence[Column]) -> Column:
        """The column that a user names, by any of its headers or by its number."""
        ways = (
            lambda c: c.name == name,
            lambda c: any(headers.same(name, n) for n in (c.name, c.sample, *c.aliases)),
            lambda c: headers.same(name, c.name.split("(")[0].split("[")[0]),
            lambda c: name == str(self.columns.index(c) + 1),
        )
        for is_meant in ways:
            if len(matches := list(filter(is_meant, among))) == 1:
                return matches[0]
        names = [column.name for column in among]
        message = f"No usable column is called {name!r}. There are {listed(names)}."
        if option == "role" or not names:
            raise ReadError(message)
        raise Question(message, option, names)

    def preview(self) -> tuple[tuple[str, ...], ...]:
        """The names, then the first rows as they were understood."""
        rows = range(min(self.rows, PREVIEW_ROWS))
        body = (tuple(column.cell(row) for column in self.columns) for row in rows)
        return (tuple(column.name for column in self.columns), *body)


def numeric_column(name: str, values: Array, aliases: tuple[str, ...] = ()) -> Column:
    return Column(name, headers.meaning(name), values, aliases=aliases or (name,))


def number_text(value: float) -> str:
    """A whole number keeps every digit: it may be a label, such as the date 20260114."""
    return f"{value:.15g}" if float(value).is_integer() else f"{value:.7g}"
