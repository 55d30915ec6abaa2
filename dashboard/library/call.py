"""`divrate.analyse`: the command's run, with keywords for flags and errors for messages."""

import difflib
import re
import warnings
from pathlib import Path
from typing import Any

from dashboard.analysis import runs
from dashboard.analysis.sample import SETTINGS_AND_LABELS
from dashboard.analysis.wording import whole_run
from dashboard.analysis.wording.numbers import printable
from dashboard.files import batch
from dashboard.files.read.options import OPTIONS
from dashboard.files.request import OF_THE_RUN, READING, Request
from dashboard.library.results import Results
from solvers import Histogram

KEYWORDS = (*READING, *SETTINGS_AND_LABELS, *OF_THE_RUN, "out")
_REPEATING = ("sample", *(name for name, option in OPTIONS.items() if option.repeats))
_SWITCHES = ("calibrate", "replicates_from_names")


def analyse(data: Any, **keywords: Any) -> Results:
    """Find at what size the cells of each sample divide.

    Args:
        data: A path or a pattern such as "*.csv", a DataFrame, an array of sizes, a `Histogram` or
            a `Density`; or a list of these; or a dict of them by sample name.
        keywords: The flags of `divrate estimate`, such as organism="bacteria", doubling_time=25 or
            size_is="diameter". A flag that may repeat takes a list. `tracked` and `sample_sheet`
            may be in memory too.

    Warns:
        UserWarning: For each warning that the command would print.

    Raises:
        ValueError: If any input or sample is refused, with the cause and the fix.
    """
    from dashboard.library import tables  # pandas is slow to import

    _check_keywords(keywords)
    given = {name: value for name, value in keywords.items() if value is not None}
    for name in _REPEATING:
        if name in given:
            given[name] = _names(given[name])
    for name in ("tracked", "sample_sheet"):
        if name in given and not isinstance(given[name], Histogram):
            given[name] = tables.as_table(name, given[name])
    if "reference" in given:
        given["reference"] = str(given["reference"])  # a dose may be a number

    notes: list[str] = []
    # In this process: workers would run the user's script again on Windows and macOS.
    door = batch.Door(runs.in_turn, lambda note: notes.append(_with_keywords(note)), _refuse)
    request, sources = Request.of(given), tables.as_inputs(data)
    run = batch.carry_out(request, sources, door)
    found = runs.results(run)
    for line in whole_run.warning_lines(found):
        warnings.warn(printable(_with_keywords(line)), stacklevel=2)
    files = [item for item in (*sources, *given.values()) if isinstance(item, Path)]
    comparison = runs.comparison(run)
    results = Results(found, comparison.asked_reference if comparison else "", notes, files)
    if "out" in given:
        results.save(given["out"])
    return results


def _refuse(message: str) -> None:
    raise ValueError(_with_keywords(message)) from None


def _check_keywords(keywords: dict[str, Any]) -> None:
    for name in keywords:
        if name not in KEYWORDS:
            close = difflib.get_close_matches(name, KEYWORDS, n=1)
            advice = f"Did you mean {close[0]}?" if close else f"It takes {', '.join(KEYWORDS)}."
            raise TypeError(f"analyse() has no keyword {name!r}. {advice}")


def _names(value: Any) -> tuple[str, ...]:
    if isinstance(value, str | int | float):
        return (str(value),)
    return tuple(map(str, value))


def _with_keywords(message: str) -> str:
    """A message that names --group-by, for a user who types group_by="day"."""

    def keyword(match: re.Match[str]) -> str:
        name = match[1].replace("-", "_")
        if name in _SWITCHES:
            return f"{name}=True"
        return f"the keyword {name}" if name in KEYWORDS else match[0]

    return re.sub(r"(?<![^\s(])--([a-z][a-z-]*)", keyword, message)
