"""Every sample's result, for the comparison page."""

from contextlib import suppress

import param

from dashboard.analysis.result import Result
from dashboard.analysis.sample import Sample
from dashboard.state.background import Schedule, Worker
from dashboard.state.measured.user_data import UserData


class Comparison(param.Parameterized):
    scaled = param.Boolean(
        False, label="Scale by mean size", doc="Compares shapes, whatever the cells' size."
    )
    results = param.Dict({}, doc="The analysis of each sample that has one.")
    refusals = param.List([], item_type=str)

    def __init__(self, data: UserData, schedule: Schedule | None = None) -> None:
        super().__init__()
        self.worker = Worker(schedule)
        self._samples = data.samples

    def exported(self) -> list[Result]:
        """The results of the current settings, even if the page is still fitting them."""
        found = []
        for sample in self._answered():
            with suppress(ValueError):  # the page says why
                found.append(self._samples.result(sample))
        return found

    def refresh(self) -> None:
        """Fit one sample a job, so that other visitors' fits get their turn between them."""
        self._continue(self._answered(), {}, {})

    def _answered(self) -> list[Sample]:
        return [sample for sample in self._samples.all if sample.settings.answered]

    def _continue(
        self, left: list[Sample], results: dict[Sample, Result], refused: dict[str, list[str]]
    ) -> None:
        """`refused` holds names by reason, as one bad setting may refuse a whole plate."""
        if not left:
            refusals = [f"{', '.join(names)}: {reason}" for reason, names in refused.items()]
            self.worker.cancel()
            self.param.update(results=results, refusals=refusals)
            return

        def done(result: Result | ValueError) -> None:
            if isinstance(result, ValueError):
                refused.setdefault(str(result), []).append(left[0].name)
            else:
                results[left[0]] = result
            self._continue(left[1:], results, refused)

        self.worker.submit(lambda: self._samples.result(left[0]), done)
