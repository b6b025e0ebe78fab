"""Sidney decomposition, for a weighted sum of completion times as the first criterion."""

from itertools import pairwise

import numpy as np

from lexseq.arithmetic.column import INT64_ROOM
from lexseq.criteria.completion import WeightedCompletion
from lexseq.graphs.poset import Poset, TooLargeError
from lexseq.guards import budget
from lexseq.reductions.closure import smallest_best_closure

_ARCS_A_SECOND = 300_000  # in a minimum cut, at the least


def weights_and_times(objective: WeightedCompletion, poset: Poset) -> tuple[np.ndarray, np.ndarray] | None:
    """Each element's weight, none negative, and time; None if an element has no time and a negative weight.

    Adding a multiple of each time to its weight changes every sequence's cost by the same amount.
    """
    sums = [objective.sum_over(string) for string in poset.strings]
    if any(weight < 0 and not time for weight, time in sums):
        return None
    shift = max([0, *(-(weight // time) for weight, time in sums if time)])
    weights, times = [weight + shift * time for weight, time in sums], [time for _, time in sums]
    kind = np.int64 if (sum(weights) + 1) * (sum(times) + 1) < INT64_ROOM // 2 else object
    return np.array(weights, dtype=kind), np.array(times, dtype=kind)


def sidney_decomposition(objective: WeightedCompletion, poset: Poset) -> Poset:
    """Return the poset with its blocks of falling ratio weight/time in series. Sidney (1975).

    Every optimum is kept. For a ratio λ let S be the smallest initial set that maximises weight − λ·time.
    Every final part of S has a ratio above λ, and no initial part of the rest has, so moving S to the
    front of a sequence, in the same order, is a strict gain. Blocks of equal ratio stay together.
    An element with neither time nor weight gains nothing by moving, so it is left free.
    """
    data = weights_and_times(objective, poset)
    if data is None:
        return poset
    real = np.flatnonzero((data[0] != 0) | (data[1] != 0))
    if len(real) < 2:
        return poset
    arcs = (poset if len(real) == len(poset) else poset.take(real.tolist())).cover_arcs()
    block = split_by_ratio(data[0][real], data[1][real], arcs.T)
    if not block.any():
        return poset
    result = poset.copy()
    members = np.split(real[np.argsort(block, kind="stable")], np.cumsum(np.bincount(block))[:-1])
    for earlier, later in pairwise(members):
        result.add_arcs(earlier.tolist(), later.tolist())
    return result.renumbered()


def split_by_ratio(weight: np.ndarray, time: np.ndarray, arcs: np.ndarray) -> np.ndarray:
    """The number of each element's block, from a row of tails and a row of heads. It needs no closure of the arcs.

    Each part is cut at its own ratio, until none has an initial set of a greater one. One minimum cut serves all the
    parts of a round, and the rounds are about logarithmic in number. No product of two totals may overflow.
    """
    block, active, (heads, tails) = np.zeros(len(time), dtype=np.int64), np.arange(len(time)), arcs
    while len(active):
        budget.check()
        if len(active) + len(tails) > _ARCS_A_SECOND * (budget.remaining() + 0.5):  # a cut cannot be interrupted
            raise TooLargeError("the order is too large to hold whole")
        part = np.unique(block[active], return_inverse=True)[1]
        total_weight, total_time = np.zeros((2, part.max() + 1), dtype=time.dtype)
        np.add.at(total_weight, part, weight[active])
        np.add.at(total_time, part, time[active])
        in_front = smallest_best_closure(
            weight[active] * total_time[part] - time[active] * total_weight[part], tails, heads
        )
        block *= 2
        block[active[~in_front]] += 1
        block = np.unique(block, return_inverse=True)[1]
        # Go on with the parts that were cut, and the arcs that stay inside their halves.
        was_cut = np.bincount(part, in_front)[part] > 0
        stays, number = was_cut[tails] & (in_front[tails] == in_front[heads]), np.cumsum(was_cut, dtype=np.int32) - 1
        active, tails, heads = active[was_cut], number[tails[stays]], number[heads[stays]]
    return block
