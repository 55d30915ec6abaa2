"""Several samples on common axes, in a table, and as ratios."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import panel as pn
from bokeh.models import Plot
from markupsafe import Markup

from dashboard import palette
from dashboard.analysis import words
from dashboard.analysis.result import Analysis
from dashboard.files.write import series, tables
from dashboard.state.measured.comparison import Comparison
from dashboard.state.session import Session
from dashboard.views import controls, markup, parts, sample_controls, setting_controls
from dashboard.views.downloads import Downloads, Writer
from dashboard.views.gallery import Gallery
from dashboard.views.questions import questions

_WELCOME = markup.empty_page(
    "Do two conditions differ?",
    "Give two or more samples: separate files, columns side by side, or one table with a column "
    "that names the condition. Or try the example.",
)
_LEADING_RATIOS = 3  # a whole plate's would push the table off the screen
_CAUTION = (
    "Intervals cover the sampling of cells, not the differences between repeats of a culture."
)


class ComparePage(pn.viewable.Viewer):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._data = session, session.data
        self._state = Comparison(self._data, session.schedule)
        self._lead, self._messages, self._table = parts.Text(), parts.Text(), parts.Text()
        self._ratios = parts.Text()
        self._gallery = Gallery(session, "plots single")
        writers: dict[str, tuple[str, Writer]] = {
            kind.upper(): (f".{kind}", partial(self._figure, kind)) for kind in ("svg", "png")
        }
        self._downloads = Downloads(
            self._data.samples,
            self._state.exported,
            {"Table": ("-summary.csv", tables.summary_csv), **writers},
        )
        self._downloads.rename("comparison")
        self._state.param.watch(self._update, ["results", "scaled"])
        for owner, name in (
            (self._data.files, "problems"),
            (self._data, "problem"),
            (self._state, "refusals"),
        ):
            owner.param.watch(self._complain, name)
        self._data.samples.param.watch(self._refresh, "all")
        session.param.watch(self._refresh, "page")
        self._update()
        self._refresh()

    def __panel__(self) -> pn.Row:
        busy = parts.busy_sign(
            (self._data.files.worker, "Reading…"),
            (self._state.worker, "Fitting…"),
            (self._gallery.worker, "Drawing…"),
        )
        question = questions(self._data)
        main = [
            question,
            self._messages,
            self._lead,
            self._table,
            self._gallery,
            self._downloads,
            self._ratios,
            busy,
        ]
        return parts.page(self._controls(), main)

    def _controls(self) -> list[Any]:
        data, state = self._data, self._state
        example = partial(data.add_example, "Two media")
        return [
            sample_controls.drop_zone(data),
            parts.button(
                "Simulated example: two media",
                example,
                margin=(5, 0, 0, 0),
                sizing_mode="stretch_width",
            ),
            *controls.controls(state, "scaled"),
            *setting_controls.organism_controls(data),
            sample_controls.sample_chooser("Settings of", data.samples),
            parts.help_line("Each sample has its own doubling time and gate."),
            *setting_controls.own_settings(data),
        ]

    def _refresh(self, *_: object) -> None:
        if self._session.page == "compare":
            self._state.refresh()

    def _complain(self, *_: object) -> None:
        errors = [*self._data.files.problems, self._data.problem, *self._state.refusals]
        self._messages.write(markup.messages(errors))

    def _update(self, *_: object) -> None:
        analyses = list(self._state.results.values())
        for part in (self._downloads, self._gallery):
            parts.reveal(part, bool(analyses))
        ratios = [words.ratio(analysis, analyses[0]) for analysis in analyses[1:]]
        leading, further = ratios[:_LEADING_RATIOS], ratios[_LEADING_RATIOS:]
        self._ratios.write(Markup().join(map(markup.paragraph, further)))
        if not analyses:
            self._lead.write(_WELCOME)
            self._table.write("")
            return
        kind = "lead" if len(ratios) == 1 else ""
        assumed = words.all_assumptions(analyses)
        self._lead.write(
            Markup().join(
                markup.paragraph(text, kind) for text in leading or ["Add a second sample."]
            )
            + markup.paragraph(" ".join([*assumed, _CAUTION]), "help")
        )
        rows = (
            [markup.key(analysis.name, palette.stroke(i)), *words.summary_row(analysis)[1:]]
            for i, analysis in enumerate(analyses)
        )
        self._table.write(markup.table(words.SUMMARY_HEADER, rows, "ruled"))
        self._gallery.draw(partial(_plots, analyses, self._state.scaled, self._session.touch))

    def _figure(self, kind: str, analyses: Sequence[Analysis]) -> bytes:
        from dashboard.files.write.figures import comparison_figure  # Matplotlib is slow to import

        return comparison_figure(analyses, kind, self._state.scaled)


def _plots(analyses: Sequence[Analysis], scaled: bool, touch: bool) -> list[Plot]:
    from dashboard.views import overlays

    shown = series.Comparison.of(analyses, scaled)
    plots = []
    for name, curves, title, label, top in (
        ("compare B", shown.rates, "Division rate", shown.rate_label, series.rate_top(shown.rates)),
        (
            "compare sizes",
            shown.divisions,
            "Size at division",
            "Density",
            series.density_top(shown.divisions),
        ),
    ):
        layers = [
            layer for i, c in enumerate(curves) for layer in overlays.banded(c, palette.stroke(i))
        ]
        labels = f"{title}, with 95% bands", shown.x_label, label
        plots.append(
            overlays.render(
                layers, name, labels, touch, xlim=(0, shown.largest_size), ylim=(0, top)
            )
        )
    return plots
