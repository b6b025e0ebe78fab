"""What limits the next job in the search over subsets, as the tables that its kernels take."""

from typing import NamedTuple

import numpy as np

from lexseq.kernels import Mode
from lexseq.search.subsets.arrays import PieceArrays
from lexseq.search.subsets.steps import PLACE_OF_BIT, WORD, Followers, Rules, bitsets

_MOST_KINDS = 12  # whose sets are tabulated


class Moves(NamedTuple):
    """The jobs in the direction and the units of time in which a search goes: true ones, or the rows of a grid."""

    precedes: np.ndarray
    may_follow: np.ndarray  # by job before and job, like the next. The last row is for the start
    duration: np.ndarray  # from the one end to the other
    shortest: np.ndarray  # by job: the least of its durations
    latest: np.ndarray  # by job: its latest end
    has_deadlines: bool = True  # so that a beginning may leave some job no time
    # By job, where no relaxation holds it to them: the end to which its release date holds it back, and its earliest.
    released: np.ndarray | None = None
    earliest: np.ndarray | None = None


def rules_for(arrays: PieceArrays, moves: Moves, mode: Mode) -> Rules:
    """The rules that hold with and without a relaxation."""

    def by_job(matrix: np.ndarray) -> np.ndarray:
        return bitsets(np.vstack([matrix, np.zeros(arrays.size, dtype=bool)]))

    size, flat, predecessors = arrays.size, mode.flat, by_job(moves.precedes.T)
    groups = np.zeros((size, size), dtype=bool) if arrays.group is None else arrays.group[:, None] == arrays.group
    kinds = arrays.kind if arrays.kind.max() < _MOST_KINDS and moves.has_deadlines else 0 * arrays.kind
    tours, by_deadline = _tours(moves, kinds), moves.shortest[:0]
    if moves.has_deadlines:
        word, bit = np.divmod(np.arange(size), WORD)
        by_deadline = np.column_stack([word, bit, moves.shortest, 1 << kinds, moves.latest])
        by_deadline = by_deadline[np.argsort(moves.latest)]
    return Rules(
        width=size + 1,
        words=predecessors.shape[1],
        predecessors=flat(predecessors),
        group=flat(by_job(groups)),
        by_deadline=flat(by_deadline),
        tours=flat(tours),
        tours_of=flat(np.append(kinds, kinds.max() + 1) * tours.shape[1]),
        queue=flat(by_job(arrays.queues_before.T)),
        may_bridge=flat(_bridges(arrays)),
    )


def followers_for(arrays: PieceArrays, moves: Moves, mode: Mode) -> Followers:
    """The steps that there are without a relaxation."""
    assert moves.released is not None and moves.earliest is not None
    closes, released, opens = moves.latest, moves.released, moves.earliest
    in_time_from = closes - (arrays.distances if moves.has_deadlines else 0 * moves.duration[:-1])  # by job and other
    is_urgent = (in_time_from < closes[:, None]) & ~moves.precedes.T & (moves.has_deadlines)
    np.fill_diagonal(is_urgent, False)
    by_urgency = np.argsort(in_time_from, axis=1)
    own, place = np.nonzero(np.take_along_axis(is_urgent, by_urgency, axis=1))
    other, duration = by_urgency[own, place], np.column_stack([moves.duration, 0 * moves.duration[:, 0]])
    urgent = np.searchsorted(own, np.arange(len(closes) + 1)), np.column_stack([other, in_time_from[own, other]])
    return Followers(
        *map(mode.flat, (bitsets(moves.may_follow), duration, released, opens, closes, *urgent, PLACE_OF_BIT))
    )


def _tours(moves: Moves, kinds: np.ndarray) -> np.ndarray:
    """For each kind, and last for the start: the shortest walk from there through each set of kinds."""
    count, extra = int(kinds.max()) + 1, np.maximum(moves.duration - moves.shortest, 0)
    if count == 1:
        return np.zeros((2, 2), dtype=np.int64)
    steps = np.full((count + 1, count), extra.max(), dtype=extra.dtype)
    np.minimum.at(steps, (np.append(kinds, count)[:, None], kinds), np.where(moves.may_follow, extra, extra.max()))
    steps[np.arange(count), np.arange(count)] = 0
    for middle in range(count):
        steps = np.minimum(steps, steps[:, [middle]] + steps[middle])
    sets = np.arange(1 << count)
    tours = np.tile((sets > 0).astype(extra.dtype) * (count * extra.max()), (count + 1, 1))
    for members in range(1, count + 1):
        of_that_size = sets[np.bitwise_count(sets) == members]
        for first in range(count):
            holding = of_that_size[of_that_size >> first & 1 > 0]
            tours[:, holding] = np.minimum(tours[:, holding], steps[:, [first]] + tours[first, holding ^ 1 << first])
    return tours


def _bridges(arrays: PieceArrays) -> np.ndarray:
    """A job is a bridge if the changes to it and on from it take less time than the change that they replace.

    To take any other job out, and put it behind one of its own kind, delays no job and adds no set-up.
    """
    may_bridge = np.zeros((arrays.size + 1, arrays.size + 1), dtype=np.int8)
    models = np.unique(arrays.kind, return_index=True)[1]
    change = arrays.change[np.ix_(np.append(models, arrays.size), models)]
    into, out_of = np.zeros(change.shape, dtype=bool), np.zeros(change.shape, dtype=bool)
    for kind in np.unique(arrays.kind[arrays.queues_before.any(axis=0)]).tolist():
        is_shorter = change[:, [kind]] + change[kind] < change + change[kind, kind]
        into[:, kind], out_of[kind] = is_shorter.any(axis=1), is_shorter.any(axis=0)
    may_bridge[:, :-1] = (into + 2 * out_of)[np.ix_(np.append(arrays.kind, len(models)), arrays.kind)]
    return may_bridge
