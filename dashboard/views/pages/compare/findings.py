"""What the comparison found: in a sentence, a SuperPlot, a table, and each condition's curves."""

from functools import partial

import numpy as np
import panel as pn
from markupsafe import Markup

from dashboard import palette
from dashboard.analysis import conditions
from dashboard.analysis.wording import across_conditions, methods_paragraph, whole_run
from dashboard.files.write import condition_series
from dashboard.files.write.condition_series import CurvePlots
from dashboard.files.write.superplot import SuperPlot
from dashboard.state.measured.comparing import Comparing
from dashboard.state.session import Session
from dashboard.views import boxes, markup
from dashboard.views.charts.gallery import Gallery
from dashboard.views.controls import widgets
from dashboard.views.pages.compare import plots

_ALL_ROWS, _ROW_RANGE, _AXES = 300, (22, 130), 80  # pixels
_UNGROUPED = "If some of these samples are repeats, give them one condition under Samples, below."
# In a box of 12 by 12, as Bokeh draws them.
_SHAPES = {
    "circle": "M1 6a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    "square": "M1 1h10v10h-10z",
    "triangle": "M6 1l6 10h-12z",
    "diamond": "M6 0l4 6l-4 6l-4-6z",
    "inverted_triangle": "M6 11l6-10h-12z",
}


class Findings(pn.viewable.Viewer):
    def __init__(self, session: Session, state: Comparing) -> None:
        super().__init__()
        self._touch, self._state = session.touch, state
        self._lead, self._key, self._methods = boxes.Text(), boxes.Text(), boxes.Text()
        self._numbers = _styled(boxes.Text())
        self._superplot = _styled(Gallery(session, "superplot"))
        self._curves = Gallery(session, "plots single below")
        self._batches: dict[str, list[conditions.Condition]] = {}
        self._batch = widgets.chooser("Curves of", sizing_mode=None, width=300, align="end")
        scaled, *_ = widgets.controls(state, "scaled")
        scaled.align = "end"
        choices = _styled(boxes.row("inline choices", self._batch, scaled))
        above = (self._lead, self._superplot, self._numbers)
        below = (choices, self._key, self._curves, self._methods)
        self._box = _styled(boxes.column("findings", *above, *below))
        state.param.watch(self._show, "outcome")
        state.param.watch(self._show_curves, "scaled")
        self._batch.param.watch(self._show_curves, "value")

    def __panel__(self) -> pn.Column:
        return self._box

    def _show(self, *_: object) -> None:
        outcome = self._state.outcome
        if outcome is None:
            return
        plot = SuperPlot.of(outcome)
        key = Markup().join(_marker_key(label, marker) for label, marker in plot.key.items())
        self._lead.write(_lead(outcome) + key)
        height = _AXES + len(plot.rows) * np.clip(_ALL_ROWS // len(plot.rows), *_ROW_RANGE)
        self._superplot.__panel__().styles = {"grid-auto-rows": f"{height}px"}
        self._superplot.draw(partial(plots.superplots, plot, self._touch))
        self._numbers.write(_numbers(outcome, plot))
        self._methods.write(_details(outcome))

        self._batches = {_title(batch): batch for batch in condition_series.batches(outcome)}
        titles, before = list(self._batches), self._batch.value
        chosen = before if before in titles else next(iter(titles), None)
        self._batch.param.update(options=titles, value=chosen, visible=len(titles) > 1)
        if chosen == before:
            self._show_curves()

    def _show_curves(self, *_: object) -> None:
        batch = self._batches.get(self._batch.value)
        boxes.reveal(self._curves, batch is not None)
        if batch is None:
            self._key.write("")
            return
        curves = CurvePlots.of(batch, self._state.scaled)
        self._key.write(Markup().join(markup.key(one.name, one.stroke) for one in curves.curves))
        self._curves.draw(partial(plots.curve_plots, curves, self._touch))


def _styled(part: boxes.Part) -> boxes.Part:
    return boxes.styled(part, "compare.css")


def _lead(outcome: conditions.Comparison) -> Markup:
    text = markup.messages(warnings=across_conditions.notes(outcome))
    text += markup.paragraph(across_conditions.headline(outcome), "lead")
    if len(outcome.results) == 1:
        return text + markup.paragraph("Add a second sample.")
    if len(outcome.conditions) == len(outcome.results):
        return text + markup.paragraph(_UNGROUPED)
    return text


def _numbers(outcome: conditions.Comparison, plot: SuperPlot) -> Markup:
    rows = [across_conditions.row(row.condition) for row in plot.rows]
    caption = markup.paragraph(across_conditions.caption(outcome), "help")
    return caption + markup.table(across_conditions.HEADER, rows, "ruled conditions")


def _marker_key(label: str, marker: palette.Marker) -> Markup:
    return Markup(
        '<span class="key"><svg width="12" height="12" aria-hidden="true"><path d="{}" fill="{}"/>'
        "</svg>{}</span>"
    ).format(_SHAPES[marker.shape], marker.colour, label)


def _details(outcome: conditions.Comparison) -> Markup:
    text = markup.details(
        "For a methods section", markup.paragraph(methods_paragraph.paragraph(outcome))
    )
    if found := whole_run.warnings(outcome.results):
        warnings = [f"{names}: {notice.message}" for notice, names in found.items()]
        text += markup.details("What the warnings mean", markup.messages(warnings=warnings))
    return text


def _title(batch: list[conditions.Condition]) -> str:
    """By the conditions beside the reference."""
    names = [condition.name for condition in batch[1:] or batch]
    return names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}"
