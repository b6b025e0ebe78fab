"""One part of the search for one criterion: its multipliers, its bound, and the ascent that raises that bound."""

from copy import copy

import numpy as np

from lexseq.guards import budget
from lexseq.search.network.bundle import Bundle
from lexseq.search.network.dual import LagrangianDual
from lexseq.search.network.primal import PrimalHeuristic
from lexseq.search.network.relaxations import Relaxation
from lexseq.search.units import TableCost

_LEAST_GAP = 1e-9  # with huge costs, floats cannot see a smaller one, and the search over subsets must close it
_MOST_STEPS = 10_000  # in one ascent; where multipliers are scaled down, it may promise a gain that never comes
_OVERHEAD = 20_000  # what a step costs beside its shortest path, in the same units of work


class SubgradientSearch:
    """The state of the search in one branch. A branch is *settled* once it is proven to hold nothing that is wanted."""

    def __init__(
        self, dual: LagrangianDual, bundle: Bundle, primal: PrimalHeuristic, criterion: int, bound: int
    ) -> None:
        self.dual, self.bundle, self._primal, self._criterion = dual, bundle, primal, criterion
        self._state = primal.state
        self.lagrangian = dual.lagrangian(bundle.centre)  # always that of the bundle's centre
        self.bound = bound
        #: Whether a sequence that ties with the best is wanted, as it is for the sake of later criteria.
        self.keeps_ties = False
        #: Whether this branch holds all the sequences, so that its bound may be reported.
        self.is_whole = True
        self._wanted: tuple[object, int] = (None, 0)

    def branch(self) -> "SubgradientSearch":
        """A copy to go on with in a part of the relaxation, where only a better sequence is wanted."""
        other = copy(self)
        other.is_whole, other.keeps_ties, other._wanted = False, False, (None, 0)
        return other

    @property
    def wanted(self) -> int:
        """The greatest cost in the table that is of any interest."""
        state = self._state
        if self._wanted[0] is not state.incumbent:
            may_tie = self.keeps_ties or not state.is_found
            self._wanted = (
                state.incumbent,
                state.scope.units[self._criterion].most_for(state.values[self._criterion], may_tie),
            )
        return self._wanted[1]

    @property
    def limit(self) -> int:
        """The greatest length that is of any interest."""
        return self.lagrangian.limit(self.wanted)

    @property
    def is_settled(self) -> bool:
        """Whether it is proven that this branch holds nothing of interest."""
        return self.bound > self.wanted or (not self.keeps_ties and self._state.proven > self._criterion)

    @property
    def gap(self) -> float:
        """How far the unrounded bound is from settling the branch, in the multipliers' unit of cost."""
        return max((self.wanted + 1) / self.dual.cost_unit - self.bundle.value, _LEAST_GAP)

    def raise_bound(self, bound: int | None = None) -> None:
        """Take in the bound of a pruned relaxation, or None if it has no path.

        What has been pruned is only known to cost more than is wanted, so the bound goes no higher than that.
        """
        bound = self.wanted + 1 if bound is None else min(bound, self.wanted + 1)
        if bound > self.bound:
            self.bound = bound
            if self.is_whole:
                self.report(bound)

    def report(self, bound: int) -> None:
        """Tell the state of a bound in the table's units that holds for all sequences."""
        state, criterion = self._state, self._criterion
        state.learn(criterion, min(state.scope.units[criterion].value_of(TableCost(bound)), state.values[criterion]))

    def run(self, relaxation: Relaxation, patience: int = 20, haste: float = 0.8) -> None:
        """Better the multipliers, and prune as the gap shrinks, until the branch is settled or the ascent stops paying.

        It stops paying when the last `patience` steps have closed so small a share of the gap that the same share of
        the work still to come is less than `haste` times their own work.
        """
        if self.bundle.value > -np.inf:
            self.bundle = self.bundle.restarted(still_holds=relaxation.has)
        bundle = self.bundle
        heights: list[float] = []
        gap_when_pruned, steps_since_pruned = np.inf, 0
        for _ in range(_MOST_STEPS):
            path = self._step(relaxation)
            if self.is_settled:
                break
            heights.append(bundle.value)
            steps_since_pruned += 1
            if steps_since_pruned >= 8 and self.gap < 0.8 * gap_when_pruned:
                self._primal.search_from(path)
                relaxation.prune(self.lagrangian.multipliers, self.limit)
                gap_when_pruned, steps_since_pruned = self.gap, 0
            if len(heights) > patience:
                gain = heights[-1] - heights[-1 - patience] + 0.3 * min(bundle.promise, self.gap)
                if gain * relaxation.next_work <= haste * self.gap * patience * (relaxation.size + _OVERHEAD):
                    self._primal.search_from(path)
                    break

    def _step(self, relaxation: Relaxation) -> np.ndarray:
        """Try the bundle's next point, and return the shortest path there."""
        budget.check()
        dual = self.dual
        lagrangian = dual.lagrangian(self.bundle.next_point())
        length, path = relaxation.shortest(lagrangian.multipliers)
        self._primal.count_work(relaxation.size + _OVERHEAD)
        self._primal.offer(path)
        self.raise_bound(lagrangian.bound(length) if len(path) else None)
        if not self.is_settled:
            height = dual.height(lagrangian, length)
            self.bundle.tell(height, dual.subgradient(path), (self.wanted + 1) / dual.cost_unit, path)
            if self.bundle.value == height:
                self.lagrangian = lagrangian
        return path
