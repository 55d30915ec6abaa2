"""Every sample's result, for the comparison page."""

from contextlib import suppress

import param

from dashboard.analysis.result import Analysis
from dashboard.state.background import Schedule, Worker
from dashboard.state.measured.shelf import Entry
from dashboard.state.measured.workspace import Workspace


class Comparison(param.Parameterized):
    scaled = param.Boolean(
        False, label="Scale by mean size", doc="Compares shapes, whatever the cells' size."
    )
    reference = param.ClassSelector(
        class_=Entry, label="Compare with", doc="The others' median is divided by this one's."
    )
    results = param.Dict({}, doc="The analysis of each entry that has one.")
    refusals = param.List([], item_type=str)

    def __init__(self, workspace: Workspace, schedule: Schedule | None = None) -> None:
        super().__init__()
        self.worker = Worker(schedule)
        self._shelf = workspace.shelf

    def entries(self) -> list[Entry]:
        """Those that have a result, the reference first."""
        return sorted(self.results, key=lambda entry: entry is not self.reference)

    def exported(self) -> list[Analysis]:
        """The results of the current settings, even if the page is still fitting them."""
        found = []
        for entry in sorted(self._shelf.entries, key=lambda entry: entry is not self.reference):
            with suppress(ValueError):  # the page says why
                found.append(entry.analysis())
        return found

    def refresh(self) -> None:
        """Fit one sample a job, so that other visitors' fits get their turn between them."""
        self._continue(list(self._shelf.entries), {}, {})

    def _continue(
        self, left: list[Entry], results: dict[Entry, Analysis], refused: dict[str, list[str]]
    ) -> None:
        """`refused` holds names by reason, as one bad setting may refuse a whole plate."""
        if not left:
            refusals = [f"{', '.join(names)}: {reason}" for reason, names in refused.items()]
            self.worker.cancel()
            reference = self.reference if self.reference in results else next(iter(results), None)
            self.param.update(results=results, refusals=refusals, reference=reference)
            return

        def done(result: Analysis | ValueError) -> None:
            if isinstance(result, ValueError):
                refused.setdefault(str(result), []).append(left[0].job.sample.name)
            else:
                results[left[0]] = result
            self._continue(left[1:], results, refused)

        self.worker.submit(left[0].analysis, done)
