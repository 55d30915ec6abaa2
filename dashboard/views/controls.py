"""Widgets made from parameters, each with its line of help."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import panel as pn
import param
from bokeh.models import CustomJSTickFormatter

from dashboard.state.assumptions import Assumptions
from dashboard.state.fits import Fits
from dashboard.state.simulated.rate import TrueRate
from dashboard.views import markup, parts

_GAP = (9, 0, 0, 0)


def control(parameter: param.Parameter, **options: Any) -> list[Any]:
    """The widget that suits a parameter, then its help."""
    style = parts.widget_style(margin=_GAP, sizing_mode="stretch_width") | options
    if isinstance(parameter, param.Boolean):
        return [_bound_checkbox(parameter, style), parts.help_line(parameter.doc or "")]
    kind = _widget_type(parameter)
    heading = []
    if kind in (pn.widgets.RadioButtonGroup, pn.widgets.CheckBoxGroup):  # these show no label
        heading = [parts.Text(markup.paragraph(parameter.label or "", "label"), margin=_GAP)]
        style["margin"] = 0
    if "description" in kind.param:
        style["description"] = None
    return [*heading, kind.from_param(parameter, **style), parts.help_line(parameter.doc or "")]


def controls(owner: param.Parameterized, *names: str) -> list[Any]:
    return [part for name in names for part in control(owner.param[name])]


def pair(left: list[Any], right: list[Any]) -> pn.Row:
    return parts.row("pair", parts.column("", *left), parts.column("", *right))


def chooser(label: str, **options: Any) -> pn.widgets.Select:
    """For choices that come from the user's files, which no parameter can list beforehand."""
    style = parts.widget_style(margin=_GAP, sizing_mode="stretch_width")
    return pn.widgets.Select(label=label, **style | options)


def changing(owner: param.Parameterized, name: str, build: Callable[[Any], list[Any]]) -> pn.Column:
    """Controls that depend on another's value. Each set is built once, when first needed."""
    box, built = parts.column(""), cache(build)

    def update(*_: object) -> None:
        box.objects = [pn.panel(part) for part in built(getattr(owner, name))]

    owner.param.watch(update, name)
    update()
    return box


def folded(label: str, build: Callable[[], list[Any]]) -> list[Any]:
    """Controls behind a button, built when it is first pressed."""
    toggle = pn.widgets.Toggle(
        label=label, **parts.widget_style(margin=_GAP, sizing_mode="stretch_width")
    )
    return [toggle, changing(toggle, "value", lambda is_open: build() if is_open else [])]


class Checkbox:
    """A group of one, as Bokeh's single checkbox has no name for a screen reader."""

    def __init__(self, label: str, ticked: Callable[[bool], object], style: dict[str, Any]) -> None:
        self.widget = pn.widgets.CheckBoxGroup(options=[label], **style)
        self.widget.param.watch(lambda event: ticked(bool(event.new)), "value")

    def show(self, on: bool) -> None:
        self.widget.value = list(self.widget.options) * on


class LogSlider:
    """A slider over powers of ten. `show` moves it without calling `moved`."""

    def __init__(
        self, label: str, powers: Sequence[float], moved: Callable[[float], object]
    ) -> None:
        self._moved, self._showing = moved, False
        self.widget = pn.widgets.FloatSlider(
            label=label,
            start=powers[0],
            end=powers[1],
            value=powers[0],
            step=0.025,
            format=CustomJSTickFormatter(
                code="return (10 ** tick).toLocaleString('en', {maximumSignificantDigits: 3})"
            ),
            **parts.widget_style(margin=_GAP, sizing_mode="stretch_width"),
        )
        self.widget.param.watch(self._on_move, "value")

    @property
    def value(self) -> float:
        return float(f"{10**self._power:.3g}")

    @property
    def _power(self) -> float:
        return self.widget.value or 0.0

    def show(self, value: float) -> None:
        power = math.log10(max(value, 1e-300))
        power = min(max(power, self.widget.start), self.widget.end)
        if abs(power - self._power) > 0.005:  # or the handle would be pulled from the hand
            self._showing = True
            self.widget.value = power
            self._showing = False

    def _on_move(self, event: param.parameterized.Event) -> None:
        if not self._showing:
            self._moved(self.value)


def alpha_controls(fits: Fits, relative: bool = False) -> list[Any]:
    """With `relative`, the slider is in median sizes, so that it suits any unit."""

    def unit() -> float:
        case, first = fits.results.case, fits.results.first
        known = case.inversions.get(first.method) if relative and case and first else None
        return known.scale if known else 1.0

    def choose(on: bool) -> None:
        if on != (fits.alpha is None):
            fits.alpha = None if on else slider.value * unit()

    def follow(*_: object) -> None:
        automatic.show(fits.alpha is None)
        chosen = next(
            (fit.alpha for fit in fits.results.estimates.values() if fit.alpha), 0.03 * unit()
        )
        slider.show((chosen if fits.alpha is None else fits.alpha) / unit())

    label = fits.param.alpha.label + (" / median size" if relative else "")
    slider = LogSlider(label, (-3, 0), lambda value: fits.param.update(alpha=value * unit()))
    automatic = Checkbox("Choose α for me", choose, parts.widget_style())
    follow()
    fits.param.watch(follow, ["alpha", "results"])
    return [slider.widget, automatic.widget, parts.help_line(fits.param.alpha.doc)]


def rate_controls(rate: TrueRate) -> list[Any]:
    def adjustable(_: str) -> list[Any]:
        if rate.profile == "points":
            return [parts.help_line(rate.param.control_points.doc)]
        return controls(rate, *rate.adjustable())

    return [*controls(rate, "profile"), changing(rate, "profile", adjustable)]


def split_controls(assumptions: Assumptions) -> list[Any]:
    def share(sampling: str) -> list[Any]:
        return controls(assumptions, "split_mean") if sampling == "lineage" else []

    return [
        *controls(assumptions, "sampling", "split_cv"),
        changing(assumptions, "sampling", share),
    ]


class _OptionalNumber(pn.widgets.FloatInput):
    """Empty for None, where Panel would show NaN."""

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        empty = {name: None for name in ("value", "value_throttled") if params.get(name, 0) is None}
        return super()._process_param_change(params) | empty


class _WholeNumber(pn.widgets.IntInput):
    """Left empty, it takes its least value."""

    def _process_property_change(self, props: dict[str, Any]) -> dict[str, Any]:
        filled = {name: self.start if value is None else value for name, value in props.items()}
        return super()._process_property_change(filled)


def _bound_checkbox(parameter: param.Parameter, style: dict[str, Any]) -> pn.widgets.CheckBoxGroup:
    owner, name = parameter.owner, str(parameter.name)
    box = Checkbox(str(parameter.label), lambda on: owner.param.update({name: on}), style)
    box.show(getattr(owner, name))
    owner.param.watch(lambda event: box.show(event.new), name)
    return box.widget


def _widget_type(parameter: param.Parameter) -> type[pn.widgets.Widget]:
    if isinstance(parameter, param.ListSelector):
        return pn.widgets.CheckBoxGroup
    if isinstance(parameter, param.Selector):
        return pn.widgets.RadioButtonGroup if len(parameter.objects) == 2 else pn.widgets.Select
    if isinstance(parameter, param.Integer):
        _, most = parameter.bounds or (None, None)
        return pn.widgets.IntSlider if most and most <= 10_000 else _WholeNumber
    if isinstance(parameter, param.Number):
        return pn.widgets.FloatSlider if parameter.bounds else _OptionalNumber
    return pn.widgets.TextInput
