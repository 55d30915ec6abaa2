"""What `divrate.analyse` returns."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, overload

from dashboard.analysis import conditions
from dashboard.analysis.conditions import Comparison
from dashboard.analysis.result import Result
from dashboard.analysis.wording import whole_run
from dashboard.analysis.wording.blocks import Blocks, Sentences
from dashboard.files.read.options import listed
from dashboard.files.write import figures, tables
from dashboard.files.write.everything import write_all

if TYPE_CHECKING:  # both are slow to import, so they are loaded when first used
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Results(Sequence[Result]):
    """One `Result` a sample, by position or by name. It shows itself as a table.

    Attributes:
        reference: The condition that the others are compared with; empty for the first.
        notes: How each input was read.
    """

    def __init__(
        self,
        results: Sequence[Result],
        reference: str = "",
        notes: Sequence[str] = (),
        inputs: Sequence[Path] = (),
    ) -> None:
        self._results = tuple(results)
        self.reference = reference
        self.notes = tuple(notes)
        self._inputs = [path.absolute() for path in inputs]

    def __len__(self) -> int:
        return len(self._results)

    @overload
    def __getitem__(self, key: int | str) -> Result: ...

    @overload
    def __getitem__(self, key: slice) -> "Results": ...

    def __getitem__(self, key: int | str | slice) -> "Result | Results":
        if isinstance(key, str):
            return self._named(key)
        if not isinstance(key, slice):
            return self._results[key]
        some = self._results[key]
        has_reference = self.reference in conditions.names([result.sample for result in some])
        return Results(some, self.reference if has_reference else "", self.notes, self._inputs)

    def to_frame(self) -> "DataFrame":
        """One row a sample, as in summary.csv."""
        from pandas import DataFrame

        return DataFrame(tables.summary_rows(self._results))

    def conditions(self) -> "DataFrame":
        """One row a condition, with its ratio to the reference, as in conditions.csv."""
        from pandas import DataFrame

        return DataFrame(self._comparison().rows())

    def plot(self) -> "Figure":
        """One sample's fit and rate, or the comparison of several."""
        return figures.plot(self._comparison())

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write what `--out` writes. No input file is ever replaced."""
        write_all(self._comparison(), Path(folder).expanduser(), self._inputs)

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def _comparison(self) -> Comparison:
        return conditions.compare(self._results, self.reference)

    def _summary(self) -> Blocks:
        if not self._results:
            return Blocks([Sentences(["No results."])])
        return whole_run.summary(self._comparison(), self.notes)

    def _named(self, name: str) -> Result:
        found = [result for result in self._results if result.name == name]
        if len(found) > 1:
            raise KeyError(f"{len(found)} samples are called {name!r}. Take one by its position.")
        if not found:
            names = listed([result.name for result in self._results])
            raise KeyError(f"No sample is called {name!r}. There are {names}.")
        return found[0]
