"""Where the numbers of a text table start and end, and what its columns are called."""

import re
from collections import Counter
from dataclasses import dataclass

from dashboard.files.read import dialect, headers, numbers
from dashboard.files.read.options import ReadError
from dashboard.files.read.table import Column

_SUMMARY = re.compile(
    r"(?:grand |sub)?(?:totals?|sum|summe|gesamt|mean|average|avg|median|s\.?d\.?|std|stdev|sem|"
    r"min|max|count|n)\s*[:=]?",
    re.IGNORECASE,
)
_BAD_NUMBER = re.compile(r"\d[.,．]\d|^[<>]|^#[A-Z]|^-?inf(?:inity)?$", re.IGNORECASE)
_MAX_FOOTER = 12


@dataclass(frozen=True)
class Layout:
    """The shape of a table, with its columns named but still empty.

    Attributes:
        start: The index of the first row of data.
        titles: How many lines above it are neither blank nor header.
        numeric: The indices of the columns of numbers.
    """

    start: int
    titles: int
    numeric: frozenset[int]
    columns: list[Column]


def find_layout(lines: list[str], delimiter: str) -> Layout:
    rows = [dialect.split(line, delimiter) for line in lines]
    comment = [_is_comment(line) for line in lines]
    numeric = _numeric_columns([row for row, skip in zip(rows, comment, strict=True) if not skip])
    is_data = [not skip and _is_data(row, numeric) for row, skip in zip(rows, comment, strict=True)]
    if not any(is_data):
        raise ReadError(
            "There are no rows of numbers. The file needs one size a row, or a histogram."
        )
    start = _start(rows, is_data, numeric)
    start -= _spoilt_rows(rows[:start], numeric)
    width = max(
        _filled(row) for row, data in zip(rows[start:], is_data[start:], strict=True) if data
    )
    above = [line for line in lines[:start] if any(dialect.split(line, delimiter))]
    header_rows = _header_rows(above, delimiter, width)
    width = max([width, *map(_filled, header_rows)])
    columns = _columns([(row + [""] * width)[:width] for row in header_rows], width)
    return Layout(start, len(above) - len(header_rows), numeric, columns)


def footer_length(lines: list[str], delimiter: str, layout: Layout) -> tuple[int, int]:
    """How many of the last lines are notes, totals or blank; and how many of them are not blank."""
    rows = [dialect.split(line, delimiter) for line in lines]
    repeats = Counter(cell for row in rows for cell in row)
    length = written = 0
    for line, row in zip(lines[::-1], rows[::-1], strict=True):
        is_summary = any(_SUMMARY.fullmatch(cell) and repeats[cell] == 1 for cell in row)
        has_numbers = any(numbers.is_number(row[i]) for i in layout.numeric if i < len(row))
        if (has_numbers and not is_summary and not _is_comment(line)) or written == _MAX_FOOTER:
            break
        length, written = length + 1, written + any(row)
    return length, written


def _is_comment(line: str) -> bool:
    return bool(re.match(r" *(?:#(?!N/A|NV|\d+[,;\t])|//|% )", line))


def _filled(row: list[str]) -> int:
    return max((i + 1 for i, cell in enumerate(row) if cell), default=0)


