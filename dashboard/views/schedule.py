"""When the result of background work may change a served page."""

from collections.abc import Callable
from functools import partial

import panel as pn
from bokeh.document import Document
from bokeh.document.events import DocumentChangedEvent
from panel.io.state import set_curdoc

from dashboard.views.batching import batch

_APPLIED_WITHIN_MS = 60  # Panel gathers a browser's changes for 50 ms before it applies them


class PageSchedule:
    """The `Schedule` of a served page. Calls wait while Panel would lose something over them.

    It drops changes that are made after the page is sent and before it is drawn. And it drops a
    visitor's move of a control if Python sets that control before the move is applied, as an
    arriving fit does when it shows its α on the slider.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        self._waiting: list[Callable[[], None]] = []
        self._reasons_to_wait = 1
        pn.state.onload(partial(self._soon, self._wait_less))
        document.on_change(self._note_change)

    def __call__(self, call: Callable[[], None]) -> None:
        self._soon(partial(self._arrive, call))

    def _soon(self, call: Callable[[], None]) -> None:
        if self._document.session_context is not None:  # otherwise the visitor has left
            self._document.add_next_tick_callback(call)

    def _note_change(self, event: DocumentChangedEvent) -> None:
        is_from_browser = event.setter is not None
        if is_from_browser:
            self._reasons_to_wait += 1
            self._document.add_timeout_callback(partial(self._wait_less), _APPLIED_WITHIN_MS)

    def _arrive(self, call: Callable[[], None]) -> None:
        self._waiting.append(call)
        self._deliver()

    def _wait_less(self) -> None:
        self._reasons_to_wait -= 1
        self._deliver()

    def _deliver(self) -> None:
        while self._waiting and not self._reasons_to_wait:
            with set_curdoc(self._document), batch():
                self._waiting.pop(0)()
