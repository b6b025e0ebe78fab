"""Solving pieces that no reduction shrinks: which method to try, and in what order."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from lexseq.arithmetic.rational import Exact
from lexseq.criteria.completion import WeightedCompletion
from lexseq.criteria.objective import Objective
from lexseq.criteria.tardiness import LateJobs
from lexseq.graphs.poset import Poset, TooLargeError
from lexseq.guards import budget
from lexseq.guards.errors import NotApplicableError
from lexseq.heuristics.improver import Improver, Neighbourhood
from lexseq.heuristics.iterated import search_is_compiled
from lexseq.problem.piece import is_separable
from lexseq.search.bounds import bucket_bounds
from lexseq.search.branching import Branching
from lexseq.search.by_network import solve_by_network
from lexseq.search.special.choice import solve_specially
from lexseq.search.standing import Standing
from lexseq.search.subsets import solve_by_subsets

QUICK_SETS = 1_000  # a few milliseconds of dynamic programming over subsets
SETS_BEFORE_NUMBA = 20_000  # about as long as importing numba takes
LATE_JOBS_BY_CPSAT_FROM = 40  # elements; fewer take the network less time than CP-SAT takes to load
_HOPELESS_WIDTH = 40  # with so many elements free to go first, and nothing to tell them apart, there are too many sets
_LARGE, _BOUNDED_FIRST, _LARGEST_FOR_CPSAT = 150, 200, 2_000  # elements
_LOADING_CPSAT = 0.5  # seconds, which cannot be interrupted


class PieceSolver:
    """Chooses among the exact methods, in the order that measured best.

    Each method writes the orders that it finds, and what it proves, into a `Standing`. `dominant` are the leading
    criteria whose priorities may steer a search.
    """

    def __init__(self, workers: int, only_cpsat: bool = False) -> None:
        self._workers, self.only_cpsat = workers, only_cpsat
        self.used_cpsat = False
        self.branching: Branching | None = None  # for the latest hard piece; it has a bound if cut short

    def attempt(self, standing: Standing, dominant: Sequence[Objective]) -> None:
        """Solve a piece if that takes no more than a few milliseconds."""
        size = len(standing.piece.poset)
        if size == 1:
            standing.learn(len(standing.piece.objectives))
        elif not self.only_cpsat:
            _by_subsets(standing, dominant, QUICK_SETS + 4 * size)

    def improve(self, standing: Standing) -> None:
        """Give a piece a good order by a short local search, unless it has had one or is small."""
        piece, size = standing.piece, len(standing.jobs)
        if (
            self.only_cpsat
            or standing.has_been_improved
            or (2 ** len(piece.poset) < SETS_BEFORE_NUMBA and not search_is_compiled())
        ):
            return
        standing.has_been_improved, work = True, min(200 * size**2, 20_000_000)
        improver = Improver(piece.objectives, Neighbourhood.of_piece(piece), piece.windows, standing.jobs, work)
        for _ in range(10):
            budget.check()
            if better := improver.run(work // 10):
                standing.offer(better)

    def solve(self, standing: Standing, dominant: Sequence[Objective]) -> None:
        """Solve a hard piece. Raises `TooLargeError` if no method can."""
        piece = standing.best_piece()
        if self.only_cpsat:
            self._by_cpsat(standing)
            return
        if dominant and isinstance(dominant[0], WeightedCompletion) and len(set(piece.element_groups())) == 1:
            reduced = None
            with suppress(TooLargeError):
                self.branching = Branching(dominant[0], piece.poset, keep_all=len(piece.objectives) > 1)
                reduced = self.branching.run()
            if reduced is not None:
                self._solve_after_branching(standing, reduced, dominant)
                return
        self._search(standing, dominant)

    def _solve_after_branching(self, standing: Standing, reduced: Poset, dominant: Sequence[Objective]) -> None:
        """`reduced` keeps every optimum of the first criterion or, if that is the only one, is numbered in one."""
        piece, jobs, proven = standing.piece, reduced.jobs(), standing.claim.proven
        standing.offer(jobs)

        def write(offset: int, order: list[int]) -> None:
            jobs[offset : offset + len(order)] = order
            standing.offer(list(jobs))

        can_split = not any(objective.unranked_states for objective in piece.objectives)
        parts = [] if len(piece.objectives) == 1 else reduced.series() if can_split else [reduced]
        for part in parts:
            piece = replace(piece, poset=part)
            own = Standing(piece, partial(write, piece.position - standing.piece.position), proven)
            own.twin = standing if len(parts) == 1 else None
            self.attempt(own, dominant)
            if not own.is_solved:
                self._search(own, dominant)
            piece = piece.advanced(own.jobs)
        standing.learn(len(piece.objectives))

    def _search(self, standing: Standing, dominant: Sequence[Objective]) -> None:
        size = len(standing.piece.poset)
        if not search_is_compiled():
            _by_subsets(standing, dominant, SETS_BEFORE_NUMBA)
        if not standing.is_solved:
            self.improve(standing)
            _specially(standing)
            self._late_jobs_by_cpsat(standing)
        if not standing.is_solved and size > _BOUNDED_FIRST and budget.remaining() < math.inf:
            _raise_bound(standing)  # the network may take seconds to reach a useful bound
        with suppress(NotApplicableError, TooLargeError):
            if not standing.is_solved:
                solve_by_network(standing)
        if standing.is_solved:
            return

        # What is left has criteria or times that the network cannot take, or has outgrown it. A large piece is
        # unlikely to yield to the slower methods, so they must leave some of the time to local search.
        if standing.claim.bound is None:
            _raise_bound(standing)
        with budget.share(0.5 if size > _LARGE else 1):
            if not standing.is_solved:
                _by_subsets(standing, dominant, min(20_000 + size**3 // 8, 100_000))  # as long as CP-SAT takes to load
            with suppress(NotApplicableError, TooLargeError):
                if not standing.is_solved and size <= _LARGEST_FOR_CPSAT and budget.remaining() > _LOADING_CPSAT:
                    self._by_cpsat(standing)
            if not standing.is_solved:
                _by_subsets(standing, dominant, math.inf)
        if not standing.is_solved:
            raise TooLargeError

    def _late_jobs_by_cpsat(self, standing: Standing) -> None:
        """Prove a first criterion that counts late jobs, under arcs or deadlines, by a model of who is on time."""
        piece, objective = standing.piece, standing.piece.objectives[0]
        if standing.claim.proven or not isinstance(objective, LateJobs) or not objective.rising or piece.has_groups():
            return
        has_deadlines_only = all(
            early == piece.start + piece.time[job] for job, (early, _) in piece.job_windows().items()
        )
        if (
            has_deadlines_only
            and LATE_JOBS_BY_CPSAT_FROM <= len(piece.poset) == len(standing.jobs) <= _LARGEST_FOR_CPSAT
        ):
            from lexseq.cpsat.late_jobs import fewest_late_under_arcs

            with suppress(NotApplicableError), budget.share(0.8):
                jobs, is_proven = fewest_late_under_arcs(objective, piece)
                standing.offer(jobs or standing.jobs)
                standing.learn(int(is_proven))
                self.used_cpsat = True

    def _by_cpsat(self, standing: Standing) -> None:
        from lexseq.cpsat.stages import model_within_memory, solve_with_cpsat

        def report(jobs: list[int], proven: int, bound: Exact | None) -> None:
            self.used_cpsat = True
            standing.offer(jobs)

        piece = standing.best_piece()
        solve_with_cpsat(piece, report, None if self.only_cpsat else model_within_memory(piece), self._workers)
        standing.learn(len(standing.piece.objectives))


def _by_subsets(standing: Standing, dominant: Sequence[Objective], most_sets: float) -> None:
    """Solve a piece by dynamic programming over subsets, if that takes no more than `most_sets`."""
    piece = standing.piece
    if not dominant and not piece.windows:
        firsts = Counter(
            group for group, earlier in zip(piece.element_groups(), piece.poset.before, strict=True) if not earlier
        )
        width = max(firsts.values())
        if width >= _HOPELESS_WIDTH or 2**width > most_sets:
            return
    with suppress(TooLargeError):
        standing.offer(solve_by_subsets(piece, dominant, most_sets))
        standing.learn(len(piece.objectives))


def _specially(standing: Standing) -> None:
    """Prove the first criterion, if the jobs are free and a special method covers it."""
    piece = standing.piece
    if not standing.claim.proven and piece.is_free():
        with suppress(TooLargeError):
            if jobs := solve_specially(piece.objectives[0], standing.jobs, piece.start):
                standing.offer(jobs)
                standing.learn(1)


def _raise_bound(standing: Standing) -> None:
    """Bound the next criterion by buckets of time, which proves it if the bound meets the value."""
    piece, proven = standing.piece, standing.claim.proven
    objective = piece.objectives[proven]
    if not all(map(is_separable, piece.objectives)) or objective.maximal:
        return
    reached = standing.states[proven] - piece.initial()[proven]
    with budget.share(0.2):
        for bound in bucket_bounds(objective, standing.jobs, piece.start, piece.job_windows()):
            if bound == reached:
                standing.learn(proven + 1)
                return
            standing.learn(proven, bound)
