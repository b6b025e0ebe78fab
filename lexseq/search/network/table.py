"""The problem that the engine solves: a table of whole costs for each criterion, job and end."""

import math
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lexseq.arithmetic.column import Column, compact
from lexseq.arithmetic.rational import Exact
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.jobs.timing import Timing, free_before
from lexseq.kernels import Integers, Mode, inline, pause
from lexseq.search.network.tabulating import MOST_OBJECT_CELLS, Sums
from lexseq.search.units import CostUnits, TableCost

_ROWS_A_SLICE = 1_000
_STEPS_A_UNIT = 256  # the multipliers are at least this much finer than the costs
_INFINITY = 2**61
_LEAST_MULTIPLIER_RANGE = 2**11  # in compiled code, multipliers must be able to reach this many times the resolution


class Tables(NamedTuple):
    """A `CostTable` as kernels take it."""

    size: int  # the number of jobs. It is also the number of a dummy job, of no time and no cost, at either end
    criteria: int
    time: Integers
    costs: Integers  # by end, job and criterion: the least that the job may cost there
    upper_costs: Integers  # the most
    precedes: Integers  # entry size · i + j: 0 if i need not precede j, 1 if it must, 2 if another job must lie between
    infinity: int  # stands for the length of no path; any real length is less than a quarter of it


