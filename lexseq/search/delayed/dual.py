"""The Lagrangian multipliers of one criterion, which are those of `network/dual.py` on a grid with delays.

Three kinds of constraint are moved into a path's length: each job is visited once, each arc that was given is kept, and
each earlier criterion stays within its optimum. Floats only choose the multipliers, and the bound is whole.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lexseq.search.delayed.grid import INFINITY, Grid, Tables
from lexseq.search.delayed.timeline import Multipliers
from lexseq.search.network.arc_multipliers import ArcMultipliers
from lexseq.search.network.bundle import within_range

_RESOLUTION = 2**34  # the length that stands for the greatest cost
_CRITERION_UNIT = 10.0  # of the coordinate for an earlier criterion


class Lagrangian(NamedTuple):
    """For every wanted sequence, its length under `multipliers`, plus `constant`, is at most `scale` times its cost."""

    multipliers: Multipliers
    constant: int
    scale: int


class LagrangianDual:
    """The coordinates for the criterion after those whose `optima` are given, about a good `order`.

    `earlier_prices` are those that were best for each earlier criterion. They are scaled along with its multiplier.
    """

    def __init__(
        self, grid: Grid, order: np.ndarray, optima: Sequence[int], earlier_prices: Sequence[np.ndarray]
    ) -> None:
        self._grid, self._order, self._optima, self._criterion = grid, order, optima, len(optima)
        self._earlier_prices = np.array(earlier_prices).reshape(len(optima), grid.size)
        #: Costs are measured in this, so that floats can hold them; and the length that stands for it.
        self.cost_unit = int(grid.greatest[self._criterion])
        self._scale = -(-_RESOLUTION // self.cost_unit)
        self.whole_unit = self._scale * self.cost_unit
        self._room = INFINITY // (5 * grid.width * (grid.rows // grid.width + 2) * self.whole_unit)
        self._job_units = np.sqrt(grid.shortest / grid.shortest.mean())
        usual_ends = grid.along(order, self._criterion)[0][np.argsort(order)]
        self.arcs = ArcMultipliers(grid.stage.covers, grid.shortest, grid.rows, usual_ends)
        self._arc_unit = 0.6 / self.arcs.width
        self._of_arcs, self._of_criteria = (
            slice(grid.size, grid.size + self.arcs.count),
            slice(grid.size + self.arcs.count, None),
        )

    def first_point(self) -> np.ndarray:
        """Each job is worth its own cost, and the delay that it causes to those behind it before the next idle time."""
        grid, order = self._grid, self._order
        (_, costs, delay_costs), before = grid.along(order, self._criterion), np.append(grid.size, order[:-1])
        worth = costs + np.maximum(grid.duration[before, order], 0) * delay_costs
        worth += grid.arc_costs[self._criterion, before, order].mean()
        of_jobs = -worth[np.argsort(order)] / self.cost_unit / self._job_units
        return np.append(of_jobs, np.zeros(self.arcs.count + self._criterion))

    def prices(self, point: np.ndarray) -> np.ndarray:
        """What a visit to each job adds at a point, if the job ends at its usual time. In `cost_unit`."""
        point = within_range(point)
        own = point[: self._grid.size] * self._job_units
        return own + (point[self._of_criteria] * _CRITERION_UNIT) @ self._earlier_prices

    def lagrangian(self, point: np.ndarray) -> Lagrangian:
        """The whole multipliers at a point. If they could overflow a length they are all scaled down."""
        point = within_range(point)
        grid, arcs, flat, of_job = self._grid, self.arcs, self._grid.mode.flat, self.prices(point)
        of_arc = np.maximum(point[self._of_arcs], 0) * self._arc_unit
        of_earlier = np.maximum(point[self._of_criteria], 0) * _CRITERION_UNIT
        of_job = of_job - arcs.usual_charges(of_arc) if arcs.count else of_job
        reach = 2 + np.abs(of_job).max() + 2 * of_earlier.sum() + 8 * of_arc.sum() * grid.rows  # of a node and its arc
        unit = self.whole_unit * min(1, (self._room - 2) / reach)

        weights = np.zeros(grid.stage.criteria, dtype=np.int64)
        weights[: self._criterion] = (of_earlier * unit).astype(np.int64) // grid.greatest[: self._criterion]
        weights[self._criterion] = self._scale
        prices = np.append(of_job * unit, 0).astype(np.int64)
        lines = arcs.lines((of_arc * unit).astype(np.int64)) if arcs.count else prices[:0]
        of_steps = (weights[:, None, None] * grid.arc_costs).sum(axis=0)
        periods = arcs.periods if arcs.count else 0
        multipliers = Multipliers(flat(weights), flat(prices), flat(of_steps), flat(lines), arcs.shift, periods)
        of_optima = sum(int(weight) * optimum for weight, optimum in zip(weights, self._optima, strict=False))
        return Lagrangian(multipliers, -int(prices.sum()) - of_optima, self._scale)

    def subgradient(self, tables: Tables, cells: np.ndarray) -> np.ndarray:
        """By how much a path in some tables breaks each constraint."""
        grid, jobs = self._grid, cells[:-1] % self._grid.width
        extra_visits = np.bincount(jobs, minlength=grid.size) - 1.0
        parts = [extra_visits * self._job_units]
        if self.arcs.count:
            parts.append(self.arcs.breaches(jobs, cells[:-1] // grid.width * tables.factor) * self._arc_unit)
        if self._criterion:
            costs = grid.path_costs(tables, cells)[: self._criterion]
            excess = (costs - self._optima) / grid.greatest[: self._criterion]
            parts.append((excess + self._earlier_prices @ extra_visits) * _CRITERION_UNIT)
        return np.concatenate(parts)
