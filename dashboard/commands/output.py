"""What `divrate estimate --out` writes."""

from collections.abc import Sequence
from pathlib import Path

from dashboard.analysis.result import Analysis
from dashboard.commands.parallel import run_all
from dashboard.files import saved
from dashboard.files.write import figures, report, tables
from dashboard.files.write.folder import Folder

_KINDS = ("svg", "png")


def write_all(analyses: Sequence[Analysis], path: Path, inputs: Sequence[Path]) -> None:
    folder = Folder(path, inputs)
    folder.write("summary", {".csv": tables.summary_csv(analyses)})
    folder.write("results", {".json": tables.results_json(analyses)})
    folder.write("analysis", {".json": saved.dumps([analysis.job for analysis in analyses])})
    svgs = []
    for analysis, files in zip(analyses, run_all(_sample_files, analyses, "Drawing"), strict=True):
        if isinstance(files, str):
            raise OSError(0, files)
        folder.write(f"{analysis.name}-rate", files)
        svgs.append(files[".svg"])
    if len(analyses) > 1:
        folder.write(
            "comparison", {f".{k}": figures.comparison_figure(analyses, k) for k in _KINDS}
        )
    folder.write("report", {".html": report.report_html(analyses, svgs)})


def _sample_files(analysis: Analysis) -> dict[str, bytes]:
    drawn = {f".{kind}": figures.sample_figure(analysis, kind) for kind in _KINDS}
    return {".csv": tables.curves_csv([analysis]), **drawn}
