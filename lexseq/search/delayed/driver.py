"""The exact solver where there are delays. It proves the criteria in turn, and a proven maximum becomes deadlines."""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import takewhile
from typing import cast

import numpy as np

from lexseq.criteria.delays import MissedDeadline
from lexseq.criteria.lateness import Makespan
from lexseq.criteria.objective import Criterion, Objective, State, TimeCost, bind, is_maximal_cost
from lexseq.criteria.weighted_sums import Additive
from lexseq.graphs.order import Constraints
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.guards.errors import NotApplicableError
from lexseq.guards.log import log
from lexseq.heuristics.delayed_search import delayed_search_is_compiled
from lexseq.heuristics.improver import Improver, Neighbourhood
from lexseq.heuristics.starts import repaired
from lexseq.jobs.table import Jobs
from lexseq.jobs.timing import Delays
from lexseq.problem.piece import Piece, whole_poset
from lexseq.search.anytime import search_locally, windows_of_proven_maxima
from lexseq.search.delayed.carlier import Carlier
from lexseq.search.delayed.compiling import engine_is_on_disk
from lexseq.search.delayed.engine import solve_stage
from lexseq.search.delayed.labels import solve_by_labels
from lexseq.search.delayed.stage import Stage
from lexseq.search.driver import SolveLeading, give_way, leaving_time_to_report, solve_leading_criteria
from lexseq.search.network.compiling import StillCompilingError
from lexseq.search.state import Incumbent, SearchState
from lexseq.search.whole import WholeProblem, WholeState, compare_with_bounds, offer_quick_sequences

#: Finds a sequence that meets some deadlines and keeps the proven criteria, or returns None if there is none.
Meet = Callable[[np.ndarray], list[int] | None]

QUICK_STEPS, STEPS_BEFORE_NUMBA = 2_000, 60_000  # of dynamic programming: a few milliseconds, and an import's time
_STEPS_BEFORE_CPSAT = 100_000
_MOST_JOBS = 1_000  # for the engine
_LARGE = 150  # jobs, for which the last methods must leave some of the time to local search
_LOADING_CPSAT = 0.5  # seconds


def solve_with_delays(state: WholeState, polynomial: SolveLeading, workers: int) -> None:
    """Prove every criterion, unless `OutOfTimeError` or a memory cap ends the search. Exponential at worst.

    >>> import lexseq
    >>> jobs = lexseq.Instance({"time": [4, 1, 1], "release": [0, 1, 1]})
    >>> lexseq.solve(jobs, ["sum_C"]).ends
    [2, 3, 7]
    """
    try:
        solve_leading_criteria(state, polynomial, state.scope.criteria - 1)
        with leaving_time_to_report(state):
            _prove(state, workers)
        return
    except TooLargeError as error:
        log.info("The exact search gave way to local search: %s.", str(error))
    give_way(state)


def meet_deadlines(
    jobs: Jobs, constraints: Constraints, deadlines: np.ndarray, start: list[int], workers: int, seed: int
) -> list[int] | None:
    """A sequence that meets the deadlines, or None if there is none. The search may raise what stops it."""
    missed = bind(Criterion("subject_to", partial(MissedDeadline, deadlines=deadlines)), jobs)
    state = SearchState(WholeProblem([missed], constraints, None, lambda *_: None), seed=seed)
    state.start_from(start)
    try:
        _prove(state, workers)
    except TooLargeError:
        if budget.remaining() == math.inf:
            raise
        search_locally(state)
    return None if state.values[0] else state.sequence


def solve_by_carlier(state: WholeState) -> None:
    """Prove criteria that are all maximal costs, with release dates and arcs.

    >>> import lexseq
    >>> solution = lexseq.solve(lexseq.Instance({"time": [4, 1], "release": [0, 1], "due": [6, 2]}), ["Lmax"])
    >>> solution.algorithm, solution.sequence, solution.values
    ('carlier', [1, 0], [0])
    """
    offer_quick_sequences(state)
    while not state.is_solved:
        _by_carlier(state)


def _prove(state: WholeState, workers: int) -> None:
    steps = QUICK_STEPS if delayed_search_is_compiled() else STEPS_BEFORE_NUMBA
    if state.scope.size <= _LARGE:
        _try("dynamic programming", partial(_by_labels, most_steps=steps), state)
    while not state.is_solved and _prove_next(state):
        pass
    with budget.share(0.5 if state.scope.size > _LARGE else 1):
        if state.scope.size <= _MOST_JOBS:
            _try("dynamic programming", partial(_by_labels, most_steps=_STEPS_BEFORE_CPSAT), state)
            _try("CP-SAT", partial(_by_cpsat, workers=workers), state)
            _try("dynamic programming", partial(_by_labels, most_steps=math.inf), state)
    if not state.is_solved:
        raise TooLargeError(f"no method can solve {state.scope.size:,} jobs with {state.scope.delays}")


