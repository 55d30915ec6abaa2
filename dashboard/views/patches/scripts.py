"""The scripts that a browser downloads: only those that the pages use, and compressed."""

import gzip
import re
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.resources import Resources
from bokeh.settings import settings as bokeh_settings
from panel.io.resources import DIST_DIR
from tornado.web import RequestHandler, StaticFileHandler

# Without WebGL, Bokeh's tables and MathJax, which no page may therefore use.
_BOKEH_PARTS = ["bokeh", "bokeh-widgets"]
# Panel's script imports Bokeh's tables even if there are none. This gives it an empty module.
_NO_TABLES = 'Bokeh.register_plugin({none() {}}, "none", {}, {"models/widgets/tables": false})'

Route = tuple[str, type[RequestHandler], dict[str, Any]]


def leave_out_unused() -> None:
    """Call while building a visitor's page."""
    pn.extension()  # until it is told that none is needed, Panel sends Tabulator and others
    # Bokeh's server has no setting for this.
    Resources._default_components = [*_BOKEH_PARTS, "bokeh-tables"]


def routes() -> list[Route]:
    """Routes that stand in for Bokeh's own, for the few files that are nearly all of a download.

    Each is compressed once. Tornado's own compression would take a tenth of a second a visitor.
    """
    bokeh = Path(bokeh_settings.bokehjs_path())
    files = {f"js/{part}.min.js": bokeh / "js" / f"{part}.min.js" for part in _BOKEH_PARTS}
    files["extensions/panel/panel.min.js"] = DIST_DIR / "panel.min.js"
    found: list[Route] = [(re.escape("/static/js/bokeh-tables.min.js"), _NoTables, {})]
    for address, path in files.items():
        plain = path.read_bytes()
        forms = {"plain": plain, "compressed": gzip.compress(plain, compresslevel=6)}
        found.append((re.escape(f"/static/{address}"), _Script, forms))
    return found


class _Script(RequestHandler):
    def initialize(self, plain: bytes, compressed: bytes) -> None:
        self._plain, self._compressed = plain, compressed

    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Vary", "Accept-Encoding")
        if self.get_query_argument("v", ""):  # the address then changes whenever the file does
            self.set_header("Cache-Control", f"max-age={StaticFileHandler.CACHE_MAX_AGE}")
        if "gzip" in self.request.headers.get("Accept-Encoding", ""):
            self.set_header("Content-Encoding", "gzip")
            self.write(self._compressed)
        else:
            self.write(self._plain)

    head = get


class _NoTables(RequestHandler):
    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        # Another Panel app may later be served at this address, and need the real file.
        self.set_header("Cache-Control", "no-store")
        self.write(_NO_TABLES)
