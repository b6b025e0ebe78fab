"""Iterated local search: descend by the best move of one job at a time, then kick the sequence and descend again.

Only jobs near a change are looked at again, and a kick stays within one stretch of the sequence. So a round costs
about the same on a hundred jobs as on a million, and a round that ends worse is simply undone.
"""

from typing import Any, NamedTuple

import numpy as np

from lexseq.heuristics.moves import Costs, Schedule, Units, best_shift, best_swap, far_side, refresh, shift
from lexseq.kernels import COMPILE_FROM, Flat, Floats, Integers, Mode, compiles, helper, inline, kernel

# The entries of `Walk.counters`.
QUEUED, _LOW, _HIGH, _RANDOM, REACH, ROUNDS, _FAILURES, _IS_FORCED = range(8)
# The entries of `Walk.totals`. Each is a cost less that of the best sequence.
_CURRENT, _ACCEPTED, _TOLERANCE = range(3)

_INTERPRETED_SHARE = 100  # interpreted, this part of the work asked for is done, which takes about as long
_USUAL_REACH = 100  # positions
_MODULUS = 2**31 - 1  # of the random numbers
_NEAR = 2  # positions on either side of a change


class Walk(NamedTuple):
    """The state of the search between two calls of its kernel."""

    accepted: Integers  # the order at the end of the last round that was kept
    best: Integers
    queue: Integers  # the jobs to look at
    is_queued: Integers  # by job
    counters: Integers
    totals: Floats


def search_is_compiled(work: float = 0) -> bool:
    """Whether to compile for about so many moves. With none, that is whether compiled code is at hand already."""
    return compiles([search], int(min(work, 10 * COMPILE_FROM)), None, "warm_search")


def new_schedule(size: int, mode: Mode) -> Schedule:
    """A schedule of that many jobs, all zeros."""

    def zeros(kind: type, length: int = size) -> Flat[Any]:
        return mode.flat(np.zeros(length, dtype=kind))

    return Schedule(
        order=zeros(np.int32),
        position=zeros(np.int32),
        end=zeros(float),
        cost=zeros(float),
        slope=zeros(float),
        marks=zeros(np.int64, size + 1),
        carried=zeros(np.int32),
        carried_end=zeros(float),
    )


