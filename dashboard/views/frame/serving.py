"""Ties one visitor's state and page to Panel's server."""

import gc
import sys
from functools import cache

import jinja2
import panel as pn
from bokeh.document import Document
from bokeh.models import CustomJS
from bokeh.settings import settings as bokeh_settings
from panel.io.resources import get_dist_path
from threadpoolctl import threadpool_limits

from dashboard.state.session import Session
from dashboard.views import assets, patches
from dashboard.views.frame.app import App
from dashboard.views.frame.schedule import PageSchedule

# Seconds for which a thread may keep the interpreter from another. A slider must not wait the
# usual 5 ms for each step of a background job. But while a page is built no result can be
# delivered, and taking turns with a fit would only slow both.
_SHORT_TURN, _LONG_TURN = 0.0005, 0.05


def serve_visitor() -> None:
    """Build one visitor's state and page, from the link that they came by."""
    _tune_process()
    sys.setswitchinterval(_LONG_TURN)
    try:
        _build()
    finally:
        sys.setswitchinterval(_SHORT_TURN)


def _build() -> None:
    patches.apply()
    pn.extension()  # until it is told that none is needed, Panel sends Tabulator and others
    pn.config.respect_explicit_sizing = True
    document = pn.state.curdoc or Document()
    document.template = _template()
    is_served = document.session_context is not None
    session = Session(
        schedule=PageSchedule(document) if is_served else None,
        touch="Mobi" in pn.state.headers.get("User-Agent", ""),
    )
    query = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    session.follow({name: text for name, text in query.items() if not name.startswith("bokeh-")})
    if is_served:
        # A session that its websocket starts, as with several workers, would use Panel's CDN.
        document.template_variables["dist_url"] = get_dist_path(cdn=False)
        document.js_on_event("connection_lost", CustomJS(code=assets.read("connection_lost.js")))
        pn.state.on_session_destroyed(lambda _: session.close())
    App(session).servable(title="divrate", location=False)


@cache
def _template() -> jinja2.Template:
    loader = jinja2.PackageLoader("dashboard.views", "assets")
    return jinja2.Environment(loader=loader).get_template("templates/index.html")


@cache
def _tune_process() -> None:
    # The matrices are small, so BLAS threads would only take cores from other visitors.
    threadpool_limits(1)
    # Bokeh collects garbage whenever a visitor leaves; this spares it the imported modules.
    gc.freeze()
    gc.set_threshold(20_000)  # a page is many objects, and none of them is garbage yet
    # Every visitor gets the same layout, and checking it again is a tenth of the cost of a visit.
    bokeh_settings.perform_document_validation.set_value(False)
