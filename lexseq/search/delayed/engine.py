"""The engine's course. For each criterion in turn:

1. Raise the Lagrangian bound on the timeline.
2. List the arcs that this bound leaves, and raise it further in that graph, pruning on the way.
3. Try to close the gap by dynamic programming over subsets.
4. If that is too large, split the graph by jobs that its shortest paths miss or repeat, and go back to raising the
   bound.

Local search from the shortest paths betters the incumbent meanwhile.
"""

from collections.abc import Callable

import numpy as np

from lexseq.graphs.poset import TooLargeError
from lexseq.guards.log import log
from lexseq.search.delayed.compiling import engine_mode
from lexseq.search.delayed.dual import Ascent
from lexseq.search.delayed.grid import Grid
from lexseq.search.delayed.relaxations import GraphRelaxation, TimelineRelaxation
from lexseq.search.delayed.stage import StageState
from lexseq.search.delayed.subset_search import MOST_WIDTH, SubsetSearch

#: Local search: from any order of the jobs, with about so many moves, to a sequence that keeps the arcs and groups.
Polish = Callable[[np.ndarray, int], list[int]]

LEAST_WIDTH = 2_000  # labels in a layer
_NARROW_BEAM = 300  # labels
_MANY_VALUES = 200  # if a criterion's optimum is fewer units above its least, its ties are too many to keep
_SEARCH_SHARE = 0.01  # moves of local search for each unit of the engine's work
_LEAST_SEARCH = 300_000  # moves
_GROWTH = 1.5  # of a graph by splitting, before its multipliers are fitted again


def solve_stage(state: StageState, guess: list[int], polish: Polish) -> None:
    """Prove every criterion of the state.

    If it has values but no sequence, then no sequence has lesser values, and any that has these is wanted. `guess` is a
    good sequence, which may miss the deadlines. Raises `TooLargeError` if the search passes its caps.
    """
    stage = state.scope
    if (stage.earliest > stage.latest).any() or stage.least_makespan > stage.latest.max():
        return
    grid = Grid(stage, state.values[: state.proven + 1] if state.is_found else state.values)
    grid.mode = engine_mode(grid.rows * grid.width**2)
    _Engine(state, grid, np.array(guess), polish).run()


