"""The card above the simulation's plots: what the page is about, or the current lesson."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import panel as pn
from markupsafe import Markup

from dashboard.state.session import Session
from dashboard.state.simulated.lessons import LESSONS
from dashboard.views import markup, parts
from dashboard.views.batching import batch

_ABOUT = Markup(
    '<div class="about">{}<p><b>Cells grow, and divide at a rate B</b> that depends on their size. '
    "Can one noisy snapshot of their sizes, N, give B back? Choose a B, and see how close each "
    "method comes.</p></div>"
)
_BEST = "tikhonov"


@dataclass(frozen=True)
class _Way:
    """What a button offers. Without an action it is disabled."""

    label: str
    action: Callable[[], object] | None
    is_primary: bool = False


class Guide(pn.viewable.Viewer):
    """Both uses share its parts: adding one would have Bokeh lay out the whole page again."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._fits = session, session.simulation.fits
        self._text = parts.Text()
        self._buttons = [parts.button("", partial(self._take, i)) for i in range(3)]
        self._row = parts.row("inline", *self._buttons, sizing_mode=None)
        self._card = parts.column("card guide", self._text, self._row)
        self._ways: list[_Way] = []
        self._update()
        session.param.watch(self._update, ["page", "lesson", "projector", "equations"])
        self._fits.param.watch(self._update, "methods")

    def __panel__(self) -> pn.Column:
        return self._card

    @batch()
    def _update(self, *_: object) -> None:
        session = self._session
        if session.page == "lessons":
            self._show_lesson(session.lesson)
        else:
            self._show_welcome()
        # Large type and equations need the welcome's room, or the plots would leave the screen.
        is_crowded = session.projector or session.equations
        parts.reveal(self._card, session.page == "lessons" or not is_crowded)
        for i, button in enumerate(self._buttons):
            parts.reveal(button, i < len(self._ways))
        for button, way in zip(self._buttons, self._ways, strict=False):
            colour = "primary" if way.is_primary else "default"
            button.param.update(label=way.label, disabled=way.action is None, color=colour)

    def _show_welcome(self) -> None:
        self._text.write(_ABOUT.format(Markup(parts.asset("cell_cycle.svg"))))
        self._row.styles = {"position": "static"}
        go_to = self._session.param.update
        best = "Hide Tikhonov" if _BEST in self._fits.methods else "See Tikhonov on this noise"
        self._ways = [
            _Way("Take the lessons", partial(go_to, page="lessons")),
            _Way(best, self._toggle_best, is_primary=True),
            _Way("Use your own data", partial(go_to, page="data")),
        ]

    def _show_lesson(self, number: int) -> None:
        lesson = LESSONS[number - 1]
        self._text.write(
            Markup('<h2 class="lesson">{} of {}: {}</h2>').format(
                number, len(LESSONS), lesson.title
            )
            + markup.paragraph(lesson.look)
            + markup.details(lesson.question, lesson.answer)
        )
        self._row.styles = {"position": "absolute", "right": "10px", "top": "5px"}
        go_to = self._session.param.update
        back = partial(go_to, lesson=number - 1) if number > 1 else None
        on = partial(go_to, lesson=number + 1) if number < len(LESSONS) else None
        self._ways = [_Way("Back", back), _Way("Next", on, is_primary=True)]

    def _take(self, index: int) -> None:
        # A click may have been on its way while the buttons changed.
        if index < len(self._ways) and (action := self._ways[index].action):
            action()

    def _toggle_best(self) -> None:
        others = [method for method in self._fits.methods if method != _BEST]
        self._fits.methods = others if _BEST in self._fits.methods else [_BEST, *others]
