"""Closing the gap by dynamic programming over subsets, from the end of the sequence, with true times and costs.

Each *layer* holds the suffixes of one length. Of all the orders of one set of jobs only the best is kept, and a suffix
is dropped if even the shortest path of the relaxation in front of it is too long. So few survive once the gap is small.

Of two equally good orders, the one that starts with the job of lower number is kept. That is the rule of
`dominance.py` too, so the first optimal sequence in dictionary order comes through both.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lexseq.arithmetic.rational import Exact
from lexseq.guards import budget
from lexseq.search.network.primal import TableState
from lexseq.search.network.relaxations import Relaxation
from lexseq.search.network.suffixes import Layer, Steps, bitsets, extend, suffix_lengths
from lexseq.search.network.table import Multipliers

MOST_WIDTH = 3_000_000  # labels in one layer, which with their steps take about 1 GB
_MOST_STEPS, _MOST_LABELS = 20_000_000, 80_000_000  # from one layer, and in all
_STEPS_A_LABEL = 6  # of the width; with more, the next layer is all but sure to be too wide
_LABELS_A_SLICE = 200_000


class Bound(NamedTuple):
    """No wanted sequence is longer than `limit` under these multipliers."""

    multipliers: Multipliers
    limit: int


class _Labels(NamedTuple):
    """A layer, with the true numbers that the kernels do not see."""

    left: np.ndarray  # by label and word
    node: np.ndarray
    parent: np.ndarray  # the label of the layer before that this one extends
    start: np.ndarray  # the true start of the suffix
    costs: list[np.ndarray]  # by criterion, each job's counted from its least

    def take(self, chosen: np.ndarray) -> "_Labels":
        left, node, parent, start = (values[chosen] for values in self[:4])
        return _Labels(left, node, parent, start, [costs[chosen] for costs in self.costs])


class SubsetSearch:
    """Looks for a sequence that beats the incumbent on a criterion, and is as good on those before it.

    `bounds` has one for each of those criteria, and the last steers the search.
    """

    def __init__(self, state: TableState, relaxation: Relaxation, bounds: Sequence[Bound]) -> None:
        self._state, self._table, self._bounds, self._mode = state, state.scope, bounds, state.scope.mode
        table, flat = self._table, self._mode.flat
        self._networks = [relaxation.network(bound.multipliers) for bound in bounds]
        self._job, self._end = (np.asarray(values) for values in self._networks[-1].nodes[:2])
        successors = bitsets(table.precedes)
        self._words, self._successors = successors.shape[1], flat(successors)
        earliest_start = relaxation.windows()[:, 0] - table.time
        latest_first = np.argsort(-earliest_start)
        self._by_earliest_start = flat(np.column_stack([latest_first, earliest_start[latest_first]]))
        #: How many labels have been kept in all.
        self.work = 0

    def run(self, width: int, as_beam: bool = False) -> bool:
        """Offer the best such sequence, if there is one. Return whether that is proven.

        A layer of more than `width` labels ends the search or, `as_beam`, is cut to the most promising.
        """
        table, history, is_complete = self._table, [], True
        most_steps = _MOST_STEPS if as_beam else min(_STEPS_A_LABEL * width, _MOST_STEPS)
        labels = _Labels(
            left=bitsets(np.ones((1, table.size), dtype=bool)),
            node=np.array([len(self._job) - 1], dtype=np.int32),
            parent=np.zeros(1, dtype=np.int32),
            start=table.true_time.sum(keepdims=True),
            costs=[np.zeros(1, dtype=np.int64)] * table.criteria,
        )
        for _ in range(table.size):
            labels, spare, slack = self._promising(labels)
            if len(spare) > width:
                if not as_beam:
                    return False
                best = np.sort(np.argpartition(-slack, width)[:width])
                labels, spare, is_complete = labels.take(best), spare[best], False
            self.work += len(spare)
            history.append((labels.node, labels.parent))
            if self.work > _MOST_LABELS or (steps := self._steps(labels, spare, most_steps)) is None:
                return False
            labels = self._best_of_each_set(labels, *steps)
            if not len(labels.node):
                return is_complete
        sequence, at = [], 0
        for node, parent in [(labels.node, labels.parent), *history[:0:-1]]:
            sequence.append(int(self._job[node[at]]))
            at = parent[at]
        self._state.offer(sequence, even_if_equal=not self._state.is_found)
        return is_complete

    def _promising(self, labels: _Labels) -> tuple[_Labels, np.ndarray, np.ndarray]:
        """The labels that no bound rules out. For each, the length to spare for what is left, and how much is slack."""
        table, mode = self._table, self._mode
        for criterion, (bound, network) in enumerate(zip(self._bounds, self._networks, strict=True)):
            most: Exact = self._state.values[criterion] - table.units[criterion].least
            may_tie = criterion < len(self._bounds) - 1 or not self._state.is_found
            is_cheap = labels.costs[criterion] <= most if may_tie else labels.costs[criterion] < most
            labels = labels if is_cheap.all() else labels.take(np.flatnonzero(is_cheap))
            costs = np.column_stack([table.units[at].rounded_down(true) for at, true in enumerate(labels.costs)])
            layer = Layer(self._words, mode.flat(labels.left), mode.flat(labels.node), mode.flat(costs))
            spare, slack = (mode.flat(np.zeros(len(labels.node), dtype=np.int64)) for _ in range(2))
            for begin, stop in self._slices(len(spare)):
                arguments = bound.multipliers, bound.limit, layer, self._by_earliest_start, spare, slack, begin, stop
                mode.call(suffix_lengths, table.flat, network, *arguments)
            kept = np.flatnonzero(np.asarray(slack) >= 0)
            labels = labels.take(kept)
        return labels, np.asarray(spare, dtype=np.int64)[kept], np.asarray(slack, dtype=np.int64)[kept]

    def _steps(self, labels: _Labels, spare: np.ndarray, most: int) -> tuple[np.ndarray, ...] | None:
        """For each way to extend a label: that label, the new node and the new set. Then those sets' bitsets."""
        mode, room = self._mode, 5 * len(spare) + 4 * self._table.size
        layer = Layer(self._words, mode.flat(labels.left), mode.flat(labels.node), mode.flat(spare[:0]))
        while True:
            numbers = (np.empty(room, np.int32) for _ in range(3))
            left, slots = np.empty((room + 1) * self._words, np.int64), np.zeros(1 << room.bit_length(), np.int32)
            steps, counts = Steps(*map(mode.flat, (*numbers, left, slots))), mode.flat(np.zeros(2, np.int64))
            arguments = self._table.flat, self._networks[-1], layer, self._successors, mode.flat(spare), steps, counts
            if all(mode.call(extend, *arguments, *part) for part in self._slices(len(spare))):
                found = (np.asarray(values[: counts[0]], dtype=np.int32) for values in steps[:3])
                return *found, np.asarray(steps.left[: counts[1] * self._words], np.int64).reshape(-1, self._words)
            if room >= most:
                return None
            room = min(3 * room, most)

    def _best_of_each_set(
        self, labels: _Labels, parent: np.ndarray, node: np.ndarray, of_set: np.ndarray, left: np.ndarray
    ) -> _Labels:
        table = self._table
        job, end = self._job[node], labels.start[parent]
        if (is_allowed := table.meets_windows(job, end)) is not None:
            parent, node, of_set, job, end = (values[is_allowed] for values in (parent, node, of_set, job, end))
        added = table.true_costs(job, self._end[node], end)
        costs = [before[parent] + more for before, more in zip(labels.costs, added, strict=True)]
        best = np.arange(len(job))
        for key in (*costs, job):
            budget.check()
            rivals, sets = key[best], of_set[best]
            least = np.empty(len(left), dtype=key.dtype)
            least[sets] = rivals
            if key.dtype == object:  # most sets have one step, and Python's numbers are slow to compare
                contested = np.flatnonzero(np.bincount(sets)[sets] > 1)
                np.minimum.at(least, sets[contested], rivals[contested])
                best = np.delete(best, contested[rivals[contested] != least[sets[contested]]])
            else:
                np.minimum.at(least, sets, rivals)
                best = best[rivals == least[sets]]
        start = end[best] - table.true_time[job[best]]
        return _Labels(left[of_set[best]], node[best], parent[best], start, [values[best] for values in costs])

    def _slices(self, count: int) -> Iterator[tuple[int, int]]:
        size = _LABELS_A_SLICE if self._mode.compiled else _LABELS_A_SLICE // 200
        for begin in range(0, count, size):
            budget.check()
            yield begin, min(begin + size, count)
