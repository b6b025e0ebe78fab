"""The engine's course. For each criterion in turn:

1. Raise the Lagrangian bound on the timeline, beginning on a sketch of it where there is one.
2. List the edges that this bound leaves, and raise it further in that graph, pruning on the way.
3. Close the gap by dynamic programming over subsets, which the graph's shortest paths keep small.
4. If that is too large, split the graph by jobs that its paths miss or repeat, and go back to step 3.
5. Once splitting does not pay, branch on the end of one job, and go on likewise on each side.

Local search from the shortest paths betters the incumbent meanwhile. Where another criterion follows, steps 1 and 2
keep the sequences that tie with it, and the nodes that they leave are all that the next criterion needs.
"""

from lexseq.guards.errors import InternalError
from lexseq.search.engine.ascent import Ascent
from lexseq.search.engine.branching import branch_and_bound
from lexseq.search.engine.interfaces import Relaxation
from lexseq.search.engine.primal import PrimalHeuristic
from lexseq.search.engine.tightening import affordable_width, close_by_subsets, prune, search_subsets, split, tighten
from lexseq.search.state import Proof
from lexseq.search.trails import NO_TRAIL, Account, Trail
from lexseq.search.turns import Turns

_WIDE_GAP = 0.03  # of the incumbent's cost


def solve_table(primal: PrimalHeuristic, timeline: Relaxation, account: Account | None = None) -> Turns[Proof]:
    """Prove every criterion of the primal's table, or that no order will do. Raises `TooLargeError` past the caps."""
    state, table = primal.state, primal.state.scope
    relaxation, earlier, trail = timeline, list[Ascent](), NO_TRAIL if account is None else Trail()
    while not state.is_solved:
        if len(earlier) == table.criteria:
            raise InternalError("the Lagrangian search ended without a proof")
        root, relaxation.trail, proven = Ascent(primal, earlier), trail, state.proven
        relaxation, proof = yield from _prove_criterion(relaxation, root, timeline.keeps_ties_from)
        if proof.values is not None and state.is_found:
            state.accept(proof)
        if account is not None and not (state.is_question and state.is_found):
            account.table = table
            account.proofs |= dict.fromkeys(
                range(proven, table.criteria if proof.values is None else state.proven), trail
            )
        if proof.values is None:
            return proof
        if not state.is_solved:
            relaxation.trail = trail = trail.continued()
            prune(relaxation, root)
            relaxation = relaxation.for_next_criterion() if root.keeps_ties else timeline
            if not relaxation.can_prune:
                trail.steps.clear()
            elif relaxation.unlisted_edges:
                trail.add("forget_edges")
        earlier.append(root)
    return Proof(state.values, state.sequence)


def _prove_criterion(relaxation: Relaxation, root: Ascent, keeps_ties_from: int) -> Turns[tuple[Relaxation, Proof]]:
    """Step 1, and the others if that leaves a gap."""
    if (sketch := relaxation.sketch(root.primal.order)) is not None:
        yield from root.run(sketch)
    yield from tighten(relaxation, root)
    if root.is_empty:
        return relaxation, root.proof()
    if root.is_proven:
        return relaxation, Proof(root.state.values[: root.criterion + 1])
    root.keeps_ties &= root.wanted >= keeps_ties_from
    return (yield from _close_gap(relaxation, root))


def _close_gap(timeline: Relaxation, root: Ascent) -> Turns[tuple[Relaxation, Proof]]:
    """Steps 2 to 5. Return the tightest relaxation of all the sequences that are still wanted, and the proof."""
    state, table = root.state, root.state.scope
    if timeline.unlisted_edges:  # a better incumbent is worth most now, so local search is paid in advance
        root.primal.count_work(2 * timeline.unlisted_edges)
        root.primal.search_from(None)
    graph = timeline.with_edges(root.bounds[-1])
    graph.trail = timeline.trail
    graph.trail.add("list_edges", root.hints[-1])
    # Ties and rounding leave edges that no bound takes off. A beam may prove the criterion without that pruning.
    is_dear_to_prune = timeline.unlisted_edges > state.settings.large_graph and (root.keeps_ties or not table.is_exact)
    if is_dear_to_prune and (yield from search_subsets(graph, root.branch(), state.settings.narrow_beam, as_beam=True)):
        return timeline, root.proof()
    if graph is not timeline and not root.is_settled:
        prune(graph, root)
        yield from tighten(graph, root)
    unpaid_splits = 0  # in a row
    while not root.is_proven:
        ascent = root if table.tuning.subsets_keep_ties else root.branch()
        if (yield from _close_at_root(graph, root, ascent)):
            if ascent.keeps_ties and state.is_found:  # then it has compared the ties by all the later criteria
                return graph, Proof(state.values)
            break
        unpaid_splits = 0 if (yield from split(graph, root)) else unpaid_splits + 1
        if unpaid_splits > graph.spare_splits and not root.is_proven:
            yield from branch_and_bound(graph, root)
            break
    return graph, root.proof()


def _close_at_root(graph: Relaxation, root: Ascent, ascent: Ascent) -> Turns[bool]:
    """Step 3, with as many beams as the width can afford."""
    width, narrow = affordable_width(graph, root, root.primal.work), root.state.settings.narrow_beam
    if width < 50 * narrow:
        return (yield from close_by_subsets(graph, root, ascent, [min(narrow, width // 4)], width))
    # On free jobs, a wide gap comes from paths that break an earlier criterion's limit. Branching parts those.
    is_wide = ascent.wanted - ascent.least_cost > _WIDE_GAP * ascent.wanted
    if is_wide and root.criterion and not root.state.scope.arcs.any() and not graph.can_split:
        return (yield from close_by_subsets(graph, root, ascent, [narrow], 0))
    wider = width // root.state.scope.tuning.root_beam_share
    return (yield from close_by_subsets(graph, root, ascent, [narrow, wider] if wider > narrow else [narrow], width))
