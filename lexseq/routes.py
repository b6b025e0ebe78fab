"""The algorithms by name: when each applies, and why. `solve` takes the first that does."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from lexseq.algorithms import blocks
from lexseq.algorithms.by_priority import sequence_by_priority
from lexseq.algorithms.deadlines import DeadlineRule, Deadlines
from lexseq.algorithms.lawler import lawler_passes
from lexseq.algorithms.release_order import sequence_by_release
from lexseq.algorithms.within_deadlines import broken_condition, sequence_within_deadlines
from lexseq.arithmetic.column import INT64_ROOM
from lexseq.criteria.completion import any_order
from lexseq.criteria.lateness import Makespan
from lexseq.criteria.objective import Objective, TimeCost, is_maximal_cost, priority_prefix
from lexseq.criteria.tardiness import LateJobs
from lexseq.graphs.order import Constraints
from lexseq.guards.errors import NotApplicableError
from lexseq.guards.log import log
from lexseq.jobs.timing import Delays, Timing
from lexseq.problem.solution import Outcome

if TYPE_CHECKING:
    from lexseq.search.whole import WholeState


@dataclass(frozen=True)
class Problem:
    """Criteria bound to an instance, and its constraints."""

    objectives: Sequence[Objective]
    constraints: Constraints
    workers: int = 1
    deadlines: Deadlines | None = None  # from `subject_to`, unless every sequence meets them
    seed: int = 0
    #: Takes a sequence that is optimal for so many leading criteria, from an algorithm that may yet be cut short.
    keep: Callable[[np.ndarray, int], None] = lambda sequence, proven: None

    @property
    def timing(self) -> Timing:
        """When the jobs end."""
        return self.objectives[0].jobs.timing

    @property
    def delays(self) -> Delays:
        """Those of the timing, unless neither a criterion nor a deadline could notice them."""
        is_timed = self.deadlines is not None or any(objective.reads_timing for objective in self.objectives)
        return self.timing.delays if is_timed else Delays.NONE

    def without_constants(self) -> "Problem":
        """The problem without the criteria on which all sequences agree. If none is left, it gets one that is 0."""
        varying = [objective for objective in self.objectives if not objective.is_constant]
        return replace(self, objectives=varying or [any_order(self.objectives[0].jobs)])

    @property
    def size(self) -> int:
        """The number of jobs."""
        return self.constraints.within.size

    @property
    def latest_ends(self) -> np.ndarray:
        """Each job's deadline, which without `subject_to` is the horizon."""
        if self.deadlines is not None:
            return self.deadlines.ends
        horizon = self.timing.horizon
        return np.full(self.size, horizon, dtype=np.int64 if horizon < INT64_ROOM else object)

    def meets_deadlines(self, sequence: np.ndarray) -> bool:
        """Whether every job of a sequence ends in time."""
        return self.deadlines is None or bool((self.timing.ends(sequence) <= self.deadlines.ends[sequence]).all())

    def solved(self, sequence: Sequence[int] | np.ndarray, is_proven: bool = True) -> Outcome:
        """The outcome for a sequence. An algorithm that ignores deadlines applies only if its optimum meets them."""
        if not self.meets_deadlines(np.asarray(sequence)):
            raise NotApplicableError("it knows no deadlines, and its sequence misses one of subject_to")
        return Outcome(sequence, len(self.objectives) * is_proven)


