"""The cells of a workbook's sheets, each from the library that is better for its kind."""

import io
from collections.abc import Callable
from functools import partial

from dashboard.files.read import limits

_LAST_DAY = 2_950_000  # of Excel's calendar, roughly
Cells = list[list[object]]  # "" where one is empty; rows may differ in length
Sheets = dict[str, Callable[[int | None], Cells]]  # by name: so many first rows, or all


def of_packed(content: bytes) -> Sheets:
    """.xlsx and .ods. Calamine is ten times as fast as openpyxl."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def cells(name: str, rows: int | None) -> Cells:
        sheet = book.get_sheet_by_name(name)
        if sheet.end is None:
            return []
        limits.check_sheet(sheet.end[0] + 1, sheet.end[1] + 1)
        return [list(row) for row in sheet.to_python(skip_empty_area=False, nrows=rows)]

    names = (sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet)
    return {name: partial(cells, name) for name in names}


def of_xls(content: bytes) -> Sheets:
    """Calamine takes a gigabyte for one far cell of an .xls, before it can be stopped."""
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: xlrd.sheet.Cell) -> object:
        # xlrd gives each of these as a number.
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return "#ERROR!"
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _LAST_DAY:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.date() if float(cell.value).is_integer() else moment
        return cell.value

    def cells(sheet: xlrd.sheet.Sheet, rows: int | None) -> Cells:
        limits.check_sheet(sheet.nrows, sheet.ncols)
        return [list(map(value, sheet.row(i))) for i in range(sheet.nrows)[:rows]]

    return {sheet.name: partial(cells, sheet) for sheet in book.sheets()}
