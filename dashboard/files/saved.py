"""Saved analyses: versioned JSON that holds the binned data and the settings."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import solvers
from dashboard.analysis.result import Result, as_sample
from dashboard.analysis.sample import Sample, Source
from dashboard.analysis.settings import Settings
from dashboard.files.read import limits
from dashboard.files.read.options import ReadError
from solvers import Density, Histogram, Notice, checks
from solvers.data import Data

FORMAT = "divrate-analysis"
VERSION = 1


def dumps(items: Sequence[Result | Sample], reference: str = "") -> bytes:
    saved = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"divrate {solvers.__version__}",
        "samples": [_job_record(as_sample(item).compact()) for item in items],
    }
    return json.dumps(saved, allow_nan=False).encode() + b"\n"


def loads(text: str | bytes) -> list[Sample]:
    try:
        saved = json.loads(text)
        if not isinstance(saved, dict) or saved.get("format") != FORMAT:
            raise ReadError(
                "This JSON file is no saved analysis. Open the analysis.json that divrate wrote, "
                "or the file of sizes."
            )
        if saved["version"] != VERSION:
            raise ReadError(
                f"The analysis has format version {saved['version']!r}, and this divrate reads "
                f"version {VERSION}. Upgrade divrate."
            )
        limits.check_samples(len(saved["samples"]))
        first, *others = (_job(record) for record in saved["samples"])
    except ReadError:
        raise
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        RecursionError,
        OverflowError,
    ) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise ReadError(
            f"The saved analysis is damaged ({cause[:200]}). Use another copy."
        ) from None
    return [first, *others]


def _job_record(sample: Sample) -> dict[str, Any]:
    return {
        "name": sample.name,
        "quantity": sample.quantity,
        "unit": sample.unit,
        "source": asdict(sample.source),
        "settings": sample.settings.flat(),
        "data": _data_record(sample.binned()),
        "true_rate": sample.true_rate and [values.tolist() for values in sample.true_rate],
        "tracked": sample.tracked and _data_record(sample.tracked),
    }


def _data_record(data: Data) -> dict[str, Any]:
    if isinstance(data, Density):
        return {"x": data.x.tolist(), "N": data.N.tolist()}
    arrays = {name: getattr(data, name).tolist() for name in ("edges", "counts", "means")}
    return {**arrays, "counted": data.counted}


def _job(record: dict[str, Any]) -> Sample:
    data, truth, tracked = record["data"], record["true_rate"], record["tracked"]
    if truth is not None:
        x, B = (checks.vector("true_rate", values, signed=True) for values in truth)
        if x.size != B.size:
            raise ValueError("true_rate needs one B for each x")
        truth = x, B
    return Sample(
        name=str(record["name"]),
        data=Density(**data) if "N" in data else Histogram(**data),
        quantity=str(record["quantity"]),
        unit=str(record["unit"]),
        true_rate=truth,
        source=_source(record["source"]),
        settings=Settings(**record["settings"]),
        tracked=tracked and Histogram(**tracked),
    )


def _source(record: dict[str, Any]) -> Source:
    options = record["options"]
    return Source(
        filename=str(record["filename"]),
        sha256=str(record["sha256"]),
        options=options | {"column": tuple(map(str, options.get("column", ())))},
        description=str(record["description"]),
        left_out={str(reason): int(count) for reason, count in record["left_out"].items()},
        warnings=tuple(Notice(str(w["code"]), str(w["message"])) for w in record["warnings"]),
        samples=int(record["samples"]),
    )
