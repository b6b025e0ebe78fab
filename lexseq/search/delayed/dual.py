"""The Lagrangian multipliers of one criterion, and the ascent that raises its bound.

Two kinds of constraint are moved into a path's length: each job is visited once, and each earlier criterion stays
within its optimum. As in `network/dual.py`, floats only choose the multipliers, and the bound is worked out in whole
numbers.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lexseq.guards import budget
from lexseq.search.delayed.grid import Grid
from lexseq.search.delayed.relaxations import GraphRelaxation, Relaxation
from lexseq.search.delayed.stage import StageState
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

    def __init__(
        self,
        state: StageState,
        grid: Grid,
        earlier: Sequence["Ascent"],
        order: np.ndarray,
        on_path: Callable[[np.ndarray, int], None],
    ) -> None:
        """`order` is a good sequence. `on_path` gets the jobs of each shortest path, and the work that it took."""
        self._state, self._grid, self._earlier, self._on_path = state, grid, list(earlier), on_path
        self.criterion = len(earlier)
        self._cost_unit = int(grid.greatest[self.criterion])
        self._scale = -(-_RESOLUTION // self._cost_unit)
        self._whole_unit = self._scale * self._cost_unit
        self._optima = [grid.most_for(at, state.values[at], may_tie=True) for at in range(self.criterion)]
        self._earlier_prices = np.array([ascent.prices(ascent.bundle.centre) for ascent in earlier]).reshape(
            -1, grid.size
        )
        steps = np.maximum(grid.row_of(grid.stage.shortest), 1)
        self._job_units = np.sqrt(steps / steps.mean())
        self.bundle: Bundle = Bundle(self._first_point(order), grid.size, grid.mode)
        self.lagrangian = self._lagrangian(self.bundle.centre)  # always that of the bundle's centre
        self.bound = 0
        #: Whether a sequence that ties with the best is wanted, as it is for the sake of later criteria.
        self.keeps_ties = False

    def _first_point(self, order: np.ndarray) -> np.ndarray:
        """Each job is worth its own cost, and the delay that it causes to those behind it before the next idle time."""
        grid, criterion = self._grid, self.criterion
        ends = grid.row_of(grid.stage.timing.ends(order)) if grid.stage.is_timed else np.arange(1, grid.width)
        rows, before = np.clip(ends, 1, grid.rows - 1), np.append(grid.size, order[:-1])
        costs, earlier_costs = (grid.costs[at, order, criterion] / self._cost_unit for at in (rows, rows - 1))
        slopes = np.clip(costs - earlier_costs, 0, 10 / grid.rows) * grid.allowed[rows - 1, order]  # a jump is no slope
        delay_costs, behind = np.zeros(grid.size), grid.stage.sums[criterion].per_makespan and 1 / grid.rows
        for at in reversed(range(grid.size)):
            delay_costs[at] = behind + slopes[at] / 2
            behind = 0 if ends[at] <= grid.earliest[order[at]] else behind + slopes[at]
        worth = costs + np.maximum(grid.duration[before, order], 0) * delay_costs
        worth += grid.arc_costs[criterion, before, order].mean() / self._cost_unit
        return np.append(-worth[np.argsort(order)] / self._job_units, np.zeros(criterion))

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

    def _subgradient(self, cells: np.ndarray) -> np.ndarray:
        grid = self._grid
        extra_visits = np.bincount(cells[:-1] % grid.width, minlength=grid.size) - 1.0
        if not self.criterion:
            return extra_visits * self._job_units
        excess = (grid.path_costs(cells)[: self.criterion] - self._optima) / grid.greatest[: self.criterion]
        of_earlier = (excess + self._earlier_prices @ extra_visits) * _CRITERION_UNIT
        return np.append(extra_visits * self._job_units, of_earlier)

    @property
    def may_tie(self) -> bool:
        """Whether a sequence is wanted that only equals the incumbent on this criterion."""
        return self.keeps_ties or not self._state.is_found

    @property
    def wanted(self) -> int:
        """The greatest cost in the table that is of any interest."""
        return self._grid.most_for(self.criterion, self._state.values[self.criterion], self.may_tie)

    @property
    def limit(self) -> int:
        """The greatest length that is of any interest."""
        return self._scale * self.wanted - self.lagrangian.constant

    @property
    def is_settled(self) -> bool:
        """Whether the bound leaves nothing of interest, or nothing that beats the incumbent on this criterion."""
        return self.bound > self.wanted or (
            self._state.is_found and self._state.proven > self.criterion and not self.keeps_ties
        )

    @property
    def gap(self) -> float:
        """How far the unrounded bound is from settling the search, in greatest costs."""
        return max((self.wanted + 1) / self._cost_unit - self.bundle.value, _LEAST_GAP)

    def raise_bound(self, bound: int | None = None) -> None:
        """Take in the bound of a pruned relaxation, or None if it has no path.

        What has been pruned is only known to cost more than is wanted, so the bound goes no higher than that.
        """
        state, criterion, wanted = self._state, self.criterion, self.wanted
        self.bound = max(self.bound, wanted + 1 if bound is None else min(bound, wanted + 1))
        if state.is_found:
            least = self._grid.value_of(criterion, self.bound)
            is_proven = self.bound > wanted or least >= state.values[criterion]
            state.learn(*((criterion + 1, None) if is_proven else (criterion, least)))

    def prune(self, graph: GraphRelaxation) -> None:
        """Prune by each earlier criterion and by this one."""
        for ascent in (*self._earlier, self):
            graph.prune(ascent.lagrangian.multipliers, ascent.limit)

    def run(self, relaxation: Relaxation, patience: int, least_gain: float) -> None:
        """Better the multipliers, and prune a graph, until `patience` steps close less than that share of the gap."""
        if self.bundle.value > -np.inf:
            self.bundle = self.bundle.restarted(still_holds=relaxation.has)
        heights, gap_when_pruned, pruned_at = list[float](), np.inf, 0
        for step in range(1, _MOST_STEPS):
            self._step(relaxation)
            if self.is_settled:
                return
            heights.append(self.bundle.value)
            if isinstance(relaxation, GraphRelaxation) and step >= pruned_at + 6 and self.gap < 0.8 * gap_when_pruned:
                relaxation.prune(self.lagrangian.multipliers, self.limit)
                gap_when_pruned, pruned_at = self.gap, step
            if step > patience:
                gain = heights[-1] - heights[-1 - patience] + 0.3 * min(self.bundle.promise, self.gap)
                if gain <= least_gain * self.gap:
                    break
        if isinstance(relaxation, GraphRelaxation):
            self.prune(relaxation)

    def _step(self, relaxation: Relaxation) -> None:
        """Try the bundle's next point."""
        budget.check()
        lagrangian = self._lagrangian(self.bundle.next_point())
        length, cells = relaxation.shortest(lagrangian.multipliers)
        self._on_path(cells[:-1] % self._grid.width, relaxation.size)
        self.raise_bound(-(-(length + lagrangian.constant) // self._scale) if len(cells) else None)
        if not self.is_settled:
            height = (length + lagrangian.constant) / self._whole_unit
            self.bundle.tell(height, self._subgradient(cells), (self.wanted + 1) / self._cost_unit, cells)
            if self.bundle.value == height:
                self.lagrangian = lagrangian
