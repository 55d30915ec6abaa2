"""Excel workbooks. A sheet is written out as text, so that it is read by the same rules."""

import csv
import io
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

from dashboard.files.read import delimited, headers, limits, numbers
from dashboard.files.read.options import Question, ReadError, ReadOptions, listed
from dashboard.files.read.table import Table

ZIP_MARK = b"PK\x03\x04"
OLE_MARK = b"\xd0\xcf\x11\xe0"
_Sheets = dict[str, Callable[[], Iterator[Sequence[object]]]]


def read_workbook(content: bytes, options: ReadOptions) -> Table:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which do not matter here
            sheets = _xlsx_sheets(content) if content.startswith(ZIP_MARK) else _xls_sheets(content)
            name = _choose(sheets, options.sheet)
            text = _as_text(sheets[name]())
    except ReadError:
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise ReadError(
            "This workbook cannot be opened: it is damaged, locked by a password or no Excel file. "
            "Save it again as .xlsx or CSV."
        ) from error
    if not text.strip():
        raise ReadError(f"Sheet {name!r} is empty. If it holds formulas, save it once from Excel.")
    table = delimited.read_table(text, options.decimal, delimiter="\t")
    table.source, table.sheets = f"Excel workbook, sheet {name!r}", tuple(sheets)
    return table


def _xlsx_sheets(content: bytes) -> _Sheets:
    import openpyxl

    # zipfile never unpacks more than a member declares, so the declared sizes are a true bound.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_bytes(sum(m.file_size for m in archive.infolist()), "The unpacked workbook")
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs declare too few rows
    return {sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in book.worksheets}


def _xls_sheets(content: bytes) -> _Sheets:
    import xlrd

    def rows(sheet: xlrd.sheet.Sheet) -> Iterator[list[object]]:
        for row in sheet.get_rows():  # xlrd gives an error cell as a number
            yield ["#ERROR" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value for cell in row]

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}


def _choose(sheets: _Sheets, wanted: str | None) -> str:
    names = list(sheets)
    if wanted is not None:
        for name in names:
            if headers.same(name, wanted):
                return name
        raise Question(f"No sheet is called {wanted!r}. There are {listed(names)}.", "sheet", names)

    def has_table(name: str) -> bool:
        rows = islice(sheets[name](), 200)
        return sum(any(numbers.is_number(str(cell)) for cell in row) for row in rows) >= 5

    tables = [name for name in names if has_table(name)] or names[:1]
    if len(tables) > 1:
        raise Question(f"Sheets {listed(tables)} all hold numbers. Which one?", "sheet", tables)
    return tables[0]


def _as_text(rows: Iterator[Sequence[object]]) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out, delimiter="\t", lineterminator="\n")
    for count, row in enumerate(rows):
        limits.check_shape(count, len(row))
        limits.check_bytes(out.tell(), "The sheet as text")
        writer.writerow([_cell(value) for value in row])
    return out.getvalue().encode()


def _cell(value: object) -> object:
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from looking like a thousand.
        return (
            int(value) if value.is_integer() else f"{value!r}{'' if 'e' in repr(value) else '0000'}"
        )
    return " ".join(value.split()) if isinstance(value, str) else value
