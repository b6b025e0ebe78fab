"""From the conditions of `subject_to` to a problem with deadlines."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from lexseq.algorithms.deadlines import DeadlineRule, Deadlines, Trial
from lexseq.arithmetic.rational import brief, quotient
from lexseq.criteria.conditions import Condition
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.guards.errors import InfeasibleError, UndecidedError
from lexseq.routes.problem import Problem

_MOST_NAMED = 10  # jobs in a message
_LEAST_SECONDS = 0.5  # for a search, since there is no answer at all without its result


def constrained(problem: Problem, conditions: Sequence[Condition], known: np.ndarray | None = None) -> Problem:
    """The problem with the deadlines that the conditions give. Raises `InfeasibleError` if no sequence meets them.

    This finishes whatever the time limit, since no answer can be given without it. But where the timing varies it is
    NP-hard, unless a `known` sequence meets them, and raises `UndecidedError` if it is cut short.
    """
    if not conditions:
        return problem
    with budget.extended(math.inf):
        ends = latest_ends(conditions)
    try:
        with budget.extended(max(budget.remaining(), _LEAST_SECONDS) if problem.timing.varies else math.inf):
            within, conflict = with_deadlines(problem, ends, known)
    except (budget.OutOfTimeError, TooLargeError) as error:
        if budget.clock().is_stopped:
            raise budget.OutOfTimeError from None
        cause = "The search outgrew its memory" if isinstance(error, TooLargeError) else "The time ran out"
        raise UndecidedError(
            f"{cause} before a sequence was found that meets {_listed(conditions)}, or a proof that there is none. "
            "Allow more time, or minimise the bounded cost to see how near a sequence comes."
        ) from None
    if conflict is None:
        return within
    raise _explained(problem, conditions, ends, conflict)


def latest_ends(conditions: Sequence[Condition]) -> np.ndarray:
    """Each job's deadline under one or more conditions."""
    return reduce(np.minimum, (condition.latest_ends() for condition in conditions))


def with_deadlines(
    problem: Problem, ends: np.ndarray, known: np.ndarray | None = None
) -> tuple[Problem, np.ndarray | None]:
    """The problem with these deadlines, and None; or, if they cannot be met, the jobs in conflict."""
    timing = problem.timing
    if (ends >= timing.horizon).all():
        return replace(problem, deadlines=None), None
    if known is not None and (timing.ends(known) <= ends[known]).all():
        return replace(problem, deadlines=Deadlines(ends, known)), None
    sequence, conflict = _by_lawler(problem, ends)
    if timing.varies and conflict is None and (timing.ends(sequence) > ends[sequence]).any():
        from lexseq.search.driver import meet_deadlines

        jobs, options = problem.objectives[0].jobs, (problem.workers, problem.settings, problem.seed)
        found = meet_deadlines(jobs, problem.constraints, ends, sequence.tolist(), *options)
        sequence, conflict = (sequence, np.arange(problem.size)) if found is None else (np.array(found), None)
    return replace(problem, deadlines=Deadlines(ends, sequence)), conflict


def _by_lawler(problem: Problem, ends: np.ndarray) -> Trial:
    """Lawler's rule. Where the timing varies it sees less than the true delays, so only a conflict is conclusive."""
    timing = problem.timing
    return DeadlineRule(timing.without_delays() if timing.varies else timing, problem.constraints).attempt(ends)


def _listed(conditions: Sequence[Condition]) -> str:
    return " and ".join(map(str, conditions))


def _explained(
    problem: Problem, conditions: Sequence[Condition], ends: np.ndarray, conflict: np.ndarray
) -> InfeasibleError:
    """The error names one job that is hopeless on its own, or else those of the conflict that have a deadline."""
    jobs, constraints = problem.objectives[0].jobs, problem.constraints
    hopeless = np.flatnonzero(ends < problem.timing.earliest_ends.units)
    late = hopeless[:1] if len(hopeless) else conflict[ends[conflict] < problem.timing.horizon]
    names = ", ".join(map(jobs.ids.name, late[:_MOST_NAMED]))
    if len(late) > _MOST_NAMED:
        names += f" and {len(late) - _MOST_NAMED:,} more"
    if len(hopeless):
        fault = f"job {names} is late even if it goes first"
    else:
        fault = f"the jobs {names} cannot all be on time" if len(late) > 1 else f"job {names} cannot be on time"
        if problem.timing.delays:
            fault += f", given the {'release dates' if problem.timing.release is not None else 'set-ups'}"
            fault += " and set-ups" * (problem.timing.release is not None and problem.timing.has_setups)
        elif constraints.group is not None:
            fault += ", given the precedence and groups"
        else:
            total = brief(quotient(int(jobs.clock.summable()[conflict].sum()), jobs.clock.scale))
            earlier = " and the jobs that must come before" * (len(late) < len(conflict))
            fault += f". {'They' if len(late) > 1 else 'It'}{earlier} take {total} in all"
    message = f"No sequence meets {_listed(conditions)}: {fault}."
    return InfeasibleError(message, jobs.ids.values[late].tolist())
