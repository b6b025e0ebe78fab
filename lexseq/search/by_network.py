"""Solving a piece with the network engine: its criteria become a table of costs, and a maximum becomes windows."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lexseq.arithmetic.column import INT64_ROOM, compact, widened
from lexseq.arithmetic.rational import Exact
from lexseq.criteria.non_adjacent import PositionCost
from lexseq.criteria.objective import Objective, State, TimeCost
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.guards.errors import NotApplicableError
from lexseq.heuristics.improver import Improver, Neighbourhood
from lexseq.problem.piece import Piece, overlap, windows_within
from lexseq.search.network.engine import Goal
from lexseq.search.network.groups import solve_with_groups
from lexseq.search.network.table import MOST_CELLS, MOST_OBJECT_CELLS, Sums
from lexseq.search.pieces import PieceState

_CELLS_A_SLICE = 2**16
_MOST_ELEMENTS = 1_000
_LARGEST_DENOMINATOR = 10**100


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
    table = _tabulated(piece, sums := piece.objectives[:count])

    def report(order: np.ndarray | None, proven: int, bound: int | None) -> None:
        if order is not None:
            state.offer(_jobs_of(piece, order))
        state.learn(proven, None if bound is None else Fraction(bound, table.denominators[proven]))

    solve_with_groups(table.sums, Goal(state.proven, seed=state.seed), _Polisher(piece, sums, state.seed), report)
    state.learn(count)


def _minimise_maximum(state: PieceState, maximum: TimeCost) -> None:
    """Given that the sums are optimal, ask for ever lower maxima until none can be had with the same sums.

    The asks alternate between anything lower at all, since local search has often found the optimum, and halfway down
    to what is known to be too low, which keeps their number logarithmic.
    """
    piece, level = state.scope, len(state.scope.objectives) - 1
    jobs, windows = piece.poset.jobs(), piece.job_windows()
    thresholds = _distinct_costs(piece, maximum)
    least: State = piece.least_costs(maximum)
    lowest, halves = bisect_left(thresholds, least), False
    while lowest < (reached := bisect_left(thresholds, maximum.greatest_cost(state.sequence, piece.start))):
        state.learn(level, thresholds[lowest])
        asked = (lowest + reached) // 2 if halves else reached - 1
        within = windows_within(maximum, jobs, piece.start, thresholds[asked]) or []
        narrow = {job: overlap(windows[job], window) for job, window in zip(jobs, within, strict=True)}
        found = _with_same_sums(state, replace(state.scope.ordered_as(state.sequence), windows=narrow, states=None))
        if found is None:
            lowest = asked + 1
        else:
            state.offer(found, even_if_equal=True)
        halves = not halves
    state.learn(level + 1)


def _with_same_sums(state: PieceState, piece: Piece) -> list[int] | None:
    """An order within a piece's narrower windows whose sums are those of its present order, if there is one."""
    table = _tabulated(piece, sums := piece.objectives[:-1])
    states = piece.states_after(state.sequence)[:-1]
    ceiling = [int(total * denominator) for total, denominator in zip(states, table.denominators, strict=False)]
    order = solve_with_groups(
        table.sums, Goal(ceiling=ceiling or [0], seed=state.seed), _Polisher(piece, sums, state.seed), lambda *_: None
    )
    return None if order is None else _jobs_of(piece, order)


