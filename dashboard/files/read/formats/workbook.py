"""Excel and OpenDocument workbooks. A sheet is written out as text, and read by the same rules."""

import csv
import io
from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING

from dashboard.files.read import headers, limits
from dashboard.files.read.formats import sheet_numbers, workbook_survey
from dashboard.files.read.formats.file import File, Sheet
from dashboard.files.read.options import Question, ReadError, listed
from dashboard.files.read.text import numbers
from solvers import Notice

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_ZIP_MARK = b"PK\x03\x04"
_OLE_MARK = b"\xd0\xcf\x11\xe0"
_LEAST_ROWS = 5  # with numbers, among the first 200, for a sheet to be a table


def matches(file: File) -> bool:
    return file.content.startswith((_ZIP_MARK, _OLE_MARK))


def read(file: File) -> File:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        is_packed = file.content.startswith(_ZIP_MARK)
        formulas = workbook_survey.survey(file.content) if is_packed else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        name, rows = _choose(book, names, file.options.sheet)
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
    unsaved = formulas.get(name, {})
    if unsaved:
        warnings.append(_unsaved_notice(unsaved))
    is_ods = b"opendocument" in file.content[:200]
    words = f"{'OpenDocument' if is_ods else 'Excel'} workbook, sheet {name!r}"
    places = frozenset(map(workbook_survey.column_index, unsaved))
    return File(text, file.options, Sheet(words, tuple(names), warnings, places))


def _choose(
    book: "CalamineWorkbook", names: list[str], wanted: str | None
) -> tuple[str, list[list[object]]]:
    if wanted is not None:
        tables = [name for name in names if headers.same(name, wanted)][:1]
        if not tables:
            message = f"No sheet is called {wanted!r}. There are {listed(names)}."
            raise Question(message, "sheet", names)
    elif len(names) > 1:
        tables = [n for n in names if _is_table(book.get_sheet_by_name(n).to_python(nrows=200))]
    else:
        tables = names
    if len(tables) > 1:
        raise Question(f"Sheets {listed(tables)} all hold numbers. Which one?", "sheet", tables)
    name = (tables or names)[0]
    sheet = book.get_sheet_by_name(name)
    if sheet.end is not None:
        limits.check_sheet(sheet.end[0] + 1, sheet.end[1] + 1)
    return name, [list(row) for row in sheet.to_python(skip_empty_area=False)]


def _is_table(rows: Iterable[Iterable[object]]) -> bool:
    with_numbers = (row for row in rows if any(numbers.is_number(str(cell)) for cell in row))
    return len(list(islice(with_numbers, _LEAST_ROWS))) == _LEAST_ROWS


def _as_text(rows: list[list[object]]) -> bytes:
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
