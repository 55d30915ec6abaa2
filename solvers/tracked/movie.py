"""From the rows of a movie to its cycles.

Traces are cut into runs at falls, jumps and long gaps. A run ends in a division if a daughter
follows it. Any other run is cut short, and still adds time at risk. A tracking error cuts a run
short too, and what follows is left out up to the next division: to drop the whole cycle would
favour short ones, which have fewer frames to go wrong in.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from solvers.checks import Array
from solvers.tracked import family
from solvers.tracked.cycles import (
    MIN_DIVISIONS,
    Codes,
    Cycles,
    Flags,
    check_divisions,
    codes,
    column,
    sift,
)
from solvers.tracked.ends import Lines
from solvers.tracked.family import Links
from solvers.tracked.traces import JUMP, Traces

_SHARES = (0.15, 0.85)  # of her mother's size; any other daughter is a tracking error
_LEAST_GAIN = math.log(1.1)  # over a whole cycle
_LONGEST_DIP = 3  # frames for which an outline may be split in two by mistake
_STALLED = 0.2  # of the usual growth rate, over more than a doubling time
_MOST_NOISE = 1.0  # an error of 18%, at which named daughters begin to look unlikely
_CLEARANCE = 2.0  # standard deviations between the usual fall and the least that is noticed
_STRAY_FALLS = 0.25  # for each division that the ids tell; with more, ids outlive divisions
_MOST_JUMPS = 0.5  # for each fall; with more, sizes go up and down at random


def find_cycles(
    size: ArrayLike,
    frame: ArrayLike,
    *,
    cell: ArrayLike | None = None,
    parent: ArrayLike | None = None,
    lineage: ArrayLike | None = None,
) -> Cycles:
    """The cycles of a movie, from one entry a row in any order.

    Args:
        frame: A frame number or a time.
        cell: Follows one cycle, or a trace through its divisions. Ids are integers, −1 for none,
            and may start again in each lineage.
        parent: The `cell` of the mother, or of the same cell in the frame before.
        lineage: A channel or a colony. Without `cell`, it is one trace.

    Raises:
        ValueError: If divisions cannot be told, or are too few.
    """
    sizes = column("size", size)
    count = sizes.size
    groups = np.full(count, -1) if lineage is None else codes("lineage", lineage, count)
    if cell is None and (lineage is None or parent is not None):
        raise ValueError("No id follows a cell from frame to frame, so no division can be told.")
    ids = groups if cell is None else codes("cell", cell, count)
    parents = None if parent is None else codes("parent", parent, count)
    ids, parents = _compact(ids, parents)
    if cell is not None and lineage is not None:
        ids, parents = _within_lineages(groups, ids, parents)

    traces, left_out = _read(sizes, column("frame", frame, count), ids)
    if traces.has_shared_ids:
        raise ValueError(
            "Several cells share one id in a frame, so mothers and daughters cannot be told apart."
        )
    traces, left_out["rows that repeat a frame"] = _fewer(traces, traces.without_repeats())
    if parents is not None:
        traces, parents = _followed(traces, parents)
    traces, left_out["frames with a stray size"] = _fewer(traces, traces.without_spikes())
    if traces.noise > _MOST_NOISE:
        raise ValueError("Sizes change too much from frame to frame for divisions to be told.")
    if traces.rate <= 0:
        raise ValueError("The cells do not grow from frame to frame, so no cycle can be told.")

    links = family.NO_LINKS if parents is None else family.by_parents(traces, parents)
    only_whole = False
    if cell is not None and not links[0].size and _has_few_falls(traces, traces.first.size):
        only_whole = family.are_whole_cycles(traces)
        if not only_whole:
            links = family.by_succession(traces, groups)
        if not (only_whole or links[0].size):
            raise ValueError(
                "No parent is named and sizes seldom fall along a trace, so a cell that divides "
                "cannot be told from one that is lost."
            )
    return _cycles(traces, links, groups, only_whole, left_out)


def count_cells(size: ArrayLike, frame: ArrayLike, trace: ArrayLike) -> int:
    """How many cell cycles, whole or cut short, the traces show: one each, and one a fall.

    Where cells share an id, a trace counts for the most that it has in one frame.
    """
    sizes = column("size", size)
    frames, ids = column("frame", frame, sizes.size), codes("trace", trace, sizes.size)
    if not _faultless(sizes, frames, ids)[0].any():
        return 0
    traces, _ = _read(sizes, frames, _compact(ids, None)[0])
    if traces.has_shared_ids:
        firsts = np.flatnonzero(np.r_[True, ~traces.within | (traces.gap > 0)])
        crowds = np.diff(firsts, append=traces.y.size)
        return int(np.maximum.reduceat(crowds, np.searchsorted(firsts, traces.first)).sum())
    count = traces.first.size
    traces = traces.without_repeats()
    if traces.within.any():
        count += int(traces.without_spikes().falls.sum())
    return count


def _within_lineages(
    lineage: Codes, cell: Codes, parent: Codes | None
) -> tuple[Codes, Codes | None]:
    """New ids, if the same ones are used in several lineages."""
    owner = np.empty(cell.max(initial=0) + 2, int)
    owner[cell] = lineage
    if ((owner[cell] == lineage) | (cell < 0)).all():
        return cell, parent
    base = (_compact(lineage, None)[0] + 1) * owner.size
    if parent is not None:
        parent = np.where(parent < 0, -1, base + parent)
    return _compact(np.where(cell < 0, -1, base + cell), parent)


def _compact(ids: Codes, parent: Codes | None) -> tuple[Codes, Codes | None]:
    """Codes in the same order, small enough to index a table. An unknown parent is none."""
    top = int(ids.max(initial=0))
    if top <= 8 * ids.size:
        return ids, None if parent is None else np.where(parent > top, -1, parent)
    # Rows come in runs of one id, so most need not be sorted.
    known = np.unique(np.r_[-1, ids[np.r_[True, ids[1:] != ids[:-1]]]])
    if parent is not None:
        place = np.minimum(np.searchsorted(known, parent), known.size - 1)
        parent = np.where(known[place] == parent, place - 1, -1)
    return np.searchsorted(known, ids) - 1, parent


def _faultless(size: Array, frame: Array, ids: Codes) -> tuple[Flags, dict[str, int]]:
    return sift(
        {
            "rows with no size above 0": ~(np.isfinite(size) & (size > 0)),
            "rows with no frame or no id": ~np.isfinite(frame) | (ids < 0),
        }
    )


def _read(size: Array, frame: Array, ids: Codes) -> tuple[Traces, dict[str, int]]:
    good, left_out = _faultless(size, frame, ids)
    if not good.any():
        raise ValueError("No row has a size, a frame and an id, so no division can be told.")
    row = np.flatnonzero(good)
    return Traces.in_order(row, ids[row], frame[row], np.log(size[row])), left_out


def _fewer(before: Traces, after: Traces) -> tuple[Traces, int]:
    return after, before.y.size - after.y.size


def _followed(traces: Traces, parent: Codes) -> tuple[Traces, Codes]:
    """One trace for each cell, however many ids she has, with the parents in the new codes."""
    joined = family.joined(traces, family.by_parents(traces, parent))
    if joined is traces:
        return traces, parent
    old = np.empty_like(parent)
    old[traces.row] = traces.trace
    new = np.full(max(int(traces.trace[-1]), int(parent.max())) + 2, -1)
    new[old[joined.row]] = joined.trace
    renamed = new[parent]
    renamed[joined.row[renamed[joined.row] == joined.trace]] = -1
    return joined.without_repeats(), renamed


def _has_few_falls(traces: Traces, divisions: int) -> bool:
    """Whether falls are so rare that ids must end at divisions, which makes falls errors."""
    return bool(traces.falls.sum() - traces.jumps.sum() < _STRAY_FALLS * divisions)


def _divisions_at_falls(traces: Traces) -> Codes:
    """The row before each fall, unless a jump soon undoes it."""
    falls, jumps = np.flatnonzero(traces.falls), np.flatnonzero(traces.jumps)
    if falls.size >= MIN_DIVISIONS:
        usual, one_deviation_up = np.quantile(-traces.excess[falls], [0.5, 0.84])
        if usual - _CLEARANCE * (one_deviation_up - usual) < traces.least_fall:
            raise ValueError(
                "The falls in size stand out too little from the other changes, so many divisions "
                "would be missed."
            )
    if not jumps.size:
        return falls
    if jumps.size > _MOST_JUMPS * falls.size:
        raise ValueError("Sizes jump up about as often as they fall, so divisions cannot be told.")
    jump = jumps[np.minimum(np.searchsorted(jumps, falls), jumps.size - 1)]
    is_soon = (jump > falls) & (jump <= falls + _LONGEST_DIP)
    is_undone = np.abs(traces.excess[falls] + traces.excess[jump]) < JUMP
    return falls[~(is_soon & is_undone & (traces.trace[jump] == traces.trace[falls]))]


def _cycles(
    traces: Traces, links: Links, lineage: Codes, only_whole: bool, left_out: dict[str, int]
) -> Cycles:
    is_gap = traces.within & (traces.gap > traces.reach)
    is_leap = (traces.falls | traces.jumps) & ~is_gap
    is_error = np.r_[False, is_leap]  # by the row that follows
    before, after = links
    if not (only_whole or _has_few_falls(traces, family.distinct(before))):
        falls = _divisions_at_falls(traces)
        before, after = np.r_[before, falls], np.r_[after, falls + 1]
        is_error[falls + 1] = False
    first = np.flatnonzero(np.r_[True, ~traces.within | is_gap | is_leap])
    last = np.r_[first[1:], traces.y.size] - 1
    count = first.size
    mother, daughter = np.searchsorted(last, before), np.searchsorted(first, after)
    lines = Lines.fit(traces, first, last)

    wait = traces.time[after] - traces.time[before]
    share = np.exp(traces.y[after] - traces.y[before] - traces.rate * wait)
    is_seen = (last[mother] == before) & (wait <= traces.reach) & ~is_error[first[mother]]
    is_sound = is_seen & (share > _SHARES[0]) & (share < _SHARES[1])
    # Half the wait lies before the division, and half after it. NaN marks a cut.
    beyond = np.full((2, count), np.nan)
    beyond[0, daughter[is_sound]] = beyond[1, mother[is_sound]] = wait[is_sound] / 2
    if only_whole:
        beyond[0, np.searchsorted(first, traces.first)] = traces.interval / 2
        beyond[1, np.searchsorted(last, traces.last)] = traces.interval / 2
    is_event = ~np.isnan(beyond)
    born, divided = is_event
    beyond = np.nan_to_num(beyond)
    left_out["long gaps in a trace"] = int(is_gap.sum())
    left_out["divisions with an unlikely share"] = family.distinct(
        mother[is_seen & ~divided[mother]]
    )
    check_divisions(int(divided.sum()), left_out)

    moves, variance, covariance = lines.errors(is_event)
    start, end = traces.y[[first, last]] - moves + [[-1], [1]] * beyond * lines.rate
    time = lines.span + beyond.sum(axis=0)
    whole = born & divided
    usual_gain = traces.rate * time
    is_brief = whole & (np.minimum(end - start, usual_gain) < _LEAST_GAIN)
    is_stalled = ~divided & (lines.rate < _STALLED * traces.rate) & (usual_gain > math.log(2))
    good, faults = sift(
        {
            "cycles with a leap in size": is_error[first],
            "cycles too short to be real": is_brief,
            "cells that stopped growing": is_stalled,
        }
    )
    # If only a few frames precede a leap, they may be the error themselves.
    good &= ~np.r_[is_error[first[1:]], False] | (lines.frames > _LONGEST_DIP)
    good &= whole if only_whole else time > 0
    kept = np.zeros(count)
    # From the frames themselves, whose error the bootstrap then sees; it lifts a ratio by exp(σ²).
    kept[daughter[is_sound]] = share[is_sound] * math.exp(-(lines.error**2))
    variance += (traces.rate * traces.interval) ** 2 / 12  # from when, between frames, it divided

    order, families = _families(traces, first, mother, daughter, lineage)
    order = order[good[order]]
    return Cycles(
        start=np.exp(start[order]),
        end=np.exp(end[order]),
        time=time[order],
        born=born[order],
        divided=divided[order],
        lineage=families[order],
        kept=kept[order],
        bend=(lines.curvature * time**2)[order],
        size_error=math.sqrt(variance),
        error_correlation=float(covariance / variance),
        only_whole=only_whole,
        left_out=left_out | faults,
    )


def _families(
    traces: Traces, first: Codes, mother: Codes, daughter: Codes, lineage: Codes
) -> tuple[Codes, Codes]:
    """The runs with relatives side by side, and the lineage of each, given or found."""
    count = first.size
    goes_on = np.flatnonzero(traces.trace[first[1:]] == traces.trace[first[:-1]])
    mother, daughter = np.r_[mother, goes_on], np.r_[daughter, goes_on + 1]
    is_later = traces.time[first[daughter]] > traces.time[first[mother]]  # so there is no loop
    mother, daughter = mother[is_later], daughter[is_later]
    order = family.family_order(count, mother, daughter)
    given = lineage[traces.row[first]]
    if (given >= 0).all():
        return order, np.unique(given, return_inverse=True)[1]
    if not mother.size:  # neighbouring ids may well be relatives
        return order, np.zeros(count, int)
    return order, family.relatives(count, mother, daughter)
