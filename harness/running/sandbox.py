"""Running a task in a worker process, with time and memory limits that are enforced from outside it.

A solver may hang, crash or fill the memory, so it never runs in the harness's own process. The sandbox sends the
task to a worker, and then listens. The worker announces each phase of the task with the seconds that it may take,
so that building the instance, compiling and judging do not count against the solver. A general process pool could
limit only the task as a whole.

If a phase overruns, the memory limit is passed or the worker dies, the sandbox kills the worker. The record then
holds the last result that was announced, and a message that says what happened. The next task gets a new worker.
"""

import time
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from harness.records import provenance
from harness.records.record import Record
from harness.records.results import Result, unfinished
from harness.records.tasks import OwnProblem, Task
from harness.running.attempt import Failure
from harness.running.messages import OTHER_PHASE_SECONDS, Finished, Phase
from harness.running.process import WorkerProcess
from harness.running.resources import Allowance, can_pin, default_memory, held_cores
from lexseq.criteria.registry import is_own

_POLL_SECONDS = 0.02  # how often the limits are checked
_MB = 2**20


_CANCELLED = Failure("error", "The run was cancelled.")


class _Progress:
    """What the sandbox knows of the task under way: its result so far, and the phase that it is in."""

    def __init__(self, task: Task) -> None:
        self.result = unfinished(task)
        makers = (task.recipe.family, task.settings.where) if task.kind != "hunt" else ()
        self._makers = [name for name in makers if name and is_own(name)]  # a user's code that runs before any solver
        self.is_finished = False
        self.allowed_seconds: float = OTHER_PHASE_SECONDS
        self._phase_began = time.monotonic()

    def take(self, message: Phase | Finished) -> None:
        """Take in a message from the worker."""
        if isinstance(message, Finished):
            self.result, self.is_finished = message.result, True
            return
        self.allowed_seconds, self._phase_began = message.seconds, time.monotonic()
        if message.so_far is not None:
            self.result = message.so_far

    def seconds_in_phase(self) -> float:
        """How long the present phase has taken."""
        return time.monotonic() - self._phase_began

    def cut_short(self, failure: Failure) -> Result:
        """The result of a task that gets no further.

        An answer that was already judged keeps its status and its time, even if a later measurement fails.
        """
        result = replace(self.result, message=failure.message)
        if self._makers and result.facts is None and failure != _CANCELLED:
            result = replace(result, message=f"{failure.message} That was in {' or '.join(self._makers)}.")
        if result.status == "unfinished":
            result = replace(result, status=failure.status)
        if result.seconds is None:
            result = replace(result, seconds=self.seconds_in_phase())
        return result


class Sandbox:
    """Runs tasks one at a time. It keeps its worker, with all that it has imported and compiled, until one fails."""

    def __init__(self, neighbours: int = 1, waits_for_cores: bool = False) -> None:
        """`neighbours` sandboxes, counting this one, share the memory equally unless a task has its own limit.

        If other runs hold all the cores, a task goes without one of its own, unless the sandbox `waits_for_cores`.
        """
        self._default_memory_limit, self._waits_for_cores = default_memory(neighbours), waits_for_cores
        self._worker: WorkerProcess | None = None
        self._cancelled = False
        self._loaded: OwnProblem | None = None  # the user's code that the worker has imported

    def run(self, task: Task) -> Record[Result]:
        """Return the task's record, whatever happens to the worker."""
        settings = task.settings
        if self._loaded not in (None, task.own_problem):  # nothing that it has changed may reach other problems
            self.close()
        memory_limit = settings.memory_limit * _MB if settings.memory_limit else self._default_memory_limit
        # The worker holds a user's solver to the limit, and its own memory is none of that solver's.
        workers_limit = memory_limit if task.user_solver is None else max(memory_limit, self._default_memory_limit)
        wanted_cores = len(provenance.cores()) if settings.alone else settings.cpsat_workers
        with held_cores(wanted_cores, may_wait=lambda: self._waits_for_cores and not self._cancelled) as cores:
            own_cores = cores[: settings.cpsat_workers] if can_pin() and task.kind in ("solve", "hunt") else ()
            worker, progress = self._worker_within(workers_limit), _Progress(task)
            self._loaded = task.own_problem
            failure = self._supervise(worker, task, Allowance(own_cores, memory_limit), workers_limit, progress)
        result = progress.result if failure is None else progress.cut_short(failure)
        # A worker that survived a failed allocation is not trusted with another task either.
        if failure is not None or (result.status == "out_of_memory" and task.user_solver is None):
            self.close()
        return Record(task, result, provenance.here(), at=datetime.now(UTC).isoformat(timespec="seconds"))

    def cancel(self) -> None:
        """From another thread: make `run` give up, now and from now on."""
        self._cancelled = True

    def close(self) -> None:
        """Kill the worker and all that it started."""
        if self._worker is not None:
            self._worker.kill()
            self._worker = self._loaded = None

    def __enter__(self) -> "Sandbox":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def _worker_within(self, memory_limit: float) -> WorkerProcess:
        """A live worker. One that has kept much memory from earlier tasks would leave the next too little."""
        worker = self._worker
        if worker is None or not worker.is_alive() or worker.resident_bytes() > memory_limit / 2:
            self.close()
            worker = self._worker = WorkerProcess()
        return worker

    def _supervise(
        self, worker: WorkerProcess, task: Task, allowance: Allowance, memory_limit: float, progress: _Progress
    ) -> Failure | None:
        """Send the task, and keep `progress` up to date until it ends. Return None if the worker finished it."""
        with suppress(EOFError, OSError):  # the channel breaks when the worker dies
            worker.channel.send((task, allowance))
            while worker.is_alive() and not self._cancelled:
                if worker.channel.poll(_POLL_SECONDS):
                    progress.take(worker.channel.recv())
                    if progress.is_finished:
                        return None
                elif progress.seconds_in_phase() > progress.allowed_seconds:
                    return Failure("timeout", f"Stopped after {progress.allowed_seconds:.3g} s.")
                elif worker.resident_bytes() > memory_limit:
                    return Failure("out_of_memory", f"Stopped at the limit of {memory_limit / _MB:,.0f} MB.")
        cause = None if self._cancelled else worker.cause_of_death()
        return _CANCELLED if cause is None else Failure("error", f"The worker died: {cause}.")
