"""What an algorithm knows about one criterion on one instance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from lexseq.arithmetic.column import ROOM, Column
from lexseq.arithmetic.rational import Value, plain, quotient
from lexseq.errors import NotApplicableError
from lexseq.jobs import Jobs

if TYPE_CHECKING:
    from lexseq.exact.model import Model

# How the table of strings stores a priority; see algorithms/strings.py.
RATIO, RISING_MAX, FALLING_MAX, AFFINE, AFFINE_REVERSED, OPAQUE = range(6)


class Algebra(Protocol):
    """A priority function on exact summaries of strings."""

    def summary(self, job: int) -> Any:
        """The summary of one job."""

    def join(self, first: Any, second: Any) -> Any:
        """The summary of `first` followed by `second`."""

    def compare(self, first: Any, second: Any) -> int:
        """The sign of priority(first) − priority(second)."""


class Priority(NamedTuple):
    """A priority function, as the data that the table of strings needs for each job."""

    kind: int
    cells: tuple[Column, Column] | None = None
    reals: np.ndarray | None = None  # affine kinds: the floats that filter comparisons
    algebra: Algebra | None = None  # decides what the cells and floats cannot


class Keys(NamedTuple):
    """A non-adjacent priority function: one comparable key a job, the greatest first."""

    values: Sequence[Any]
    strong: bool


def by_time(time: Column, trend: int, strong: bool) -> Keys:
    """Example 6: where all jobs share one cost of their end, shortest first if it rises, longest if it falls."""
    return Keys([-trend * length for length in time.integers], strong)


class Objective:
    """A criterion bound to jobs. A subclass defines `step`, and claims the classes that it can prove.

    A value is built job by job: from `start`, `step` gives the state after each job, and `finish`
    the value. Of two states reached with the same set of jobs, the lesser must never lead to a
    greater value, and unless the criterion is `maximal` it must lead to a lesser one.
    """

    name = ""
    start: Any = 0
    unit = 1  # the state is the value times this
    maximal = False  # the value is the greatest of the jobs' costs
    positional = False  # costs depend on positions
    opaque = False  # states cannot be ranked before the last job
    strong = False  # `priority` is a strong priority function
    delays_milestones = False  # some job without time costs less the later it ends

    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs

    def step(self, state: Any, job: int, end: int, position: int) -> Any:
        """The state after `job` ends at `end`, in the clock's units, as number `position` from 1."""
        raise NotImplementedError

    def finish(self, state: Any) -> Any:
        """The exact value, from the state after the last job."""
        return quotient(state, self.unit)

    def value(self, sequence: np.ndarray) -> Any:
        """The exact value of a sequence of job positions."""
        state, end, time = self.start, 0, self.jobs.clock.integers
        for position, job in enumerate(sequence.tolist(), 1):
            end += time[job]
            state = self.step(state, job, end, position)
        return self.finish(state)

    @property
    def priority(self) -> Priority | None:
        """A priority function on strings, where the criterion is priority-generating on these data."""
        return None

    @property
    def keys(self) -> Keys | None:
        """A non-adjacent priority function, where there is one."""
        return None

    @property
    def context_free(self) -> "Objective":
        """A criterion whose best order of some jobs alone is best for this one wherever they stand together."""
        return self

    def floor(self, earliest: Sequence[int], latest: Sequence[int]) -> Any:
        """A lower bound for any sequence in which each job ends within its window, or None."""
        return None

    def model(self, model: "Model") -> Any:
        """A linear expression of CP-SAT variables that ranks sequences exactly as the criterion does."""
        raise NotApplicableError(f"CP-SAT cannot state {self.name} exactly in 64-bit integers.")

    def bound_from_model(self, bound: int) -> Any:
        """The value that a bound on `model` for the whole instance stands for, or None."""
        return None


class TimeCost(Objective):
    """The sum, or if `maximal` the greatest, of costs that depend on a job and its end alone."""

    rising = False  # no job's cost falls with time
    monotone = True  # each job's cost moves one way with time

    def __init__(self, jobs: Jobs, name: str) -> None:
        super().__init__(jobs)
        self.time = jobs.numbers("time", name)
        if self.maximal:
            self.start = None

    def cost(self, job: int, end: int) -> Any:
        """The cost, times `unit`, of ending `job` at `end` in the clock's units."""
        raise NotImplementedError

    def step(self, state: Any, job: int, end: int, position: int) -> Any:
        cost = self.cost(job, end)
        if not self.maximal:
            return state + cost
        return cost if state is None or cost > state else state

    def ends(self, sequence: np.ndarray) -> np.ndarray:
        """The completion times along a sequence, in the clock's units."""
        lengths = self.time.take(sequence)
        return np.cumsum(lengths if self.time.total < ROOM else lengths.astype(object))

    def floor(self, earliest: Sequence[int], latest: Sequence[int]) -> Any:
        if not self.monotone:
            return None
        costs = (min(self.cost(j, earliest[j]), self.cost(j, latest[j])) for j in range(self.jobs.size))
        return self.finish(max(costs) if self.maximal else sum(costs))

    def model(self, model: "Model") -> Any:
        return model.tabulated(self, self.cost, by_position=False)


@dataclass(frozen=True)
class Criterion:
    """A criterion with its parameters, not yet bound to an instance."""

    _name: str
    _bind: Callable[[Jobs], Objective]

    def __str__(self) -> str:
        return self._name

    def __repr__(self) -> str:
        return f"<Criterion {self._name}>"


def bind(criterion: Criterion, jobs: Jobs) -> Objective:
    """Bind a criterion to the data of an instance."""
    objective = criterion._bind(jobs)
    objective.name = criterion._name
    return objective


def is_maximal_cost(objective: Objective) -> bool:
    """Whether a criterion is a maximal cost in the paper's sense: the greatest of non-decreasing costs."""
    return isinstance(objective, TimeCost) and objective.maximal and objective.rising


def priority_prefix(objectives: Sequence[Objective]) -> int:
    """How many leading criteria form a priority-generating vector by Theorem 1."""
    for count, objective in enumerate(objectives):
        if objective.priority is None:
            return count
        if not objective.strong:
            return len(objectives) if _ties_only_on_milestones(objectives[count:]) else count + 1
    return len(objectives)


def _ties_only_on_milestones(objectives: Sequence[Objective]) -> bool:
    """Whether a vector is priority-generating although a job with no time and no weight ties with everything.

    Its ratios are strong among strings that take time. A string that takes none delays nobody, so if no
    criterion wants it later, it may always go first: its priority is +∞.
    """
    kinds = [objective.priority.kind if objective.priority else None for objective in objectives]
    is_shaped = set(kinds[:-1]) <= {RATIO} and kinds[-1] in (RATIO, RISING_MAX)
    return is_shaped and not any(objective.delays_milestones for objective in objectives)


def public(value: Any) -> Value:
    """An exact value as callers get it: an `int` or `Fraction` if it is rational, else rounded."""
    return value.rounded() if hasattr(value, "rounded") else plain(value)
