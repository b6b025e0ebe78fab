"""The engine's course. For each criterion in turn:

1. Raise the Lagrangian bound on the timeline, beginning on a sketch of it.
2. List the arcs that this bound leaves, and raise it further in that graph, pruning on the way.
3. Try to close the gap by dynamic programming over subsets.
4. If that is too large, split the graph by jobs that its shortest paths miss or repeat, and go back to step 2.
5. Once splitting stops paying, branch on the end of one job, and go on likewise on each side.

Local search from the shortest paths betters the incumbent meanwhile.
"""

import numpy as np

from lexseq.guards.errors import InternalError
from lexseq.search.delayed.ascent import Ascent
from lexseq.search.delayed.branching import branch_and_bound
from lexseq.search.delayed.compiling import engine_mode
from lexseq.search.delayed.grid import Grid
from lexseq.search.delayed.primal import Polish, PrimalHeuristic
from lexseq.search.delayed.relaxations import GraphRelaxation, TimelineRelaxation
from lexseq.search.delayed.sketch import sketch_factor, sketch_of
from lexseq.search.delayed.stage import StageState
from lexseq.search.delayed.tightening import Tightening, patience_of
from lexseq.search.state import Proof

_MANY_VALUES = 200  # if a criterion's optimum is fewer units above its least, its ties are too many to keep


def solve_stage(state: StageState, guess: list[int], polish: Polish) -> Proof:
    """Prove every criterion of the state.

    If it has values but no sequence, then no sequence has lesser values, and any that has these is wanted. `guess` is a
    good sequence, which may miss the deadlines. Raises `TooLargeError` if the search passes its caps.
    """
    stage = state.scope
    if (stage.earliest > stage.latest).any() or stage.least_makespan > stage.latest.max():
        return Proof(None)
    grid = Grid(stage, state.values[: state.proven + 1] if state.is_found else state.values)
    grid.mode = engine_mode(grid.rows * grid.width**2)
    primal, timeline = PrimalHeuristic(state, np.array(guess), polish), TimelineRelaxation(grid)
    steps, last = Tightening(grid, primal), stage.criteria - 1
    graph: GraphRelaxation | None = None  # with every sequence that the next criterion needs, if it is not None
    earlier: list[Ascent] = []
    for criterion in range(last + 1):
        is_known = criterion < state.proven or (not state.is_found and criterion < last)
        ascent = Ascent(grid, primal, earlier, keeps_ties=criterion < last)
        if graph is None:
            _ascend_on_timeline(ascent, grid, timeline, primal.order)
        else:
            steps.tighten(graph, ascent)
        if not is_known:
            graph = _prove(ascent, timeline, graph, steps)
        if state.is_solved:
            return Proof(state.values)
        if not state.is_found and ascent.is_settled:
            return Proof(None)
        ascent.keeps_ties = True
        earlier.append(ascent)
    raise InternalError("the Lagrangian search ended without a proof")


def _ascend_on_timeline(ascent: Ascent, grid: Grid, timeline: TimelineRelaxation, order: np.ndarray) -> None:
    patience = patience_of(ascent, grid)
    if (factor := sketch_factor(grid)) == 1:
        ascent.run(timeline, patience, least_gain=0.04, small_gap=0.02)
        return
    ascent.run(TimelineRelaxation(grid, sketch_of(grid, factor, order)), patience, least_gain=0.04, small_gap=0.02)
    ascent.run(timeline, patience=6, least_gain=0.15, small_gap=0.15)


def _prove(
    ascent: Ascent, timeline: TimelineRelaxation, graph: GraphRelaxation | None, steps: Tightening
) -> GraphRelaxation | None:
    """Prove the ascent's criterion. Return the graph, if it still has the sequences that tie on that."""
    state = ascent.state
    ascent.keeps_ties &= ascent.wanted >= _MANY_VALUES
    if graph is None and not ascent.is_over:
        graph = timeline.with_arcs(ascent.lagrangian.multipliers, ascent.limit)
        ascent.prune(graph)
        steps.tighten(graph, ascent)
    while graph is not None and not ascent.is_over:
        if steps.search_subsets(graph, ascent):
            ascent.conclude()
            if ascent.keeps_ties and state.is_found:  # then it has compared them by all the criteria
                state.learn(state.scope.criteria)
        elif not steps.split(graph, ascent) and not ascent.is_over:
            branch_and_bound(graph, ascent, steps)
    return graph if ascent.keeps_ties else None
