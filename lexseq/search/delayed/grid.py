"""A stage as a table of whole numbers on a grid of time, which is all that the relaxations see.

A *cell* is a job and a row of the grid, numbered row by row. The last column is for a dummy job, which begins and ends
every path. A job's row is its true end, rounded down. Where the grid is coarser than the times, a step from one job to
the next may then cross one row more than its duration does, so both rows get an arc. No arc may stay in its row, so a
job that is shorter than a row is put one later. Costs are those of the earliest true end that a row can stand for.
Row 0 is the moment until which the machine is idle in any case.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lexseq.arithmetic.column import compact, widened
from lexseq.arithmetic.rational import Exact, plain
from lexseq.criteria.weighted_sums import Additive
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.guards.errors import NotApplicableError
from lexseq.kernels import Integers, Mode
from lexseq.search.delayed.stage import Stage, in_two_steps
from lexseq.search.units import CostUnits, TableCost, rounded_down

ROWS_A_JOB = 400  # at most; for longer times a rounded grid is the quicker
MOST_ROWS = 2**17
GREATEST_COST = 2**26  # in the table
INFINITY = 2**61  # the length of no path. With those two limits, any real one is less than half of it

_MOST_CELLS, _MOST_SLOW_CELLS, _MOST_STEPS = 10_000_000, 1_000_000, 100_000_000
_FEWEST_ROWS_A_JOB = 8
_CELLS_A_SLICE = 2**16


class Tables(NamedTuple):
    """A `Grid` as kernels take it."""

    width: int  # the number of jobs, and one for the dummy
    rows: int
    criteria: int
    spread: int  # 1 if the grid is rounded, and else 0
    duration: Integers  # by job before and job: the rows from one end to the next, or −1 if it may not follow
    earliest: Integers  # by job: the row to which its release date holds it back
    allowed: Integers  # by cell
    costs: Integers  # by cell and criterion, rounded down
    rounding: Integers  # by criterion: 1 if that changed any, and else 0
    kind: Integers  # by job
    length: Integers  # by job, in rows
    may_swap: Integers  # by job before and job: the two are of one kind, and free to change places
    rank: Integers
    shortest: Integers  # by job: the fewest rows from the end before it to its own
    factor: int  # how many of the grid's rows one of these stands for


class Grid:
    """Costs are counted from each job's least, and are divided by a unit where they are large or fractional."""

    def __init__(self, stage: Stage, limits: Sequence[Exact]) -> None:
        """No wanted sequence has more than the `limits` on the leading criteria."""
        self.stage, self.size, self.width = stage, stage.size, stage.size + 1
        self._origin = stage.timing.idle_until
        self._choose_rows()
        self._list_steps()
        rows = np.arange(self.rows)[:, None]
        self.allowed = (self.row_of(np.append(stage.earliest, stage.least_makespan)) <= rows) & (
            rows <= self.row_of(np.append(stage.latest, stage.latest.max())) + self._slip
        )
        if not stage.is_timed:  # a row is a position
            before, after = (np.append(stage.precedes.sum(axis=side), 0) for side in (0, 1))
            self.allowed = (before < rows) & (rows <= self.size - after)
            self.allowed[: self.size, -1] = False
        self.least: list[np.ndarray] = []  # by criterion and job
        self.units: list[CostUnits] = []
        self._rounding: list[int] = []
        self.costs = np.zeros((self.rows, self.width, stage.criteria), dtype=np.int64)
        self.arc_costs = np.zeros((stage.criteria, self.width, self.width), dtype=np.int64)
        for criterion, total in enumerate(stage.sums):
            self._tabulate(total, limits[criterion] if criterion < len(limits) else None)
        self.greatest = np.array([units.greatest for units in self.units])
        self.mode = Mode(False)

    def _choose_rows(self) -> None:
        """A row is `_step` / `_parts` units of the clock, and a job's may be `_slip` later than its true end's."""
        stage = self.stage
        self._step, self._parts, self._slip, self.spread, self.rows = 1, 1, 0, 0, self.width
        if not stage.is_timed:
            return
        durations, horizon = stage.change + stage.length, max(int(stage.latest.max()) - self._origin, 1)
        is_slow = stage.length.dtype == object or any(
            part.has_slow_costs for item in stage.sums for _, part in item.of_ends
        )
        cells = min(_MOST_SLOW_CELLS if is_slow else _MOST_CELLS, _MOST_STEPS // (int(stage.kind.max()) + 1))
        most = min(ROWS_A_JOB * self.size, cells // self.width, MOST_ROWS - self.width)
        if most < min(_FEWEST_ROWS_A_JOB, ROWS_A_JOB) * self.size:
            raise TooLargeError("the table of costs by job and end would be too large")
        earliest_ends = (stage.timing.earliest_ends.units - self._origin).tolist()
        self._step = math.gcd(*np.unique(durations).tolist(), *earliest_ends) or 1
        if horizon // self._step > most:
            self._step, self.spread = -(-horizon // most), 1
        self._slip = int((stage.shortest < self._step).sum())
        if horizon // self._step * (self._slip + 1) <= most and not self.spread:
            self._parts = self._slip + 1  # so that slipping never changes a cost
        self.rows = horizon * self._parts // self._step + self._slip + 1

    def row_of(self, moments: np.ndarray) -> np.ndarray:
        """The rows of some true ends, which are kept within the grid or just outside."""
        return self.rows_in(moments - self._origin)

    def rows_in(self, durations: np.ndarray) -> np.ndarray:
        """How many whole rows each of some true durations holds, likewise."""
        if not self.stage.is_timed:
            return np.zeros(durations.shape, dtype=np.int64)
        rows = durations // self._step * self._parts
        return np.maximum(np.minimum(rows, self.rows), -1).astype(np.int64, copy=False)

    def _list_steps(self) -> None:
        stage, size = self.stage, self.size
        precedes = np.pad(stage.precedes, (0, 1))
        may_follow = ~precedes.T & ~in_two_steps(precedes) & ~np.eye(self.width, dtype=bool)
        may_follow[size] &= ~precedes.any(axis=0)
        may_follow[:, size] &= ~precedes.any(axis=1)
        durations = np.maximum(self.rows_in(stage.change + stage.length), 1)
        self.duration = np.where(may_follow, np.pad(durations, ((0, 0), (0, 1))), -1)
        self.shortest = np.maximum(self.rows_in(stage.shortest), 1)
        self.earliest = np.append(self.row_of(stage.timing.earliest_ends.units), 0)

    def _tabulate(self, total: Additive, limit: Exact | None) -> None:
        """Fill in the next criterion, and forbid whatever alone would pass its `limit`."""
        stage, criterion = self.stage, len(self.units)
        self.least.append(_checked(total.costs(np.arange(self.size), stage.earliest)))
        least = total.constant + sum(self.least[-1].tolist()) + total.per_makespan * stage.least_makespan
        steps = widened(-((self._slip - np.arange(self.rows)) // self._parts), 4 * stage.timing.horizon)
        costs = self._costs_at(total, self._origin + steps * self._step)
        reach = (stage.timing.horizon + 1) * total.per_change
        arc_costs = np.column_stack([widened(stage.change, reach) * total.per_change, np.zeros(self.width, dtype=int)])
        if limit is not None:
            self.allowed &= costs <= limit - least
            self.duration[arc_costs > limit - least] = -1
        costs, arc_costs = np.where(self.allowed, costs, 0), np.where(self.duration >= 0, arc_costs, 0)

        dearest = plain(max(costs.max(), arc_costs.max()))
        if not self.is_exact:  # a true cost may lie far above that of its row
            at_latest = plain(self._costs_at(total, stage.latest.max(keepdims=True)).max())
            dearest = max(dearest, at_latest if limit is None else min(at_latest, plain(limit - least)))
        is_whole = costs.dtype != object or all(type(cost) is int for cost in costs.flat)
        unit = -(-dearest // GREATEST_COST) if is_whole and not self.spread else Fraction(dearest, GREATEST_COST)
        unit = plain(math.ceil(unit) if unit > 1 or costs.dtype != object else unit) or 1
        self.units.append(CostUnits(least, unit, TableCost(dearest // unit + 1), terms=2 * self.width))
        self._rounding.append(int(unit != 1 or not is_whole))
        self.costs[:, :, criterion] = rounded_down(costs, unit)
        self.arc_costs[criterion] = rounded_down(arc_costs, unit)

    def _costs_at(self, total: Additive, ends: np.ndarray) -> np.ndarray:
        """By end and job, the true cost above the least. An end outside a window counts as the nearest inside."""
        stage, jobs, parts = self.stage, np.arange(self.size), []
        for first in range(0, len(ends), rows_a_slice := _CELLS_A_SLICE // self.width + 1):
            budget.check()
            inside = np.maximum(np.minimum(ends[first : first + rows_a_slice, None], stage.latest), stage.earliest)
            parts.append(_checked(total.costs(jobs, inside)) - self.least[-1])
        overtime = widened(np.maximum(ends - stage.least_makespan, 0), (stage.timing.horizon + 1) * total.per_makespan)
        return np.column_stack([np.concatenate(parts), overtime * total.per_makespan])

    def along(self, order: np.ndarray, criterion: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By place of a sequence: its row, its cost, and what a row's delay there costs until the next idle time."""
        ends = self.row_of(self.stage.timing.ends(order)) if self.stage.is_timed else np.arange(1, self.width)
        rows = np.clip(ends, 1, self.rows - 1)
        costs, earlier_costs = (self.costs[at, order, criterion].astype(float) for at in (rows, rows - 1))
        steepest = 10 * self.greatest[criterion] / self.rows  # a jump is no slope
        slopes = np.clip(costs - earlier_costs, 0, steepest) * self.allowed[rows - 1, order]
        delay_costs, behind = np.zeros(self.size), self.costs[:, -1, criterion].max() / self.rows
        for at in reversed(range(self.size)):
            delay_costs[at] = behind + slopes[at] / 2
            behind = 0 if ends[at] <= self.earliest[order[at]] else behind + slopes[at]
        return ends, costs, delay_costs

    def path_costs(self, tables: Tables, cells: np.ndarray) -> np.ndarray:
        """By criterion, the cost of a path that is given by its cells in some tables, with a dummy's last."""
        jobs = cells % self.width
        of_arcs = self.arc_costs[:, np.append(self.size, jobs[:-1]), jobs].sum(axis=1)
        firsts = (cells * tables.criteria).tolist()
        return np.array([sum(tables.costs[first + at] for first in firsts) for at in range(tables.criteria)]) + of_arcs

    @property
    def is_exact(self) -> bool:
        """Whether a path's rows say exactly when its jobs end."""
        return not self.spread and self._slip < self._parts

    @cached_property
    def flat(self) -> Tables:
        """The same data as kernels take it."""
        stage, flat = self.stage, self.mode.flat
        may_swap = (stage.kind[:, None] == stage.kind) & ~stage.precedes & ~stage.precedes.T
        lengths = self.rows_in(stage.length) if stage.is_timed else np.ones(self.size, dtype=np.int64)
        # An exchange takes the lengths in rows, which must be whole unless the grid allows for an error anyway.
        is_comparable = not self._slip and stage.is_timed and (self.spread or not (stage.length % self._step).any())
        return Tables(
            width=self.width,
            rows=self.rows,
            criteria=stage.criteria,
            spread=self.spread,
            duration=flat(self.duration.astype(np.int32)),
            earliest=flat(self.earliest),
            allowed=flat(self.allowed),
            costs=flat(self.costs),
            rounding=flat(np.array(self._rounding)),
            kind=flat(np.append(stage.kind, stage.kind.max() + 1).astype(np.int64)),
            length=flat(np.append(lengths, 0)),
            may_swap=flat(np.pad(may_swap & bool(is_comparable), (0, 1))),
            rank=flat(np.append(stage.rank, 0).astype(np.int64)),
            shortest=flat(np.append(self.shortest, 0)),
            factor=1,
        )


def _checked(costs: np.ndarray) -> np.ndarray:
    """Costs in 64 bits only if a sum of them fits there too."""
    if costs.dtype == object:
        if not all(hasattr(cost, "denominator") for cost in costs.flat):
            raise NotApplicableError("some costs are irrational")
        costs = compact(costs)
    return costs if costs.dtype == object else widened(costs, 8 * costs.shape[-1] * int(np.abs(costs).max()))
