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
from lexseq.search.network.suffixes import Network
from lexseq.search.network.table import CostTable
from lexseq.search.network.timeline import label_nodes, new_timeline, prune_timeline, shortest_on_timeline
from lexseq.search.settings import Settings
from lexseq.search.units import INFINITY

_WORD = 60  # jobs in one bitset


def _slice(mode: Mode) -> int:
    """How many runs of two or three jobs to try between two looks at the clock."""
    return 4_000_000 if mode.compiled else 40_000


def _weight(mode: Mode) -> int:
    """How many times the memory of compiled code a graph takes. Interpreted, every number is an object."""
    return 1 if mode.compiled else 20


class _OfTable(Relaxation):
    """What the two relaxations share."""

    def __init__(self, table: CostTable, settings: Settings) -> None:
        self._table, self._settings, self._tables, self._mode = table, settings, table.flat, table.mode

    def _nodes(self) -> Nodes:
        """The nodes, between two that stand for the dummy job."""
        raise NotImplementedError

    def _network(self, multipliers: Multipliers) -> Network:
        """The nodes and edges, labelled under these multipliers."""
        raise NotImplementedError

    def _within(self, windows: np.ndarray) -> Relaxation:
        """A copy with only the nodes inside each job's earliest and latest end."""
        raise NotImplementedError

    def _path(self, length: int, backwards: Integers) -> tuple[int, Path | None]:
        return length, self._table.path_of(np.array(backwards[::-1], dtype=np.intp)) if len(backwards) else None

    def _paying(self, patience: int, impatience: float, work_to_come: int) -> Pace:
        """Steps pay while the share of the gap that they close saves `impatience` times their work later on."""
        own_work = patience * (self.size + self._table.tuning.step_work)
        return Pace(patience, impatience * own_work / max(work_to_come, 1))

    def _windows(self) -> np.ndarray:
        """A row for each job: the earliest and the latest end of its nodes."""
        jobs, ends = (np.asarray(values, dtype=np.int32) for values in self._nodes()[:2])
        earliest, latest = (np.full(self._table.size + 1, end, dtype=np.int32) for end in (ends[-1], 0))
        np.minimum.at(earliest, jobs, ends)
        np.maximum.at(latest, jobs, ends)
        return np.column_stack([earliest, latest])[:-1].astype(np.int64)

    def _allowed(self) -> np.ndarray:
        """By end and job, whether any node for that is left."""
        jobs, ends = map(np.asarray, self._nodes()[:2])
        allowed = np.zeros((ends[-1] + 1, self._table.size), dtype=bool)
        allowed[ends[1:-1], jobs[1:-1]] = True
        return allowed

    def on_one_side(self, job: int, moment: int, is_late: bool) -> Relaxation:
        windows = self._windows()
        if is_late:
            windows[job, 0] = max(windows[job, 0], moment + 1)
        else:
            windows[job, 1] = min(windows[job, 1], moment)
        return self._within(self._table.tightened(windows))

    def layers(self, state: TableState, bounds: Sequence[Bound], may_tie: bool) -> Suffixes:
        networks = [self._network(bound.multipliers) for bound in bounds]
        return Suffixes(self._table, state, networks, self._windows()[:, 0], bounds, may_tie)

    def for_next_criterion(self) -> Relaxation:
        return TimelineRelaxation(self._table, self._settings, self._allowed())


