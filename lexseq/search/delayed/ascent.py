"""The ascent that raises the Lagrangian bound of one criterion, at the root or in a branch."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from lexseq.guards import budget
from lexseq.search.delayed.dual import LagrangianDual
from lexseq.search.delayed.grid import Grid
from lexseq.search.delayed.primal import PrimalHeuristic
from lexseq.search.delayed.relaxations import GraphRelaxation, Relaxation
from lexseq.search.network.bundle import Bundle
from lexseq.search.units import TableCost

_MOST_STEPS = 5_000  # in one ascent
_LEAST_GAP = 1e-9
_OVERHEAD = 100_000  # what a step costs beside its shortest path, in the same units of work


class Ascent:
    """The bound on the criterion after the `earlier` ones. It is *settled* once nothing that is wanted is left."""

    def __init__(self, grid: Grid, primal: PrimalHeuristic, earlier: Sequence["Ascent"], keeps_ties: bool) -> None:
        self.state, self._grid, self._primal, self.earlier = primal.state, grid, primal, list(earlier)
        self.criterion = len(earlier)
        optima = [grid.units[at].most_for(self.state.values[at], may_tie=True) for at in range(self.criterion)]
        prices = [ascent.dual.prices(ascent.bundle.centre) for ascent in earlier]
        self.dual: LagrangianDual = LagrangianDual(grid, primal.order, optima, prices)
        self.bundle: Bundle = Bundle(self.dual.first_point(), grid.size, grid.mode)
        self.lagrangian = self.dual.lagrangian(self.bundle.centre)  # always that of the bundle's centre
        self.bound, self._is_on_sketch = 0, False
        #: Whether a sequence that ties with the best is wanted, as it is for the sake of later criteria.
        self.keeps_ties = keeps_ties
        self.is_whole = True  # and not a branch, so that its bound may be reported

    def branch(self) -> "Ascent":
        """A copy to go on with in a part of the graph, where only a better sequence is wanted."""
        other = copy(self)
        other.is_whole = other.keeps_ties = False
        return other

    @property
    def may_tie(self) -> bool:
        """Whether a sequence is wanted that only equals the incumbent on this criterion."""
        return self.keeps_ties or not self.state.is_found

    @property
    def wanted(self) -> int:
        """The greatest cost in the table that is of any interest."""
        return self._grid.units[self.criterion].most_for(self.state.values[self.criterion], self.may_tie)

    @property
    def limit(self) -> int:
        """The greatest length that is of any interest."""
        return self.lagrangian.scale * self.wanted - self.lagrangian.constant

    @property
    def is_settled(self) -> bool:
        """Whether it is proven that nothing of interest is left."""
        return self.bound > self.wanted or self.state.is_solved or (self.is_over and not self.may_tie)

    @property
    def is_over(self) -> bool:
        """Whether the criterion needs no more proof, although its ties may still be of interest."""
        return self.state.proven > self.criterion or self.bound > self.wanted

    @property
    def gap(self) -> float:
        """How far the unrounded bound is from settling the search, in greatest costs."""
        return max((self.wanted + 1) / self.dual.cost_unit - self.bundle.value, _LEAST_GAP)

    def raise_bound(self, bound: int | None = None) -> None:
        """Take in the bound of a pruned relaxation, or None if it has no path.

        What has been pruned is only known to cost more than is wanted, so the bound goes no higher than that.
        """
        self.bound = max(self.bound, self.wanted + 1 if bound is None else min(bound, self.wanted + 1))
        if self.is_whole:
            self.report(self.bound)

    def report(self, bound: int) -> None:
        """Tell the state of a bound in the table's units that holds for all sequences."""
        state, criterion, least = (
            self.state,
            self.criterion,
            self._grid.units[self.criterion].value_of(TableCost(bound)),
        )
        if state.is_found:
            is_proven = bound > self.wanted or least >= state.values[criterion]
            state.learn(*((criterion + 1, None) if is_proven else (criterion, least)))

    def conclude(self) -> None:
        """Take in that no sequence beats the incumbent on this criterion, or without one that none is wanted."""
        if self.state.is_found:
            self.state.learn(self.criterion + 1)
        else:
            self.raise_bound(None)

    def prune(self, graph: GraphRelaxation) -> None:
        """Prune by each earlier criterion and by this one."""
        for ascent in (*self.earlier, self):
            graph.prune(ascent.lagrangian.multipliers, ascent.limit)

    def run(self, relaxation: Relaxation, patience: int, least_gain: float, small_gap: float = 0) -> None:
        """Better the multipliers, and prune a graph, until `patience` steps close less than that share of the gap.

        It stops too once the gap is a `small_gap`, in greatest costs.
        """
        if self.bundle.value > -np.inf:
            was_sketch = self._is_on_sketch
            self.bundle = self.bundle.restarted(still_holds=lambda cells: not was_sketch and relaxation.has(cells))
        self._is_on_sketch = relaxation.is_sketch
        heights, gap_when_pruned, pruned_at = list[float](), np.inf, 0
        for step in range(1, _MOST_STEPS):
            if not self._step(relaxation):
                return
            heights.append(self.bundle.value)
            if isinstance(relaxation, GraphRelaxation) and step >= pruned_at + 6 and self.gap < 0.8 * gap_when_pruned:
                relaxation.prune(self.lagrangian.multipliers, self.limit)
                gap_when_pruned, pruned_at = self.gap, step
            if self.gap < small_gap:
                break
            if step > patience:
                gain = heights[-1] - heights[-1 - patience] + 0.3 * min(self.bundle.promise, self.gap)
                if gain <= least_gain * self.gap:
                    break
        if isinstance(relaxation, GraphRelaxation):
            self.prune(relaxation)

    def _step(self, relaxation: Relaxation) -> bool:
        """Try the bundle's next point. Return whether it is worth going on."""
        budget.check()
        lagrangian = self.dual.lagrangian(self.bundle.next_point())
        length, cells = relaxation.shortest(lagrangian.multipliers)
        self._primal.count_work(relaxation.size + _OVERHEAD)
        self._primal.take_path(cells[:-1] % self._grid.width)
        bound = -(-(length + lagrangian.constant) // lagrangian.scale) if len(cells) else None
        if not relaxation.is_sketch:
            self.raise_bound(bound)
        if bound is None or self.is_settled:
            return False
        height, ceiling = (length + lagrangian.constant) / self.dual.whole_unit, (self.wanted + 1) / self.dual.cost_unit
        self.bundle.tell(height, self.dual.subgradient(relaxation.tables, cells), ceiling, cells)
        if self.bundle.value == height:
            self.lagrangian = lagrangian
        return height < ceiling or not relaxation.is_sketch
