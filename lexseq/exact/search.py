"""The exact solver for any criteria on any graph."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lexseq import budget
from lexseq.algorithms.blocks import has_one_priority, sequence_by_sorting
from lexseq.criteria.objective import Objective, priority_prefix
from lexseq.exact.by_pieces import PieceSearch
from lexseq.exact.by_stages import solve_by_stages
from lexseq.exact.finish import Finisher
from lexseq.exact.heuristic import any_sequence, candidates
from lexseq.graphs.order import Constraints
from lexseq.graphs.poset import TooLargeError
from lexseq.solution import Outcome

Polynomial = Callable[[Sequence[Objective]], Sequence[int] | np.ndarray | None]


def solve_exactly(
    objectives: Sequence[Objective], constraints: Constraints, polynomial: Polynomial, finisher: Finisher
) -> Outcome:
    """Return an optimal sequence or, at the time limit, the memory cap or Ctrl-C, the best found and a bound.

    Reduces the graph as far as the leading criteria allow, then finishes each piece. Exponential at
    worst. `polynomial` solves leading criteria if one of the paper's algorithms covers them.

    >>> import lexseq
    >>> jobs = lexseq.Instance({"time": [3, 2, 2], "due": [3, 4, 4]})
    >>> solution = lexseq.solve(jobs, ["sum_T", "sum_U"])
    >>> solution.algorithm, solution.values
    ('exact', [4, 1])
    """
    sequence = any_sequence(constraints)
    start, proven, search = list(sequence), 0, None

    def values(jobs: Sequence[int]) -> list[Any]:
        return [objective.value(np.array(jobs)) for objective in objectives]

    try:
        for count in reversed(range(1, len(objectives))):
            if (found := polynomial(objectives[:count])) is not None:
                sequence, proven = np.asarray(found).tolist(), count
                break
        else:
            for candidate in candidates(objectives, constraints):
                sequence = min(sequence, candidate, key=values)
        start = list(sequence)
        count = priority_prefix(objectives)
        if count > proven and not any(objective.opaque for objective in objectives[:count]):
            search = PieceSearch(objectives[:count], sequence, finisher)
            search.run(constraints)
            start, proven, search = list(sequence), count, None
        if proven < len(objectives):
            for count in solve_by_stages(objectives, constraints, sequence, proven, finisher):
                start, proven = list(sequence), count
        return Outcome(sequence, proven, None, finisher.used_cpsat)
    except (budget.OutOfTimeError, KeyboardInterrupt, TooLargeError):
        best = min(sequence, start, key=values)
        bounds = [relaxed_bound(objectives[proven], constraints), search.floor() if search else None]
        bound = max((bound for bound in bounds if bound is not None), default=None)
        return Outcome(best, proven, bound, finisher.used_cpsat)


def relaxed_bound(objective: Objective, constraints: Constraints) -> Any:
    """A lower bound from the jobs sorted regardless of constraints, or from each job's window alone."""
    time = objective.jobs.clock
    if has_one_priority(objective):
        return objective.value(sequence_by_sorting([objective], len(time.units)))
    earliest, latest = list(time.integers), [time.total] * len(time.units)
    order = constraints.within
    if not order.given_as_tree:
        jobs = order.topological.tolist()
        for job in jobs:
            earliest[job] += max((earliest[earlier] for earlier in order.predecessors[job]), default=0)
        for job in reversed(jobs):
            for earlier in order.predecessors[job]:
                latest[earlier] = min(latest[earlier], latest[job] - time.integers[job])
    return objective.floor(earliest, latest)