class Route(NamedTuple):
    """An algorithm: one that `computes` its outcome at once, or one that `searches` by improving a state.

    It raises `NotApplicableError`, naming the condition that fails. Only a missed deadline takes work to find.
    """

    reason: str
    computes: Callable[[Problem], Outcome] | None = None
    searches: Callable[[Problem, "WholeState"], None] | None = None
    #: It takes O(n log n) steps, so `auto` lets it finish whatever the time limit.
    is_quick: bool = False
    #: The quick bounds of the search may be added to its outcome. The baseline must stand on its own.
    takes_bounds: bool = True
    #: What may keep the machine waiting between two jobs, without making it wrong.
    covers: Delays = Delays.FIXED

    def require_timing(self, problem: Problem) -> None:
        """Refuse a problem whose timing the algorithm does not cover."""
        if uncovered := problem.delays & ~self.covers:
            raise NotApplicableError(f"it does not cover {uncovered}")

    def compute(self, problem: Problem) -> Outcome:
        """The outcome of an algorithm that does not search."""
        assert self.computes is not None
        self.require_timing(problem)
        return self.computes(problem)

    def search(self, problem: Problem, state: "WholeState") -> None:
        """Run an algorithm that searches. Where it can, it gets jobs that stand in for the delays."""
        from lexseq.search.stand_ins import WithStandIns

        assert self.searches is not None
        if problem.delays and not problem.timing.varies and all(item.takes_stand_ins for item in problem.objectives):
            padded = WithStandIns(state, problem.deadlines, self.takes_bounds)
            parts = {"objectives": padded.objectives, "constraints": padded.constraints, "deadlines": padded.deadlines}
            self.searches(replace(problem, **parts), padded.state)  # type: ignore[arg-type]
        else:
            self.require_timing(problem)
            self.searches(problem, state)


def require_priority(objectives: Sequence[Objective]) -> None:
    """Refuse criteria that Theorem 1 does not make a priority-generating vector."""
    count = priority_prefix(objectives)
    if count < len(objectives):
        if count and not objectives[count - 1].strong:
            name = objectives[count - 1].name
            raise NotApplicableError(f"{name} has no strong priority function on these data, so it must come last")
        raise NotApplicableError(f"{objectives[count].name} is not priority-generating on these data")


def _by_priority(problem: Problem, trees: bool) -> Outcome:
    require_priority(problem.objectives)
    for order, what in zip(problem.constraints.orders, ("jobs", "groups"), strict=False):
        if (order.forest if trees else order.code) is None:
            raise NotApplicableError(f"the order among {what} is not {'tree-like' if trees else 'series-parallel'}")
    return problem.solved(sequence_by_priority(problem.objectives, problem.constraints, trees))


def _after_blocks(problem: Problem) -> tuple[Sequence[Objective], Sequence[Objective]]:
    """Split the criteria as in Theorem 7: the strong 1-priority-generating ones, and the rest."""
    if problem.constraints.group is not None or not problem.constraints.within.is_empty:
        raise NotApplicableError("the instance has groups or precedence")
    leading = list(takewhile(blocks.has_strong_one_priority, problem.objectives))
    return leading, problem.objectives[len(leading) :]


def _sorting(problem: Problem) -> Outcome:
    _, rest = _after_blocks(problem)
    if rest and (len(rest) > 1 or not blocks.has_one_priority(rest[0])):
        raise NotApplicableError(
            f"{rest[0].name} has no {'strong ' * (len(rest) > 1)}1-priority function on these data"
        )
    return problem.solved(blocks.sequence_by_sorting(problem.objectives, problem.size))


def _moore(problem: Problem) -> Outcome:
    leading, rest = _after_blocks(problem)
    if len(rest) != 1 or not isinstance(late := rest[0], LateJobs) or not 0 <= late.weight.least == late.weight.most:
        raise NotApplicableError("the strong 1-priority-generating criteria must be followed by sum_U alone")
    return problem.solved(blocks.fewest_late_jobs(late, blocks.block_numbers(leading, problem.size)))


def _require_maximal(objectives: Sequence[Objective]) -> Sequence[TimeCost]:
    for objective in objectives:
        if not is_maximal_cost(objective):
            raise NotApplicableError(f"{objective.name} is not a maximum of non-decreasing costs on these data")
    return cast(Sequence[TimeCost], objectives)


def _minimise_maxima(
    problem: Problem, maxima: Sequence[TimeCost], constraints: Constraints, proven: int = 0, scanning: bool = False
) -> Deadlines:
    """Lawler's passes, each of which is kept. The `constraints` hold the first `proven` criteria at their optimum."""
    for count, found in enumerate(lawler_passes(maxima, constraints, problem.latest_ends, scanning), proven + 1):
        if count < len(problem.objectives):
            problem.keep(found.sequence, count)
    return found


