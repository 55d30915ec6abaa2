"""Text tables. The layout is told from the first and last lines; pandas reads what lies between."""

import io
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from dashboard.files.read import dialect, limits, numbers
from dashboard.files.read.chunks import read_chunks
from dashboard.files.read.layout import Layout, find_layout, footer_length
from dashboard.files.read.options import Question, ReadError
from dashboard.files.read.table import PREVIEW_ROWS, Column, Table
from solvers.checks import Array

_HEAD_LINES = 250
_TAIL_LINES = 60
_MAX_LINE = 500_000


def read_table(
    text: bytes, decimal: str | None, delimiter: str | None = None, first_line: int = 1
) -> Table:
    """Read UTF-8 text. `first_line` is its place in the file, for messages."""
    line_count = _line_ends(text) + (not text.endswith(b"\n"))
    if line_count > limits.MAX_ROWS + _HEAD_LINES:
        limits.check_shape(line_count)
    head = _first_lines(text)
    lines = [_decoded(line) for line in head]
    delimiter = delimiter or dialect.delimiter_of(lines)
    limits.check_shape(1, max(len(dialect.split(line, delimiter)) for line in lines[-3:]))
    layout = find_layout(lines, delimiter)

    start = sum(map(len, head[: layout.start]))
    tail = _last_lines(text, start)
    tail_lines = [_decoded(line) for line in tail]
    footer, notes = footer_length(tail_lines, delimiter, layout)
    expected = line_count - text.count(b"\n", 0, start) - footer
    limits.check_shape(expected, len(layout.columns))
    if expected < 1:
        raise ReadError("There are no rows of numbers below the header.")
    if decimal is None:
        seen = lines[layout.start : layout.start + expected] + tail_lines[: len(tail) - footer]
        stride = 1 + len(layout.columns) // 100  # a wide table has cells enough in a few rows
        rows = [dialect.split(line, delimiter) for line in seen[::stride]]
        cells = ([row[i] for row in rows if i < len(row)] for i in layout.numeric)
        decimal = numbers.decimal_mark(cells, delimiter)

    body = text[start : len(text) - sum(map(len, tail[len(tail) - footer :]))]
    table = Table(layout.columns, 0, _describe(delimiter, decimal), first_line + layout.start)
    chunks = read_chunks(body, expected, delimiter, decimal, layout, table.first_line)
    _fill(table, chunks, layout, decimal)
    table.left_out += Counter(
        {
            "title or comment above the table": layout.titles,
            "total or note below the table": notes,
            "inside a quoted cell that spans lines": expected - table.rows,
        }
    )
    return table


def _line_ends(text: bytes) -> int:
    """Several times faster than `text.count`."""
    codes = np.frombuffer(text, np.uint8)
    blocks = (codes[start : start + 2**17] for start in range(0, codes.size, 2**17))
    return sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)


def _first_lines(text: bytes) -> list[bytes]:
    stream = io.BytesIO(text)
    lines: list[bytes] = []
    while len(lines) < _HEAD_LINES and stream.tell() < 2 * _MAX_LINE:
        if not (line := stream.readline(_MAX_LINE)):
            break
        if len(line) == _MAX_LINE:
            raise ReadError(f"Line {len(lines) + 1} is too long for a table. Put one cell a row.")
        # A quoted header may wrap; its halves belong together.
        while (
            len(lines) < 10
            and re.search(rb'(?:^|[,;\t])"[^"]{1,80}\Z', line)
            and line.count(b'"') % 2
        ):
            line += stream.readline(_MAX_LINE) or b'"'
        lines.append(line)
    return lines


def _last_lines(text: bytes, start: int) -> list[bytes]:
    cut = len(text) - 1
    for _ in range(_TAIL_LINES):
        cut = max(text.rfind(b"\n", start, max(cut, start)), start - 1)
    return text[cut + 1 :].splitlines(keepends=True)


def _decoded(line: bytes) -> str:
    return re.sub(r"\r?\n", " ", line.decode(errors="replace").rstrip("\r\n"))


def _describe(delimiter: str, decimal: str) -> str:
    name = dialect.NAMES.get(delimiter)
    return (f"{name}-separated text" if name else "text") + ", decimal comma" * (decimal == "comma")


def _fill(table: Table, chunks: Iterator[pd.DataFrame], layout: Layout, decimal: str) -> None:
    parts: list[list[tuple[Array, pd.Categorical | None]]] = [[] for _ in table.columns]
    for chunk in chunks:
        line = table.first_line + table.rows
        for i, column in enumerate(table.columns):
            if not table.rows and i not in layout.numeric and _are_labels(chunk[i]):
                column.labels = tuple(chunk[i].head(PREVIEW_ROWS).fillna(""))
            if not column.labels:
                parts[i].append(_convert(chunk[i], decimal, i in layout.numeric, column, line))
        table.rows += len(chunk)
    for column in table.columns:
        if found := parts.pop(0):
            _join(column, found)


def _are_labels(cells: pd.Series) -> bool:
    """Whether these are names of single cells: too many to name samples, and slow to keep."""
    words = cells.head(4 * limits.MAX_SAMPLES).dropna().unique()
    return len(words) > 2 * limits.MAX_SAMPLES and not any(map(numbers.is_number, words[:20]))


def _convert(
    cells: pd.Series, decimal: str, numeric: bool, column: Column, line: int
) -> tuple[Array, pd.Categorical | None]:
    """The numbers of a column, and its cells that are text."""
    if cells.dtype.kind in "fiu":
        return cells.to_numpy(dtype=float), None
    codes, distinct = pd.factorize(cells)
    words = [str(word).strip() for word in distinct.tolist()]
    # Text is judged by its start: parsing a million labels would be slow, and find nothing.
    numeric = numeric or any(map(numbers.is_number, words[:20]))
    values = np.full(len(words) + 1, np.nan)
    if numeric:
        values[:-1] = [numbers.parse(word, decimal) for word in words]
    is_text = np.isnan(values)
    is_text[-1] = False
    for i in np.flatnonzero(is_text).tolist() if numeric else ():
        is_text[i] = not numbers.is_missing(words[i]) or column.meaning.is_condition
        if numbers.is_number(words[i]) and not column.meaning.is_something_else:
            raise Question(
                f"Line {line + int((codes == i).argmax()):,} has {words[i]!r}, but the decimal "
                f"mark was taken to be a {decimal}. Write all numbers one way, or name the mark.",
                "decimal",
            )
    text_codes, text = pd.factorize(pd.Series([*words, None], dtype=object).where(is_text))
    return values[codes], pd.Categorical.from_codes(text_codes[codes], pd.Index(text, dtype=object))


def _join(column: Column, parts: list[tuple[Array, pd.Categorical | None]]) -> None:
    values = np.concatenate([values for values, _ in parts])
    words = 0
    if any(text is not None for _, text in parts):
        empty = pd.Index([], dtype=object)
        column.text = union_categoricals(
            [
                pd.Categorical.from_codes(np.full(v.size, -1), empty) if t is None else t
                for v, t in parts
            ]
        )
        words = int((column.text.codes >= 0).sum())
    if np.count_nonzero(~np.isnan(values)) > words:
        column.values = values
    elif column.text is not None and not np.isnan(values).all():
        # Names such as 0, 10 and "control" in one column are all names.
        column.text = pd.Categorical(
            [column.cell(i) or (f"{v:g}" if v == v else None) for i, v in enumerate(values)]
        )
