"""Section 4.2: the scan to a deadlock on any graph."""

from harness.audit.claims.transformations import deadlocks, loses_optimum
from harness.audit.draws import GENERATING, acyclic, cases, either
from harness.audit.finding import Claim
from harness.audit.search import always

CLAIMS = {
    "deadlock": Claim(
        "Section 4.2",
        "On any graphs, applying transformations I and II until neither fits keeps an optimum.",
        always(
            either(cases(GENERATING, acyclic), cases(GENERATING, acyclic, grouped=True)),
            lambda case: loses_optimum(case, list(deadlocks(case).values())),
            (3, 4, 5, 6),
        ),
    ),
}
