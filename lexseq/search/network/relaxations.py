"""The two relaxations behind one interface: find a shortest path, and prune what is too long."""

import numpy as np

from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.kernels import Integers, Mode
from lexseq.search.network.graph import Graph, add_arcs, has_path, label_backward, shortest_in_graph
from lexseq.search.network.labels import LABEL
from lexseq.search.network.pruning import (
    compacted,
    prune_by_length,
    prune_by_settled_jobs,
    prune_by_threes,
    prune_by_windows,
)
from lexseq.search.network.suffixes import Network
from lexseq.search.network.table import CostTable, Multipliers, Nodes, Tables
from lexseq.search.network.timeline import label_nodes, new_timeline, prune_timeline, shortest_on_timeline

MOST_NODES, MOST_ARCS = 5_000_000, 60_000_000  # in one graph
_WORD = 60  # jobs in one bitset


def _slice(mode: Mode) -> int:
    """How many runs of two or three jobs to try between two looks at the clock."""
    return 4_000_000 if mode.compiled else 40_000


def _weight(mode: Mode) -> int:
    """How many times the memory of compiled code a graph takes. Interpreted, every number is an object."""
    return 1 if mode.compiled else 20


class TimelineRelaxation:
    """The first relaxation. It is pruned in place."""

    def __init__(self, table: CostTable, allowed: np.ndarray) -> None:
        self._tables, self._mode = table.flat, table.mode
        self._table = table
        self._timeline = table.mode.call(new_timeline, table.flat, table.mode.flat(allowed))
        self._room, self._time = self.size, np.append(table.time, 0)

    @property
    def memory(self) -> int:
        """Roughly the bytes that the timeline holds."""
        return _weight(self._mode) * (8 + 8 * self._tables.criteria) * self._room

    @property
    def size(self) -> int:
        """The work of one shortest path."""
        return len(self._timeline.nodes.job)

    @property
    def next_work(self) -> int:
        """Roughly the work of all that follows, if this relaxation gets no better."""
        return 200 * self.size + 20 * self.pairs

    @property
    def pairs(self) -> int:
        """Roughly the number of pairs of nodes of which one starts when the other ends."""
        return self.size**2 // len(self._timeline.first)

    def shortest(self, multipliers: Multipliers) -> tuple[int, np.ndarray]:
        """The length of a shortest path, and its jobs, of which there are none if there is no path."""
        length, backwards = self._mode.call(shortest_on_timeline, self._tables, self._timeline, multipliers)
        return length, np.array(backwards[::-1], dtype=np.intp)

    def prune(self, multipliers: Multipliers, limit: int) -> None:
        """Delete what lies on no path within `limit`."""
        self._timeline = self._mode.call(prune_timeline, self._tables, self._timeline, multipliers, limit)
        if 4 * self.size < self._room:  # let go of the arrays that the nodes are the front of
            self._timeline = self._timeline._replace(nodes=Nodes(*(values.copy() for values in self._timeline.nodes)))
            self._room = self.size

    def within(self, windows: np.ndarray) -> "TimelineRelaxation":
        """A copy with only the nodes inside each job's earliest and latest end."""
        ends = np.arange(self._table.horizon + 1)[:, None]
        return TimelineRelaxation(self._table, self.allowed() & (windows[:, 0] <= ends) & (ends <= windows[:, 1]))

    def windows(self) -> np.ndarray:
        """A row for each job: the earliest and the latest end of its nodes."""
        return _windows(self._with_dummies()[0], self._tables.size)

    def allowed(self) -> np.ndarray:
        """By end and job, whether the node for that is left."""
        return _allowed(self._with_dummies()[0], self._tables.size)

    def has(self, path: np.ndarray) -> bool:
        """Whether a path is on the timeline."""
        jobs, first = self._timeline.nodes.job, self._timeline.first
        ends = self._table.ends_along(path).tolist()
        return all(job in jobs[first[end] : first[end + 1]] for job, end in zip(path.tolist(), ends, strict=True))

    def network(self, multipliers: Multipliers) -> Network:
        """The nodes, in which all those that end at one time lead to all that start then."""
        self.shortest(multipliers)  # which labels the timeline
        nodes, by_end = self._with_dummies()
        starts, flat = np.asarray(nodes.end) - self._time[np.asarray(nodes.job)], self._mode.flat
        forward = self._mode.call(label_nodes, self._tables, self._timeline, multipliers)
        first_arc, end_of_arcs = (flat(np.asarray(by_end, np.int32)[starts + side]) for side in (0, 1))
        return Network(nodes, first_arc, end_of_arcs, flat(np.arange(len(starts), dtype=np.int32)), forward)

    def _with_dummies(self) -> tuple[Nodes, Integers]:
        """The nodes between two dummies, and for each time the first of them that ends then."""
        tables, timeline, mode = self._tables, self._timeline, self._mode
        horizon, wide, no_costs = len(timeline.first) - 2, np.int64 if mode.compiled else object, [0] * tables.criteria

        def between(before: list[int], values: Integers | np.ndarray, after: list[int], kind: type) -> Integers:
            return mode.flat(np.concatenate([np.asarray(part, dtype=kind) for part in (before, values, after)]))

        nodes = Nodes(
            job=between([tables.size], timeline.nodes.job, [tables.size], np.int32),
            end=between([0], timeline.nodes.end, [horizon], np.int32),
            costs=between(no_costs, timeline.nodes.costs, no_costs, wide),
        )
        return nodes, between([0], np.asarray(timeline.first[1:]) + 1, [], np.int32)

    def with_arcs(self, multipliers: Multipliers, limit: int) -> "GraphRelaxation":
        """The second relaxation on the same nodes. Raises `TooLargeError` if it passes the caps."""
        tables, timeline, mode = self._tables, self._timeline, self._mode
        if self.size > MOST_NODES:
            raise TooLargeError("the graph has outgrown its caps")
        self.shortest(multipliers)  # which labels the timeline
        (nodes, by_end), wide = self._with_dummies(), np.int64 if mode.compiled else object
        count = len(nodes.job)
        room = min(count * tables.size, MOST_ARCS // _weight(mode))
        # Zeros take no memory until they are written.
        first, tails, forward = (
            np.zeros(count + 1, np.int32),
            np.zeros(room, np.int32),
            np.zeros(LABEL * count, np.int64),
        )
        graph = Graph(nodes, mode.flat(first), mode.flat(tails), mode.flat(forward))
        nodes_a_slice = _slice(mode) // tables.size + 1
        slices = [(begin, min(begin + nodes_a_slice, count)) for begin in range(1, count, nodes_a_slice)]
        backward = np.full(LABEL * count, tables.infinity, dtype=wide)
        backward[-LABEL:] = 0, -1, 0
        labels = by_end, timeline.forward, mode.flat(backward), multipliers, limit
        for part in reversed(slices):
            budget.check()
            mode.call(label_backward, tables, nodes, *labels, *part)
        for part in slices:
            budget.check()
            if not mode.call(add_arcs, tables, graph, *labels, *part):
                raise TooLargeError("the graph has outgrown its caps")
        return GraphRelaxation(tables, graph._replace(tails=graph.tails[: graph.first[count]]), mode)


class GraphRelaxation:
    """The second relaxation. Pruning gives it new arrays."""

    def __init__(self, tables: Tables, graph: Graph, mode: Mode) -> None:
        self._tables, self._graph, self._mode = tables, graph, mode

    @property
    def size(self) -> int:
        """The work of one shortest path."""
        return len(self._graph.tails) + 2 * len(self._graph.nodes.job)

    @property
    def memory(self) -> int:
        """Roughly the bytes that the graph holds."""
        a_node = 12 + 8 * (self._tables.criteria + LABEL)
        return _weight(self._mode) * (4 * len(self._graph.tails) + a_node * len(self._graph.nodes.job))

    @property
    def next_work(self) -> int:
        """Roughly the work of all that follows, if this relaxation gets no better."""
        return 400 * self.size

    def shortest(self, multipliers: Multipliers) -> tuple[int, np.ndarray]:
        """The length of a shortest path, and its jobs, of which there are none if there is no path."""
        length, backwards = self._mode.call(shortest_in_graph, self._tables, self._graph, multipliers)
        return length, np.array(backwards[::-1], dtype=np.intp)

    def prune(
        self, multipliers: Multipliers, limit: int, windows: np.ndarray | None = None, is_thorough: bool = False
    ) -> None:
        """Delete what lies on no path within `limit`, or outside `windows`; if `is_thorough`, by all the tests."""
        tables, graph, mode, alive = self._tables, self._graph, self._mode, self._all_alive()
        if windows is not None:
            mode.call(prune_by_windows, graph, mode.flat(windows), alive)
        backward = mode.call(prune_by_length, tables, graph, multipliers, limit, alive)
        if is_thorough:
            stop = len(graph.nodes.job)
            while stop > 1:
                budget.check()
                stop = mode.call(
                    prune_by_threes, tables, graph, multipliers, limit, alive, backward, stop, _slice(mode)
                )
            for first in range(0, tables.size, _WORD):
                budget.check()
                chosen = np.arange(first, min(first + _WORD, tables.size), dtype=np.int32)
                mode.call(prune_by_settled_jobs, tables, graph, mode.flat(chosen), alive)
        self._graph = mode.call(compacted, tables, graph, alive)

    def within(self, windows: np.ndarray) -> "GraphRelaxation":
        """A copy with only the nodes inside each job's earliest and latest end."""
        alive = self._all_alive()
        self._mode.call(prune_by_windows, self._graph, self._mode.flat(windows), alive)
        return GraphRelaxation(self._tables, self._mode.call(compacted, self._tables, self._graph, alive), self._mode)

    def _all_alive(self) -> Integers:
        return self._mode.flat(np.ones(len(self._graph.tails), dtype=np.int8))

    def windows(self) -> np.ndarray:
        """A row for each job: the earliest and the latest end of its nodes."""
        return _windows(self._graph.nodes, self._tables.size)

    def allowed(self) -> np.ndarray:
        """By end and job, whether any node for that is left."""
        return _allowed(self._graph.nodes, self._tables.size)

    def network(self, multipliers: Multipliers) -> Network:
        """The graph, with labels under these multipliers."""
        self.shortest(multipliers)
        nodes, first, tails, forward = self._graph
        return Network(nodes, first[:-1], first[1:], tails, forward.copy())

    def has(self, path: np.ndarray) -> bool:
        """Whether a path is in the graph."""
        return self._mode.call(has_path, self._graph, self._mode.flat(path))


Relaxation = TimelineRelaxation | GraphRelaxation


def _windows(nodes: Nodes, size: int) -> np.ndarray:
    jobs, ends = (np.asarray(values, dtype=np.int32) for values in nodes[:2])
    earliest, latest = (np.full(size + 1, end, dtype=np.int32) for end in (ends[-1], 0))
    np.minimum.at(earliest, jobs, ends)
    np.maximum.at(latest, jobs, ends)
    return np.column_stack([earliest, latest])[:-1].astype(np.int64)


def _allowed(nodes: Nodes, size: int) -> np.ndarray:
    jobs, ends = map(np.asarray, nodes[:2])
    allowed = np.zeros((ends[-1] + 1, size), dtype=bool)
    allowed[ends[1:-1], jobs[1:-1]] = True
    return allowed
