"""Closing the gap by dynamic programming over subsets, along the arcs of the graph, with true times and costs.

Each *layer* holds the orders of one number of jobs. An order is dropped if even the shortest path behind it is too
long, or if another of the same set ends in the same kind, no later, and at no greater cost.
"""

import random
from typing import NamedTuple

import numpy as np

from lexseq.arithmetic.column import INT64_ROOM, widened
from lexseq.guards import budget
from lexseq.search.delayed.ascent import Ascent
from lexseq.search.delayed.grid import Grid
from lexseq.search.delayed.prefixes import Layer, Rivals, Steps, extend, price_nodes, undominated
from lexseq.search.delayed.primal import PrimalHeuristic
from lexseq.search.delayed.relaxations import GraphRelaxation
from lexseq.search.delayed.rules import rules_for
from lexseq.search.network.suffixes import WORD, bitsets

MOST_WIDTH = 2_000_000  # labels in one layer, which with their steps take about 1 GB

_MOST_STEPS, _MOST_LABELS = 8_000_000, 60_000_000  # from one layer, and in all
_STEPS_A_LABEL = 5  # of the width; with more, the next layer is all but sure to be too wide
_ARCS_A_SLICE = 4_000_000
_KIND_BITS = 10  # of a code


class _Labels(NamedTuple):
    """A layer, with the true numbers that the kernels do not see."""

    left: np.ndarray  # by label and word
    code: np.ndarray  # a hash of that set
    node: np.ndarray
    parent: np.ndarray  # the label of the layer before that this one extends
    end: np.ndarray
    costs: list[np.ndarray]  # by criterion, each job's counted from its least
    prices: list[np.ndarray]  # by ascent: the prices of the path's nodes

    def take(self, chosen: np.ndarray) -> "_Labels":
        left, code, node, parent, end = (values[chosen] for values in self[:5])
        costs, prices = ([values[chosen] for values in lists] for lists in self[5:])
        return _Labels(left, code, node, parent, end, costs, prices)


