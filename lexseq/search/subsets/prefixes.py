"""The layers of the program over subsets, with true times and costs. A relaxation's bound is optional.

Without one, a label is dropped by the arcs, by the deadlines of the jobs that are left, and by the incumbent. That is
all that it takes where few sets can come first, as with tight windows (Dumas and others, 1995) or many arcs.
"""

import random
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from lexseq.arithmetic.column import INT64_ROOM
from lexseq.guards import budget
from lexseq.kernels import Mode
from lexseq.search.state import SearchState
from lexseq.search.subsets.arrays import PieceArrays
from lexseq.search.subsets.program import Labels
from lexseq.search.subsets.rules import Clock, followers_for, rules_for
from lexseq.search.subsets.slopes import Slopes
from lexseq.search.subsets.steps import WORD, Layer, Rivals, Steps, bitsets, list_steps, undominated

_STEPS_A_SLICE = 2**19  # at the most
_KIND_BITS = 10  # of a code
_MIXER = 0x2545F4914F6CDD1D


class Prefixes:
    """Labels that grow by one job at a time. A subclass says which steps there are, and which labels may win."""

    are_suffixes = False

    def __init__(self, arrays: PieceArrays, mode: Mode, first_moment: int) -> None:
        self._arrays, self._mode, self.size, self._first_moment = arrays, mode, arrays.size, first_moment
        self._bit, self._placed = bitsets(np.eye(self.size + 1, self.size, dtype=bool)), 0
        chance = random.Random(0)
        self._codes = np.array([chance.getrandbits(WORD - _KIND_BITS) << _KIND_BITS for _ in range(self.size)])
        self._slopes = Slopes(arrays) if arrays.timing.delays else None  # else a set has one end
        #: How many steps have been listed.
        self.steps = 0

    def first(self) -> Labels:
        """The one label of no jobs."""
        zero, everyone = np.zeros(1, dtype=np.int64), bitsets(np.ones((1, self.size), dtype=bool))
        moment, start = np.full(1, self._first_moment, dtype=self._arrays.length.dtype), np.array([self.size], np.int32)
        return Labels(everyone, start, np.array([0], np.int32), moment, [zero] * self._arrays.criteria, code=zero)

    def grown(self, labels: Labels, most_steps: int) -> Labels | None:
        """The undominated labels of the next layer, or None if they take more steps than that."""
        parts = []
        for steps in self._steps(labels):
            parts.append(self._may_win(steps))
            if (most_steps := most_steps - parts[-1].width) < 0:
                return None
        self._placed += 1
        grown = parts[0] if len(parts) == 1 else Labels._make(map(_joined, zip(*parts, strict=True)))
        del parts
        return self._undominated(grown, labels) if grown.width else grown

    def best(self, labels: Labels) -> int:
        """Which label of the last layer has the least values."""
        values = [costs + self._arrays.makespan_costs(at, labels.moment) for at, costs in enumerate(labels.costs)]
        return int(_as_key(values).argmin())

    def _steps(self, labels: Labels) -> Iterator[Labels]:
        """The new labels, a slice of the old ones at a time."""
        raise NotImplementedError

    def _may_win(self, labels: Labels) -> Labels:
        """Those whose own costs do not rule them out."""
        return labels

    def _listed(self, kernel: Callable[..., int], count: int, *arguments: object) -> Iterator[list[np.ndarray]]:
        """Call a kernel that lists the steps from so many labels, slice by slice. Each has at most two for a job."""
        mode, most = self._mode, 2 * (self.size + 1)
        size = (_STEPS_A_SLICE if mode.compiled else _STEPS_A_SLICE // 50) // most + 1
        kinds = np.int32, np.int32, np.int64 if mode.compiled else self._arrays.length.dtype
        steps = Steps(*(mode.flat(np.zeros(min(size, count) * most, kind)) for kind in kinds))
        for begin in range(0, max(count, 1), size):
            budget.check()
            listed = mode.call(kernel, *arguments, steps, begin, min(begin + size, count))
            self.steps += listed
            yield [np.array(values[:listed], dtype=kind) for values, kind in zip(steps, kinds, strict=True)]

    def _extended(self, labels: Labels, parent: np.ndarray, job: np.ndarray, end: np.ndarray) -> Labels:
        """The labels that those steps lead to, with their true costs."""
        arrays, costs = self._arrays, []
        place = self.size - 1 - self._placed if self.are_suffixes else self._placed
        true_end = arrays.horizon - end + arrays.length[job] if self.are_suffixes else end
        for criterion, (total, so_far) in enumerate(zip(arrays.sums, labels.costs, strict=True)):
            costs.append(so_far.take(parent))
            if total.of_ends or total.of_positions:
                costs[-1] = costs[-1] + self._own_costs(criterion, job, true_end, place)
            if total.per_change:
                costs[-1] = costs[-1] + arrays.change_costs(criterion, arrays.extra_change[labels.job[parent], job])
        assert labels.code is not None
        left = labels.left.take(parent, axis=0) ^ self._bit.take(job, axis=0)
        return Labels(left, job, parent, end, costs, labels.code.take(parent) ^ self._codes.take(job))

    def _own_costs(self, criterion: int, job: np.ndarray, end: np.ndarray, place: int) -> np.ndarray:
        """Where each cost calls a function of Python, that is done once for each job and end."""
        arrays = self._arrays
        if not any(part.has_slow_costs for _, part in arrays.sums[criterion].of_ends) or len(job) == 0:
            return arrays.costs(criterion, job, end, place)
        _, firsts, which = np.unique(_as_key([end, job.astype(np.int64)]), return_index=True, return_inverse=True)
        return arrays.costs(criterion, job[firsts], end[firsts], place)[which]

    def _undominated(self, labels: Labels, parents: Labels) -> Labels:
        budget.check()
        assert labels.code is not None
        arrays, left, code, costs, end = self._arrays, labels.left, labels.code, labels.costs, _as_key([labels.moment])
        if self._slopes is not None:
            costs = self._slopes.charged(labels, parents.left)
            code = code + arrays.kind.take(labels.job)
            if (apart := self._slopes.ends_apart(labels.moment)) is not None:
                apart = _as_key([apart])
                left, code = np.column_stack([left, apart]), code ^ (apart * _MIXER >> 2 << _KIND_BITS & INT64_ROOM - 1)
        numbers = left, code, end, _as_key(costs), arrays.rank.take(labels.job)
        rivals = Rivals(left.shape[1], *map(self._mode.flat, numbers))
        return labels.take(np.asarray(self._mode.call(undominated, rivals, 2 << labels.width.bit_length())) > 0)


class Unguided(Prefixes):
    """The layers without a relaxation. They look for a sequence that the state would take.

    Without delays the sequence is built from its end, on a clock that runs backwards. Late jobs cost most, so the
    incumbent then prunes from the first layers on, and no label can run into a deadline.
    """

    def __init__(self, arrays: PieceArrays, state: SearchState[Any], mode: Mode) -> None:
        self._state, self.are_suffixes = state, not arrays.timing.delays
        super().__init__(arrays, mode, 0 if self.are_suffixes or not arrays.is_timed else arrays.start)
        precedes, may_follow, is_chained = arrays.precedes, arrays.may_follow.copy(), arrays.is_chained
        for job in np.flatnonzero(is_chained).tolist():
            may_follow[job] = may_follow[:, job + 1] = False
            may_follow[job, job + 1] = True
        duration, released, opens, closes = (
            arrays.change + arrays.length,
            arrays.released,
            arrays.earliest,
            arrays.latest,
        )
        has_deadlines = arrays.has_deadlines
        if self.are_suffixes:
            precedes, may_follow = precedes.T, np.vstack([may_follow[:-1].T, ~precedes.any(axis=1)])
            mirror, has_deadlines = (
                arrays.horizon + arrays.length,
                bool((arrays.opens > arrays.start + arrays.length).any()),
            )
            released, opens, closes = 0 * released, mirror - closes, mirror - opens
        elif not arrays.is_timed:
            duration, released, opens = 0 * duration, 0 * released, 0 * opens
        clock = Clock(precedes, may_follow, duration, arrays.shortest, closes if has_deadlines else None)
        distances = arrays.distances if has_deadlines else 0 * duration[:-1]
        self._tables = rules_for(arrays, clock, mode), followers_for(clock, released, opens, closes, distances, mode)

    def promising(self, labels: Labels) -> Labels:
        """All of them, since `grown` has held them to the incumbent."""
        return labels

    def _steps(self, labels: Labels) -> Iterator[Labels]:
        layer = Layer(*map(self._mode.flat, (labels.left, labels.job, labels.moment)))
        for steps in self._listed(list_steps, labels.width, *self._tables, layer):
            yield self._extended(labels, *steps)

    def _may_win(self, labels: Labels) -> Labels:
        """Costs only grow. So a label must be within each proven optimum, and below the other values taken in order."""
        state, least = self._state, self._arrays.least
        may_win = np.full(labels.width, not state.is_found)
        for criterion in reversed(range(len(least))):
            costs, most = labels.costs[criterion], state.values[criterion] - least[criterion]
            may_win = (costs <= most) & (may_win if criterion < state.proven else may_win | (costs < most))
        return labels.take(may_win)


def _joined(parts: tuple[Any, ...]) -> Any:
    """One field of several slices of a layer."""
    if isinstance(parts[0], list):
        return list(map(np.concatenate, zip(*parts, strict=True)))
    return None if parts[0] is None else np.concatenate(parts)


def _as_key(columns: list[np.ndarray]) -> np.ndarray:
    """64-bit integers that compare as the rows of these columns do. None of their numbers is negative."""
    key = None
    for column in columns:
        if column.dtype == object or (key is not None and (int(key.max()) + 1) * (int(column.max()) + 1) >= INT64_ROOM):
            column, key = _ranks(column), None if key is None else _ranks(key)
        key = column if key is None else key * (int(column.max()) + 1) + column
    assert key is not None
    return key


def _ranks(values: np.ndarray) -> np.ndarray:
    return np.unique(values, return_inverse=True)[1].astype(np.int64, copy=False)
