"""Users' own priority-generating criteria."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

from lexseq.arithmetic.rational import Exact
from lexseq.criteria.objective import Objective, State, SummarisedState
from lexseq.criteria.priorities import BY_SUMMARIES, Priority
from lexseq.criteria.user_defined import result_of
from lexseq.jobs.table import Job, Jobs


class PriorityCriterion(ABC):
    """Subclass this to define a priority-generating criterion by summaries of strings of jobs.

    Of two adjacent strings, putting the one of greater priority first must never be worse, and equal
    priorities must give equal values; `check_interchange` searches for a breach. Compute with `int`
    and `Fraction`, since ties matter. docs/own-criterion.md has an example.

    >>> import lexseq
    >>> from fractions import Fraction
    >>> class TotalWaiting(PriorityCriterion):
    ...     "The sum of the starts. A summary is the number of jobs, their time, and that sum."
    ...     def summary(self, job):
    ...         return 1, job["time"], 0
    ...     def join(self, first, second):
    ...         return first[0] + second[0], first[1] + second[1], first[2] + second[2] + second[0] * first[1]
    ...     def priority(self, summary):
    ...         return Fraction(summary[0], summary[1])
    ...     def value(self, summary):
    ...         return summary[2]
    >>> lexseq.solve(lexseq.Instance({"time": [3, 1, 2]}), [TotalWaiting()]).values
    [4]
    """

    #: Set if a greater priority is always strictly better. Only then can other criteria follow at no cost.
    strong = False
    #: Set if, of two orders of the same jobs, the one of lesser value is better wherever they stand
    #: together, and equal values stay equal. The exact search then keeps one order a set, not all.
    separable = False

    @abstractmethod
    def summary(self, job: Mapping[str, Any]) -> Any:
        """The summary of one job, such as a tuple of numbers. It must be hashable."""

    @abstractmethod
    def join(self, first: Any, second: Any) -> Any:
        """The summary of the string `first` followed by the string `second`."""

    @abstractmethod
    def priority(self, summary: Any) -> Any:
        """The priority of a string: a number, or anything else that can be compared."""

    @abstractmethod
    def value(self, summary: Any) -> Exact:
        """The criterion's value when the string is the whole sequence."""

    def __str__(self) -> str:
        return type(self).__name__


class UserPriority(Objective):
    """A `PriorityCriterion` bound to jobs. A state is the value so far, and the summary."""

    initial_state = None
    reads_timing, regular = False, True

    def __init__(self, jobs: Jobs, criterion: PriorityCriterion) -> None:
        super().__init__(jobs)
        self._criterion = criterion
        self._summaries = [criterion.summary(Job(jobs, job)) for job in range(jobs.size)]
        self.strong, self.unranked_states = criterion.strong, not criterion.separable
        self.join = criterion.join

    def summary(self, job: int) -> Any:
        return self._summaries[job]

    def compare(self, first: Any, second: Any) -> int:
        one, other = self._criterion.priority(first), self._criterion.priority(second)
        return 1 if one > other else -1 if one < other else 0

    def step(self, state: State, job: int, end: int, position: int, previous: int) -> State:
        summary = self._summaries[job] if state is None else self.join(state.summary, self._summaries[job])
        return SummarisedState(result_of(self.name, self._criterion.value(summary)), summary)

    def value_of_state(self, state: State) -> Exact:
        return state.value

    @property
    def priority(self) -> Priority:
        return Priority(BY_SUMMARIES, rules=self)
