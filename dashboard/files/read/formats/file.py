"""A file on its way to becoming a table."""

from dataclasses import dataclass, field
from functools import cached_property

from dashboard.files.read.options import ReadError, ReadOptions, listed
from dashboard.files.read.table import Table
from dashboard.files.read.text import decoding
from solvers import Notice


@dataclass(frozen=True)
class Sheet:
    """What a workbook knows of a sheet, beyond the text that it makes of it.

    Attributes:
        words: Which sheet of what this is.
        names: Of all sheets.
        unsaved: The places of the columns whose formulas have no stored values.
    """

    words: str
    names: tuple[str, ...]
    warnings: list[Notice] = field(default_factory=list)
    unsaved: frozenset[int] = frozenset()


@dataclass(frozen=True, eq=False)
class File:
    """A file's bytes, and what the user has said of it. A sheet is tab-separated text."""

    content: bytes
    options: ReadOptions
    sheet: Sheet | None = None

    @property
    def text(self) -> bytes:
        """The content in UTF-8. Raises a `ReadError` if it is no text."""
        return self._decoded.text

    @property
    def decimal(self) -> str | None:
        return "point" if self.sheet else self.options.decimal

    @property
    def delimiter(self) -> str | None:
        return "\t" if self.sheet else None

    def annotate(self, table: Table) -> None:
        """Tell the table what it was unpacked or decoded from."""
        if self.sheet:
            table.source = ", ".join(filter(None, [self.sheet.words, table.source]))
            table.sheets = self.sheet.names
            table.warnings += self.sheet.warnings
        elif "_decoded" in vars(self) and self._decoded.encoding != "utf-8":
            _, encoding, rivals = self._decoded
            table.source += f", {encoding}"
            if rivals:
                table.warn(
                    "encoding-guessed",
                    f"The file does not say its code page; {encoding} was taken. If names look "
                    f"garbled, choose another (--encoding), such as {listed(rivals, 3)}.",
                )

    @cached_property
    def _decoded(self) -> decoding.Decoded:
        found = decoding.to_utf8(self.content, None if self.sheet else self.options.encoding)
        if not found.text or found.text.isspace():
            raise ReadError("The file is empty. Export the sizes again.")
        return found
