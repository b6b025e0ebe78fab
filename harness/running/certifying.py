"""Asking the library for a certificate of a run, and having the judge check it. None of this is timed."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import lexseq
from harness.judge.answers import as_stored
from harness.judge.certificates import certified_front, certified_optimum, check_conflict
from harness.judge.certificates.fields import RefusedError
from harness.judge.enumeration import TooManySetsError
from harness.judge.machine import Machine
from harness.judge.maxima import on_time_under
from harness.records.results import SolveResult
from harness.records.tasks import Task
from harness.solvers.registry import LIBRARY
from lexseq.certificates.on_request import certify, certify_conflict
from lexseq.problem.access import as_criteria_read

_SECONDS_TO_MAKE = 300
_ENUMERATED_UP_TO = 12  # jobs, for a certificate that leaves everything to the checker
_ENUMERATED_WITH_DELAYS = 9

#: For the problem of the latest run: the fields of a result that say what was proven.
_latest: dict[str, dict[str, Any]] = {}


def with_certificate(task: Task, instance: lexseq.Instance, result: SolveResult, answer: Any = None) -> SolveResult:
    """The result with what its certificate proves, or with a fault if the judge refuses that.

    Only the library's own algorithms give certificates. The runs of one problem share the first.
    """
    is_asked = task.settings.certify and task.solver in LIBRARY and not task.solver.startswith("cpsat")
    if not is_asked or result.status not in ("optimal", "infeasible") or result.facts is None:
        return result
    problem = repr((result.facts.instance_hash, task.criteria, task.settings.demands))
    if problem not in _latest:
        proven: dict[str, Any] = {}
        try:
            with suppress(TooManySetsError):
                proven = _proven(task, instance, answer)
        except RefusedError as error:
            return replace(result, fault=f"unproven: its certificate is refused, as {error}")
        _latest.clear()
        _latest[problem] = proven
    return replace(result, **_latest[problem])


def _proven(task: Task, instance: lexseq.Instance, answer: Any) -> dict[str, Any]:
    """`answer` is what the library returned, or None if it found the conditions infeasible."""
    criteria, subject_to, is_front = task.criteria, task.settings.subject_to, task.settings.front
    instance = as_criteria_read(instance, criteria, subject_to)
    on_time = on_time_under(instance, subject_to)
    if answer is None:
        if (conflict := certify_conflict(instance, subject_to)) is None:
            return {}
        check_conflict(instance, conflict, on_time)
        return {"certified": []}
    if Machine(instance).varies and len(instance) > _ENUMERATED_WITH_DELAYS:
        return {}
    optimal = [point.sequence for point in answer] if is_front else answer.sequence
    certificate = certify(instance, criteria, optimal, subject_to, _SECONDS_TO_MAKE, is_front)
    if certificate is None:
        return {}
    if len(instance) > _ENUMERATED_UP_TO and not all(map(_has_steps, certificate.get("steps", [certificate]))):
        return {}
    if is_front:
        points = certified_front(instance, criteria, certificate, on_time)
        stored = [as_stored(instance, criteria, point) for point in points]
        return {"certified": stored[0], "certified_front": stored}
    return {"certified": as_stored(instance, criteria, certified_optimum(instance, criteria, certificate, on_time))}


def _has_steps(certificate: dict[str, Any]) -> bool:
    """Whether a certificate proves anything, rather than leave the whole instance to be enumerated."""
    return certificate["method"] == "stages" or any(
        level["blocks"] or level["rounds"] or level["merged"] for level in certificate["levels"]
    )
