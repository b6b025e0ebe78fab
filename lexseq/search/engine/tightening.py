"""The steps that the root and every branch share: raise the bound, prune, split, and search the subsets left."""

from lexseq.guards.errors import InternalError
from lexseq.guards.log import log
from lexseq.search.engine.ascent import Ascent
from lexseq.search.engine.interfaces import Relaxation
from lexseq.search.subsets.program import SubsetProgram
from lexseq.search.turns import Turns, with_bids

_WIDEST_BY_SIZE = 500_000  # labels


def tighten(relaxation: Relaxation, ascent: Ascent) -> Turns[None]:
    """Raise the bound for as long as that pays, and prune by it."""
    yield from ascent.run(relaxation)
    if not ascent.is_settled:
        prune(relaxation, ascent)
    log.debug("Bound %d of %d on a relaxation of size %d.", ascent.least_cost, ascent.wanted, relaxation.size)


def prune(relaxation: Relaxation, ascent: Ascent) -> None:
    """Prune by each earlier criterion and by this one."""
    if ascent.state.settings.prunes_fully and relaxation.can_prune:
        for criterion in range(ascent.criterion):
            ascent.prune(relaxation, criterion)
        work = relaxation.prune_fully(ascent.bounds[-1])
        ascent.primal.count_work(work)
        relaxation.trail.add("tighten" if work else "prune", ascent.hints[-1])


def split(graph: Relaxation, ascent: Ascent) -> Turns[bool]:
    """Split a graph by the jobs that the ascent's paths get most wrong, and raise the bound. Return whether it paid."""
    if not graph.can_split:
        return False

    def after(job: int) -> None:
        graph.trail.add("split", job)
        prune(graph, ascent)

    size, least_cost = graph.size, ascent.least_cost
    graph.split(ascent.bundle.mixture(), after)
    yield from tighten(graph, ascent)
    gap_before, gap = (max(ascent.wanted + 1 - least, 0) for least in (least_cost, ascent.least_cost))
    return graph.size * gap**3 <= 1.1 * size * gap_before**3  # as which the work that is left roughly grows


def affordable_width(relaxation: Relaxation, ascent: Ascent, work: int) -> int:
    """The width at which a search over subsets that fails costs about as much as a branch, or as that much `work`."""
    tuning, least = ascent.state.scope.tuning, ascent.state.settings.least_width
    by_size = min(least + int(tuning.width_a_size * relaxation.size), _WIDEST_BY_SIZE)
    return min(by_size + int(tuning.width_a_work * work), tuning.most_width) if least else 0


def search_subsets(relaxation: Relaxation, ascent: Ascent, width: int, as_beam: bool = False) -> Turns[bool]:
    """Offer the best wanted sequence of a relaxation, by a search of that width. Return whether none can be left."""
    if ascent.is_settled:
        return True
    primal, state = ascent.primal, ascent.state
    program = SubsetProgram(relaxation.layers(state, ascent.bounds, ascent.may_tie), state.settings)
    best = yield from with_bids(program.run(width, as_beam), lambda _: primal.bid)
    primal.count_work(state.scope.tuning.label_work * program.labels)
    if best is not None and not state.offer(best) and state.scope.values_of(best) is None:
        raise InternalError("the search over subsets kept an order that is not feasible")
    log.debug("A search of width %d kept %d labels. Complete: %s.", width, program.labels, program.is_complete)
    if program.is_complete:
        relaxation.trail.closed_by(ascent.hints)
    return program.is_complete or state.is_solved


def close_by_subsets(graph: Relaxation, root: Ascent, ascent: Ascent, beams: list[int], width: int) -> Turns[bool]:
    """`search_subsets` grows steeply with the gap. So each of some beams goes before it, for a better incumbent.

    The `root` is the ascent by which the graph may be pruned.
    """
    state, failed_on = ascent.state, None
    for beam in beams:
        values = state.values
        if (yield from search_subsets(graph, ascent, beam, as_beam=True)):
            return True
        if state.values != values and not root.is_settled:
            prune(graph, root)
        if state.values != failed_on and (yield from search_subsets(graph, ascent, width)):
            return True
        failed_on = state.values
    return False
