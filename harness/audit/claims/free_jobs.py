"""Section 5: Theorem 7, its three uses, and Algorithm 1."""

from collections.abc import Callable, Sequence
from itertools import chain, permutations, product

from harness.audit.case import Case, String
from harness.audit.draws import NON_ADJACENT, STRONG, WEAK, Draw, acyclic, cases, either, vectors
from harness.audit.finding import Claim, show, spell
from harness.audit.optimality import library, luckiest, optimal
from harness.audit.printed.blocks import block_by_block, blocks, by_last_priority, moore
from harness.audit.printed.from_the_end import is_maximum, least_cost_last
from harness.audit.search import always

ONE_COST = ["Lmax", "Tmax", "max_wT", "max_linear(slope=2)", "max_exp(base=2)"]
TWO_COSTS = ("Lmax", "Lmax(due=due2)")
MANY_COSTS = [TWO_COSTS] * 5 + vectors(ONE_COST, ["Lmax(due=due2)", "max_wT(due=due2)"]) + [(*TWO_COSTS, "max_wT")]
_LEADING = STRONG + NON_ADJACENT
_FEW = (2, 3, 4, 5)


def _optima_are_blocks(case: Case) -> str | None:
    values = {jobs: case.values(jobs) for jobs in permutations(case.jobs)}
    least = min(values.values())
    kept = {tuple(chain(*parts)) for parts in product(*map(permutations, blocks(case, case.criteria, case.jobs)))}
    for jobs, value in values.items():
        if (value == least) != (jobs in kept):
            verb = "keeps" if jobs in kept else "breaks"
            return f"{spell(jobs)} {verb} the blocks and costs {show(value)}; the optimum is {show(least)}."
    return None


def _in_blocks(solver: Callable[[Case, list[int], int], Sequence[int]]) -> Callable[..., list[int]]:
    """Sort by the criteria ahead of the last one and of any maximal cost, and solve each block with `solver`."""

    def solve(case: Case, jobs: String = ()) -> list[int]:
        leading = [criterion for criterion in case.criteria[:-1] if not is_maximum(criterion)]
        return block_by_block(case, blocks(case, leading, jobs or case.jobs), solver)

    return solve


def _enumerated(case: Case, jobs: list[int], start: int) -> String:
    return min(permutations(jobs), key=lambda order: case.values(order, start))


def _tied(criteria: list[tuple[str, ...]]) -> Draw:
    return either(cases(criteria, time=(1, 2), weight=(1, 2)), cases(criteria, time=(1, 2, 4), weight=(1, 2, 4)))


_BLOCKS_AND_COSTS = cases([("sum_C", *TWO_COSTS)], time=(1, 1, 2), due=range(3), due2=range(7))

CLAIMS = {
    "theorem-7": Claim(
        "Theorem 7",
        "The optima of strong 1-priority-generating criteria are exactly the sequences sorted by priority.",
        always(_tied(vectors(_LEADING) * 5 + vectors(_LEADING, _LEADING)), _optima_are_blocks, (2, 3, 3, 4, 4, 5)),
    ),
    "blocks-sorting": Claim(
        "Section 5.1",
        "Sorting each block by a further 1-priority is optimal.",
        always(_tied(vectors(_LEADING, _LEADING + WEAK * 3)), optimal(_in_blocks(by_last_priority)), _FEW),
    ),
    "algorithm-1-one-cost": Claim(
        "Algorithm 1, one cost",
        "Putting last the job that costs least there minimises a maximal cost on any graph.",
        always(cases(ONE_COST, acyclic), optimal(lambda case: least_cost_last(case, case.jobs))),
    ),
    "algorithm-1": Claim(
        "Algorithm 1, several costs",
        "Putting last the job with the least cost vector is optimal, at least if ties are broken well.",
        always(
            either(cases([TWO_COSTS]), cases([TWO_COSTS], acyclic)), optimal(luckiest(least_cost_last)), (2, 3, 3, 4, 5)
        ),
    ),
    "algorithm-1-corrected": Claim(
        "Algorithm 1, corrected",
        "One pass for each cost, within the optima of the earlier costs, is optimal.",
        always(cases(MANY_COSTS, acyclic), optimal(library("lawler"))),
    ),
    "blocks-one-cost": Claim(
        "Section 5.2, blocks, one cost",
        "Running Algorithm 1 on each block from its start time is optimal for one maximal cost.",
        always(_tied(vectors(_LEADING, ONE_COST)), optimal(_in_blocks(least_cost_last)), _FEW),
    ),
    "blocks-several-costs": Claim(
        "Section 5.2, blocks, several costs",
        "Joining an exact optimum of each block is optimal for several maximal costs.",
        always(_BLOCKS_AND_COSTS, optimal(luckiest(_in_blocks(_enumerated))), (2, 3, 3, 3, 4, 5)),
    ),
    "blocks-corrected": Claim(
        "Section 5.2, blocks, corrected",
        "One pass for each cost over the whole chain of blocks is optimal.",
        always(
            either(_BLOCKS_AND_COSTS, _tied([(first, *costs) for first in _LEADING for costs in MANY_COSTS])),
            optimal(library("block_lawler")),
            _FEW,
        ),
    ),
    "blocks-late-jobs": Claim(
        "Section 5.3",
        "Moore's algorithm on each block, from its start time, leaves the fewest jobs late.",
        always(_tied(vectors(_LEADING + ["sum_wC"] * 5, ["sum_U"])), optimal(_in_blocks(moore)), (3, 4, 5)),
    ),
}
