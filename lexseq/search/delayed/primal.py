"""The engine's primal side: turning the paths of a relaxation into sequences that may beat the incumbent."""

from collections.abc import Callable

import numpy as np

from lexseq.search.delayed.stage import StageState

#: Local search: from any order of the jobs, with about so many moves, to a sequence that keeps the arcs and groups.
Polish = Callable[[np.ndarray, int], list[int]]

_SEARCH_SHARE = 0.03  # moves of local search for each unit of the engine's work
_LEAST_SEARCH, _SEARCH_A_PAIR = 100_000, 100  # moves in all, and for each pair of jobs


class PrimalHeuristic:
    """Offers sequences to a stage's state. Local search gets a fixed share of the engine's work."""

    def __init__(self, state: StageState, guess: np.ndarray, polish: Polish) -> None:
        self.state, self._guess, self._polish, self._moves_owed = state, guess, polish, 0.0
        #: The engine's work so far, in steps of a shortest path.
        self.work = 0

    @property
    def order(self) -> np.ndarray:
        """The incumbent or, until there is one, a good sequence that may miss the deadlines."""
        return np.array(self.state.sequence) if self.state.is_found else self._guess

    def count_work(self, work: int) -> None:
        """Note the engine's work."""
        self.work += work
        self._moves_owed += _SEARCH_SHARE * work

    def offer(self, sequence: list[int]) -> None:
        """Offer a sequence that keeps the arcs and groups."""
        self.state.offer(sequence, even_if_equal=not self.state.is_found)

    def take_path(self, jobs: np.ndarray) -> None:
        """Offer a path that is a sequence. If local search is owed enough work, start it from the path's order."""
        size = self.state.scope.size
        if self.state.scope.is_sequence(jobs):
            self.offer(jobs.tolist())
        if self._moves_owed >= _LEAST_SEARCH + _SEARCH_A_PAIR * size**2 and len(jobs):
            visits = np.bincount(jobs, minlength=size)
            mean_places = np.bincount(jobs, np.linspace(0, size, len(jobs)), size) / np.maximum(visits, 1)
            wishes = np.where(visits > 0, mean_places, np.argsort(self.order))
            moves, self._moves_owed = int(min(self._moves_owed, 20_000_000)), 0
            self.offer(self._polish(np.argsort(wishes, kind="stable"), moves))
