"""A bound for dynamic programming over subsets when each job shrinks the cost of all that follow, as in least-cost
testing.

The state of such a criterion is its sum so far and the product of the factors so far. The jobs that are left add
that product times their own cost, and their own cost is least if they are sorted by priority, regardless of arcs.
The error of that bound shrinks with the product, so a poor beginning is dropped a few layers later.
"""

import heapq
from collections.abc import Sequence

from gmpy2 import mpq

from lexseq.algorithms.transformations import rank, table_of
from lexseq.arithmetic.rational import Exact
from lexseq.criteria.affine import AffineSum
from lexseq.criteria.objective import Objective, State
from lexseq.guards import budget
from lexseq.jobs.timing import NO_JOB
from lexseq.problem.piece import Piece

_ROUNDING = 1e-9  # far above the relative error of the float sums, whose terms are all of one sign
_COMPLETED_A_LAYER = 8


class ProductBound:
    """Drops a beginning that is sure to be strictly worse, on the first criterion, than a whole sequence seen."""

    def __init__(self, objective: AffineSum, piece: Piece) -> None:
        self._terms_and_factors = []  # for each element: its cost if it went first, and its product
        for string in piece.poset.strings:
            state = objective.initial_state
            for job in string:
                state = objective.step(state, job, 0, 0, NO_JOB)
            self._terms_and_factors.append(state)
        by_priority, _ = rank(*table_of([objective], piece.poset))
        floats = [(_as_float(term), _as_float(factor)) for term, factor in self._terms_and_factors]
        self._worst_first = [(1 << element, *floats[element]) for element in reversed(by_priority)]
        self._best_whole: Exact | None = None

    @classmethod
    def of(cls, piece: Piece, dominant: Sequence[Objective]) -> "ProductBound | None":
        """The bound, where it holds and any initial set can be completed in the piece's own order."""
        first = dominant[0] if dominant else None
        if not isinstance(first, AffineSum) or first.side >= 0 or first.weight.least < 0 or piece.windows:
            return None
        is_rational = all(hasattr(factor, "denominator") for factor in first.factors)
        fits_floats = first.weight.magnitude < 10**200
        return cls(first, piece) if is_rational and fits_floats and len(set(piece.element_groups())) == 1 else None

    def promising(self, beginnings: list[tuple[State, int]]) -> list[bool]:
        """For each beginning, given as its state and its set of elements, whether it may lead to an optimum."""
        bounds = [self._lower_bound(*beginning) for beginning in beginnings]
        for at in heapq.nsmallest(_COMPLETED_A_LAYER, range(len(bounds)), key=bounds.__getitem__):
            whole = self._completed(*beginnings[at])
            self._best_whole = whole if self._best_whole is None else min(self._best_whole, whole)
        return [bound <= self._best_whole for bound in bounds]

    def _completed(self, state: State, done: int) -> Exact:
        total, product = state
        for element, (term, factor) in enumerate(self._terms_and_factors):
            if not done >> element & 1:
                total, product = total + product * term, product * factor
        return total

    def _lower_bound(self, state: State, done: int) -> Exact:
        budget.check()
        (total, product), rest = state, 0.0
        for bit, term, factor in self._worst_first:
            if not done & bit:
                rest = term + factor * rest
        return total + product * mpq(rest * (1 - _ROUNDING) if rest > 1e-30 else 0)


def _as_float(value: Exact) -> float:
    """A float within rounding of the value, or 0 where it would lose digits to underflow."""
    return float(value) if value > 1e-300 else 0.0
