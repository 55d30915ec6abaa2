"""What `divrate estimate --out` and Python's `save` write."""

import operator
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from dashboard.analysis.conditions import Comparison, compare
from dashboard.analysis.result import Result
from dashboard.commands.parallel import run_all
from dashboard.files import saved
from dashboard.files.write import figures, report, tables
from dashboard.files.write.folder import Folder

Files = dict[str, bytes]
"""By suffix."""


def write_all(
    results: Sequence[Result],
    path: Path,
    inputs: Sequence[Path],
    reference: str = "",
    parallel: bool = True,
    refusals: Sequence[str] = (),
) -> None:
    """The tables come first, so that nothing about a figure can lose them."""
    comparison = compare(results, reference)
    folder = Folder(path, inputs)
    folder.write("summary", {".csv": tables.summary_csv(results)})
    folder.write("conditions", {".csv": tables.conditions_csv(comparison)})
    folder.write("results", {".json": tables.results_json(results)})
    saved_as = folder.write("analysis", {".json": saved.dumps(results, reference)}) + ".json"

    names = [f"{result.name}-rate" for result in results]
    tasks = [partial(_sample_files, result) for result in results]
    if len(results) > 1:  # first, as it takes longest
        names.insert(0, "comparison")
        tasks.insert(0, partial(_comparison_files, comparison))
    svgs = []
    for name, files in zip(names, _carried_out(tasks, parallel), strict=True):
        if isinstance(files, str):
            raise OSError(0, f"{name}: {files}")
        folder.write(name, files)
        svgs.append(files[".svg"])
    superplot = svgs.pop(0) if len(results) > 1 else None
    page = report.assembled(comparison, superplot, svgs, refusals, saved_as)
    folder.write("report", {".html": page})


def _carried_out(tasks: Sequence[Callable[[], Files]], parallel: bool) -> Sequence[Files | str]:
    if parallel:
        return run_all(operator.call, tasks, "Drawing")
    return [task() for task in tasks]


def _sample_files(result: Result) -> Files:
    return {".csv": tables.curves_csv([result]), **_by_suffix(figures.sample_files(result))}


def _comparison_files(comparison: Comparison) -> Files:
    curves = tables.condition_curves_csv(comparison)
    return {".csv": curves, **_by_suffix(figures.comparison_files(comparison))}


def _by_suffix(drawn: dict[str, bytes]) -> Files:
    return {f".{kind}": content for kind, content in drawn.items()}
