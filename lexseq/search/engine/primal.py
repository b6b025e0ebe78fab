"""The engine's primal side: turning the paths of a relaxation into sequences that may beat the incumbent."""

from collections.abc import Callable

import numpy as np

from lexseq.search.engine.interfaces import Path, TableState
from lexseq.search.settings import LOCAL_SEARCH
from lexseq.search.turns import INTERPRETED_WORK

#: Local search: from an order that keeps the arcs and groups, with about so many moves, to another such order.
Polish = Callable[[np.ndarray, int], np.ndarray]

_SEARCH_SHARE = 0.03  # moves of local search for each unit of the engine's work
_MOST_MOVES = 20_000_000  # at a time
_TOO_SMALL_TO_SEARCH = 6  # jobs


class PrimalHeuristic:
    """Offers sequences to a table's state. Local search gets a fixed share of the engine's work."""

    def __init__(self, state: TableState, guess: list[int], polish: Polish) -> None:
        self.state, self._table, self._guess, self._polish = state, state.scope, guess, polish
        #: The engine's work so far.
        self.work = self._moves = 0

    @property
    def order(self) -> np.ndarray:
        """The incumbent or, until there is one, a good order that may miss the windows."""
        return np.array(self.state.sequence if self.state.is_found else self._guess)

    @property
    def bid(self) -> float:
        """The work so far, as the engine's rivals count it."""
        return self.work * (1 if self._table.mode.compiled else INTERPRETED_WORK)

    def count_work(self, work: int) -> None:
        """Note the engine's work."""
        self.work += work

    def take(self, path: Path) -> None:
        """Offer a path, if it visits each job once."""
        if len(path.jobs) == self._table.size and np.bincount(path.jobs).max() == 1:
            self.state.offer(path.jobs.tolist())
        if self._table.tuning.searches_at_every_step:
            self.search_from(path)

    def search_from(self, path: Path | None) -> None:
        """If local search is owed enough moves, start it from the order that is most like a path, or from `order`."""
        table, moves = self._table, int(_SEARCH_SHARE * self.work) - self._moves
        if moves >= table.tuning.least_moves + table.tuning.least_moves_a_pair * table.size**2:
            self._moves += moves
            self.search(self.order if path is None else self._order_like(path), min(moves, _MOST_MOVES))

    def search(self, order: np.ndarray, moves: int) -> None:
        """Offer what local search makes of an order."""
        if self._table.size > _TOO_SMALL_TO_SEARCH and LOCAL_SEARCH not in self.state.settings.without:
            self.state.offer(self._polish(order, moves).tolist())

    def _order_like(self, path: Path) -> np.ndarray:
        """Sort the jobs by their mean ends on a path. Ties go by number, which keeps the arcs and groups."""
        table, visits = self._table, np.bincount(path.jobs, minlength=self._table.size)
        mean_ends = np.bincount(path.jobs, path.ends, table.size) / np.maximum(visits, 1)
        ends = np.where(visits > 0, mean_ends, table.ends_of(self.order))
        ends = np.minimum(ends, np.where(table.arcs, ends, np.inf).min(axis=1))  # no later than any successor
        if table.group is None:
            return np.argsort(ends, kind="stable")
        first_of_group = np.where(table.group[:, None] == table.group, ends, np.inf).min(axis=1)
        return np.lexsort((ends, table.group, first_of_group))