def _prove_next(state: WholeState) -> bool:
    """Prove one more criterion at least, unless every method for that gives way."""
    proven, size = state.proven, state.scope.size
    if _try("Carlier's branch and bound", _by_carlier, state):
        return True
    with budget.share(0.5):
        search_locally(state, min(_first_work(state), 2 * 10**8))
    return state.proven > proven or (size <= _MOST_JOBS and _try("the Lagrangian search", _by_engine, state))


def _first_work(state: WholeState) -> int:
    """The moves of local search before the engine starts. With changeovers it gains most from a good incumbent."""
    size = state.scope.size
    return 100 * size**3 if Delays.CHANGEOVERS in state.scope.delays else 300 * size**2


def _try(name: str, method: Callable[[WholeState], None], state: WholeState) -> bool:
    """Run a method unless all is proven, log what came of it, and note it for the caller. False if it gave way."""
    proven, problem = state.proven, state.scope
    if state.is_solved:
        return True
    try:
        method(state)
    except (TooLargeError, NotApplicableError) as error:
        log.info("With delays, %s gave way: %s.", name, str(error).rstrip("."))
    names = ", ".join(objective.name for objective in problem.objectives[proven : state.proven])
    if names:
        log.info("With delays, %s proved %s on %d jobs.", name, names, problem.size)
        problem.note = "; ".join(filter(None, [problem.note, f"{name} proved {names}"]))
    return bool(names)


def _whole_piece(state: WholeState) -> tuple[Piece, list[int]]:
    """The problem with its proven maxima as windows, and the numbers of the criteria that are left."""
    problem, group = state.scope, state.scope.constraints.group
    numbers = [at for at, objective in enumerate(problem.objectives) if at >= state.proven or not objective.maximal]
    poset, windows = whole_poset(problem.constraints, state.sequence), windows_of_proven_maxima(state)
    return Piece(
        [problem.objectives[at] for at in numbers], poset, None if group is None else group.tolist(), windows
    ), numbers


def _by_labels(state: WholeState, most_steps: float) -> None:
    state.offer(solve_by_labels(_whole_piece(state)[0], most_steps))
    state.learn(state.scope.criteria)


def _by_cpsat(state: WholeState, workers: int) -> None:
    if budget.remaining() <= _LOADING_CPSAT:
        raise NotApplicableError("the time is too short")
    from lexseq.cpsat.stages import solve_with_cpsat

    piece, numbers = _whole_piece(state)

    def report(jobs: list[int], proven: int, bound: State | None) -> None:
        state.scope.used_cpsat = True
        state.offer(jobs)
        state.learn([*numbers, state.scope.criteria][proven], bound)

    solve_with_cpsat(piece, report, None, workers, state.seed)


def _what_is_proven(state: WholeState) -> tuple[list[int], np.ndarray]:
    """The numbers of the proven criteria that are no maxima, and the deadlines that keep the proven maxima."""
    proven, sequence = state.scope.objectives[: state.proven], np.array(state.sequence)
    maxima = cast(list[TimeCost], [objective for objective in proven if objective.maximal])
    if not all(map(is_maximal_cost, maxima)):
        raise NotApplicableError("a maximum has costs that fall with time")
    horizon = state.scope.timing.horizon
    no_deadlines = np.full(len(sequence), horizon, dtype=np.int64 if horizon < 2**62 else object)
    deadlines = reduce(np.minimum, (item.latest_ends(item.greatest_cost(sequence)) for item in maxima), no_deadlines)
    return [at for at, objective in enumerate(proven) if not objective.maximal], deadlines


def _by_carlier(state: WholeState) -> None:
    problem, (sums, deadlines) = state.scope, _what_is_proven(state)
    if problem.timing.changeover is not None or problem.constraints.group is not None:
        raise NotApplicableError("it takes no changeovers or groups")
    if sums or not is_maximal_cost(problem.objectives[state.proven]):
        raise NotApplicableError("it is for maximal costs that come first")
    _minimise_maximum(state, deadlines, Carlier(problem.timing, problem.constraints.within).meet, trusts_bound=True)


