"""A dynamic program over the initial sets of a piece, for any criteria and any delays, in exact Python numbers.

The piece's elements are numbered in a feasible order, so there always is one. Sets are bitsets: bit e stands for
element e. Without delays a set ends at the same time in every order, so only its best order matters.
"""

import math
import sys
from collections.abc import Hashable, Sequence
from typing import NamedTuple, Optional

from lexseq.algorithms.transformations import rank, table_of
from lexseq.criteria.objective import Objective, State
from lexseq.graphs.poset import Poset, TooLargeError, bits
from lexseq.guards import budget
from lexseq.jobs.timing import NO_JOB
from lexseq.problem.piece import Piece
from lexseq.search.settings import Settings
from lexseq.search.subsets.product_bound import ProductBound
from lexseq.search.subsets.program import expected_labels
from lexseq.search.turns import Turns

_BYTES_A_PATH_LINK, _BYTES_A_LABEL, _BYTES_AN_IRRATIONAL_TERM = 64, 350, 250  # as measured on CPython
_OUTRANKED_FROM = 6  # elements; on fewer, that rule costs more than it saves
_WORK_A_LABEL = 4_000

_Path = Optional[tuple[int, "_Path"]]  # noqa: UP045 (the last element and the path before it, shared among labels)


class Label(NamedTuple):
    """An order of one initial set."""

    states: list[State]  # of the criteria
    done: int  # the set
    ready: int  # the elements outside it whose predecessors are all in it
    end: int
    position: int
    path: _Path


def solve_by_subsets(piece: Piece, settings: Settings, dominant: Sequence[Objective] = ()) -> Turns[list[int]]:
    """Return the piece's jobs in an optimal order. Raises `TooLargeError` past the cap on memory.

    Of two rival orders, the one whose states are lexicographically less is the better. That is exact because only the
    last criterion may be a maximum: an earlier one has been turned into the piece's windows. Where a criterion has
    `unranked_states`, only orders with equal summaries are rivals. Where an earlier end may hurt, only those with equal
    ends are. A criterion that has a limit must be no greater by itself.

    `dominant` are leading criteria that form a priority-generating vector. They must be all the criteria, or strong.
    """
    yield _WORK_A_LABEL * len(piece.poset) / 4
    recursion = Recursion(piece, dominant)
    bound = ProductBound.of(piece, dominant) if len(piece.poset) >= settings.product_bound_from else None
    layer = [recursion.first_label()]
    sets_so_far, label_bytes, last_width = 0, _BYTES_A_LABEL, 1
    for layers_left in range(len(piece.poset), 0, -1):
        yield _WORK_A_LABEL * (sets_so_far + expected_labels(len(layer), last_width, layers_left))
        labels_that_fit = (settings.python_bytes - _BYTES_A_PATH_LINK * sets_so_far) / label_bytes - len(layer)
        last_width, layer = len(layer), recursion.next_layer(layer, labels_that_fit)
        sets_so_far += len(layer)
        if bound:
            keeps = bound.promising([(label.states[0], label.done) for label in layer])
            layer = [label for label, keep in zip(layer, keeps, strict=True) if keep]
        label_bytes = _BYTES_A_LABEL + _bytes_of((layer[0].states, layer[0].done, layer[0].ready))

    feasible = (label for label in layer if piece.allows(label.states))
    path, backwards = min(feasible, key=lambda label: label.states[len(piece.limits) :]).path, []
    while path:
        element, path = path
        backwards.append(element)
    return piece.jobs_of(reversed(backwards))


