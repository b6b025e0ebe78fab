"""The Lagrangian multipliers of one criterion: what they mean, and how they become whole multipliers.

A path need not be a sequence, so three kinds of constraint are moved into its length, each with a multiplier:

- each job is visited once:             visits(j) − 1 = 0;
- for each arc from i to j:             i ends no later than j starts, in the form of arc_multipliers.py;
- each earlier criterion is optimal:    its cost − its optimum ≤ 0.

The multipliers of the inequalities are never negative. So for a wanted sequence, its length plus a constant is at
most its cost. Hence the shortest path plus that constant is a lower bound. The length and the constant are worked
out in whole numbers, and the bound is exact.

The bundle method sees the multipliers as one *point*, in floats, in coordinates that make the ascent easy.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lexseq.search.engine.arc_multipliers import ArcMultipliers
from lexseq.search.engine.bundle import within_range
from lexseq.search.engine.interfaces import Bound, Multipliers, Path, Table
from lexseq.search.trails import Hint
from lexseq.search.units import INFINITY, TableCost

# A coordinate counts its multiplier in one of these units, which were chosen by measuring the ascent.
_ARC_UNIT, _CRITERION_UNIT = 0.6, 10.0


class Lagrangian(NamedTuple):
    """For every wanted sequence, its length under `multipliers`, plus `constant`, is at most `scale` times its cost."""

    multipliers: Multipliers
    constant: int
    scale: int
    hint: Hint  # the same multipliers, for a certificate

    def least_cost(self, length: int) -> TableCost:
        """The least cost of a sequence that is at least this long."""
        return TableCost(-(-(length + self.constant) // self.scale))

    def bound_for(self, cost: TableCost) -> Bound:
        """The greatest length of a sequence that costs at most this much."""
        return Bound(self.multipliers, self.scale * cost - self.constant)


class LagrangianDual:
    """The coordinates for the criterion after those whose `optima` are given, about a good `order`.

    `earlier_prices` are the jobs' multipliers that were best for each earlier criterion. They are scaled along with its
    multiplier, which would otherwise upset every job's multiplier at each step.
    """

    def __init__(
        self, table: Table, order: np.ndarray, optima: Sequence[TableCost], earlier_prices: Sequence[np.ndarray]
    ) -> None:
        self._table, self._order, self._optima, self._criterion = table, order, optima, len(optima)
        self._earlier_prices = np.array(earlier_prices).reshape(len(optima), table.size)
        self._greatest = np.array([units.greatest for units in table.units[: self._criterion]], dtype=np.int64)
        #: Costs are measured in this, so that floats can hold them.
        self.cost_unit = table.units[self._criterion].greatest
        self._scale = -(-table.resolution // self.cost_unit)
        self._whole_unit = self._scale * self.cost_unit  # the length that stands for it
        self._room = float(min(INFINITY // (5 * table.longest_path * self._whole_unit), 2**40))

        self._arcs = arcs = ArcMultipliers(table.covers, table.time, table.horizon, table.ends_of(order))
        self._job_units, self._arc_unit = table.strides(order, self._criterion), _ARC_UNIT / arcs.width
        self._of_arcs = slice(table.size, table.size + arcs.count)
        self._of_criteria = slice(table.size + arcs.count, None)

    def first_point(self) -> np.ndarray:
        """A guess from the good order."""
        of_jobs = -self._table.worth(self._order, self._criterion) / self._job_units
        return np.append(of_jobs, np.zeros(self._arcs.count + self._criterion))

    def prices(self, point: np.ndarray) -> np.ndarray:
        """What a visit to each job adds at a point, if the job ends at its usual time. In `cost_unit`."""
        prices = point[: self._table.size] * self._job_units
        if self._criterion:
            prices = prices + (point[self._of_criteria] * _CRITERION_UNIT) @ self._earlier_prices
        return prices

    def lagrangian(self, point: np.ndarray) -> Lagrangian:
        """The whole multipliers at a point. If they could overflow a length they are all scaled down."""
        table, arcs, point = self._table, self._arcs, within_range(point)
        of_job = within_range(self.prices(point))
        of_arc = np.maximum(point[self._of_arcs], 0) * self._arc_unit
        of_earlier = np.maximum(point[self._of_criteria], 0) * _CRITERION_UNIT
        reach = 2.0  # no node's length with its edge's, nor any part of it, is more than this many whole units
        if arcs.count:
            of_job = of_job - arcs.usual_charges(of_arc)
            reach += arcs.reach(of_arc)
        reach += np.abs(of_job).max() + 2 * of_earlier.sum()
        unit = self._whole_unit * min(1.0, (self._room - 2) / reach)

        prices = (np.append(of_job, 0) * unit).astype(np.int64)
        slopes = (of_arc * unit).astype(np.int64)
        lines = arcs.lines(slopes) if arcs.count else prices[:0]
        weights, constant = np.zeros(table.criteria, dtype=np.int64), -int(prices.sum())
        weights[self._criterion] = self._scale
        for earlier, optimum in enumerate(self._optima):
            weights[earlier] = int(of_earlier[earlier] * unit) // self._greatest[earlier]
            constant -= int(weights[earlier]) * optimum
        multipliers = table.multipliers(weights, prices, lines, arcs.shift, arcs.periods if arcs.count else 0)
        return Lagrangian(multipliers, constant, self._scale, Hint(weights, prices, slopes, arcs))

    def height(self, lagrangian: Lagrangian, length: int) -> float:
        """The bound that a shortest length gives, unrounded, in `cost_unit`."""
        return (length + lagrangian.constant) / self._whole_unit

    def subgradient(self, path: Path) -> np.ndarray:
        """By how much a path breaks each constraint, which is how fast its length grows along each coordinate."""
        extra_visits = np.bincount(path.jobs, minlength=self._table.size) - 1.0
        parts = [extra_visits * self._job_units]
        if self._arcs.count:
            parts.append(self._arcs.breaches(path.jobs, path.ends) * self._arc_unit)
        if self._optima and path.costs is not None:
            excess = (path.costs[: self._criterion] - self._optima) / self._greatest
            parts.append((excess + self._earlier_prices @ extra_visits) * _CRITERION_UNIT)
        return np.concatenate(parts)

    def arc_pressure(self, point: np.ndarray) -> np.ndarray:
        """For each job, the sum of the multipliers of its arcs, as a share of the greatest such sum."""
        arcs, size = self._arcs, self._table.size
        by_arc = point[self._of_arcs].reshape(-1, arcs.periods).sum(axis=1)
        by_job = np.bincount(arcs.tails, by_arc, size) + np.bincount(arcs.heads, by_arc, size)
        return by_job / max(by_job.max(), 1e-300)
