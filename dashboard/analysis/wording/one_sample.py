"""One sample's result: a first sentence, a small table, warnings, and details to fold away."""

import math

from dashboard.analysis.result import Result
from dashboard.analysis.wording import assumed, experiment
from dashboard.analysis.wording.numbers import figure, percent, with_interval
from solvers import FitCheck, Notice, screening
from solvers.inverse.api import USUAL_SIZE_ERROR

CAVEAT = (
    "B is the rate averaged over all cells of a size. A good fit is no evidence that size controls "
    "division: cells that divide by age or by added size fit as well."
)
DETAILS = "How it was read, what was assumed, and where the uncertainty comes from"
_NOTABLE_MISFIT = 0.01


def headline(result: Result) -> str:
    """The first sentence. For a failed fit, what is wrong and what to try."""
    if result.failure is not None:
        return f"No reliable answer. {result.failure.message}"
    sizes = result.estimate.division_size
    between = f"{figure(sizes.q25)} and {figure(sizes.q75)} {result.sample.unit}".strip()
    return f"Half of the divisions happen between {between}."


def sizes_header(result: Result) -> tuple[str, ...]:
    unit = result.sample.unit
    return "Size", f"Median ({unit})" if unit else "Median", "CV"


def sizes_rows(result: Result) -> list[tuple[str, ...]]:
    events = {"At division": result.estimate.division_size, "At birth": result.estimate.birth_size}
    return [
        (event, with_interval(sizes, "median"), with_interval(sizes, "cv", 2))
        for event, sizes in events.items()
    ]


def caption(result: Result) -> str:
    """Of that table."""
    found = ["Brackets are 95% intervals."] if result.estimate.division_size.intervals else []
    if result.settings.size_error is None:  # a snapshot cannot tell it from the cells' own spread
        above = f" above {USUAL_SIZE_ERROR:.0%}" if result.estimate.organism else ""
        found.append(f"The CVs include any error of measurement{above}.")
    if result.sample.tracked is not None:
        quartiles = screening.quantiles(result.sample.tracked, [0.25, 0.5, 0.75])
        found.append(f"Tracked quartiles at division: {', '.join(map(figure, quartiles))}.")
    return " ".join(found)


def warnings(result: Result) -> list[Notice]:
    """Those that the headline does not give."""
    return [notice for notice in result.warnings if notice != result.failure]


def details(result: Result) -> list[str]:
    found = [experiment.account(result.source), assumed.given(result)]
    if result.failure is None:
        found += [assumed.learned(result), particles(result), misfit(result), uncertainty(result)]
    elif result.estimate.has_cells:
        median = figure(result.estimate.division_size.median)
        found.append(
            f"The failed fit puts the median size at division at {median}: do not quote it."
        )
    return [sentence for sentence in found if sentence]


def particles(result: Result) -> str:
    """The shares of debris and clumps; empty unless they were fitted."""
    debris, clumps = result.estimate.debris_share, result.estimate.clump_share
    if debris is None or clumps is None:
        return ""
    return (
        f"Of the particles, {percent(debris)} were taken for debris and {percent(clumps)} for "
        "clumps, and kept apart from the cells."
    )


def misfit(result: Result) -> str:
    """Empty unless the fit misses the data by more than chance explains."""
    check = result.estimate.fit_check
    if check is None or check.misfit < _NOTABLE_MISFIT:
        return ""
    return (
        f"The fit misplaces {check.misfit:.0%} of the cells. That is systematic, so more cells "
        "would not shrink it."
    )


def uncertainty(result: Result) -> str:
    """Whether more cells would help; empty unless the interval includes the assumptions."""
    median = result.estimate.division_size.doubt.get("median")
    if median is None or not median.assumptions:
        return ""
    if median.assumption_share < 1 / 2:
        return "The median's uncertainty is mostly sampling error: more cells would narrow it."
    gain = math.ceil(100 * (1 - math.sqrt(median.assumption_share)))  # a share of a variance
    text = (
        "The median's uncertainty comes mostly from model assumptions: more cells would narrow it "
        f"by {gain}% at most"
    )
    if result.calibrated_by is None:
        return f"{text}, and tracked divisions can do more."
    return f"{text}."


def fit_check_title(check: FitCheck) -> str:
    if check.misfit < _NOTABLE_MISFIT:
        return "Fit check: under 1% of the cells misplaced"
    return f"Fit check: {check.misfit:.0%} of the cells misplaced"
