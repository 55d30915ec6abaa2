"""The table of samples, in which each is given its condition and replicate."""

from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param

from dashboard.views import assets
from dashboard.views.batching import batch


class LabelTable(pn.custom.JSComponent):
    """Plain HTML, as Tabulator would double what a first visit downloads."""

    header = param.List([], item_type=str)
    rows = param.List(
        [], doc="Each has a sample's `name`, its `labels`, their `hints`, and further `cells`."
    )

    _esm = assets.read("label_table.js")
    _stylesheets: ClassVar = [assets.read("text.css"), assets.read("label_table.css")]

    def __init__(self, edited: Callable[[list[dict[str, Any]]], None], **params: Any) -> None:
        """`edited` gets the changes, each a `row`, its sample's `name`, a `column` and a `text`."""
        super().__init__(margin=0, sizing_mode="stretch_width", **params)
        self._edited = edited

    def _handle_msg(self, message: dict[str, Any]) -> None:
        with batch():
            self._edited(message["edits"])
