"""The inside of a worker process: take a task, do it, and send back the result."""

import sys
import traceback
from contextlib import nullcontext, suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path
from pkgutil import resolve_name

from harness.instances.own_code import own_criteria
from harness.records.results import Result, SolveResult, Status, unfinished
from harness.records.tasks import Kind, Task
from harness.running.messages import Finished, Phase
from harness.running.resources import Allowance
from harness.solvers.registry import TRUSTED
from lexseq import InputError, NotApplicableError
from lexseq.criteria.registry import is_own

#: For each kind of task, the function that does it. It takes the task and an `Announce`, and returns the result.
#: They are imported on use, so that a worker holds only the code that its tasks need.
KINDS: dict[Kind, str] = {
    "solve": "harness.running.solving:run_solver",
    "probe": "harness.running.solving:probe_solver",
    "build": "harness.running.own_problems:fetch_instance",
    "hunt": "harness.running.hunting:hunt",
    "claim": "harness.studies.claims:examine_claim",
    "reduction": "harness.studies.reductions:measure_reductions",
    "speed": "harness.studies.speed:measure_speed",
}
_RUN_A_SOLVER = ("solve", "probe", "hunt")  # these take the `Allowance` too
_LONGEST_MESSAGE = 500
_EXPECTED = (InputError, NotImplementedError, MemoryError, OSError, ImportError)


def serve(descriptor: int) -> None:
    """Run tasks until the sandbox closes the channel with this file descriptor."""
    channel = Connection(descriptor)
    with suppress(EOFError, ConnectionError):  # the harness may be killed at any moment
        while True:
            task, allowance = channel.recv()
            allowance.pin()
            result = _execute(task, allowance, channel)
            sys.stdout.flush()
            channel.send(Finished(result))


def _execute(task: Task, allowance: Allowance, channel: Connection) -> Result:
    """Do a task. If it raises, the result is the last that it announced, with the error as status and message."""
    last_announced = unfinished(task)

    def announce(seconds: float, so_far: Result | None = None) -> None:
        nonlocal last_announced
        if so_far is not None:
            last_announced = so_far
        channel.send(Phase(seconds, so_far))

    try:
        function = resolve_name(KINDS[task.kind])
        with own_criteria(task.criteria, task.own_problem.folder) if task.own_problem else nullcontext():
            return function(task, announce, allowance) if task.kind in _RUN_A_SOLVER else function(task, announce)
    except Exception as error:
        status, message = _explain(error)
        result = replace(last_announced, status=status, message=message[:_LONGEST_MESSAGE])
        if isinstance(result, SolveResult) and result.facts is not None and _is_a_fault_of_lexseq(task, error):
            return replace(result, fault=f"void: it raised {result.message}".rstrip("."))
        return result


def _is_a_fault_of_lexseq(task: Task, error: Exception) -> bool:
    """Whether its own solver raised what neither the input nor the machine explains, as when a proof is beaten.

    A user's criterion may explain anything, since its promises cannot be checked.
    """
    return task.solver in TRUSTED and not isinstance(error, _EXPECTED) and not any(map(is_own, task.criteria))


def _explain(error: BaseException) -> tuple[Status, str]:
    if isinstance(error, NotApplicableError | NotImplementedError):
        return "unsupported", str(error)
    if isinstance(error, MemoryError):
        return "out_of_memory", "An allocation failed."
    if isinstance(error, InputError):
        return "error", str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return "error", f"{type(error).__name__} in {Path(frame.filename).name}, line {frame.lineno}: {error}"
