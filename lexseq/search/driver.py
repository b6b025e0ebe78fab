"""The exact solver and the heuristic, for any criteria on any graph. Both work on the state that they are given."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from lexseq.criteria.objective import priority_prefix
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.guards.log import log
from lexseq.search.anytime import search_locally, usual_work
from lexseq.search.by_priorities import solve_by_priorities
from lexseq.search.by_stages import solve_by_stages
from lexseq.search.methods import PieceMethods
from lexseq.search.special.choice import solve_specially
from lexseq.search.whole import WholeState, offer_quick_sequences, take_optimum

#: Proves so many leading criteria of the state if one of the paper's algorithms covers them, and says whether one did.
SolveLeading = Callable[[int], bool]

_LARGE = 1_000  # jobs. From here on, preparing the exact search may use up a time limit.
_TOO_LARGE = "the exact search is too large for its limits on memory and time, so local search took over"


def solve_exactly(state: WholeState, polynomial: SolveLeading, methods: PieceMethods) -> None:
    """Prove every criterion, unless `OutOfTimeError` or a memory cap ends the search. Exponential at worst.

    Each step may prove more of the leading criteria. The last two *reduce* the graph and *split* it into pieces, and
    `pieces.solve_pieces` then *finds a good sequence* for each piece, *bounds* it, and *closes the gap*.

    >>> import lexseq
    >>> jobs = lexseq.Instance({"time": [3, 2, 2], "due": [3, 4, 4]})
    >>> solution = lexseq.solve(jobs, ["sum_T", "sum_U"])
    >>> solution.algorithm, solution.values
    ('exact', [4, 1])
    """
    objectives = state.scope.objectives
    with_priorities = priority_prefix(objectives)
    has_ranked_states = not any(objective.unranked_states for objective in objectives[:with_priorities])
    try:
        solve_leading_criteria(state, polynomial, len(objectives) - 1)
        with leaving_time_to_report(state):
            if state.scope.size >= _LARGE and not (with_priorities and objectives[0].strong):
                with budget.share(0.5):
                    search_locally(state, min(2_000 * state.scope.size, 10**8))
            if not methods.only_cpsat:
                _solve_free_jobs(state)
            if with_priorities > state.proven and has_ranked_states:
                solve_by_priorities(state, with_priorities, methods)
            if not state.is_solved:
                solve_by_stages(state, methods)
        return
    except TooLargeError as error:
        log.info("The exact search gave way to local search: %s.", str(error))
    give_way(state)


def give_way(state: WholeState) -> None:
    """Leave the rest to local search. Call this outside any handler, which would hold on to the search's memory."""
    state.scope.note = _TOO_LARGE
    state.collect()
    state.pieces = None
    _search_to_the_end(state)


def solve_heuristically(state: WholeState, polynomial: SolveLeading) -> None:
    """Search locally until the time limit or, without one, for a fixed amount of work.

    The leading criteria that a polynomial algorithm covers are solved by it.

    >>> import lexseq
    >>> jobs = lexseq.Instance({"time": [3, 2, 2], "due": [3, 4, 4]})
    >>> lexseq.solve(jobs, ["sum_T"], algorithm="heuristic").values
    [4]
    """
    solve_leading_criteria(state, polynomial, state.scope.criteria)
    _search_to_the_end(state)


def solve_leading_criteria(state: WholeState, polynomial: SolveLeading, most: int) -> None:
    """Solve as many leading criteria, up to `most`, as a polynomial algorithm covers; else take a good sequence."""
    may_run_out = budget.remaining() < math.inf
    if may_run_out:
        offer_quick_sequences(state)
    for count in range(most, 0, -1):
        budget.check()
        if polynomial(count):
            return
    if not may_run_out:
        offer_quick_sequences(state)


def _solve_free_jobs(state: WholeState) -> None:
    """Prove the first criterion, if the jobs are free and a special method covers it."""
    problem = state.scope
    if state.proven or problem.constraints.group is not None or not problem.constraints.within.is_empty:
        return
    try:
        with budget.share(0.7 if problem.size >= _LARGE else 1):
            if found := solve_specially(problem.objectives[0], state.sequence, start=0):
                log.info("The special method for %s solved all %d jobs.", problem.objectives[0].name, problem.size)
                take_optimum(state, found, proven=1)
    except TooLargeError as error:
        log.info("The special method for %s gave way: %s.", problem.objectives[0].name, error)


def _search_to_the_end(state: WholeState) -> None:
    with leaving_time_to_report(state):
        search_locally(state, usual_work(state.scope.size) if budget.remaining() == math.inf else math.inf)


@contextmanager
def leaving_time_to_report(state: WholeState) -> Iterator[None]:
    """Under a time limit, bound the criterion first. Stop the block in time to value its last sequence."""
    seconds = None
    if budget.remaining() < math.inf and not state.is_solved:
        _ = state.values  # which tells how long values take
        state.learn(state.proven, state.scope.quick_bound(state.proven))
        seconds = budget.remaining() - 2 * state.scope.seconds_to_value
    with budget.limited(seconds):
        if not state.is_solved:
            budget.check()
        yield