class Recursion:
    """The step from one layer to the next."""

    def __init__(self, piece: Piece, dominant: Sequence[Objective]) -> None:
        self._piece, self._covers = piece, piece.poset.covers()
        groups = piece.element_groups()
        members = dict.fromkeys(groups, 0)
        for element, group in enumerate(groups):
            members[group] |= 1 << element
        self._group_of = [members[group] for group in groups]  # for each element, the set of its group's elements
        self._outranks = _outranked(piece.poset, dominant, self._group_of)
        self._deadlines = _Deadlines(piece, self._covers) if piece.windows else None
        self._end_after = piece.timing.end_after
        self._steps = [objective.step for objective in piece.objectives]
        self._unranked = [at for at, objective in enumerate(piece.objectives) if objective.unranked_states]
        types = piece.timing.setup_type if piece.has_delays else None
        self._types = [0 if types is None else int(types[string[-1]]) for string in piece.poset.strings]
        self._is_timed, self._limited = piece.has_delays, len(piece.limits)
        self._is_regular = not self._is_timed or piece.is_regular

    def first_label(self) -> Label:
        """That of no jobs."""
        piece = self._piece
        sources = sum(1 << element for element, earlier in enumerate(piece.poset.before) if not earlier)
        return Label(list(piece.initial()), 0, sources, piece.start, piece.position, None)

    def grown(self, label: Label, element: int) -> Label | None:
        """A label with one more element, or None if that misses a window."""
        if (appended := self._append(label, element)) is None:
            return None
        (states, end, position), ready = appended, self._ready_after(label, element)
        return Label(states, label.done | 1 << element, ready, end, position, (element, label.path))

    def next_layer(self, layer: list[Label], most_labels: float) -> list[Label]:
        """Append to each label each element that may go next, and keep the new labels that none dominates."""
        kept: dict[Hashable, list[Label]] = {}
        for label in layer:
            budget.check()
            if most_labels < 0:
                raise TooLargeError("there are too many sets")
            for element in bits(self.choices(label)):
                if (appended := self._append(label, element)) is None:
                    continue
                (states, end, position), done = appended, label.done | 1 << element
                rivals = kept.setdefault(self.key(done, element, states, end), [])
                if not any(self.dominates(rival.end, rival.states, end, states) for rival in rivals):
                    ready = rivals[0].ready if rivals else self._ready_after(label, element)
                    others = [rival for rival in rivals if not self.dominates(end, states, rival.end, rival.states)]
                    most_labels -= len(others) + 1 - len(rivals)
                    rivals[:] = *others, Label(states, done, ready, end, position, (element, label.path))
        return [label for rivals in kept.values() for label in rivals]

    def key(self, done: int, last: int, states: list[State], end: int) -> Hashable:
        """What rivals have in common."""
        if not self._is_timed and not self._unranked:
            return done
        return done, self._types[last], self._is_regular or end, *(states[at].summary for at in self._unranked)

    def are_alike(self, end: int, other_end: int) -> bool:
        """Whether no criterion can tell two ends of one set apart."""
        return end == other_end or not self._is_timed

    def dominates(self, end: int, states: list[State], other_end: int, other_states: list[State]) -> bool:
        """Whether a label is no worse than its rival, whatever follows."""
        if limited := self._limited:
            if any(other < own for own, other in zip(states[:limited], other_states, strict=False)):
                return False
            states, other_states = states[limited:], other_states[limited:]
        return (end <= other_end or not self._is_timed) and not other_states < states

    def choices(self, label: Label) -> int:
        """The elements worth trying next."""
        choices = label.ready
        if label.path and (rest_of_group := self._group_of[label.path[0]] & ~label.done):
            choices &= rest_of_group
        if self._outranks:
            for element in bits(choices):
                choices &= ~self._outranks[element]
        if self._deadlines:
            choices &= self._deadlines.allowed_next(label.done, label.end)
        return choices

    def _append(self, label: Label, element: int) -> tuple[list[State], int, int] | None:
        """The states, end and position after an element, or None if one of its jobs would miss its window."""
        windows, strings = self._piece.windows, self._piece.poset.strings
        states, end, position = label.states, label.end, label.position
        previous = strings[label.path[0]][-1] if label.path else NO_JOB
        for job in strings[element]:
            end, position = self._end_after(previous, job, end), position + 1
            if windows and not windows[job][0] <= end <= windows[job][1]:
                return None
            states = [
                step(state, job, end, position, previous) for step, state in zip(self._steps, states, strict=True)
            ]
            previous = job
        return states, end, position

    def _ready_after(self, label: Label, element: int) -> int:
        done, ready = label.done | 1 << element, label.ready ^ 1 << element
        for later in self._covers[element]:
            if not self._piece.poset.before[later] & ~done:
                ready |= 1 << later
        return ready


def _outranked(poset: Poset, dominant: Sequence[Objective], group_of: list[int]) -> list[int]:
    """For each element, those of its group that need not go next while it is ready (transformation II).

    An element outranks another if its priority is greater than that of the other and of all the other's successors,
    leaving aside its own successors. Then moving it to the front is a gain (Theorem 3). Windows cannot make that
    move wrong, since they stand for criteria that come after `dominant`. Rank 0 is the greatest priority, and equal
    priorities share a rank.
    """
    if not dominant or len(poset) < _OUTRANKED_FROM:
        return []
    by_priority, ranks = rank(*table_of(dominant, poset))
    ranked_above = [0] * (ranks[-1] + 2)  # for each rank, the elements of greater priority
    for element, place in zip(by_priority, ranks, strict=True):
        ranked_above[place + 1] |= ranked_above[place] | 1 << element
    outranks = [0] * len(poset)
    for element, place in zip(by_priority, ranks, strict=True):
        budget.check()
        at_least_as_good = ranked_above[place + 1] & group_of[element] & ~poset.after[element]
        outranks[element] = group_of[element] & ~at_least_as_good
        for rival in bits(at_least_as_good):
            outranks[element] &= ~poset.before[rival]
    return outranks


class _Deadlines:
    """Tells which elements can go next and leave the rest able to meet their deadlines, groups aside."""

    def __init__(self, piece: Piece, covers: list[list[int]]) -> None:
        assert piece.windows is not None
        strings = piece.poset.strings
        lengths = [sum(piece.time[job] for job in string) for string in strings]
        deadlines = [piece.windows[string[-1]][1] for string in strings]
        for element in reversed(range(len(strings))):
            for later in covers[element]:
                deadlines[element] = min(deadlines[element], deadlines[later] - lengths[later])
        self._by_deadline = sorted(zip(deadlines, (1 << e for e in range(len(strings))), lengths, strict=True))

    def allowed_next(self, done: int, end: int) -> int:
        """In order of deadline the rest is on time. An element may jump that queue if all ahead can wait for it."""
        allowed, least_slack = 0, math.inf
        for deadline, bit, length in self._by_deadline:
            if not done & bit:
                if length <= least_slack:
                    allowed |= bit
                end += length
                least_slack = min(least_slack, deadline - end)
        return allowed


def _bytes_of(item: object) -> int:
    """Roughly the memory of nested lists of exact numbers."""
    if isinstance(item, list | tuple):
        return sys.getsizeof(item) + sum(map(_bytes_of, item))
    return sys.getsizeof(item) + _BYTES_AN_IRRATIONAL_TERM * len(getattr(item, "terms", ()))
