"""Results as JSON and as tidy CSV."""

import csv
import io
import json
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np

from dashboard.analysis import words
from dashboard.analysis.conditions import Comparison
from dashboard.analysis.result import Analysis, median_ratio
from solvers import Estimate, SizeDistribution
from solvers.size_distribution import STATISTICS

CURVES = ("x", "N", "BN", "B", "B_low", "B_high", "BN_low", "BN_high")


def results_json(analyses: Sequence[Analysis]) -> bytes:
    """A list with one object a sample."""
    return json.dumps([_plain(_record(a)) for a in analyses], allow_nan=False).encode() + b"\n"


def curves_csv(analyses: Sequence[Analysis]) -> bytes:
    """One row for each sample and size."""
    return _csv(
        row
        for a in analyses
        for row in _curve_rows(
            a.name, a.estimate, a.job.sample.unit, words.rate_unit(a.job.settings)
        )
    )


def estimates_csv(name: str, estimates: Iterable[Estimate]) -> bytes:
    """The same columns, for results that come from no file."""
    return _csv(
        row for estimate in estimates for row in _curve_rows(name, estimate, "", "relative")
    )


def summary_csv(analyses: Sequence[Analysis]) -> bytes:
    """One row a sample. Ratios are to the first."""
    return _csv(_summary_row(analysis, analyses[0]) for analysis in analyses)


def conditions_csv(comparison: Comparison) -> bytes:
    """One row a condition."""
    return _csv(comparison.rows())


def _record(analysis: Analysis) -> dict[str, Any]:
    fit, sample, settings = analysis.estimate, analysis.job.sample, analysis.job.settings
    return {
        "name": analysis.name,
        "cells": analysis.data.cells,
        "mean_size": analysis.data.mean_size,
        "unit": sample.unit,
        "rate_unit": words.rate_unit(settings),
        "model": asdict(fit.model),
        "gate": [settings.min_size, settings.max_size],
        "method": fit.method,
        "alpha": fit.alpha,
        "alpha_rule": fit.alpha_rule,
        "malthus": fit.malthus,
        **{name: getattr(fit, name) for name in CURVES},
        "trusted_range": fit.trusted_range,
        "division_size": _sizes(fit.division_size),
        "birth_size": _sizes(fit.birth_size),
        "fit_check": fit.fit_check and vars(fit.fit_check),
        "warnings": [asdict(notice) for notice in analysis.warnings],
        "source": {
            name: getattr(sample.source, name)
            for name in ("filename", "sha256", "description", "left_out")
        },
    }


def _sizes(sizes: SizeDistribution) -> dict[str, Any]:
    return {name: getattr(sizes, name) for name in (*STATISTICS, "intervals")}


def _plain(value: Any) -> Any:
    """Lists for arrays, and null for NaN."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _curve_rows(name: str, fit: Estimate, unit: str, rate_unit: str) -> Iterable[dict[str, Any]]:
    curves = {key: getattr(fit, key) for key in CURVES}
    curves |= {"at_division": fit.division_size.density, "at_birth": fit.birth_size.density}
    for i in range(fit.x.size):
        values = {key: None if curve is None else curve[i] for key, curve in curves.items()}
        yield {
            "sample": name,
            "method": fit.method,
            **values,
            "size_unit": unit,
            "rate_unit": rate_unit,
        }


def _summary_row(analysis: Analysis, reference: Analysis) -> dict[str, Any]:
    record, fit = _record(analysis), analysis.estimate
    row = {"sample": analysis.name} | {key: record[key] for key in ("cells", "mean_size", "unit")}
    for event, sizes in (("division", fit.division_size), ("birth", fit.birth_size)):
        for name in STATISTICS:
            low, high = sizes.intervals.get(name, (None, None))
            key = f"{event}_{name}"
            row |= {key: getattr(sizes, name), f"{key}_low": low, f"{key}_high": high}
    ratio: Sequence[float | None] = (None, None, None)
    if analysis is not reference:
        with suppress(ValueError):  # units differ
            ratio = median_ratio(analysis, reference)
    row |= dict(zip(("median_ratio", "median_ratio_low", "median_ratio_high"), ratio, strict=True))
    row |= analysis.job.settings.flat() | {"alpha": fit.alpha, "malthus": fit.malthus}
    return row | {"warnings": " ".join(notice.code for notice in analysis.warnings)}


def _csv(rows: Iterable[dict[str, Any]]) -> bytes:
    out = io.StringIO()
    # Quoting all text keeps a semicolon from starting a new cell where that is the separator.
    writer = csv.writer(out, quoting=csv.QUOTE_NONNUMERIC)
    for count, row in enumerate(rows):
        if count == 0:
            csv.writer(out).writerow(row)
        writer.writerow(map(_cell, row.values()))
    return out.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles µm³


def _cell(value: Any) -> Any:
    if not isinstance(value, str):
        return _plain(value)
    text = words.printable(value)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
