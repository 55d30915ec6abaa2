"""What was measured: a curve or a histogram. Sizes outside either are unobserved, not absent."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers import binning, checks
from solvers.checks import Array

MIN_POINTS = 5


@dataclass(frozen=True, eq=False, init=False)
class Density:
    """Values N of a size distribution, in any scale, on any increasing grid x.

    Noise may make some values negative.
    """

    x: Array
    N: Array

    def __init__(self, x: ArrayLike, N: ArrayLike) -> None:
        object.__setattr__(self, "x", checks.increasing("x", x, at_least=MIN_POINTS))
        object.__setattr__(self, "N", checks.vector("N", N, signed=True))
        if self.N.size != self.x.size:
            raise ValueError(f"x has {self.x.size} values and N has {self.N.size}; give one each.")
        if not (np.trapezoid(self.N, self.x) > 0 and self.mean_size > 0):
            raise ValueError("N has no positive area, so it holds no cells. Check the values.")

    @property
    def cells(self) -> None:
        """A curve does not tell how many cells were measured."""
        return None

    @property
    def density(self) -> Array:
        """N scaled to integrate to 1."""
        return self.N / np.trapezoid(self.N, self.x)

    @property
    def mean_size(self) -> float:
        return float(np.trapezoid(self.x * self.density, self.x))

    def gated(self, min_size: float | None = None, max_size: float | None = None) -> "Density":
        """Keep the points inside the gate."""
        inside = _inside(self.x, min_size, max_size)
        if inside.sum() < MIN_POINTS or not self.N[inside].sum() > 0:
            raise _empty_gate(self.x, self.N > 0)
        return Density(self.x[inside], self.N[inside])


@dataclass(frozen=True, eq=False, init=False)
class Histogram:
    """Counts, or fractions of an unknown number of cells, in bins of any widths.

    Attributes:
        edges: One more than there are bins.
        counts: The content of each bin, not divided by its width.
        counted: Whether `counts` are numbers of cells. By default, whether they are all whole.
        means: The mean size in each bin. By default its centre.
    """

    edges: Array
    counts: Array
    counted: bool
    means: Array

    def __init__(
        self,
        edges: ArrayLike,
        counts: ArrayLike,
        *,
        counted: bool | None = None,
        means: ArrayLike | None = None,
    ) -> None:
        object.__setattr__(self, "edges", checks.increasing("edges", edges, at_least=2))
        object.__setattr__(self, "counts", checks.vector("counts", counts))
        if self.edges.size != self.counts.size + 1:
            raise ValueError(
                f"There are {self.edges.size} edges for {self.counts.size} counts; "
                f"there must be {self.counts.size + 1}."
            )
        if not self.counts.any():
            raise ValueError("All counts are zero, so there are no cells. Is this a blank run?")
        if counted is None:
            counted = bool(np.allclose(self.counts, self.counts.round(), rtol=1e-12, atol=0))
        object.__setattr__(self, "counted", counted)
        object.__setattr__(
            self, "means", checks.vector("means", self.x if means is None else means)
        )
        if self.means.size != self.counts.size:
            raise ValueError(f"means has {self.means.size} values; give one for each bin.")

    @classmethod
    def from_cells(cls, sizes: ArrayLike, *, breaks: Iterable[float | None] = ()) -> "Histogram":
        """Bin one size a cell. Each of `breaks` becomes an edge, so that a gate there is exact."""
        sizes = checks.vector("sizes", sizes)
        if not sizes.all():
            raise ValueError(f"sizes[{sizes.argmin()}] is 0; every size must be above 0.")
        cuts = [checks.number("A gate limit", cut) for cut in breaks if cut is not None]
        edges, counts, means = binning.bin_cells(sizes, cuts)
        return cls(edges, counts, counted=True, means=means)

    @property
    def x(self) -> Array:
        """The centre of each bin."""
        return self.edges[:-1] / 2 + self.edges[1:] / 2

    @property
    def cells(self) -> int | None:
        return round(self.counts.sum()) if self.counted else None

    @property
    def density(self) -> Array:
        """The height of each bin, scaled to integrate to 1."""
        return self.counts / self.counts.sum() / np.diff(self.edges)

    @property
    def mean_size(self) -> float:
        return float(self.means @ (self.counts / self.counts.sum()))

    def cumulative(self, x: ArrayLike) -> Array:
        """The fraction of cells below each size."""
        below = np.r_[0, self.counts.cumsum()]
        return np.interp(np.asarray(x, dtype=float), self.edges, below / below[-1])

    def gated(self, min_size: float | None = None, max_size: float | None = None) -> "Histogram":
        """Keep the bins that lie wholly inside the gate."""
        inside = _inside(self.edges, min_size, max_size)
        bins = inside[:-1] & inside[1:]
        if not self.counts[bins].any():
            raise _empty_gate(self.means, self.counts > 0)
        return Histogram(
            self.edges[inside], self.counts[bins], counted=self.counted, means=self.means[bins]
        )


Data = Density | Histogram


def _inside(x: Array, min_size: float | None, max_size: float | None) -> np.ndarray:
    low = 0.0 if min_size is None else checks.number("min_size", min_size)
    high = math.inf if max_size is None else checks.positive("max_size", max_size)
    if low >= high:
        raise ValueError(f"min_size is {low:g}; it must be below max_size, which is {high:g}.")
    return (x >= low * (1 - 1e-12)) & (x <= high * (1 + 1e-12))


def _empty_gate(x: Array, occupied: np.ndarray) -> ValueError:
    low, high = x[occupied][[0, -1]]
    return ValueError(
        f"The size gate leaves too little data: the sizes run from {low:.3g} to {high:.3g}. "
        "Widen the gate."
    )
