"""The plot of size at division against size at birth, for a movie of the user's or a lesson's."""

from markupsafe import Markup

from dashboard.files.write.size_control import ControlPlot
from dashboard.views import markup
from dashboard.views.charts.chart import Chart
from dashboard.views.charts.fit_charts import DATA


def draw(chart: Chart, plot: ControlPlot) -> None:
    chart.dots(
        "data", plot.dots.x, plot.dots.y, DATA, "Cycle", size=4, line_color=None, fill_alpha=0.5
    )
    if not plot.lines:
        chart.erase("sizer", "adder", "timer", "fitted")
    for line in plot.lines:
        chart.line(line.name, line.curve, line.stroke, line.label)
    chart.frame(plot.x, plot.y)


def key(plot: ControlPlot) -> Markup:
    return Markup().join(markup.key(line.label, line.stroke) for line in plot.lines)
