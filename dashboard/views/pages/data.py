"""The user's own data: from a file to the sizes at which the cells divide."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import panel as pn
from markupsafe import Markup

from dashboard.analysis import words
from dashboard.analysis.result import Result
from dashboard.files.read.limits import MAX_BYTES
from dashboard.state.session import Session
from dashboard.views import controls, markup, parts, sample_controls, setting_controls
from dashboard.views.batching import batch, expect_new_models
from dashboard.views.downloads import Downloads
from dashboard.views.questions import questions
from dashboard.views.reading_controls import Preview, stylesheets
from dashboard.views.sample_charts import SampleCharts
from dashboard.views.uploader import Uploader
from solvers import ORGANISMS

_TITLE = "At what size do your cells divide?"
_WHAT_TO_GIVE = (
    "One snapshot of a steadily growing culture: a table with one size a row, a histogram, a "
    "workbook, or the export of a cell counter or cytometer. A saved analysis opens here too. "
    f"Up to {MAX_BYTES >> 20} MB a file."
)


class DataPage(pn.viewable.Viewer):
    """It starts as a place to drop a file. The rest is built once there is something to show."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        data = self._data = session.data
        self._errors, self._lead = parts.Text(), parts.Text()
        self._welcome = self._welcome_card()
        self._screen = parts.column("screen", self._errors, questions(data), self._lead)
        busy = parts.busy_sign(
            (data.files.worker, "Reading…"),
            (data.tracked_worker, "Reading…"),
            (data.fits.worker, "Fitting…"),
        )
        self._screen.append(self._welcome)
        self._page = parts.page([], [self._screen, busy])
        self._page.stylesheets = stylesheets()
        self._side, self._main = self._page.objects
        self._update()
        data.param.watch(self._update, ["result", "problem"])
        data.fits.param.watch(self._update, ["results", "refusals"])
        data.files.param.watch(self._update, "problems")
        data.samples.param.watch(self._update, ["all", "selected"])

    def __panel__(self) -> pn.Row:
        return self._page

    def _welcome_card(self) -> pn.Column:
        zone = sample_controls.drop_zone(
            self._data,
            "Drop a file of cell sizes here, or click to choose one",
            hint=_WHAT_TO_GIVE,
            css_classes=["large"],
        )
        examples = parts.row(
            "inline",
            parts.Text("No file at hand? Try a simulated one:", sizing_mode=None, align="center"),
            *sample_controls.example_buttons(self._data),
        )
        title = parts.Text(markup.paragraph(_TITLE, "lead"))
        return parts.column("welcome", title, zone, examples, stylesheets=stylesheets())

    @batch()
    def _update(self, *_: object) -> None:
        data = self._data
        sample, result = data.samples.current, data.result
        self._errors.write(
            markup.messages([*data.files.problems, data.problem, *data.fits.refusals])
        )
        if result is not None:
            self._lead.write(_findings(result))
        elif sample is not None:
            self._lead.write(markup.paragraph(f"{sample.name}: {sample.source.summary()}"))
        else:
            self._lead.write("")
        parts.reveal(self._welcome, sample is None)
        parts.reveal(self._side, sample is not None)
        self._page.css_classes = ["page"] if sample is not None else ["page", "alone"]
        if sample is not None:
            self._add_rest()
        if "_report" in vars(self):
            self._report.show(result)

    def _add_rest(self) -> None:
        if self._side.objects:
            return
        expect_new_models()
        self._side.objects = self._controls()
        self._screen.extend(self._report.first)
        self._main.extend([self._report.second, Preview(self._data)])

    @cached_property
    def _report(self) -> "_Report":
        return _Report(self._session)

    def _controls(self) -> list[Any]:
        data = self._data
        remove = parts.button("Remove", data.remove_selected, align="end")
        return [
            sample_controls.drop_zone(data),
            parts.row("pair", sample_controls.sample_chooser("Sample", data.samples), remove),
            *setting_controls.organism_controls(data),
            *setting_controls.own_settings(data),
            *controls.folded("More: assumptions, tracking, α", self._more_controls),
            parts.Text(markup.paragraph("Simulated examples", "label"), margin=parts.GAP),
            parts.row("inline", *sample_controls.example_buttons(data)),
        ]

    def _more_controls(self) -> list[Any]:
        data = self._data
        return [
            *setting_controls.assumption_controls(data),
            Uploader(data.files, data.add_tracked, prompt="Tracked sizes at division"),
            parts.help_line("Optional: one size a row, drawn over the prediction."),
            *setting_controls.other_controls(data),
            *controls.controls(data.fits, "methods"),
            *controls.alpha_controls(data.fits, relative=True),
            *controls.controls(self._session, "equations"),
        ]


class _Report:
    """All that follows the first sentences: `first` on the first screen, `second` below it."""

    def __init__(self, session: Session) -> None:
        data = self._data = session.data
        self._charts = SampleCharts(session, data.fits)
        self._gate = parts.button("", self._apply_gate, color="primary")
        self._calibrate = parts.button(
            "Calibrate all samples on these divisions",
            partial(data.change, calibrate=True),
            color="primary",
        )
        self._untrack = parts.button("Remove the tracked divisions", data.remove_tracked)
        figures = {kind.upper(): (f".{kind}", partial(_figure, kind)) for kind in ("svg", "png")}
        self._downloads = Downloads(data.samples, data.exported, figures)
        self._notes = parts.Text()
        offers = parts.row("inline", self._gate, self._calibrate, self._untrack)
        self.first = [offers, *self._charts.first, self._downloads]
        self.second = parts.column("", self._notes, *self._charts.second, styles={"gap": "8px"})

    def show(self, result: Result | None) -> None:
        for part in (*self.first, self.second):
            parts.reveal(part, result is not None)
        if result is None:
            return
        gate = self._data.suggested_gate()
        self._gate.visible = gate is not None
        if gate is not None:
            self._gate.label = f"Leave out sizes below {gate:g}"
        is_tracked, settings = result.sample.tracked is not None, result.settings
        self._untrack.visible = is_tracked
        self._calibrate.visible = is_tracked and not settings.calibrate and settings.growth is None
        self._notes.write(_notes(result))
        self._downloads.rename(f"{result.name}-rate")
        self._charts.show(result)

    def _apply_gate(self) -> None:
        self._data.change(min_size=self._data.suggested_gate())


def _findings(result: Result) -> Markup:
    assumed = f"{result.name}: {words.assumptions(result)} {result.sample.source.summary()}"
    return (
        markup.paragraph(words.headline(result), "lead" if result.failure is None else "lead error")
        + markup.paragraph(" ".join(words.sentences(result)))
        + markup.paragraph(assumed, "help")
        + markup.messages(warnings=[notice.message for notice in words.warnings(result)])
    )


def _notes(result: Result) -> Markup:
    notes = markup.paragraph(words.learned(result))
    if result.estimate.organism is not None:
        organism = ORGANISMS[result.estimate.organism]
        checked = f"Behind “{organism.label}”: {organism.source} Checked: {organism.checked}"
        notes += markup.paragraph(checked, "help")
    return notes + markup.paragraph(words.CAVEAT)


def _figure(kind: str, results: Sequence[Result]) -> bytes:
    from dashboard.files.write.figures import sample_figure  # Matplotlib is slow to import

    return sample_figure(results[0], kind)
