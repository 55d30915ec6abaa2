"""Figures for a paper, as SVG or PNG: 180 mm wide, with text that stays text."""

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dashboard import palette
from dashboard.analysis import words
from dashboard.analysis.result import Analysis
from dashboard.files.write import series
from dashboard.files.write.series import Comparison, Series

_WIDTH = 180 / 25.4
_STYLE: dict[Any, Any] = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    "font.size": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "svg.fonttype": "none",
    "svg.hashsalt": "divrate",
    "text.parse_math": False,
}
_lock = threading.Lock()  # Matplotlib's settings are global, and visitors share a process


def sample_figure(analysis: Analysis, kind: str) -> bytes:
    """The data with the fit and its residuals, B, and the sizes at birth and at division."""
    fit, job = analysis.estimate, analysis.job
    stroke = palette.method_stroke(fit.method)
    with _styled():
        figure = Figure((_WIDTH, 4.6), layout="constrained")
        figure.suptitle(_short(analysis.name), fontweight="bold", x=0.01, ha="left")
        (data, rate), (residuals, sizes) = figure.subplots(2, 2, sharex=True)

        inside, outside = series.observed(analysis)
        data.plot(inside.x, inside.y, ".", color="0.35", markersize=3, label="Data")
        if outside.y.any():
            data.plot(
                outside.x, outside.y, "x", color="0.7", markersize=3, label="Outside the gate"
            )
        data.set(title="a  Sizes", ylabel="Density N", ylim=(0, 1.15 * inside.y.max()))
        if (check := fit.fit_check) is not None:
            _draw(data, Series(fit.x, fit.N), stroke, "Fit")
            residuals.axhspan(-2, 2, color="0.92", linewidth=0)
            residuals.plot(check.x, check.residuals, ".", color="0.35", markersize=3)
            residuals.set(title="c  Residuals", ylabel="(Data − fit) / noise")
        else:
            _draw(residuals, Series(fit.x, fit.BN), stroke)
            residuals.set(title="c  Divisions", ylabel="BN")

        _draw(rate, series.rate(fit), stroke, "Estimate" + ", 95% band" * (fit.B_low is not None))
        if job.sample.true_rate is not None:
            rate.plot(*job.sample.true_rate, color="black", linewidth=0.8, label="True")
        rate.set(title="b  Division rate", ylabel=f"B ({words.rate_unit(job.settings)})")
        rate.set_ylim(
            min(rate.get_ylim()[0], 0) * (fit.B_low is None), series.rate_top([series.rate(fit)])
        )

        _draw(sizes, series.at_birth(fit), palette.Stroke(palette.GREY, (4, 2)), "At birth")
        _draw(sizes, series.at_division(fit), stroke, "At division")
        if job.tracked is not None:
            steps = series.tracked(job.tracked)
            sizes.plot(steps.x, steps.y, color="black", linewidth=0.8, label="Tracked")
        sizes.set(title="d  Sizes at birth and at division", ylabel="Density")

        for axes in (data, rate, sizes):
            axes.legend()
        for axes in (residuals, sizes):
            axes.set(xlabel=words.printable(words.size_label(job.sample)))
        sizes.set_xlim(0, series.largest_size(analysis))
        sizes.set_ylim(0, series.density_top([series.at_birth(fit)]))
        return _saved(figure, kind)


def comparison_figure(analyses: Sequence[Analysis], kind: str, scaled: bool = False) -> bytes:
    """B and the sizes at division of several samples."""
    curves = Comparison.of(analyses, scaled)
    legend_rows = -(-len(analyses) // 3)
    with _styled():
        figure = Figure((_WIDTH, 2.7 + 0.18 * legend_rows), layout="constrained")
        rate, sizes = figure.subplots(1, 2, sharex=True)
        for i, (B, division) in enumerate(zip(curves.rates, curves.divisions, strict=True)):
            _draw(rate, B, palette.stroke(i))
            _draw(sizes, division, palette.stroke(i))
        x_label = words.printable(curves.x_label)
        rate.set(title="a  Division rate", xlabel=x_label, ylabel=curves.rate_label)
        rate.set(xlim=(0, curves.largest_size), ylim=(0, series.rate_top(curves.rates)))
        sizes.set(title="b  Size at division", xlabel=x_label, ylabel="Density")
        sizes.set_ylim(0, series.density_top(curves.divisions))
        names = [_short(analysis.name, 36) for analysis in analyses]
        figure.legend(
            rate.get_lines(), names, loc="outside lower center", ncols=3, handlelength=3.5
        )
        return _saved(figure, kind)


@contextmanager
def _styled() -> Iterator[None]:
    with _lock, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _draw(axes: Axes, curve: Series, stroke: palette.Stroke, label: str = "") -> None:
    if curve.low is not None and curve.high is not None:
        axes.fill_between(curve.x, curve.low, curve.high, color=stroke.colour, alpha=0.2, lw=0)
    dashes = [length / 2 for length in stroke.dash]
    axes.plot(
        curve.x, curve.y, color=stroke.colour, linestyle=(0, dashes) if dashes else "-", label=label
    )


def _short(name: str, most: int = 80) -> str:
    name = words.printable(name)
    return name if len(name) <= most else f"{name[: most // 2 - 1]}…{name[1 - most // 2 :]}"


def _saved(figure: Figure, kind: str) -> bytes:
    out = io.BytesIO()
    figure.savefig(out, format=kind, dpi=300, metadata={"Date": None} if kind == "svg" else None)
    return out.getvalue()
