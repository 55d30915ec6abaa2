"""One sample of sizes, as read from a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from dashboard.files.read.options import ReadOptions
from solvers import Density, Histogram, Notice
from solvers.checks import Array


@dataclass(frozen=True)
class Source:
    """Where a sample came from, and how it was read.

    Attributes:
        left_out: How many rows were not used, by reason.
        samples: How many the file held.
    """

    filename: str = ""
    sha256: str = ""
    options: ReadOptions = field(default_factory=ReadOptions)
    description: str = ""
    left_out: Mapping[str, int] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()
    samples: int = 1

    def summary(self) -> str:
        lost = "; ".join(f"{count:,} {reason}" for reason, count in self.left_out.items())
        return f"Read as {self.description}. " + (
            f"Rows left out: {lost}." if lost else "No row was left out."
        )


@dataclass(frozen=True, eq=False)
class Sample:
    """Sizes after any conversion, and before any gate.

    Attributes:
        name: The user's text: never markup, a path or a formula.
        data: One size a cell, a histogram or a curve.
        quantity: "volume", "area", "length", or "size" when the file does not say.
        unit: As it is shown, such as "µm³"; empty when the file does not say.
        true_rate: x and B, when a curve file has a B column.
        condition, replicate: The user's labels; empty when none was given.
        distinct_cells: How many cells the rows show, when a column follows cells across frames.
        observed: The sizes between which the instrument can count; None for no known limit.
    """

    name: str
    data: Array | Histogram | Density
    quantity: str = "size"
    unit: str = ""
    true_rate: tuple[Array, Array] | None = None
    source: Source = field(default_factory=Source)
    condition: str = ""
    replicate: str = ""
    distinct_cells: int | None = None
    observed: tuple[float | None, float | None] = (None, None)

    def binned(
        self, min_size: float | None = None, max_size: float | None = None
    ) -> Histogram | Density:
        """All of the data, with single cells binned so that the given gate falls on edges."""
        if isinstance(self.data, Histogram | Density):
            return self.data
        low = 0.0 if min_size is None and max_size is not None else min_size
        return Histogram.from_cells(self.data, breaks=(low, max_size))
