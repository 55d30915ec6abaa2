"""From the cells that pandas has parsed to columns of numbers and of text."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from dashboard.files.read import limits, vocabulary
from dashboard.files.read.options import Question, ReadError
from dashboard.files.read.table import PREVIEW_ROWS, Column, Table, number_text
from dashboard.files.read.text import numbers
from solvers.checks import Array

_Piece = tuple[Array, pd.Categorical | None]
_GLANCE = 20  # distinct cells by which text is judged: parsing a million labels finds nothing
# ImageJ labels each row with its image and its region. Only the image can name a sample.
_REGION = re.compile(rf"[^:]+\.(?:{vocabulary.IMAGE_ENDINGS}):", re.IGNORECASE)


def fill(
    table: Table, chunks: Iterator[pd.DataFrame], numeric: frozenset[int], decimal: str
) -> None:
    pieces: list[list[_Piece]] = [[] for _ in table.columns]
    for chunk in chunks:
        line = table.first_line + table.rows
        # At once, since pandas is slow to give a column.
        plain = chunk.iloc[:, :-1].select_dtypes("number")
        ready = dict(zip(plain.columns, plain.to_numpy(dtype=float).T, strict=True))
        for i, column in enumerate(table.columns):
            if i not in ready and len(chunk) and _REGION.match(str(chunk[i].iloc[0])):
                chunk[i] = chunk[i].astype(object).str.partition(":")[0]
            if not table.rows and i not in numeric and _names_each_row(column, chunk[i]):
                column.labels = tuple(chunk[i].head(PREVIEW_ROWS).astype(object).fillna(""))
            if i in ready:
                pieces[i].append((ready[i], None))
            elif not column.labels:
                pieces[i].append(_convert(chunk[i], decimal, i in numeric, column, line))
        table.rows += len(chunk)
    for column, found in zip(table.columns, pieces, strict=True):
        if found:
            _join(column, found)
            found.clear()  # to free the memory
    _report_failed_columns(table)


def errors(text: pd.Categorical) -> np.ndarray:
    """For each of its different cells, whether that is an error such as #REF!."""
    return np.array([*map(numbers.is_error, text.categories.tolist())], bool)


def _report_failed_columns(table: Table) -> None:
    """A column of nothing but errors may have been the sizes, or a sample."""
    for column in table.columns:
        if column.values is not None or column.text is None or column.meaning.is_measure:
            continue
        words = column.text.categories
        if len(words) and all(map(numbers.is_error, words)):
            message = (
                f"Column {column.name!r} holds only errors, such as {words[0]}. "
                "If it is to hold sizes, mend its formulas."
            )
            if not table.numeric:
                raise ReadError(message)
            table.warn("column-left-out", message)


def _names_each_row(column: Column, cells: pd.Series) -> bool:
    """Whether there are too many names for samples. They are slow to keep, unless of tracks."""
    if column.meaning.has(vocabulary.TRACKS | vocabulary.LINEAGES | vocabulary.PARENTS | {"cell"}):
        return False
    words = cells.head(4 * limits.MAX_SAMPLES).dropna().unique()
    return len(words) > 2 * limits.MAX_SAMPLES and not any(map(numbers.is_number, words[:_GLANCE]))


def _convert(cells: pd.Series, decimal: str, numeric: bool, column: Column, line: int) -> _Piece:
    """The numbers of a column, and its cells that are text."""
    if isinstance(cells.dtype, pd.CategoricalDtype):
        codes, distinct = cells.array.codes, cells.array.categories
    else:
        codes, distinct = pd.factorize(cells)
    words = [str(word).strip() for word in distinct.tolist()]
    # One more at the end, for the code −1 of an empty cell.
    values = np.full(len(words) + 1, np.nan)
    is_text = np.array([*map(bool, words), False])
    if numeric or any(map(numbers.is_number, words[:_GLANCE])):
        values[:-1] = [numbers.parse(word, decimal) for word in words]
        is_text &= np.isnan(values)
        for i in np.flatnonzero(is_text).tolist():
            if numbers.is_number(words[i]) and not column.meaning.is_something_else:
                raise Question(
                    f"Line {line + int((codes == i).argmax()):,} has {words[i]!r}, but the decimal "
                    f"mark was taken to be a {decimal}. Write all numbers one way, or name the "
                    "mark.",
                    "decimal",
                )
            # "None" and "NA" are names of treatments too.
            is_text[i] = column.meaning.is_condition or not numbers.is_missing(words[i])
    text_codes, text = pd.factorize(pd.Series([*words, None], dtype=object).where(is_text))
    return values[codes], pd.Categorical.from_codes(text_codes[codes], pd.Index(text, dtype=object))


def _join(column: Column, pieces: list[_Piece]) -> None:
    values = np.concatenate([values for values, _ in pieces])
    count, words = np.count_nonzero(~np.isnan(values)), 0
    if any(text is not None for _, text in pieces):
        column.text = union_categoricals([_text_of(piece) for piece in pieces])
        codes = column.text.codes[column.text.codes >= 0]
        # However many formulas failed, the column is one of numbers.
        words = int(np.count_nonzero(~errors(column.text)[codes])) if count else codes.size
    if count > words:
        column.values = values
    elif count and column.text is not None:
        # Names such as 0, 10 and "control" in one column are all names.
        codes, levels = pd.factorize(values)
        names = np.array([*map(number_text, levels), None], dtype=object)[codes]
        column.text = pd.Categorical(np.where(codes >= 0, names, column.text.astype(object)))


def _text_of(piece: _Piece) -> pd.Categorical:
    values, text = piece
    if text is not None:
        return text
    return pd.Categorical.from_codes(np.full(values.size, -1), pd.Index([], dtype=object))
