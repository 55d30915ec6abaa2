"""One HTML file that opens offline and records how each result was made."""

import base64
from collections.abc import Sequence
from importlib.resources import files

import jinja2

import solvers
from dashboard.analysis import words
from dashboard.analysis.result import Analysis
from dashboard.files.write import figures


def report_html(analyses: Sequence[Analysis], svgs: Sequence[bytes] | None = None) -> bytes:
    """`svgs` are the samples' figures, if they are drawn already."""
    svgs = svgs or [figures.sample_figure(analysis, "svg") for analysis in analyses]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["image"] = _data_url
    template = environment.from_string((files(__package__) / "report.html").read_text("utf-8"))
    page = template.render(
        analyses=analyses,
        svgs=svgs,
        comparison=figures.comparison_figure(analyses, "svg") if len(analyses) > 1 else None,
        methods=solvers.METHODS,
        version=solvers.__version__,
        words=words,
    )
    return page.encode(errors="backslashreplace")


def _data_url(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()
