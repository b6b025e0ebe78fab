"""The problem that the engine solves: a table of whole costs for each criterion, job and end."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from lexseq.arithmetic.column import Column
from lexseq.graphs.poset import TooLargeError
from lexseq.jobs.timing import Timing, free_before
from lexseq.kernels import Integers, Mode, inline, pause

MOST_CELLS, MOST_OBJECT_CELLS = 60_000_000, 3_000_000  # in a table of 64-bit integers, and of Python's
_INFINITY = 2**61
_LEAST_MULTIPLIER_RANGE = 2**11  # in compiled code, multipliers must be able to reach this many times the resolution


class Tables(NamedTuple):
    """A `CostTable` as kernels take it."""

    size: int  # the number of jobs. It is also the number of a dummy job, of no time and no cost, at either end
    criteria: int
    time: Integers
    costs: Integers  # by end, job and criterion
    precedes: Integers  # entry size · i + j: 0 if i need not precede j, 1 if it must, 2 if another job must lie between
    infinity: int  # stands for the length of no path; any real length is less than a quarter of it


class Sums(NamedTuple):
    """Jobs 0..n-1 with positive whole times, and arcs that all lead from a lower number to a higher one."""

    time: np.ndarray
    costs: np.ndarray  # whole numbers by end, job and criterion; as objects if n of them might pass 59 bits
    allowed: np.ndarray  # by end and job
    precedes: np.ndarray  # the transitive matrix of the arcs
    group: np.ndarray | None = None


class CostTable:
    """`Sums` without groups, made ready for the kernels. It takes over their arrays.

    Costs are in the table's own units: each job's least cost is taken off, and huge numbers lose their common divisor.
    """

    def __init__(self, sums: Sums, may_compile: bool) -> None:
        time, costs, allowed, precedes, _ = sums
        self.time, self.allowed, self.precedes = time, allowed, precedes
        self.size, self.criteria, self.horizon = len(time), costs.shape[2], int(time.sum())
        self._timing = Timing(Column(time.copy()))
        ends = np.arange(self.horizon + 1)[:, None]
        allowed &= ends >= time + time @ precedes
        allowed &= ends <= self.horizon - precedes @ time
        #: A path of a relaxation may repeat the shortest job all the way.
        self.longest_path = self.horizon // int(time.min())

        least = costs.min(axis=0, where=allowed[:, :, None], initial=costs.max())
        costs -= least
        costs *= allowed[:, :, None]
        self._offsets, self._divisors = [int(total) for total in least.sum(axis=0)], [1] * self.criteria
        if not self._fits_64_bits(int(costs.max())):
            self._divisors = [int(np.gcd.reduce(costs[:, :, at], axis=None)) or 1 for at in range(self.criteria)]
            costs //= np.array(self._divisors, dtype=costs.dtype)
        #: For each criterion, a number above any one job's cost.
        self.greatest = [int(costs[:, :, criterion].max()) + 1 for criterion in range(self.criteria)]
        #: Roughly the length that stands for a job's greatest cost. Multipliers are rounded to a part in this many.
        self.resolution = _resolution(max(self.greatest))

        self.mode = Mode(may_compile and self._fits_64_bits(max(self.greatest)))
        if not self.mode.compiled and costs.size > MOST_OBJECT_CELLS:
            raise TooLargeError("the table is too large to be interpreted")
        self.costs = costs.astype(np.int64 if self.mode.compiled else object, copy=False)
        #: Stands for the length of no path.
        self.infinity = _INFINITY if self.mode.compiled else 2**30 * self.longest_path * self.resolution
        # An exchange that takes a job to an end that is not allowed must lose, whatever three other costs are.
        self.costs[:, :, 0][~allowed] = 4 * self.greatest[0]

    def _fits_64_bits(self, greatest_cost: int) -> bool:
        return _LEAST_MULTIPLIER_RANGE * self.longest_path * _resolution(greatest_cost) < _INFINITY

    def in_own_units(self, values: list[int]) -> list[int]:
        """Values in the units of the given costs, in the table's. They are rounded down."""
        return [(value - self._offsets[at]) // self._divisors[at] for at, value in enumerate(values)]

    def in_given_units(self, criterion: int, value: int) -> int:
        """A value in the table's units, in those of the given costs."""
        return value * self._divisors[criterion] + self._offsets[criterion]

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
        return Tables(self.size, self.criteria, flat(time), flat(self.costs), flat(precedes), self.infinity)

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

    def values_of(self, sequence: list[int]) -> list[int] | None:
        """The criteria's values for an order of all the jobs, or None if it breaks an arc or a window."""
        ends, jobs = self.ends_of(np.array(sequence)), np.arange(self.size)
        if not self.allowed[ends, jobs].all() or (self.precedes & (ends[:, None] > ends)).any():
            return None
        return [int(total) for total in self.costs[ends, jobs].sum(axis=0)]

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
    return max(2**28, 256 * greatest_cost)


@inline
def cost_of(tables: Tables, job: int, end: int, criterion: int) -> int:
    """One entry of the table."""
    return tables.costs[(end * tables.size + job) * tables.criteria + criterion]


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


def unit_multipliers(table: CostTable, criterion: int) -> Multipliers:
    """The multipliers under which a path's length is its cost for one criterion."""
    weights, zeros = np.eye(table.criteria, dtype=np.int64)[criterion], np.zeros(table.size + 1, dtype=np.int64)
    return Multipliers(table.mode.flat(weights), table.mode.flat(zeros), table.mode.flat(zeros[:0]), 0, 0)
