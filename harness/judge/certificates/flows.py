"""Flows that prove cuts and arcs of every optimum, where the first criterion is a weighted sum of ends.

That sum splits into one for the order inside each group, and one for the order of the groups, each of which counts as
a job of its total weight and time. So both levels are checked alike, and so is each piece of them.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from harness.judge.certificates.fields import Fields, require
from harness.judge.certificates.level import Level

_MOST_UNITS = 5_000  # in a piece whose order is held as a matrix


def check_blocks(level: Level, weight: Sequence[int], time: Sequence[int], fields: Fields) -> None:
    """Cut each piece into the certificate's blocks. This trusts the theorem of Sidney (1975).

    It says that every optimum runs the blocks in turn, if their ratios weight / time fall strictly, and no initial set
    of a block has a greater ratio than the block. Give each unit the surplus weight·T − time·W, where W and T are its
    block's totals. The flow passes all surplus on to predecessors in the block. None can leave an initial set, so such
    a set has no surplus in total, and that is the condition.
    """
    starts = fields.numbers("blocks", level.size)
    if not starts:
        return
    require(all(length or own > 0 for own, length in zip(weight, time, strict=True)), "a job of time 0 has no weight")
    were_starts = bytes(level.starts_piece)
    level.cut(*starts)
    surplus, block_of, before = [], [], (0, 0)
    for block in level.pieces():
        total_weight, total_time = sum(weight[block.start : block.stop]), sum(time[block.start : block.stop])
        falls = before[0] * total_time > total_weight * before[1]
        require(falls or were_starts[block.start], "the ratios of its blocks do not fall")
        surplus += [weight[unit] * total_time - time[unit] * total_weight for unit in block]
        block_of += [block.start] * len(block)
        before = total_weight, total_time
    for later, earlier, amount in fields.flow(level.size):
        require(level.has_arc(earlier, later) and block_of[earlier] == block_of[later], "a flow leaves the arcs")
        surplus[later] -= amount
        surplus[earlier] += amount
    require(max(surplus) <= 0, "its flow does not show that a block is best kept whole")


def check_fixed_pairs(level: Level, weight: Sequence[int], time: Sequence[int], fields: Fields) -> None:
    """Add an arc for each pair of one round, and cut their piece wherever it then falls apart in series.

    Choosing "i before j" for an open pair gains weight(i)·time(j) − weight(j)·time(i), and *implies* the same choice
    for i's predecessors and j's successors. The round's choices hold all that they imply. Its flow passes gain along
    implications, and leaves every choice with some. Take a sequence that lacks some of the choices. No flow enters
    those from the others, so together they gain. Making them gives a set of choices that holds all it implies, and is
    strictly better. Some sequence is as good as any such set (Ambühl and Mastrolilli, 2009), which is trusted here.
    """
    pairs, scale = list(fields.rows("pairs", 2, level.size)), fields.get("scale", int)
    require(pairs and scale > 0 and len(set(pairs)) == len(pairs), "a round has no pairs, repeats one, or has no scale")
    piece = level.piece_at(pairs[0][0])
    require(
        all(piece.start <= i < j < piece.stop for i, j in pairs), "the pairs of a round are not in order in one piece"
    )
    require(len(piece) <= _MOST_UNITS, f"it fixes pairs among more than {_MOST_UNITS:,} jobs")
    require(all(time[unit] or weight[unit] >= 0 for unit in piece), "a job of time 0 has a negative weight")

    # Entry (i, j) of `reach` says that i is j or precedes it, counting from the start of the piece.
    reach = np.eye(len(piece), dtype=bool)
    for later in piece:
        for earlier in level.predecessors.get(later, ()):
            if earlier in piece:
                reach[earlier - piece.start, later - piece.start] = True
    reach, (first, second) = closure(reach), np.array(pairs).T - piece.start
    chosen = np.zeros_like(reach)
    chosen[first, second] = True
    require(not (chosen & reach).any(), "a round lists a pair that is ordered already")
    require((chained(chained(reach, chosen), reach) <= (chosen | reach)).all(), "a round lacks a pair that it implies")

    gain = [scale * (weight[i] * time[j] - weight[j] * time[i]) for i, j in pairs]
    for source, target, amount in fields.flow(len(pairs)):
        is_implied = reach[first[target], first[source]] and reach[second[source], second[target]]
        require(is_implied, "a flow goes to a pair that is not implied")
        gain[source] -= amount
        gain[target] += amount
    require(min(gain) > 0, "its flow does not show that a pair keeps its order in every optimum")

    for earlier, later in pairs:
        level.predecessors[later].add(earlier)
    reach = closure(reach | chosen)
    level.cut(*(piece.start + at for at in range(1, len(piece)) if reach[:at, at:].all()))


def chained(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """One relation followed by another. The floats only count paths, and a positive count cannot round to 0."""
    return one.astype(np.float32) @ other.astype(np.float32) > 0


def closure(reach: np.ndarray) -> np.ndarray:
    """The least transitive relation that holds this one."""
    while not np.array_equal(longer := reach | chained(reach, reach), reach):
        reach = longer
    return reach


def totals(level: Level, by_place: Sequence[int]) -> list[int]:
    """A column's sum over the jobs of each unit."""
    return [sum(by_place[start:stop]) for start, stop in pairwise(level.first_places)]