def _numeric_columns(rows: list[list[str]]) -> frozenset[int]:
    """Judged from the rows with numbers, and above all the later ones: titles have numbers too."""
    rows = [row for row in rows if any(map(numbers.is_number, row))]
    if not rows:
        return frozenset()
    later = Counter(
        i for row in rows[len(rows) // 2 :] for i, c in enumerate(row) if numbers.is_text(c)
    )
    found = Counter(i for row in rows for i, cell in enumerate(row) if numbers.is_number(cell))
    return frozenset(i for i, n in found.items() if n >= min(3, len(rows) / 2) and n > 2 * later[i])


def _is_data(row: list[str], numeric: frozenset[int]) -> bool:
    cells = [row[i] for i in numeric if i < len(row)]
    return any(map(numbers.is_number, cells)) and not any(map(numbers.is_text, cells))


def _recognised(row: list[str]) -> int:
    return sum(headers.meaning(cell).is_known for cell in row if numbers.is_text(cell))


def _start(rows: list[list[str]], is_data: list[bool], numeric: frozenset[int]) -> int:
    start = is_data.index(True)
    if start and _recognised(rows[start - 1]) and _filled(rows[start - 1]) >= max(numeric):
        return start
    # Lines such as "Exposure,100" pass for data. A true header further down gives them away.
    for i in range(start + 1, min(len(rows) // 2, start + 60)):
        cells = [rows[i][j] for j in numeric if j < len(rows[i])]
        is_header = len(cells) == len(numeric) and not any(map(numbers.is_number, cells))
        if is_header and _recognised(cells) and any(is_data[i:]):
            return is_data.index(True, i)
    return start


def _spoilt_rows(above: list[list[str]], numeric: frozenset[int]) -> int:
    """How many rows below a known header are data with NA or a typing error, and no more header."""
    for count, row in enumerate(above[::-1]):
        cells = [row[i] for i in numeric if i < len(row)]
        text = list(filter(numbers.is_text, cells))
        if _recognised(row) or any(map(headers.is_unit, text)):
            return count
        looks_numeric = any(numbers.is_number(cell) or _BAD_NUMBER.search(cell) for cell in cells)
        if len(text) > looks_numeric or not any(row):
            break
    return 0


def _header_rows(above: list[str], delimiter: str, width: int) -> list[list[str]]:
    """Of the lines above the numbers, the last few that span the table."""
    found: list[list[str]] = []
    for line in above[::-1][:5]:
        row = _header_cells(line, delimiter, width)
        only_units = all(map(_is_units_row, found))
        spans = width - 1 <= len(row) and _filled(row) <= max(width + 2, 2 * width)
        is_title = _filled(row) == 1 and (not only_units or (width > 2 and not _is_units_row(row)))
        if width == 1 and _names_a_size(row) and not any(map(_recognised, found)):
            is_title = False  # with the sample's name below it
        if not spans or is_title or (_is_comment(line) and not (only_units and _recognised(row))):
            if found or not _is_comment(line):
                break
            continue  # a comment between the header and the numbers
        if len(row) == width - 1 and not found and not _is_units_row(row):
            row = ["", *row]  # R leaves the row names without a header
        found.insert(0, row)
    return found


def _names_a_size(row: list[str]) -> bool:
    return any(meaning.is_size and meaning.is_plain for meaning in map(headers.meaning, row))


def _header_cells(line: str, delimiter: str, width: int) -> list[str]:
    line = re.sub(r"^ *(?:#|//|%) *(?=[\w\"])", "", line)
    if delimiter != " ":
        return dialect.split(line, delimiter)
    if len(wide := re.split(r"\s{2,}", line.strip())) == width:
        return [cell.strip('"') for cell in wide]
    cells: list[str] = []
    for cell in dialect.split(line, " "):
        if cells and cell[:1] in ("(", "[") and cells[-1][:1] not in ("(", "["):
            cells[-1] += " " + cell
        else:
            cells.append(cell)
    return cells


def _is_units_row(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    has_names = any(headers.meaning(c).is_size and not headers.is_unit(c) for c in cells)
    bracketed = all(cell[0] in "([" and cell[-1] in ")]" for cell in cells)
    return not has_names and (bracketed or any(map(headers.is_unit, cells)))


def _columns(rows: list[list[str]], width: int) -> list[Column]:
    blank = [""] * width
    units = next((row for row in rows[1:] if _is_units_row(row)), blank)
    rows = [row for row in rows if row is not units] or [blank]
    main = max(range(len(rows)), key=lambda i: (_recognised(rows[i]), i if len(rows) < 3 else -i))
    over = rows[main - 1] if main else blank
    columns, sample = [], ""
    for i, name in enumerate(rows[main]):
        sample = over[i] or sample
        aliases = tuple(row[i] for row in rows if row[i])
        meaning = headers.meaning(name, units[i])
        columns.append(Column(name or f"column {i + 1}", meaning, aliases=aliases, sample=sample))
    repeats = Counter(column.name for column in columns)
    for i, column in enumerate(columns):
        if repeats[column.name] > 1:
            twins = sum(c.sample == column.sample and c.aliases == column.aliases for c in columns)
            column.name += f" ({column.sample if column.sample and twins == 1 else i + 1})"
    return columns
