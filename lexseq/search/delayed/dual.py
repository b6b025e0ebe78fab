"""The Lagrangian multipliers of one criterion, and the ascent that raises its bound.

Two kinds of constraint are moved into a path's length: each job is visited once, and each earlier criterion stays
within its optimum. As in `network/dual.py`, floats only choose the multipliers, and the bound is worked out in whole
numbers.
"""

from collections.abc import Callable, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from lexseq.guards import budget
from lexseq.search.delayed.grid import Grid, Tables
from lexseq.search.delayed.relaxations import GraphRelaxation, Relaxation
from lexseq.search.delayed.primal import PrimalHeuristic
from lexseq.search.delayed.timeline import Multipliers
from lexseq.search.network.bundle import Bundle

_RESOLUTION = 2**34  # the length that stands for the greatest cost
_MOST_MULTIPLIER = 100  # in greatest costs, for all that one node adds. With that, no length overflows
_CRITERION_UNIT = 10.0  # of the coordinate for an earlier criterion
_MOST_STEPS = 5_000  # in one ascent
_LEAST_GAP = 1e-9


class Lagrangian(NamedTuple):
    """For every wanted sequence, its length under `multipliers`, plus `constant`, is at most `scale` times its cost."""

    multipliers: Multipliers
    constant: int
    scale: int


class Ascent:
    """The bound on the criterion after the `earlier` ones. It is *settled* once nothing that is wanted is left."""

    def __init__(self, grid: Grid, primal: PrimalHeuristic, earlier: Sequence["Ascent"], keeps_ties: bool) -> None:
        self.state, self._grid, self._primal, self.earlier = primal.state, grid, primal, list(earlier)
        self.criterion = len(earlier)
        self._cost_unit = int(grid.greatest[self.criterion])
        self._scale = -(-_RESOLUTION // self._cost_unit)
        self._whole_unit = self._scale * self._cost_unit
        self._optima = [grid.most_for(at, self.state.values[at], may_tie=True) for at in range(self.criterion)]
        self._earlier_prices = np.array([ascent.prices(ascent.bundle.centre) for ascent in earlier]).reshape(
            -1, grid.size
        )
        steps = np.maximum(grid.row_of(grid.stage.shortest), 1)
        self._job_units = np.sqrt(steps / steps.mean())
        self.bundle: Bundle = Bundle(self._first_point(primal.order), grid.size, grid.mode)
        self.lagrangian = self._lagrangian(self.bundle.centre)  # always that of the bundle's centre
        self.bound, self._is_on_sketch = 0, False
        #: Whether a sequence that ties with the best is wanted, as it is for the sake of later criteria.
        self.keeps_ties = keeps_ties
        self.is_whole = True  # and not a branch, so that its bound may be reported

    def branch(self) -> "Ascent":
        """A copy to go on with in a part of the graph, where only a better sequence is wanted."""
        other = copy(self)
        other.is_whole = other.keeps_ties = False
        return other

    def _first_point(self, order: np.ndarray) -> np.ndarray:
        """Each job is worth its own cost, and the delay that it causes to those behind it before the next idle time."""
        grid, criterion = self._grid, self.criterion
        (_, costs, delay_costs), before = grid.along(order, criterion), np.append(grid.size, order[:-1])
        worth = costs + np.maximum(grid.duration[before, order], 0) * delay_costs
        worth += grid.arc_costs[criterion, before, order].mean()
        return np.append(-worth[np.argsort(order)] / self._cost_unit / self._job_units, np.zeros(criterion))

    def prices(self, point: np.ndarray) -> np.ndarray:
        """What a visit to each job adds at a point. The earlier criteria's prices go along with their multipliers."""
        size = self._grid.size
        return point[:size] * self._job_units + (point[size:] * _CRITERION_UNIT) @ self._earlier_prices

    def _lagrangian(self, point: np.ndarray) -> Lagrangian:
        grid, flat = self._grid, self._grid.mode.flat
        of_job, of_earlier = self.prices(point), np.maximum(point[grid.size :], 0) * _CRITERION_UNIT
        unit = self._whole_unit * min(1, _MOST_MULTIPLIER / (np.abs(of_job).max() + 2 * of_earlier.sum() + 1))
        weights = np.zeros(grid.stage.criteria, dtype=np.int64)
        weights[: self.criterion] = (of_earlier * unit).astype(np.int64) // grid.greatest[: self.criterion]
        weights[self.criterion] = self._scale
        prices = np.append(of_job * unit, 0).astype(np.int64)
        constant = -int(prices.sum()) - sum(
            int(weight) * most for weight, most in zip(weights, self._optima, strict=False)
        )
        of_steps = (weights[:, None, None] * grid.arc_costs).sum(axis=0)
        return Lagrangian(Multipliers(flat(weights), flat(prices), flat(of_steps)), constant, self._scale)

    def _subgradient(self, tables: Tables, cells: np.ndarray) -> np.ndarray:
        grid = self._grid
        extra_visits = np.bincount(cells[:-1] % grid.width, minlength=grid.size) - 1.0
        if not self.criterion:
            return extra_visits * self._job_units
        excess = (grid.path_costs(tables, cells)[: self.criterion] - self._optima) / grid.greatest[: self.criterion]
        of_earlier = (excess + self._earlier_prices @ extra_visits) * _CRITERION_UNIT
        return np.append(extra_visits * self._job_units, of_earlier)

    @property
    def may_tie(self) -> bool:
        """Whether a sequence is wanted that only equals the incumbent on this criterion."""
        return self.keeps_ties or not self.state.is_found

    @property
    def wanted(self) -> int:
        """The greatest cost in the table that is of any interest."""
        return self._grid.most_for(self.criterion, self.state.values[self.criterion], self.may_tie)

    @property
    def limit(self) -> int:
        """The greatest length that is of any interest."""
        return self._scale * self.wanted - self.lagrangian.constant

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
        return max((self.wanted + 1) / self._cost_unit - self.bundle.value, _LEAST_GAP)

    def raise_bound(self, bound: int | None = None) -> None:
        """Take in the bound of a pruned relaxation, or None if it has no path.

        What has been pruned is only known to cost more than is wanted, so the bound goes no higher than that.
        """
        self.bound = max(self.bound, self.wanted + 1 if bound is None else min(bound, self.wanted + 1))
        if self.is_whole:
            self.report(self.bound)

    def report(self, bound: int) -> None:
        """Tell the state of a bound in the table's units that holds for all sequences."""
        state, criterion, least = self.state, self.criterion, self._grid.value_of(self.criterion, bound)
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
        lagrangian = self._lagrangian(self.bundle.next_point())
        length, cells = relaxation.shortest(lagrangian.multipliers)
        self._primal.count_work(relaxation.size)
        self._primal.take_path(cells[:-1] % self._grid.width)
        bound = -(-(length + lagrangian.constant) // self._scale) if len(cells) else None
        if not relaxation.is_sketch:
            self.raise_bound(bound)
        if bound is None or self.is_settled:
            return False
        height, ceiling = (length + lagrangian.constant) / self._whole_unit, (self.wanted + 1) / self._cost_unit
        self.bundle.tell(height, self._subgradient(relaxation.tables, cells), ceiling, cells)
        if self.bundle.value == height:
            self.lagrangian = lagrangian
        return height < ceiling or not relaxation.is_sketch