class CostTable:
    """`Sums` made ready for the kernels. It takes over their arrays.

    Costs are in the table's units. Each job's least cost is taken off, and large or fractional numbers are divided by a
    unit. `costs` are then rounded down and `upper_costs` up. The two are the same unless some number was rounded.
    """

    def __init__(self, sums: Sums, may_compile: bool) -> None:
        time, costs, allowed, precedes, self._rounded = sums
        self.time, self.allowed, self.precedes = time, allowed, precedes
        self.size, self.criteria, self.horizon = len(time), costs.shape[2], int(time.sum())
        self._timing = Timing(Column(time.copy()))
        #: The jobs' true times, if the grid is rounded, and else those on the grid.
        self.true_time = time if self._rounded is None else self._rounded.truth.time
        ends = np.arange(self.horizon + 1)[:, None]
        allowed &= ends >= time + time @ precedes
        allowed &= ends <= self.horizon - precedes @ time
        #: A path of a relaxation may repeat the shortest job all the way.
        self.longest_path = self.horizon // int(time.min())

        counted = allowed[:, :, None] if self._rounded is None else True
        self._least = costs.min(axis=0, where=counted, initial=costs.max())
        costs -= self._least
        if self._rounded is None:
            costs *= counted
        has_bounds_only = self._rounded is not None and self._rounded.upper_samples is not None
        upper_costs = self._rounded.upper_samples - self._least if self._rounded and has_bounds_only else costs
        self._units = [self._unit_for(upper_costs[:, :, criterion]) for criterion in range(self.criteria)]
        self._exact_costs = costs if self._rounded is None else costs[:0].copy()
        lower, upper = self._in_whole_units(costs)
        if has_bounds_only:
            _, upper = self._in_whole_units(upper_costs)
        if self._rounded is not None:
            first, last = self._rounded.first_sample, self._rounded.last_sample
            lower, upper = np.minimum(lower[first], lower[last]), np.maximum(upper[first], upper[last])
        #: Whether a path's cost in the table is its true cost.
        self.is_exact = lower is upper
        #: For each criterion, a number above any one job's cost.
        self.greatest = [int(upper[:, :, criterion].max()) + 1 for criterion in range(self.criteria)]
        numbers = zip(self._least.sum(axis=0).tolist(), self._units, self.greatest, strict=True)
        self.units = [CostUnits(least, unit, TableCost(greatest), self.size) for least, unit, greatest in numbers]
        #: Roughly the length that stands for a job's greatest cost. Multipliers are rounded to a part in this many.
        self.resolution = _resolution(max(self.greatest))

        self.mode = Mode(may_compile)
        if not self.mode.compiled and lower.size > MOST_OBJECT_CELLS:
            raise TooLargeError("the table is too large to be interpreted")
        #: Stands for the length of no path.
        self.infinity = _INFINITY
        # An exchange that takes a job to an end that may not be allowed must lose, whatever three other costs are.
        surely_allowed = allowed if self._rounded is None else allowed & self._rounded.surely_allowed
        lower[:, :, 0][~allowed] = upper[:, :, 0][~surely_allowed] = 4 * self.greatest[0]
        self.costs, self.upper_costs = lower, upper

    def _unit_for(self, costs: np.ndarray) -> Exact:
        """1 if the costs are whole and small enough for 64 bits; else their common divisor, or what makes them so."""
        most = _INFINITY // (_LEAST_MULTIPLIER_RANGE * self.longest_path * _STEPS_A_UNIT) - 2
        greatest, sample = costs.max(), costs[:: len(costs) // 16 + 1].ravel().tolist()
        if not all(type(cost) is int for cost in sample):
            return Fraction(int(greatest.numerator), int(greatest.denominator) * most) or 1
        greatest = math.ceil(greatest)
        divisor = 1 if greatest <= most else math.gcd(greatest, *sample)
        return divisor if greatest <= most * divisor else -(-greatest // most)

    def _in_whole_units(self, costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The costs rounded down and up. If that changes none, they are one array."""
        if costs.dtype != object and set(self._units) == {1}:
            return costs, costs
        lower, upper = np.empty(costs.shape, np.int64), np.empty(costs.shape, np.int64)
        for first in range(0, len(costs), _ROWS_A_SLICE):
            budget.check()
            for criterion, unit in enumerate(self._units):
                cells = slice(first, first + _ROWS_A_SLICE), slice(None), criterion
                lower[cells], upper[cells] = costs[cells] // unit, -(costs[cells] // -unit)
        return (lower, lower) if np.array_equal(lower, upper) else (lower, upper)

    def true_costs(self, jobs: np.ndarray, ends: np.ndarray, true_ends: np.ndarray) -> list[np.ndarray]:
        """For each criterion, the true costs of some jobs, counted from their least. They end at `ends` on the grid."""
        if self._rounded is None:
            return list(self._exact_costs[ends, jobs].T)
        costs = self._rounded.truth.at(jobs, true_ends)
        if self._least.dtype != object:  # the samples are whole, but a cost between two need not be
            costs = list(map(compact, costs))
        return [found - least[jobs] for found, least in zip(costs, self._least.T, strict=True)]

    def meets_windows(self, jobs: np.ndarray, true_ends: np.ndarray) -> np.ndarray | None:
        """Whether each job truly ends within its window, or None if being `allowed` on the grid says so."""
        if self._rounded is None or not self._has_windows:
            return None
        truth = self._rounded.truth
        return (truth.earliest[jobs] <= true_ends) & (true_ends <= truth.latest[jobs])

    @cached_property
    def _has_windows(self) -> bool:
        return self._rounded is not None and not self._rounded.surely_allowed.all()

    @cached_property
    def covers(self) -> np.ndarray:
        """The matrix of the arcs that no path of two arcs implies."""
        arcs = self.precedes.astype(np.float32)
        return self.precedes & ~(arcs @ arcs > 0) if self.precedes.any() else self.precedes

    @cached_property
    def flat(self) -> Tables:
        """The same data as kernels take it."""
        precedes = 2 * self.precedes.astype(np.int8) - self.covers
        time, flat = np.append(self.time, 0).astype(np.int32), self.mode.flat
        costs = flat(self.costs)
        upper_costs = costs if self.is_exact else flat(self.upper_costs)
        return Tables(self.size, self.criteria, flat(time), costs, upper_costs, flat(precedes), self.infinity)

    @cached_property
    def _least_lags(self) -> np.ndarray:
        """Entry (i, j): how much later than i the job j must end; hugely negative if it need not."""
        lags = ((self.precedes * self.time).astype(float) @ self.precedes).astype(np.int64) + self.time
        return np.where(self.precedes, lags, -self.horizon * (1 - np.eye(self.size, dtype=np.int64)))

    def tightened(self, windows: np.ndarray) -> np.ndarray:
        """Each job's earliest and latest end, given those of all the jobs and the arcs."""
        earliest, latest = windows.T
        return np.column_stack(
            [(earliest[:, None] + self._least_lags).max(axis=0), (latest - self._least_lags).min(axis=1)]
        )

    def ends_along(self, path: np.ndarray) -> np.ndarray:
        """The ends of the nodes of a path, which is given by its jobs."""
        return self._timing.ends(path)

    def ends_of(self, order: np.ndarray) -> np.ndarray:
        """By job, its end in an order of all the jobs."""
        return self.ends_along(order)[np.argsort(order)]

    def values_of(self, sequence: list[int]) -> list[Exact] | None:
        """The criteria's true values for an order of all the jobs, or None if it breaks an arc or a window."""
        order = np.array(sequence)
        ends, jobs = self.ends_of(order), np.arange(self.size)
        if not self.allowed[ends, jobs].all() or (self.precedes & (ends[:, None] > ends)).any():
            return None
        true_ends = np.cumsum(self.true_time[order])[np.argsort(order)]
        if (meets := self.meets_windows(jobs, true_ends)) is not None and not meets.all():
            return None
        costs = self.true_costs(jobs, ends, true_ends)
        return [sum(of_jobs.tolist()) + units.least for of_jobs, units in zip(costs, self.units, strict=True)]

    def greedy_order(self) -> np.ndarray:
        """From the end, take the cheapest job that may end there. That meets the deadlines if any order does."""
        backwards, end, is_left = [], self.horizon, np.ones(self.size, dtype=bool)
        for _ in range(self.size):
            last = np.flatnonzero(is_left & ~self.precedes[:, is_left].any(axis=1))
            job = last[self.costs[end, last, 0].argmin()]
            backwards.append(job)
            is_left[job], end = False, end - self.time[job]
        return np.array(backwards[::-1])


def _resolution(greatest_cost: int) -> int:
    return max(2**28, _STEPS_A_UNIT * greatest_cost)


@inline
def cost_of(tables: Tables, job: int, end: int, criterion: int) -> int:
    """One entry of the table."""
    return tables.costs[(end * tables.size + job) * tables.criteria + criterion]


@inline
def upper_cost_of(tables: Tables, job: int, end: int, criterion: int) -> int:
    """The most that the same entry may stand for."""
    return tables.upper_costs[(end * tables.size + job) * tables.criteria + criterion]


class Nodes(NamedTuple):
    """Ways to place a job: each node is a job and its end. They are sorted by end."""

    job: Integers
    end: Integers
    costs: Integers  # by node and criterion, copied from the table to lie close together


class Multipliers(NamedTuple):
    """The Lagrangian multipliers, as whole numbers. They turn a node's costs into its length on a path."""

    of_criterion: Integers  # each criterion's cost is multiplied by this
    of_job: Integers  # added for each visit to the job
    of_arcs: Integers  # by job and period, or empty: a line in the job's end to add, and one in its start to take off
    period_shift: int  # a period lasts 2 to this power
    periods: int


@inline
def length_of(tables: Tables, nodes: Nodes, multipliers: Multipliers, node: int) -> int:
    """What a node adds to the length of a path."""
    pause()
    job, criteria = nodes.job[node], tables.criteria
    length = multipliers.of_job[job]
    if multipliers.periods:
        end, lines = nodes.end[node], multipliers.of_arcs
        start = free_before(tables.time, job, end)
        at_end = 4 * (job * multipliers.periods + (end >> multipliers.period_shift))
        at_start = 4 * (job * multipliers.periods + (start >> multipliers.period_shift))
        length += lines[at_end] + lines[at_end + 1] * end - lines[at_start + 2] - lines[at_start + 3] * start
    if criteria == 1:
        return length + multipliers.of_criterion[0] * nodes.costs[node]
    for criterion in range(criteria):
        length += multipliers.of_criterion[criterion] * nodes.costs[node * criteria + criterion]
    return length
