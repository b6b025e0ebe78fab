"""One solver on one instance: timed, checked and, for a complexity claim, measured."""

import gc
from collections.abc import Callable, Iterator
from typing import Any

import lexseq
from harness.judge.answers import check_answer
from harness.recipes import instance_of
from harness.running.sandbox import UNTIMED_SECONDS
from harness.running.worker import Announce
from harness.solvers.registry import LIBRARY, resolve
from harness.studies.effort import count_operations, peak_memory, timed
from harness.tasks import Record, Task
from lexseq.criteria.registry import as_criteria

_TRACING_SLOWDOWN = 50


def run_solver(task: Task, announce: Announce) -> Record:
    """Return the fields of a run's record."""
    settings, limit = task.settings, task.settings["time_limit"]
    instance, facts = instance_of(task)

    announce(UNTIMED_SECONDS, facts)
    solver = resolve(task.solver, task.paths.get("solver"), settings)
    as_criteria(task.criteria)  # imports their modules
    # The library's solvers stop by themselves, and need a moment to hand over their best.
    allowed = 1.2 * limit + 2 if task.solver in LIBRARY else limit + 0.2

    def call(allowed: float, measure: Callable[[Callable[[], Any]], Any]) -> Any:
        fresh = instance._replace()  # with nothing recognised yet

        def work() -> Any:
            answer = solver(fresh, list(task.criteria))
            return list(answer) if isinstance(answer, Iterator) else answer

        if len(instance) > 500:
            gc.collect()
        announce(allowed, {})
        return measure(work)

    with lexseq.kernels.forced(settings["compiled"]):
        seconds, answer = call(allowed, timed)
        announce(UNTIMED_SECONDS, {"seconds": seconds})
        result = check_answer(instance, task.criteria, answer)
        sequence = result.pop("sequence", None)
        if settings.get("keep_sequence") and sequence is not None:
            result["sequence"] = list(map(str, sequence))
        if result["status"] == "optimal" and seconds > limit:
            result |= {"status": "timeout", "proven": len(task.criteria), "message": "Finished after the limit."}
        # A solver that ends early without a proof, as transformations I and II may, has still done its work.
        if "values" not in result or "fault" in result or seconds > 0.9 * limit and result["status"] != "optimal":
            return result
        announce(UNTIMED_SECONDS, result)
        for _ in range(settings["repeats"] - 1):
            result["seconds"] = seconds = min(seconds, call(allowed, timed)[0])
        is_quick = result["status"] == "optimal" and len(instance) <= 10_000 and seconds < 1
        if task.solver == "auto" and len(task.criteria) > 1 and is_quick:
            first_only = lexseq.solve(instance, task.criteria[:1], time_limit=limit)
            if first_only.status == "optimal":
                alone = check_answer(instance, task.criteria, first_only.sequence)
                result["later_criteria_matter"] = alone["values"] != result["values"]
        if settings.get("effort"):
            # Without a limit of its own, which a traced run would reach sooner and so count too little.
            solver = resolve(task.solver, task.paths.get("solver"), settings | {"time_limit": None})
            result["peak_bytes"] = call(allowed * _TRACING_SLOWDOWN, peak_memory)
            with lexseq.kernels.forced(False):
                result["operations"] = call(allowed * _TRACING_SLOWDOWN, count_operations)
    return result


def probe_solver(task: Task, announce: Announce) -> Record:
    """Load a user's solver, so that a mistake in it is reported before anything runs."""
    announce(120, {})
    resolve(task.solver, task.paths["solver"], {"compiled": False})
    return {"status": "done"}
