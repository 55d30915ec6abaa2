"""A quick look through the XML of a workbook, before a library lays its sheets out in memory."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from html import unescape

from dashboard.files.read import limits
from dashboard.files.read.options import ReadError

_BLOCK = 2**22
_ROW = re.compile(rb"<(?:\w+:)?row[ >/]")
_CELL_TAGS = (b"<c>", b"<c ", b"<c/", b":c>", b":c ", b":c/")
_FILLED = re.compile(rb""" r=["']([A-Z]{1,7})(\d{1,9})["'][^<>/]*><(?!/)""")
_UNSAVED = re.compile(
    rb""" r=["']([A-Z]{1,3})\d+["'][^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"""
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)((?: [^<>]*)?)/?>")


def survey(content: bytes) -> dict[str, Counter[str]]:
    """Refuse what is past the limits. Return each sheet's formulas with no value, by column."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never unpacks more than a member declares, so the declared sizes are a true bound.
        limits.check_bytes(sum(m.file_size for m in archive.infolist()), "The unpacked workbook")
        if "content.xml" in archive.namelist():
            _survey_ods(_blocks(archive, "content.xml"))
            return {}
        names = _sheet_names(archive)
        if not names:
            raise ReadError(
                "This is a ZIP archive or a binary workbook, and no .xlsx or .ods. "
                "Unpack it, or save it again as .xlsx or CSV."
            )
        paths = [path for path in archive.namelist() if path in names or "worksheets/s" in path]
        return {names.get(path, path): _survey_sheet(_blocks(archive, path)) for path in paths}


def column_index(letters: str) -> int:
    """0 for A, 26 for AA."""
    return sum(26**power * (ord(c) - ord("A") + 1) for power, c in enumerate(letters[::-1])) - 1


def _blocks(archive: zipfile.ZipFile, path: str) -> Iterator[bytes]:
    """Pieces that end before a tag, and if possible before a row."""
    rest = b""
    with archive.open(path) as member:
        while block := member.read(_BLOCK):
            block = rest + block
            cut = max(block.rfind(b"<row"), 0) or max(block.rfind(b"<"), 0) or len(block)
            rest = block[cut:]
            yield block[:cut]
    yield rest


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the path of each sheet's XML."""

    def attributes(path: str, tag: str) -> list[dict[str, str]]:
        xml = archive.read(path).decode(errors="replace") if path in archive.namelist() else ""
        found = re.findall(rf"<(?:\w+:)?{tag} [^<>]*>", xml)
        return [dict(re.findall(r'(\w+)="([^"]*)"', element)) for element in found]

    links = attributes("xl/_rels/workbook.xml.rels", "Relationship")
    paths = {link["Id"]: "xl/" + link["Target"].lstrip("/").removeprefix("xl/") for link in links}
    sheets = attributes("xl/workbook.xml", "sheet")
    return {paths.get(sheet.get("id", ""), ""): unescape(sheet["name"]) for sheet in sheets}


def _survey_sheet(blocks: Iterator[bytes]) -> Counter[str]:
    """Cells that are only formatted take no memory, so the filled ones give the sheet's shape."""
    unsaved: Counter[str] = Counter()
    rows = last_row = last_column = 0
    for block in blocks:
        pieces = _ROW.split(block)
        rows += len(pieces) - 1
        cells = _count_cells(block)
        if cells > block.count(b" r="):  # cells with no address follow one another
            last_row = max(last_row, rows, 1)
            last_column = max(last_column, *map(_count_cells, pieces))
        if filled := _FILLED.findall(block):
            letters, numbers = zip(*filled, strict=True)
            last_column = max(last_column, *(column_index(c.decode()) + 1 for c in {*letters}))
            last_row = max(last_row, *map(int, {*numbers}))
        limits.check_sheet(last_row, last_column)
        if cells > limits.SHEET_COLUMNS * len(pieces):
            limits.check_sheet(max(rows, 1), cells // len(pieces))
        if b"<f" in block:
            unsaved.update(letters.decode() for letters in _UNSAVED.findall(block))
    return unsaved


def _count_cells(xml: bytes) -> int:
    return sum(map(xml.count, _CELL_TAGS))


def _survey_ods(blocks: Iterator[bytes]) -> None:
    """A row or cell may stand for many. Empty ones at the end take no memory."""
    row = column = last_column = 0
    for block in blocks:
        for tag, attributes in _ODS_TAG.findall(block):
            repeated = re.search(rb'-repeated="(\d+)"', attributes)
            count = int(repeated[1]) if repeated else 1
            if tag == b"table":
                row = last_column = 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value-type" in attributes or column > limits.SHEET_COLUMNS:
                    last_column = max(last_column, column)
                    limits.check_sheet(row, last_column)
