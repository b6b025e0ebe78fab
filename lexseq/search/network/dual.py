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

from lexseq.search.network.arc_multipliers import ArcMultipliers
from lexseq.search.network.bundle import within_range
from lexseq.search.network.table import CostTable, Multipliers


class Lagrangian(NamedTuple):
    """For every wanted sequence, its length under `multipliers`, plus `constant`, is at most `scale` times its cost."""

    multipliers: Multipliers
    constant: int
    scale: int

    def bound(self, length: int) -> int:
        """The least cost of a sequence that is at least this long."""
        return -(-(length + self.constant) // self.scale)

    def limit(self, cost: int) -> int:
        """The greatest length of a sequence that costs at most this much."""
        return self.scale * cost - self.constant


class LagrangianDual:
    """The coordinates for the criterion after those whose `optima` are given.

    `earlier_job_multipliers` are those that were best for each earlier criterion. They are scaled along with its
    multiplier, which would otherwise upset every job's multiplier at each step.
    """

    def __init__(
        self,
        table: CostTable,
        order: np.ndarray,
        optima: Sequence[int],
        earlier_job_multipliers: Sequence[np.ndarray],
    ) -> None:
        self._table, self._order, self._optima, self._mode = table, order, optima, table.mode
        self._criterion, size = len(optima), table.size
        self._earlier_job_multipliers = np.array(earlier_job_multipliers).reshape(len(optima), size)
        #: Costs are measured in this, so that floats can hold them.
        self.cost_unit = table.greatest[self._criterion]
        self._scale = -(-table.resolution // self.cost_unit)
        self._whole_unit = self._scale * self.cost_unit
        self._room = float(min(table.infinity // (5 * table.longest_path * self._whole_unit), 2**40))

        mean_time = table.horizon / size
        self._arc_multipliers = arcs = ArcMultipliers(table.covers, table.time, table.horizon, table.ends_of(order))
        # A coordinate counts its multiplier in one of these units, which were chosen by measuring the ascent.
        self._job_units = np.sqrt(table.time / mean_time)
        # Where most jobs cost nothing, paths choose among them at random, so their multipliers take small steps.
        is_free = table.costs[table.ends_of(order), np.arange(size), self._criterion] == 0
        self._job_units[is_free] *= np.clip(((1 - is_free.mean()) / 0.55) ** 2, 0.1, 1)
        self._arc_unit = 0.6 / arcs.width
        self._criterion_unit = 10.0
        self._arcs, self._criteria = slice(size, size + arcs.count), slice(size + arcs.count, None)

    def first_point(self) -> np.ndarray:
        """A guess from the best order: each job is worth its own cost and the delay that it causes to those behind."""
        table, order = self._table, self._order
        ends = table.ends_along(order)
        earlier_ends = np.where(table.allowed[ends - 1, order], ends - 1, ends)
        costs, earlier_costs = (
            (np.where(table.allowed[at, order], table.costs[at, order, self._criterion], 0) / self.cost_unit).astype(
                float
            )
            for at in (ends, earlier_ends)
        )
        slopes = np.clip(costs - earlier_costs, -10 / table.horizon, 10 / table.horizon)  # a jump is no slope
        delay_cost = np.cumsum(slopes[::-1])[::-1] - slopes / 2
        worth = (costs + table.time[order] * delay_cost)[np.argsort(order)]
        return np.concatenate([-worth / self._job_units, np.zeros(self._arc_multipliers.count + len(self._optima))])

    def job_multipliers(self, point: np.ndarray) -> np.ndarray:
        """What a visit to each job adds at a point, if the job ends at its usual time. In `cost_unit`."""
        point = within_range(point)
        multipliers = point[: self._table.size] * self._job_units
        if len(self._optima):
            multipliers = multipliers + (point[self._criteria] * self._criterion_unit) @ self._earlier_job_multipliers
        return multipliers

    def lagrangian(self, point: np.ndarray) -> Lagrangian:
        """The whole multipliers at a point. If they could overflow a length they are all scaled down."""
        table, arcs = self._table, self._arc_multipliers
        point = within_range(point)
        of_job = self.job_multipliers(point)
        of_arc = np.maximum(point[self._arcs], 0) * self._arc_unit
        of_criterion = np.maximum(point[self._criteria], 0) * self._criterion_unit
        reach = 2.0  # no node's length, nor any part of it, is more than this many whole units
        if arcs.count:
            of_job = of_job - arcs.usual_charges(of_arc)
            reach += 4 * of_arc.sum() * table.horizon
        reach += np.abs(of_job).max() + of_criterion.sum()
        shrink = min(1.0, (self._room - 2) / reach)

        whole_of_job = self._whole(np.append(of_job, 0) * shrink)
        lines = arcs.lines(self._whole(of_arc * shrink)) if arcs.count else whole_of_job[:0]
        constant = -int(whole_of_job.sum())
        weights = np.zeros(table.criteria, dtype=whole_of_job.dtype)
        weights[self._criterion] = self._scale
        for earlier, optimum in enumerate(self._optima):
            weights[earlier] = int(self._whole(of_criterion * shrink)[earlier]) // table.greatest[earlier]
            constant -= int(weights[earlier]) * optimum
        flat = self._mode.flat
        multipliers = Multipliers(
            flat(weights), flat(whole_of_job), flat(lines), arcs.shift, arcs.periods if arcs.count else 0
        )
        return Lagrangian(multipliers, constant, self._scale)

    def height(self, lagrangian: Lagrangian, length: int) -> float:
        """The bound that a shortest length gives, unrounded, in `cost_unit`."""
        return (length + lagrangian.constant) / self._whole_unit

    def subgradient(self, path: np.ndarray) -> np.ndarray:
        """By how much a path breaks each constraint, which is how fast its length grows along each coordinate."""
        table, size = self._table, self._table.size
        extra_visits = np.bincount(path, minlength=size) - 1.0
        parts = [extra_visits * self._job_units]
        ends = table.ends_along(path)
        if self._arc_multipliers.count:
            parts.append(self._arc_multipliers.breaches(path, ends) * self._arc_unit)
        if self._optima:
            costs = table.costs[ends, path].sum(axis=0)
            excess = [(int(costs[at]) - optimum) / table.greatest[at] for at, optimum in enumerate(self._optima)]
            parts.append((excess + self._earlier_job_multipliers @ extra_visits) * self._criterion_unit)
        return np.concatenate(parts)

    def arc_pressure(self, point: np.ndarray) -> np.ndarray:
        """For each job, the sum of the multipliers of its arcs, as a share of the greatest such sum."""
        arcs, size = self._arc_multipliers, self._table.size
        by_arc = point[self._arcs].reshape(-1, arcs.periods).sum(axis=1)
        by_job = np.bincount(arcs.tails, by_arc, size) + np.bincount(arcs.heads, by_arc, size)
        return by_job / max(by_job.max(), 1e-300)

    def _whole(self, multipliers: np.ndarray) -> np.ndarray:
        return (multipliers * self._whole_unit).astype(np.int64)
