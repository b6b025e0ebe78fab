"""Criteria built on one function common to all jobs: Examples 4, 5 and 6."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from lexseq.arithmetic.rational import Rational, quotient, sign
from lexseq.criteria.objective import Keys, Objective, TimeCost, by_time
from lexseq.jobs import Jobs

if TYPE_CHECKING:
    from lexseq.exact.model import Model

Function = Callable[[Any], Any]


class PositionCost(Objective):
    """Σ weight·function(position). Its trend is read off the values at 1..n."""

    positional = True

    def __init__(self, jobs: Jobs, name: str, function: Function, weight: str) -> None:
        super().__init__(jobs)
        self.weight = jobs.numbers(weight, name)
        self.unit = self.weight.scale
        self._factors = [function(position) for position in range(1, jobs.size + 1)]

    def cost(self, job: int, position: int) -> Any:
        """The cost, times `unit`, of a job at a position."""
        return self.weight.integers[job] * self._factors[position - 1]

    def step(self, state: Any, job: int, end: int, position: int) -> Any:
        return state + self.cost(job, position)

    @cached_property
    def keys(self) -> Keys | None:
        trends = {sign(later - earlier) for earlier, later in pairwise(self._factors)}
        if trends >= {1, -1}:
            return None
        trend = sum(trends)
        return Keys([trend * weight for weight in self.weight.integers], strong=len(trends) <= 1)

    def floor(self, earliest: Sequence[int], latest: Sequence[int]) -> Any:
        pairs = zip(sorted(self.weight.integers, reverse=True), sorted(self._factors), strict=True)
        return self.finish(sum(weight * factor for weight, factor in pairs))

    def model(self, model: "Model") -> Any:
        return model.tabulated(self, self.cost, by_position=True)


class CompletionCost(TimeCost):
    """Σ function(C), where the function rises (`trend` 1), falls (-1) or does neither (None)."""

    def __init__(self, jobs: Jobs, name: str, function: Function, trend: int | None, strictly: bool) -> None:
        super().__init__(jobs, name)
        self._at = lru_cache(maxsize=2**16)(lambda end: function(quotient(end, self.time.scale)))
        self._trend, self._strictly = trend, strictly
        self.rising, self.monotone = trend is not None and trend >= 0, trend is not None

    def cost(self, job: int, end: int) -> Any:
        return self._at(end)

    @property
    def keys(self) -> Keys | None:
        return None if self._trend is None else by_time(self.time, self._trend, self._strictly)


class PowerSum(CompletionCost):
    """Σ C^exponent"""

    def __init__(self, jobs: Jobs, exponent: Rational = 2) -> None:
        super().__init__(jobs, "sum_power", _power_of(exponent), sign(exponent), strictly=True)
        if exponent < 0:
            jobs.require_range("time", 0, None, "a negative exponent needs positive times", strict=True)
        self._exponent = exponent
        self.cost(0, self.time.total)  # refuses a power past the limit

    def model(self, model: "Model") -> Any:
        if self._exponent not in range(1, 63):
            return super().model(model)
        return sum(model.end_power(job, int(self._exponent)) for job in model.jobs)


class StartDependentMakespan(Objective):
    """The last end, where a job that starts at s takes function(s) + time, and the function never falls."""

    def __init__(self, jobs: Jobs, function: Function) -> None:
        super().__init__(jobs)
        self._times = jobs.numbers("time", "start_dependent_makespan").values()
        self._function = function

    def step(self, state: Any, job: int, end: int, position: int) -> Any:
        return state + self._function(state) + self._times[job]

    @property
    def keys(self) -> Keys:
        return Keys([-time for time in self._times], strong=False)


def positional(jobs: Jobs, exponent: Rational = 1, weight: str = "weight") -> PositionCost:
    """Σ weight·position^exponent"""
    return PositionCost(jobs, "positional", _power_of(exponent), weight)


def _power_of(exponent: Rational) -> Function:
    if isinstance(exponent, int) and 0 <= exponent <= 64:
        return lambda base: base**exponent
    from lexseq.arithmetic.real import power

    return lambda base: power(base, exponent)
