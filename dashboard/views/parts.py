"""Styled boxes, text and buttons, from which the pages are put together."""

from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import Any

import panel as pn
from bokeh.models import CustomJS
from markupsafe import Markup, escape

from dashboard.state.background import Worker
from dashboard.views import markup
from dashboard.views.batching import batch

GAP = (9, 0, 0, 0)
"""The margin that parts a control from the one above."""


@cache
def asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text("utf-8")


def when_ready(script: str, **arguments: Any) -> None:
    """Run one of the assets in the visitor's browser, once it has drawn the page."""
    if pn.state.curdoc is not None:
        pn.state.curdoc.js_on_event("document_ready", CustomJS(args=arguments, code=asset(script)))


def column(kind: str, *children: Any, **options: Any) -> pn.Column:
    """`kind` holds classes of `assets/layout.css`."""
    return pn.Column(*children, **_box(kind) | options)


def row(kind: str, *children: Any, **options: Any) -> pn.Row:
    return pn.Row(*children, **_box(kind) | options)


def page(side: list[Any], main: list[Any]) -> pn.Row:
    """Controls beside the results."""
    both = {"sizing_mode": "stretch_both"}
    return row("page", column("side", *side, **both), column("main", *main, **both), **both)


def reveal(part: Any, shown: bool) -> None:
    """By its own style: a change of `visible` or of a class has Bokeh restyle the whole page."""
    part = pn.panel(part)
    part.styles = part.styles | {"display": "" if shown else "none"}  # Bokeh removes no style


def widget_style(**options: Any) -> dict[str, Any]:
    return {"margin": 0, "stylesheets": [asset("widget.css")]} | options


def button(label: str, action: Callable[[], object], **options: Any) -> pn.widgets.Button:
    def clicked(_: object) -> None:
        with batch():
            action()

    return pn.widgets.Button(label=label, on_click=clicked, **widget_style(**options))


class Text(pn.viewable.Viewer):
    """The only way in which text reaches a page. Anything that is not `Markup` is escaped."""

    def __init__(self, content: str = "", **options: Any) -> None:
        super().__init__()
        defaults = {"margin": 0, "sizing_mode": "stretch_width", "disable_math": True}
        self._pane = pn.pane.HTML(stylesheets=[asset("text.css")], **defaults | options)
        self.write(content)

    def write(self, content: str) -> None:
        self._pane.object = str(escape(content))

    def __panel__(self) -> pn.pane.HTML:
        return self._pane


def help_line(text: str) -> Text:
    return Text(markup.paragraph(text, "help"), margin=(1, 0, 0, 0))


def busy_sign(*jobs: tuple[Worker, str]) -> Text:
    """Says what the first busy worker is doing. It floats, so nothing else moves."""
    sign = Text()

    def update(*_: object) -> None:
        doing = [words for worker, words in jobs if worker.busy]
        sign.write(Markup('<p class="busy" role="status">{}</p>').format(doing[0]) if doing else "")

    for worker, _ in jobs:
        worker.param.watch(update, "busy")
    update()
    return sign


def _box(kind: str) -> dict[str, Any]:
    return {
        "css_classes": kind.split(),
        "margin": 0,
        "sizing_mode": "stretch_width",
        "stylesheets": [asset("layout.css")],
    }
