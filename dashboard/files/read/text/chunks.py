"""The rows of a text table through pandas, in pieces that are parsed side by side."""

import io
import os
import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import islice

import pandas as pd

from dashboard.files.read.options import ReadError
from dashboard.files.read.text import dialect, numbers
from dashboard.files.read.text.layout import Layout

_CHUNK_VALUES = 400_000  # stays in the cache, and bounds the memory of cells held as text
_LEAST_ROWS = 5000  # pandas pays for each column of each piece
_THREADS = min(os.cpu_count() or 1, 6)
_MISSING = tuple(sorted(numbers.MISSING))
_MAX_WRAPS = 100  # lines of one quoted cell


def read_chunks(
    body: bytes, rows: int, delimiter: str, decimal: str, layout: Layout, first_line: int
) -> Iterator[pd.DataFrame]:
    """Frames in the file's order, with the layout's columns by number and one row a line."""
    width = len(layout.columns)
    size = len(body) * max(_CHUNK_VALUES // (width + 1), _LEAST_ROWS) // rows
    pieces = _pieces(_tidied(body, delimiter), size)
    parse = partial(_parse, delimiter=delimiter, decimal=decimal, layout=layout)
    line = first_line
    with ThreadPoolExecutor(_THREADS) as pool:
        ahead = deque(pool.submit(parse, piece) for piece in islice(pieces, _THREADS + 1))
        while ahead:
            chunk = _checked(ahead.popleft(), width, line)
            ahead.extend(pool.submit(parse, piece) for piece in islice(pieces, 1))
            line += len(chunk)
            yield chunk


def _tidied(body: bytes, delimiter: str) -> bytes:
    """Without runs of trailing separators and the words of comments, which would be columns."""
    if delimiter != dialect.ONE_COLUMN and (delimiter.encode() * 2) in body[: body.find(b"\n")]:
        body = re.sub(re.escape(delimiter.encode()) + rb"+(?=\r?$)", b"", body, flags=re.MULTILINE)
    return re.sub(rb"(?m)^#[ \t][^\n]*", b"#", body) if b"#" in body else body


def _pieces(body: bytes, size: int) -> Iterator[memoryview]:
    """Cut after whole lines, and never inside a quoted cell."""
    start, has_quotes = 0, b'"' in body
    while start < len(body):
        stop = body.find(b"\n", start + size) + 1 or len(body)
        quotes = body.count(b'"', start, stop) if has_quotes else 0
        for _ in range(_MAX_WRAPS):
            if quotes % 2 == 0:
                break
            last, stop = stop, body.find(b"\n", stop) + 1 or len(body)
            quotes += body.count(b'"', last, stop)
        yield memoryview(body)[start:stop]
        start = stop


def _parse(piece: memoryview, delimiter: str, decimal: str, layout: Layout) -> pd.DataFrame:
    # The column beyond the last catches rows that are too long, which would shift their values.
    names = range(len(layout.columns) + 1)
    words = [i for i in names[:-1] if i not in layout.numeric]
    missing: object = _MISSING
    if words:  # among which NA may be a name. A list for each column is slow in a wide table.
        missing = dict.fromkeys(names, _MISSING) | dict.fromkeys(words, ("",))
    # Were the first row too long, pandas would take its first cells for an index.
    text = b'""\n' + piece
    # Allowing for padded cells slows pandas by half.
    padded = b" " in text and any(f"{before} ".encode() in text for before in ("\n", delimiter))
    return pd.read_csv(
        io.BytesIO(text),
        sep=r"\s+" if delimiter == " " else delimiter,
        names=names,
        decimal="," if decimal == "comma" else ".",
        dtype={i: "category" if i in layout.repeating else object for i in words},
        na_values=missing,
        keep_default_na=False,
        skip_blank_lines=False,
        skipinitialspace=padded,
        low_memory=False,
    ).iloc[1:]


def _checked(parsing: Future[pd.DataFrame], width: int, line: int) -> pd.DataFrame:
    """`line` is the place of its first row in the file."""
    try:
        chunk = parsing.result()
    except pd.errors.ParserError as error:
        if found := re.search(r"in line (\d+), saw", str(error)):
            raise _too_long(line + int(found[1]) - 2) from None
        raise ReadError("A quotation mark is opened and never closed. Remove it.") from None
    if (extra := chunk[width].notna().to_numpy()).any():
        raise _too_long(line + int(extra.argmax()))
    return chunk


def _too_long(line: int) -> ReadError:
    return ReadError(
        f"Line {line:,} has more columns than the rows above it. If a second table starts there, "
        "save it as a file of its own; if a number holds the separator, put it in quotes."
    )
