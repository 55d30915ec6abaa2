"""Excel and OpenDocument workbooks. A sheet is written out as text, and read by the same rules."""

import csv
import io
from collections import Counter

from dashboard.files.read import headers, limits
from dashboard.files.read.formats import sheet_numbers, sheets, workbook_survey
from dashboard.files.read.formats.file import File, Sheet
from dashboard.files.read.formats.sheets import Cells, Sheets
from dashboard.files.read.options import Question, ReadError, listed
from dashboard.files.read.text import numbers
from solvers import Notice

_ZIP_MARK = b"PK\x03\x04"
_OLE_MARK = b"\xd0\xcf\x11\xe0"
_FIRST_ROWS = 200
_LEAST_ROWS = 5  # with numbers, among those, for a sheet to be a table


def matches(file: File) -> bool:
    return file.content.startswith((_ZIP_MARK, _OLE_MARK))


def read(file: File) -> File:
    try:
        if file.content.startswith(_ZIP_MARK):
            formulas, book = workbook_survey.survey(file.content), sheets.of_packed(file.content)
        else:
            formulas, book = {}, sheets.of_xls(file.content)
        name = _choose(book, file.options.sheet)
        rows = book[name](None)
    except (ReadError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file can make Rust panic, which is no Exception
        raise ReadError(
            "This workbook cannot be opened: it is damaged, locked by a password or no "
            "spreadsheet. Save it again as .xlsx or CSV."
        ) from error

    warnings = sheet_numbers.mend(rows, file.options.decimal)
    text = _as_text(rows)
    if not text.strip():
        raise ReadError(f"Sheet {name!r} is empty. If it holds formulas, save it once from Excel.")
    unsaved = formulas.get(name, Counter())
    if unsaved:
        warnings.append(_unsaved_notice(unsaved))
    is_ods = b"opendocument" in file.content[:200]
    words = f"{'OpenDocument' if is_ods else 'Excel'} workbook, sheet {name!r}"
    places = frozenset(map(workbook_survey.column_index, unsaved))
    return File(text, file.options, Sheet(words, tuple(book), warnings, places))


def _choose(book: Sheets, wanted: str | None) -> str:
    names = list(book)
    if wanted is not None:
        for name in names:
            if headers.same(name, wanted):
                return name
        raise Question(f"No sheet is called {wanted!r}. There are {listed(names)}.", "sheet", names)
    tables = [name for name in names if len(names) == 1 or _is_table(book[name](_FIRST_ROWS))]
    if len(tables) > 1:
        raise Question(f"Sheets {listed(tables)} all hold numbers. Which one?", "sheet", tables)
    return (tables or names)[0]


def _is_table(rows: Cells) -> bool:
    return sum(any(numbers.is_number(str(cell)) for cell in row) for row in rows) >= _LEAST_ROWS


def _as_text(rows: Cells) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out, delimiter="\t", lineterminator="\n")
    for row in rows:
        limits.check_bytes(out.tell(), "The sheet as text")  # one long text may fill every cell
        writer.writerow(map(_cell, row) if any(cell != "" for cell in row) else ())
    return out.getvalue().encode()


def _cell(value: object) -> object:
    """Dates and booleans are written as words, so that they never pass for sizes."""
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    return " ".join(value.split()) if isinstance(value, str) else value


def _unsaved_notice(counts: dict[str, int]) -> Notice:
    return Notice(
        "formulas-unsaved",
        f"{sum(counts.values()):,} formulas in column {', '.join(list(counts)[:8])} have no "
        "stored value, and were read as empty. Open the workbook in Excel and save it again.",
    )
