"""The two relaxations where there are no delays."""

import math
from collections.abc import Sequence

import numpy as np

from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.kernels import Integers, Mode
from lexseq.search.engine.interfaces import Bound, Pace, Path, Relaxation, TableState
from lexseq.search.network import pruning
from lexseq.search.network.graph import Graph, add_edges, has_path, label_backward, shortest_in_graph
from lexseq.search.network.labels import LABEL
from lexseq.search.network.layers import Suffixes
from lexseq.search.network.nodes import Multipliers, Nodes
from lexseq.search.network.table import CostTable
from lexseq.search.network.timeline import Timeline, new_timeline, prune_timeline, shortest_on_timeline
from lexseq.search.settings import Settings
from lexseq.search.units import INFINITY

_WORD = 60  # jobs in one bitset


def _slice(mode: Mode) -> int:
    """How many runs of two or three jobs to try between two looks at the clock."""
    return 4_000_000 if mode.compiled else 40_000


def _weight(mode: Mode) -> int:
    """How many times the memory of compiled code a graph takes. Interpreted, every number is an object."""
    return 1 if mode.compiled else 20


def _path(table: CostTable, length: int, backwards: Integers) -> tuple[int, Path | None]:
    return length, table.path_of(np.array(backwards[::-1], dtype=np.intp)) if len(backwards) else None


def _paying(patience: int, impatience: float, work_a_step: int, work_to_come: int) -> Pace:
    """Steps pay while the share of the gap that they close saves `impatience` times their work later on."""
    return Pace(patience, impatience * patience * (work_a_step + CostTable.tuning.step_work) / max(work_to_come, 1))


