"""Results in plain text, the same on the page, in the terminal and in the report."""

import math
from collections.abc import Sequence

from dashboard.analysis.result import Result
from dashboard.analysis.sample import Sample
from dashboard.analysis.settings import ANY_ORGANISM, MODEL_FIELDS, SETTINGS, Settings
from dashboard.analysis.wording.numbers import figure, percent, to_its_doubt, with_interval
from solvers import ORGANISMS, FitCheck, Notice, screening
from solvers.inverse.api import USUAL_SIZE_ERROR
from solvers.model import ASSUMPTIONS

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
SHARES_HEADER = ("Debris", "Clumps", "Doubt from assumption")
_NOTABLE_MISFIT = 0.01


def size_label(sample: Sample) -> str:
    label = f"Cell {sample.quantity} x"
    return f"{label} ({sample.unit})" if sample.unit else label


def rate_unit(settings: Settings) -> str:
    if settings.doubling_time is None:
        return "relative"
    if not settings.time_unit:
        return "per unit of time"
    return "per " + settings.time_unit.replace("days", "day")


def headline(result: Result) -> str:
    """The first sentence. For a failed fit, what is wrong and what to try."""
    if result.failure is not None:
        return f"No reliable answer. {result.failure.message}"
    sizes = result.estimate.division_size
    between = f"{figure(sizes.q25)} and {figure(sizes.q75)} {result.sample.unit}".strip()
    return f"Half of the divisions happen between {between}."


def sentences(result: Result) -> list[str]:
    """What follows the headline."""
    texts = details(result), particles(result), misfit(result), doubt(result)
    return [text for text in texts if text]


def warnings(result: Result) -> list[Notice]:
    """Those that the headline does not give."""
    return [notice for notice in result.warnings if notice != result.failure]


def details(result: Result) -> str:
    division, birth = result.estimate.division_size, result.estimate.birth_size
    if not result.estimate.has_cells:
        return ""
    if result.failure is not None:
        text = (
            f"The failed fit puts the median size at division at {figure(division.median)}: "
            "do not quote it."
        )
    else:
        text = (
            f"Size at division: median {with_interval(division, 'median')}, "
            f"CV {with_interval(division, 'cv')}. "
            f"At birth: median {with_interval(birth, 'median')}, CV {with_interval(birth, 'cv')}."
        )
        if division.intervals:
            text += " Brackets are 95% intervals."
        text = f"{text} {size_error(result)}".strip()
    if result.sample.tracked is not None:
        quartiles = screening.quantiles(result.sample.tracked, [0.25, 0.5, 0.75])
        text += f" Tracked quartiles at division: {', '.join(map(figure, quartiles))}."
    return text


def size_error(result: Result) -> str:
    """One snapshot cannot tell an error of measurement from the cells' own spread."""
    if result.settings.size_error is not None:
        return ""
    if result.estimate.organism is None:
        return "The CVs include any error of measurement."
    return f"The CVs include any error of measurement above {USUAL_SIZE_ERROR:.0%}."


def misfit(result: Result) -> str:
    """Empty unless a sound fit misses the data by more than chance explains."""
    check = result.estimate.fit_check
    if check is None or check.misfit < _NOTABLE_MISFIT or result.failure is not None:
        return ""
    return (
        f"The fit misplaces {check.misfit:.0%} of the cells. That is systematic, so more cells "
        "would not shrink it."
    )


def fit_check_title(check: FitCheck) -> str:
    if check.misfit < _NOTABLE_MISFIT:
        return "Fit check: under 1% of the cells misplaced"
    return f"Fit check: {check.misfit:.0%} of the cells misplaced"


def particles(result: Result) -> str:
    """The shares of debris and clumps; empty unless they were fitted."""
    debris, clumps = result.estimate.debris_share, result.estimate.clump_share
    if debris is None or clumps is None or result.failure is not None:
        return ""
    return (
        f"Of the particles, {percent(debris)} were taken for debris and {percent(clumps)} for "
        "clumps, and kept apart from the cells."
    )


def doubt(result: Result) -> str:
    """Whether more cells would help; empty unless the interval includes the assumptions."""
    median = result.estimate.division_size.doubt.get("median")
    if median is None or not median.assumptions or result.failure is not None:
        return ""
    share = median.assumption_share
    text = (
        f"The doubt about the median is {percent(1 - share)} counting and "
        f"{percent(share)} assumption"
    )
    if share < 1 / 2:
        return f"{text}: more cells would narrow it."
    gain = math.ceil(100 * (1 - math.sqrt(share)))  # the shares are of a variance
    text += f": more cells would narrow it by {gain}% at most"
    if result.calibrated_by is None:
        return f"{text}, and tracked divisions can do more."
    return f"{text}."


