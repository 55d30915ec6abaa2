"""Exports of Beckman Coulter's Multisizer and Z2."""

import re
from dataclasses import replace

import numpy as np

from dashboard.files.read import delimited, dialect, headers, numbers
from dashboard.files.read.options import ReadError, ReadOptions
from dashboard.files.read.table import Table, numeric_column
from solvers.checks import Array

_BINS = re.compile(rb"(?im)^[^\n]*\bBin (?:Volume|Diameter|Area)\b[^\n]*")
_PULSES = re.compile(rb'(?im)^"?Sequence\b[^\n]*')
_BLANK_LINE = re.compile(rb'\n[ \t,;"]*\r?\n')


def is_z2(text: bytes) -> bool:
    return b"[#bindiam]" in text[:100_000].lower()


def is_multisizer(text: bytes) -> bool:
    head = text[:200_000]
    return b"multisizer" in head[:500].lower() and bool(_BINS.search(head) or _PULSES.search(head))


def read_z2(text: bytes) -> Table:
    diameters, heights = _section(text, "Bindiam"), _section(text, "Binheight")
    declared = re.search(rb"(?i)nBins=\s*(\d+)", text)
    bins = int(declared[1]) if declared else heights.size
    if not 0 < bins <= heights.size == diameters.size:
        raise ReadError(
            f"The Z2 file has {diameters.size} diameters and {heights.size} counts: it is cut "
            "short or damaged. Export it again."
        )
    heights[bins:] = np.nan  # a last diameter only closes the last bin
    # The empty bins at the start lie below the counting threshold: nobody looked there.
    first = int((heights > 0).argmax())
    columns = [
        numeric_column("Lower diameter (µm)", diameters[first:]),
        numeric_column("Count", heights[first:]),
    ]
    table = Table(columns, heights.size - first, "Coulter Z2 file", implied={"kind": "histogram"})
    table.left_out["below the counting threshold"] = first
    return table


def read_multisizer(text: bytes, options: ReadOptions) -> Table:
    """The pulses if there are any, otherwise the bins. The tables above them are summaries."""
    bins, pulses = _BINS.search(text[:200_000]), _PULSES.search(text[:1_000_000])
    header = pulses if pulses and not (bins and options.kind == "histogram") else bins
    assert header is not None
    start = max((blank.end() for blank in _BLANK_LINE.finditer(text, 0, header.start())), default=0)
    start = max(start, text.rfind(b"\n", 0, max(header.start() - 1, 0)) + 1)
    end = _BLANK_LINE.search(text, header.start())
    if end and not (header is bins and pulses):
        end = None  # nothing follows, so a blank line is only a blank line
    block = text[start : end.start() + 1 if end else None]
    delimiter = max("\t;,", key=header[0].decode().count)
    table = delimited.read_table(block, options.decimal, delimiter, text.count(b"\n", 0, start) + 1)
    if header is pulses:
        table.source, table.implied = "Multisizer export, single pulses", {"kind": "cells"}
        table.left_out["instrument summary, and the bins of the same pulses"] = text.count(
            b"\n", 0, start
        )
        _check_total(text, rb"Total pulses", table.rows, "pulses")
        return table
    table.source, table.implied = "Multisizer export, bins", {"kind": "histogram"}
    table.left_out["instrument summary"] = text.count(b"\n", 0, start)
    _keep_counts(table, block, delimiter)
    _check_total(text, rb"Size bins", int(np.isfinite(table.numeric[-1].numbers).sum()), "bins")
    return table


def _keep_counts(table: Table, block: bytes, delimiter: str) -> None:
    """Of Number, Number % and Number per ml, keep each sample's first."""
    lines = block[:20_000].decode(errors="replace").splitlines()[:5]
    rows = [dialect.split(line, delimiter) for line in lines]
    width = len(table.columns)
    rows = [(row + [""] * width)[:width] for row in rows if not any(map(numbers.is_number, row))]
    main = next(i for i, row in enumerate(rows) if any(_BINS.match(c.encode()) for c in row))
    kept, sample, seen = [], "", set()
    for i, column in enumerate(table.columns):
        sample = (rows[main - 1][i] if main else "") or sample
        name, *below = (row[i] for row in rows[main:])
        if _BINS.match(name.encode()):
            kept.append(
                replace(column, name=name, meaning=headers.meaning(name, "".join(below[:1])))
            )
        elif (
            headers.same(name, "Diff.") and "number" in map(str.lower, below) and sample not in seen
        ):
            seen.add(sample)
            meaning = headers.meaning("fraction" if any(below[1:]) else "count")
            kept.append(replace(column, name=sample or "Number", meaning=meaning, sample=sample))
    if not seen:
        raise ReadError("The export has no column Diff. Number. Export it again with that column.")
    table.columns = kept


def _check_total(text: bytes, label: bytes, found: int, what: str) -> None:
    declared = re.search(rb"(?i)" + label + rb':[\s",;]*(\d+)', text[:5000])
    if declared and found < int(declared[1]):
        raise ReadError(
            f"The export declares {int(declared[1]):,} {what} and holds {found:,}: it is cut "
            "short. Export it again."
        )


def _section(text: bytes, name: str) -> Array:
    found = re.search(rf"(?i)\[#{name}\]([^\[]*)".encode(), text)
    cells = found[1].decode().replace(",", ".").split() if found else []
    values = np.array([numbers.parse(cell, "point") for cell in cells])
    if np.isnan(values).any():
        raise ReadError(
            f"[#{name}] holds {cells[np.isnan(values).argmax()][:20]!r}, which is no number."
        )
    return values
