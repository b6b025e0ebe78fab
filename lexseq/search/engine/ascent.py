"""One part of the search for one criterion: its multipliers, its bound, and the ascent that raises that bound."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from lexseq.guards import budget
from lexseq.guards.errors import InternalError
from lexseq.search.engine.bundle import Bundle
from lexseq.search.engine.dual import Lagrangian, LagrangianDual
from lexseq.search.engine.interfaces import Bound, Path, Relaxation
from lexseq.search.engine.primal import PrimalHeuristic
from lexseq.search.state import Proof
from lexseq.search.trails import Hint
from lexseq.search.turns import Turns
from lexseq.search.units import TableCost

_LEAST_GAP = 1e-9  # with huge costs, floats cannot see a smaller one, and the search over subsets must close it
_SHRUNK_GAP = 0.8  # of the gap at the last pruning: then it pays to prune again


class Ascent:
    """The bound on the criterion after the `earlier` ones, at the root or in a branch."""

    def __init__(self, primal: PrimalHeuristic, earlier: Sequence["Ascent"]) -> None:
        self.primal, self.state, self.criterion = primal, primal.state, len(earlier)
        table = self.state.scope
        #: Whether a sequence that ties with the best is wanted, as it is for the sake of later criteria.
        self.keeps_ties = self.criterion < table.criteria - 1
        #: Whether this is no branch, so that its bound holds for all sequences.
        self.is_root = True
        self.least_cost = TableCost(0)  # of a wanted sequence
        self._units = table.units[self.criterion]
        self._wanted: tuple[object, bool, TableCost] = None, False, TableCost(0)

        optima = [table.units[at].most_for(self.state.values[at], may_tie=True) for at in range(self.criterion)]
        self._earlier_bounds: list[Bound] = [
            ascent.lagrangian.bound_for(optima[ascent.criterion]) for ascent in earlier
        ]
        self._earlier_hints = [ascent.lagrangian.hint for ascent in earlier]
        prices = [ascent.dual.prices(ascent.bundle.centre) for ascent in earlier]
        self.dual: LagrangianDual = LagrangianDual(table, primal.order, optima, prices)
        self.bundle: Bundle[Path] = Bundle(self.dual.first_point(), table.size, table.mode)
        self.lagrangian: Lagrangian = self.dual.lagrangian(self.bundle.centre)  # always that of the bundle's centre

    def branch(self) -> "Ascent":
        """A copy to go on with in a part of the relaxation, where only a better sequence is wanted."""
        other = copy(self)
        other.is_root = other.keeps_ties = False
        return other

    @property
    def may_tie(self) -> bool:
        """Whether a sequence is wanted that only equals the incumbent on this criterion."""
        return self.keeps_ties or not self.state.is_found

    @property
    def wanted(self) -> TableCost:
        """The most that a wanted sequence may cost."""
        incumbent, may_tie, most = self._wanted
        if incumbent is not self.state.incumbent or may_tie != self.may_tie:
            most = self._units.most_for(self.state.values[self.criterion], self.may_tie)
            self._wanted = self.state.incumbent, self.may_tie, most
        return most

    @property
    def bounds(self) -> list[Bound]:
        """What each earlier criterion, and last this one, allows the length of a wanted sequence."""
        return [*self._earlier_bounds, self.lagrangian.bound_for(self.wanted)]

    @property
    def hints(self) -> list[Hint]:
        """The multipliers of those."""
        return [*self._earlier_hints, self.lagrangian.hint]

    def prune(self, relaxation: Relaxation, criterion: int = -1) -> None:
        """Delete what is too long for one of the `bounds`."""
        if relaxation.can_prune:
            relaxation.prune(self.bounds[criterion])
            relaxation.trail.add("prune", self.hints[criterion])

    @property
    def is_empty(self) -> bool:
        """Whether it is proven that no wanted sequence is left here."""
        return self.least_cost > self.wanted

    @property
    def is_proven(self) -> bool:
        """Whether the criterion needs no more proof here, although its ties may still be wanted."""
        return self.is_empty or self.state.proven > self.criterion

    @property
    def is_settled(self) -> bool:
        """Whether nothing is left to do here."""
        return self.is_empty or self.state.is_solved or (self.is_proven and not self.may_tie)

    @property
    def gap(self) -> float:
        """How far the unrounded bound is from emptying this part, in the dual's unit of cost."""
        return max((self.wanted + 1) / self.dual.cost_unit - self.bundle.value, _LEAST_GAP)

    def raise_to(self, least_cost: TableCost | None) -> None:
        """Take in the bound of a pruned relaxation, or None if it has no path.

        What has been pruned is only known to cost more than is wanted, so the bound goes no higher than that.
        """
        least_cost = TableCost(self.wanted + 1 if least_cost is None else min(least_cost, self.wanted + 1))
        if least_cost > self.least_cost:
            self.least_cost = least_cost
            if self.is_root and self.state.is_found and not self.is_empty:
                self.report(least_cost)
        if self.is_root and self.is_empty and self.keeps_ties and self.state.is_found and not self.state.is_solved:
            raise InternalError("a relaxation has lost every optimum")

    def report(self, least_cost: TableCost) -> None:
        """Tell the state of a bound that holds for all wanted sequences."""
        if self.state.is_found:
            self.state.learn(self.criterion, min(self._units.value_of(least_cost), self.state.values[self.criterion]))

    def proof(self) -> Proof:
        """What it proves if no wanted sequence is left: that the incumbent is optimal, or that there is none."""
        return Proof(self.state.values[: self.criterion + 1] if self.state.is_found else None)

    def run(self, relaxation: Relaxation) -> Turns[None]:
        """Better the multipliers, and prune as the gap shrinks, until this part is settled or that stops paying."""
        if self.bundle.value > -np.inf:
            self.bundle = self.bundle.restarted(relaxation.has)
        table = self.state.scope
        setting = self.criterion, len(self.bundle.centre) - table.size, self.is_root
        heights, pace, gap_when_pruned, pruned_at = list[float](), relaxation.pace(*setting), np.inf, 0
        for step in range(1, self.state.settings.most_ascent_steps + 1):
            yield self.primal.bid
            if (path := self._step(relaxation)) is None:
                return
            heights.append(self.bundle.value)
            if step >= pruned_at + table.tuning.steps_between_prunings and self.gap < _SHRUNK_GAP * gap_when_pruned:
                self.primal.search_from(path)
                self.prune(relaxation)
                pace, gap_when_pruned, pruned_at = relaxation.pace(*setting), self.gap, step
            if self.gap < pace.small_gap or (
                step > pace.patience and self._gain(heights, pace.patience) <= pace.least_gain
            ):
                self.primal.search_from(path)
                return

    def _gain(self, heights: list[float], steps: int) -> float:
        """The share of the gap that the last steps have closed, with some of what the next one promises.

        Where the multipliers are scaled down, that gain may never come. So a promise counts only for a while.
        """
        if len(heights) > 4 * steps and heights[-1] == heights[-1 - 4 * steps]:
            return 0
        return (heights[-1] - heights[-1 - steps] + 0.3 * min(self.bundle.promise, self.gap)) / self.gap

    def _step(self, relaxation: Relaxation) -> Path | None:
        """Try the bundle's next point. Return the shortest path there, if it is worth going on."""
        budget.check()
        lagrangian = self.dual.lagrangian(self.bundle.next_point())
        length, path = relaxation.shortest(lagrangian.multipliers)
        self.primal.count_work(relaxation.size + self.state.scope.tuning.step_work)
        if path is not None:
            self.primal.take(path)
        if not relaxation.is_sketch:
            least_cost = None if path is None else lagrangian.least_cost(length)
            if least_cost is None or least_cost > self.least_cost or relaxation.trail.best is None:
                relaxation.trail.raised_by(lagrangian.hint)
            self.raise_to(least_cost)
        if path is None or self.is_settled:
            return None
        height, ceiling = self.dual.height(lagrangian, length), (self.wanted + 1) / self.dual.cost_unit
        self.bundle.tell(height, self.dual.subgradient(path), ceiling, path)
        if self.bundle.value == height:
            self.lagrangian = lagrangian
        return None if relaxation.is_sketch and height >= ceiling else path