def _lawler(problem: Problem, scanning: bool = False) -> Outcome:
    maxima = _require_maximal(problem.objectives)
    return problem.solved(_minimise_maxima(problem, maxima, problem.constraints, scanning=scanning).sequence)


def _block_lawler(problem: Problem) -> Outcome:
    leading, rest = _after_blocks(problem)
    if not (maxima := _require_maximal(rest)):
        raise NotApplicableError("no maximal cost follows the strong 1-priority-generating criteria")
    block = blocks.block_numbers(leading, problem.size)
    chain, in_blocks = blocks.chain_of_blocks(block), np.argsort(block, kind="stable")
    if problem.deadlines is not None:
        in_blocks, conflict = DeadlineRule(problem.timing, chain).attempt(problem.deadlines.ends)
        if conflict is not None:
            raise NotApplicableError("no optimum of the leading criteria meets the deadlines of subject_to")
    if leading:
        problem.keep(in_blocks, len(leading))
    return problem.solved(_minimise_maxima(problem, maxima, chain, len(leading)).sequence)


def _within_deadlines(problem: Problem, scanning: bool = False) -> Outcome:
    if problem.constraints.group is not None:
        raise NotApplicableError("the instance has groups")
    maxima = _require_maximal(list(takewhile(is_maximal_cost, problem.objectives)))
    rest, jobs, order = (problem.objectives[len(maxima) :], problem.objectives[0].jobs, problem.constraints.within)
    if not rest:
        raise NotApplicableError("no non-adjacent priority-generating criterion follows the maximal costs")
    for objective in rest:
        if objective.job_priorities is None or not (objective.job_priorities.strong or objective is rest[-1]):
            kind = "non-adjacent" if objective.job_priorities is None else "strong non-adjacent"
            raise NotApplicableError(f"{objective.name} has no {kind} priority function on these data")
    block = blocks.block_numbers(rest, problem.size)
    if fault := broken_condition(block, jobs, order, timed=bool(maxima) or problem.deadlines is not None):
        raise NotApplicableError(fault)
    deadlines = problem.latest_ends
    if maxima:
        deadlines = _minimise_maxima(problem, maxima, problem.constraints, scanning=scanning).ends
    return problem.solved(sequence_within_deadlines(np.argsort(-block, kind="stable"), jobs.timing, deadlines, order))


def _release_order(problem: Problem) -> Outcome:
    if len(problem.objectives) > 1 or not isinstance(problem.objectives[0], Makespan):
        raise NotApplicableError("Cmax must be the only criterion that differs between sequences")
    return problem.solved(sequence_by_release(problem.timing, problem.constraints))


def _transformations(problem: Problem) -> Outcome:
    from lexseq.algorithms.deadlock import reach_deadlock

    require_priority(problem.objectives)
    deadlock = reach_deadlock(problem.objectives, problem.constraints)
    return problem.solved(deadlock.sequence, is_proven=deadlock.is_chain)


def polynomial(problem: Problem) -> Outcome | None:
    """An optimum, if one of the paper's algorithms covers the problem."""
    for route in (ROUTES[name] for name in preferred(problem) if ROUTES[name].computes is not None):
        with suppress(NotApplicableError):
            return route.compute(problem)
    return None


def _solve_leading(state: "WholeState", count: int) -> bool:
    """`polynomial` for so many leading criteria of a search, among which it counts any deadlines."""
    from lexseq.search.whole import take_optimum

    objectives, keep = state.scope.objectives[:count], partial(take_optimum, state)
    if (found := polynomial(Problem(objectives, state.scope.constraints, keep=keep))) is not None:
        log.info("A polynomial algorithm solved (%s).", ", ".join(objective.name for objective in objectives))
        keep(found.sequence, count)
    return found is not None


def _exact(problem: Problem, state: "WholeState", only_cpsat: bool = False) -> None:
    from lexseq.search.driver import solve_exactly
    from lexseq.search.methods import PieceMethods

    if problem.delays:
        from lexseq.search.delayed.driver import solve_with_delays

        solve_with_delays(state, partial(_solve_leading, state), problem.workers)
    else:
        solve_exactly(state, partial(_solve_leading, state), PieceMethods(state.scope, problem.workers, only_cpsat))


