"""Making certificates: proofs that a sequence is optimal, which `harness/judge/certificates` checks. Private.

The checker defines the format and holds the arguments; docs/certificates.md outlines both. Nothing here needs to be
trusted. A *place* counts along the certificate's own sequence from 0.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lexseq.algorithms.deadlines import DeadlineRule
from lexseq.certificates.pieces import left_whole, prove_by_pieces, prove_by_priority
from lexseq.certificates.stages import prove_by_stages
from lexseq.criteria.conditions import Condition
from lexseq.criteria.registry import WEIGHTED_SUM, parse
from lexseq.fronts import below, bounded_criterion
from lexseq.jobs.timing import Timing
from lexseq.problem.instance import Instance
from lexseq.routes.problem import Problem
from lexseq.subject_to import latest_ends

FORMAT = 1


def make_certificate(instance: Instance, problem: Problem, optimal: np.ndarray) -> dict[str, Any]:
    """Return a certificate as JSON data, given one `optimal` sequence of job positions.

    Its own sequence may be another with the same values. Outside the polynomial cases it leaves some pieces for the
    checker to enumerate, and those may prove too large. With release dates, changeovers or a weighted sum it leaves
    everything.
    """
    varying = problem.without_constants()
    has_sum = any(
        parse(objective.name)[0] == WEIGHTED_SUM for objective in problem.objectives if not objective.is_constant
    )
    if problem.timing.varies or has_sum or all(objective.is_constant for objective in problem.objectives):
        sequence, proof = left_whole(problem, optimal)
    else:
        sequence, proof = (
            prove_by_priority(varying, optimal, instance.decomposition)
            or prove_by_stages(varying)
            or prove_by_pieces(varying, optimal)
        )
    return {
        "certificate": FORMAT,
        "criteria": [objective.name for objective in problem.objectives],
        "sequence": instance._jobs.ids.values.take(sequence).tolist(),
        **proof,
    }


def make_front_certificate(instance: Instance, problem: Problem, points: Sequence[np.ndarray]) -> dict[str, Any]:
    """The same for a complete front, given a sequence for each point in order.

    It holds those sequences, and a certificate of the least maximal cost. For each point, from the greatest
    maximal cost down, it holds one that the other criterion cannot be less while that cost stays below the
    point before.
    """
    bounded = bounded_criterion(problem)
    maximum, other = problem.objectives[bounded], problem.objectives[1 - bounded]
    descending = points[::-1] if bounded == 0 else points
    left: Problem | None = replace(problem, objectives=[other])
    steps = []
    for jobs in descending:
        if left is not None:
            steps.append(make_certificate(instance, left, jobs))
            left = below(left, maximum, jobs)
    least = make_certificate(instance, replace(problem, objectives=[maximum]), descending[-1])
    return {
        "certificate": FORMAT,
        "criteria": [item.name for item in problem.objectives],
        "points": [instance._jobs.ids.values.take(jobs).tolist() for jobs in points],
        "least": least,
        "steps": steps,
    }


def make_conflict_certificate(instance: Instance, conditions: Sequence[Condition]) -> dict[str, Any] | None:
    """A certificate that no sequence meets the conditions: a witness, as places in a sequence that keeps the rest."""
    timing = instance._jobs.timing
    rule = DeadlineRule(Timing(timing.length) if timing.varies else timing, instance._constraints)
    sequence, conflict = rule.attempt(latest_ends(conditions))
    if timing.varies and conflict is None:
        return None
    return {
        "certificate": FORMAT,
        "criteria": [],
        "sequence": instance._jobs.ids.values.take(sequence).tolist(),
        "witness": [] if conflict is None else np.sort(np.argsort(sequence)[conflict]).tolist(),
    }
