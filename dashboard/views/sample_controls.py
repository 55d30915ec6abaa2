"""The controls for choosing a sample, saying how its file is read, and setting its own values."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import panel as pn
import param

from dashboard.files.read.options import CHOICES, NO_GROUPS, Question
from dashboard.state.measured.shelf import Entry, Shelf
from dashboard.state.measured.uploads import Upload
from dashboard.state.measured.workspace import Workspace
from dashboard.views import controls, markup, parts
from dashboard.views.batching import batch, expect_new_models

_AUTOMATIC = "(told from the file)"
_READING = {
    "column": ("Size column or channel", "In a histogram, you can also pick a column of counts."),
    "kind": ("Kind of data", "One size a row, bins, or a curve."),
    "size_is": ("The sizes are", "Diameters are turned into volumes."),
    "group_by": ("Sample names are in", "For several samples, one below the other."),
    "sheet": ("Sheet", "Of the workbook."),
    "decimal": ("Decimal mark", "Settles whether 1,234 is about one or a thousand."),
    "bins": ("Bins are given by", "For a histogram: centres, or lower or upper edges."),
    "values": ("Bins hold", "For a histogram."),
}


def entry_chooser(
    label: str, shelf: Shelf, owner: param.Parameterized, name: str
) -> pn.widgets.Select:
    """A list of the samples, tied to a parameter that holds one of them."""
    widget = controls.chooser(label)
    following = False

    def follow(*_: object) -> None:
        nonlocal following
        # Labels alone: Panel would send the whole text of each entry to the browser.
        labels, following = _unique_labels(shelf.entries), True
        # Until one is chosen, the first: given None, Panel leaves the list blank for good.
        chosen = [text for text in labels if labels[text] is getattr(owner, name)]
        widget.param.update(options=list(labels), value=next(iter(chosen or labels), None))
        following = False

    def choose(event: param.parameterized.Event) -> None:
        if not following and event.new is not None:
            setattr(owner, name, _unique_labels(shelf.entries)[event.new])

    follow()
    widget.param.watch(choose, "value")
    shelf.param.watch(follow, "entries")
    owner.param.watch(follow, name)
    return widget


def own_settings(workspace: Workspace) -> list[Any]:
    """The doubling time and the gate, which each sample has for itself."""

    def number(parameter: param.Parameter) -> list[Any]:
        return controls.control(parameter, placeholder="none", format="0[.]0[000000]")

    return [
        controls.pair(
            number(workspace.assumptions.param.doubling_time),
            controls.controls(workspace, "time_unit"),
        ),
        controls.pair(number(workspace.param.min_size), number(workspace.param.max_size)),
    ]


def reading_controls(shelf: Shelf) -> pn.Column:
    box = parts.column("")

    @batch()
    def update(*_: object) -> None:
        expect_new_models()
        upload = shelf.selected and shelf.selected.upload
        if not upload or upload.reading is None:
            box.objects = [pn.panel(parts.help_line("Open a file of sizes first."))]
            return
        reading = upload.reading
        choices: dict[str, Sequence[str]] = {
            "column": reading.numeric_columns,
            "group_by": (NO_GROUPS, *reading.preview[0]),
            "sheet": reading.sheets,
        }
        found = ((option, choices.get(option, CHOICES.get(option, ()))) for option in _READING)
        box.objects = [
            pn.panel(part)
            for option, allowed in found
            if allowed
            for part in _option(shelf, upload, option, allowed)
        ]

    shelf.param.watch(update, ["selected", "problems"])
    update()
    return box


def question_card(shelf: Shelf) -> pn.Column:
    """Asks about the first file that can be read in more than one way."""
    box = parts.column("")

    def update(*_: object) -> None:
        box.objects = [_question(shelf, upload) for upload in shelf.asking[:1]]

    shelf.param.watch(update, "asking")
    update()
    return box


def _question(shelf: Shelf, upload: Upload) -> pn.Column:
    question = upload.error
    assert isinstance(question, Question)
    answer = controls.chooser(
        _READING[question.option][0],
        options=list(question.choices),
        sizing_mode=None,
        margin=0,
        width=260,
    )
    confirm = parts.button(
        "Read it so",
        lambda: _reread(shelf, upload, question.option, answer.value),
        color="primary",
        align="end",
    )
    skip = parts.button("Skip this file", lambda: shelf.dismiss(upload), align="end")
    text = parts.Text(markup.messages(warnings=[f"{upload.name}: {question}"]))
    return parts.column("card", text, parts.row("inline", answer, confirm, skip))


def _option(shelf: Shelf, upload: Upload, option: str, allowed: Sequence[str]) -> list[Any]:
    label, help_text = _READING[option]
    current = getattr(upload.options, option)
    current = next(iter(current), None) if isinstance(current, tuple) else current
    widget = controls.chooser(label, options=[_AUTOMATIC, *allowed], value=current or _AUTOMATIC)
    widget.param.watch(lambda event: _reread(shelf, upload, option, event.new), "value")
    return [widget, parts.help_line(help_text)]


def _reread(shelf: Shelf, upload: Upload, option: str, answer: str) -> None:
    values = () if answer == _AUTOMATIC else (answer,)
    shelf.reread(upload, **{option: values if option == "column" else next(iter(values), None)})


def _unique_labels(entries: Sequence[Entry]) -> dict[str, Entry]:
    repeats = Counter(entry.job.sample.name for entry in entries)
    names = ((entry.job.sample.name, entry) for entry in entries)
    return {f"{n} (#{i})" if repeats[n] > 1 else n: e for i, (n, e) in enumerate(names, start=1)}
