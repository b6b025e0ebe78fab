"""The engine's course. For each criterion in turn:

1. Raise the Lagrangian bound on the timeline, by subgradients, and prune it on the way.
2. List the arcs between the nodes that are left, and raise the bound further in that graph.
3. Close the gap by dynamic programming over subsets, which the graph's shortest paths keep small.
4. If that is too large, branch on the end of one job, raise the bound on each side, and try again there.

Local search from the shortest paths betters the incumbent meanwhile. Where another criterion follows, steps 1 and 2
keep the sequences that tie with it, and the nodes that they leave are all that the next criterion needs.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lexseq.arithmetic.rational import Exact
from lexseq.search.network.bundle import Bundle
from lexseq.search.network.compiling import engine_is_compiled
from lexseq.search.network.dual import Lagrangian, LagrangianDual
from lexseq.search.network.primal import Polish, PrimalHeuristic
from lexseq.search.network.relaxations import Relaxation, TimelineRelaxation
from lexseq.search.network.subgradient import SubgradientSearch
from lexseq.search.network.subset_search import Bound
from lexseq.search.network.table import CostTable
from lexseq.search.network.tabulating import Sums
from lexseq.search.network.tightening import Tightening, width_for
from lexseq.search.network.window_branching import branch_and_bound
from lexseq.search.state import Incumbent, SearchState
from lexseq.search.units import TableCost

_NARROW_BEAM = 1_000  # labels
_LARGE_GRAPH = 3_000_000  # arcs: before so many are listed, a beam looks for a better incumbent to prune them by
_WIDE_GAP = 0.03  # of the incumbent's cost
_WORTHWHILE_GAIN = 0.15  # of the gap

#: Takes a better order or None, the number of proven criteria, and a bound on the next or None.
Report = Callable[[np.ndarray | None, int, Exact | None], None]


class Goal(NamedTuple):
    """What is known beforehand. By default nothing is, and any optimal order is wanted."""

    #: For how many leading criteria the order 0, 1, ... is optimal.
    proven: int = 0
    #: Values that no order beats. If they are given, only an order that reaches them is wanted.
    ceiling: Sequence[Exact] | None = None
    #: Of the local search.
    seed: int = 0


class _Solved(NamedTuple):
    """What a criterion leaves to the later ones."""

    lagrangian: Lagrangian
    job_multipliers: np.ndarray


def solve_sums(sums: Sums, goal: Goal, polish: Polish | None, report: Report) -> np.ndarray | None:
    """Return a lexicographically least order, or None if there is none that meets the windows and the goal.

    `report` gets each better order, and how many criteria are proven with a bound on the next. Raises `TooLargeError`
    if the network passes its caps. The engine takes over the arrays of `sums`.
    """
    table = CostTable(sums, engine_is_compiled(sums.costs.size))
    if not table.allowed.any(axis=0).all():
        return None
    worst = [units.value_of(TableCost(units.terms * units.greatest)) for units in table.units]
    if goal.ceiling is not None:
        limits = enumerate(zip(goal.ceiling, worst, strict=True))
        if not all(table.units[criterion].least <= value <= most for criterion, (value, most) in limits):
            return None  # no order beats the ceiling, and none can equal it; in a kernel it might overflow
    state = SearchState(table, goal.proven, seed=goal.seed)
    # Until a sequence is found, a tie with these values will do.
    state.incumbent = Incumbent(None, list(goal.ceiling or worst))

    def pass_on(is_new_incumbent: bool) -> None:
        if is_new_incumbent:
            report(np.array(state.sequence), 0, None)
            state.learn(0 if goal.ceiling is None else table.criteria)
        elif state.is_found:
            report(None, *state.claim)

    state.listener = pass_on
    primal = PrimalHeuristic(state, polish)
    allowed, earlier = table.allowed, list[_Solved]()
    for criterion in range(table.criteria):
        if state.is_solved or table.size == 1:
            break
        is_known = criterion < goal.proven or (goal.ceiling is not None and criterion < table.criteria - 1)
        search = _CriterionSearch(primal, earlier, is_known)
        left = search.run(allowed)
        if left is None or not (state.is_found or is_known):
            break
        allowed = left
        earlier.append(search.solved())
    return primal.order if state.is_found else None


class _CriterionSearch:
    """Proves one criterion, given the optima of the `earlier` ones. If its own `is_known`, it only prunes."""

    def __init__(self, primal: PrimalHeuristic, earlier: list[_Solved], is_known: bool) -> None:
        self._primal, self._state, self._criterion, self._is_known = primal, primal.state, len(earlier), is_known
        self._table = table = primal.state.scope
        optima = [table.units[at].most_for(self._state.values[at], may_tie=True) for at in range(len(earlier))]
        earlier_bounds = [
            Bound(solved.lagrangian.multipliers, solved.lagrangian.limit(optimum))
            for solved, optimum in zip(earlier, optima, strict=True)
        ]
        dual = LagrangianDual(table, primal.order, optima, [solved.job_multipliers for solved in earlier])
        bundle = Bundle(dual.first_point(), table.size, table.mode)
        self._root = SubgradientSearch(dual, bundle, primal, self._criterion, 0)
        self._root.keeps_ties = self._criterion < table.criteria - 1
        self._steps = Tightening(primal, earlier_bounds)

    def solved(self) -> _Solved:
        """The multipliers at which this criterion prunes best."""
        return _Solved(self._root.lagrangian, self._root.dual.job_multipliers(self._root.bundle.centre))

    def run(self, allowed: np.ndarray) -> np.ndarray | None:
        """Search the nodes that are `allowed`. Return those that the next criterion needs, or None if all is done."""
        root = self._root
        if root.is_settled:
            return None
        timeline = TimelineRelaxation(self._table, allowed)
        self._steps.tighten(timeline, root)
        relaxation = timeline if self._is_known or root.is_settled else self._prove(timeline)
        if root.is_settled or not root.keeps_ties:
            return None
        self._state.learn(self._criterion + 1)
        self._steps.prune(relaxation, root)
        return relaxation.allowed()

    def _prove(self, timeline: TimelineRelaxation) -> Relaxation:
        """Prove the criterion. Return the tightest relaxation of all the sequences that are still wanted."""
        root, steps = self._root, self._steps
        self._primal.count_work(2 * timeline.pairs)  # paid in advance: a better sequence is worth most now
        self._primal.search_from(self._primal.order)
        if timeline.pairs > _LARGE_GRAPH:
            values = self._state.values
            if steps.search_subsets(timeline, root.branch(), _NARROW_BEAM // 2, as_beam=True):
                return timeline
            if self._state.values != values:
                steps.tighten(timeline, root)
        on_timeline = root.branch()
        graph = steps.graph_of(timeline, root)
        if graph is not timeline and not root.is_settled:
            steps.prune(graph, root)
            steps.tighten(graph, root)
        ascent = root.branch()
        if not self._is_closed_by_subsets(graph, ascent):
            # With many arcs between jobs the graph may be no tighter than the timeline, which is far quicker.
            has_gained = ascent.bound - on_timeline.bound > _WORTHWHILE_GAIN * (ascent.wanted - on_timeline.bound)
            keeps_graph = has_gained or not self._table.precedes.any() or graph.size < 4 * timeline.size
            start = (graph, ascent) if keeps_graph else (timeline, on_timeline)
            branch_and_bound(*start, steps, root.report)
        return graph

    def _is_closed_by_subsets(self, relaxation: Relaxation, ascent: SubgradientSearch) -> bool:
        """A search over subsets grows steeply with the gap. So a narrow beam goes first, for a better incumbent."""
        width, failed_on = width_for(relaxation), None
        beams = [_NARROW_BEAM, width // 30] if width >= 50 * _NARROW_BEAM else [min(_NARROW_BEAM, width // 4)]
        for beam in beams:
            values = self._state.values
            if self._steps.search_subsets(relaxation, ascent, beam, as_beam=True):
                return True
            if self._state.values != values:
                self._steps.prune(relaxation, self._root)
            if len(beams) > 1 and self._is_for_branching(ascent):
                return False
            if self._state.values != failed_on and self._steps.search_subsets(relaxation, ascent, width):
                return True
            failed_on = self._state.values
        return False

    def _is_for_branching(self, ascent: SubgradientSearch) -> bool:
        """On free jobs, a wide gap comes from paths that break an earlier criterion's limit. Branching parts those."""
        is_wide = ascent.wanted - ascent.bound > _WIDE_GAP * ascent.wanted
        return is_wide and self._criterion > 0 and not self._table.precedes.any()
