"""The way into the engine: what is known about a table beforehand, and who hears of its news."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from lexseq.arithmetic.rational import Exact
from lexseq.kernels import Mode
from lexseq.search.engine.interfaces import Table, TableState
from lexseq.search.settings import Settings
from lexseq.search.state import Claim, Incumbent, SearchState
from lexseq.search.trails import Account
from lexseq.search.units import TableCost

#: Takes a better order or None, and what is proven.
Report = Callable[[list[int] | None, Claim], None]


class Goal(NamedTuple):
    """How to search, and for what. By default nothing is known, and any optimal order is wanted."""

    settings: Settings
    seed: int
    mode: Mode
    #: A good order, if it is not 0, 1, ...; and for how many leading criteria that is optimal.
    order: list[int] | None = None
    proven: int = 0
    #: The values of a question, if this is one. See `SearchState.ask_for`.
    ceiling: Sequence[Exact] | None = None
    account: Account | None = None
    #: The `limit_values` of the piece.
    limits: Sequence[int] = ()

    def from_scratch(self) -> "Goal":
        """The goal for another table, of which nothing is known."""
        return self._replace(order=None, proven=0, ceiling=None, account=None)

    def first_order(self, table: Table) -> list[int]:
        """A good order that keeps the arcs and groups, but may miss the windows."""
        return self.order or list(range(table.size))

    def state_for(self, table: Table, report: Report | None) -> TableState:
        """The state in which the engine begins."""
        state = SearchState(table, self.settings, self.seed)
        if self.ceiling is None:
            worst = [units.value_of(TableCost(units.terms * units.greatest)) for units in table.units]
            state.incumbent = Incumbent(None, [*self.limits, *worst[len(self.limits) :]])
        else:
            state.ask_for(self.ceiling)
        if report is not None:
            state.listener = lambda is_new: report(state.sequence if is_new else None, state.claim)
        if state.offer(self.first_order(table)):
            state.learn(self.proven)
        return state
