"""The one list of methods for a piece that no reduction shrinks: what each covers, and how they share the time.

The methods of one *lane* are tried one after another, and the lanes take turns (see `turns.py`). A method returns a
`Proof`, or None if it has only bettered the state. It *gives way* by raising `TooLargeError` or `NotApplicableError`.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lexseq import kernels
from lexseq.criteria.completion import WeightedCompletion
from lexseq.criteria.objective import Objective
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.guards.errors import NotApplicableError
from lexseq.guards.log import log
from lexseq.heuristics.improver import is_compiled_for
from lexseq.search import compiling, coverage, others, settings
from lexseq.search.branching import Branching
from lexseq.search.by_engine import kernels_for, solve_by_engine
from lexseq.search.by_subsets import by_compiled_program, by_program_for_any_criteria
from lexseq.search.coverage import Task
from lexseq.search.maxima import by_questions
from lexseq.search.pieces import PieceState, SeriesSplit, solve_pieces
from lexseq.search.polishing import search_piece
from lexseq.search.state import Proof
from lexseq.search.turns import WORK_A_SECOND, Turns, alone, at_once, take_turns, with_bids
from lexseq.search.whole import WholeProblem

Dominant = Sequence[Objective]

_BRIEFLY, _BEFORE_NUMBA = 0.008, 1.0  # seconds of a program over subsets: with compiled code at hand, and without
_COMPILED_AT_ONCE = range(10, 61)  # elements: fewer are quicker in Python, and more take long to set up
_WORTH_IMPROVING = 60  # elements; branching on pairs solves a smaller piece about as fast as local search improves it
_BOUNDED_FIRST = 200  # elements
_HOPELESS = 30  # times the time that is left: a program that bids more leaves it to local search
_SUBSETS, _RELAXATIONS, _MEANWHILE = range(3)  # the lanes


class Method(NamedTuple):
    """One way to work on a piece."""

    name: str
    lane: int
    refusal: Callable[[Task], str | None]  # why it does not cover a task, if it does not
    run: Callable[[Task], Turns[Proof | None]]


def _by_branching(task: Task) -> Proof:
    """Branching leaves an order that keeps every optimum of the first criterion. That is split and solved again."""
    state, first = task.state, task.dominant[0]
    piece = state.scope.ordered_as(state.sequence)
    assert isinstance(first, WeightedCompletion)
    relaxed = None if state.proven else state.claim.bound  # from `find_bound`, so at most the first relaxation
    branching = Branching(first, piece.poset, keep_all=piece.criteria > 1)
    reduced = branching.run(lambda rise: None if relaxed is None else state.learn(0, relaxed + rise))
    state.offer(reduced.jobs())
    if piece.criteria == 1:
        return Proof(piece.values_of(reduced.jobs()))
    split = SeriesSplit(state, replace(piece, poset=reduced), range(piece.criteria))
    split.settings = replace(state.settings, without=[*state.settings.without, settings.PAIRS])
    with split.under_way():
        solve_pieces(split, task.dominant, PieceMethods(task.problem, task.workers))
    return split.proof(piece.criteria)


def _by_questions(task: Task) -> Proof:
    def answer(question: PieceState) -> None:
        _search_briefly(question)
        _close_gap(task._replace(state=question, dominant=()))

    return by_questions(task.state, answer, improve=partial(_search_briefly, task.state))


def _search_at_length(task: Task) -> Turns[None]:
    """With changeovers, the engine gains most from a good incumbent."""
    moves = min(100 * len(task.state.scope.poset) ** 3, 2 * 10**8)
    return search_piece(task.state, moves // 4 if task.state.is_question else moves)


METHODS = (
    Method(
        settings.COMPILED_SUBSETS, _SUBSETS, coverage.of_compiled_program, lambda task: by_compiled_program(task.state)
    ),
    Method(
        settings.ANY_CRITERIA,
        _SUBSETS,
        coverage.of_any_criteria,
        lambda task: by_program_for_any_criteria(task.state, task.dominant),
    ),
    Method(settings.PAIRS, _RELAXATIONS, coverage.of_pairs, at_once(_by_branching)),
    Method(settings.SPECIAL, _RELAXATIONS, coverage.of_special, at_once(others.by_special_method)),
    Method(settings.LATE_JOBS, _RELAXATIONS, coverage.of_late_jobs, others.by_model_of_late_jobs),
    Method(settings.LOWER_MAXIMA, _RELAXATIONS, coverage.of_questions, at_once(_by_questions)),
    Method(settings.LOCAL_SEARCH, _RELAXATIONS, coverage.of_long_search, _search_at_length),
    Method(settings.ENGINE, _RELAXATIONS, coverage.of_engine, lambda task: solve_by_engine(task.state)),
    Method(settings.BUCKETS, _RELAXATIONS, coverage.of_buckets, at_once(others.bound_by_buckets)),
    Method(settings.CPSAT, _RELAXATIONS, coverage.of_cpsat, others.by_cpsat_in_turns),
    Method(settings.LOCAL_SEARCH, _MEANWHILE, coverage.of_waiting, lambda task: search_piece(task.state, math.inf)),
)


class PieceMethods:
    """The four steps of `pieces.solve_pieces`."""

    def __init__(self, problem: WholeProblem, workers: int, only_cpsat: bool = False) -> None:
        self._task, self.only_cpsat = partial(Task, problem=problem, workers=workers), only_cpsat

    def solve_if_easy(self, state: PieceState, dominant: Dominant) -> None:
        """Solve a piece if that takes no more than a few milliseconds, or less than loading compiled code would."""
        task = self._task(state, dominant)
        if len(state.scope.poset) == 1:
            state.learn(state.scope.criteria)
        elif not self.only_cpsat and settings.FIRST_SUBSETS not in state.settings.without:
            is_compiled, proven = is_compiled_for(state.scope.has_delays), state.proven
            if is_compiled and len(state.scope.poset) in _COMPILED_AT_ONCE and _covers(settings.COMPILED_SUBSETS, task):
                method = by_compiled_program(state)
            else:
                method = by_program_for_any_criteria(state, dominant)
            seconds = _BRIEFLY if is_compiled or _covers(settings.PAIRS, task) else _BEFORE_NUMBA
            with suppress(TooLargeError, NotApplicableError):
                if (proof := alone(method, most_work=seconds * WORK_A_SECOND)) is not None:
                    state.accept(proof)
                    _credit(settings.FIRST_SUBSETS, task, proven)

    def find_good_sequence(self, state: PieceState, dominant: Dominant) -> None:
        """Give a piece a good order by a short local search."""
        branches = _covers(settings.PAIRS, self._task(state, dominant))
        if self.only_cpsat or (branches and len(state.scope.poset) <= _WORTH_IMPROVING):
            return
        if not branches and not is_compiled_for(state.scope.has_delays):
            kernels_for(state.scope).compile_meanwhile()
        _search_briefly(state)

    def find_bound(self, state: PieceState, dominant: Dominant) -> None:
        """Bound a piece quickly, since the methods that close the gap may take seconds to reach a useful bound."""
        task = self._task(state, dominant)
        if dominant and isinstance(dominant[0], WeightedCompletion) and not state.proven:
            others.bound_by_minimum_cut(state, dominant[0])
        elif len(state.scope.poset) > _BOUNDED_FIRST and budget.remaining() < math.inf and not self.only_cpsat:
            others.bound_by_buckets(task)

    def close_gap(self, state: PieceState, dominant: Dominant) -> None:
        """Solve a hard piece. Raises `TooLargeError` if no method can."""
        task = self._task(state, dominant)
        if self.only_cpsat:
            state.accept(others.by_cpsat(task, may_be_large=True))
        else:
            _close_gap(task)


def _search_briefly(state: PieceState) -> None:
    if settings.LOCAL_SEARCH not in state.settings.without:
        alone(search_piece(state, min(200 * len(state.scope.poset.jobs()) ** 2, 20_000_000)))


def _close_gap(task: Task) -> None:
    """Let the lanes take turns. They begin anew after each proof, and whenever more kernels have been compiled."""
    state = task.state
    while not state.is_solved:
        awaited = _awaited_kernels(task)
        lanes = [_lane(lane, task._replace(is_waiting=bool(awaited))) for lane in (_RELAXATIONS, _SUBSETS, _MEANWHILE)]
        proven = state.proven
        has_proof = take_turns(lanes, lambda: state.is_solved or any(is_ready() for is_ready in awaited))  # noqa: B023
        if not (has_proof or awaited or state.proven > proven):
            raise TooLargeError(f"no method can solve a piece of {len(state.scope.poset):,} elements")


def _awaited_kernels(task: Task) -> list[Callable[[], bool]]:
    """For each family that a first solve does without until it is compiled: a test of whether it is."""
    piece = task.state.scope
    tests: list[Callable[[], bool]] = [partial(is_compiled_for, piece.has_delays, math.inf)]
    tests += [compiling.SUBSETS.is_ready] * _covers(settings.COMPILED_SUBSETS, task)
    tests += [kernels_for(piece).is_ready] * _covers(settings.ENGINE, task)
    return [is_ready for is_ready in tests if not is_ready()] if kernels.may_wait() else []


def _covers(name: str, task: Task) -> bool:
    method = next(method for method in METHODS if method.name == name)
    return name not in task.state.settings.without and method.refusal(task) is None


def _lane(lane: int, task: Task) -> Turns[bool | None]:
    """Try the methods of a lane until one returns a proof, and log what came of each."""
    state, spent, bids = task.state, 0.0, [0.0]

    def in_all(bid: float) -> float:
        bids[0] = spent + bid
        return bids[0]

    for method in METHODS:
        if method.lane != lane or method.name in state.settings.without:
            continue
        if (reason := method.refusal(task)) is not None:
            log.info("On %s, %s does not apply: %s.", _about(state), method.name, reason)
            continue
        try:
            if (yield from with_bids(_watched(method, task), in_all)):
                return True
            spent = bids[0]
        except (TooLargeError, NotApplicableError) as error:
            state.collect()
            state.pieces = None
            log.info("On %s, %s gave way: %s.", _about(state), method.name, str(error).rstrip("."))
    return None


def _watched(method: Method, task: Task) -> Turns[bool]:
    """Run a method, and credit it with what is proven in its turns. Return whether it ends with a proof."""
    turns, rivals_bid = method.run(task), None
    while True:
        proven = task.state.proven
        try:
            bid = next(turns) if rivals_bid is None else turns.send(rivals_bid)
        except StopIteration as end:
            if end.value is not None:
                task.state.accept(end.value)
            return end.value is not None
        finally:
            _credit(method.name, task, proven)
        if method.lane == _SUBSETS and bid > _HOPELESS * WORK_A_SECOND * (budget.remaining() + 1):
            raise TooLargeError("it is far from ending in time")
        rivals_bid = yield bid


def _credit(name: str, task: Task, proven_before: int) -> None:
    """Say what a method has proven: in the log and, where the piece is the whole problem, to the caller."""
    state = task.state
    if names := ", ".join(objective.name for objective in state.scope.objectives[proven_before : state.proven]):
        log.info("On %s, %s %s.", _about(state), name, "answered" if state.is_question else f"proved {names}")
        if state.scope.has_delays and not state.is_question:
            task.problem.add_note(f"{name} proved {names}")


def _about(state: PieceState) -> str:
    names = ", ".join(objective.name for objective in state.scope.objectives)
    return f"{len(state.scope.poset.jobs()):,} jobs under ({names})"
