"""The bootstrap over lineages. Every statistic is made from sums, so only the sums are redrawn."""

import math

import numpy as np
from scipy.special import stdtrit

from solvers.checks import Array
from solvers.replicates import Interval
from solvers.tracked.cycles import Codes, Cycles

_DRAWS = 300
_LARGEST = 1 / 6  # of the cycles; a lineage with more is cut into blocks
_BLOCKS = 20  # that one lone lineage gives: long enough to hold its memory, and enough to compare
_MOST_GROUPS = 100  # more would not make the intervals noticeably surer


class Resampling:
    """Groups of cycles that are taken to be independent, and seeded draws of them.

    Attributes:
        group: That of each cycle.
        weights: How often each group is drawn, one row a draw. Row 0 is the data themselves.
        reach: Student's factor from a standard error to the half-width of a 95% interval.
    """

    def __init__(self, cycles: Cycles) -> None:
        self.group = _groups(cycles)
        self.count = int(self.group.max()) + 1
        even = np.full(self.count, 1 / self.count)
        draws = np.random.default_rng(0).multinomial(self.count, even, _DRAWS)
        self.weights = np.vstack([np.ones(self.count), draws])
        divisions = np.bincount(self.group, cycles.divided)
        effective = max(divisions.sum() ** 2 / (divisions @ divisions), 2.0)
        self._inflation = effective / (effective - 1)
        self.reach = float(stdtrit(effective - 1, 0.975))

    def sums(self, values: Array) -> Array:
        """The sum over the cycles in each draw."""
        return self.weights @ np.bincount(self.group, values, self.count)

    def binned(self, bins: Codes, values: Array, count: int) -> Array:
        """Sums by group and bin. The last axis of the arguments runs over the cycles."""
        place = (self.group * count + bins).ravel()
        sums = np.bincount(place, values.ravel(), self.count * count)
        return np.asarray(sums, float).reshape(self.count, count)

    def error(self, draws: Array) -> Array:
        """The standard error of what was computed from each row of `weights`."""
        return np.nanstd(draws[1:], axis=0) * math.sqrt(self._inflation)

    def reach_for(self, terms: Array) -> float:
        """`reach` for a sum that a few groups may dominate, by Satterthwaite's rule."""
        squares = np.bincount(self.group, terms) ** 2
        if not squares.var() > 0:
            return self.reach
        freedom = 2 * self.count * squares.mean() ** 2 / squares.var()
        return max(self.reach, float(stdtrit(freedom, 0.975)))

    def interval(self, draws: Array, systematic: float = 0.0) -> Interval:
        value, reach = float(draws[0]), self.reach * math.hypot(self.error(draws), systematic)
        return Interval(value, value - reach, value + reach)


def _groups(cycles: Cycles) -> Codes:
    count = cycles.start.size
    order = np.argsort(cycles.lineage, kind="stable")
    if _is_sorted(cycles):  # then neighbours are alike without being relatives
        order = np.lexsort((np.random.default_rng(0).random(count), cycles.lineage))
    _, firsts, sizes = np.unique(cycles.lineage[order], return_index=True, return_counts=True)
    blocks = np.where(sizes > _LARGEST * count, np.ceil(_BLOCKS * sizes / count), 1).astype(int)
    own = np.repeat(np.arange(sizes.size), sizes)
    block = (np.arange(count) - firsts[own]) * blocks[own] // sizes[own]
    group = np.empty(count, int)
    group[order] = ((blocks.cumsum() - blocks)[own] + block) % _MOST_GROUPS
    return group


def _is_sorted(cycles: Cycles) -> bool:
    steps = np.diff([cycles.start, cycles.end, cycles.time])
    return bool(((steps > 0).any(axis=1) != (steps < 0).any(axis=1)).any())