class _Engine:
    def __init__(self, state: StageState, grid: Grid, guess: np.ndarray, polish: Polish) -> None:
        self._state, self._stage, self._grid, self._guess, self._polish = state, state.scope, grid, guess, polish
        self._timeline = TimelineRelaxation(grid)
        #: It holds the canonical optimum, unless the incumbent is as good.
        self._graph: GraphRelaxation | None = None
        self._ascents: list[Ascent] = []
        self._moves_owed = 0.0

    @property
    def _order(self) -> np.ndarray:
        return np.array(self._state.sequence) if self._state.is_found else self._guess

    def run(self) -> None:
        state, last = self._state, self._stage.criteria - 1
        for criterion in range(last + 1):
            if state.is_solved:
                return
            is_known = criterion < state.proven or (not state.is_found and criterion < last)
            ascent = Ascent(state, self._grid, self._ascents, self._order, self._take_path)
            ascent.keeps_ties = criterion < last
            self._ascents.append(ascent)
            self._raise_bound(ascent)
            if not is_known:
                self._prove(ascent)
            elif ascent.bound > ascent.wanted:  # the deadlines cannot be met at this criterion's optimum
                return

    def _raise_bound(self, ascent: Ascent) -> None:
        size = self._grid.size
        if self._graph is None:
            ascent.run(self._timeline, patience=10 + size // 8, least_gain=0.04)
        else:
            ascent.run(self._graph, patience=10 + size // 8, least_gain=0.03)
        self._log("ascent", ascent)

    def _log(self, what, ascent):
        log.debug(
            "%s c%d bound %d wanted %d size %s split %s",
            what,
            ascent.criterion,
            ascent.bound,
            ascent.wanted,
            self._graph and (len(self._graph.graph.job), len(self._graph.graph.heads)),
            self._graph and len(self._graph.split_by),
        )

    def _is_over(self, ascent: Ascent) -> bool:
        return ascent.is_settled or self._state.proven > ascent.criterion

    def _prove(self, ascent: Ascent) -> None:
        """The graph is passed on to the next criterion if it keeps this one's ties."""
        has_successor = ascent.keeps_ties
        ascent.keeps_ties &= ascent.wanted >= _MANY_VALUES
        if self._graph is None and not self._is_over(ascent):
            self._graph = self._timeline.with_arcs(ascent.lagrangian.multipliers, ascent.limit)
            self._log("built", ascent)
            ascent.prune(self._graph)
            self._raise_bound(ascent)
        while self._graph is not None and not self._is_over(ascent):
            is_last_try = self._graph.is_full or len(self._graph.split_by) == self._grid.size
            width = MOST_WIDTH if is_last_try else min(LEAST_WIDTH and LEAST_WIDTH + self._graph.size // 30, MOST_WIDTH)
            if self._is_closed_by_subsets(self._graph, ascent, width):
                self._state.learn(self._stage.criteria if ascent.keeps_ties else ascent.criterion + 1)
                break
            if is_last_try:
                raise TooLargeError("the graph has outgrown its caps")
            self._split(self._graph, ascent)
            self._raise_bound(ascent)
        if has_successor and not ascent.keeps_ties:
            self._graph, ascent.keeps_ties = None, True

    def _is_closed_by_subsets(self, graph: GraphRelaxation, ascent: Ascent, width: int) -> bool:
        """A search over subsets grows steeply with the gap. So a beam goes first, for a better incumbent."""
        for as_beam in (True, False):
            values, subsets = self._state.values, SubsetSearch(self._state, self._grid, graph, self._ascents)
            is_complete = subsets.run(max(width // 30, min(_NARROW_BEAM, width)) if as_beam else width, as_beam)
            self._moves_owed += 100 * _SEARCH_SHARE * subsets.work
            log.debug(
                "A search over subsets of width %d kept %d labels. Complete: %s.", width, subsets.work, is_complete
            )
            if is_complete or self._state.is_solved:
                return True
            if self._state.values != values:
                ascent.prune(graph)
        return False

    def _split(self, graph: GraphRelaxation, ascent: Ascent) -> None:
        """Split by the jobs that the ascent's paths get most wrong, for the least growth."""
        first, last = graph.windows()
        size, worth = graph.size, (self._faults(ascent) + 1e-3) / (np.maximum(last - first, 0) + 1)
        worth[graph.split_by] = -1
        for job in np.argsort(-worth, kind="stable")[: min(self._grid.size - len(graph.split_by), 6)].tolist():
            graph.split(job)
            ascent.prune(graph)
            if graph.is_full or graph.size > _GROWTH * size:
                return

    def _faults(self, ascent: Ascent) -> np.ndarray:
        """By job, the share of the ascent's latest paths that miss it, repeat it, or break its arcs or its group."""
        stage, width, faults = self._stage, self._grid.width, np.zeros(self._grid.size)
        for weight, cells in ascent.bundle.mixture():
            jobs = cells[:-1] % width
            faults += weight * np.abs(np.bincount(jobs, minlength=stage.size) - 1)
            is_broken = np.tril(stage.precedes[np.ix_(jobs, jobs)])
            faults[jobs[is_broken.any(axis=0) | is_broken.any(axis=1)]] += weight
            if stage.group is not None:
                groups = stage.group[jobs]
                runs = np.bincount(groups[np.diff(groups, prepend=-1) != 0], minlength=int(stage.group.max()) + 1)
                faults += weight * (runs[stage.group] > 1)
        return faults

    def _take_path(self, jobs: np.ndarray, work: int) -> None:
        """Offer a path that is a sequence. If local search is owed enough work, start it from the path's order."""
        state, size = self._state, self._grid.size
        if self._stage.is_sequence(jobs):
            state.offer(jobs.tolist(), even_if_equal=not state.is_found)
        self._moves_owed += _SEARCH_SHARE * work
        if self._moves_owed >= _LEAST_SEARCH + 100 * size**2 and len(jobs):
            visits = np.bincount(jobs, minlength=size)
            mean_places = np.bincount(jobs, np.linspace(0, size, len(jobs)), size) / np.maximum(visits, 1)
            wishes = np.where(visits > 0, mean_places, np.argsort(self._order))
            found = self._polish(np.argsort(wishes, kind="stable"), int(self._moves_owed))
            state.offer(found, even_if_equal=not state.is_found)
            self._moves_owed = 0
