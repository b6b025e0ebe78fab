"""The search over subsets along either relaxation, from the end of the sequence, with true times and costs.

Of all the orders of one set of jobs only the best is kept, and a suffix is dropped if even the shortest path in front
of it is too long. So few survive once the gap is small.

Of two equally good orders, the one that starts with the job of lower number is kept. That is the rule of
`dominance.py` too, so the first optimal sequence in dictionary order comes through both.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from lexseq.guards import budget
from lexseq.search.engine.interfaces import Bound, TableState
from lexseq.search.network.suffixes import Layer, Network, Steps, extend, suffix_lengths
from lexseq.search.network.table import CostTable
from lexseq.search.subsets.program import Labels
from lexseq.search.subsets.steps import bitsets

_LABELS_A_SLICE = 200_000


class Suffixes:
    """Looks for the sequences within some `bounds`, one for each criterion up to that in hand. The last one steers."""

    are_suffixes = True

    def __init__(
        self,
        table: CostTable,
        state: TableState,
        networks: Sequence[Network],
        first_ends: np.ndarray,
        bounds: Sequence[Bound],
        may_tie: bool,
    ) -> None:
        """`networks` is the relaxation as labelled for each bound, and `first_ends` are those of each job's nodes."""
        self._table, self._state, self._networks, self._bounds, self._may_tie = table, state, networks, bounds, may_tie
        self.size, self._mode, flat = table.size, table.mode, table.mode.flat
        self._job, self._end = (np.asarray(values) for values in networks[-1].nodes[:2])
        successors = bitsets(table.arcs)
        self._words, self._successors = successors.shape[1], flat(successors)
        earliest_start = first_ends - table.time
        latest_first = np.argsort(-earliest_start)
        self._by_earliest_start = flat(np.column_stack([latest_first, earliest_start[latest_first]]))

    def first(self) -> Labels:
        """The label of no jobs, at the last node."""
        table, everyone, zero = self._table, bitsets(np.ones((1, self.size), dtype=bool)), np.zeros(1, dtype=np.int64)
        start, node = table.true_time.sum(keepdims=True), np.array([len(self._job) - 1], np.int32)
        return Labels(everyone, self._job[node], np.array([0], np.int32), start, [zero] * table.criteria, node=node)

    def promising(self, labels: Labels) -> Labels:
        """The labels that no bound rules out, with the length that each has to spare under the last."""
        table, mode, last = self._table, self._mode, len(self._bounds) - 1
        for criterion, (bound, network) in enumerate(zip(self._bounds, self._networks, strict=True)):
            value, may_tie = self._state.values[criterion], criterion < last or self._may_tie
            labels = labels.take(table.units[criterion].are_within(labels.costs[criterion], value, may_tie))
            costs = [units.rounded_down(true) for units, true in zip(table.units, labels.costs, strict=True)]
            layer = self._layer(labels, np.column_stack(costs))
            spare, slack = (mode.flat(np.zeros(labels.width, dtype=np.int64)) for _ in range(2))
            for part in self._slices(labels.width):
                mode.call(
                    suffix_lengths, table.flat, network, *bound, layer, self._by_earliest_start, spare, slack, *part
                )
            labels = labels._replace(spare=np.asarray(spare, np.int64), slack=np.asarray(slack, np.int64))
            labels = labels.take(np.asarray(slack) >= 0)
        return labels

    def grown(self, labels: Labels, most_steps: int) -> Labels | None:
        """The best label of each set of the next layer, or None if they take more steps than that."""
        assert labels.spare is not None
        mode, room = self._mode, 5 * labels.width + 4 * self.size
        layer, spare = self._layer(labels, labels.spare[:0]), self._mode.flat(labels.spare)
        while True:
            numbers = (np.empty(room, np.int32) for _ in range(3))
            left, slots = np.empty((room + 1) * self._words, np.int64), np.zeros(1 << room.bit_length(), np.int32)
            steps, counts = Steps(*map(mode.flat, (*numbers, left, slots))), mode.flat(np.zeros(2, np.int64))
            arguments = self._table.flat, self._networks[-1], layer, self._successors, spare, steps, counts
            if all(mode.call(extend, *arguments, *part) for part in self._slices(labels.width)):
                parent, node, of_set = (np.asarray(values[: counts[0]], dtype=np.int32) for values in steps[:3])
                sets = np.asarray(steps.left[: counts[1] * self._words], np.int64).reshape(-1, self._words)
                return self._best_of_each_set(labels, parent, node, of_set, sets)
            if room >= most_steps:
                return None
            room = min(3 * room, most_steps)

    def best(self, labels: Labels) -> int:
        """The last layer has one set, and so one label."""
        return 0

    def _layer(self, labels: Labels, costs: np.ndarray) -> Layer:
        assert labels.node is not None
        return Layer(self._words, *map(self._mode.flat, (labels.left, labels.node, costs)))

    def _best_of_each_set(
        self, labels: Labels, parent: np.ndarray, node: np.ndarray, of_set: np.ndarray, left: np.ndarray
    ) -> Labels:
        table = self._table
        job, end = self._job[node], labels.moment[parent]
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
        return Labels(
            left[of_set[best]], job[best], parent[best], start, [each[best] for each in costs], node=node[best]
        )

    def _slices(self, count: int) -> Iterator[tuple[int, int]]:
        size = _LABELS_A_SLICE if self._mode.compiled else _LABELS_A_SLICE // 200
        for begin in range(0, count, size):
            budget.check()
            yield begin, min(begin + size, count)
