"""The steps that the root and every branch share: raise the bound, split the graph, and search the subsets left."""

import numpy as np

from lexseq.guards.log import log
from lexseq.search.delayed.ascent import Ascent
from lexseq.search.delayed.grid import Grid
from lexseq.search.delayed.primal import PrimalHeuristic
from lexseq.search.delayed.relaxations import GraphRelaxation
from lexseq.search.delayed.subset_search import MOST_WIDTH, SubsetSearch

LEAST_WIDTH = 2_000  # labels in a layer
_WORK_PER_LABEL = 500  # arcs visited before, for each further label that a layer may hold
_NARROW_BEAM, _BEAM_SHARE = 300, 100  # a beam has so many labels, or one in so many of the full search's
_WIDER = 2.5  # than the last search at the root, for another to be tried
_MOST_SPLITS, _GROWTH = 12, 1.5  # of a graph, before its multipliers are fitted again


def patience_of(ascent: Ascent, grid: Grid) -> int:
    """For how many steps the ascent may gain little. The more multipliers it has, the longer it needs.

    Where only set-ups count, a step is cheap, and the bound may stall for long before it leaps.
    """
    return (10 + grid.size // 8 + ascent.dual.arcs.count // 80) * (1 if grid.stage.is_timed else 4)


class Tightening:
    """Those steps, on the graphs of one grid."""

    def __init__(self, grid: Grid, primal: PrimalHeuristic) -> None:
        self.grid, self._primal = grid, primal
        self._work_at_last_search = self._width_at_root = 0

    def tighten(self, graph: GraphRelaxation, ascent: Ascent) -> None:
        """Raise the bound for as long as that pays, and prune by it."""
        ascent.run(graph, patience_of(ascent, self.grid), least_gain=0.03)
        log.debug(
            "Bound %d of %d on a graph of %d, split %d times.",
            ascent.bound,
            ascent.wanted,
            graph.size,
            len(graph.split_by),
        )

    def search_subsets(self, graph: GraphRelaxation, ascent: Ascent, is_last_try: bool = False) -> bool:
        """Whether a search over subsets settles the graph. It grows steeply with the gap, so a beam goes first."""
        state = self._primal.state
        width = MOST_WIDTH if is_last_try else self._affordable_width(ascent)
        beam = max(width // _BEAM_SHARE, min(_NARROW_BEAM, width))
        self._work_at_last_search = self._primal.work
        self._width_at_root = width if ascent.is_whole else self._width_at_root
        for as_beam in (True, False):
            values, subsets = state.values, SubsetSearch(self._primal, self.grid, graph, ascent)
            is_complete = subsets.run(beam if as_beam else width, as_beam)
            self._primal.count_work(100 * subsets.work)
            log.debug(
                "A search over subsets of width %d kept %d labels. Complete: %s.", width, subsets.work, is_complete
            )
            if is_complete or state.is_solved:
                return True
            if state.values != values:
                ascent.prune(graph)
        return False

    def _affordable_width(self, ascent: Ascent) -> int:
        """The width at which a search that fails costs about as much as the work that has gone before it."""
        work = self._primal.work - (0 if ascent.is_whole else self._work_at_last_search)
        return min(LEAST_WIDTH and LEAST_WIDTH + work // _WORK_PER_LABEL, MOST_WIDTH)

    def is_due_at_root(self, root: Ascent) -> bool:
        """Whether a search over the subsets of the whole graph could be much wider now than the last was."""
        return self._affordable_width(root) >= min(_WIDER * self._width_at_root, MOST_WIDTH) > self._width_at_root

    def split(self, graph: GraphRelaxation, ascent: Ascent) -> bool:
        """Split by the jobs that the ascent's paths get most wrong, for the least growth. Return whether it paid."""
        if graph.is_full or len(graph.split_by) == self.grid.size:
            return False
        size, bound = graph.size, ascent.bound
        worth = (self._faults(ascent) + 0.05) / (graph.shares_in_windows() + 0.02)
        worth[graph.split_by] = -1
        most = min(self.grid.size - len(graph.split_by), _MOST_SPLITS)
        for job in np.argsort(-worth, kind="stable")[:most].tolist():
            graph.split(job)
            ascent.prune(graph)
            if graph.is_full or graph.size > _GROWTH * size:
                break
        self.tighten(graph, ascent)
        gap_before, gap = ascent.wanted + 1 - bound, ascent.wanted + 1 - ascent.bound
        # The work that is left grows about as the graph's size times the cube of the gap.
        return graph.size * max(gap, 0) ** 3 <= 1.1 * size * max(gap_before, 0) ** 3

    def _faults(self, ascent: Ascent) -> np.ndarray:
        """By job, the share of the ascent's latest paths that miss it, repeat it, or break its arcs or its group."""
        stage, faults = self.grid.stage, np.zeros(self.grid.size)
        for weight, cells in ascent.bundle.mixture():
            jobs = cells[:-1] % self.grid.width
            faults += weight * np.abs(np.bincount(jobs, minlength=stage.size) - 1)
            is_broken = np.tril(stage.precedes[np.ix_(jobs, jobs)])
            faults[jobs[is_broken.any(axis=0) | is_broken.any(axis=1)]] += weight
            if stage.group is not None:
                groups = stage.group[jobs]
                runs = np.bincount(groups[np.diff(groups, prepend=-1) != 0], minlength=int(stage.group.max()) + 1)
                faults += weight * (runs[stage.group] > 1)
        return faults