def assumptions(result: Result) -> str:
    """What was taken as given."""
    settings, organism = result.settings, result.estimate.organism
    if organism is None:
        parts = [settings.model.describe()]
    else:
        parts = [_ranges(organism)]
        parts += [_stated(settings, name) for name in MODEL_FIELDS]
    parts = [part for part in parts if part]
    if settings.doubling_time is not None and settings.time_unit:
        parts[-1] += f" {settings.time_unit}"
    parts += [_stated(settings, name) for name in SETTINGS if name not in MODEL_FIELDS]
    text = f"Assuming a steady culture, {', '.join(filter(None, parts))}."
    return " ".join([text, *_circumstances(result)])


def learned(result: Result) -> str:
    """The assumptions that an organism leaves open, as fitted; empty if there are none."""
    found = result.estimate.assumptions
    parts = [
        SETTINGS[name].words.format(to_its_doubt(one.value, one.low, one.high))
        for name in ASSUMPTIONS
        if (one := found.get(name)) is not None and one.low < one.high
    ]
    if not parts or result.failure is not None:
        return ""
    return f"As fitted: {', '.join(parts)}."


def all_assumptions(results: Sequence[Result]) -> list[str]:
    """Each set of assumptions once, with its samples unless all share it."""
    names: dict[str, list[str]] = {}
    for result in results:
        names.setdefault(assumptions(result), []).append(result.name)
    if len(names) == 1:
        return list(names)
    return [f"{', '.join(names[text])}: {text}" for text in names]


def summary_row(result: Result) -> tuple[str, ...]:
    """One cell for each of `SUMMARY_HEADER`."""
    fit, cells = result.estimate, result.data.cells
    if result.failure is not None:
        sizes = ("fit failed", "–", "–")
    else:
        sizes = (
            with_interval(fit.division_size, "median"),
            figure(fit.division_size.cv, 2),
            figure(fit.birth_size.median),
        )
    return (
        result.name,
        "unknown" if cells is None else f"{cells:,}",
        figure(_mean_cell(result)),
        *sizes,
        result.sample.unit,
        ", ".join(notice.code for notice in result.warnings),
    )


def shares_row(result: Result) -> tuple[str, ...]:
    """One cell for each of `SHARES_HEADER`: `particles` and `doubt` in brief."""
    fit = result.estimate
    if fit.debris_share is None or fit.clump_share is None or result.failure is not None:
        return ("–",) * len(SHARES_HEADER)
    assumed = fit.division_size.doubt["median"].assumption_share
    return tuple(f"{share:.0%}" for share in (fit.debris_share, fit.clump_share, assumed))


def _mean_cell(result: Result) -> float:
    """The mean size without debris, clumps and outliers, as far as the fit tells them apart."""
    fit = result.estimate
    if fit.organism is None:
        return screening.without_outliers(result.data).mean_size
    return math.nan if result.failure is not None else fit.mean_size


def _ranges(organism: str) -> str:
    if organism == ANY_ORGANISM:
        return "ranges wide enough for any kind of cell"
    return f"the usual ranges for {ORGANISMS[organism].label.lower()}"


def _stated(settings: Settings, name: str) -> str:
    """One setting in words; empty if it was not given or needs none."""
    value, words = getattr(settings, name), SETTINGS[name].words
    if value is None or not words:
        return ""
    if name == "growth" and isinstance(value, str):
        return f"{value} growth"
    return words.format(value if isinstance(value, str) else f"{value:,g}")


def _circumstances(result: Result) -> list[str]:
    """What the file or the run adds to the settings."""
    sample, found = result.sample, []
    if sample.settings.independent_cells is None and sample.distinct_cells is not None:
        found.append(
            f"The rows follow {sample.distinct_cells:,} cells across frames, so the intervals "
            "rest on that many independent cells."
        )
    for side, limit, used in zip(("below", "above"), sample.observed, sample.gate, strict=True):
        if limit is not None and limit == used:
            found.append(
                f"The instrument cannot count sizes {side} {figure(limit)}, so they are taken as "
                "unobserved."
            )
    source = result.calibrated_by
    if source is not None and source.sample.tracked is not None:
        cells = source.sample.tracked.cells
        divisions = "the tracked divisions" if cells is None else f"{cells:,} tracked divisions"
        if result.settings.growth is None and source.settings.growth is None:
            found.append(f"Growth is calibrated on {divisions} of “{source.name}”.")
        elif source is result:
            found.append(f"The fit includes {divisions}.")
    return found
