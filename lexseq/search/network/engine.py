"""The engine's course. For each criterion in turn:

1. Raise the Lagrangian bound on the timeline, by subgradients, and prune it on the way.
2. List the arcs between the nodes that are left, and raise the bound further in that graph.
3. Close the gap that is left. A large graph is branched on, by the end of one job. In a small one, sublimation
   recovers the constraint "exactly once" for a few jobs at a time, until the bound meets the incumbent.

Local search from the shortest paths betters the incumbent meanwhile. Where another criterion follows, steps 1 and 2
keep the sequences that tie with it, and the nodes that they leave are all that the next criterion needs.
"""

from collections.abc import Callable, Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.search.network.bundle import Bundle
from lexseq.search.network.compiling import engine_is_compiled
from lexseq.search.network.dual import Lagrangian, LagrangianDual
from lexseq.search.network.primal import Polish, PrimalHeuristic
from lexseq.search.network.relaxations import GraphRelaxation, TimelineRelaxation
from lexseq.search.network.subgradient import SubgradientSearch
from lexseq.search.network.sublimation import MOST_CHOSEN
from lexseq.search.network.table import CostTable, Sums, unit_multipliers
from lexseq.search.network.window_branching import Branch, best_branch
from lexseq.search.state import Incumbent, SearchState

_SMALL_GRAPH = 100_000  # in work for one shortest path
_MOST_WAITING_BYTES = 700_000_000  # in the graphs that wait for the other side of a branch


#: Takes a better order or None, the number of proven criteria, and a bound on the next or None.
Report = Callable[[np.ndarray | None, int, int | None], None]


class Goal(NamedTuple):
    """What is known beforehand. By default nothing is, and any optimal order is wanted."""

    #: For how many leading criteria the order 0, 1, ... is optimal.
    proven: int = 0
    #: Values that no order beats. If they are given, only an order that reaches them is wanted.
    ceiling: list[int] | None = None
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
    if goal.ceiling is not None and not _is_in_range(table, goal.ceiling):
        return None  # no order beats the ceiling, and none can equal it; in a kernel it might overflow
    state = SearchState(table, goal.proven, seed=goal.seed)

    def pass_on(is_new_incumbent: bool) -> None:
        proven, bound = state.claim
        if is_new_incumbent:
            report(np.array(state.sequence), 0, None)
        elif state.is_found:
            report(None, proven, None if bound is None else table.in_given_units(proven, bound))

    state.listener = pass_on
    # Until a sequence is found, the values to beat lie just above those that are wanted.
    floors = [0] * table.criteria if goal.ceiling is None else table.in_own_units(goal.ceiling)
    *leading, last = [table.size * greatest for greatest in table.greatest] if goal.ceiling is None else floors
    state.incumbent = Incumbent(None, [*leading, last + 1])
    primal = PrimalHeuristic(state, polish)
    allowed, earlier = table.allowed, list[_Solved]()
    for criterion in range(table.criteria if table.size > 1 else 0):
        bound = state.values[criterion] if criterion < goal.proven else floors[criterion]
        search = _CriterionSearch(primal, earlier, bound)
        left = search.run(allowed)
        if left is None or not (state.is_found or goal.ceiling is not None):
            break
        allowed = left
        earlier.append(search.solved())
    return primal.order if state.is_found else None


def _is_in_range(table: CostTable, values: list[int]) -> bool:
    pairs = zip(table.in_own_units(values), table.greatest, strict=True)
    return all(0 <= value < table.size * greatest for value, greatest in pairs)


