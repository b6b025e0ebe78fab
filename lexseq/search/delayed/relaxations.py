"""The two relaxations behind one interface: find a shortest path, and prune what is too long."""

from collections.abc import Iterator, Sequence

import numpy as np

from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.kernels import Mode
from lexseq.search.delayed.graph import Graph, has_path, label_graph, list_arcs, path_in_graph, pruned, split
from lexseq.search.delayed.grid import INFINITY, Grid, Tables
from lexseq.search.delayed.timeline import Kinds, Labels, Multipliers, label_timeline, path_on_timeline

MOST_NODES, MOST_ARCS = 6_000_000, 60_000_000  # in one graph

_INTERPRETED_WEIGHT = 20  # every number is then an object
_STEPS_A_SLICE, _INTERPRETED_STEPS_A_SLICE = 20_000_000, 100_000


def _new_labels(count: int, mode: Mode) -> Labels:
    shortest, via, second = np.full(count, INFINITY), np.full(count, -2, dtype=np.int32), np.full(count, INFINITY)
    return Labels(mode.flat(shortest), mode.flat(via), mode.flat(second))


class TimelineRelaxation:
    """The first relaxation. It is never pruned."""

    def __init__(self, grid: Grid, sketch: Tables | None = None) -> None:
        """On a `sketch` of the grid's tables, it bounds nothing."""
        self._grid, self._mode, self.tables, self.is_sketch = grid, grid.mode, sketch or grid.flat, sketch is not None
        rows, duration = self.tables.rows, np.asarray(self.tables.duration, dtype=np.int32).reshape(grid.width, -1)
        kind, flat = np.asarray(grid.flat.kind), grid.mode.flat
        _, model, counts = np.unique(kind, return_index=True, return_counts=True)
        durations = np.full((len(model), grid.width), -1, dtype=np.int32)
        np.maximum.at(durations, kind, duration)  # which are equal, but for the steps that are forbidden
        self._kinds = Kinds(flat(model), flat(np.where(counts == 1, model, -1)), flat(durations))
        self._onward, self._after = (_new_labels(count, grid.mode) for count in ((rows + 2) * grid.width, len(model)))
        #: The work of one shortest path.
        self.size = rows * grid.width * (len(model) + 1)

    def _slices(self, steps_a_row: int) -> Iterator[tuple[int, int]]:
        rows = (_STEPS_A_SLICE if self._mode.compiled else _INTERPRETED_STEPS_A_SLICE) // steps_a_row + 1
        return ((begin, min(begin + rows, self.tables.rows)) for begin in range(0, self.tables.rows, rows))

    def shortest(self, multipliers: Multipliers) -> tuple[int, np.ndarray]:
        """The length of a shortest path and its cells, of which there are none if there is no path."""
        arguments = self.tables, self._kinds, multipliers, self._onward
        for part in reversed(list(self._slices(self.size // self.tables.rows))):
            budget.check()
            self._mode.call(label_timeline, *arguments, self._after, *part)
        length, cells = self._mode.call(path_on_timeline, *arguments)
        return length, np.array(cells, dtype=np.int32)

    def has(self, cells: np.ndarray) -> bool:
        """Whether an earlier path of the timeline still is one."""
        return True

    def with_arcs(self, multipliers: Multipliers, limit: int) -> "GraphRelaxation":
        """The second relaxation, with what may lie on a path within `limit`. Raises `TooLargeError` past the caps."""
        grid, mode, cells = self._grid, self._mode, self._grid.rows * self._grid.width
        self.shortest(multipliers)
        room = min(2 * (cells + 1) * grid.width, MOST_ARCS // (1 if mode.compiled else _INTERPRETED_WEIGHT))
        # Zeros take no memory until they are written.
        graph = Graph(*(mode.flat(np.zeros(count, np.int32)) for count in (cells, cells, cells + 1, room)))
        before, counts = _new_labels(cells, mode), mode.flat(np.zeros(2, np.int64))
        before.shortest[grid.size] = 0
        for part in self._slices(grid.width**2):
            budget.check()
            if not mode.call(list_arcs, grid.flat, multipliers, limit, self._onward, before, graph, counts, *part):
                raise TooLargeError("the graph has outgrown its caps")
        nodes, number = counts[0], np.zeros(cells, np.int32)
        number[np.asarray(graph.cell[:nodes])] = np.arange(nodes)
        heads = mode.flat(number[np.asarray(graph.heads[: counts[1]], dtype=np.int32)])
        return GraphRelaxation(grid, Graph(graph.cell[:nodes], graph.job[:nodes], graph.first[: nodes + 1], heads))


class GraphRelaxation:
    """The second relaxation. It is pruned and split in place."""

    is_sketch = False

    def __init__(self, grid: Grid, graph: Graph, split_by: Sequence[int] = ()) -> None:
        self._grid, self._mode, self.tables, self.graph = grid, grid.mode, grid.flat, graph
        self._onward = _new_labels(0, grid.mode)
        #: The jobs by which it has been split.
        self.split_by = list(split_by)

    @property
    def size(self) -> int:
        """The work of one shortest path."""
        return len(self.graph.heads) + 4 * len(self.graph.job)

    @property
    def memory(self) -> int:
        """Roughly the bytes that the graph holds."""
        return (1 if self._mode.compiled else _INTERPRETED_WEIGHT) * 8 * self.size

    def copy(self) -> "GraphRelaxation":
        """A graph that can be pruned apart from this one."""
        return GraphRelaxation(self._grid, Graph(*(values.copy() for values in self.graph)), self.split_by)

    def on_one_side(self, job: int, row: int, is_late: bool) -> "GraphRelaxation":
        """A copy in which a job ends after a row, or else by then. Its successors, or else its predecessors, do too."""
        stage, (cells, jobs, first, heads) = self._grid.stage, (np.asarray(part, dtype=np.int32) for part in self.graph)
        is_held = np.append(stage.precedes[job] if is_late else stage.precedes[:, job], False)
        is_held[job] = True
        is_kept = (~is_held[jobs] | ((cells // self._grid.width > row) == is_late))[heads]
        first = np.append(np.int32(0), np.cumsum(is_kept, dtype=np.int32))[first]
        graph = Graph(*map(self._mode.flat, (cells.copy(), jobs.copy(), first, heads[is_kept])))
        return GraphRelaxation(self._grid, graph, self.split_by)

    @property
    def is_full(self) -> bool:
        """Whether another split might pass the caps."""
        weight = 2 if self._mode.compiled else 2 * _INTERPRETED_WEIGHT
        return weight * len(self.graph.heads) > MOST_ARCS or weight * len(self.graph.job) > MOST_NODES

    def labels(self, multipliers: Multipliers) -> Labels:
        """For each node, the paths from it to the end. They hold until the next call of any method."""
        budget.check()
        if not 0 <= len(self._onward.via) - len(self.graph.job) < 3 * len(self.graph.job):
            self._onward = _new_labels(len(self.graph.job), self._mode)
        self._mode.call(label_graph, self.tables, self.graph, multipliers, self._onward)
        return self._onward

    def shortest(self, multipliers: Multipliers) -> tuple[int, np.ndarray]:
        """The length of a shortest path and its cells, of which there are none if there is no path."""
        onward = self.labels(multipliers)
        cells = self._mode.call(path_in_graph, self.tables, self.graph, multipliers, onward)
        return int(onward.shortest[0]), np.array(cells, dtype=np.int32)

    def has(self, cells: np.ndarray) -> bool:
        """Whether some cells are a path."""
        return self._mode.call(has_path, self.graph, self._mode.flat(cells))

    def prune(self, multipliers: Multipliers, limit: int) -> None:
        """Delete what lies on no path within `limit`."""
        self.graph = self._mode.call(pruned, self.tables, self.graph, multipliers, limit, self.labels(multipliers))

    def split(self, job: int) -> None:
        """Keep the paths that visit a job once, in keeping with its arcs and its group."""
        stage, width = self._grid.stage, self._grid.width
        early, late = (np.ones((width, width), dtype=bool) for _ in range(2))
        early[:, np.append(stage.precedes[job], True)] = False
        late[:, np.append(stage.precedes[:, job], False)] = late[:, job] = False
        if stage.group is not None:
            is_inside = np.append(stage.group == stage.group[job], False)
            early[np.ix_(is_inside, ~is_inside)] = late[np.ix_(~is_inside, is_inside)] = False
        may_step = self._mode.flat(early + 2 * late.astype(np.int8))
        self.graph = self._mode.call(split, self.graph, width, job, may_step)
        self.split_by.append(job)

    def shares_in_windows(self) -> np.ndarray:
        """For each job, the share of the arcs that lie within its window. Splitting by the job may double those."""
        rows, first = np.asarray(self.graph.cell) // self._grid.width, np.asarray(self.graph.first)
        opens, closes = (first[np.searchsorted(rows, side)] for side in self.windows())
        return np.maximum(closes - opens, 0) / max(first[-1], 1)

    def windows(self) -> tuple[np.ndarray, np.ndarray]:
        """For each job, the first and the last row of its nodes."""
        jobs, rows = np.asarray(self.graph.job)[1:], np.asarray(self.graph.cell, dtype=np.int32)[1:] // self._grid.width
        first, last = (np.full(self._grid.width, row, dtype=np.int32) for row in (self._grid.rows, 0))
        np.minimum.at(first, jobs, rows)
        np.maximum.at(last, jobs, rows)
        return first[:-1], last[:-1]


Relaxation = TimelineRelaxation | GraphRelaxation
