"""Solving a piece that no reduction shrinks: which methods to try, and in what order.

A method works on the piece's state. It returns None if it has done its part, and otherwise the reason why it gives
way to the next, which is logged. `dominant` are the leading criteria whose priorities may steer a search.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from lexseq import kernels
from lexseq.algorithms.transformations import rank, table_of
from lexseq.arithmetic.rational import Exact
from lexseq.criteria.completion import WeightedCompletion
from lexseq.criteria.objective import Objective
from lexseq.criteria.tardiness import LateJobs
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.guards.errors import NotApplicableError
from lexseq.guards.log import log
from lexseq.heuristics.improver import Improver, Neighbourhood
from lexseq.heuristics.iterated import search_is_compiled, search_is_on_disk
from lexseq.problem.piece import is_separable
from lexseq.reductions.pair_fixing import relax
from lexseq.search.bounds import bucket_bounds
from lexseq.search.branching import Branching
from lexseq.search.by_network import solve_by_network
from lexseq.search.network.compiling import StillCompilingError, compile_engine_meanwhile, engine_is_on_disk
from lexseq.search.pieces import PieceState, SeriesSplit, solve_pieces
from lexseq.search.special.choice import solve_specially
from lexseq.search.subsets import solve_by_subsets
from lexseq.search.whole import WholeProblem

Dominant = Sequence[Objective]
Method = Callable[[PieceState], str | None]

QUICK_SETS = 1_000  # a few milliseconds of dynamic programming
SETS_BEFORE_NUMBA = 20_000  # about as long as importing numba takes
LATE_JOBS_BY_CPSAT_FROM = 40  # elements; fewer take the network less time than CP-SAT takes to load
_HOPELESS_WIDTH = 40  # with so many elements free to go first, and nothing to tell them apart, there are too many sets
_WORTH_IMPROVING = 60  # elements; branching solves a smaller piece about as fast as local search improves it
_LARGE, _BOUNDED_FIRST, _LARGEST_FOR_CPSAT = 150, 200, 2_000  # elements
_LOADING_CPSAT = 0.5  # seconds, which cannot be interrupted


class PieceMethods:
    """The four steps of `pieces.solve_pieces`, with the methods of each in the order that measured best."""

    def __init__(self, problem: WholeProblem, workers: int, only_cpsat: bool = False, may_branch: bool = True) -> None:
        self._problem, self._workers, self.only_cpsat, self._may_branch = problem, workers, only_cpsat, may_branch

    def solve_if_easy(self, state: PieceState, dominant: Dominant) -> None:
        """Solve a piece if that takes no more than a few milliseconds, or less than loading compiled code would."""
        size = len(state.scope.poset)
        if size == 1:
            state.learn(state.scope.criteria)
        elif not self.only_cpsat:
            is_worth_more = not self._branches(state, dominant) and not search_is_compiled()
            _reason(
                partial(_by_subsets, dominant, SETS_BEFORE_NUMBA if is_worth_more else QUICK_SETS + 4 * size), state
            )

    def find_good_sequence(self, state: PieceState, dominant: Dominant) -> None:
        """Give a piece a good order by a short local search."""
        branches = self._branches(state, dominant)
        if self.only_cpsat or (branches and len(state.scope.poset) <= _WORTH_IMPROVING):
            return
        work = min(200 * len(state.sequence) ** 2, 20_000_000)
        if work >= kernels.COMPILE_FROM and not search_is_on_disk():
            if not branches:
                compile_engine_meanwhile()
            if budget.remaining() < math.inf:
                with kernels.forced(False):  # in case the compiling that follows is cut short
                    _search_locally(state, min(work, 2_000_000))
        _try("Local search", partial(_search_locally, work=work), state)

    def find_bound(self, state: PieceState, dominant: Dominant) -> None:
        """Bound a piece quickly, since the methods that close the gap may take seconds to reach a useful bound."""
        if dominant and isinstance(dominant[0], WeightedCompletion) and not state.proven:
            _bound_by_minimum_cut(state, dominant[0])
        elif len(state.scope.poset) > _BOUNDED_FIRST and budget.remaining() < math.inf and not self.only_cpsat:
            _try("The transportation bound", _bound_by_buckets, state)

    def close_gap(self, state: PieceState, dominant: Dominant) -> None:
        """Solve a hard piece. Raises `TooLargeError` if no method can."""
        if self.only_cpsat:
            self._by_cpsat(state)
            return
        if self._branches(state, dominant):
            _try("Branching on pairs", partial(self._by_branching, dominant), state)
        _try("The special method", _specially, state)
        _try("The model of late jobs", self._late_jobs_by_cpsat, state)
        _try("The network", _by_network, state)

        # What is left has criteria or times that the network cannot take, or has outgrown it. A large piece is
        # unlikely to yield to the slower methods, so they must leave some of the time to local search.
        size = len(state.scope.poset)
        if state.claim.bound is None:
            _try("The transportation bound", _bound_by_buckets, state)
        with budget.share(0.5 if size > _LARGE else 1):
            sets_while_cpsat_loads = min(20_000 + size**3 // 8, 100_000)
            _try("Dynamic programming", partial(_by_subsets, dominant, sets_while_cpsat_loads), state)
            _try("CP-SAT", self._by_cpsat_if_small, state)
            _try("Dynamic programming", partial(_by_subsets, dominant, math.inf), state)
        if not state.is_solved:
            raise TooLargeError(f"no method can solve a piece of {len(state.sequence):,} jobs")

    def _branches(self, state: PieceState, dominant: Dominant) -> bool:
        is_weighted_completion = bool(dominant) and isinstance(dominant[0], WeightedCompletion)
        return self._may_branch and is_weighted_completion and len(set(state.scope.element_groups())) == 1

    def _by_branching(self, dominant: Dominant, state: PieceState) -> None:
        """Branching leaves an order that keeps every optimum of the first criterion. That is split and solved again."""
        piece, first = state.scope.ordered_as(state.sequence), dominant[0]
        assert isinstance(first, WeightedCompletion)
        relaxed = None if state.proven else state.claim.bound  # from `find_bound`, so at most the first relaxation
        branching = Branching(first, piece.poset, keep_all=piece.criteria > 1)
        reduced = branching.run(lambda rise: None if relaxed is None else state.learn(0, relaxed + rise))
        state.offer(reduced.jobs())
        if piece.criteria > 1:
            split = SeriesSplit(state, replace(piece, poset=reduced), range(piece.criteria))
            with split.under_way():
                solve_pieces(split, dominant, PieceMethods(self._problem, self._workers, may_branch=False))
        state.learn(piece.criteria)

    def _late_jobs_by_cpsat(self, state: PieceState) -> str | None:
        """Prove a first criterion that counts late jobs, under arcs or deadlines, by a model of who is on time."""
        piece, objective = state.scope, state.scope.objectives[0]
        if state.proven or not isinstance(objective, LateJobs) or not objective.rising:
            return "it is for a count of late jobs that is not proven yet"
        if piece.has_groups() or len(piece.poset) < len(state.sequence) or not piece.has_only_deadlines():
            return "it takes no groups, strings or earliest ends"
        if not LATE_JOBS_BY_CPSAT_FROM <= len(piece.poset) <= _LARGEST_FOR_CPSAT:
            return f"it is for {LATE_JOBS_BY_CPSAT_FROM} to {_LARGEST_FOR_CPSAT:,} jobs"
        from lexseq.cpsat.late_jobs import fewest_late_under_arcs

        with budget.share(0.8):
            self._problem.used_cpsat = True
            fewest_late_under_arcs(objective, piece, lambda jobs, proven, _: _take(state, jobs, proven), state.seed)
        return None if state.proven else "its share of the time ran out"

    def _by_cpsat_if_small(self, state: PieceState) -> str | None:
        if len(state.scope.poset) > _LARGEST_FOR_CPSAT or budget.remaining() <= _LOADING_CPSAT:
            return "the piece is too large, or the time too short"
        self._by_cpsat(state)
        return None

    def _by_cpsat(self, state: PieceState) -> None:
        from lexseq.cpsat.stages import model_within_memory, solve_with_cpsat

        def report(jobs: list[int], proven: int, bound: Exact | None) -> None:
            self._problem.used_cpsat = True
            state.offer(jobs)
            if is_independent:  # else its bound lacks the costs before the piece
                state.learn(proven, None if bound is None else bound * piece.objectives[proven].unit)

        piece = state.scope.ordered_as(state.sequence)
        is_independent = piece.states is None and all(map(is_separable, piece.objectives))
        solve_with_cpsat(
            piece, report, None if self.only_cpsat else model_within_memory(piece), self._workers, state.seed
        )
        state.learn(piece.criteria)


def _try(name: str, method: Method, state: PieceState) -> None:
    """Run a method on a piece that is not solved, and log what came of it."""
    if state.is_solved:
        return
    piece = state.scope
    about = f"{len(state.sequence):,} jobs under ({', '.join(objective.name for objective in piece.objectives)})"
    log.debug("%s is tried on %s.", name, about)
    try:
        reason = _reason(method, state)
    except budget.OutOfTimeError:
        log.info("%s was stopped on %s.", name, about)
        raise
    if reason is None:
        log.info("%s ran on %s. Criteria proven: %d of %d.", name, about, state.proven, piece.criteria)
    else:
        log.info("%s gave way on %s: %s.", name, about, reason)


def _reason(method: Method, state: PieceState) -> str | None:
    """Run a method. A cap or a refusal that it meets deep inside is its reason for giving way too."""
    try:
        return method(state)
    except (TooLargeError, NotApplicableError) as error:
        state.collect()
        state.pieces = None
        return str(error).rstrip(".")


def _take(state: PieceState, jobs: list[int], proven: int) -> None:
    state.offer(jobs)
    state.learn(proven)


def _search_locally(state: PieceState, work: int, until: Callable[[], bool] | None = None) -> None:
    """Try about `work` moves, or go on in slices of a tenth of that `until` something happens."""
    piece, slices = state.scope, 0
    improver = Improver(
        piece.objectives, Neighbourhood.of_piece(piece), piece.windows, state.sequence, work, state.seed
    )
    least_costs = [piece.least_costs(objective) if piece.states is None else None for objective in piece.objectives]
    while slices < 10 if until is None else not until():
        while not state.is_solved and state.values[state.proven] == least_costs[state.proven]:
            state.learn(state.proven + 1)
        if state.is_solved:
            return
        budget.check()
        slices += 1
        if better := improver.run(work // 10):
            state.offer(piece.gathered(better))


def _by_network(state: PieceState) -> None:
    try:
        solve_by_network(state)
    except StillCompilingError:
        log.info("The network is not compiled yet, so local search goes on meanwhile.")
        _bound_by_buckets(state)
        if not state.is_solved:
            _search_locally(state, 20_000_000, until=lambda: engine_is_on_disk() and budget.remaining() > 1)
            solve_by_network(state)


def _by_subsets(dominant: Dominant, most_sets: float, state: PieceState) -> str | None:
    """Solve a piece by dynamic programming over its subsets, if that takes no more than `most_sets`."""
    piece = state.scope
    if not dominant and not piece.windows:
        firsts = Counter(
            group for group, earlier in zip(piece.element_groups(), piece.poset.before, strict=True) if not earlier
        )
        width = max(firsts.values())
        if width >= _HOPELESS_WIDTH or 2**width > most_sets:
            return f"{width} jobs may go first, which gives too many sets"
    _take(state, solve_by_subsets(piece, dominant, most_sets), piece.criteria)
    return None


def _specially(state: PieceState) -> str | None:
    """Prove the first criterion, if the jobs are free and a special method covers it."""
    piece = state.scope
    if state.proven or not piece.is_free():
        return "it is for a first criterion on free jobs"
    if (jobs := solve_specially(piece.objectives[0], state.sequence, piece.start)) is None:
        return f"there is none for {piece.objectives[0].name}"
    _take(state, jobs, 1)
    return None


def _bound_by_minimum_cut(state: PieceState, first: WeightedCompletion) -> None:
    """Bound sum_wC by the relaxation of pair fixing or, where that is too large, by sorting regardless of arcs."""
    piece = state.scope.ordered_as(state.sequence)
    if (relaxation := relax(first, piece.poset)) is not None:
        state.learn(0, state.values[0] - relaxation.gap)
    else:
        by_priority, _ = rank(*table_of([first], piece.poset))
        state.learn(0, piece.states_after([job for at in by_priority for job in piece.poset.strings[at]])[0])


def _bound_by_buckets(state: PieceState) -> str | None:
    """Bound the next criterion by buckets of time, which proves it if the bound meets the value."""
    piece, proven = state.scope, state.proven
    objective = piece.objectives[proven]
    if not all(map(is_separable, piece.objectives)) or objective.maximal:
        return "it is for a sum of costs that depend on a job's end alone"
    with budget.share(0.2):
        for bound in bucket_bounds(objective, state.sequence, piece.start, piece.job_windows()):
            if bound == state.values[proven]:
                state.learn(proven + 1)
                break
            state.learn(proven, bound)
    return None
