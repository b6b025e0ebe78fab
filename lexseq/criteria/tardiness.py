"""Costs that start at the due date: late jobs and tardiness."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

from lexseq.arithmetic.column import Column
from lexseq.criteria.objective import Keys, TimeCost, by_time
from lexseq.jobs import Jobs

if TYPE_CHECKING:
    from lexseq.exact.model import Model


class DueCost(TimeCost):
    """A weight, and a due date on a scale in which the clock's unit is `tick`."""

    def __init__(self, jobs: Jobs, name: str, due: str, weight: str | None) -> None:
        super().__init__(jobs, name)
        self.weight = Column.constant(jobs.size, 1) if weight is None else jobs.numbers(weight, name)
        dates = jobs.dates(due, name)
        self.scale = math.lcm(self.time.scale, dates.scale)
        self.tick = self.scale // self.time.scale
        self.due = dates.times(self.scale // dates.scale)
        if self.maximal:  # beside a weight of 0 or more, a negative one never gives the maximum
            self.weight = self.weight.without_negatives()
        self.rising = self.weight.least >= 0
        self.unit = self.weight.scale

    @cached_property
    def keys(self) -> Keys | None:
        alike = self.weight.least == self.weight.most and self.due.least == self.due.most
        return by_time(self.time, self.weight.least, strong=False) if alike and not self.maximal else None

    def bound_from_model(self, bound: int) -> Any:
        return self.finish(bound)


class LateJobs(DueCost):
    """Σ weight over the jobs with C > due."""

    def cost(self, job: int, end: int) -> int:
        return self.weight.integers[job] if end * self.tick > self.due.integers[job] else 0

    def model(self, model: "Model") -> Any:
        model.fitted(self.weight.magnitude * len(model.jobs))
        weight, due = self.weight.integers, self.due.integers
        return sum(weight[job] * model.ends_after(job, due[job] // self.tick) for job in model.jobs)


class Tardiness(DueCost):
    """Σ weight·max(0, C − due)."""

    def __init__(self, jobs: Jobs, name: str, due: str, weight: str | None) -> None:
        super().__init__(jobs, name, due, weight)
        self.unit *= self.scale

    def cost(self, job: int, end: int) -> int:
        lateness = end * self.tick - self.due.integers[job]
        return self.weight.integers[job] * lateness if lateness > 0 else 0

    def model(self, model: "Model") -> Any:
        reach = self.tick * model.horizon + self.due.magnitude
        total = model.fitted(reach * max(self.weight.magnitude, 1))
        costs = [
            self.weight.integers[job] * model.greatest([self.tick * model.end(job) - self.due.integers[job], 0], reach)
            for job in model.jobs
        ]
        return model.greatest(costs, total) if self.maximal else sum(costs)


class MaxTardiness(Tardiness):
    """max weight·max(0, C − due)."""

    maximal = True


def late_jobs(jobs: Jobs, due: str = "due") -> LateJobs:
    """the number of jobs with C > due"""
    return LateJobs(jobs, "sum_U", due, None)


def weighted_late_jobs(jobs: Jobs, due: str = "due", weight: str = "weight") -> LateJobs:
    """Σ weight over the jobs with C > due"""
    return LateJobs(jobs, "sum_wU", due, weight)


def tardiness(jobs: Jobs, due: str = "due") -> Tardiness:
    """Σ max(0, C − due)"""
    return Tardiness(jobs, "sum_T", due, None)


def weighted_tardiness(jobs: Jobs, due: str = "due", weight: str = "weight") -> Tardiness:
    """Σ weight·max(0, C − due)"""
    return Tardiness(jobs, "sum_wT", due, weight)


def max_weighted_tardiness(jobs: Jobs, due: str = "due", weight: str = "weight") -> MaxTardiness:
    """max weight·max(0, C − due)"""
    return MaxTardiness(jobs, "max_wT", due, weight)
