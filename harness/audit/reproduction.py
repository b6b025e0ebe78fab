"""Comparing the numbers that the paper prints with those computed from its data."""

from collections.abc import Callable
from random import Random

from harness.audit.case import Case
from harness.audit.finding import Examiner, Finding


def reproduce(case: Case, printed: dict[str, str], compute: Callable[[Case], dict[str, str]]) -> Examiner:
    """Examine the claim that `compute` gives each of the `printed` items."""

    def examine(trials: int, chance: Random) -> Finding:
        found = compute(case)
        wrong = [
            f"{name} is {found.get(name)}, not {text}" for name, text in printed.items() if found.get(name) != text
        ]
        if wrong:
            return Finding(False, 1, f"{case}. {'; '.join(wrong)}.", case.instance)
        return Finding(True, 1, "; ".join(f"{name} = {found[name]}" for name in printed) + ".")

    return examine