class TimelineRelaxation(Relaxation):
    """The first relaxation. It is pruned in place."""

    def __init__(self, table: CostTable, settings: Settings, allowed: np.ndarray) -> None:
        self._table, self._settings, self._tables, self._mode = table, settings, table.flat, table.mode
        self._hold(table.mode.call(new_timeline, table.flat, table.mode.flat(allowed)))

    def _hold(self, timeline: Timeline) -> None:
        self._timeline, self.size = timeline, len(timeline.nodes.job)
        self.unlisted_edges = self.size**2 // len(timeline.first)

    def shortest(self, multipliers: Multipliers) -> tuple[int, Path | None]:
        return _path(self._table, *self._mode.call(shortest_on_timeline, self._tables, self._timeline, multipliers))

    def pace(self, criterion: int, other_multipliers: int, is_root: bool) -> Pace:
        """With more jobs the graph grows faster than its estimate says, and more multipliers take more steps."""
        jobs, work_to_come = self._table.size, 200 * self.size + 20 * self.unlisted_edges
        impatience = 15 * min(100 / jobs, 1) / (1 + other_multipliers / 16)
        return _paying(5 + jobs // 7 + other_multipliers // 80, impatience, self.size, work_to_come)

    def prune(self, bound: Bound) -> None:
        self._hold(self._mode.call(prune_timeline, self._tables, self._timeline, *bound))

    def with_edges(self, bound: Bound) -> Relaxation:
        tables, timeline, mode, count = self._tables, self._timeline, self._mode, self.size + 2
        if self.size > self._settings.most_nodes:
            raise TooLargeError("the graph has outgrown its caps")
        self.shortest(bound.multipliers)  # which labels the timeline

        def between(first: list[int], values: Integers, last: list[int], kind: type) -> Integers:
            return mode.flat(np.concatenate([np.asarray(part, dtype=kind) for part in (first, values, last)]))

        no_costs = [0] * tables.criteria
        nodes = Nodes(  # with a dummy at either end
            job=between([tables.size], timeline.nodes.job, [tables.size], np.int32),
            end=between([0], timeline.nodes.end, [self._table.horizon], np.int32),
            costs=between(no_costs, timeline.nodes.costs, no_costs, np.int64),
        )
        by_end = np.append(0, np.asarray(timeline.first[1:]) + 1).astype(np.int32)
        room = min(count * tables.size, self._settings.most_edges // _weight(mode))
        first, tails = np.zeros(count + 1, np.int32), np.zeros(room, np.int32)  # zeros take no memory until written
        graph = Graph(nodes, mode.flat(first), mode.flat(tails), mode.flat(np.zeros(LABEL * count, np.int64)))
        nodes_a_slice = _slice(mode) // tables.size + 1
        slices = [(begin, min(begin + nodes_a_slice, count)) for begin in range(1, count, nodes_a_slice)]
        backward = np.full(LABEL * count, INFINITY)
        backward[-LABEL:] = 0, -1, 0
        labels = mode.flat(by_end), timeline.forward, mode.flat(backward), *bound
        for part in reversed(slices):
            budget.check()
            mode.call(label_backward, tables, nodes, *labels, *part)
        for part in slices:
            budget.check()
            if not mode.call(add_edges, tables, graph, *labels, *part):
                raise TooLargeError("the graph has outgrown its caps")
        return GraphRelaxation(self._table, self._settings, graph._replace(tails=graph.tails[: graph.first[count]]))


class GraphRelaxation(Relaxation):
    """The second relaxation. Pruning gives it new arrays."""

    def __init__(self, table: CostTable, settings: Settings, graph: Graph) -> None:
        self._table, self._settings, self._tables, self._mode = table, settings, table.flat, table.mode
        self._hold(graph)

    def _hold(self, graph: Graph) -> None:
        self._graph, edges, nodes = graph, len(graph.tails), len(graph.nodes.job)
        self.size = edges + 2 * nodes
        self.memory = _weight(self._mode) * (4 * edges + (12 + 8 * (self._table.criteria + LABEL)) * nodes)

    def shortest(self, multipliers: Multipliers) -> tuple[int, Path | None]:
        return _path(self._table, *self._mode.call(shortest_in_graph, self._tables, self._graph, multipliers))

    def has(self, path: Path) -> bool:
        return self._mode.call(has_path, self._graph, self._mode.flat(path.jobs))

    def pace(self, criterion: int, other_multipliers: int, is_root: bool) -> Pace:
        return _paying(20 if is_root else 50, 0.8, self.size, 400 * self.size)

    def prune(self, bound: Bound) -> None:
        alive = self._all_alive()
        self._mode.call(pruning.prune_by_length, self._tables, self._graph, *bound, alive)
        self._hold(self._mode.call(pruning.compacted, self._tables, self._graph, alive))

    def prune_fully(self, bound: Bound) -> int:
        """By all the tests of `pruning.py`, for as long as they take off much."""
        size, work, tables, call = math.inf, 0, self._tables, self._mode.call
        while self.size < 0.7 * size:
            size, work, graph, alive = self.size, work + 20 * self.size, self._graph, self._all_alive()
            if self._table.arcs.any():
                call(pruning.prune_by_windows, graph, self._mode.flat(self._table.tightened(self._windows())), alive)
            backward, stop = call(pruning.prune_by_length, tables, graph, *bound, alive), len(graph.nodes.job)
            while stop > 1:
                budget.check()
                stop = call(pruning.prune_by_threes, tables, graph, *bound, alive, backward, stop, _slice(self._mode))
            for first in range(0, tables.size, _WORD):
                budget.check()
                chosen = np.arange(first, min(first + _WORD, tables.size), dtype=np.int32)
                call(pruning.prune_by_settled_jobs, tables, graph, self._mode.flat(chosen), alive)
            self._hold(call(pruning.compacted, tables, graph, alive))
        return work

    def on_one_side(self, job: int, moment: int, is_late: bool) -> Relaxation:
        windows, alive, call = self._windows(), self._all_alive(), self._mode.call
        if is_late:
            windows[job, 0] = max(windows[job, 0], moment + 1)
        else:
            windows[job, 1] = min(windows[job, 1], moment)
        call(pruning.prune_by_windows, self._graph, self._mode.flat(self._table.tightened(windows)), alive)
        return GraphRelaxation(self._table, self._settings, call(pruning.compacted, self._tables, self._graph, alive))

    def layers(self, state: TableState, bounds: Sequence[Bound], may_tie: bool) -> Suffixes:
        labelled = []
        for bound in bounds:
            self.shortest(bound.multipliers)
            labelled.append(self._graph._replace(forward=self._graph.forward.copy()))
        return Suffixes(self._table, state, labelled, self._windows()[:, 0], bounds, may_tie)

    def for_next_criterion(self) -> Relaxation:
        """A timeline of the nodes that are left, on which a new ascent is far quicker."""
        jobs, ends = map(np.asarray, self._graph.nodes[:2])
        allowed = np.zeros((self._table.horizon + 1, self._table.size), dtype=bool)
        allowed[ends[1:-1], jobs[1:-1]] = True
        return TimelineRelaxation(self._table, self._settings, allowed)

    def _all_alive(self) -> Integers:
        return self._mode.flat(np.ones(len(self._graph.tails), dtype=np.int8))

    def _windows(self) -> np.ndarray:
        """A row for each job: the earliest and the latest end of its nodes."""
        jobs, ends = (np.asarray(values, dtype=np.int32) for values in self._graph.nodes[:2])
        earliest, latest = (np.full(self._table.size + 1, end, dtype=np.int32) for end in (ends[-1], 0))
        np.minimum.at(earliest, jobs, ends)
        np.maximum.at(latest, jobs, ends)
        return np.column_stack([earliest, latest])[:-1].astype(np.int64)
