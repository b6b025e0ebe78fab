"""The two relaxations behind one interface: find a shortest path, and prune what is too long."""

import numpy as np

from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.kernels import Integers, Mode
from lexseq.search.network.graph import Graph, add_arcs, has_path, label_backward, shortest_in_graph
from lexseq.search.network.labels import LABEL
from lexseq.search.network.pruning import compacted, prune_by_length, prune_by_threes, prune_by_windows, settled_jobs
from lexseq.search.network.sublimation import sublimate
from lexseq.search.network.table import CostTable, Multipliers, Nodes, Tables
from lexseq.search.network.timeline import new_timeline, prune_timeline, shortest_on_timeline

MOST_NODES, MOST_ARCS = 5_000_000, 60_000_000  # in one graph
_WORD = 60  # jobs in one bitset
_MOST_GROWTH = 8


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
        self._timeline = table.mode.call(new_timeline, table.flat, table.mode.flat(allowed))
        self._room = self.size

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

    def with_arcs(self, multipliers: Multipliers, limit: int) -> "GraphRelaxation":
        """The second relaxation on the same nodes. Raises `TooLargeError` if it passes the caps."""
        tables, timeline, mode = self._tables, self._timeline, self._mode
        if self.size > MOST_NODES:
            raise TooLargeError("the graph has outgrown its caps")
        self.shortest(multipliers)  # which labels the timeline
        horizon, wide, no_costs = len(timeline.first) - 2, np.int64 if mode.compiled else object, [0] * tables.criteria

        def between_dummies(values: Integers, before: list[int], after: list[int], kind: type) -> Integers:
            return mode.flat(np.concatenate([np.asarray(part, dtype=kind) for part in (before, values, after)]))

        nodes = Nodes(
            job=between_dummies(timeline.nodes.job, [tables.size], [tables.size], np.int32),
            end=between_dummies(timeline.nodes.end, [0], [horizon], np.int32),
            costs=between_dummies(timeline.nodes.costs, no_costs, no_costs, wide),
        )
        count, by_end = len(nodes.job), between_dummies(np.asarray(timeline.first[1:]) + 1, [0], [], np.int32)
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
    """The second relaxation. Pruning and splitting make new arrays, so a shallow copy is independent."""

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
                mode.call(settled_jobs, tables, graph, mode.flat(chosen), alive)
        self._graph = mode.call(compacted, tables, graph, alive)

    def _all_alive(self) -> Integers:
        return self._mode.flat(np.ones(len(self._graph.tails), dtype=np.int8))

    def windows(self) -> np.ndarray:
        """A row for each job: the earliest and the latest end of its nodes."""
        jobs, ends = (np.asarray(values, dtype=np.int32) for values in self._graph.nodes[:2])
        earliest, latest = (np.full(self._tables.size + 1, end, dtype=np.int32) for end in (ends[-1], 0))
        np.minimum.at(earliest, jobs, ends)
        np.maximum.at(latest, jobs, ends)
        return np.column_stack([earliest, latest])[:-1].astype(np.int64)

    def allowed(self) -> np.ndarray:
        """By end and job, whether any node for that is left."""
        jobs, ends = map(np.asarray, self._graph.nodes[:2])
        allowed = np.zeros((ends[-1] + 1, self._tables.size), dtype=bool)
        allowed[ends[1:-1], jobs[1:-1]] = True
        return allowed

    def has(self, path: np.ndarray) -> bool:
        """Whether a path is in the graph."""
        return self._mode.call(has_path, self._graph, self._mode.flat(path))

    def sublimate(self, multipliers: Multipliers, limit: int, jobs: np.ndarray) -> bool:
        """Recover some jobs, unless that passes the caps or multiplies the size too much."""
        graph = self._graph
        most_nodes = min(_MOST_GROWTH * len(graph.nodes.job) + 1000, MOST_NODES // _weight(self._mode))
        most_arcs = min(_MOST_GROWTH * len(graph.tails) + 1000, MOST_ARCS // _weight(self._mode))
        tables, mode, alive = self._tables, self._mode, self._all_alive()
        settled = mode.call(settled_jobs, tables, graph, mode.flat(jobs.astype(np.int32)), alive)
        backward = mode.call(prune_by_length, tables, graph, multipliers, limit, alive)
        fits, self._graph = mode.call(
            sublimate, tables, graph, multipliers, limit, alive, backward, settled, len(jobs), most_nodes, most_arcs
        )
        return fits
