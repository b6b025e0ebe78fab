"""The claims in the paper's order. One whose place ends in "corrected" replaces the printed form before it."""

from random import Random

from harness.audit.claims import (
    arbitrary_graphs,
    free_jobs,
    maximal_costs,
    non_adjacent,
    sums,
    transformations,
    tree_like,
    vectors,
    within_bounds,
)
from harness.audit.finding import Claim, Finding
from lexseq.guards.errors import unknown

__all__ = ["CLAIMS", "Claim", "Finding", "examine"]

CLAIMS: dict[str, Claim] = {
    **sums.DETERIORATING,
    **maximal_costs.CLAIMS,
    **sums.CLAIMS,
    **vectors.CLAIMS,
    **non_adjacent.CLAIMS,
    **transformations.CLAIMS,
    **tree_like.CLAIMS,
    **arbitrary_graphs.CLAIMS,
    **free_jobs.CLAIMS,
    **within_bounds.CLAIMS,
}


def examine(name: str, trials: int = 1000, seed: int = 0) -> Finding:
    """Search up to `trials` cases for one that refutes a claim. The same seed gives the same finding.

    >>> examine("formula-9", 20).held, examine("formula-7-falling", 20).held
    (True, False)
    """
    if name not in CLAIMS:
        raise unknown("claim", name, CLAIMS)
    return CLAIMS[name].examiner(trials, Random(f"{name} {seed}"))
