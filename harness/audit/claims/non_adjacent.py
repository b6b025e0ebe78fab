"""Non-adjacent priorities: Examples 4, 5 and 6, each for random monotone functions."""

from collections.abc import Callable, Sequence
from itertools import combinations

from harness.audit.case import Case, Vector
from harness.audit.draws import cases, either
from harness.audit.exchanges import THOROUGH, Exchanges, Function
from harness.audit.finding import Claim, Examiner, spell
from harness.audit.reproduction import reproduce
from harness.audit.search import always, sometimes

_NEVER_FALLS, _RISES, _NEVER_RISES, _FALLS = [0, 0, 1, 3], [1, 2, 5], [0, 0, -1, -3], [-1, -2, -5]


def _makespan(case: Case, jobs: Sequence[int], delay: Callable[[int], int]) -> int:
    end = 0
    for job in jobs:
        end += delay(end) + case.time[job]
    return end


def _four_makespans(case: Case) -> dict[str, str]:
    def delay(start: int) -> int:
        return start * (1 if start <= 8 else 2 if start <= 15 else 3)

    sequences = [(0, 1, 2, 3, 4), (0, 3, 1, 2, 4), (4, 1, 2, 3, 0), (4, 3, 1, 2, 0)]
    return {f"F{spell(jobs)}": str(_makespan(case, jobs, delay)) for jobs in sequences}


def _start_dependent(case: Case, jobs: Sequence[int]) -> Vector:
    return (_makespan(case, jobs, case.curve),)


def _by_position(case: Case, jobs: Sequence[int]) -> Vector:
    return (sum(case.columns["weight"][job] * case.curve(at) for at, job in enumerate(jobs, 1)),)


def _by_end(case: Case, jobs: Sequence[int], start: int = 0) -> Vector:
    total = 0
    for job in jobs:
        start += case.time[job]
        total += case.curve(start)
    return (total,)


def _inequality_17(case: Case) -> str | None:
    jobs = case.jobs
    for one, other in combinations(jobs, 2):
        front, middle = jobs[:one], jobs[one + 1 : other]
        exchanged = (*front, other, *middle, one, *jobs[other + 1 :])
        left, right = (_by_end(case, (job, *middle), case.length(front)) for job in (one, other))
        if (left <= right) != (_by_end(case, jobs) <= _by_end(case, exchanged)):
            return f"The sides of (17) are {left[0]} and {right[0]} for {spell(jobs)} and {spell(exchanged)}."
    return None


def _priority(value: Function, column: str, side: int, steps: list[int], strong: bool = False) -> Examiner:
    """Examine whether side·column is a non-adjacent priority, for functions made of such steps."""
    check = Exchanges(lambda case, jobs: (side * case.columns[column][jobs[0]],), value, "non_adjacent", strong)
    return check.on(cases(steps=steps, weight=range(4)) if column == "weight" else cases(steps=steps))


def _plain_and_strong(
    number: int, value: Function, column: str, side: int, rising: bool, criterion: str
) -> dict[str, Claim]:
    weak, strict = (_NEVER_FALLS, _RISES) if rising else (_NEVER_RISES, _FALLS)
    priority = column.capitalize() if side > 0 else f"Minus the {column}"
    return {
        f"formula-{number}": Claim(
            f"Formula ({number})",
            f"{priority} is a non-adjacent priority for {criterion} if φ never {'falls' if rising else 'rises'}.",
            _priority(value, column, side, weak),
        ),
        f"formula-{number}-strong": Claim(
            f"Formula ({number}), strength",
            f"That priority is strong if φ {'rises' if rising else 'falls'} strictly.",
            _priority(value, column, side, strict, strong=True),
        ),
    }


CLAIMS = {
    "example-4": Claim(
        "Example 4",
        "The four printed makespans are right, and so no priority function on strings exists.",
        reproduce(
            Case({"time": (1, 1, 4, 2, 4)}),
            {
                "F[1, 2, 3, 4, 5]": "132",
                "F[1, 4, 2, 3, 5]": "128",
                "F[5, 2, 3, 4, 1]": "505",
                "F[5, 4, 2, 3, 1]": "513",
            },
            _four_makespans,
        ),
    ),
    "formula-13": Claim(
        "Formula (13)",
        "Minus the time is a non-adjacent priority for the makespan if a later start never shortens a job.",
        _priority(_start_dependent, "time", -1, _NEVER_FALLS),
    ),
    **_plain_and_strong(15, _by_position, "weight", 1, True, "Example 5's Σ weight·φ(position)"),
    **_plain_and_strong(16, _by_position, "weight", -1, False, "Example 5's Σ weight·φ(position)"),
    "formula-17": Claim(
        "Formula (17)",
        "Exchanging two jobs changes Σ φ(C) only through the earlier place and the jobs between.",
        always(either(cases(steps=_NEVER_FALLS), cases(steps=_NEVER_RISES)), _inequality_17),
    ),
    **_plain_and_strong(18, _by_end, "time", -1, True, "Example 6's Σ φ(C)"),
    **_plain_and_strong(19, _by_end, "time", 1, False, "Example 6's Σ φ(C)"),
    **{
        f"example-6{letter}": Claim(
            f"Example 6{letter}",
            f"For some {trend} φ, Σ φ(C) has no priority function on strings.",
            sometimes(cases([criterion], time=range(1, 8)), Exchanges(None, count=THOROUGH), (4, 5)),
        )
        for letter, trend, criterion in [
            ("a", "rising", "sum_power(exponent=2)"),
            ("b", "falling", "sum_power(exponent=-1)"),
        ]
    },
}
