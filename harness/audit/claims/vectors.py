"""Vectors of criteria: Theorem 1 and Notes 1 and 2."""

from harness.audit.case import Case
from harness.audit.draws import NON_ADJACENT, STRONG, WEAK, Draw, cases, either, vectors
from harness.audit.exchanges import THOROUGH, Exchanges
from harness.audit.finding import Claim, show, spell
from harness.audit.reproduction import reproduce
from harness.audit.search import require, sometimes

_NOTE_2 = Case({"time": (1, 1, 3), "due": (5, 4, 5), "weight": (2, 1, 0)}, ("Tmax", "sum_wC"))


def _four_values(case: Case) -> dict[str, str]:
    return {f"Φ{spell(jobs)}": show(case.values(jobs)) for jobs in [(0, 1, 2), (1, 0, 2), (2, 0, 1), (2, 1, 0)]}


def _no_one_priority(case: Case) -> str | None:
    require(case == _NOTE_2)
    return Exchanges(None, kind="adjacent", count=THOROUGH)(case)


def _tied(criteria: list[tuple[str, ...]]) -> Draw:
    return either(cases(criteria), cases(criteria, time=(1, 2), weight=(1, 2)))


_ONE_PRIORITY = STRONG + NON_ADJACENT

CLAIMS = {
    "theorem-1": Claim(
        "Theorem 1",
        "Strong priority-generating criteria, then one that need not be strong, are priority-generating as a vector.",
        Exchanges().on(_tied(vectors(STRONG, WEAK) * 4 + vectors(STRONG, STRONG, WEAK))),
    ),
    "theorem-1-strong": Claim(
        "Theorem 1, all strong",
        "A vector of strong priority-generating criteria, such as (test_cost, mean_C), is strong.",
        Exchanges(strong=True).on(_tied(vectors(STRONG, STRONG) + [("test_cost", "mean_C")] * 10)),
    ),
    "note-1": Claim(
        "Note 1",
        "Theorem 1 carries over to 1-priorities.",
        Exchanges(kind="adjacent").on(_tied(vectors(_ONE_PRIORITY, WEAK))),
    ),
    "note-1-strong": Claim(
        "Note 1, all strong",
        "A vector of strong 1-priority-generating criteria is strong.",
        Exchanges(kind="adjacent", strong=True).on(_tied(vectors(_ONE_PRIORITY, _ONE_PRIORITY))),
    ),
    "note-1-non-adjacent": Claim(
        "Note 1, non-adjacent",
        "A vector of strong non-adjacent priority-generating criteria is one too.",
        Exchanges(kind="non_adjacent", strong=True).on(_tied(vectors(NON_ADJACENT, NON_ADJACENT))),
    ),
    "note-2-values": Claim(
        "Note 2, the values",
        "The four sequences have the printed values of (Tmax, sum_wC).",
        reproduce(
            _NOTE_2,
            {"Φ[1, 2, 3]": "(0, 4)", "Φ[2, 1, 3]": "(0, 5)", "Φ[3, 1, 2]": "(1, 4)", "Φ[3, 2, 1]": "(0, 5)"},
            _four_values,
        ),
    ),
    "note-2": Claim(
        "Note 2, the conclusion",
        "On the note's three jobs, (Tmax, sum_wC) has no 1-priority function.",
        sometimes(lambda chance, size: _NOTE_2, _no_one_priority),
    ),
}
