"""Calling a built-in solver, in the worker itself. The sandbox holds it to its limits."""

import gc
import time
from collections.abc import Iterator
from functools import partial

import lexseq
from harness.records.results import Announce
from harness.records.tasks import Task
from harness.running.attempt import TRACING_SLOWDOWN, Attempt, Failure, Improvement, Measure
from harness.running.messages import OTHER_PHASE_SECONDS
from harness.solvers.loading import allowed_seconds, load_search, load_solver
from harness.studies.effort import count_operations, peak_memory, timed
from lexseq.arithmetic.rational import Value
from lexseq.criteria.registry import as_criteria as import_criteria
from lexseq.guards.limits import supervised
from lexseq.kernels import forced as forced_compilation
from lexseq.problem.access import copy_of
from lexseq.reporting import tracing

_COLLECT_ABOVE_JOBS = 500  # for fewer jobs, collecting garbage would take longer than the call
_HEARD_UP_TO_JOBS = 2_000  # for more, judging every sequence would take longer than the call
_SEARCHES = ("auto", "exact", "heuristic")  # the baseline is not made to hand over its solutions, which would slow it
_SPACING = 1.2  # of two sequences whose times are within this factor, the later one is kept


class _Heard:
    """The sequences that the library hands over during one call, thinned to about a dozen a decade of time."""

    def __init__(self) -> None:
        self._began, self._next_stamp = time.perf_counter(), 0.0
        self.improvements: list[Improvement] = []
        self._values: list[Value] = []

    def __call__(self, solution: lexseq.Solution) -> None:
        seconds = time.perf_counter() - self._began
        if solution.values == self._values:  # only the bound is new
            return
        self._values = solution.values
        if seconds < self._next_stamp:
            self.improvements.pop()
        else:
            self._next_stamp = _SPACING * seconds
        self.improvements.append(Improvement(seconds, solution.sequence))


class BuiltInCaller:
    """Imports and compiles at once, so that no call is charged with that."""

    def __init__(self, task: Task, instance: lexseq.Instance, announce: Announce) -> None:
        self._task, self._instance, self._announce = task, instance, announce
        self._solver = load_solver(task)
        import_criteria(task.criteria)
        self.compiled = load_search(task, instance)

    def __call__(self, measure: Measure) -> Attempt:
        """Make one call, on a fresh copy of the instance."""
        task, fresh = self._task, copy_of(self._instance)
        # A traced call is slow, so it would reach the solver's own time limit early and count too little.
        solver = self._solver if measure == "time" else load_solver(task, stops_at_limit=False)

        def work(**options: object) -> object:
            try:
                answer = solver(fresh, list(task.criteria), **options)
            except lexseq.InfeasibleError as error:
                return Failure("infeasible", str(error))
            except lexseq.UndecidedError as error:
                return Failure("timeout", str(error))
            return list(answer) if isinstance(answer, Iterator) else answer

        if len(fresh) > _COLLECT_ABOVE_JOBS:
            gc.collect()
        self._announce(allowed_seconds(task) * (1 if measure == "time" else TRACING_SLOWDOWN))
        compiled = False if measure == "operations" else self.compiled  # only Python's lines count
        with forced_compilation(compiled), supervised():
            if measure == "time":
                heard, cpu_before = _Heard(), time.process_time()
                is_heard = task.solver in _SEARCHES and len(fresh) <= _HEARD_UP_TO_JOBS and not task.settings.front
                with tracing():
                    seconds, answer = timed(partial(work, progress=heard) if is_heard else work)
                attempt = Attempt(seconds, time.process_time() - cpu_before, answer=answer)
                attempt.failure = answer if isinstance(answer, Failure) else None
                attempt.improvements = heard.improvements
            else:
                attempt = Attempt(measured=(peak_memory if measure == "peak_bytes" else count_operations)(work))
        self._announce(OTHER_PHASE_SECONDS)
        return attempt
