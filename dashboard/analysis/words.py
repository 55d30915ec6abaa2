"""Results in plain text, the same on the page, in the terminal and in the report."""

import math
import shlex
from collections.abc import Sequence
from dataclasses import asdict

from dashboard.analysis.result import Analysis, Job, Settings, median_ratio
from dashboard.analysis.sample import Sample
from dashboard.files.read.options import flag
from solvers import SizeDistribution, screening

CAVEAT = (
    "B is the rate averaged over all cells of a size. A good fit is no evidence that size controls "
    "division: cells that divide by age or by added size fit as well."
)
SUMMARY_HEADER = (
    "Sample",
    "Cells",
    "Mean size",
    "Median at division (95%)",
    "CV at division",
    "Median at birth",
    "Unit",
    "Warnings",
)


def printable(text: str) -> str:
    """Users' text with control characters shown as escapes, so that it cannot act."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def figure(value: float, digits: int = 3) -> str:
    """A number to so many significant digits, with no exponent at everyday sizes."""
    if not math.isfinite(value):
        return "–"
    if value == 0 or not 1e-4 <= abs(value) < 1e7:
        return f"{value:.{digits}g}"
    return f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def with_interval(sizes: SizeDistribution, name: str) -> str:
    value = figure(getattr(sizes, name))
    if name not in sizes.intervals:
        return value
    low, high = sizes.intervals[name]
    return f"{value} ({figure(low)} to {figure(high)})"


def size_label(sample: Sample) -> str:
    return f"Cell {sample.quantity} x" + (f" ({sample.unit})" if sample.unit else "")


def rate_unit(settings: Settings) -> str:
    if settings.model.doubling_time is None:
        return "relative"
    return "per " + (settings.time_unit.replace("days", "day") or "unit of time")


def headline(analysis: Analysis) -> str:
    sizes, unit = analysis.estimate.division_size, analysis.job.sample.unit
    between = f"{figure(sizes.q25)} and {figure(sizes.q75)} {unit}".strip()
    return f"Half of the divisions happen between {between}."


def details(analysis: Analysis) -> str:
    division, birth = analysis.estimate.division_size, analysis.estimate.birth_size
    text = (
        f"Size at division: median {with_interval(division, 'median')}, "
        f"CV {with_interval(division, 'cv')}. At birth: median {with_interval(birth, 'median')}, "
        f"CV {with_interval(birth, 'cv')}."
    )
    if division.intervals:
        text += " Brackets are 95% intervals."
    if (tracked := analysis.job.tracked) is not None:
        quartiles = ", ".join(map(figure, screening.quantiles(tracked, [0.25, 0.5, 0.75])))
        text += f" Tracked quartiles at division: {quartiles}."
    return text


def assumptions(settings: Settings) -> str:
    text = f"Assuming a steady culture, {settings.model.describe()}"
    if settings.model.doubling_time is not None and settings.time_unit:
        text += f" {settings.time_unit}"
    for words, value in (
        ("sizes from {:g}", settings.min_size),
        ("sizes up to {:g}", settings.max_size),
        ("{:,.0f} independent cells", settings.independent_cells),
    ):
        if value is not None:
            text += ", " + words.format(value)
    return text + "."


def all_assumptions(analyses: Sequence[Analysis]) -> list[str]:
    """One sentence if all samples share it, otherwise one for each."""
    each = [assumptions(analysis.job.settings) for analysis in analyses]
    if len(set(each)) > 1:
        return [f"{analysis.name}: {text}" for analysis, text in zip(analyses, each, strict=True)]
    return each[:1]


def ratio(analysis: Analysis, reference: Analysis) -> str:
    try:
        value, low, high = median_ratio(analysis, reference)
    except ValueError as error:
        return str(error)
    text = f"{analysis.name} divides at {figure(value)} times the median size of {reference.name}"
    if math.isnan(low):
        return f"{text}. Only the Tikhonov method gives an interval."
    verdict = "no clear difference" if low <= 1 <= high else "more than sampling explains"
    return f"{text} (95% interval {figure(low)} to {figure(high)}): {verdict}."


def summary_row(analysis: Analysis) -> tuple[str, ...]:
    """One cell for each of `SUMMARY_HEADER`."""
    fit, cells = analysis.estimate, analysis.data.cells
    return (
        analysis.name,
        "unknown" if cells is None else f"{cells:,}",
        figure(analysis.data.mean_size),
        with_interval(fit.division_size, "median"),
        figure(fit.division_size.cv, 2),
        figure(fit.birth_size.median),
        analysis.job.sample.unit,
        ", ".join(notice.code for notice in analysis.warnings),
    )


def command(job: Job) -> str:
    """The command that gives this result from the original file, quoted for a POSIX shell."""
    source, defaults = job.sample.source, Settings().flat()
    values = asdict(source.options) | {
        name: value
        for name, value in job.settings.flat().items()
        if value != defaults[name] or name in ("method", "growth")
    }
    if source.samples > 1:
        values["sample"] = job.sample.name
    words = ["divrate", "estimate", "./" * source.filename.startswith("-") + source.filename]
    for name, value in values.items():
        for item in value if isinstance(value, tuple) else () if value is None else (value,):
            dashed = str(item).startswith("-")
            words += [f"{flag(name)}={item}"] if dashed else [flag(name), str(item)]
    return shlex.join(words)
