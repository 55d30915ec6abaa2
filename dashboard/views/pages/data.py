"""The user's own data: from a file to the sizes at which the cells divide."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from dashboard import palette
from dashboard.analysis import words
from dashboard.analysis.result import Analysis
from dashboard.files.write import series
from dashboard.state.measured.examples import EXAMPLES
from dashboard.state.session import Session
from dashboard.views import controls, fit_charts, markup, parts, sample_controls
from dashboard.views.batching import batch
from dashboard.views.chart import TRUTH, Chart
from dashboard.views.downloads import Downloads
from dashboard.views.fit_charts import DATA, FitCharts
from dashboard.views.uploader import Uploader
from solvers import METHODS

_BIRTH = palette.Stroke(palette.GREY, (6, 4))
_WELCOME = markup.empty_page(
    "At what size do your cells divide?",
    "Give one snapshot of cell sizes from a steadily growing culture: a table with one size a row, "
    "a histogram, an Excel workbook, or a Multisizer, Coulter Z2 or FCS export. Or try an example.",
    "Then check the growth law. Everything else can stay as it is.",
)


class DataPage(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._state = session, session.workspace
        self._shelf = self._state.shelf
        self._lead, self._messages, self._numbers, self._reading = (parts.Text() for _ in range(4))
        self._keys = parts.Text()
        self._gate = parts.button("", self._apply_gate, visible=False, color="primary")
        self._charts = FitCharts(session, self._state.fits)
        self._events = Chart(session, "events", "Sizes at birth and at division")
        self._residuals = Chart(session, "residuals", "Fit check: most should lie within ±2")
        self._downloads = Downloads(
            self._shelf,
            self._state.exported,
            {kind.upper(): (f".{kind}", partial(_figure, kind)) for kind in ("svg", "png")},
        )
        charts = self._charts
        self._plots = parts.column(
            "plots", charts.sizes, charts.divisions, charts.rate, charts.alpha
        )
        below = parts.column("plots single below", self._events, self._residuals)
        self._below = parts.column("", self._keys, below, self._reading, styles={"gap": "8px"})
        self._update()
        self._state.fits.param.watch(self._update, ["results", "refusals"])
        self._state.param.watch(self._update, "problem")
        self._shelf.param.watch(self._update, ["problems", "entries"])
        session.param.watch(self._update, "equations")

    def __panel__(self) -> pn.Row:
        state = self._state
        screen = parts.column(
            "screen",
            sample_controls.question_card(self._shelf),
            self._lead,
            self._messages,
            self._gate,
            self._numbers,
            self._plots,
            self._downloads,
        )
        busy = parts.busy_sign(
            (self._shelf.worker, "Reading…"),
            (state.tracked_worker, "Reading…"),
            (state.fits.worker, "Fitting…"),
        )
        return parts.page(self._controls(), [screen, self._below, busy])

    def _controls(self) -> list[Any]:
        state, shelf = self._state, self._shelf
        examples = [parts.button(label, partial(state.add_example, label)) for label in EXAMPLES]
        remove = parts.button("Remove", shelf.remove_selected, align="end")
        return [
            Uploader(shelf, shelf.add, prompt="Drop or choose files", multiple=True),
            parts.help_line("Sizes or a saved analysis, up to 200 MB a file. Simulated examples:"),
            parts.row("inline", *examples, margin=(3, 0, 0, 0)),
            parts.row(
                "pair", sample_controls.entry_chooser("Sample", shelf, shelf, "selected"), remove
            ),
            *controls.controls(state.assumptions, "growth"),
            *controls.split_controls(state.assumptions),
            *sample_controls.own_settings(state),
            *controls.folded(
                "Change how the file is read", lambda: [sample_controls.reading_controls(shelf)]
            ),
            *controls.folded("More: methods, α, tracking", self._more_controls),
        ]

    def _more_controls(self) -> list[Any]:
        state = self._state
        return [
            *controls.controls(state.fits, "methods"),
            *controls.alpha_controls(state.fits, relative=True),
            *controls.control(state.param.independent_cells, placeholder="all"),
            Uploader(self._shelf, state.add_tracked, prompt="Tracked sizes at division"),
            parts.help_line("Optional: one size a row, drawn over the prediction."),
            *controls.controls(self._session, "equations"),
        ]

    def _apply_gate(self) -> None:
        self._state.min_size = self._state.suggested_gate()

    def _update(self, *_: object) -> None:
        state, analysis = self._state, self._state.analysis()
        errors = [*self._shelf.problems, state.problem, *state.fits.refusals]
        gate = state.suggested_gate()
        with batch():
            warnings = [notice.message for notice in analysis.warnings] if analysis else []
            self._messages.write(markup.messages(errors, warnings))
            self._gate.param.update(
                visible=gate is not None, label=f"Leave out sizes below {gate or 0:g}"
            )
            for part in (self._plots, self._below, self._downloads):
                parts.reveal(part, analysis is not None)
            if analysis is None:
                selected = self._shelf.selected
                self._lead.write(
                    markup.paragraph(selected.job.sample.source.summary()) if selected else _WELCOME
                )
                self._numbers.write("")
            else:
                self._describe(analysis)
                self._draw(analysis)

    def _describe(self, analysis: Analysis) -> None:
        source = analysis.job.sample.source
        assumed = f"{analysis.name}: {words.assumptions(analysis.job.settings)} {source.summary()}"
        self._lead.write(
            markup.paragraph(words.headline(analysis), "lead")
            + markup.paragraph(words.details(analysis))
            + markup.paragraph(assumed, "help")
        )
        self._numbers.write(fit_charts.numbers(self._state.fits.results, self._session.equations))
        reading = self._shelf.selected.upload.reading if self._shelf.selected else None
        text = markup.paragraph(words.CAVEAT)
        if reading is not None and reading.source is source:
            names, *rows = (row[:12] for row in reading.preview)
            text += markup.paragraph(f"The first rows of {source.filename}, as read", "label")
            text += markup.table(names, rows, "ruled")
        self._reading.write(text)
        self._downloads.rename(f"{analysis.name}-rate")

    def _draw(self, analysis: Analysis) -> None:
        job, fit, charts = analysis.job, analysis.estimate, self._charts
        size, span = words.size_label(job.sample), (0, series.largest_size(analysis))
        unit = f" ({job.sample.unit})" if job.sample.unit else ""
        charts.label(size, unit, f" ({words.rate_unit(job.settings)})")
        inside, outside = series.observed(analysis)
        charts.sizes.dots("data", inside.x, inside.y, DATA, size=5, line_color=None)
        charts.sizes.dots("gated", outside.x, outside.y, DATA, size=5, marker="x", line_alpha=0.5)
        charts.sizes.frame(span, (0, 1.1 * float(max(np.quantile(inside.y, 0.995), fit.N.max()))))
        charts.draw(largest=span[1])

        stroke = palette.method_stroke(fit.method)
        keys = markup.key("At birth", _BIRTH) + markup.key("At division", stroke)
        self._events.erase("tracked", *(m for m in METHODS if m != fit.method))
        self._events.line("birth", series.at_birth(fit), _BIRTH)
        self._events.line(fit.method, series.at_division(fit), stroke)
        if job.tracked is not None:
            self._events.line("tracked", series.tracked(job.tracked))
            keys += markup.key("Tracked divisions", TRUTH)
        self._events.frame(span, (0, series.density_top([series.at_birth(fit)])))
        self._events.label(size, "Density")
        self._keys.write(keys)

        check = fit.fit_check
        x, residuals = (np.empty(0), np.empty(0)) if check is None else (check.x, check.residuals)
        self._residuals.dots("residuals", x, residuals, DATA, size=5, line_color=None)
        reach = 1.1 * np.abs(residuals).max(initial=3)
        self._residuals.frame(span, (-reach, reach))
        title = "Fit check: most should lie within ±2" if check else "Fit check: only for Tikhonov"
        self._residuals.label(size, "(Data − fit) / noise", title)


def _figure(kind: str, analyses: Sequence[Analysis]) -> bytes:
    from dashboard.files.write.figures import sample_figure  # Matplotlib is slow to import

    return sample_figure(analyses[0], kind)
