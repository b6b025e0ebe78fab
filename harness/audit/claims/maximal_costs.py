"""The maximal costs of Example 2: formulas (4) to (8)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations, permutations, product
from random import Random

from harness.audit.case import Case, Vector
from harness.audit.draws import Draw, acyclic, cases, either, parameters
from harness.audit.exchanges import Exchanges
from harness.audit.finding import Claim, show, spell
from harness.audit.optimality import library, optimal
from harness.audit.printed.priorities import lateness_less_length, priorities
from harness.audit.search import always, require, sometimes


def _inequality_4(case: Case) -> str | None:
    jobs, applied = case.jobs, False
    for left, cut, right in combinations(range(len(jobs) + 1), 3):
        front, first, second, back = jobs[:left], jobs[left:cut], jobs[cut:right], jobs[right:]
        end = case.length(jobs[:right])
        if case.values(second, end - case.length(second)) <= case.values(first, end - case.length(first)):
            applied, exchanged = True, front + second + first + back
            if case.values(jobs) > case.values(exchanged):
                costs = f"{show(case.values(jobs))} and {spell(exchanged)} {show(case.values(exchanged))}"
                return f"{spell(first)} and {spell(second)} meet (4), yet {spell(jobs)} costs {costs}."
    require(applied)
    return None


def _never_cross(case: Case) -> bool:
    """Costs weight·max(0, C − due) with one negative due date rank at every time, past or future, as at 0."""
    return len(set(case.columns["due"])) == 1 and case.columns["due"][0] < 0


def _keep_their_order(case: Case) -> str | None:
    for (one, other), end in product(permutations(case.jobs, 2), range(1, 12)):
        at_0, later = ([case.values([job], at - case.time[job])[0] for job in (one, other)] for at in (0, end))
        if at_0[0] <= at_0[1] and later[0] > later[1]:
            return f"Jobs {one + 1} and {other + 1} cost {show(tuple(at_0))} at 0, but {show(tuple(later))} at {end}."
    return None


def _cost_of_lateness(case: Case, jobs: Sequence[int]) -> Vector:
    return (max(case.curve(case.length(jobs[:at]) - case.columns["due"][job]) for at, job in enumerate(jobs, 1)),)


def _minus_value(case: Case, jobs: Sequence[int]) -> Vector:
    return (-case.values(jobs)[0],)


def _trends(*wanted: bool) -> Callable[[Case], bool]:
    """The premise that the jobs' exponential costs all rise (True), all fall (False), or do both."""

    def premise(case: Case) -> bool:
        growing, weights = parameters(case.criteria[0])[1]["base"] > 1, case.columns["weight"]
        return all(weights) and {(weight > 0) == growing for weight in weights} == set(wanted)

    return premise


def _tie_despite_priority(case: Case) -> str | None:
    require(case.criteria != ("max_wT",) or _never_cross(case))
    for one, other, *rest in permutations(case.jobs):
        ranks, value = (priorities(case, [one])[0], priorities(case, [other])[0]), case.values([one, other, *rest])
        if ranks[0] > ranks[1] and value == case.values([other, one, *rest]):
            both = f"{spell([one, other, *rest])} and {spell([other, one, *rest])} both cost {show(value)}"
            return f"Jobs {one + 1} and {other + 1} have priorities {show(ranks)}, yet {both}."
    return None


def _common_due(draw: Draw) -> Draw:
    def common(chance: Random, size: int) -> Case:
        case = draw(chance, size)
        return replace(case, columns={**case.columns, "due": (-chance.choice([1, 1, 2, 5, 20]),) * size})

    return common


_GROWING, _DECAYING = ["max_exp(base=2)", "max_exp(base=3/2)"], ["max_exp(base=1/2)", "max_exp(base=2/3)"]
_SIGNED = [-4, -3, -2, -1, 1, 2, 3, 4]
_ONE_SIGN = either(*(cases(_GROWING + _DECAYING, weight=half) for half in (_SIGNED[:4], _SIGNED[4:])))
_ORDERED = _common_due(cases(["max_wT"], time=range(1, 7), weight=range(7)))
_RISING_LINE = cases([f"max_linear(slope={slope})" for slope in ("0", "1/2", "1", "2")], weight=range(-3, 7))
_FALLING_LINE = cases([f"max_linear(slope={slope})" for slope in ("-1/2", "-1", "-2")], weight=range(-3, 7))

