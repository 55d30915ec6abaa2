"""The frame around the pages: navigation, looks, links and reset."""

import gc
import sys
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.settings import settings as bokeh_settings
from markupsafe import Markup
from panel.io.resources import get_dist_path
from panel.io.state import set_curdoc
from threadpoolctl import threadpool_limits

from dashboard.state.session import Session
from dashboard.views import markup, parts

# A page's module is imported, and the page built, when it is first opened.
_PAGES = {
    "simulate": ("simulate", "SimulatePage"),
    "lessons": ("simulate", "SimulatePage"),
    "data": ("data", "DataPage"),
    "compare": ("compare", "ComparePage"),
    "convergence": ("convergence", "ConvergencePage"),
    "evolution": ("evolution", "EvolutionPage"),
}


class App(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._built: dict[tuple[str, str], Any] = {}
        self._complaints = parts.Text()
        self._layout = parts.column(
            "app", self._bar(), self._complaints, self._page(), sizing_mode=None
        )
        self._complain()
        session.param.watch(self._turn, "page")
        session.param.watch(self._complain, "link_problems")

    def __panel__(self) -> pn.Column:
        return self._layout

    def _bar(self) -> pn.Row:
        session = self._session
        tabs = pn.widgets.RadioButtonGroup.from_param(
            session.param.page, description=None, **parts.widget_style(css_classes=["tabs"])
        )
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
        return parts.row("bar", title, tabs, tools)

    def _page(self) -> Any:
        module, name = entry = _PAGES[self._session.page]
        if entry not in self._built:
            viewer = getattr(import_module(f"dashboard.views.pages.{module}"), name)
            self._built[entry] = pn.panel(viewer(self._session))
        return self._built[entry]

    def _turn(self, *_: object) -> None:
        with pn.io.hold():
            page = self._page()
            for other in self._built.values():
                parts.reveal(other, other is page)
            if page not in self._layout.objects:
                self._layout.append(page)

    def _complain(self, *_: object) -> None:
        self._complaints.write(markup.messages(self._session.link_problems))


def serve_visitor() -> None:
    """Build one visitor's state and page, from the link that they came by."""
    _tune_process()
    pn.config.respect_explicit_sizing = True
    document = pn.state.curdoc
    is_served = getattr(document, "session_context", None) is not None
    session = Session(
        schedule=partial(_schedule, document) if is_served else None,
        touch="Mobi" in pn.state.headers.get("User-Agent", ""),
    )
    query = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    session.follow({name: text for name, text in query.items() if not name.startswith("bokeh-")})
    if is_served:
        # A session that its websocket starts, as with several workers, would use Panel's CDN.
        document.template_variables["dist_url"] = get_dist_path(cdn=False)
        pn.state.on_session_destroyed(lambda _: session.close())
    App(session).servable(title="divrate", location=False)


@cache
def _tune_process() -> None:
    # The matrices are small, so BLAS threads would only take cores from other visitors.
    threadpool_limits(1)
    # A slider must not wait 5 ms for the interpreter each time that a background job holds it.
    sys.setswitchinterval(0.0005)
    # Bokeh collects garbage whenever a visitor leaves; this spares it the imported modules.
    gc.freeze()
    # Every visitor gets the same layout, and checking it again is a tenth of the cost of a visit.
    bokeh_settings.perform_document_validation.set_value(False)


def _schedule(document: Document, call: Callable[[], None]) -> None:
    def run() -> None:
        with set_curdoc(document), pn.io.hold():
            call()

    if document.session_context is not None:  # otherwise the visitor has left
        document.add_next_tick_callback(run)
