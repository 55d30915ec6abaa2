"""Read a file of any supported format, told from its content."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from pathlib import Path, PurePath

from dashboard.analysis.sample import Sample, Source
from dashboard.files.read import coulter, decoding, delimited, fcs, limits, samples, workbook
from dashboard.files.read.account import ColumnRole
from dashboard.files.read.options import ReadError, ReadOptions
from dashboard.files.read.table import Table


@dataclass(frozen=True)
class Reading:
    """The samples of one file, and what a user needs to check or change how it was read.

    Attributes:
        preview: The column names, then the first rows.
        numeric_columns, sheets: What could be chosen.
        columns: What each column of the preview was taken for, and why.
    """

    samples: tuple[Sample, ...]
    source: Source
    preview: tuple[tuple[str, ...], ...] = ()
    numeric_columns: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    columns: tuple[ColumnRole, ...] = ()

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(**self.source.options)


def load(path: Path) -> bytes:
    """The bytes of a file, unless it is past the limit."""
    try:
        limits.check_bytes(path.stat().st_size)
        with path.open("rb") as file:  # a pipe has no size to check beforehand
            return file.read() if path.is_file() else file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise ReadError(f"It cannot be opened: {error.strerror}. Check the path.") from None


def read(content: bytes, filename: str, options: ReadOptions | None = None) -> Reading:
    """Raises `ReadError`, or its subclass `Question` where the file is ambiguous."""
    options = options or ReadOptions()
    limits.check_bytes(len(content))
    with ThreadPoolExecutor(1) as pool:  # hashing lets go of the interpreter
        checksum = pool.submit(hashlib.sha256, content)
        table = _table(content, options)
    implied = {name: value for name, value in table.implied.items() if not getattr(options, name)}
    try:
        found, words = samples.extract(table, PurePath(filename).stem, replace(options, **implied))
    except ReadError:
        raise
    except ValueError as error:  # from Histogram or Density
        raise ReadError(str(error)) from None
    source = Source(
        filename=filename,
        sha256=checksum.result().hexdigest(),
        options=asdict(options),
        description=f"{table.source}; {words}",
        left_out={reason: int(count) for reason, count in (+table.left_out).items()},
        warnings=tuple(table.warnings),
        samples=len(found),
    )
    return Reading(
        tuple(replace(sample, source=source) for sample in found),
        source,
        table.preview(),
        tuple(column.name for column in table.numeric),
        table.sheets,
        tuple(
            ColumnRole(c.name, table.roles.get(c, "unused"), "from its header and values")
            for c in table.columns
        ),
    )


def _table(content: bytes, options: ReadOptions) -> Table:
    if content.startswith((workbook.ZIP_MARK, workbook.OLE_MARK)):
        return workbook.read_workbook(content, options)
    if fcs.MARK.match(content):
        return fcs.read_fcs(content, options)
    text, encoding = decoding.to_utf8(content)
    if not text or text.isspace():
        raise ReadError("The file is empty. Export the sizes again.")
    if coulter.is_z2(text):
        return coulter.read_z2(text)
    if coulter.is_multisizer(text):
        return coulter.read_multisizer(text, options)
    table = delimited.read_table(text, options.decimal)
    if encoding != "utf-8":
        table.source += f", {encoding}"
    return table
