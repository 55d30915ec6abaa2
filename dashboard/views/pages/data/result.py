"""All that follows a result's first sentences: what to do next, plots, downloads and notes."""

from collections.abc import Sequence
from functools import partial

from markupsafe import Markup

from dashboard.analysis.result import Result
from dashboard.analysis.wording import one_sample
from dashboard.state.session import Session
from dashboard.views import boxes, markup
from dashboard.views.controls.downloads import Downloads
from dashboard.views.pages.data.plots import SampleCharts
from solvers import ORGANISMS


class SampleReport:
    """The parts in `first` fill the first screen, and those in `second` lie below it."""

    def __init__(self, session: Session) -> None:
        data = self._data = session.data
        charts = self._charts = SampleCharts(session, data.fits)
        self._gate = boxes.button("", self._apply_gate, color="primary")
        self._calibrate = boxes.button(
            "Calibrate all samples on these divisions",
            partial(data.change, calibrate=True),
            color="primary",
        )
        self._untrack = boxes.button("Remove the tracked divisions", data.remove_tracked)
        figures = {kind.upper(): (f".{kind}", partial(_figure, kind)) for kind in ("svg", "png")}
        self._downloads = Downloads(data.samples, data.exported, figures)
        self._notes = boxes.Text()
        offers = boxes.row("inline", self._gate, self._calibrate, self._untrack)
        self.first = [offers, charts.key, charts.grid, charts.lower_key, self._downloads]
        self.second = [charts.unfold, self._notes]

    def show(self, result: Result) -> None:
        gate = self._data.suggested_gate()
        boxes.reveal(self._gate, gate is not None)
        if gate is not None:
            self._gate.label = f"Leave out sizes below {gate:g}"
        is_tracked, settings = result.sample.tracked is not None, result.settings
        boxes.reveal(self._untrack, is_tracked)
        could_learn = is_tracked and settings.growth is None
        boxes.reveal(self._calibrate, could_learn and not settings.calibrate)
        self._notes.write(_notes(result))
        self._downloads.rename(f"{result.name}-rate")
        self._charts.show(result)

    def _apply_gate(self) -> None:
        self._data.change(min_size=self._data.suggested_gate())


def _notes(result: Result) -> Markup:
    notes = markup.paragraph(one_sample.learned(result))
    if result.estimate.organism is not None:
        organism = ORGANISMS[result.estimate.organism]
        checked = f"Behind “{organism.label}”: {organism.source} Checked: {organism.checked}"
        notes += markup.paragraph(checked, "help")
    return notes + markup.paragraph(one_sample.CAVEAT)


def _figure(kind: str, results: Sequence[Result]) -> bytes:
    from dashboard.files.write.figures import sample_figure  # Matplotlib is slow to import

    return sample_figure(results[0], kind)
