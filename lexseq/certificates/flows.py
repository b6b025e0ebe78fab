"""The flows that prove Sidney's blocks and the fixed pairs, for an optimal sequence with sum_wC first."""

import numpy as np

from lexseq.arithmetic.column import widened
from lexseq.certificates.level import Flow, Level, OpenPiece, Round, pieces_at
from lexseq.criteria.completion import WeightedCompletion
from lexseq.criteria.objective import priority_prefix
from lexseq.graphs.order import Order
from lexseq.graphs.poset import Poset
from lexseq.guards import budget
from lexseq.reductions.closure import flow_of_gains, smallest_best_closure
from lexseq.reductions.pair_fixing import list_choices

_FEW_UNITS = 6  # in a piece that the checker enumerates faster than it would follow a flow
_MOST_UNITS = 2_000  # in a piece whose pairs are listed


def cut_by_flows(level: Level, first: WeightedCompletion, arcs: np.ndarray) -> None:
    """Add the blocks to a level. Then merge each piece that is series-parallel, and fix pairs in the others.

    `arcs` are a row of tails and a row of heads, among the level's units.
    """
    reach = 2 * (first.weight.magnitude * len(level.jobs) + 1) * (first.time.total + 1)
    weight, time = (
        np.add.reduceat(widened(column.units[level.jobs], reach), level.starts) for column in (first.weight, first.time)
    )
    if ((time == 0) & (weight < 0)).any():
        level.open_pieces += pieces_at(level.run_starts, level.size, arcs)
        return
    starts = level.run_starts
    if not ((time == 0) & (weight == 0)).any():
        starts = level.block_starts = _block_starts(weight.tolist(), time.tolist(), set(starts.tolist()))
        level.block_flow = _flow_in_blocks(weight, time, starts, arcs)

    cutter = _Cutter(level, weight, time)
    for block in pieces_at(starts, level.size, arcs):
        cutter.cut(block)
    if cutter.trees:
        starts = np.array(sorted(cutter.trees))
        level.merge(starts, np.concatenate([cutter.trees[start] for start in starts.tolist()]))


def _block_starts(weight: list[int], time: list[int], run_starts: set[int]) -> np.ndarray:
    """Sidney's blocks, read off an optimal sequence: join neighbours until the ratios fall strictly."""
    stack: list[tuple[int, int, int]] = []
    for start, (own_weight, own_time) in enumerate(zip(weight, time, strict=True)):
        while start not in run_starts and stack[-1][1] * own_time <= own_weight * stack[-1][2]:
            start, earlier_weight, earlier_time = stack.pop()
            own_weight, own_time = own_weight + earlier_weight, own_time + earlier_time
        stack.append((start, own_weight, own_time))
    return np.array([start for start, _, _ in stack])


def _flow_in_blocks(weight: np.ndarray, time: np.ndarray, starts: np.ndarray, arcs: np.ndarray) -> Flow:
    """Each unit above its block's ratio sends its surplus to its predecessors."""
    block = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(time)))
    gain = weight * np.add.reduceat(time, starts)[block] - time * np.add.reduceat(weight, starts)[block]
    earlier, later = arcs[:, block[arcs[0]] == block[arcs[1]]]
    return Flow(later, earlier, flow_of_gains(gain, later, earlier))


class _Cutter:
    """Adds rounds of fixed pairs to a level, and collects the trees of the pieces that can be merged."""

    def __init__(self, level: Level, weight: np.ndarray, time: np.ndarray) -> None:
        self._level, self._weight, self._time = level, weight, time
        self._has_priority = priority_prefix(level.objectives) == len(level.objectives)
        self.trees: dict[int, np.ndarray] = {}  # by the piece's first unit

    def cut(self, block: OpenPiece) -> None:
        """Work on one block, until every piece of it is settled, merged or left open."""
        pending = [block]
        while pending:
            budget.check()
            start, size, arcs = piece = pending.pop()
            if size == 1:
                self._level.is_settled[start] = True
                continue
            order = Order(size, arcs.astype(np.int32))
            if self._has_priority and self._level.is_string[start : start + size].all() and order.code is not None:
                self.trees[start] = np.where(order.code < 0, order.code, order.code + start)
                continue
            parts = []
            if _FEW_UNITS < size <= _MOST_UNITS:
                parts = self._fix_pairs(
                    start, Poset.of([[unit] for unit in range(start, start + size)], order.successors)
                )
            pending += [OpenPiece(part.strings[0][0], len(part), part.cover_arcs().T) for part in parts]
            if not parts:
                self._level.open_pieces.append(piece)

    def _fix_pairs(self, start: int, poset: Poset) -> list[Poset]:
        """Add one round, and return the parts in series that the piece then has; none if no pair can be fixed."""
        units = slice(start, start + len(poset))
        choices = list_choices(self._weight[units], self._time[units], poset.matrix(), poset.cover_arcs())
        if choices is None or not (chosen := smallest_best_closure(choices.gain, choices.tails, choices.heads)).any():
            return []
        if (choices.first > choices.second)[chosen].any():  # the sequence is not optimal, as the checker will find
            return []
        # Every part of the smallest best closure gains at least 1. So on this scale, each pair can keep 1 for itself.
        scale, gain = int(chosen.sum()), choices.gain[chosen]
        gain = widened(gain, scale * int(np.abs(gain).max())) * scale - 1
        number, inside = np.cumsum(chosen) - 1, chosen[choices.tails]
        tails, heads = number[choices.tails[inside]], number[choices.heads[inside]]
        pairs = np.column_stack([choices.first[chosen], choices.second[chosen]])
        self._level.rounds.append(Round(start + pairs, scale, Flow(tails, heads, flow_of_gains(gain, tails, heads))))

        successors = poset.covers()
        for earlier, later in pairs.tolist():
            successors[earlier].append(later)
        return Poset.of(poset.strings, successors).series()
