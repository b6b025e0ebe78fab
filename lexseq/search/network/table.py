"""The engine's table where there are no delays: whole costs for each criterion, job and end."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from lexseq.arithmetic.column import Column, compact
from lexseq.arithmetic.rational import Exact
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.jobs.timing import Timing
from lexseq.kernels import Mode
from lexseq.problem.piece import within_limits
from lexseq.search.engine.interfaces import Path, Table, Tuning
from lexseq.search.network.nodes import Multipliers, Tables
from lexseq.search.network.tabulating import MOST_OBJECT_CELLS, Sums
from lexseq.search.subsets.arrays import in_two_steps
from lexseq.search.units import INFINITY, CostUnits, TableCost, rounded_down

_ROWS_A_SLICE = 1_000
_STEPS_A_UNIT = 256  # the multipliers are at least this much finer than the costs
_LEAST_MULTIPLIER_RANGE = 2**11  # in compiled code, multipliers must be able to reach this many times the resolution


class CostTable(Table):
    """`Sums` made ready for the kernels. It takes over their arrays.

    Costs are in the table's units. Each job's least cost is taken off, and large or fractional numbers are divided by a
    unit. `costs` are then rounded down and `upper_costs` up. The two are the same unless some number was rounded.
    """

    tuning = Tuning(
        step_work=20_000,
        label_work=200,
        steps_between_prunings=8,
        least_moves=20_000,
        least_moves_a_pair=0,
        searches_at_every_step=False,
        width_a_size=1 / 8,
        width_a_work=0,
        most_width=3_000_000,
        least_beam=0,
        root_beam_share=30,
        subsets_keep_ties=False,
        deepest_rounded=4,
    )

    def __init__(self, sums: Sums, mode: Mode, limits: Sequence[int] = ()) -> None:
        self.limits = limits
        time, costs, allowed, precedes, self._rounded = sums
        self.time, self.allowed, self.arcs, self.mode = time, allowed, precedes, mode
        self.covers = precedes & ~in_two_steps(precedes) if precedes.any() else precedes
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
        self.least_costs = list(self._least.T)
        costs -= self._least
        if self._rounded is None:
            costs *= counted
        has_bounds_only = self._rounded is not None and self._rounded.upper_samples is not None
        upper_costs = self._rounded.upper_samples - self._least if self._rounded and has_bounds_only else costs
        units = [self._unit_for(upper_costs[:, :, criterion]) for criterion in range(self.criteria)]
        self._exact_costs = costs if self._rounded is None else costs[:0].copy()
        lower, upper = _in_whole_units(costs, units)
        if has_bounds_only:
            _, upper = _in_whole_units(upper_costs, units)
        if self._rounded is not None:
            first, last = self._rounded.first_sample, self._rounded.last_sample
            lower, upper = np.minimum(lower[first], lower[last]), np.maximum(upper[first], upper[last])
        #: Whether a path's cost in the table is its true cost.
        self.is_exact = lower is upper
        self.units = [
            CostUnits(least, unit, TableCost(int(upper[:, :, at].max()) + 1), terms=self.size)
            for at, (least, unit) in enumerate(zip(self._least.sum(axis=0).tolist(), units, strict=True))
        ]
        self.resolution = max(2**28, _STEPS_A_UNIT * max(units.greatest for units in self.units))
        if not mode.compiled and lower.size > MOST_OBJECT_CELLS:
            raise TooLargeError("the table is too large to be interpreted")
        # An exchange that takes a job to an end that may not be allowed must lose, whatever three other costs are.
        surely_allowed = allowed if self._rounded is None else allowed & self._rounded.surely_allowed
        lower[:, :, 0][~allowed] = upper[:, :, 0][~surely_allowed] = 4 * self.units[0].greatest
        self.costs, self.upper_costs = lower, upper

    def _unit_for(self, costs: np.ndarray) -> Exact:
        """1 if the costs are whole and small enough for 64 bits; else their common divisor, or what makes them so."""
        most = INFINITY // (_LEAST_MULTIPLIER_RANGE * self.longest_path * _STEPS_A_UNIT) - 2
        greatest, sample = costs.max(), costs[:: len(costs) // 16 + 1].ravel().tolist()
        if not all(type(cost) is int for cost in sample):
            return Fraction(int(greatest.numerator), int(greatest.denominator) * most) or 1
        greatest = math.ceil(greatest)
        divisor = 1 if greatest <= most else math.gcd(greatest, *sample)
        return divisor if greatest <= most * divisor else -(-greatest // most)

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
    def flat(self) -> Tables:
        """The same data as kernels take it."""
        precedes = 2 * self.arcs.astype(np.int8) - self.covers
        time, flat = np.append(self.time, 0).astype(np.int32), self.mode.flat
        costs = flat(self.costs)
        upper_costs = costs if self.is_exact else flat(self.upper_costs)
        return Tables(
            self.size, self.criteria, len(self.limits), flat(time), costs, upper_costs, flat(precedes), INFINITY
        )

    @cached_property
    def _least_lags(self) -> np.ndarray:
        """Entry (i, j): how much later than i the job j must end; hugely negative if it need not."""
        lags = ((self.arcs * self.time).astype(float) @ self.arcs).astype(np.int64) + self.time
        return np.where(self.arcs, lags, -self.horizon * (1 - np.eye(self.size, dtype=np.int64)))

    def tightened(self, windows: np.ndarray) -> np.ndarray:
        """Each job's earliest and latest end, given those of all the jobs and the arcs."""
        earliest, latest = windows.T
        return np.column_stack(
            [(earliest[:, None] + self._least_lags).max(axis=0), (latest - self._least_lags).min(axis=1)]
        )

    def path_of(self, jobs: np.ndarray) -> Path:
        """The path that is given by its jobs."""
        ends = self._timing.ends(jobs)
        return Path(jobs, ends, self.costs[ends, jobs].sum(axis=0) if self.criteria > 1 else None, jobs)

    def ends_of(self, order: np.ndarray) -> np.ndarray:
        """By job, its end in an order of all the jobs."""
        return self._timing.ends(order)[np.argsort(order)]

    def worth(self, order: np.ndarray, criterion: int) -> np.ndarray:
        ends, greatest = self._timing.ends(order), self.units[criterion].greatest
        earlier_ends = np.where(self.allowed[ends - 1, order], ends - 1, ends)
        costs, earlier_costs = (
            np.where(self.allowed[at, order], self.costs[at, order, criterion], 0) / greatest
            for at in (ends, earlier_ends)
        )
        slopes = np.clip(costs - earlier_costs, -10 / self.horizon, 10 / self.horizon)  # a jump is no slope
        delay_costs = np.cumsum(slopes[::-1])[::-1] - slopes / 2
        return (costs + self.time[order] * delay_costs)[np.argsort(order)]

    def strides(self, order: np.ndarray, criterion: int) -> np.ndarray:
        """Where most jobs cost nothing, paths choose among them at random, so their multipliers take small steps."""
        is_free = self.costs[self.ends_of(order), np.arange(self.size), criterion] == 0
        caution = np.clip(((1 - is_free.mean()) / 0.55) ** 2, 0.1, 1)
        return super().strides(order, criterion) * np.where(is_free, caution, 1)

    def multipliers(self, weights: np.ndarray, prices: np.ndarray, lines: np.ndarray, *periods: int) -> Multipliers:
        """Those of the criteria, the jobs and the arcs, as the kernels take them."""
        flat, (shift, count) = self.mode.flat, periods
        return Multipliers(flat(weights), flat(prices), flat(lines), shift, count)

    def values_of(self, sequence: list[int]) -> list[Exact] | None:
        """The true values of an order of all the jobs, or None if it breaks an arc, a window or a limit."""
        order = np.array(sequence)
        ends, jobs = self.ends_of(order), np.arange(self.size)
        if not self.allowed[ends, jobs].all() or (self.arcs & (ends[:, None] > ends)).any():
            return None
        true_ends = np.cumsum(self.true_time[order])[np.argsort(order)]
        if (meets := self.meets_windows(jobs, true_ends)) is not None and not meets.all():
            return None
        costs = self.true_costs(jobs, ends, true_ends)
        values = [sum(of_jobs.tolist()) + units.least for of_jobs, units in zip(costs, self.units, strict=True)]
        return within_limits(values, self.limits)

    def greedy_order(self) -> np.ndarray:
        """From the end, take the cheapest job that may end there. That meets the deadlines if any order does."""
        backwards, end, is_left = [], self.horizon, np.ones(self.size, dtype=bool)
        for _ in range(self.size):
            last = np.flatnonzero(is_left & ~self.arcs[:, is_left].any(axis=1))
            job = last[self.costs[end, last, 0].argmin()]
            backwards.append(job)
            is_left[job], end = False, end - self.time[job]
        return np.array(backwards[::-1])


def _in_whole_units(costs: np.ndarray, units: list[Exact]) -> tuple[np.ndarray, np.ndarray]:
    """The costs rounded down and up. If that changes none, they are one array."""
    if costs.dtype != object and set(units) == {1}:
        return costs, costs
    lower, upper = np.empty(costs.shape, np.int64), np.empty(costs.shape, np.int64)
    for first in range(0, len(costs), _ROWS_A_SLICE):
        budget.check()
        for criterion, unit in enumerate(units):
            cells = slice(first, first + _ROWS_A_SLICE), slice(None), criterion
            lower[cells], upper[cells] = rounded_down(costs[cells], unit), -rounded_down(-costs[cells], unit)
    return (lower, lower) if np.array_equal(lower, upper) else (lower, upper)
