"""Local search on a piece: as a method of its own, and for the engine."""

import numpy as np

from lexseq.guards import budget
from lexseq.heuristics.improver import Improver, Neighbourhood
from lexseq.heuristics.within_limits import PricedImprover, improver_for
from lexseq.problem.piece import Piece
from lexseq.search.pieces import PieceState
from lexseq.search.turns import WORK_A_MOVE, Turns


def search_piece(state: PieceState, moves: float) -> Turns[None]:
    """Better the incumbent by about so many moves, unless it meets a bound first."""
    piece, neighbourhood, done = state.scope, Neighbourhood.of_piece(state.scope), 0
    least_costs = [piece.least_costs(objective) if piece.states is None else None for objective in piece.objectives]
    improver, has_maximum = None, piece.objectives[-1].maximal
    while True:
        for criterion, least in enumerate(least_costs if state.is_found else []):
            if criterion == state.proven:
                state.learn(criterion, least)
        if state.is_solved or done >= moves:
            return
        yield WORK_A_MOVE * done
        budget.check()
        start = state.sequence if state.is_found else piece.poset.jobs()
        improver = improver or improver_for(
            piece.limits, piece.objectives, neighbourhood, piece.windows, start, moves, state.seed
        )
        done += (amount := int(min(moves / 10, max(state.settings.moves_a_slice, 200 * len(start)))) + 1)
        if (better := improver.run(amount)) and state.offer(piece.gathered(better)) and has_maximum:
            improver = None  # the windows that stand for the maximum are out of date


class Polisher:
    """Local search from any feasible order of a piece's elements. It is set up on first use."""

    def __init__(self, piece: Piece, seed: int) -> None:
        self._piece, self._seed = piece, seed
        self._improver: Improver | PricedImprover | None = None

    def __call__(self, order: np.ndarray, moves: int) -> np.ndarray:
        piece, jobs = self._piece, self._piece.jobs_of(order.tolist())
        if self._improver is None:
            neighbourhood = Neighbourhood.of_piece(piece)
            self._improver = improver_for(
                piece.limits, piece.objectives, neighbourhood, piece.windows, jobs, 100 * moves, self._seed
            )
        self._improver.restart(jobs)
        return np.array(piece.poset.elements_along(self._improver.run(moves) or jobs))
