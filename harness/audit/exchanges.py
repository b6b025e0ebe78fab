"""Checks of the definitions in Section 3: what exchanging two strings or jobs does to the value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from random import Random

from harness.audit.case import Case, Vector
from harness.audit.draws import Draw
from harness.audit.finding import Examiner, show, spell
from harness.audit.printed.priorities import priorities
from harness.audit.search import SIZES, always, require
from lexseq.inspection.interchange import find_breach

Function = Callable[[Case, Sequence[int]], Vector]
THOROUGH = 300


@dataclass(frozen=True)
class Exchanges:
    """A check that `priority` is a priority function of `value` or, if it is None, that one could exist."""

    priority: Function | None = priorities
    value: Function = Case.values
    kind: str = "strings"
    strong: bool = False
    premise: Callable[[Case], object] = lambda case: True
    count: int = 4

    def __call__(self, case: Case) -> str | None:
        require(self.premise(case))
        value, priority = cache(lambda jobs: self.value(case, jobs)), self.priority

        def rank(first: list[int], second: list[int]) -> int:
            assert priority is not None
            one, other = priority(case, first), priority(case, second)
            return (one > other) - (one < other)

        chance = Random(repr(case))  # the same case must always get the same answer
        ranker = None if priority is None else rank
        size = len(case.jobs)
        count = min(self.count, 3 ** (size + 1))  # few jobs allow few exchanges
        found = find_breach(size, lambda jobs: value(tuple(jobs)), ranker, self.strong, self.kind, count, chance)
        if found is None:
            return None
        (first, second, *sequences), reason = found
        parts = " and ".join(
            spell(part) + (f" (priority {show(priority(case, part))})" if priority else "") for part in (first, second)
        )
        costs = ", ".join(f"{spell(jobs)} costs {show(value(tuple(jobs)))}" for jobs in sequences)
        return f"For {parts}, {reason}: {costs}."

    def on(self, draw: Draw, sizes: Sequence[int] = SIZES) -> Examiner:
        """Examine the claim that no exchange fails on such cases."""
        return always(draw, self, sizes, recheck=replace(self, count=max(self.count, THOROUGH)))
