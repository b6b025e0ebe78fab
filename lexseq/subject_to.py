"""From the conditions of `subject_to` to a problem with deadlines."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from lexseq.algorithms.deadlines import DeadlineRule, Deadlines
from lexseq.arithmetic.rational import brief, quotient
from lexseq.criteria.conditions import Condition
from lexseq.guards import budget
from lexseq.guards.errors import InfeasibleError, NotApplicableError
from lexseq.routes import Problem

_MOST_NAMED = 10  # jobs in a message


def constrained(problem: Problem, conditions: Sequence[Condition]) -> Problem:
    """The problem with the deadlines that the conditions give. Raises `InfeasibleError` if no sequence meets them.

    This finishes whatever the time limit, since no answer can be given without it.
    """
    if not conditions:
        return problem
    with budget.extended(math.inf):
        ends = latest_ends(conditions)
        within, conflict = with_deadlines(problem, ends)
    if conflict is None:
        return within
    raise _explained(problem, conditions, ends, conflict)


def latest_ends(conditions: Sequence[Condition]) -> np.ndarray:
    """Each job's deadline under one or more conditions."""
    return reduce(np.minimum, (condition.latest_ends() for condition in conditions))


def with_deadlines(problem: Problem, ends: np.ndarray) -> tuple[Problem, np.ndarray | None]:
    """The problem with these deadlines, and None; or, if they cannot be met, the jobs in conflict."""
    if problem.timing.delays:
        raise NotApplicableError(f"The test of subject_to does not cover {problem.timing.delays}.")
    time = problem.objectives[0].jobs.clock
    if (ends >= problem.timing.horizon).all():
        return replace(problem, deadlines=None), None
    sequence, conflict = DeadlineRule(time.summable(), problem.constraints).attempt(ends)
    return replace(problem, deadlines=Deadlines(ends, sequence)), conflict


def _explained(
    problem: Problem, conditions: Sequence[Condition], ends: np.ndarray, conflict: np.ndarray
) -> InfeasibleError:
    """The error names one job that is hopeless on its own, or else those of the conflict that have a deadline."""
    jobs, constraints = problem.objectives[0].jobs, problem.constraints
    hopeless = np.flatnonzero(ends < jobs.clock.units)
    late = hopeless[:1] if len(hopeless) else conflict[ends[conflict] < problem.timing.horizon]
    names = ", ".join(map(jobs.ids.name, late[:_MOST_NAMED]))
    if len(late) > _MOST_NAMED:
        names += f" and {len(late) - _MOST_NAMED:,} more"
    if len(hopeless):
        fault = f"job {names} is late even if it goes first"
    else:
        fault = f"the jobs {names} cannot all be on time" if len(late) > 1 else f"job {names} cannot be on time"
        if constraints.group is not None:
            fault += ", given the precedence and groups"
        else:
            total = brief(quotient(int(jobs.clock.summable()[conflict].sum()), jobs.clock.scale))
            earlier = " and the jobs that must come before" * (len(late) < len(conflict))
            fault += f". {'They' if len(late) > 1 else 'It'}{earlier} take {total} in all"
    message = f"No sequence meets {' and '.join(map(str, conditions))}: {fault}."
    return InfeasibleError(message, jobs.ids.values[late].tolist())
