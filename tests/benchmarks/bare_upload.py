"""The baseline for a dropped file: `read_csv`, a sentence and a histogram, and no fit."""

import io

import numpy as np
import pandas as pd
import panel as pn
from bokeh.plotting import figure


def show(event):
    sizes = pd.read_csv(io.BytesIO(event.new)).select_dtypes("number").iloc[:, -1].dropna()
    counts, edges = np.histogram(sizes, 100)
    plot = figure(name="B", width=530, height=305)
    plot.line(edges[1:], counts)
    page.extend([pn.pane.HTML(f"Half of the cells are below {sizes.median():.3g}."), plot])


upload = pn.widgets.FileInput()
upload.param.watch(show, "value")
page = pn.Column(upload).servable()