def _minimise_maximum(state: WholeState, deadlines: np.ndarray, meet: Meet, trusts_bound: bool) -> None:
    """Ask for ever lower maxima until none can be had.

    The first ask is for the bound, if that is likelier to be the optimum than the incumbent is. The others are for
    anything lower at all. With whole costs they alternate with asks for halfway, which keeps their number logarithmic.
    """
    criterion, maximum = state.proven, cast(TimeCost, state.scope.objectives[state.proven])
    compare_with_bounds(state)
    if state.proven > criterion:
        return
    least: State = None
    if maximum.has_whole_costs and state.claim.bound is not None:
        least = math.ceil(state.claim.bound * maximum.unit)
    share = 0.0 if trusts_bound else 1.0
    while (reached := maximum.greatest_cost(np.array(state.sequence))) != least:
        below = reached if least is None or share == 1 else least + 1 + (reached - least - 1) // 2 * bool(share)
        if (found := meet(np.minimum(deadlines, maximum.latest_ends(below, strictly=True)))) is not None:
            state.offer(found)
        elif below == reached:
            break
        else:
            least = below
            state.learn(criterion, maximum.value_of_state(least))
        share = 0.5 if share != 0.5 else 1.0
    state.learn(criterion + 1)


def _by_engine(state: WholeState) -> None:
    try:
        _prove_by_engine(state)
    except StillCompilingError:
        log.info("The network is not compiled yet, so local search goes on meanwhile.")
        proven = state.proven
        while state.proven == proven and not (engine_is_on_disk() and budget.remaining() > 1):
            search_locally(state, 20_000_000)
        if state.proven == proven:
            _prove_by_engine(state)


def _prove_by_engine(state: WholeState) -> None:
    objectives, (known, deadlines) = state.scope.objectives, _what_is_proven(state)
    new = list(
        takewhile(
            lambda at: Additive(objectives[at]).holds and objectives[at].rising, range(state.proven, len(objectives))
        )
    )
    if new:
        _minimise_sums(state, known + new, deadlines)
    elif is_maximal_cost(objectives[state.proven]):
        _minimise_maximum(state, deadlines, partial(_with_same_sums, state, known), trusts_bound=False)
    else:
        raise NotApplicableError("it takes only costs of ends and set-ups that never fall with time")


def _minimise_sums(state: WholeState, numbers: list[int], deadlines: np.ndarray) -> None:
    """Prove those of the criteria with these `numbers` that are not proven yet."""
    problem, sums = state.scope, [state.scope.objectives[at] for at in numbers]
    stage = SearchState(
        Stage(sums, problem.constraints, deadlines, state.sequence), sum(at < state.proven for at in numbers)
    )
    stage.start_from(state.sequence)

    def pass_up(is_new_incumbent: bool) -> None:
        state.offer(stage.sequence)
        proven, bound = stage.claim
        if stage.is_solved:
            state.learn(numbers[-1] + 1)
        else:
            state.learn(numbers[proven], None if bound is None else Objective.value_of_state(sums[proven], bound))

    stage.listener = pass_up
    stage.accept(solve_stage(stage, state.sequence, _Polisher(state, sums, deadlines)))


def _with_same_sums(state: WholeState, numbers: list[int], deadlines: np.ndarray) -> list[int] | None:
    """A sequence that meets the deadlines and keeps the sums with these numbers. Without any, the last end steers."""
    problem, sums = state.scope, [state.scope.objectives[at] for at in numbers]
    values = [state.values[at] * problem.objectives[at].unit for at in numbers] or [int(deadlines.max())]
    steering: Sequence[Objective] = sums or [Makespan(problem.objectives[0].jobs)]
    stage = SearchState(Stage(steering, problem.constraints, deadlines, state.sequence))
    stage.incumbent = Incumbent(None, values)
    stage.listener = lambda is_new_incumbent: stage.learn(len(values))
    proof = solve_stage(stage, state.sequence, _Polisher(state, sums, deadlines))
    return None if proof.values is None else stage.sequence


class _Polisher:
    """The local search, from any order of the jobs."""

    def __init__(self, state: WholeState, sums: Sequence[Objective], deadlines: np.ndarray) -> None:
        self._state, self._sums, self._deadlines = state, sums, deadlines
        self._improver: Improver | None = None

    def __call__(self, order: np.ndarray, work: int) -> list[int]:
        problem = self._state.scope
        jobs = repaired(problem.constraints, order)
        if (
            self._improver is None
            or problem.constraints.orders[0].given_as_tree
            or problem.constraints.orders[-1].given_as_tree
        ):
            has_deadlines = (self._deadlines < problem.timing.horizon).any() or not self._sums
            windows = [(0, end) for end in self._deadlines.tolist()] if has_deadlines else None
            neighbourhood = Neighbourhood.of_instance(problem.timing, problem.constraints, jobs)
            self._improver = Improver(self._sums, neighbourhood, windows, jobs, 100 * work, self._state.seed)
        self._improver.restart(jobs)
        return self._improver.run(work) or jobs
