"""From what a search knows to the `Solution` that a caller gets: at the end, and on the way through `progress`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from lexseq.criteria.objective import reported
from lexseq.guards import budget
from lexseq.problem.solution import Outcome, Solution, with_times
from lexseq.routes import ROUTES, Problem

#: Gets each better solution, and stops the search if it returns True.
Progress = Callable[[Solution], object]

_SHARE_OF_TIME = 0.05  # that working out the reports may take

_interval: ContextVar[float] = ContextVar("seconds between reports", default=0.1)


@contextmanager
def reporting_every(seconds: float) -> Iterator[None]:
    """Within the block, call `progress` up to that often."""
    token = _interval.set(seconds)
    try:
        yield
    finally:
        _interval.reset(token)


def solution_of(problem: Problem, route: str, outcome: Outcome) -> Solution:
    """The outcome of a route in the caller's terms: ids for rows, and rounded values for irrational ones."""
    sequence, jobs = np.asarray(outcome.sequence), problem.objectives[0].jobs
    values = outcome.values or [objective.value(sequence) for objective in problem.objectives]
    is_optimal = outcome.proven == len(problem.objectives)
    solution = Solution(
        sequence=jobs.ids.values.take(sequence).tolist(),
        values=[reported(value) for value in values],
        status="optimal" if is_optimal else "feasible",
        algorithm=route + "+cpsat" * outcome.used_cpsat if route == "exact" else route,
        reason="; ".join(filter(None, [ROUTES[route].reason, outcome.note])),
        proven=outcome.proven,
        lower_bound=None if is_optimal or outcome.bound is None else reported(outcome.bound),
        seconds=budget.clock().seconds,
    )
    return with_times(solution, jobs, sequence)


class Reporter:
    """Listens to the state of the whole problem, and passes its news on at the next look at the clock that is due."""

    def __init__(self, progress: Progress, current: Callable[[], Solution | None]) -> None:
        """`current` works out the best solution so far, if there is one."""
        self._progress, self._current, self._clock = progress, current, budget.clock()
        self._next_at = self._clock.began
        self._last: tuple[object, ...] | None = None

    def __call__(self, is_new_incumbent: bool) -> None:
        self._clock.set_alarm(self._next_at, self._look)

    def _look(self) -> None:
        began, self._next_at = budget.now(), np.inf
        try:
            solution = self._current()
        finally:
            self._next_at = began + max(_interval.get(), (budget.now() - began) / _SHARE_OF_TIME)
        if solution is not None:
            self.tell(solution)

    def tell(self, solution: Solution) -> None:
        """Call `progress`, unless it has heard all that the solution says."""
        news = solution.values, solution.proven, solution.lower_bound
        if news == self._last:
            return
        self._last = news
        with budget.suspended():
            answer = self._progress(solution)
        self._next_at = max(self._next_at, budget.now() + _interval.get())
        if isinstance(answer, bool | np.bool_) and answer:
            self._clock.stop()
