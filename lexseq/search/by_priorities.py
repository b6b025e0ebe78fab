"""The exact search for a priority-generating vector: every group, piece and module is solved alone.

That is sound because the best order of a stretch of the sequence does not depend on where it stands. For a sum, the
whole value is an increasing function of the stretch's own value. For a maximum it is only a non-decreasing one, but
in such a vector only the last criterion can be a maximum, so no later criterion minds its ties.
"""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from lexseq.algorithms.transformations import rank, table_of
from lexseq.criteria.completion import WeightedCompletion
from lexseq.criteria.objective import Objective
from lexseq.graphs import poset
from lexseq.graphs.order import Order
from lexseq.graphs.poset import Poset, TooLargeError
from lexseq.problem.piece import Piece
from lexseq.reductions.modules import has_module_property, solve_modules
from lexseq.reductions.shrinking import reductions_for, shrink
from lexseq.search.by_blocks import Blocks
from lexseq.search.pieces import Methods, Split, piece_bound, solve_pieces
from lexseq.search.state import Claim, Scope, SearchState
from lexseq.search.whole import WholeState

_DEEPEST_MODULE = 40  # modules within modules, to stay clear of Python's limit on recursion


def solve_by_priorities(state: WholeState, count: int, methods: Methods) -> None:
    """Prove so many leading criteria. Solve each group alone, and then order the groups as strings."""
    constraints, split = state.scope.constraints, _PrioritySplit(state, count)
    draft = split.draft
    with split.under_way():
        if constraints.group is None or constraints.between is None:
            _solve_order(split, constraints.within, list(draft), [[job] for job in draft], 0, methods, is_last=True)
        else:
            members, offset = constraints.gather(draft), 0
            for jobs in members.values():
                if len(jobs) > 1:
                    _solve_order(split, constraints.within, jobs, [[job] for job in jobs], offset, methods)
                    jobs[:] = draft[offset : offset + len(jobs)]
                offset += len(jobs)
            _solve_order(split, constraints.between, list(members), list(members.values()), 0, methods, is_last=True)
    state.accept(split.proof(count))


class _PrioritySplit(Split):
    """Pieces of the whole problem that are each solved as if they started at time 0."""

    whole: WholeState

    def __init__(self, whole: WholeState, count: int) -> None:
        super().__init__(whole, list(whole.sequence))
        self.first = whole.scope.objectives[0]
        self.objectives = [objective.standalone for objective in whole.scope.objectives[:count]]
        #: The most by which the draft outside the listed pieces exceeds its optimum, in the first criterion's unit.
        #: None until the last order has been reduced.
        self.other_gaps: int | None = None

    def claim(self) -> Claim | None:
        """The first criterion of the draft, less what its pieces may still gain."""
        if self.other_gaps is None:
            return None
        unproven = [state for state in self.states if not state.proven]
        if isinstance(self.first, WeightedCompletion):  # whose gain in a piece is the same wherever that starts
            gaps = self.other_gaps + sum(state.values[0] - piece_bound(state, 0) for state in unproven)
            return Claim(0, self.first.value(np.array(self.draft)) - self.first.value_of_state(gaps))
        if not self.whole.scope.has_time_to_value:
            return None
        relaxed, place = list(self.draft), np.argsort(self.draft)
        for state in unproven:  # sorted regardless of arcs
            part, offset = state.scope.poset, int(place[state.sequence[0]])
            by_priority, _ = rank(*table_of(self.objectives[:1], part))
            relaxed[offset : offset + len(state.sequence)] = [job for at in by_priority for job in part.strings[at]]
        return Claim(0, self.first.value(np.array(relaxed)))


def _solve_order(
    split: _PrioritySplit,
    order: Order,
    elements: list[int],
    strings: list[list[int]],
    offset: int,
    methods: Methods,
    is_last: bool = False,
) -> None:
    """Solve some elements of an order, which no arc leaves. Their strings stand in the draft from `offset` on."""
    first, too_large = split.objectives[0], []
    posets: Iterable[tuple[int, Poset]]
    if (
        isinstance(first, WeightedCompletion)
        and not first.delays_milestones
        and not order.given_as_tree
        and len(elements) >= split.settings.blocks_from
    ):
        position = np.full(order.size, -1)
        position[elements] = np.arange(len(elements))
        arcs = position[np.array(order.arcs)]
        blocks = Blocks(split.objectives, first, strings, arcs[:, arcs[0] >= 0])
        split.write(offset, blocks.jobs())
        if is_last:
            split.whole.learn(0, first.value(np.array(split.draft)) - first.value_of_state(blocks.total_gap()))
        hard = sorted(blocks.solve_the_easy(), key=lambda block: len(block.strings))
        split.write(offset, blocks.jobs())
        posets = (
            (offset + block.offset, Poset.of(block.strings, block.order.successors))
            for block in hard
            if len(block.strings) <= poset.LARGEST
        )
        too_large = [block.gap for block in hard if len(block.strings) > poset.LARGEST]
    else:
        posets = [(offset, Poset.part_of(order, elements, strings))]
    _reduce(split, posets, split.objectives, methods)
    split.other_gaps = sum(too_large) if is_last else None
    split.whole.tell_listener(is_new_incumbent=True)
    solve_pieces(split, split.objectives, methods)
    if too_large:
        raise TooLargeError(f"one of Sidney's blocks has over {poset.LARGEST:,} jobs")


def _reduce(
    split: Split, posets: Iterable[tuple[int, Poset]], objectives: Sequence[Objective], methods: Methods, depth: int = 0
) -> None:
    """Shrink each poset, which has so many jobs of the draft before it, and list the pieces that are left."""
    reductions = list(reductions_for(objectives, keep_all=False).values())
    if has_module_property(objectives) and depth < _DEEPEST_MODULE:
        solve_module = partial(_solve_module, objectives, methods, split.whole, depth + 1)
        reductions.append(partial(solve_modules, solve=solve_module))
    split.states = []
    for start, whole in posets:
        for offset, part, is_final in shrink(whole, reductions):
            split.write(start + offset, part.jobs())
            if is_final and len(part) > 1:
                split.states.append(split.new_state(Piece(objectives, part), start + offset))


def _solve_module(
    objectives: Sequence[Objective], methods: Methods, whole: SearchState[Scope], depth: int, module: Poset
) -> list[int]:
    split = Split(whole.for_part(Piece(objectives, module)), module.jobs())
    _reduce(split, [(0, module)], objectives, methods, depth)
    solve_pieces(split, objectives, methods)
    return split.draft
