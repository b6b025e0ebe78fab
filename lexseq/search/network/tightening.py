"""The steps that the root and every branch share: raise the bound, prune, and search the subsets that are left."""

from collections.abc import Sequence

import numpy as np

from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.guards.log import log
from lexseq.search.network.primal import PrimalHeuristic
from lexseq.search.network.relaxations import GraphRelaxation, Relaxation, TimelineRelaxation
from lexseq.search.network.subgradient import SubgradientSearch
from lexseq.search.network.subset_search import Bound, SubsetSearch

LEAST_WIDTH, _GREATEST_WIDTH = 2_000, 500_000  # labels in a layer


def width_for(relaxation: Relaxation) -> int:
    """The width at which a search over subsets costs about as much as a branch would."""
    return min(LEAST_WIDTH + relaxation.size // 8, _GREATEST_WIDTH) if LEAST_WIDTH else 0


class Tightening:
    """Those steps for one criterion, given the bounds that the `earlier` ones put on every path."""

    def __init__(self, primal: PrimalHeuristic, earlier: Sequence[Bound]) -> None:
        self._primal, self.table, self._earlier = primal, primal.state.scope, earlier
        self.criterion = len(earlier)

    def tighten(self, relaxation: Relaxation, ascent: SubgradientSearch) -> None:
        """Raise the bound for as long as that pays, and prune by it."""
        if isinstance(relaxation, GraphRelaxation):
            ascent.run(relaxation, patience=20 if ascent.is_whole else 50)
        else:
            # With more jobs the graph grows faster than its estimate says, and more multipliers take more steps.
            size = self.table.size
            others = len(ascent.bundle.centre) - size
            haste = 15 * min(100 / size, 1) / (1 + others / 16) if ascent.is_whole else 0.5
            haste /= 10 if self.criterion and others < 10 else 1
            ascent.run(relaxation, patience=5 + size // 7 + others // 80, haste=haste)
        if not ascent.is_settled:
            self.prune(relaxation, ascent)

    def prune(self, relaxation: Relaxation, ascent: SubgradientSearch) -> None:
        """Prune by each earlier criterion and this one. Prune a graph by all the tests, while they take off much."""
        for bound in self._earlier:
            relaxation.prune(*bound)
        if isinstance(relaxation, TimelineRelaxation):
            relaxation.prune(ascent.lagrangian.multipliers, ascent.limit)
            return
        size = np.inf
        while relaxation.size < 0.7 * size:
            budget.check()
            size = relaxation.size
            self._primal.count_work(20 * size)
            windows = self.table.tightened(relaxation.windows()) if self.table.precedes.any() else None
            relaxation.prune(ascent.lagrangian.multipliers, ascent.limit, windows, is_thorough=True)

    def graph_of(self, relaxation: Relaxation, ascent: SubgradientSearch) -> Relaxation:
        """The graph on a timeline's nodes. A graph stays as it is, and so does a timeline whose graph is too large."""
        try:
            if isinstance(relaxation, TimelineRelaxation):
                return relaxation.with_arcs(ascent.lagrangian.multipliers, ascent.limit)
        except TooLargeError as error:
            log.debug("The network stays on its timeline: %s.", error)
        return relaxation

    def search_subsets(
        self, relaxation: Relaxation, ascent: SubgradientSearch, width: int, as_beam: bool = False
    ) -> bool:
        """Return whether a branch is settled, by a search over subsets of that width if need be."""
        if ascent.is_settled:
            return True
        bounds = [*self._earlier, Bound(ascent.lagrangian.multipliers, ascent.limit)]
        subsets = SubsetSearch(self._primal.state, relaxation, bounds)
        is_complete = subsets.run(width, as_beam)
        self._primal.count_work(200 * subsets.work)
        log.debug("A search over subsets of width %d kept %d labels. Complete: %s.", width, subsets.work, is_complete)
        return is_complete
