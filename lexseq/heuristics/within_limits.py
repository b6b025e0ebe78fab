"""Local search under limits on sums, by putting a price on each limited sum and adapting it.

A price rises while the best sequence by the priced costs is over its limit, and falls while that has room to spare.
So the search swings about the edge of what is feasible, which is where the optimum lies if a limit binds.
"""

from collections.abc import Callable, Sequence

import numpy as np

from lexseq.criteria.limits import Limit, are_met
from lexseq.criteria.objective import Objective
from lexseq.heuristics.improver import Improver, Neighbourhood
from lexseq.problem.piece import Windows

_RISE, _FALL, _LEAST_PRICE, _MOST_PRICE = 2.0, 0.7, 2.0**-20, 2.0**20
_MOST_PRICES_A_RUN, _LEAST_MOVES_A_PRICE = 5, 200_000  # to set a search up takes about as long as so many moves


class PricedImprover:
    """An `Improver` whose `objectives` begin with those of the `limits`. It returns only sequences that meet them."""

    def __init__(
        self,
        limits: Sequence[Limit],
        objectives: Sequence[Objective],
        new_improver: Callable[..., Improver],
        sequence: Sequence[int],
    ) -> None:
        self._limits, self._new_improver, self._prices = limits, new_improver, [1.0] * len(limits)
        self._sequence, self._minimised = sequence, objectives[len(limits) :]
        first = new_improver(sequence, self._prices)
        self.criteria_covered, self.neighbour, self.rounds = first.criteria_covered, first.neighbour, 0

    def restart(self, sequence: Sequence[int]) -> None:
        """Go on from another sequence."""
        self._sequence = sequence

    def run(self, work: int) -> list[int] | None:
        """Try about `work` moves. Return the best sequence that meets the limits, if any does."""
        found, prices = [], min(work // _LEAST_MOVES_A_PRICE + 1, _MOST_PRICES_A_RUN)
        for _ in range(prices):
            self.rounds += 1
            improver = self._new_improver(self._sequence, self._prices, self.rounds)
            self._sequence = improver.run(work // prices + 1) or self._sequence
            within = [are_met([limit], self._sequence) for limit in self._limits]
            changed = (price * (_FALL if is_met else _RISE) for price, is_met in zip(self._prices, within, strict=True))
            self._prices = [min(max(price, _LEAST_PRICE), _MOST_PRICE) for price in changed]
            if all(within):
                values = [objective.value(np.array(self._sequence)) for objective in self._minimised]
                found.append((values, list(self._sequence)))
        return min(found)[1] if found else None


def improver_for(
    limits: Sequence[Limit],
    objectives: Sequence[Objective],
    neighbourhood: Neighbourhood,
    windows: Windows | None,
    sequence: Sequence[int],
    work: float,
    seed: int,
    lowers_maxima: bool = True,
) -> Improver | PricedImprover:
    """`Improver`, for `objectives` that begin with those of any `limits`."""

    def new_improver(sequence: Sequence[int], prices: Sequence[float], round_number: int = 0) -> Improver:
        return Improver(objectives, neighbourhood, windows, sequence, work, seed + round_number, lowers_maxima, prices)

    return PricedImprover(limits, objectives, new_improver, sequence) if limits else new_improver(sequence, ())
