"""Bounds for the dynamic programme when each job shrinks the cost of all that follow, as in least-cost testing."""

import heapq
from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from lexseq import budget
from lexseq.algorithms.transformations import rank, tabulate
from lexseq.criteria.affine import AffineSum
from lexseq.criteria.objective import Objective
from lexseq.exact.piece import Piece

_ROUNDING = 1e-9  # far above the relative error of the float sums, whose terms are all of one sign
_COMPLETED = 8  # labels a layer


class FadingBound:
    """Drops a beginning that is strictly worse, on the first criterion, than a whole sequence already seen.

    The rest costs at least what it would sorted by priority, regardless of arcs. That errs only by a
    share of the product so far, which fades, so a poor start is dropped a few layers later.
    """

    def __init__(self, objective: AffineSum, piece: Piece) -> None:
        self._maps = []
        for string in piece.poset.strings:
            state = objective.start
            for job in string:
                state = objective.step(state, job, 0, 0)
            self._maps.append(state)
        by_priority, _ = rank(*tabulate([objective], piece.poset))
        self._worst_first = [
            (1 << e, _as_float(self._maps[e][0]), _as_float(self._maps[e][1])) for e in by_priority[::-1]
        ]
        self._best: Any = None

    @classmethod
    def of(cls, piece: Piece, dominant: Sequence[Objective]) -> "FadingBound | None":
        """The bound, where it holds and any initial set can be completed in the piece's own order."""
        first = dominant[0] if dominant else None
        if not isinstance(first, AffineSum) or first.side >= 0 or first.weight.least < 0 or piece.windows:
            return None
        is_rational = all(hasattr(factor, "denominator") for factor in first.factors)
        fits = first.weight.magnitude < 10**200 and len(set(piece.element_groups())) == 1
        return cls(first, piece) if is_rational and fits else None

    def prune(self, layer: dict[Any, tuple[Any, ...]]) -> dict[Any, tuple[Any, ...]]:
        """The labels that may still lead to an optimum."""
        floors = {key: self._floor(label[0][0], label[1]) for key, label in layer.items()}
        for key in heapq.nsmallest(_COMPLETED, floors, key=floors.__getitem__):
            (total, product), done = layer[key][0][0], layer[key][1]
            for element, (term, factor) in enumerate(self._maps):
                if not done >> element & 1:
                    total, product = total + product * term, product * factor
            self._best = total if self._best is None else min(self._best, total)
        return {key: label for key, label in layer.items() if floors[key] <= self._best}

    def _floor(self, state: Any, done: int) -> Any:
        budget.check()
        (total, product), rest = state, 0.0
        for bit, term, factor in self._worst_first:
            if not done & bit:
                rest = term + factor * rest
        return total + product * mpq(rest * (1 - _ROUNDING) if rest > 1e-30 else 0)


def _as_float(value: Any) -> float:
    """A float within rounding of the value, or 0 where it would lose digits to underflow."""
    return float(value) if value > 1e-300 else 0.0
