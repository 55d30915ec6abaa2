"""The lines of a text table, and which of them are data, summaries, comments or headings."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from dashboard.files.read import headers
from dashboard.files.read.options import ReadError
from dashboard.files.read.text import dialect, numbers

HEAD_LINES = 250
_BLOCK = 2**17
_TAIL_LINES = 60
_LONGEST_LINE = 500_000
_WRAPPING_LINES = 10  # among which a quoted header may wrap
_STATISTICS = frozenset(
    "total totals subtotal sum summe gesamt mean means average avg mittelwert moyenne median mode "
    "sd std stdev stddev stabw deviation sem se error variance var cv min minimum max maximum "
    "range count n anzahl number percentile quartile q1 q3 iqr ci skewness kurtosis".split()
)
_QUALIFIERS = frozenset(
    "grand standard dev of the values cells cell sample size lower upper geometric % all".split()
)
_STATED_COUNT = re.compile(r"\(?n ?= ?\d[\d,]*\)?", re.IGNORECASE)


@dataclass(frozen=True)
class Line:
    text: str
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @cached_property
    def number_places(self) -> frozenset[int]:
        """A formula that failed holds the place of a number."""
        filled = ((i, cell) for i, cell in enumerate(self.cells) if cell)
        return frozenset(
            i for i, cell in filled if numbers.is_number(cell) or numbers.is_error(cell)
        )

    @cached_property
    def text_places(self) -> frozenset[int]:
        """Of the cells that are neither numbers nor missing."""
        others = {*range(len(self.cells))} - self.number_places
        return frozenset(i for i in others if not numbers.is_missing(self.cells[i]))

    @property
    def width(self) -> int:
        return width_of(self.cells)

    @property
    def is_blank(self) -> bool:
        return not any(self.cells)

    @property
    def is_comment(self) -> bool:
        return dialect.is_comment(self.text)

    @property
    def has_numbers(self) -> bool:
        return bool(self.number_places)

    @property
    def is_heading(self) -> bool:
        """Words alone, as in a title or a header."""
        return not self.has_numbers and bool(self.text_places)

    @property
    def summary_label(self) -> str:
        """Such as "Mean", if the line starts so and goes on with figures; otherwise empty."""
        filled = self.filled
        if filled and all(map(_STATED_COUNT.fullmatch, filled)):
            return filled[0]
        for place, cell in enumerate(filled[:3]):  # a sample's name may come first
            if numbers.is_number(cell):
                break
            if is_statistic(cell):
                figures = filled[place + 1 :]
                return cell if any(re.match(r"[-+.\d#]", figure) for figure in figures) else ""
        return ""

    def at(self, places: frozenset[int]) -> list[str]:
        return [self.cells[i] for i in sorted(places) if i < len(self.cells)]

    def is_data(self, numeric: frozenset[int]) -> bool:
        is_clean = not numeric.isdisjoint(self.number_places) and numeric.isdisjoint(
            self.text_places
        )
        return is_clean and not self.is_comment


def line_of(raw: bytes, delimiter: str) -> Line:
    text = decoded(raw)
    return Line(text, dialect.split(text, delimiter))


def decoded(raw: bytes) -> str:
    return re.sub(r"\r?\n", " ", raw.decode(errors="replace").rstrip("\r\n"))


def width_of(cells: list[str]) -> int:
    """Up to the last cell that is filled."""
    return next((i for i in range(len(cells), 0, -1) if cells[i - 1]), 0)


@lru_cache(1024)
def is_statistic(label: str) -> bool:
    """Whether this is the label of a summary, such as "n", "S.D." or "Lower 95% CI of mean"."""
    bare = re.sub(r"\(.*\)|\d+(?:%|th)|\.(?=\w\b)", "", label[:60])
    words = {*headers.words_of(bare)}
    return bool(words & _STATISTICS) and words <= _STATISTICS | _QUALIFIERS


def count(text: bytes) -> int:
    """Several times faster than `text.count`."""
    ends = sum(int(np.count_nonzero(block == ord("\n"))) for block in _blocks(text))
    return ends if text.endswith(b"\n") else ends + 1


def may_have_blank(text: bytes) -> bool:
    """False if no line starts as a blank one would. Ten times as fast as a search for one."""
    for block in _blocks(text, overlap=1):
        first = block[1:]
        is_mark = (first <= ord(",")) | (first == ord(";")) | (first == ord("|"))
        if (is_mark & (block[:-1] == ord("\n"))).any():
            return True
    return False


def _blocks(text: bytes, overlap: int = 0) -> Iterator[np.ndarray]:
    """The bytes, in pieces that stay in the processor's cache."""
    codes = np.frombuffer(text, np.uint8)
    return (codes[start : start + _BLOCK + overlap] for start in range(0, codes.size, _BLOCK))


def first(text: bytes) -> list[bytes]:
    stream = io.BytesIO(text)
    lines: list[bytes] = []
    while len(lines) < HEAD_LINES and stream.tell() < 2 * _LONGEST_LINE:
        if not (line := stream.readline(_LONGEST_LINE)):
            break
        if len(line) == _LONGEST_LINE:
            raise ReadError(f"Line {len(lines) + 1} is too long for a table. Put one cell a row.")
        while len(lines) < _WRAPPING_LINES and _ends_inside_quotes(line):
            line += stream.readline(_LONGEST_LINE) or b'"'
        lines.append(line)
    return lines


def last(text: bytes) -> list[bytes]:
    cut = len(text) - 1
    for _ in range(_TAIL_LINES):
        cut = text.rfind(b"\n", 0, max(cut, 0))
        if len(text) - cut > _LONGEST_LINE / 5:
            break
    return text[cut + 1 :].splitlines(keepends=True)


def _ends_inside_quotes(line: bytes) -> bool:
    return line.count(b'"') % 2 == 1 and bool(re.search(rb'(?:^|[,;\t])"[^"]{1,80}\Z', line))
