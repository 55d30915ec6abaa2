"""`divrate.analyse`: the command's run, with keywords for flags and errors for messages."""

import difflib
import re
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from dashboard.analysis.sample import SETTINGS_AND_LABELS
from dashboard.analysis.wording import whole_run
from dashboard.analysis.wording.numbers import printable
from dashboard.files.batch import Done, Item, Run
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

    run = _InPython(Request.of(given))
    sources = tables.as_inputs(data)
    run.carry_out(sources)
    for line in whole_run.warnings(run.results):
        warnings.warn(printable(_with_keywords(line)), stacklevel=2)
    files = [item for item in (*sources, *given.values()) if isinstance(item, Path)]
    results = Results(run.results, run.reference, run.notes, files)
    if "out" in given:
        results.save(given["out"])
    return results


class _InPython(Run):
    """In this process: workers would run the user's script again on Windows and macOS."""

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self.notes: list[str] = []

    def each(
        self, function: Callable[[Item], Done], items: Sequence[Item], label: str
    ) -> Sequence[Done | str]:
        outcomes: list[Done | str] = []
        for item in items:
            try:
                outcomes.append(function(item))
            except ValueError as error:
                outcomes.append(str(error))
        return outcomes

    def say(self, message: str) -> None:
        self.notes.append(_with_keywords(message))

    def refuse(self, message: str) -> None:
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

    return re.sub(r"(?<!\S)--([a-z][a-z-]*)", keyword, message)
