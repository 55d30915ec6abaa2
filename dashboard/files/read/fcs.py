"""Flow cytometry files. FlowIO reads the keywords; it cannot read 24-bit events, so NumPy does."""

import io
import re
import warnings

import numpy as np

from dashboard.files.read import limits
from dashboard.files.read.options import Question, ReadError, ReadOptions, listed
from dashboard.files.read.table import Table, numeric_column
from solvers import Notice
from solvers.checks import Array

MARK = re.compile(rb"FCS[23]\.\d {4}")
_USUAL_CHANNELS = ("FSC-A", "FSC", "FSC-H", "FSCA", "FS-A", "FS", "FS LIN")
_NOT_SIZE = Notice(
    "scatter-not-size",
    "Light scatter is not size: it does not halve when a cell divides. Calibrate it to volume, "
    "or read the result as a rough comparison only.",
)


def read_fcs(content: bytes, options: ReadOptions) -> Table:
    import flowio

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            file = flowio.FlowData(io.BytesIO(content), only_text=True, nextdata_offset=0)
        keywords = file.text
        start = file.header["data_start"] or int(keywords["begindata"])
        stop = file.header["data_stop"] or int(keywords["enddata"])
        table = _table(memoryview(content)[start : stop + 1], keywords)
    except ReadError:
        raise
    except Exception as error:  # FlowIO has no one error for a damaged file
        raise ReadError("This FCS file is damaged. Export it again, or export a CSV.") from error
    names = [column.name for column in table.columns]
    usual = [name for wanted in _USUAL_CHANNELS for name in names if name.upper() == wanted]
    if not options.column and not usual:
        raise Question(
            f"Which channel stands for size? There are {listed(names)}.", "column", names
        )
    table.implied = {"kind": "cells", "column": tuple(usual[:1]), "group_by": "none"}
    table.warnings.append(_NOT_SIZE)
    if int(keywords.get("nextdata", 0)):
        message = "The file holds further data sets; only the first was read. Export each alone."
        table.warnings.append(Notice("more-data", message))
    return table


def _table(data: memoryview, keywords: dict[str, str]) -> Table:
    events, channels = int(keywords["tot"]), range(1, int(keywords["par"]) + 1)
    limits.check_shape(events, len(channels))
    bits = [int(keywords[f"p{n}b"]) for n in channels]
    datatype = keywords["datatype"].strip().upper()
    if keywords.get("mode", "L").upper() != "L" or datatype == "A" or any(b % 8 for b in bits):
        raise ReadError("This FCS file holds no list of binary events. Export it as FCS 3 or CSV.")
    offsets = np.cumsum([0, *bits]) // 8
    if events == 0 or len(data) < events * offsets[-1]:
        raise ReadError(
            f"The FCS file declares {events:,} events and holds {len(data) // offsets[-1]:,}: "
            "it is empty or cut short. Copy or export it again."
        )
    raw = np.frombuffer(data, np.uint8, events * offsets[-1]).reshape(events, -1)
    order = 1 if keywords["byteord"].strip().startswith("1") else -1
    columns = []
    for n in channels:
        little_endian = raw[:, offsets[n - 1] : offsets[n]][:, ::order]
        values = _scaled(little_endian, datatype, keywords, n)
        name = keywords.get(f"p{n}n", f"P{n}").strip()
        columns.append(numeric_column(name, values, aliases=(keywords.get(f"p{n}s", name),)))
    return Table(columns, events, "FCS file, log amplification undone")


def _scaled(raw: np.ndarray, datatype: str, keywords: dict[str, str], n: int) -> Array:
    """One channel on a linear scale."""
    gain = float(keywords.get(f"p{n}g") or 1) or 1.0
    if datatype != "I":
        return np.ascontiguousarray(raw).view(f"<f{raw.shape[1]}")[:, 0].astype(float) / gain
    span = float(keywords[f"p{n}r"])
    whole = np.pad(raw, ((0, 0), (0, 8 - raw.shape[1]))).copy(order="C").view("<u8")[:, 0]
    values = (whole & np.uint64(2 ** min(int(span - 1).bit_length(), 64) - 1)).astype(float)
    decades, offset = map(float, keywords.get(f"p{n}e", "0,0").split(","))
    return (offset or 1.0) * 10 ** (decades * values / span) if decades else values / gain
