"""A small table that gives each sample of a plate its own settings, condition and replicate."""

import math
from typing import Any

from dashboard.analysis.declaration import Setting
from dashboard.analysis.sample import SETTINGS_AND_LABELS
from dashboard.files.read.options import ReadError, listed
from dashboard.files.read.text import decoding, dialect, numbers

_DELIMITERS = "\t;,"


def read_sample_sheet(content: bytes) -> dict[str, dict[str, Any]]:
    """By sample name, the settings whose cells are filled."""
    text = decoding.to_utf8(content).text
    lines = [line for line in text.decode().splitlines() if line.strip()]
    if not lines:
        raise ReadError("The sample sheet is empty. Give it a header and one row a sample.")
    delimiter = max(_DELIMITERS, key=lines[0].count)
    header, *rows = (dialect.split(line, delimiter) for line in lines)
    columns = _columns(header)
    numeric_cells = [
        cell
        for row in rows
        for column, cell in zip(columns, row[1:], strict=False)
        if column.limits is not None
    ]
    decimal = numbers.decimal_mark([numeric_cells], delimiter)

    sheet: dict[str, dict[str, Any]] = {}
    for name, *cells in filter(any, rows):
        if name in sheet:
            raise ReadError(f"{name!r} has two rows. Give each sample one.")
        if any(cells[len(columns) :]):
            raise ReadError(f"The row of {name!r} has more cells than the header. Remove them.")
        try:
            sheet[name] = {
                column.name: _value(column, cell, decimal)
                for column, cell in zip(columns, cells, strict=False)
                if _is_filled(column, cell)
            }
        except ValueError as error:
            raise ReadError(f"In the row of {name!r}, {error}") from None
    return sheet


def _columns(header: list[str]) -> list[Setting]:
    """The settings that follow the names."""
    while len(header) > 1 and not header[-1]:  # spreadsheets save columns that were once used
        header = header[:-1]
    first, *names = (title.lower().replace("-", "_").replace(" ", "_") for title in header)
    known = [name for name in dict.fromkeys(names) if name in SETTINGS_AND_LABELS]
    if first not in ("name", "sample") or known != names:
        allowed = listed(list(SETTINGS_AND_LABELS), most=len(SETTINGS_AND_LABELS))
        raise ReadError(
            f"The header is {listed(header)}. It must be name, then any of {allowed}, each once."
        )
    return [SETTINGS_AND_LABELS[name] for name in names]


def _is_filled(column: Setting, cell: str) -> bool:
    if column.kind == "text":  # a condition may well be called "none"
        return bool(cell.strip())
    return not numbers.is_missing(cell)


def _value(column: Setting, cell: str, decimal: str) -> Any:
    if column.limits is None or numbers.is_text(cell):
        return column.parse(cell)
    number = numbers.parse(cell, decimal)
    if math.isnan(number):
        raise ValueError(f"{column.name} is {cell!r}; write every number with a decimal {decimal}.")
    return column.check(number)
