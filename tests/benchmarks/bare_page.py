"""The baseline page: the first screen's number of points in four Bokeh plots, and no numerics."""

import numpy as np
import panel as pn
from bokeh.plotting import figure


def four_plots():
    return [figure(width=530, height=305) for _ in range(4)]


plots = four_plots()


def line(plot, points):
    x = np.linspace(0, 4, points, dtype=np.float32)
    return plots[plot].line(x, np.sin(x)).data_source


for plot in range(3):
    line(plot, 401)  # the truths, which no slider moves
by_alpha = [line(plot, points) for plot, points in ((1, 401), (2, 401), (3, 1)) for _ in range(3)]
by_noise = [*by_alpha, line(0, 401), *(line(3, points) for points in (40, 1) for _ in range(3))]


def slider(label, sources, start, end):
    def push(event):
        with pn.io.hold():
            for i, source in enumerate(sources):
                source.data["y"] = np.sin(source.data["x"] + np.float32(i + 10 * event.new))

    widget = pn.widgets.FloatSlider(label=label, start=start, end=end)
    widget.param.watch(push, "value")
    return widget


def turn(_):
    """As a plain app turns to another page."""
    others = four_plots()
    for plot in others:
        plot.line(**by_alpha[0].data)
    grid.objects = others


grid = pn.GridBox(*plots, ncols=2)
sliders = slider("Smoothing α", by_alpha, -3, 0), slider("Noise level ε", by_noise, 0, 24)
pn.Row(
    pn.Column(*sliders, pn.widgets.Button(label="Turn", on_click=turn), width=270), grid
).servable()
