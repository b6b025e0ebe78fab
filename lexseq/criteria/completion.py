"""Sums of completion times: formula (9)."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lexseq.arithmetic.column import Column, dot, widened
from lexseq.arithmetic.rational import Exact
from lexseq.criteria.objective import TimeCost
from lexseq.criteria.priorities import RATIO, JobPriorities, Priority, by_time
from lexseq.jobs.table import Jobs


class WeightedCompletion(TimeCost):
    """Σ weight·C, divided by `count`."""

    def __init__(self, jobs: Jobs, name: str, weight: Column, count: int = 1) -> None:
        super().__init__(jobs, name)
        self.weight = weight
        self.unit = weight.scale * self.time.scale * count
        self.rising = weight.least >= 0
        # A string without time has the ratio +∞, −∞ or 0/0. The last ties with everything, and two
        # of unlike sign tie with each other, so the priority is strong only if neither can arise.
        instant = weight.units[self.time.units == 0] if self.time.least == 0 else np.zeros(0)
        self.strong = bool((instant > 0).all() or (instant < 0).all())
        self.delays_milestones = bool((instant < 0).any())

    def cost(self, job: int, end: int) -> int:
        return self.weight.integers[job] * end

    def costs(self, jobs: np.ndarray, ends: np.ndarray) -> np.ndarray:
        return self.weight.units[jobs] * widened(ends, self.weight.magnitude * self.timing.horizon)

    def value(self, sequence: np.ndarray) -> Exact:
        bound = self.weight.magnitude * self.timing.horizon
        return self.value_of_state(dot(self.weight.take(sequence), self.timing.ends(sequence), bound))

    @property
    def priority(self) -> Priority:
        return Priority(RATIO, (self.weight, self.time))

    @cached_property
    def job_priorities(self) -> JobPriorities | None:
        weight, time = self.weight, self.time
        if weight.least == weight.most:
            return by_time(time, weight.least, strong=True)
        if time.least == time.most:
            return JobPriorities(weight.times(time.least).units, strong=True)
        return None

    def sum_over(self, jobs: Sequence[int]) -> tuple[int, int]:
        """The weight and time of some jobs together."""
        weight, time = self.weight.integers, self.time.integers
        return sum(weight[job] for job in jobs), sum(time[job] for job in jobs)


def sum_weighted(jobs: Jobs, weight: str = "weight") -> WeightedCompletion:
    """Σ weight·C"""
    return WeightedCompletion(jobs, "sum_wC", jobs.numbers(weight, "sum_wC"))


def sum_plain(jobs: Jobs) -> WeightedCompletion:
    """Σ C"""
    return WeightedCompletion(jobs, "sum_C", Column.constant(jobs.size, 1))


def mean(jobs: Jobs) -> WeightedCompletion:
    """Σ C / n"""
    return WeightedCompletion(jobs, "mean_C", Column.constant(jobs.size, 1), jobs.size)
