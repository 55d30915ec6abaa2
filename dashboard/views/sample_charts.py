"""The plots of one sample: first those that a biologist needs, and the method's own on request."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import panel as pn
from markupsafe import Markup

from dashboard import palette
from dashboard.analysis import words
from dashboard.analysis.result import Result
from dashboard.files.write import series
from dashboard.state.fits import Fits
from dashboard.state.session import Session
from dashboard.views import fit_charts, markup, parts
from dashboard.views.batching import batch
from dashboard.views.chart import TRUTH, Chart
from dashboard.views.fit_charts import DATA, FitCharts
from solvers import METHODS
from solvers.inverse.methods import DEFAULT_METHOD

_BIRTH = palette.Stroke(palette.GREY, (6, 4))
_DOT = {"size": 5, "line_color": None}
_LEAST_RESIDUAL_AXIS = 3  # standard deviations, so that a good fit does not look wild


class SampleCharts:
    """`first` fills the first screen, and `second` lies below it."""

    def __init__(self, session: Session, fits: Fits) -> None:
        self._session, self._fits = session, fits
        self._charts = FitCharts(session, fits)
        self._events = Chart(session, "events", "Sizes at birth and at division")
        self._check = Chart(session, "residuals", "")
        self._pane = cache(Chart.__panel__)
        self._result: Result | None = None
        self._first_key, self._second_key = parts.Text(), parts.Text()
        self._first_grid = parts.column("plots")
        self._second_grid = parts.column("plots single below")
        self._unfold = pn.widgets.Toggle(
            label="Show BN, λ and the choice of α", **parts.widget_style()
        )
        self._unfold.param.watch(self._redraw, "value")
        session.param.watch(self._redraw, "equations")
        self.first = [self._first_key, self._first_grid]
        self.second = [self._unfold, self._second_key, self._second_grid]

    def show(self, result: Result) -> None:
        self._result = result
        self._redraw()

    @property
    def _method_leads(self) -> bool:
        """Whether the file has a true B, or the user has taken up α or another method."""
        results = self._fits.results
        is_plain = list(results.estimates) == [DEFAULT_METHOD] and self._fits.alpha is None
        return results.truth is not None or not is_plain

    @batch()
    def _redraw(self, *_: object) -> None:
        result, charts = self._result, self._charts
        if result is None:
            return
        leads = self._method_leads
        unfolded = leads or self._unfold.value or self._session.equations
        of_method = [charts.divisions, charts.alpha] if unfolded else []
        self._draw(result)
        numbers = fit_charts.numbers(self._fits.results, self._session.equations)
        if leads:
            self._place(self._second_grid, [self._events, self._check])
            self._place(self._first_grid, [charts.sizes, charts.divisions, charts.rate, charts.alpha])
            self._first_key.write(numbers + _particles_key(result))
            self._second_key.write(_events_key(result))
        else:
            self._place(self._second_grid, of_method)
            self._place(self._first_grid, [charts.sizes, self._events, charts.rate, self._check])
            self._first_key.write(_particles_key(result) + _events_key(result))
            self._second_key.write(numbers if unfolded else "")
        parts.reveal(self._unfold, not (leads or self._session.equations))
        parts.reveal(self._second_grid, unfolded)
        self._fits.curves_wanted = unfolded

    def _place(self, grid: pn.Column, charts: Sequence[Chart]) -> None:
        panes = [self._pane(chart) for chart in charts]
        if panes != grid.objects:
            grid.objects = panes

    def _draw(self, result: Result) -> None:
        sample = result.sample
        size, span = words.size_label(sample), (0.0, series.largest_size(result))
        unit = f" ({sample.unit})" if sample.unit else ""
        self._charts.label(size, unit, f" ({words.rate_unit(result.settings)})")
        self._charts.draw(largest=span[1])
        _draw_data(self._charts.sizes, result, span)
        _draw_events(self._events, result, span)
        _draw_check(self._check, result, span)


def _draw_data(chart: Chart, result: Result, span: tuple[float, float]) -> None:
    inside, outside = series.observed(result)
    chart.dots("data", inside.x, inside.y, DATA, **_DOT)
    if outside.x.size:
        cross = {"size": 5, "marker": "x", "line_alpha": 0.5}
        chart.dots("gated", outside.x, outside.y, DATA, "Outside the gate", **cross)
    else:
        chart.erase("gated")
    kinds = series.particles(result)
    for kind in kinds:
        chart.line(kind.name, kind.curve, kind.stroke, kind.label)
    if not kinds:
        chart.erase("debris", "clumps", "total")
    chart.frame(span, (0, series.sizes_top(result)))


def _draw_events(chart: Chart, result: Result, span: tuple[float, float]) -> None:
    fit, tracked = result.estimate, result.sample.tracked
    birth = series.at_birth(fit)
    chart.erase(*(method for method in METHODS if method != fit.method))
    chart.line("birth", birth, _BIRTH, "At birth")
    chart.line(fit.method, series.at_division(fit), palette.method_stroke(fit.method), "At division")
    if tracked is None:
        chart.erase("tracked")
    else:
        chart.line("tracked", series.tracked(tracked), TRUTH, "Tracked divisions")
    chart.frame(span, (0, series.density_top([birth])))
    chart.label(words.size_label(result.sample), "Density")


def _draw_check(chart: Chart, result: Result, span: tuple[float, float]) -> None:
    check = result.estimate.fit_check
    if check is None:
        title, x, residuals = "Fit check: only for Tikhonov", np.empty(0), np.empty(0)
    else:
        title, x, residuals = "Fit check: most should lie within ±2", check.x, check.residuals
    chart.dots("residuals", x, residuals, DATA, "Residual", **_DOT)
    reach = 1.1 * np.abs(residuals).max(initial=_LEAST_RESIDUAL_AXIS)
    chart.frame(span, (-reach, reach))
    chart.label(words.size_label(result.sample), "(Data − fit) / noise", title)


def _particles_key(result: Result) -> Markup:
    return Markup().join(markup.key(kind.label, kind.stroke) for kind in series.particles(result))


def _events_key(result: Result) -> Markup:
    stroke = palette.method_stroke(result.estimate.method)
    key = markup.key("At birth", _BIRTH) + markup.key("The fitted cells, with 95% bands", stroke)
    if result.sample.tracked is not None:
        key += markup.key("Tracked divisions", TRUTH)
    return key