class SubsetSearch:
    """Looks for the sequences that an ascent wants. Its earlier ones prune too."""

    def __init__(self, primal: PrimalHeuristic, grid: Grid, relaxation: GraphRelaxation, last: Ascent) -> None:
        self._primal, self._stage, self._grid, self._mode = primal, grid.stage, grid, grid.mode
        self._graph, self._ascents = relaxation.graph, [*last.earlier, last]
        self._job, self._row = np.asarray(self._graph.job), np.asarray(self._graph.cell) // grid.width
        self._prices, self._rests = [], []  # by ascent and node: its price, and the shortest path behind it
        costs = grid.costs.reshape(-1, grid.stage.criteria)[np.asarray(self._graph.cell)]
        costs[0] = 0
        for multipliers in (ascent.lagrangian.multipliers for ascent in self._ascents):
            self._onward, prices = relaxation.labels(multipliers), grid.mode.flat(np.zeros(len(costs), dtype=np.int64))
            self._mode.call(price_nodes, grid.flat, self._graph, multipliers, prices)
            self._prices.append(np.asarray(prices))
            own_lengths = self._prices[-1] + costs @ np.asarray(multipliers.of_criterion)
            self._rests.append(np.asarray(self._onward.shortest[: len(costs)]) - own_lengths)
        self._bit, self._rules = bitsets(np.eye(grid.width, grid.size, dtype=bool)), rules_for(grid, relaxation)
        chance = random.Random(0)
        self._codes = np.array([chance.getrandbits(WORD - _KIND_BITS) << _KIND_BITS for _ in range(grid.size)])
        #: How many labels have been kept in all.
        self.work = 0

    def run(self, width: int, as_beam: bool = False) -> bool:
        """Offer the best sequence that is wanted, if there is one. Return whether that is proven.

        A layer of more than `width` labels ends the search or, `as_beam`, is cut to the most promising.
        """
        stage, history, is_complete, zero = self._stage, [], True, np.zeros(1, dtype=np.int64)
        most_steps = _MOST_STEPS if as_beam else min(_STEPS_A_LABEL * width, _MOST_STEPS)
        everyone, start = bitsets(np.ones((1, stage.size), dtype=bool)), zero.astype(stage.length.dtype)
        labels = _Labels(
            everyone, zero, zero.astype(np.int32), zero, start, [zero] * stage.criteria, [zero] * len(self._ascents)
        )
        for _ in range(stage.size):
            labels, spare = self._promising(labels)
            if len(spare) > width:
                if not as_beam:
                    return False
                best = np.sort(np.argpartition(self._rests[-1][labels.node] - spare, width)[:width])
                labels, spare, is_complete = labels.take(best), spare[best], False
            self.work += len(spare)
            history.append((labels.node, labels.parent))
            if self.work > _MOST_LABELS or (steps := self._steps(labels, spare, most_steps)) is None:
                return False
            labels = self._extended(labels, *steps)
            if not len(labels.node):
                return is_complete
            labels = self._undominated(labels)
        backwards, at = [], self._best(labels)
        for node, parent in [(labels.node, labels.parent), *history[:0:-1]]:
            backwards.append(int(self._job[node[at]]))
            at = parent[at]
        self._primal.offer(backwards[::-1])
        return is_complete

    def _best(self, labels: _Labels) -> int:
        """Which label of the last layer has the least values."""
        totals = zip(self._stage.sums, labels.costs, strict=True)
        values = [
            (costs.astype(object) + total.per_makespan * labels.end.astype(object)).tolist() for total, costs in totals
        ]
        return min(range(len(labels.node)), key=lambda at: [of_criterion[at] for of_criterion in values])

    def _promising(self, labels: _Labels) -> tuple[_Labels, np.ndarray]:
        """The labels that no bound rules out, and the length that each has to spare under the last."""
        grid, is_kept = self._grid, np.ones(len(labels.node), dtype=bool)
        for ascent, costs in zip(self._ascents, labels.costs, strict=False):
            most = self._primal.state.values[ascent.criterion] - grid.units[ascent.criterion].least
            is_kept &= costs <= most if ascent.may_tie else costs < most
        labels = labels if is_kept.all() else labels.take(np.flatnonzero(is_kept))
        rounded = [grid.units[at].rounded_down(labels.costs[at]) for at in range(len(self._ascents))]
        is_kept = np.ones(len(labels.node), dtype=bool)
        for ascent, prices, rests in zip(self._ascents, labels.prices, self._rests, strict=True):
            weights = ascent.lagrangian.multipliers.of_criterion
            spare = ascent.limit - prices - sum(weights[at] * costs for at, costs in enumerate(rounded))
            is_kept &= rests[labels.node] <= spare
        return (labels, spare) if is_kept.all() else (labels.take(np.flatnonzero(is_kept)), spare[is_kept])

    def _steps(self, labels: _Labels, spare: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray] | None:
        """For each way to extend a label, that label and the new node; or None if they are more than `most`."""
        mode, arcs_a_label = self._mode, 2 * self._grid.width
        size = (_ARCS_A_SLICE if mode.compiled else _ARCS_A_SLICE // 200) // arcs_a_label + 1
        room = min(size, len(spare)) * arcs_a_label
        steps = Steps(
            mode.flat(np.empty(room, np.int32)), mode.flat(np.empty(room, np.int32)), mode.flat(np.zeros(1, np.int64))
        )
        layer = Layer(mode.flat(labels.left), mode.flat(labels.node), mode.flat(spare))
        arguments = self._grid.flat, self._graph, self._ascents[-1].lagrangian.multipliers, self._onward, self._rules
        parents, nodes = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
        for begin in range(0, len(spare), size):
            budget.check()
            mode.call(extend, *arguments, layer, steps, begin, min(begin + size, len(spare)))
            parents.append(np.array(steps.parent[: steps.listed[0]], dtype=np.int32))
            nodes.append(np.array(steps.node[: steps.listed[0]], dtype=np.int32))
            if (most := most - steps.listed[0]) < 0:
                return None
        return np.concatenate(parents), np.concatenate(nodes)

    def _extended(self, labels: _Labels, parent: np.ndarray, node: np.ndarray) -> _Labels:
        """The new labels, with their true ends and costs."""
        stage, grid, job = self._stage, self._grid, self._job[node]
        before, end = self._job[labels.node][parent], labels.end[parent]
        change = stage.change[before, job]
        if stage.is_timed:
            end = np.maximum(end + change + stage.length[job], stage.timing.earliest_ends.units[job])
        if not grid.is_exact:  # of two arcs, a label takes the later only if its true end is that late
            first_row = np.maximum(self._row[labels.node][parent] + grid.duration[before, job], grid.earliest[job])
            is_true = (self._row[node] == first_row + (first_row < grid.row_of(end))) & (end <= stage.deadlines[job])
            parent, node, job, change, end = (values[is_true] for values in (parent, node, job, change, end))
        costs = []
        for total, least, so_far in zip(stage.sums, grid.least, labels.costs, strict=True):
            budget.check()
            added = widened(change, (stage.timing.horizon + 1) * total.per_change * 8) * total.per_change
            if total.of_ends and len(job):
                own = total.costs(job, end) - least[job]
                added = added + (own if own.dtype == object else widened(own, 8 * stage.size * int(own.max())))
            costs.append(so_far[parent] + added)
        prices = [so_far[parent] + of_node[node] for so_far, of_node in zip(labels.prices, self._prices, strict=True)]
        left, code = labels.left[parent] ^ self._bit[job], labels.code[parent] ^ self._codes[job]
        return _Labels(left, code, node, parent, end, costs, prices)

    def _undominated(self, labels: _Labels) -> _Labels:
        budget.check()
        stage, flat, job = self._stage, self._mode.flat, self._job[labels.node]
        numbers = (
            labels.left,
            labels.code + stage.kind[job],
            _as_key([labels.end]),
            _as_key(labels.costs),
            stage.rank[job],
        )
        is_kept = self._mode.call(
            undominated, Rivals(self._rules.words, *map(flat, numbers)), 2 << len(job).bit_length()
        )
        return labels.take(np.flatnonzero(np.asarray(is_kept)))


def _as_key(columns: list[np.ndarray]) -> np.ndarray:
    """64-bit integers that compare as the rows of these columns do. None of their numbers is negative."""
    key = None
    for column in columns:
        if column.dtype == object or (key is not None and (int(key.max()) + 1) * (int(column.max()) + 1) >= INT64_ROOM):
            column, key = _ranks(column), None if key is None else _ranks(key)
        key = column if key is None else key * (int(column.max()) + 1) + column
    assert key is not None
    return key


def _ranks(values: np.ndarray) -> np.ndarray:
    return np.unique(values, return_inverse=True)[1].astype(np.int64, copy=False)
