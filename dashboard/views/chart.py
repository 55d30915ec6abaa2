"""A Bokeh figure that is built once and then updated in place."""

from typing import Any

import numpy as np
import panel as pn
from bokeh.models import (
    AllIndices,
    BoxZoomTool,
    CDSView,
    ColorBar,
    ColumnDataSource,
    CustomJSTicker,
    CustomJSTickFormatter,
    DataRange1d,
    GlyphRenderer,
    Line,
    LogAxis,
    PanTool,
    PlainText,
    Plot,
    ResetTool,
    Scatter,
    Title,
    Toolbar,
    UnionRenderers,
    VArea,
)
from bokeh.plotting import figure
from numpy.typing import ArrayLike

from dashboard.files.write.series import Series
from dashboard.palette import Stroke
from dashboard.state.session import Session
from dashboard.views.batching import batch, expect_new_models
from dashboard.views.look import INK, Look
from dashboard.views.parts import asset
from solvers import METHODS

TRUTH = Stroke("currentColor")
WIDE = "wide"
"""The tag of a figure that takes a whole row of its grid."""
_MAX_POINTS = 2500
_TICK_LABEL = "return tick < 1e-4 || tick > 1e6 ? tick.toExponential(0) : `${+tick.toPrecision(3)}`"


class Chart(pn.viewable.Viewer):
    """Curves are named, and made when first drawn. `frame` sets the view until the user zooms."""

    def __init__(self, session: Session, name: str, title: str, log: str = "") -> None:
        """`log` holds the letters of the logarithmic axes."""
        super().__init__()
        self._session = session
        self._layers: dict[str, ColumnDataSource] = {}
        # These hold no state. Each layer would make its own, and every model slows a visit.
        self._filter, self._policy = AllIndices(), UnionRenderers()
        self.figure = figure(
            name=name,
            title=Title(text=title),
            x_range=DataRange1d(range_padding=0),
            y_range=DataRange1d(range_padding=0),
            x_axis_type="log" if "x" in log else "linear",
            y_axis_type="log" if "y" in log else "linear",
            tools="",
            sizing_mode="stretch_both",
            min_border_left=52,
        )
        self.figure.toolbar = toolbar(session.touch)
        # The ranges follow this unseen glyph alone, so a curve that blows up flattens nothing.
        frame = self._add("frame", Scatter(x="x", y="y", size=0, line_color=None, fill_color=None))
        self.figure.x_range.renderers = self.figure.y_range.renderers = [frame]
        self.frame((0.1, 1), (0.1, 1))
        readable_log_axes(self.figure)
        self._restyle()
        session.param.watch(self._restyle, ["dark", "projector"])

    def __panel__(self) -> pn.pane.Bokeh:
        return plot_pane(self.figure)

    @batch()
    def label(self, x: str, y: str, title: str | None = None) -> None:
        label_axes(self.figure, x, y)
        if title is not None:
            self.figure.title.text = title

    def frame(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        self._send("frame", x=x, y=y)

    def line(self, name: str, curve: Series, stroke: Stroke = TRUTH) -> None:
        """Draw a curve, and its band if it has one."""
        if curve.low is not None and curve.high is not None:
            if (band := f"{name} band") not in self._layers:
                self._add(
                    band,
                    VArea(x="x", y1="low", y2="high", fill_color=stroke.colour, fill_alpha=0.22),
                )
            known = np.isfinite(curve.low)
            self._send(band, x=curve.x[known], low=curve.low[known], high=curve.high[known])
        elif f"{name} band" in self._layers:
            self._send(f"{name} band", x=[], low=[], high=[])
        if name not in self._layers:
            self._add(name, Line(x="x", y="y", line_dash=list(stroke.dash), **_colour(stroke)))
        self._send(name, x=curve.x, y=curve.y)

    def dots(
        self, name: str, x: ArrayLike, y: ArrayLike, stroke: Stroke, **style: Any
    ) -> GlyphRenderer:
        if name not in self._layers:
            filled = {"fill_color": None if stroke is TRUTH else stroke.colour}
            self._add(name, Scatter(x="x", y="y", **_colour(stroke) | filled | style))
        self._send(name, x=x, y=y)
        return next(r for r in self.figure.renderers if r.data_source is self._layers[name])

    def erase(self, *prefixes: str) -> None:
        """Empty each layer whose name is one of these, or one of these and more words."""
        for name, source in self._layers.items():
            if name.split(" ")[0] in prefixes:
                self._send(name, **dict.fromkeys(source.data, ()))

    @batch()
    def _add(self, name: str, glyph: Any) -> GlyphRenderer:
        expect_new_models()
        columns = ("x", "low", "high") if isinstance(glyph, VArea) else ("x", "y")
        empty = {column: np.empty(0, np.float32) for column in columns}
        source = self._layers[name] = ColumnDataSource(empty, selection_policy=self._policy)
        renderer = GlyphRenderer(
            name=name,
            data_source=source,
            view=CDSView(filter=self._filter),
            glyph=glyph,
            selection_glyph=None,
            nonselection_glyph=None,
            muted_glyph=None,
        )
        self.figure.renderers = sorted([*self.figure.renderers, renderer], key=_height)
        Look.of(self._session).apply_to_glyph(glyph)
        return renderer

    @batch()
    def _send(self, name: str, **columns: ArrayLike) -> None:
        """Send only the columns that changed, thinned if a screen could not show them all."""
        data, changed = self._layers[name].data, {}
        for key, values in columns.items():
            array = np.asarray(values)
            array = array[:: array.size // _MAX_POINTS + 1].clip(-1e37, 1e37).astype(np.float32)
            if not np.array_equal(array, data[key], equal_nan=True):
                changed[key] = array
        if changed:
            data.update(changed)

    @batch()
    def _restyle(self, *_: object) -> None:
        Look.of(self._session).apply(self.figure)


def toolbar(touch: bool) -> Toolbar:
    """On a phone no tool starts active, so that dragging scrolls the page."""
    zoom = BoxZoomTool()
    return Toolbar(
        tools=[zoom, PanTool(), ResetTool()], active_drag=None if touch else zoom, logo=None
    )


def plot_pane(plot: Plot) -> pn.pane.Bokeh:
    plot.frame_align = False  # Bokeh takes the grid for one column, and would line all frames up
    if WIDE in plot.tags:
        plot.styles = {"grid-column": "1 / -1"}
    return pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0)


def readable_log_axes(plot: Plot) -> None:
    """Bokeh's own ticks leave an axis that spans under two decades almost bare."""
    sides = [*plot.left, *plot.below, *plot.right]
    for scale in (side for side in sides if isinstance(side, LogAxis | ColorBar)):
        scale.ticker = CustomJSTicker(major_code=asset("log_ticks.js"))
        scale.formatter = CustomJSTickFormatter(code=_TICK_LABEL)
    for grid in plot.center:
        grid.ticker = sides[1 - grid.dimension].ticker


def label_axes(plot: Plot, x: str, y: str) -> None:
    """As plain text: a unit comes from the user's file, and Bokeh would read $$…$$ as TeX."""
    for axis, text in ((plot.below[0], x), (plot.left[0], y)):
        if getattr(axis.axis_label, "text", None) != text:
            expect_new_models()
            axis.axis_label = PlainText(text)


def _height(renderer: GlyphRenderer) -> int:
    """Bands lie lowest, then data, then the methods with the steadiest on top, then the rest."""
    name, methods = renderer.name, list(METHODS)[::-1]
    if name.endswith(" band") or name == "data":
        return -1
    return methods.index(name) if name in methods else len(methods)


def _colour(stroke: Stroke) -> dict[str, Any]:
    return {"tags": [INK]} if stroke.colour == TRUTH.colour else {"line_color": stroke.colour}
