"""Certificates for a solution that a caller holds as ids, or for conditions that cannot be met."""

from collections.abc import Sequence
from typing import Any

from lexseq.certificates import make_certificate, make_conflict_certificate, make_front_certificate
from lexseq.criteria.conditions import bind_conditions
from lexseq.guards import budget
from lexseq.problem.feasibility import job_positions
from lexseq.problem.instance import Instance
from lexseq.solving import problem_of


def certify(
    instance: Instance,
    criteria: Sequence[str],
    optimal: Sequence[Any],
    subject_to: Sequence[str] = (),
    time_limit: float | None = None,
    is_front: bool = False,
) -> dict[str, Any] | None:
    """A certificate as JSON data, given the ids of an optimal sequence. None if the time limit passes first.

    For a front, `optimal` lists such a sequence for each point.
    """
    try:
        with budget.limited(time_limit):
            problem = problem_of(
                instance, criteria, subject_to, known=job_positions(instance, optimal[0] if is_front else optimal)
            )
            if is_front:
                return make_front_certificate(instance, problem, [job_positions(instance, ids) for ids in optimal])
            return make_certificate(instance, problem, job_positions(instance, optimal))
    except (budget.OutOfTimeError, MemoryError):
        return None


def certify_conflict(instance: Instance, subject_to: Sequence[str]) -> dict[str, Any] | None:
    """A certificate that no sequence meets the conditions. None if only a search over the delays shows that."""
    return make_conflict_certificate(instance, bind_conditions(subject_to, instance._jobs))
