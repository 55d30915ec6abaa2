"""A table of columns: what every file format is turned into before it is given a meaning."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from dashboard.files.read import headers
from dashboard.files.read.headers import Meaning
from dashboard.files.read.options import Question, listed
from solvers import Notice
from solvers.checks import Array

PREVIEW_ROWS = 6


@dataclass(eq=False)
class Column:
    """One column.

    Attributes:
        aliases: Its cells in the other header rows.
        sample: The name that a header row above gives to its block of columns.
        values: NaN where a cell is no number; None for a column of text.
        text: Its cells that are text; None if there are none.
        labels: Its first cells, which are all that is kept of a column that names each row.
    """

    name: str
    meaning: Meaning
    values: Array | None = None
    text: pd.Categorical | None = None
    aliases: tuple[str, ...] = ()
    sample: str = ""
    labels: tuple[str, ...] = ()

    @property
    def numbers(self) -> Array:
        assert self.values is not None
        return self.values

    def cell(self, row: int) -> str:
        if row < len(self.labels):
            return self.labels[row]
        if self.text is not None and self.text.codes[row] >= 0:
            return str(self.text[row])
        return (
            "" if self.values is None or np.isnan(self.values[row]) else f"{self.values[row]:.7g}"
        )


@dataclass(eq=False)
class Table:
    """Columns of equal length.

    Attributes:
        source: The format, in words.
        first_line: The line of the file that holds the first row.
        left_out: How many rows were not used, by reason.
        implied: Values of `ReadOptions` that the format itself fixes.
    """

    columns: list[Column]
    rows: int
    source: str
    first_line: int = 1
    left_out: Counter[str] = field(default_factory=Counter)
    warnings: list[Notice] = field(default_factory=list)
    sheets: tuple[str, ...] = ()
    implied: dict[str, Any] = field(default_factory=dict)
    roles: dict[Column, str] = field(default_factory=dict)

    @property
    def numeric(self) -> list[Column]:
        return [column for column in self.columns if column.values is not None]

    def find(self, name: str, option: str, among: list[Column]) -> Column:
        """The column that a user names, by any of its headers or by its number."""
        for matches in (
            [c for c in among if c.name == name],
            [
                c
                for c in among
                if any(headers.same(name, n) for n in (c.name, c.sample, *c.aliases))
            ],
            [c for c in among if headers.same(name, c.name.split("(")[0].split("[")[0])],
            [c for c in among if name == str(self.columns.index(c) + 1)],
        ):
            if len(matches) == 1:
                return matches[0]
        names = [column.name for column in among]
        raise Question(
            f"No usable column is called {name!r}. There are {listed(names)}.", option, names
        )

    def preview(self) -> tuple[tuple[str, ...], ...]:
        """The names, then the first rows as they were understood."""
        rows = range(min(self.rows, PREVIEW_ROWS))
        body = (tuple(column.cell(row) for column in self.columns) for row in rows)
        return (tuple(column.name for column in self.columns), *body)


def numeric_column(name: str, values: Array, aliases: tuple[str, ...] = ()) -> Column:
    return Column(name, headers.meaning(name), values, aliases=aliases)
