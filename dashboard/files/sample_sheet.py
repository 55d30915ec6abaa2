"""A small table that gives each sample of a plate its own doubling time and gate."""

import math

from dashboard.files.read import decoding, dialect, numbers
from dashboard.files.read.options import ReadError, listed

FIELDS = ("doubling_time", "min_size", "max_size", "independent_cells")


def read_sample_sheet(content: bytes) -> dict[str, dict[str, float]]:
    """By sample name, the settings whose cells are filled."""
    lines = [line for line in decoding.to_utf8(content)[0].decode().splitlines() if line.strip()]
    delimiter = max("\t;,", key=lines[0].count) if lines else ","
    header, *rows = [dialect.split(line, delimiter) for line in lines] or [[]]
    header = [name.lower().replace("-", "_").replace(" ", "_") for name in header]
    if header[:1] != ["name"] or not set(header[1:]) <= set(FIELDS):
        raise ReadError(f"The header must be name, then any of {listed(FIELDS)}.")
    decimal = numbers.decimal_mark([[cell for row in rows for cell in row[1:]]], delimiter)
    sheet: dict[str, dict[str, float]] = {}
    for name, *cells in filter(any, rows):
        values = {
            field: numbers.parse(cell, decimal)
            for field, cell in zip(header[1:], cells, strict=False)
            if not numbers.is_missing(cell)
        }
        if name in sheet or any(cells[len(header) - 1 :]) or any(map(math.isnan, values.values())):
            raise ReadError(f"The row of {name!r} must stand once, with one number a column.")
        sheet[name] = values
    return sheet
