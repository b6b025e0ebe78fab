"""Solving a piece with the network engine: its criteria become a table of costs, and a maximum becomes windows."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lexseq.arithmetic.rational import Exact
from lexseq.criteria.non_adjacent import PositionCost
from lexseq.criteria.objective import Objective, State, TimeCost
from lexseq.graphs.poset import TooLargeError
from lexseq.guards.errors import NotApplicableError
from lexseq.heuristics.improver import Improver, Neighbourhood
from lexseq.problem.piece import Piece, overlap, windows_within
from lexseq.search.network.engine import Goal, solve_sums
from lexseq.search.network.groups import solve_with_groups
from lexseq.search.network.tabulating import exact_table, rounded_table
from lexseq.search.piece_costs import ElementCosts, GroupCosts
from lexseq.search.pieces import PieceState
from lexseq.search.subsets import solve_by_subsets

_MOST_ELEMENTS = 1_000
_SMALL_GROUP = 9  # elements, whose subsets are quicker to go through than a table is to build

#: Takes a better order of the jobs or None, the number of proven criteria, and a bound on the next or None.
_Report = Callable[[list[int] | None, int, Exact | None], None]


def solve_by_network(state: PieceState) -> None:
    """Solve a piece whose criteria are sums of rational costs, of which the last may instead be a maximum.

    The costs must all depend on ends, or all on positions; else it raises `NotApplicableError`. It raises
    `TooLargeError` if the table or the network would pass its cap.
    """
    piece = state.scope
    by_time = all(isinstance(objective, TimeCost) for objective in piece.objectives)
    by_position = all(isinstance(objective, PositionCost) for objective in piece.objectives) and not piece.windows
    if not by_time and not by_position:
        raise NotApplicableError("the costs depend on more than a job and its end, or a job and its position")
    if len(piece.poset) > _MOST_ELEMENTS:
        raise TooLargeError(f"it takes at most {_MOST_ELEMENTS:,} jobs")
    last = piece.objectives[-1]
    sums = len(piece.objectives) - last.maximal
    if state.proven < sums:
        _minimise_sums(state, sums)
    if isinstance(last, TimeCost) and last.maximal:
        _minimise_maximum(state, last)


def _minimise_sums(state: PieceState, count: int) -> None:
    piece = state.scope.ordered_as(state.sequence)

    def report(jobs: list[int] | None, proven: int, bound: Exact | None) -> None:
        if jobs is not None:
            state.offer(jobs)
        state.learn(proven, bound)

    _solve(piece, piece.objectives[:count], Goal(state.proven, seed=state.seed), report)
    state.learn(count)


def _minimise_maximum(state: PieceState, maximum: TimeCost) -> None:
    """Given that the sums are optimal, ask for ever lower maxima until none can be had with the same sums.

    The asks are for anything lower at all, since local search has often found the optimum. With whole costs they
    alternate with asks for halfway down to what is known to be too low, which keeps their number logarithmic.
    """
    piece, level = state.scope, state.scope.criteria - 1
    jobs, windows = piece.poset.jobs(), piece.job_windows()
    least: State = piece.least_costs(maximum)
    halves = False
    while least < (reached := maximum.greatest_cost(state.sequence, piece.start)):
        state.learn(level, least)
        asked = (least + reached + 1) // 2 if halves else reached
        found = None
        if within := windows_within(maximum, jobs, piece.start, asked, strictly=True):
            narrow = {job: overlap(windows[job], window) for job, window in zip(jobs, within, strict=True)}
            found = _with_same_sums(state, replace(piece.ordered_as(state.sequence), windows=narrow, states=None))
        if found is None:
            least = asked
        else:
            state.offer(found, even_if_equal=True)
        halves = maximum.has_whole_costs and not halves
    state.learn(level + 1)


def _with_same_sums(state: PieceState, piece: Piece) -> list[int] | None:
    """An order within a piece's narrower windows whose sums are those of its present order, if there is one."""
    goal = Goal(ceiling=piece.states_after(state.sequence)[:-1] or [0], seed=state.seed)
    return _solve(piece, piece.objectives[:-1], goal)


def _solve(piece: Piece, sums: Sequence[Objective], goal: Goal, report: _Report = lambda *_: None) -> list[int] | None:
    """The jobs in an optimal order for the sums, or None if no order meets the windows and the goal."""
    elements = ElementCosts(piece, sums)
    if (elements.earliest > elements.latest).any():
        return None
    table, jobs_of = exact_table(elements), partial(_jobs_of, piece)

    def report_jobs(order: np.ndarray | None, proven: int, bound: Exact | None) -> None:
        report(None if order is None else jobs_of(order), proven, bound)

    if not piece.has_groups():
        table = table or rounded_table(
            elements, has_slow_costs=any(item.has_slow_costs for item in elements.objectives)
        )
        order = solve_sums(table, goal, _Polisher(piece, sums, goal.seed), report_jobs)
    elif table is not None:
        order = solve_with_groups(table, np.array(piece.element_groups()), goal, report_jobs)
    else:
        if not piece.has_only_deadlines() or not all(objective.rising for objective in elements.objectives):
            raise NotApplicableError(
                "with groups and long times, no cost may fall with time, and no job have an earliest end"
            )
        groups = GroupCosts(piece, elements, partial(_order_of_group, sums, goal.seed))
        if (groups.earliest > groups.latest).any():
            return None
        jobs_of = partial(GroupCosts.jobs_of, groups)
        order = solve_sums(rounded_table(groups, bounds_at=groups.samples), goal, None, report_jobs)
    return None if order is None else jobs_of(order)


def _order_of_group(sums: Sequence[Objective], seed: int, piece: Piece) -> list[int]:
    if len(piece.poset) <= _SMALL_GROUP:
        return solve_by_subsets(replace(piece, objectives=sums or piece.objectives))
    jobs = _solve(piece, sums, Goal(seed=seed))
    assert jobs is not None, "the group starts in time"
    return jobs


def _jobs_of(piece: Piece, order: np.ndarray) -> list[int]:
    return [job for element in order.tolist() for job in piece.poset.strings[element]]


class _Polisher:
    """The local search, on orders of a piece's elements."""

    def __init__(self, piece: Piece, sums: Sequence[Objective], seed: int) -> None:
        self._piece, self._sums, self._seed = piece, sums, seed
        self._improver: Improver | None = None

    def __call__(self, order: np.ndarray, work: int) -> np.ndarray:
        piece, jobs = self._piece, _jobs_of(self._piece, order)
        if self._improver is None:
            self._improver = Improver(
                self._sums, Neighbourhood.of_piece(piece), piece.windows, jobs, 100 * work, self._seed
            )
        self._improver.restart(jobs)
        return np.array(piece.poset.elements_along(self._improver.run(work) or jobs))
