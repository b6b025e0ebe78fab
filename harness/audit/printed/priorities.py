"""The priority functions of Section 3. The greater priority goes first.

The constants that (9) and (10) allow in each job's cost are left out: they shift every sequence alike.
"""

from collections.abc import Callable, Sequence
from math import prod
from typing import Any

from gmpy2 import mpq

from harness.audit.case import Case, Vector
from harness.audit.draws import parameters


def priorities(case: Case, jobs: Sequence[int]) -> Vector:
    """A string's priority under each criterion: the vector of Theorem 1."""
    return tuple([priority(case, criterion, jobs) for criterion in case.criteria])


def priority(case: Case, criterion: str, jobs: Sequence[int]) -> Any:
    """A string's priority by the formula that the paper gives for the criterion."""
    return FORMULAS[parameters(criterion)[0]](case, criterion, jobs)


def delay_factor(case: Case, jobs: Sequence[int]) -> Any:
    """Ψ of Example 1: how much longer a string of deteriorating jobs takes for each unit that it starts later."""
    factor = 0
    for job in jobs:
        factor += case.columns["rate"][job] * (1 + factor)
    return mpq(factor)


def lateness_less_length(case: Case, jobs: Sequence[int]) -> Any:
    """Formula (6)."""
    due = case.columns["due"]
    return max(case.length(jobs[:at]) - due[job] for at, job in enumerate(jobs, 1)) - case.length(jobs)


def _given(criterion: str, name: str) -> Any:
    return mpq(parameters(criterion)[1][name])


def _deteriorating(case: Case, criterion: str, jobs: Sequence[int]) -> Any:
    """Formula (1)."""
    return delay_factor(case, jobs) / case.value(criterion, jobs)


def _cost_ending_at_zero(case: Case, criterion: str, jobs: Sequence[int]) -> Any:
    """Formula (5)."""
    return case.value(criterion, jobs, start=-case.length(jobs))


def _linear_maximum(case: Case, criterion: str, jobs: Sequence[int]) -> Any:
    """Formula (7)."""
    return case.value(criterion, jobs) - _given(criterion, "slope") * case.length(jobs)


def _exponential_maximum(case: Case, criterion: str, jobs: Sequence[int]) -> Any:
    """Formula (8), with the base for e^γ."""
    return case.value(criterion, jobs) / _given(criterion, "base") ** case.length(jobs)


def _ratio(case: Case, criterion: str, jobs: Sequence[int]) -> Any:
    """Formula (9)."""
    weight = sum(case.columns["weight"][job] for job in jobs) if criterion == "sum_wC" else len(jobs)
    return mpq(weight, case.length(jobs))


def _exponential_sum(case: Case, criterion: str, jobs: Sequence[int]) -> Any:
    """Formula (10), with the base for e^γ."""
    return case.value(criterion, jobs) / (_given(criterion, "base") ** case.length(jobs) - 1)


def _testing(case: Case, criterion: str, jobs: Sequence[int]) -> Any:
    """Formula (12)."""
    return case.value(criterion, jobs) / (prod(mpq(case.columns["pass_prob"][job]) for job in jobs) - 1)


def _positional(case: Case, criterion: str, jobs: Sequence[int]) -> Any:
    """Formulas (15) and (16), for one job."""
    (job,) = jobs
    return case.columns["weight"][job] * (1 if _given(criterion, "exponent") > 0 else -1)


def _power_sum(case: Case, criterion: str, jobs: Sequence[int]) -> Any:
    """Formulas (18) and (19), for one job."""
    (job,) = jobs
    return case.time[job] * (-1 if _given(criterion, "exponent") > 0 else 1)


FORMULAS: dict[str, Callable[[Case, str, Sequence[int]], Any]] = {
    "deteriorating_makespan": _deteriorating,
    "max_wT": _cost_ending_at_zero,
    **dict.fromkeys(["Lmax", "Tmax"], lambda case, criterion, jobs: lateness_less_length(case, jobs)),
    "max_linear": _linear_maximum,
    "max_exp": _exponential_maximum,
    **dict.fromkeys(["sum_wC", "sum_C", "mean_C"], _ratio),
    "sum_exp": _exponential_sum,
    "test_cost": _testing,
    "positional": _positional,
    "sum_power": _power_sum,
}