class LocalSearch:
    """Runs the search in slices of work, so that its caller keeps the clock."""

    def __init__(self, costs: Costs, jobs: Units, groups: Units, order: np.ndarray, mode: Mode, seed: int) -> None:
        size = len(order)
        self._mode = mode

        self._schedule = new_schedule(size, mode)
        accepted, best, queue, is_queued = (mode.flat(np.zeros(size, np.int32)) for _ in range(4))
        self._walk = Walk(accepted, best, queue, is_queued, mode.flat(np.zeros(8, np.int64)), mode.flat(np.zeros(4)))
        self._walk.counters[_RANDOM] = 1 + seed * 1_000_003 % (_MODULUS - 1)
        self._data = costs, jobs, groups
        self.restart(order)

    def restart(self, order: np.ndarray) -> None:
        """Forget the sequences so far, and go on from a feasible `order`."""
        schedule_order, accepted, best = (self._mode.flat(order.astype(np.int32)) for _ in range(3))
        self._schedule = self._schedule._replace(order=schedule_order)
        self._walk = self._walk._replace(accepted=accepted, best=best)
        self._walk.counters[REACH] = self._walk.counters[ROUNDS] = 0

    def run(self, work: int) -> bool:
        """Try about `work` moves. Return whether `best` has changed."""
        return self._call(work if self._mode.compiled else work // _INTERPRETED_SHARE + 1)

    def _call(self, work: int) -> bool:
        return self._mode.call(search, *self._data, self._schedule, self._walk, work)

    @property
    def best(self) -> np.ndarray:
        """The best order so far."""
        return np.array(self._walk.best)

    @property
    def rounds(self) -> int:
        """The number of descents that have ended since the last restart."""
        return int(self._walk.counters[ROUNDS])


@kernel
def search(costs: Costs, jobs: Units, groups: Units, schedule: Schedule, walk: Walk, work: int) -> bool:
    """See `LocalSearch.run`."""
    counters, size = walk.counters, len(schedule.order)
    if counters[REACH] == 0:
        _begin(costs, schedule, walk)
    has_improved = False
    while work > 0:
        if counters[QUEUED]:
            work -= _improve_one_job(costs, jobs, groups, schedule, walk)
        elif counters[ROUNDS] == 0 and counters[REACH] < size:  # the first descent looks ever further
            counters[REACH] *= 4
            enqueue(schedule, walk, 0, size - 1)
        else:
            has_improved |= _keep_if_best(schedule, walk)
            _end_round(costs, schedule, walk)
            work -= _kick(costs, jobs, groups, schedule, walk)
    return _keep_if_best(schedule, walk) or has_improved


@helper
def _begin(costs: Costs, schedule: Schedule, walk: Walk) -> None:
    last = len(schedule.order) - 1
    refresh(costs, schedule, 0, last)
    enqueue(schedule, walk, 0, last)
    greatest = 0.0
    for at in range(last + 1):
        greatest = max(greatest, abs(schedule.cost[at]))
    walk.totals[_CURRENT] = walk.totals[_ACCEPTED] = 0.0
    walk.totals[_TOLERANCE] = greatest * 1e-14  # a smaller gain may be rounding
    walk.counters[REACH], walk.counters[_LOW], walk.counters[_HIGH] = 25, 0, last
    walk.counters[_FAILURES], walk.counters[_IS_FORCED] = 0, 1


@inline
def draw(walk: Walk, count: int) -> int:
    """A random number below `count`, by the generator of Park and Miller."""
    walk.counters[_RANDOM] = walk.counters[_RANDOM] * 48271 % _MODULUS
    return walk.counters[_RANDOM] % count


@helper
def enqueue(schedule: Schedule, walk: Walk, low: int, high: int) -> None:
    """Have the jobs at some positions looked at."""
    for at in range(max(low, 0), min(high + 1, len(schedule.order))):
        job = schedule.order[at]
        if not walk.is_queued[job]:
            walk.is_queued[job], walk.queue[walk.counters[QUEUED]] = 1, job
            walk.counters[QUEUED] += 1


@inline
def dequeue(walk: Walk) -> int:
    """Take a random job off the queue."""
    drawn = draw(walk, walk.counters[QUEUED])
    walk.counters[QUEUED] -= 1
    job, walk.queue[drawn] = walk.queue[drawn], walk.queue[walk.counters[QUEUED]]
    walk.is_queued[job] = 0
    return job


@helper
def _note_change(costs: Costs, schedule: Schedule, walk: Walk, one: int, other: int) -> None:
    """Account for a new order between two positions."""
    low, high = min(one, other), max(one, other)
    walk.totals[_CURRENT] += refresh(costs, schedule, low, high)
    walk.counters[_LOW], walk.counters[_HIGH] = min(walk.counters[_LOW], low), max(walk.counters[_HIGH], high)
    enqueue(schedule, walk, low - _NEAR, low + _NEAR)
    enqueue(schedule, walk, high - _NEAR, high + _NEAR)


@helper
def _improve_one_job(costs: Costs, jobs: Units, groups: Units, schedule: Schedule, walk: Walk) -> int:
    """Take a random job off the queue, make its best move if that gains, and return the work done."""
    start, reach, order = schedule.position[dequeue(walk)], walk.counters[REACH], schedule.order
    best, target, is_swap, is_group = -walk.totals[_TOLERANCE], start, False, False
    for step in (1, -1):
        change, stop = best_shift(costs, jobs, schedule, start, step, reach)
        if change < best:
            best, target, is_swap, is_group = change, stop, False, False
        change, stop = best_swap(costs, jobs, schedule, start, step, reach)
        if change < best:
            best, target, is_swap, is_group = change, stop, True, False
        if len(groups.unit_of) and far_side(groups, schedule, start, -step) == start:
            change, stop = best_shift(costs, groups, schedule, start, step, 10 * reach)
            if change < best:
                best, target, is_swap, is_group = change, stop, False, True
    if target != start:
        if is_swap:
            order[start], order[target] = order[target], order[start]
        else:
            shift(groups if is_group else jobs, schedule, start, target)
        _note_change(costs, schedule, walk, start, target)
        if is_group:
            enqueue(schedule, walk, min(start, target), max(start, target))
    return 4 * min(reach, len(order))


@helper
def _keep_if_best(schedule: Schedule, walk: Walk) -> bool:
    gain = -walk.totals[_CURRENT]
    if gain <= walk.totals[_TOLERANCE]:
        return False
    for at in range(len(schedule.order)):
        walk.best[at] = schedule.order[at]
    walk.totals[_CURRENT], walk.totals[_ACCEPTED] = 0.0, walk.totals[_ACCEPTED] + gain
    return True


@helper
def _end_round(costs: Costs, schedule: Schedule, walk: Walk) -> None:
    """Keep the round's result unless it is worse than the last one kept. After many failures, go back to the best."""
    counters, totals, size = walk.counters, walk.totals, len(schedule.order)
    low, high, loss = counters[_LOW], counters[_HIGH], totals[_CURRENT] - totals[_ACCEPTED]
    if loss <= totals[_TOLERANCE] or counters[_IS_FORCED]:
        for at in range(low, high + 1):
            walk.accepted[at] = schedule.order[at]
        totals[_ACCEPTED] = totals[_CURRENT]
    else:
        for at in range(low, high + 1):
            schedule.order[at] = walk.accepted[at]
        refresh(costs, schedule, low, high)
        totals[_CURRENT] = totals[_ACCEPTED]
    counters[_FAILURES] = 0 if loss < -totals[_TOLERANCE] or counters[_IS_FORCED] else counters[_FAILURES] + 1
    counters[_IS_FORCED] = counters[_FAILURES] > size
    counters[ROUNDS], counters[_LOW], counters[_HIGH] = counters[ROUNDS] + 1, size, -1
    if counters[_IS_FORCED] and totals[_ACCEPTED] > totals[_TOLERANCE] and draw(walk, 4) == 0:
        for at in range(size):
            schedule.order[at] = walk.accepted[at] = walk.best[at]
        refresh(costs, schedule, 0, size - 1)
        totals[_CURRENT] = totals[_ACCEPTED] = 0.0


@helper
def _kick(costs: Costs, jobs: Units, groups: Units, schedule: Schedule, walk: Walk) -> int:
    """Make a few random moves within one stretch, and return the work done. A forced round gets more of them."""
    order, size, is_forced = schedule.order, len(schedule.order), walk.counters[_IS_FORCED]
    walk.counters[REACH] = _USUAL_REACH << (draw(walk, 6) if draw(walk, 16) == 0 else 0)
    width = min(size, walk.counters[REACH] if is_forced else 8 + draw(walk, walk.counters[REACH]))
    origin = draw(walk, size - width + 1)
    for _ in range(10 if is_forced else 2 + draw(walk, 3)):
        start, stop = origin + draw(walk, width), origin + draw(walk, width)
        step = 1 if stop > start else -1
        if jobs.within[order[start]] != jobs.within[order[stop]] and draw(walk, 4) == 0:
            start, stop = far_side(groups, schedule, start, -step), far_side(groups, schedule, stop, step)
            shift(groups, schedule, start, stop)
            enqueue(schedule, walk, min(start, stop), max(start, stop))
        else:
            while jobs.within[order[start]] != jobs.within[order[stop]]:
                stop -= step
            shift(jobs, schedule, start, stop)
            if abs(stop - start) > 1:  # send another job the other way, which makes it a swap
                shift(jobs, schedule, stop - step, start)
        _note_change(costs, schedule, walk, start, stop)
    return width
