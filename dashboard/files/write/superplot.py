"""The shapes of a SuperPlot, as both the page and the figure draw them.

Each condition has a row, so that any number of long names can be read. Row k lies at height −k.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dashboard import palette
from dashboard.analysis.conditions import Comparison, Condition, Culture
from dashboard.analysis.wording.numbers import printable
from dashboard.files.write import condition_series, names
from dashboard.files.write.condition_series import Axis
from solvers.checks import Array
from solvers.replicates import Interval

_POINTS = 80
_HALF_HEIGHT = 0.43  # of a violin, in rows
_SPREAD = 0.25  # the medians lie this far above and below the row's middle, so that none is hidden
_MOST_IN_KEY = 12  # beyond it the labels are names of cultures, not of days, and all look alike
_NAME_LENGTH = 30
_MARGIN = 0.06


@dataclass(frozen=True)
class Violin:
    """One culture: the outline of its distribution of size at division, and its median."""

    samples: str
    marker: palette.Marker
    x: Array
    y: Array
    median: float
    median_y: float


@dataclass(frozen=True)
class Row:
    condition: Condition
    name: str
    y: float
    violins: list[Violin]
    median: Interval

    @property
    def count(self) -> str:
        text = f"n = {len(self.violins)}"
        if self.condition.left_out:
            return f"{text}, {len(self.condition.left_out)} left out"
        return text


@dataclass(frozen=True)
class SuperPlot:
    """`key` gives each replicate's marker. `ratio` is None if no condition has one."""

    rows: list[Row]
    key: dict[str, palette.Marker]
    size: Axis
    ratio: Axis | None

    @classmethod
    def of(cls, comparison: Comparison) -> "SuperPlot":
        conditions = [comparison.reference, *comparison.others]
        key, size = _key(conditions), _size_axis(conditions)
        short = names.distinct((condition.name for condition in conditions), _NAME_LENGTH)
        rows = [
            Row(one, short[one.name], -place, _violins(one, -place, key, size.log), one.median)
            for place, one in enumerate(conditions)
        ]
        return cls(rows, key, size, _ratio_axis(comparison))

    @property
    def heights(self) -> tuple[float, float]:
        return self.rows[-1].y - 0.55, 0.55


def _violins(
    condition: Condition, y: float, key: dict[str, palette.Marker], log: bool
) -> list[Violin]:
    count = len(condition.cultures)
    offsets = np.linspace(_SPREAD, -_SPREAD, count) if count > 1 else np.zeros(count)
    violins = []
    for culture, offset in zip(condition.cultures, offsets, strict=True):
        x, half = _outline(culture, log)
        violins.append(
            Violin(
                samples=", ".join(run.name for run in culture.runs),
                marker=key.get(culture.replicate, _unnamed(key)),
                x=np.concatenate([x, x[::-1]]),
                y=y + np.concatenate([half, -half[::-1]]),
                median=culture.measured("median").value,
                median_y=y + float(offset),
            )
        )
    return violins


def _outline(culture: Culture, log: bool) -> tuple[Array, Array]:
    ends = np.array([condition_series.bulk(run, culture.unit) for run in culture.runs])
    x = np.geomspace(ends.min(), ends.max(), _POINTS)
    curves = [condition_series.at_division(run, culture.unit) for run in culture.runs]
    density = np.sum([np.interp(x, curve.x, curve.y, right=0) for curve in curves], 0)
    density = np.maximum(density * x if log else density, 0)
    return x, _HALF_HEIGHT * density / (density.max() or 1.0)


def _key(conditions: Sequence[Condition]) -> dict[str, palette.Marker]:
    """A replicate looks the same in every row, so that the eye can pair them."""
    labels = dict.fromkeys(c.replicate for one in conditions for c in one.cultures if c.replicate)
    if len(labels) > _MOST_IN_KEY:
        return {}
    return {label: palette.marker(place) for place, label in enumerate(labels)}


def _unnamed(key: dict[str, palette.Marker]) -> palette.Marker:
    return palette.Marker(palette.GREY, "circle") if key else palette.marker(0)


def _size_axis(conditions: Sequence[Condition]) -> Axis:
    starts = [condition_series.bulk(r, one.unit)[0] for one in conditions for r in one.results]
    if not starts:
        return Axis("Size at division", 0, 1)
    axis = condition_series.size_axis(conditions)
    label = axis.label.replace("Cell ", "", 1).replace(" x", " at division", 1)
    low = axis.low if axis.log else 0.9 * min(starts)
    return Axis(label[0].upper() + label[1:], low, axis.high, axis.log)


def _ratio_axis(comparison: Comparison) -> Axis | None:
    """Logarithmic, so that a half and a double are equally far from 1."""
    ratios = [condition.ratio for condition in comparison.others if condition.ratio is not None]
    if not ratios:
        return None
    logs = np.log([[ratio.low, ratio.value, ratio.high] for ratio in ratios])
    # The interval of two replicates can be vast. It may run off, and leave the rest readable.
    ends = np.clip(logs, logs[:, 1].min() - 1, logs[:, 1].max() + 1)
    low, high = min(np.nanmin(ends), -_MARGIN), max(np.nanmax(ends), _MARGIN)
    margin = _MARGIN * (high - low)
    name = printable(comparison.reference.name)
    label = f"Ratio to {name if len(name) <= _NAME_LENGTH // 2 else 'the first row'}"
    return Axis(label, float(np.exp(low - margin)), float(np.exp(high + margin)), log=True)