def _distinct_costs(piece: Piece, maximum: TimeCost) -> list[Exact]:
    """Every value that the maximum might take in a piece, in rising order."""
    windows = piece.job_windows()
    step = math.gcd(*(piece.time[job] for job in windows)) or 1
    first, last = piece.start, piece.start + piece.length()
    is_plain = maximum.costs(np.array(piece.poset.jobs()[:1]), _ends(last, step, 1)).dtype != object
    if (last - first) // step * len(windows) > (MOST_CELLS // 10 if is_plain else MOST_OBJECT_CELLS // 20):
        raise TooLargeError("the table of costs by job and end would be too large")
    costs = []
    for job, (earliest, latest) in windows.items():
        budget.check()
        earliest += (first - earliest) % step
        costs.append(np.unique(maximum.costs(np.array([job]), _ends(earliest, step, (latest - earliest) // step + 1))))
    return np.unique(np.concatenate(costs)).tolist()


def _ends(first: int, step: int, count: int) -> np.ndarray:
    return first + step * widened(np.arange(count), first + step * count)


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


class _Table(NamedTuple):
    sums: Sums
    denominators: list[int]  # for each criterion: its states have been multiplied by this


def _tabulated(piece: Piece, objectives: Sequence[Objective]) -> _Table:
    """The cost of each element at each end. With no criteria there is one whose costs are all 0.

    The engine needs whole, positive times, the smaller the better. So times are divided by their greatest common
    divisor. Then, if z elements take no time, each of those takes 1, and all other times are multiplied by z + 1:
    dividing an end by z + 1 and rounding down gives the true end again.
    """
    strings = piece.poset.strings
    by_position = any(objective.positional for objective in objectives)
    start, jobs = piece.position if by_position else piece.start, np.array(piece.poset.jobs())
    job_time = np.array([1 if by_position else piece.time[job] for job in jobs.tolist()], dtype=object)
    firsts = np.cumsum([0, *map(len, strings[:-1])])
    lengths = np.add.reduceat(job_time, firsts)
    step, split = math.gcd(*lengths) or 1, 1 + int((lengths == 0).sum())
    time = np.maximum(lengths // step * split, 1)
    rows = int(time.sum()) + 1
    if rows * len(jobs) * max(len(objectives), 1) > MOST_CELLS:
        raise TooLargeError("the table of costs by job and end would be too large")

    job_ends, total = np.cumsum(job_time), start + int(lengths.sum())
    kind = np.int64 if total < INT64_ROOM else object
    behind = (np.repeat(np.cumsum(lengths), list(map(len, strings))) - job_ends).astype(kind)  # time within its string
    soonest = (start + job_time).astype(kind)
    allowed = np.ones((rows, len(strings)), dtype=bool)
    costs = np.zeros((rows, len(strings), max(len(objectives), 1)), dtype=np.int64)
    if piece.windows:
        earliest, latest = np.array([overlap(piece.windows[job], (-1, total)) for job in jobs.tolist()], dtype=kind).T
    for first in range(0, rows, _CELLS_A_SLICE // len(jobs) + 1):
        budget.check()
        part = slice(first, min(first + _CELLS_A_SLICE // len(jobs) + 1, rows))
        element_ends = start + step * (np.arange(part.start, part.stop) // split).astype(kind)
        ends = np.maximum(element_ends[:, None] - behind, soonest)
        if piece.windows:
            allowed[part] = np.logical_and.reduceat((earliest <= ends) & (ends <= latest), firsts, axis=1)
        for criterion, objective in enumerate(objectives):
            job_costs = compact(objective.costs(jobs, ends))  # type: ignore[attr-defined]
            if (
                job_costs.dtype != object
                and max(int(job_costs.max()), -int(job_costs.min())) * len(jobs) >= INT64_ROOM // 8
            ):
                job_costs = job_costs.astype(object)
            if job_costs.dtype == object and costs.dtype != object:
                if costs.size > MOST_OBJECT_CELLS:
                    raise TooLargeError("the table of costs by job and end would be too large")
                if not all(hasattr(cost, "denominator") for cost in job_costs.flat):
                    raise NotApplicableError(f"{objective.name} has irrational costs")
                costs = costs.astype(object)
            costs[part, :, criterion] = (
                job_costs if len(jobs) == len(strings) else np.add.reduceat(job_costs, firsts, axis=1)
            )
    denominators = [_make_whole(costs[:, :, criterion]) for criterion in range(costs.shape[2])]
    group = np.array(piece.element_groups()) if piece.has_groups() else None
    return _Table(Sums(time.astype(np.int64), costs, allowed, piece.poset.matrix().copy(), group), denominators)


def _make_whole(costs: np.ndarray) -> int:
    """Multiply costs, in place, by their common denominator, and return that."""
    if costs.dtype != object:
        return 1
    denominator = 1
    for cost in costs.flat:
        if not hasattr(cost, "denominator"):
            raise NotApplicableError("some costs are irrational")
        if (denominator := math.lcm(denominator, int(cost.denominator))) > _LARGEST_DENOMINATOR:
            raise NotApplicableError("the costs have no short common denominator")
    costs[:] = np.frompyfunc(lambda cost: int(cost * denominator), 1, 1)(costs)
    return denominator
