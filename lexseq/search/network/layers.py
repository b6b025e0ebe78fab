"""The search over subsets along the graph, from the end of the sequence, with true times and costs.

Of all the orders of one set of jobs only the best is kept, and a suffix is dropped if even the shortest path in front
of it is too long. So few survive once the gap is small.

Of two equally good orders, the one that starts with the job of lower number is kept. That is the rule of
`dominance.py` too, so the first optimal sequence in dictionary order comes through both.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from lexseq.guards import budget
from lexseq.search.engine.interfaces import Bound, TableState
from lexseq.search.network.graph import Graph
from lexseq.search.network.suffixes import extend, suffix_lengths
from lexseq.search.network.table import CostTable
from lexseq.search.subsets.layers import Labels, Layers
from lexseq.search.subsets.steps import Layer, bitsets

_LABELS_A_SLICE = 200_000


class Suffixes(Layers):
    """Looks for the sequences within some `bounds`, one for each criterion up to that in hand. The last one steers."""

    are_suffixes = True

    def __init__(
        self,
        table: CostTable,
        state: TableState,
        graphs: Sequence[Graph],
        first_ends: np.ndarray,
        bounds: Sequence[Bound],
        may_tie: bool,
    ) -> None:
        """`graphs` is the graph as labelled for each bound, and `first_ends` are those of each job's nodes."""
        self._table, self._state, self._graphs, self._bounds, self._may_tie = table, state, graphs, bounds, may_tie
        super().__init__(
            -np.arange(table.size), table.criteria, len(table.limits), table.true_time.sum(keepdims=True), table.mode
        )
        (self._job, self._end), flat = (np.asarray(values) for values in graphs[-1].nodes[:2]), table.mode.flat
        self.first = self.first._replace(node=np.array([len(self._job) - 1], np.int32))
        self._words, self._successors = self.first.left.shape[1], flat(bitsets(table.arcs))
        earliest_start = first_ends - table.time
        latest_first = np.argsort(-earliest_start)
        self._by_earliest_start = flat(np.column_stack([latest_first, earliest_start[latest_first]]))

    def promising(self, labels: Labels) -> Labels:
        table, mode, last = self._table, self._mode, len(self._bounds) - 1
        size = _LABELS_A_SLICE if mode.compiled else _LABELS_A_SLICE // 200
        for criterion, (bound, graph) in enumerate(zip(self._bounds, self._graphs, strict=True)):
            value, may_tie = self._state.values[criterion], criterion < last or self._may_tie
            labels = labels.take(table.units[criterion].are_within(labels.costs[criterion], value, may_tie))
            costs = np.column_stack([units.rounded_down(labels.costs[at]) for at, units in enumerate(table.units)])
            layer, slack = (
                self._layer(labels, np.zeros(labels.width, np.int64)),
                mode.flat(np.zeros(labels.width, np.int64)),
            )
            arguments = (
                table.flat,
                graph,
                *bound,
                self._by_earliest_start,
                self._words,
                layer,
                mode.flat(costs),
                slack,
            )
            for begin in range(0, labels.width, size):
                budget.check()
                mode.call(suffix_lengths, *arguments, begin, min(begin + size, labels.width))
            labels = labels._replace(spare=np.asarray(layer.moment, np.int64), slack=np.asarray(slack, np.int64))
            labels = labels.take(np.asarray(slack) >= 0)
        return labels

    def _steps(self, labels: Labels) -> Iterator[Labels]:
        assert labels.spare is not None
        table, layer = self._table, self._layer(labels, labels.spare)
        arguments = self._graphs[-1], self._successors, self._words, layer
        for parent, node, _ in self._listed(extend, labels.width, *arguments):
            job, end = self._job[node], labels.moment[parent]
            if (is_allowed := table.meets_windows(job, end)) is not None:
                parent, node, job, end = (values[is_allowed] for values in (parent, node, job, end))
            added = table.true_costs(job, self._end[node], end)
            grown = self._stepped(labels, parent, job, end - table.true_time[job], added)._replace(node=node)
            for criterion, most in enumerate(table.limits):
                grown = grown.take(table.units[criterion].are_within(grown.costs[criterion], most, may_tie=True))
            yield grown

    def _layer(self, labels: Labels, spare: np.ndarray) -> Layer:
        assert labels.node is not None
        return Layer(*map(self._mode.flat, (labels.left, labels.node, spare)))
