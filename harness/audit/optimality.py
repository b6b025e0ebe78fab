"""Checks that an algorithm's sequence is feasible and as good as the enumerated optimum."""

from collections.abc import Callable, Sequence
from itertools import permutations

import lexseq
from harness.audit.case import Case, String
from harness.audit.finding import show, spell
from harness.audit.search import Check, PremiseError
from harness.judge.feasibility import InfeasibleError, checked_positions

Solver = Callable[[Case], Sequence[int]]


def optimal(solver: Solver) -> Check:
    """The check that a solver finds an optimum."""

    def check(case: Case) -> str | None:
        found = tuple(solver(case))
        try:
            checked_positions(case.instance, [job + 1 for job in found])
        except InfeasibleError as error:
            return f"It gives {spell(found)}, in which {error}."
        best = case.optimum()
        value, least = case.values(found), case.values(best)
        if value == least:
            return None
        return f"It gives {spell(found)}, which costs {show(value)}, but {spell(best)} costs {show(least)}."

    return check


def luckiest(solver: Callable[[Case, String], Sequence[int]]) -> Solver:
    """The best result over all orders in which to break ties, so that a failure cannot be put down to them."""
    return lambda case: min((solver(case, order) for order in permutations(case.jobs)), key=case.values)


def library(algorithm: str) -> Solver:
    """One of lexseq's algorithms. A case that it refuses is not a trial."""

    def solver(case: Case) -> list[int]:
        try:
            return [int(name) - 1 for name in lexseq.solve(case.instance, algorithm=algorithm).sequence]
        except lexseq.NotApplicableError:
            raise PremiseError from None

    return solver
