"""Certificates for the algorithms of Sections 5 and 6: sorting, maximal costs, late jobs and Algorithm 2."""

from contextlib import suppress
from itertools import takewhile
from typing import Any

import numpy as np

from lexseq.algorithms import blocks
from lexseq.algorithms.deadlines import DeadlineRule
from lexseq.criteria.objective import is_maximal_cost
from lexseq.guards.errors import NotApplicableError
from lexseq.routes import ROUTES
from lexseq.routes.problem import Problem

_SORT_FIRST = ("sorting", "moore", "block_lawler")


def prove_by_stages(problem: Problem) -> tuple[np.ndarray, dict[str, Any]] | None:
    """The sequence of the first such algorithm that applies, and its proof; or None.

    The proof says how many leading criteria are settled by sorting. For each maximal cost after those it has a
    witness: jobs that cannot all end in time for a lesser maximum. The checker needs no help with the rest.
    """
    for name in ("sorting", "moore", "lawler", "block_lawler", "within_deadlines"):
        with suppress(NotApplicableError):
            sequence = np.asarray(ROUTES[name].compute(problem).sequence)
            break
    else:
        return None
    objectives, constraints = problem.objectives, problem.constraints
    leading = list(takewhile(blocks.has_strong_one_priority, objectives)) if name in _SORT_FIRST else []
    count = len(objectives) if name == "sorting" else len(leading)
    maxima: list[Any] = list(takewhile(is_maximal_cost, objectives[count:]))
    witnesses = []
    if maxima:
        if leading:
            constraints = blocks.chain_of_blocks(blocks.block_numbers(leading, problem.size))
        place, rule, deadlines = np.argsort(sequence), DeadlineRule(problem.timing, constraints), problem.latest_ends
        for maximum in maxima:
            reached = maximum.greatest_cost(sequence)
            conflict = rule.attempt(np.minimum(deadlines, maximum.latest_ends(reached, strictly=True))).conflict
            witnesses.append([] if conflict is None else np.sort(place[conflict]).tolist())
            deadlines = np.minimum(deadlines, maximum.latest_ends(reached))
    return sequence, {"method": "stages", "sorted": count, "witnesses": witnesses}
