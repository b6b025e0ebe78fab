"""The engine's primal side: turning the paths of a relaxation into sequences that may beat the incumbent."""

from collections.abc import Callable

import numpy as np

from lexseq.heuristics.float_costs import Level, Term, combined
from lexseq.heuristics.improver import job_units
from lexseq.heuristics.iterated import LocalSearch
from lexseq.heuristics.moves import TABULATED
from lexseq.search.network.table import CostTable
from lexseq.search.state import SearchState

TableState = SearchState[CostTable]
#: Local search: from an order that keeps the arcs, with about so many moves, to another such order.
Polish = Callable[[np.ndarray, int], np.ndarray]

_SEARCH_SHARE = 0.03  # moves of local search for each unit of the engine's work
_LEAST_SEARCH = 20_000  # moves
_TOO_SMALL_TO_SEARCH = 6  # jobs


class PrimalHeuristic:
    """Offers sequences to a table's state. Local search gets a fixed share of the engine's work."""

    def __init__(self, state: TableState, polish: Polish | None) -> None:
        self.state, self._table, self._polish = state, state.scope, polish
        self._work = self._moves = 0
        self.offer(self.order)
        if not state.is_found:
            self.offer(self._table.greedy_order())
        if not state.is_found or polish is None:
            self._search(self.order, 200 * self._table.size**2)

    @property
    def order(self) -> np.ndarray:
        """The incumbent or, until there is one, a guess that keeps the arcs."""
        return np.array(self.state.sequence) if self.state.is_found else np.arange(self._table.size)

    def offer(self, path: np.ndarray) -> None:
        """Offer a path, if it visits each job once."""
        if len(path) == self._table.size and np.bincount(path).max() == 1:
            self.state.offer(path.tolist(), even_if_equal=not self.state.is_found)

    def count_work(self, work: int) -> None:
        """Note the engine's work."""
        self._work += work

    def search_from(self, path: np.ndarray) -> None:
        """If local search is owed enough work, start it from the feasible order that is most like a path."""
        table, moves = self._table, int(_SEARCH_SHARE * self._work) - self._moves
        if moves < _LEAST_SEARCH:
            return
        self._moves += moves
        visits = np.bincount(path, minlength=table.size)
        mean_ends = np.bincount(path, table.ends_along(path), table.size) / np.maximum(visits, 1)
        wishes = np.where(visits > 0, mean_ends, table.ends_of(self.order))
        # A job is wanted no later than any of its successors. Ties go by number, which keeps the arcs.
        wishes = np.minimum(wishes, np.where(table.precedes, wishes, np.inf).min(axis=1))
        self._search(np.argsort(wishes, kind="stable"), min(moves, 20_000_000))

    def _search(self, order: np.ndarray, moves: int) -> None:
        if self._table.size > _TOO_SMALL_TO_SEARCH:
            self._polish = self._polish or _polish_on_table(self._table, self.state.seed)
            self.offer(self._polish(order, moves))


def _polish_on_table(table: CostTable, seed: int) -> Polish:
    """Local search that looks its costs up in the table."""
    clock, rows = table.time.astype(float), table.horizon + 3
    everyone, offsets = np.ones(table.size), rows * np.arange(table.size, dtype=float)

    def level(costs: np.ndarray, greatest: int) -> Level:
        curve = np.pad((costs / greatest).astype(float).T, ((0, 0), (0, 2)), mode="edge")
        return Level(clock, [Term(TABULATED, everyone, offsets, 1.0, curve.ravel())], 1.0, 1 / greatest)

    # An end that is not allowed costs its distance from the last one before it that is.
    ends = np.arange(table.horizon + 1)[:, None]
    levels = [level(ends - np.maximum.accumulate(np.where(table.allowed, ends, -1)), table.horizon + 1)]
    for criterion, greatest in enumerate(table.greatest):
        levels.append(level(np.where(table.allowed, table.costs[:, :, criterion], 0), greatest))
    units = job_units(table.size, np.array(np.nonzero(table.covers)), table.mode)
    search = LocalSearch(combined(levels, table.mode), *units, np.arange(table.size), table.mode, seed)

    def polish(order: np.ndarray, moves: int) -> np.ndarray:
        search.restart(order)
        search.run(moves)
        return search.best

    return polish
