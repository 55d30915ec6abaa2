"""The frame around the pages: navigation, looks, links and reset."""

from importlib import import_module
from typing import Any

import panel as pn
import param
from markupsafe import Markup

from dashboard.state.session import PAGES, Session

# A browser is told of custom models when it joins, so they must exist before any page.
from dashboard.views import column_roles, crossings, label_table, markup, parts, uploader  # noqa: F401
from dashboard.views.batching import batch, expect_new_models

# A page's module is imported, and the page built, when it is first opened.
_VIEWERS = {
    "simulate": ("simulate", "SimulatePage"),
    "lessons": ("simulate", "SimulatePage"),
    "data": ("data", "DataPage"),
    "compare": ("compare", "ComparePage"),
    "convergence": ("convergence", "ConvergencePage"),
    "evolution": ("evolution", "EvolutionPage"),
}
# A page that is put away keeps its layout and its drawn plots, so going back to it costs little.
_SHOWN = {"content-visibility": "visible", "pointer-events": "auto"}
_PUT_AWAY = {"content-visibility": "hidden", "pointer-events": "none"}


class App(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._built: dict[tuple[str, str], Any] = {}
        self._complaints = parts.Text()
        self._layout = parts.column(
            "app", self._bar(), self._complaints, crossings.desk(), self._page(), sizing_mode=None
        )
        self._complain()
        parts.when_ready("layout.js")
        parts.when_ready("changes.js")
        session.param.watch(self._turn, "page")
        session.param.watch(self._complain, "link_problems")

    def __panel__(self) -> pn.Column:
        return self._layout

    def _bar(self) -> pn.Row:
        session = self._session
        toggles = []
        for name in ("projector", "dark"):
            toggle = pn.widgets.Toggle.from_param(session.param[name], **parts.widget_style())
            toggle.jscallback(
                value=f"document.documentElement.classList.toggle('{name}', source.active)"
            )
            toggles.append(toggle)

        def copy_link() -> None:
            copy.tags = [session.link(), copy.clicks]

        copy = parts.button("Copy link", copy_link)
        copy.jscallback(tags=parts.asset("copy_link.js"))
        title = parts.Text(Markup("<h1>divrate</h1>"), sizing_mode=None, align="center")
        tools = parts.row(
            "inline tools",
            *toggles,
            copy,
            parts.button("Reset", session.reset),
            sizing_mode=None,
        )
        return parts.row("bar", title, self._tabs(), tools)

    def _tabs(self) -> pn.widgets.RadioButtonGroup:
        session = self._session
        style = parts.widget_style(css_classes=["tabs"])
        tabs = pn.widgets.RadioButtonGroup(options=PAGES, value=session.page, **style)

        @batch()  # a lesson sets many controls, and the browser should draw once
        def turn(event: param.parameterized.Event) -> None:
            session.page = event.new

        tabs.param.watch(turn, "value")
        session.param.watch(lambda event: tabs.param.update(value=event.new), "page")
        return tabs

    def _page(self) -> Any:
        module, name = entry = _VIEWERS[self._session.page]
        if entry not in self._built:
            viewer = getattr(import_module(f"dashboard.views.pages.{module}"), name)
            self._built[entry] = pn.panel(viewer(self._session))
        return self._built[entry]

    def _turn(self, *_: object) -> None:
        with batch():
            page = self._page()
            for other in self._built.values():
                other.styles = other.styles | (_SHOWN if other is page else _PUT_AWAY)
            if page not in self._layout.objects:
                expect_new_models()
                self._layout.append(page)

    def _complain(self, *_: object) -> None:
        self._complaints.write(markup.messages(self._session.link_problems))