class _CriterionSearch:
    """Proves one criterion, given the optima of the `earlier` ones."""

    def __init__(self, primal: PrimalHeuristic, earlier: list[_Solved], bound: int) -> None:
        self._primal, self._state, self._earlier, self._criterion = primal, primal.state, earlier, len(earlier)
        self._table = table = primal.state.scope
        optima, job_multipliers = self._state.values[: self._criterion], [solved.job_multipliers for solved in earlier]
        dual = LagrangianDual(table, primal.order, optima, job_multipliers)
        bundle = Bundle(dual.first_point(), table.size, table.mode)
        self._root = SubgradientSearch(dual, bundle, primal, self._criterion, bound)
        self._root.keeps_ties = self._criterion < table.criteria - 1

    def solved(self) -> _Solved:
        """The multipliers at which this criterion prunes best."""
        return _Solved(self._root.lagrangian, self._root.dual.job_multipliers(self._root.bundle.centre))

    def run(self, allowed: np.ndarray) -> np.ndarray | None:
        """Search the nodes that are `allowed`. Return those that the next criterion needs, or None if all is done."""
        root = self._root
        if root.is_settled:
            return None
        timeline = TimelineRelaxation(self._table, allowed)
        # With more jobs the graph grows faster than its estimate says, so the timeline deserves less haste.
        size = self._table.size
        root.run(timeline, patience=5 + size // 7, haste=15 * min(100 / size, 1) ** 3)
        if root.is_settled:
            return None
        graph = self._graph_of(timeline, root)
        del timeline
        root.run(graph)
        if root.is_settled:
            return None
        self._prune_thoroughly(graph, root)
        self._close_gap(graph)
        if not root.keeps_ties:
            return None
        self._state.learn(self._criterion + 1)
        self._prune_thoroughly(graph, root)
        return graph.allowed()

    def _graph_of(self, timeline: TimelineRelaxation, ascent: SubgradientSearch) -> GraphRelaxation:
        timeline.prune(ascent.lagrangian.multipliers, ascent.limit)
        self._primal.count_work(2 * timeline.pairs)  # paid in advance: a better sequence is worth most now
        self._primal.search_from(self._primal.order)
        graph = timeline.with_arcs(ascent.lagrangian.multipliers, ascent.limit)
        self._prune_thoroughly(graph, ascent)
        return graph

    def _prune_thoroughly(self, graph: GraphRelaxation, ascent: SubgradientSearch) -> None:
        """Prune by each earlier criterion, and then by all the tests for as long as they take off much."""
        for solved, optimum in zip(self._earlier, self._state.values, strict=False):
            graph.prune(solved.lagrangian.multipliers, solved.lagrangian.limit(optimum))
        size = np.inf
        while graph.size < 0.7 * size:
            budget.check()
            size = graph.size
            self._primal.count_work(20 * size)
            windows = self._table.tightened(graph.windows()) if self._table.precedes.any() else None
            graph.prune(ascent.lagrangian.multipliers, ascent.limit, windows, is_thorough=True)

    def _close_gap(self, graph: GraphRelaxation) -> None:
        """Prove the criterion, on copies of the graph.

        The work grows steeply with the gap, and the best sequence may not be optimal. So a large graph is first
        searched for a sequence halfway down to the bound, which either finds the optimum or halves the gap.
        """
        root = self._root
        halfway = (root.bound + self._state.values[self._criterion]) // 2
        for target in (halfway, None) if graph.size > _SMALL_GRAPH else (None,):
            ascent = root.branch(is_whole=True)
            ascent.keeps_ties, ascent.target = False, target
            if ascent.is_settled:
                continue
            self._settle_graph(copy(graph), ascent, np.zeros(self._table.size, dtype=bool), graph.memory)
            root.bound = ascent.bound

    def _settle_graph(
        self, graph: GraphRelaxation, ascent: SubgradientSearch, is_recovered: np.ndarray, waiting: int
    ) -> None:
        """Sublimate a graph while it is small, and branch when it is not. Other graphs hold `waiting` bytes."""
        count = 3
        while True:
            ascent.run(graph)
            if ascent.is_settled:
                return
            if is_recovered.all():
                self._take_shortest_sequence(graph, ascent)
                return
            self._prune_thoroughly(graph, ascent)
            if graph.size > _SMALL_GRAPH and (branch := self._branch(ascent)):
                if waiting + graph.memory > _MOST_WAITING_BYTES:
                    raise TooLargeError("too many graphs wait for the other side of a branch")
                for windows in self._sides(branch, graph.windows()):
                    side = copy(graph)
                    side.prune(ascent.lagrangian.multipliers, ascent.limit, windows)
                    self._settle_graph(side, ascent.branch(), is_recovered.copy(), waiting + graph.memory)
                ascent.raise_bound()
                return
            size, ranked = graph.size, self._worth_recovering(ascent, is_recovered, graph)
            while not graph.sublimate(ascent.lagrangian.multipliers, ascent.limit, ranked[:count]):
                budget.check()
                if count == 1:
                    raise TooLargeError("the graph has outgrown its caps")
                count //= 2
            is_recovered[ranked[:count]] = True
            self._primal.count_work(20 * graph.size)
            count = min(count + 1, MOST_CHOSEN) if graph.size < 1.5 * size else max(count - 1, 2)

    def _branch(self, ascent: SubgradientSearch) -> Branch | None:
        pressure = ascent.dual.arc_pressure(ascent.bundle.centre)
        return best_branch(self._table, ascent.bundle.mixture(), self._criterion + 1, pressure)

    def _sides(self, branch: Branch, windows: np.ndarray) -> Iterator[np.ndarray]:
        """Each job's earliest and latest end on either side of a branch, the likelier side first."""
        for is_early in (branch.is_early_likelier, not branch.is_early_likelier):
            side = windows.copy()
            if is_early:
                side[branch.job, 1] = min(side[branch.job, 1], branch.moment)
            else:
                side[branch.job, 0] = max(side[branch.job, 0], branch.moment + 1)
            yield self._table.tightened(side)

    def _worth_recovering(
        self, ascent: SubgradientSearch, is_recovered: np.ndarray, graph: GraphRelaxation
    ) -> np.ndarray:
        """The jobs that a path may still repeat or omit, the most promising first.

        It helps most if the shortest paths repeat or omit the job, or its arcs bind. It costs least if its window is
        narrow, since only the nodes in that window are copied.
        """
        trouble = ascent.dual.arc_pressure(ascent.bundle.centre) + 1e-3
        for weight, path in ascent.bundle.mixture():
            trouble += weight * np.abs(np.bincount(path, minlength=self._table.size) - 1)
        widths = np.ptp(graph.windows(), axis=1) + 10
        ranked = np.argsort(-trouble * np.sqrt(self._table.time) / widths, kind="stable")
        return ranked[~is_recovered[ranked]]

    def _take_shortest_sequence(self, graph: GraphRelaxation, ascent: SubgradientSearch) -> None:
        """Once every job is recovered, all its paths are sequences, and no multipliers are needed."""
        for criterion in range(self._criterion + 1):
            multipliers = unit_multipliers(self._table, criterion)
            length, path = graph.shortest(multipliers)
            if not len(path):
                break
            self._primal.offer(path)
            graph.prune(multipliers, length)
        ascent.raise_bound()
