"""The current lesson, above the simulation's plots."""

import panel as pn
from markupsafe import Markup

from dashboard.state.session import Session
from dashboard.state.simulated.lessons import LESSONS
from dashboard.views import markup, parts


class LessonCard(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._title, self._text = parts.Text(styles={"flex": "1 1 14em"}), parts.Text()
        self._back = parts.button("Back", lambda: self._step(-1))
        self._next = parts.button("Next", lambda: self._step(1), color="primary")
        self._update()
        session.param.watch(self._update, "lesson")

    def __panel__(self) -> pn.Column:
        return parts.column(
            "card", parts.row("inline", self._title, self._back, self._next), self._text
        )

    def _step(self, by: int) -> None:
        self._session.lesson = min(max(self._session.lesson + by, 1), len(LESSONS))

    def _update(self, *_: object) -> None:
        number = self._session.lesson
        lesson = LESSONS[number - 1]
        self._title.write(
            Markup("<h2>{} of {}: {}</h2>").format(number, len(LESSONS), lesson.title)
        )
        self._text.write(
            markup.paragraph(lesson.look) + markup.details(lesson.question, lesson.answer)
        )
        self._back.disabled, self._next.disabled = number == 1, number == len(LESSONS)
