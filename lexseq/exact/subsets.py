"""A dynamic programme over the feasible initial sets of a piece."""

import math
import sys
from collections.abc import Sequence
from typing import Any

from lexseq import budget
from lexseq.algorithms.transformations import rank, tabulate
from lexseq.criteria.objective import Objective
from lexseq.exact.fading import FadingBound
from lexseq.exact.piece import Piece
from lexseq.graphs.poset import Poset, TooLargeError, bits

MEMORY_CAP = 2 * 2**30  # bytes, estimated
_BOUNDED_FROM = 12  # elements; on fewer, a bound costs more than it saves


def solve_by_subsets(piece: Piece, dominant: Sequence[Objective] = (), most_sets: float = math.inf) -> list[int]:
    """Return the piece's jobs in an optimal order. Raises `TooLargeError` past `most_sets` or the memory cap.

    Each set keeps the one order that is lexicographically least. That is exact because only the last
    criterion may be a maximum: an earlier one has been turned into `windows`. Orders that differ in
    the summary of an opaque criterion are kept apart. `dominant` is a leading priority-generating
    vector that is all the criteria, or else strong.
    """
    poset, time, windows = piece.poset, piece.time, piece.windows
    before, covers = poset.before, poset.covers()
    groups = piece.element_groups()
    members = dict.fromkeys(groups, 0)
    for element, group in enumerate(groups):
        members[group] |= 1 << element
    mates = [members[group] for group in groups]
    beats = _beaten(poset, dominant, mates)
    slack = _Slack(piece, covers) if windows else None
    bound = FadingBound.of(piece, dominant) if len(poset) > _BOUNDED_FROM else None
    steps = [objective.step for objective in piece.objectives]
    opaque = [at for at, objective in enumerate(piece.objectives) if objective.opaque]

    # A label: states, set, elements free to go next, end, position, and the order as nested (last, rest).
    sources = sum(1 << element for element, mask in enumerate(before) if not mask)
    layer: dict[Any, tuple[Any, ...]] = {0: (piece.initial(), 0, sources, piece.start, piece.position, None)}
    kept, label_bytes = 0, 500
    for _ in poset.strings:
        following: dict[Any, tuple[Any, ...]] = {}
        room = min(most_sets - kept, (MEMORY_CAP - 64 * kept) / label_bytes - len(layer))
        for states, done, free, start, count, path in layer.values():
            budget.check()
            if len(following) > room:
                raise TooLargeError
            choices = free & mates[path[0]] if path and mates[path[0]] & ~done else free
            if beats:
                for element in bits(choices):
                    choices &= ~beats[element]
            if slack:
                choices &= slack.fitting(done, start)
            for element in bits(choices):
                new, end, position = states, start, count
                for job in poset.strings[element]:
                    end, position = end + time[job], position + 1
                    if windows and not windows[job][0] <= end <= windows[job][1]:
                        break
                    new = [step(state, job, end, position) for step, state in zip(steps, new, strict=True)]
                else:
                    grown = done | 1 << element
                    key = (grown, *(new[at].summary for at in opaque)) if opaque else grown
                    if rival := following.get(key):
                        if new < rival[0]:
                            following[key] = (new, grown, rival[2], end, position, (element, path))
                        continue
                    freed = free ^ 1 << element
                    for later in covers[element]:
                        if not before[later] & ~grown:
                            freed |= 1 << later
                    following[key] = (new, grown, freed, end, position, (element, path))
        layer, kept = bound.prune(following) if bound else following, kept + len(following)
        label_bytes = 350 + _size(next(iter(layer.values()))[:3])
    path, order = min(layer.values(), key=lambda label: label[0])[5], []
    while path:
        element, path = path
        order.append(element)
    return [job for element in reversed(order) for job in poset.strings[element]]


def _beaten(poset: Poset, dominant: Sequence[Objective], mates: list[int]) -> list[int]:
    """For each s, the t in its group that need not go next while s can: transformation II, once s is free."""
    if not dominant or len(poset) < 6:
        return []
    by_priority, ranks = rank(*tabulate(dominant, poset))
    beats, as_good = [0] * len(poset), [0] * (ranks[-1] + 2)
    for element, place in zip(by_priority, ranks, strict=True):
        as_good[place + 1] = as_good[place + 1] | as_good[place] | 1 << element
    for s, place in zip(by_priority, ranks, strict=True):
        budget.check()
        rivals = as_good[place + 1] & mates[s] & ~poset.after[s]
        beats[s] = mates[s] & ~rivals
        for rival in bits(rivals):
            beats[s] &= ~poset.before[rival]
    return beats


class _Slack:
    """Tells which elements can go next and leave the rest able to meet their deadlines, groups aside."""

    def __init__(self, piece: Piece, covers: list[list[int]]) -> None:
        assert piece.windows is not None
        time, strings = piece.time, piece.poset.strings
        spans = [sum(time[job] for job in string) for string in strings]
        due = [piece.windows[string[-1]][1] for string in strings]
        for element in reversed(range(len(strings))):
            due[element] = min([due[element], *(due[later] - spans[later] for later in covers[element])])
        self._by_due = sorted((due[element], 1 << element, spans[element]) for element in range(len(strings)))

    def fitting(self, done: int, end: int) -> int:
        """Taken by due date, the rest is on time; an element may jump the queue by the least slack ahead of it."""
        fitting, least = 0, math.inf
        for due, bit, span in self._by_due:
            if not done & bit:
                if span <= least:
                    fitting |= bit
                end += span
                least = min(least, due - end)
        return fitting


def _size(item: Any) -> int:
    if isinstance(item, list | tuple):
        return sys.getsizeof(item) + sum(map(_size, item))
    return sys.getsizeof(item) + 250 * len(getattr(item, "terms", ()))
