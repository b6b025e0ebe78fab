"""Section 6: maximal costs, then non-adjacent priority-generating criteria."""

from dataclasses import replace
from itertools import permutations
from random import Random
from typing import Any

from harness.audit.case import Case, String
from harness.audit.claims.free_jobs import MANY_COSTS, ONE_COST, TWO_COSTS
from harness.audit.draws import Draw, acyclic, cases
from harness.audit.finding import Claim
from harness.audit.optimality import Solver, library, luckiest, optimal
from harness.audit.printed.from_the_end import later_priorities, least_cost_last, least_priority_last
from harness.audit.search import Check, always, require

_LATER = [("sum_C",), ("sum_power(exponent=2)",), ("positional",), ("sum_C", "positional(exponent=-1)")]


def _agreeable(criteria: list[tuple[str, ...]], **ranges: Any) -> Draw:
    """Cases without the arcs that would break condition (22)."""

    def draw(chance: Random, size: int) -> Case:
        case = cases(criteria, acyclic, **ranges)(chance, size)
        keys = later_priorities(case)
        return replace(case, arcs=tuple((tail, head) for tail, head in case.arcs if keys[tail] >= keys[head]))

    return draw


def _under_conditions(solver: Solver) -> Check:
    """The check that a solver is optimal wherever conditions (21) and (22) hold."""

    def check(case: Case) -> str | None:
        keys, time = later_priorities(case), case.time
        require(all(time[one] <= time[other] for one, other in permutations(case.jobs, 2) if keys[one] >= keys[other]))
        require(all(keys[tail] >= keys[head] for tail, head in case.arcs))
        return optimal(solver)(case)

    return check


def _both_steps(case: Case, jobs: String) -> list[int]:
    return least_priority_last(case, jobs, least_cost_last(case, jobs))


_ANY = _agreeable([costs + later for costs in MANY_COSTS for later in _LATER])
_TIGHT = _agreeable([(*TWO_COSTS, "sum_C")], time=range(1, 4), due=range(3), due2=range(6))
_FEW = (2, 3, 4, 5)

CLAIMS = {
    "first-step-one-cost": Claim(
        "Section 6, first step, one cost",
        "Algorithm 2 is optimal with the bound that Algorithm 1 gives for one maximal cost.",
        always(
            _agreeable([(cost, *later) for cost in ONE_COST for later in _LATER]),
            _under_conditions(lambda case: _both_steps(case, case.jobs)),
            _FEW,
        ),
    ),
    "first-step": Claim(
        "Section 6, first step, several costs",
        "Algorithm 2 is optimal with the bounds that Algorithm 1 gives, at least if ties are broken well.",
        always(_TIGHT, _under_conditions(luckiest(_both_steps)), (3, 3, 4, 5)),
    ),
    "first-step-corrected": Claim(
        "Section 6, first step, corrected",
        "Algorithm 2 is optimal with the bounds of the corrected Algorithm 1.",
        always(_ANY, _under_conditions(library("within_deadlines")), _FEW),
    ),
    "theorem-8": Claim(
        "Theorem 8 (Algorithm 2)",
        "Given the true bounds and conditions (21) and (22), the least priority that fits may go last.",
        always(_ANY, _under_conditions(lambda case: least_priority_last(case, case.jobs, case.optimum())), _FEW),
    ),
}