CLAIMS = {
    "formula-4": Claim(
        "Formula (4)",
        "With non-decreasing costs, the string that would cost less at the common end may go second.",
        always(cases(["max_wT", "Lmax", "max_exp(base=2)"]), _inequality_4, (2, 3, 4, 5)),
    ),
    "example-2a": Claim(
        "Example 2a",
        "The maximum of costs that rank alike at all times has some priority function.",
        Exchanges(None, premise=_never_cross, count=300).on(_ORDERED, (4, 4, 5)),
    ),
    "formula-5": Claim(
        "Formula (5)",
        "For costs that rank alike at all times, a string's priority is its cost when it ends at 0.",
        Exchanges(premise=_never_cross, count=20).on(_ORDERED, (2, 3, 3, 4, 5)),
    ),
    "formula-5-single-jobs": Claim(
        "Formula (5), single jobs",
        "For such costs, a job's cost at 0 is a 1-priority.",
        Exchanges(kind="adjacent", premise=_never_cross).on(_ORDERED),
    ),
    "formula-5-corrected": Claim(
        "Formula (5), corrected",
        "Lawler's rule minimises such a maximum on any graph.",
        always(_common_due(cases(["max_wT"], acyclic)), optimal(library("lawler")), (2, 3, 4, 5)),
    ),
    "example-2b": Claim(
        "Example 2b",
        "Costs that are one non-decreasing function of lateness meet the condition of Example 2a.",
        always(cases(["Lmax", "Tmax"]), _keep_their_order),
    ),
    "formula-6": Claim(
        "Formula (6)",
        "Lmax less the string's time is a priority for any non-decreasing function of lateness.",
        Exchanges(lambda case, jobs: (lateness_less_length(case, jobs),), _cost_of_lateness).on(
            cases(steps=[0, 0, 1, 3], due=range(-2, 10))
        ),
    ),
    "formula-7-rising": Claim(
        "Formula (7), a ≥ 0", "F − a·time is a priority for max (a·C + weight).", Exchanges().on(_RISING_LINE)
    ),
    "formula-7-falling": Claim(
        "Formula (7), a < 0", "F − a·time is a priority when the costs fall, too.", Exchanges().on(_FALLING_LINE)
    ),
    "formula-7-corrected": Claim(
        "Formula (7), a < 0, corrected",
        "−F is a priority when the costs fall.",
        Exchanges(_minus_value).on(_FALLING_LINE),
    ),
    "formula-8-rising": Claim(
        "Formula (8), rising costs",
        "F / e^(γ·time) is a priority for max weight·e^(γC) when every weight has the sign of γ.",
        Exchanges(premise=_trends(True)).on(_ONE_SIGN),
    ),
    "formula-8-falling": Claim(
        "Formula (8), falling costs",
        "F / e^(γ·time) is a priority when every weight has the other sign.",
        Exchanges(premise=_trends(False)).on(_ONE_SIGN),
    ),
    "formula-8-corrected": Claim(
        "Formula (8), falling costs, corrected",
        "−F is a priority when every weight has the other sign.",
        Exchanges(_minus_value, premise=_trends(False)).on(_ONE_SIGN),
    ),
    "formula-8-mixed-growth": Claim(
        "Formula (8), mixed signs, γ > 0",
        "F / e^(γ·time) is a priority for weights of both signs when γ is positive.",
        Exchanges(premise=_trends(True, False)).on(cases(_GROWING, weight=_SIGNED)),
    ),
    "formula-8-mixed-decay": Claim(
        "Formula (8), mixed signs, γ < 0",
        "F / e^(γ·time) is a priority for weights of both signs when γ is negative.",
        Exchanges(premise=_trends(True, False)).on(cases(_DECAYING, weight=_SIGNED)),
    ),
    "formula-8-mixed-corrected": Claim(
        "Formula (8), mixed signs, γ < 0, corrected",
        "−F is a priority for weights of both signs when γ is negative.",
        Exchanges(_minus_value, premise=_trends(True, False)).on(cases(_DECAYING, weight=_SIGNED)),
    ),
    **{
        f"formula-{number}-not-strong": Claim(
            f"Formula ({number}), strength",
            "The priority is not strong: a greater one may gain nothing.",
            sometimes(draw, _tie_despite_priority, (3, 4)),
        )
        for number, draw in enumerate([_ORDERED, cases(["Lmax"]), cases(["max_linear"]), cases(_GROWING)], 5)
    },
}
