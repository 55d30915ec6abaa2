"""Which trace comes from which. A link is a pair of rows: a mother's last, a daughter's first."""

import math

import numpy as np
import scipy

from solvers.tracked.cycles import Codes, Flags
from solvers.tracked.traces import SMALL_FALL, Traces

Links = tuple[Codes, Codes]
NO_LINKS: Links = (np.zeros(0, int), np.zeros(0, int))

_LIKELY_SHARES = (0.3, 0.75)  # narrower than for a named daughter, since chance must not match
_NUMBERED_IN_LINE = 0.3  # of the ends; chance gives the next id a few in a hundred
_ACCOUNTED_FOR = 0.9  # of the ends; if more cells are lost, some would pass for mothers
_WITH_A_MOTHER = 0.75  # of the cells that arrive; with fewer, divisions are being missed
_DOUBLING = (1.6, 2.6)  # the median gain over a whole cycle, for shares of 0.4 to 0.6
_LEAST_GAIN = 1.3  # nine in ten whole cycles gain more; cells met at any age do not


def by_parents(traces: Traces, parent: Codes) -> Links:
    """`parent` has one entry a row of the input, in the codes of the traces."""
    named = np.maximum.reduceat(parent[traces.row], traces.first)
    has_one = (named >= 0) & (named != traces.trace[traces.first])
    named, daughter = named[has_one], traces.first[has_one]
    keys = traces.key(traces.trace, traces.time)
    mother = np.searchsorted(keys, traces.key(named, traces.time[daughter]), side="right") - 1
    # A mother that keeps her id is in the daughter's first frame too, and has divided by then.
    goes_on = np.r_[traces.within, False][mother] | np.r_[False, _drops(traces)][mother]
    mother -= goes_on & (traces.time[mother] == traces.time[daughter])
    found = (mother >= 0) & (traces.trace[mother] == named)
    return mother[found], daughter[found]


def _drops(traces: Traces) -> Flags:
    return traces.within & (np.diff(traces.y) < -SMALL_FALL)


def joined(traces: Traces, links: Links) -> Traces:
    """An only daughter of her mother's size is the same cell under a new id.

    Where each row has an id of its own, so is every only daughter: her falls are judged later.
    """
    mother, daughter = links
    is_same = np.bincount(mother, minlength=traces.y.size)[mother] == 1
    is_same &= ~np.r_[traces.within, False][mother]
    if traces.first.size < traces.y.size:
        is_same &= traces.y[daughter] - traces.y[mother] > -SMALL_FALL
    if not is_same.any():
        return traces
    count = int(traces.trace[-1]) + 1
    cell = relatives(count, traces.trace[mother[is_same]], traces.trace[daughter[is_same]])
    return Traces.in_order(traces.row, cell[traces.trace], traces.time, traces.y)


def by_succession(traces: Traces, lineage: Codes) -> Links:
    """Links to cells that start in the next frame at a likely share, if chance cannot explain them.

    Many trackers give a daughter the next id. Otherwise the cells that end in a frame are paired
    by rank in size with those that start in the next, provided that nearly all are accounted for.
    """
    first, last = traces.first, traces.last
    family = np.unique(lineage[traces.row[first]], return_inverse=True)[1]
    begins, ends = (
        np.rint((traces.time[rows] - traces.time.min()) / traces.interval).astype(int)
        for rows in (first, last)
    )
    opening, final = np.full(family.max() + 1, ends.max()), np.zeros(family.max() + 1, int)
    np.minimum.at(opening, family, begins)
    np.maximum.at(final, family, ends)
    frames = int(ends.max()) + 2
    arrives, leaves = family * frames + begins, family * frames + ends + 1
    mothers = np.flatnonzero(ends < final[family])

    in_line = (arrives[1:] == leaves[:-1]) & _is_likely(traces, last[:-1], first[1:])
    is_numbered = in_line.sum() > _NUMBERED_IN_LINE * mothers.size
    if is_numbered:
        mothers = np.flatnonzero(in_line)
    daughters = np.flatnonzero(np.isin(arrives, leaves[mothers]))
    if not daughters.size:
        return NO_LINKS
    mothers = mothers[np.lexsort((-traces.y[last[mothers]], leaves[mothers]))]
    daughters = daughters[np.lexsort((-traces.y[first[daughters]], arrives[daughters]))]
    slots, wanted = leaves[mothers], arrives[daughters]
    rank = np.arange(daughters.size) - np.searchsorted(wanted, wanted)
    each = 2 if daughters.size > 1.5 * mothers.size else 1
    place = np.searchsorted(slots, wanted) + rank // each
    mother = mothers[np.minimum(place, np.searchsorted(slots, wanted, side="right") - 1)]
    if is_numbered:
        mother = np.where(in_line[daughters - 1] & (daughters > 0), daughters - 1, mother)
    likely = _is_likely(traces, last[mother], first[daughters])
    if distinct(mother[likely]) < _ACCOUNTED_FOR * mothers.size:
        return NO_LINKS
    if likely.sum() < _WITH_A_MOTHER * np.count_nonzero(begins > opening[family]):
        return NO_LINKS
    return last[mother[likely]], first[daughters[likely]]


def _is_likely(traces: Traces, mother: Codes, daughter: Codes) -> Flags:
    share = np.exp(traces.y[daughter] - traces.y[mother] - traces.rate * traces.interval)
    return (share > _LIKELY_SHARES[0]) & (share < _LIKELY_SHARES[1])


def are_whole_cycles(traces: Traces) -> bool:
    """Whether each trace has a clock of its own, and doubles its size before it ends."""
    begins, ends = traces.time[traces.first], traces.time[traces.last]
    if np.mean(begins == begins.min()) < 0.9 or np.mean(ends == ends.max()) > 0.1:
        return False
    gain = traces.y[traces.last] - traces.y[traces.first] + traces.rate * traces.interval
    low, middle = np.quantile(gain, [0.1, 0.5])
    return bool(low > math.log(_LEAST_GAIN) and _DOUBLING[0] < math.exp(middle) < _DOUBLING[1])


def distinct(values: Codes) -> int:
    return int(np.count_nonzero(np.bincount(values)))


def relatives(count: int, mother: Codes, daughter: Codes) -> Codes:
    """One code for all that are linked."""
    return scipy.sparse.csgraph.connected_components(
        _graph(count, mother, daughter), directed=False
    )[1].astype(int)


def family_order(count: int, mother: Codes, daughter: Codes) -> Codes:
    """An order in which each cell is followed by all her descendants."""
    founders = np.flatnonzero(np.bincount(daughter, minlength=count) == 0)
    chain = _graph(count, np.r_[mother, founders[:-1]], np.r_[daughter, founders[1:]])
    return scipy.sparse.csgraph.depth_first_order(chain, founders[0], return_predecessors=False)


def _graph(count: int, mother: Codes, daughter: Codes) -> "scipy.sparse.csr_array":
    return scipy.sparse.csr_array((np.ones(mother.size), (mother, daughter)), shape=(count, count))
