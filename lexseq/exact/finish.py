"""Solving pieces that no reduction shrinks."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from lexseq.criteria.objective import Objective
from lexseq.errors import NotApplicableError
from lexseq.exact.heuristic import improve
from lexseq.exact.piece import Piece
from lexseq.exact.subsets import solve_by_subsets
from lexseq.graphs.poset import TooLargeError

QUICK_SETS = 3_000  # about 20 ms


class Finisher:
    """Chooses between the dynamic programme and CP-SAT, and remembers whether CP-SAT was needed."""

    def __init__(self, workers: int, subsets: bool = True) -> None:
        self.workers, self._subsets = workers, subsets
        self.used_cpsat = False

    def attempt(self, piece: Piece, dominant: Sequence[Objective]) -> list[int] | None:
        """The optimal order of a piece if the dynamic programme finds it at once, else None."""
        if len(piece.poset) == 1:
            return piece.poset.jobs()
        if not self._subsets:
            return None
        try:
            return solve_by_subsets(piece, dominant, QUICK_SETS + 4 * len(piece.poset))
        except TooLargeError:
            return None

    def finish(self, piece: Piece, dominant: Sequence[Objective], offer: Callable[[list[int]], None]) -> list[int]:
        """The optimal order of a hard piece. Better orders found on the way go to `offer`.

        The dynamic programme gets about as long as CP-SAT would need to build and load its model. After
        that CP-SAT measured better, wherever it can state the criteria.
        """
        if self._subsets:
            for piece in improve(piece):  # noqa: B020
                offer(piece.poset.jobs())
            with suppress(TooLargeError):
                return solve_by_subsets(piece, dominant, self._patience(piece))
        from lexseq.exact.cpsat import solve_with_cpsat

        found = [piece.poset.jobs()]

        def report(jobs: list[int], proven: int, bound: Any) -> None:
            self.used_cpsat = True
            found.append(min(jobs, found[-1], key=piece.states_after))
            offer(found[-1])

        try:
            solve_with_cpsat(piece, report, workers=self.workers)
        except (NotApplicableError, TooLargeError):
            if not self._subsets:
                raise
            return solve_by_subsets(piece, dominant)
        return found[-1]

    @staticmethod
    def _patience(piece: Piece) -> int:
        return min(20_000 + len(piece.poset) ** 3 // 4, 1_000_000)