class TimelineRelaxation(_OfTable):
    """The first relaxation. It is pruned in place."""

    def __init__(self, table: CostTable, settings: Settings, allowed: np.ndarray) -> None:
        super().__init__(table, settings)
        self._timeline = table.mode.call(new_timeline, table.flat, table.mode.flat(allowed))
        self._room, self._time = len(self._timeline.nodes.job), np.append(table.time, 0)
        self._measure()

    def _measure(self) -> None:
        self.size, self.memory = (
            len(self._timeline.nodes.job),
            _weight(self._mode) * (8 + 8 * self._table.criteria) * self._room,
        )
        self.unlisted_edges = self.size**2 // len(self._timeline.first) + 1

    def shortest(self, multipliers: Multipliers) -> tuple[int, Path | None]:
        return self._path(*self._mode.call(shortest_on_timeline, self._tables, self._timeline, multipliers))

    def has(self, path: Path) -> bool:
        jobs, first, nodes = (
            self._timeline.nodes.job,
            self._timeline.first,
            zip(path.jobs.tolist(), path.ends.tolist(), strict=True),
        )
        return all(job in jobs[first[end] : first[end + 1]] for job, end in nodes)

    def pace(self, criterion: int, other_multipliers: int, is_root: bool) -> Pace:
        """With more jobs the graph grows faster than its estimate says, and more multipliers take more steps."""
        jobs, others = self._table.size, other_multipliers
        impatience = 15 * min(100 / jobs, 1) / (1 + others / 16) if is_root else 0.5
        return self._paying(5 + jobs // 7 + others // 80, impatience, 200 * self.size + 20 * self.unlisted_edges)

    def prune(self, bound: Bound) -> None:
        self._timeline = self._mode.call(prune_timeline, self._tables, self._timeline, *bound)
        if 4 * len(self._timeline.nodes.job) < self._room:  # let go of the arrays that the nodes are the front of
            self._timeline = self._timeline._replace(nodes=Nodes(*(values.copy() for values in self._timeline.nodes)))
            self._room = len(self._timeline.nodes.job)
        self._measure()

    def _within(self, windows: np.ndarray) -> Relaxation:
        ends = np.arange(self._table.horizon + 1)[:, None]
        is_inside = (windows[:, 0] <= ends) & (ends <= windows[:, 1])
        return TimelineRelaxation(self._table, self._settings, self._allowed() & is_inside)

    def _network(self, multipliers: Multipliers) -> Network:
        """All the nodes that end at one time lead to all that start then."""
        self.shortest(multipliers)  # which labels the timeline
        nodes, by_end, flat = self._nodes(), self._firsts_by_end(), self._mode.flat
        starts = np.asarray(nodes.end) - self._time[np.asarray(nodes.job)]
        forward = self._mode.call(label_nodes, self._tables, self._timeline, multipliers)
        first_edge, end_of_edges = (flat(by_end[starts + side]) for side in (0, 1))
        return Network(nodes, first_edge, end_of_edges, flat(np.arange(len(starts), dtype=np.int32)), forward)

    def _nodes(self) -> Nodes:
        (job, end, costs), dummy, no_costs = self._timeline.nodes, [self._table.size], [0] * self._table.criteria

        def between(before: list[int], values: Integers, after: list[int], kind: type) -> Integers:
            return self._mode.flat(np.concatenate([np.asarray(part, dtype=kind) for part in (before, values, after)]))

        ends = between([0], end, [self._table.horizon], np.int32)
        return Nodes(between(dummy, job, dummy, np.int32), ends, between(no_costs, costs, no_costs, np.int64))

    def _firsts_by_end(self) -> np.ndarray:
        """For each time, the first of the `_nodes` that ends then."""
        return np.append(0, np.asarray(self._timeline.first[1:]) + 1).astype(np.int32)

    def with_edges(self, bound: Bound) -> Relaxation:
        tables, timeline, mode = self._tables, self._timeline, self._mode
        if self.size > self._settings.most_nodes:
            raise TooLargeError("the graph has outgrown its caps")
        self.shortest(bound.multipliers)  # which labels the timeline
        nodes = self._nodes()
        count = len(nodes.job)
        room = min(count * tables.size, self._settings.most_edges // _weight(mode))
        # Zeros take no memory until they are written.
        first, tails, forward = (
            np.zeros(count + 1, np.int32),
            np.zeros(room, np.int32),
            np.zeros(LABEL * count, np.int64),
        )
        graph = Graph(nodes, mode.flat(first), mode.flat(tails), mode.flat(forward))
        nodes_a_slice = _slice(mode) // tables.size + 1
        slices = [(begin, min(begin + nodes_a_slice, count)) for begin in range(1, count, nodes_a_slice)]
        backward = np.full(LABEL * count, INFINITY)
        backward[-LABEL:] = 0, -1, 0
        labels = mode.flat(self._firsts_by_end()), timeline.forward, mode.flat(backward), *bound
        for part in reversed(slices):
            budget.check()
            mode.call(label_backward, tables, nodes, *labels, *part)
        for part in slices:
            budget.check()
            if not mode.call(add_edges, tables, graph, *labels, *part):
                raise TooLargeError("the graph has outgrown its caps")
        return GraphRelaxation(self._table, self._settings, graph._replace(tails=graph.tails[: graph.first[count]]))


class GraphRelaxation(_OfTable):
    """The second relaxation. Pruning gives it new arrays."""

    def __init__(self, table: CostTable, settings: Settings, graph: Graph) -> None:
        super().__init__(table, settings)
        self._hold(graph)

    def _hold(self, graph: Graph) -> None:
        self._graph, edges, nodes = graph, len(graph.tails), len(graph.nodes.job)
        self.size = edges + 2 * nodes
        self.memory = _weight(self._mode) * (4 * edges + (12 + 8 * (self._table.criteria + LABEL)) * nodes)

    def shortest(self, multipliers: Multipliers) -> tuple[int, Path | None]:
        return self._path(*self._mode.call(shortest_in_graph, self._tables, self._graph, multipliers))

    def has(self, path: Path) -> bool:
        return self._mode.call(has_path, self._graph, self._mode.flat(path.jobs))

    def pace(self, criterion: int, other_multipliers: int, is_root: bool) -> Pace:
        return self._paying(20 if is_root else 50, 0.8, 400 * self.size)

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

    def _within(self, windows: np.ndarray) -> Relaxation:
        alive, call = self._all_alive(), self._mode.call
        call(pruning.prune_by_windows, self._graph, self._mode.flat(windows), alive)
        return GraphRelaxation(self._table, self._settings, call(pruning.compacted, self._tables, self._graph, alive))

    def _all_alive(self) -> Integers:
        return self._mode.flat(np.ones(len(self._graph.tails), dtype=np.int8))

    def _nodes(self) -> Nodes:
        return self._graph.nodes

    def _network(self, multipliers: Multipliers) -> Network:
        self.shortest(multipliers)
        nodes, first, tails, forward = self._graph
        return Network(nodes, first[:-1], first[1:], tails, forward.copy())
