"""How the selected sample's file was read, and the controls that read it in another way."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import panel as pn
import param

from dashboard.files.read.options import CHOICES, CODE_PAGES, OPTIONS, ReadOptions
from dashboard.state.measured.files import File
from dashboard.state.measured.user_data import UserData
from dashboard.views import boxes, markup
from dashboard.views.batching import batch, expect_new_models
from dashboard.views.controls import widgets
from dashboard.views.pages.data.column_roles import ColumnRoles

_AUTOMATIC = "(told from the file)"


class Preview(pn.viewable.Viewer):
    """The first rows of the file under the role of each column, and its other reading options."""

    def __init__(self, data: UserData) -> None:
        super().__init__()
        self._data = data
        self._title = boxes.Text()
        self._roles = ColumnRoles(self._reread)
        toggle, options = widgets.folded("Change how the file is read", self._options)
        toggle.sizing_mode = None
        self._box = boxes.column("", self._title, self._roles, toggle, options)
        self._update()
        data.samples.param.watch(self._update, ["all", "selected"])

    def __panel__(self) -> pn.Column:
        return self._box

    def _file(self) -> File | None:
        return self._data.files.of(self._data.samples.current)

    def _reread(self, options: ReadOptions) -> None:
        if (file := self._file()) is not None:
            self._data.files.reread(file, options)

    def _update(self, *_: object) -> None:
        file = self._file()
        boxes.reveal(self._box, file is not None and file.reading is not None)
        if file is not None:
            title = f"The first rows of {file.name}, and what each column was taken for"
            self._title.write(markup.paragraph(title, "label"))
            self._roles.display(file.reading)

    def _options(self) -> list[Any]:
        grid = boxes.data_column("answers")
        shown: object = None

        @batch()
        def update(*events: param.parameterized.Event) -> None:
            nonlocal shown
            file = self._file()
            if file is None or file.reading is None:
                return
            # After a refusal or a question, a list must go back to how the file is still read.
            if file.reading is shown and all(event.name in ("all", "selected") for event in events):
                return
            shown = file.reading
            expect_new_models()
            choices = {"sheet": file.reading.sheets, **CHOICES, "encoding": CODE_PAGES}
            grid.objects = [
                self._option(file, name, allowed) for name, allowed in choices.items() if allowed
            ]

        update()
        self._data.samples.param.watch(update, ["all", "selected"])
        self._data.files.param.watch(update, ["problems", "asking"])
        again = boxes.button(
            "Read it again as told from the file",
            lambda: self._reread(ReadOptions()),
            margin=boxes.GAP,
        )
        return [grid, again]

    def _option(self, file: File, name: str, allowed: Sequence[str]) -> pn.Column:
        def chosen(event: param.parameterized.Event) -> None:
            value: Any = None if event.new == _AUTOMATIC else event.new
            self._reread(replace(file.options, **{name: value}))

        current = getattr(file.options, name) or _AUTOMATIC
        option = OPTIONS[name]
        widget = widgets.chooser(option.label, options=[_AUTOMATIC, *allowed], value=current)
        widget.param.watch(chosen, "value")
        return boxes.column("", widget, boxes.help_line(option.help))