def _carlier(problem: Problem, state: "WholeState") -> None:
    _require_maximal(problem.objectives)
    if problem.constraints.group is not None:
        raise NotApplicableError("the instance has groups")
    from lexseq.search.delayed.driver import solve_by_carlier

    solve_by_carlier(state)


def _heuristic(problem: Problem, state: "WholeState") -> None:
    from lexseq.search.driver import solve_heuristically

    solve_heuristically(state, partial(_solve_leading, state))


def _baseline(kind: str | None, covers: Delays) -> Route:
    def search(problem: Problem, state: "WholeState") -> None:
        from lexseq.search.baseline import solve_baseline

        solve_baseline(state, problem.deadlines, kind, problem.workers)

    return Route(_BASELINE, searches=search, takes_bounds=False, covers=covers)


def preferred(problem: Problem) -> list[str]:
    """The routes to try in turn. A decomposition tree is used as it is, since its arcs may be many."""
    names = list(ROUTES)[: list(ROUTES).index("exact") + 1]
    return names[1:] if any(order.given_as_tree for order in problem.constraints.orders) else names


_VECTOR = "the criteria are a priority-generating vector (Theorem 1)"
_FREE = "there are no groups or precedence, and strong 1-priorities sort the jobs into blocks (Theorem 7)"
_MAXIMA = "every criterion is a maximum of non-decreasing costs (Section 5.2)"
_THEOREM_8 = "any maximal costs come first, and the rest meet the conditions of Theorem 8 (Section 6)"
_BASELINE = "every criterion can be stated exactly in integers"
_RELEASE = Delays.LATE_START | Delays.RELEASE_DATES
ROUTES = {
    "tree_like": Route(
        f"{_VECTOR} and the order is tree-like (Section 4.1)", partial(_by_priority, trees=True), is_quick=True
    ),
    "series_parallel": Route(
        f"{_VECTOR} and the order is series-parallel (Note 3)", partial(_by_priority, trees=False), is_quick=True
    ),
    "sorting": Route(
        "there are no groups or precedence, and the criteria have 1-priorities (Section 5.1)", _sorting, is_quick=True
    ),
    "moore": Route(f"{_FREE}; the last criterion counts late jobs (Section 5.3)", _moore, is_quick=True),
    "lawler": Route(_MAXIMA, _lawler),
    "block_lawler": Route(f"{_FREE}; the other criteria are maximal costs (Section 5.2)", _block_lawler),
    "within_deadlines": Route(_THEOREM_8, _within_deadlines),
    "release_order": Route(
        "Cmax is least if the jobs run in order of their release dates",
        _release_order,
        is_quick=True,
        covers=_RELEASE,
    ),
    "carlier": Route(
        "every criterion is a maximum of non-decreasing costs, and there are no groups or changeovers (Carlier, 1982)",
        searches=_carlier,
        covers=_RELEASE,
    ),
    "exact": Route(
        "reductions and a complete search cover any criteria on any graph", searches=_exact, covers=Delays.ALL
    ),
    # Only on request:
    "heuristic": Route(
        "local search covers any criteria on any graph, and a bound may prove its result",
        searches=_heuristic,
        covers=Delays.ALL,
    ),
    "algorithm_1": Route(_MAXIMA, partial(_lawler, scanning=True)),
    "algorithm_2": Route(_THEOREM_8, partial(_within_deadlines, scanning=True)),
    "transformations": Route(
        f"{_VECTOR}; a chain is optimal (Section 4.2)", _transformations, covers=Delays.LATE_START
    ),
    "cpsat": _baseline(None, Delays.ALL),
    "cpsat_ordering": _baseline("ordering", Delays.NONE),
    "cpsat_reduced": Route(
        f"the reductions keep an optimum, and {_BASELINE}",
        searches=partial(_exact, only_cpsat=True),
        covers=Delays.NONE,
    ),
    "cpsat_intervals": _baseline("intervals", _RELEASE),
    "cpsat_circuit": _baseline("circuit", Delays.ALL),
}
#: The names that `solve` takes as `algorithm`, besides "auto".
ALGORITHMS = tuple(ROUTES)
