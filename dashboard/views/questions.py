"""What must be asked before there is a number: how to read a file, and what its cells are."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import panel as pn

from dashboard.files.read.options import OPTIONS, Question
from dashboard.state.measured.files import File, Files
from dashboard.state.measured.samples import Samples
from dashboard.state.measured.user_data import UserData
from dashboard.views import controls, markup, parts
from dashboard.views.data_parts import box
from dashboard.views.setting_controls import ORGANISM, PAPERS_MODEL
from solvers import ORGANISMS

_WHY = (
    "The answer depends on how they grow, which their sizes alone can hardly tell. "
    "You can change this later."
)
_PAPERS_MODEL_IS = "linear growth and exact halves, with no debris or clumps"
_CONFIRM = "Read it so"

_Answer = tuple[pn.widgets.Widget, list[pn.widgets.Button]]


def questions(data: UserData) -> pn.Column:
    """One question at a time, those about files first."""
    of_file, of_cells = parts.column(""), _cells_card(data.samples)

    def ask_of_file(*_: object) -> None:
        of_file.objects = [_file_card(data.files, file) for file in data.files.asking[:1]]
        ask_of_cells()

    def ask_of_cells(*_: object) -> None:
        parts.reveal(of_cells, data.samples.unanswered and not data.files.asking)

    data.files.param.watch(ask_of_file, "asking")
    data.samples.param.watch(ask_of_cells, "all")
    ask_of_file()
    return parts.column("", of_file, of_cells)


def _card(*children: object) -> pn.Column:
    return box("card question", *children)


def _cells_card(samples: Samples) -> pn.Column:
    def answer(key: str | None, label: str, examples: str) -> pn.Column:
        choose = partial(samples.answer, key)
        button = parts.button(label, choose, color="primary", sizing_mode="stretch_width")
        return parts.column("", button, parts.help_line(examples))

    answers = [answer(key, row.label, row.examples) for key, row in ORGANISMS.items()]
    answers.append(answer(None, PAPERS_MODEL, _PAPERS_MODEL_IS))
    text = parts.Text(markup.paragraph(ORGANISM.label, "lead") + markup.paragraph(_WHY))
    return _card(text, box("answers", *answers))


def _file_card(files: Files, file: File) -> pn.Column:
    question = file.question
    assert question is not None
    if question.option == "column":
        answer, buttons = _some_columns(files, file, question)
    else:
        answer, buttons = _one_choice(files, file, question)
    text = parts.Text(markup.messages(warnings=[f"{file.name}: {question}"]))
    skip = parts.button("Skip this file", partial(files.dismiss, file))
    return _card(text, answer, parts.row("inline", *buttons, skip))


def _one_choice(files: Files, file: File, question: Question) -> _Answer:
    label, choices = OPTIONS[question.option].label, list(question.choices)
    answer = controls.chooser(label, options=choices, sizing_mode=None, margin=0, width=260)

    def confirm() -> None:
        files.reread(file, file.tried.answered(question.option, answer.value))

    return answer, [parts.button(_CONFIRM, confirm, color="primary")]


def _some_columns(files: Files, file: File, question: Question) -> _Answer:
    """Several may be ticked: in a wide table, each is a sample."""
    scrolling = {"max-height": "40vh", "overflow-y": "auto"}
    style = parts.widget_style(sizing_mode="stretch_width", styles=scrolling)
    answer = pn.widgets.CheckBoxGroup(options=list(question.choices), **style)

    def read(columns: Sequence[str]) -> None:
        if columns:
            files.reread(file, replace(file.tried, column=tuple(columns)))
        else:
            files.refuse("Tick at least one column.")

    return answer, [
        parts.button(_CONFIRM, lambda: read(answer.value), color="primary"),
        parts.button("Each is a sample", partial(read, question.choices)),
    ]
