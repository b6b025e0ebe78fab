"""Running the engine on a table without delays."""

import numpy as np

from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.heuristics.float_costs import Level, Term, combined
from lexseq.heuristics.improver import job_units
from lexseq.heuristics.iterated import LocalSearch
from lexseq.heuristics.moves import TABULATED
from lexseq.search.engine.course import solve_table
from lexseq.search.engine.goal import Goal, Report
from lexseq.search.engine.primal import Polish, PrimalHeuristic
from lexseq.search.network.relaxations import TimelineRelaxation
from lexseq.search.network.table import CostTable
from lexseq.search.network.tabulating import Sums
from lexseq.search.state import Proof
from lexseq.search.turns import Turns

_CELLS_A_SECOND = 30_000  # for the slowest kernels, interpreted


def solve_sums(sums: Sums, goal: Goal, polish: Polish | None = None, report: Report | None = None) -> Turns[Proof]:
    """Prove a lexicographically least order, or that none meets the windows and the goal.

    Raises `TooLargeError` if the search passes its caps. The engine takes over the arrays of `sums`.
    """
    if not goal.mode.compiled and sums.costs.size > _CELLS_A_SECOND * (1 + budget.remaining_in_all() / 10):
        raise TooLargeError("the table is too large to be interpreted")
    table = CostTable(sums, goal.mode, goal.limits)
    if not table.allowed.any(axis=0).all():
        return Proof(None)
    state = goal.state_for(table, report)
    if not state.is_found:
        state.offer(table.greedy_order().tolist())
    if table.size == 1:
        return Proof(state.values, state.sequence) if state.is_found else Proof(None)
    primal = PrimalHeuristic(state, goal.first_order(table), polish or _TablePolisher(table, goal.seed))
    if polish is None:  # then no local search has seen this table
        primal.search(primal.order, 200 * table.size**2)
    return (yield from solve_table(primal, TimelineRelaxation(table, goal.settings, table.allowed), goal.account))


class _TablePolisher:
    """Local search that looks its costs up in the table. It is set up on first use."""

    def __init__(self, table: CostTable, seed: int) -> None:
        self._table, self._seed = table, seed
        self._search: LocalSearch | None = None

    def __call__(self, order: np.ndarray, moves: int) -> np.ndarray:
        self._search = self._search or self._new_search()
        self._search.restart(order)
        self._search.run(moves)
        return self._search.best

    def _new_search(self) -> LocalSearch:
        table = self._table
        clock, rows = table.time.astype(float), table.horizon + 3
        everyone, offsets = np.ones(table.size), rows * np.arange(table.size, dtype=float)

        def level(costs: np.ndarray, greatest: int) -> Level:
            curve = np.pad((costs / greatest).astype(float).T, ((0, 0), (0, 2)), mode="edge")
            return Level(clock, [Term(TABULATED, everyone, offsets, 1.0, curve.ravel())], 1.0, 1 / greatest)

        # An end that is not allowed costs its distance from the last one before it that is.
        ends = np.arange(table.horizon + 1)[:, None]
        levels = [level(ends - np.maximum.accumulate(np.where(table.allowed, ends, -1)), table.horizon + 1)]
        for criterion, units in enumerate(table.units):
            levels.append(level(np.where(table.allowed, table.costs[:, :, criterion], 0), units.greatest))
        jobs = job_units(table.size, np.array(np.nonzero(table.covers)), table.mode)
        return LocalSearch(combined(levels, table.mode), *jobs, np.arange(table.size), table.mode, self._seed)
