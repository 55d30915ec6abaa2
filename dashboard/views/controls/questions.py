"""What must be asked before there is a number: how to read a file, and what its cells are."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from dashboard.files.read.options import OPTIONS, Question
from dashboard.state.measured.files import File, Files
from dashboard.state.measured.samples import Samples
from dashboard.state.measured.user_data import UserData
from dashboard.views import boxes, markup
from dashboard.views.controls import widgets
from dashboard.views.controls.setting_controls import ORGANISM, PAPERS_MODEL
from solvers import ORGANISMS

_WHY = (
    "The answer depends on how they grow, which their sizes alone can hardly tell. "
    "You can change this later."
)
_PAPERS_MODEL_IS = "linear growth and exact halves, with no debris or clumps"
_SAMPLING = "How were they grown?"
_WHY_SAMPLING = "Taking a mother machine for a flask makes the sizes at division 5% too small."
_SAMPLINGS = {
    "population": ("Flask, dish or colony", "Both daughters of a division stay in the sample"),
    "lineage": ("Mother machine", "One cell is followed, and its sister is washed away"),
}
_CONFIRM = "Read it so"

_Answer = tuple[pn.widgets.Widget, list[pn.widgets.Button]]


def questions(data: UserData) -> pn.Column:
    """Those about a file come first, and then those about its cells, together."""
    of_file = boxes.column("")
    cards = {"organism": _cells_card(data.samples), "sampling": _sampling_card(data.samples)}

    def ask_of_file(*_: object) -> None:
        of_file.objects = [_file_card(data.files, file) for file in data.files.asking[:1]]
        ask_of_cells()

    def ask_of_cells(*_: object) -> None:
        for name, card in cards.items():
            boxes.reveal(card, name in data.samples.questions and not data.files.asking)

    data.files.param.watch(ask_of_file, "asking")
    data.samples.param.watch(ask_of_cells, "all")
    ask_of_file()
    return boxes.column("", of_file, *cards.values())


def _card(*children: object) -> pn.Column:
    return boxes.data_column("card question", *children)


def _choices_card(
    question: str,
    why: str,
    choices: Mapping[Any, tuple[str, str]],
    choose: Callable[[Any], object],
) -> pn.Column:
    """`choices` give each answer a button's label, and a line of help."""
    answers = []
    for key, (label, meaning) in choices.items():
        action = partial(choose, key)
        button = boxes.button(label, action, color="primary", sizing_mode="stretch_width")
        answers.append(boxes.column("", button, boxes.help_line(meaning)))
    text = boxes.Text(markup.paragraph(question, "lead") + markup.paragraph(why))
    return _card(text, boxes.data_column("answers", *answers))


def _cells_card(samples: Samples) -> pn.Column:
    choices: dict[str | None, tuple[str, str]]
    choices = {key: (row.label, row.examples) for key, row in ORGANISMS.items()}
    choices[None] = PAPERS_MODEL, _PAPERS_MODEL_IS
    return _choices_card(ORGANISM.label, _WHY, choices, samples.answer)


def _sampling_card(samples: Samples) -> pn.Column:
    return _choices_card(_SAMPLING, _WHY_SAMPLING, _SAMPLINGS, samples.answer_sampling)


def _file_card(files: Files, file: File) -> pn.Column:
    question = file.question
    assert question is not None
    if question.option == "column":
        answer, buttons = _some_columns(files, file, question)
    else:
        answer, buttons = _one_choice(files, file, question)
    text = boxes.Text(markup.messages(warnings=[f"{file.name}: {question}"]))
    skip = boxes.button("Skip this file", partial(files.dismiss, file))
    return _card(text, answer, boxes.row("inline", *buttons, skip))


def _one_choice(files: Files, file: File, question: Question) -> _Answer:
    label, choices = OPTIONS[question.option].label, list(question.choices)
    answer = widgets.chooser(label, options=choices, sizing_mode=None, margin=0, width=260)

    def confirm() -> None:
        files.reread(file, file.tried.answered(question.option, answer.value))

    return answer, [boxes.button(_CONFIRM, confirm, color="primary")]


def _some_columns(files: Files, file: File, question: Question) -> _Answer:
    """Several may be ticked: in a wide table, each is a sample."""
    scrolling = {"max-height": "40vh", "overflow-y": "auto"}
    style = boxes.widget_style(sizing_mode="stretch_width", styles=scrolling)
    answer = pn.widgets.CheckBoxGroup(options=list(question.choices), **style)

    def read(columns: Sequence[str]) -> None:
        if columns:
            files.reread(file, replace(file.tried, column=tuple(columns)))
        else:
            files.refuse("Tick at least one column.")

    return answer, [
        boxes.button(_CONFIRM, lambda: read(answer.value), color="primary"),
        boxes.button("Each is a sample", partial(read, question.choices)),
    ]
