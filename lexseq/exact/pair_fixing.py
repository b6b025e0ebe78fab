"""Pair fixing, for a weighted sum of completion times as the first criterion."""

from typing import NamedTuple

import numpy as np

from lexseq import budget
from lexseq.criteria.completion import WeightedCompletion
from lexseq.exact.closure import smallest_best_closure
from lexseq.exact.sidney import weights_and_times
from lexseq.graphs.poset import Poset

_MOST_ARCS = 30_000_000
_ARCS_A_SECOND = 300_000  # a flow cannot be interrupted, so none is started that might outlast the limit


class Relaxation(NamedTuple):
    """The pairs that hold in every optimum, and how much the poset's own order can exceed the optimum."""

    fixed: np.ndarray  # booleans: entry (i, j) says that i goes before j
    gap: int


def relax(objective: WeightedCompletion, poset: Poset) -> Relaxation | None:
    """Solve the relaxation of Chudak and Hochbaum (1999) by one minimum cut, or return None if it is too large.

    Choosing "i before j" for incomparable i and j gains time(j)·weight(i) − time(i)·weight(j), and
    implies the same for i's predecessors and for j's successors. A sequence is a closed set of such
    choices, and its cost is a constant less half their gain.
    """
    data = weights_and_times(objective, poset)
    if data is None or 2 * poset.free_pairs() > _MOST_ARCS:
        return None
    weight, time = data
    free = poset.matrix()
    free = ~(free | free.T | np.eye(len(poset), dtype=bool))
    first, second = np.nonzero(free)
    node = np.full(free.shape, -1, dtype=np.int32)
    node[first, second] = np.arange(len(first))
    tails, heads, count = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)], 0
    for earlier, direct in enumerate(poset.covers()):
        index, other = np.nonzero(free[direct] & free[earlier])
        later = np.array(direct, dtype=np.intp)[index]
        tails += [node[later, other], node[other, earlier]]
        heads += [node[earlier, other], node[other, later]]
        count += 2 * len(other)
        if count + len(first) > min(_MOST_ARCS, _ARCS_A_SECOND * budget.remaining()):
            return None
    gain = time[second] * weight[first] - time[first] * weight[second]
    chosen = smallest_best_closure(gain, np.concatenate(tails), np.concatenate(heads))
    if chosen is None:
        return None
    fixed = np.zeros(free.shape, dtype=bool)
    fixed[first[chosen], second[chosen]] = True
    return Relaxation(fixed, int(gain[chosen].sum() - gain[first < second].sum()) // 2)


def fix_pairs(objective: WeightedCompletion, poset: Poset) -> Poset:
    """Return the poset with an arc for each pair in the smallest closure of greatest gain.

    Every optimum is kept. Add that closure to a sequence's choices and drop its mirror image: the
    result is closed, has one choice a pair, and gains strictly unless the sequence had them all. Some
    sequence is as good as any such set (Ambühl and Mastrolilli, 2009), so that one was not optimal.
    """
    relaxation = relax(objective, poset)
    if relaxation is None or not relaxation.fixed.any():
        return poset
    result = poset.copy()
    for earlier, row in enumerate(relaxation.fixed):
        if row.any():
            result.add_arcs([earlier], np.flatnonzero(row).tolist())
    return result.renumbered()
