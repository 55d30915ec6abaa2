"""The simulation: choose a rate, spoil its N with noise, and see what comes back."""

from typing import Any

import panel as pn
from bokeh.models import PointDrawTool

from dashboard.files.write import tables
from dashboard.state.session import Session
from dashboard.state.simulated.simulation import NOISE_LEVELS, Measured
from dashboard.views import controls, fit_charts, markup, parts
from dashboard.views.batching import batch
from dashboard.views.chart import TRUTH
from dashboard.views.fit_charts import DATA, FitCharts
from dashboard.views.lesson_card import LessonCard
from dashboard.views.sliders import LogSlider, StopSlider
from solvers import METHODS
from solvers.formula import MAX_CONTROL_POINTS

# The rest are about real files, or restate what the plots are there to show.
_SHOWN_WARNINGS = ("poor-fit", "no-convergence", "truncated", "few-cells")


class SimulatePage(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._state = session, session.simulation
        self._charts = FitCharts(session, self._state.fits)
        charts = self._charts
        self._plots = parts.column(
            "plots", charts.sizes, charts.divisions, charts.rate, charts.alpha
        )
        self._charts.label("Cell size x", "", "")
        self._charts.sizes.figure.title.text = "Cell sizes: the data (dots) and the true N"
        self._numbers, self._messages = parts.Text(), parts.Text()
        self._handles: PointDrawTool | None = None
        self._update()
        self._show_handles()
        self._state.fits.param.watch(self._update, ["results", "refusals"])
        self._state.param.watch(self._update, "problem")
        self._state.rate.param.watch(self._show_handles, ["profile", "control_points"])
        session.param.watch(self._update, "equations")

    def __panel__(self) -> pn.Row:
        session = self._session
        main = [
            controls.changing(
                session, "page", lambda page: [LessonCard(session)] if page == "lessons" else []
            ),
            self._numbers,
            self._messages,
            self._plots,
            parts.busy_sign((self._state.fits.worker, "Fitting…")),
        ]
        return parts.page(self._controls(), main)

    def _controls(self) -> list[Any]:
        state = self._state
        return [
            *controls.rate_controls(state.rate),
            *controls.controls(state, "measurement"),
            controls.changing(state, "measurement", self._noise_controls),
            *controls.alpha_controls(state.fits),
            *controls.controls(state.fits, "methods"),
            *controls.controls(state.assumptions, "growth"),
            *controls.folded("More: model, equations, CSV", self._more_controls),
        ]

    def _noise_controls(self, measurement: str) -> list[Any]:
        state = self._state
        redraw = parts.button(
            "New noise draw", state.redraw, sizing_mode="stretch_width", margin=(5, 0, 0, 0)
        )
        if measurement == "noise":
            noise = controls.scaled(state.param.epsilon, StopSlider, NOISE_LEVELS)
            return [*noise, redraw, *controls.controls(state, "points")]
        return [*controls.scaled(state.param.cells, LogSlider, (2, 6)), redraw]

    def _more_controls(self) -> list[Any]:
        from dashboard.views.downloads import download

        state = self._state

        def results() -> bytes:
            return tables.estimates_csv("simulation", state.fits.results.estimates.values())

        return [
            *controls.controls(self._session, "equations"),
            *controls.split_controls(state.assumptions),
            *controls.control(state.assumptions.param.doubling_time, placeholder="none"),
            *controls.controls(state, "known_malthus", "error_measure", "seed"),
            parts.row(
                "inline",
                download("Download results as CSV", "simulation.csv", results),
                margin=(9, 0, 0, 0),
            ),
        ]

    def _update(self, *_: object) -> None:
        state, results = self._state, self._state.fits.results
        if results.case is None:
            return
        measured = results.case.subject
        assert isinstance(measured, Measured)
        experiment, data = measured.experiment, measured.data
        warnings = [
            f"{METHODS[method].label}: {notice.message}"
            for method, fit in results.estimates.items()
            for notice in fit.warnings
            if notice.code in _SHOWN_WARNINGS and fit is results.first
        ]
        scaled = state.rate.is_scaled(experiment.state.model.growth)
        note = "Under exponential growth this rate is multiplied by x, to have a steady state."
        with batch():
            self._charts.sizes.dots("data", data.x, data.density, DATA, size=4, line_color=None)
            self._charts.sizes.frame((0, experiment.x[-1]), (0, 1.2 * experiment.N.max()))
            self._charts.draw(largest=experiment.x[-1])
            self._numbers.write(
                fit_charts.numbers(results, self._session.equations, experiment.state.malthus)
            )
            self._messages.write(
                markup.messages([state.problem, *state.fits.refusals], warnings)
                + markup.paragraph(note * scaled, "help")
            )

    @batch()
    def _show_handles(self, *_: object) -> None:
        """The points to drag on the plot of B, while that is the profile."""
        rate, chart = self._state.rate, self._charts.rate
        toolbar = chart.figure.toolbar
        if rate.profile != "points":
            if self._handles is not None:
                chart.erase("handles")
                self._handles.visible = False
                toolbar.update(
                    active_drag=None if self._session.touch else toolbar.tools[0], active_tap=None
                )
            return
        x, B = zip(*rate.control_points, strict=True)
        renderer = chart.dots("handles", x, B, TRUTH, size=16, fill_color=DATA.colour)
        if self._handles is None:
            self._handles = PointDrawTool(renderers=[renderer], description="Drag the points of B")
            chart.figure.add_tools(self._handles)
            renderer.data_source.on_change("data", self._dragged)
        self._handles.visible = True
        toolbar.update(active_drag=self._handles, active_tap=self._handles)

    def _dragged(self, attribute: str, old: dict[str, Any], new: dict[str, Any]) -> None:
        rate = self._state.rate
        pairs = zip(new["x"], new["y"], strict=True)
        points = [(round(max(float(x), 0), 3), round(max(float(B), 0), 3)) for x, B in pairs]
        if rate.profile == "points" and points != rate.control_points:
            if 2 <= len(points) <= MAX_CONTROL_POINTS:
                rate.control_points = points
            self._show_handles()
