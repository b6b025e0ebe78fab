"""The strong priority functions: Example 1, the total costs of Example 2, and Example 3."""

from harness.audit.case import Case
from harness.audit.draws import cases
from harness.audit.exchanges import Exchanges
from harness.audit.finding import Claim, spell
from harness.audit.printed.priorities import delay_factor
from harness.audit.search import always

_STRONG = Exchanges(strong=True)
_DETERIORATING = cases(["deteriorating_makespan"])


def _late_start(case: Case) -> str | None:
    (criterion,) = case.criteria
    for start in range(1, 4):
        end = start
        for job in case.jobs:
            end += case.columns["rate"][job] * end + case.time[job]
        printed = case.value(criterion, case.jobs) + start * delay_factor(case, case.jobs)
        if end - start != printed:
            return f"Started at {start}, {spell(case.jobs)} takes {end - start}, not {printed}."
    return None


DETERIORATING = {
    "example-1": Claim(
        "Example 1",
        "A string of deteriorating jobs that starts at T takes T·Ψ longer than it does from 0.",
        always(_DETERIORATING, _late_start),
    ),
    "formula-1": Claim(
        "Formula (1)", "Ψ / F is a strong priority for the makespan of deteriorating jobs.", _STRONG.on(_DETERIORATING)
    ),
}
CLAIMS = {
    "formula-9": Claim(
        "Formula (9)",
        "Weight over time is a strong priority for Σ weight·C.",
        _STRONG.on(cases(["sum_wC"], weight=range(-2, 5))),
    ),
    "formula-10": Claim(
        "Formula (10)",
        "F / (e^(γ·time) − 1) is a strong priority for Σ weight·e^(γC), for either sign of γ.",
        _STRONG.on(cases([f"sum_exp(base={base})" for base in ("2", "3/2", "1/2", "2/3")], weight=range(-2, 5))),
    ),
    "formula-12": Claim(
        "Example 3, formulas (11) and (12)",
        "F / (Π pass_prob − 1) is a strong priority for the expected cost of testing.",
        _STRONG.on(cases(["test_cost"])),
    ),
}
