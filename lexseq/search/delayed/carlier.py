"""Whether every job can meet its deadline, with release dates and arcs: the branch and bound of Carlier (1982).

Each job has a *window*, from its release to its deadline. Schrage's rule always runs the released job of earliest
deadline. If a job is then late, it ends a *block* of jobs that could not have started sooner but for one *critical* job
in front, whose deadline is later. In any sequence that meets the deadlines, that job comes before the whole block or
after it, and either choice narrows its window. A branch ends when even jobs that may be interrupted cannot be on time.
"""

import heapq
from collections.abc import Generator
from itertools import chain, cycle
from typing import NamedTuple

import numpy as np

from lexseq import kernels
from lexseq.arithmetic.column import INT64_ROOM, widened
from lexseq.graphs.order import Order
from lexseq.graphs.topological import topological_order
from lexseq.guards import budget
from lexseq.jobs.timing import Timing
from lexseq.kernels import Integers, Mode, kernel, pause

#: Pauses after each branch, and returns a sequence that meets the deadlines, or None if there is none.
Search = Generator[None, None, np.ndarray | None]

_MET, _MISSED = -1, -2  # in place of a critical job
_HEAD_START = 20  # branches of the plain search


class _Jobs(NamedTuple):
    """The jobs and any joints of their order, numbered so that every arc leads to a higher number."""

    length: Integers
    tails: Integers  # sorted
    heads: Integers


class Carlier:
    """The search, for one instance and any deadlines. Its timing has no changeovers, and at most one group."""

    def __init__(self, timing: Timing, order: Order) -> None:
        (tails, heads), count = order.with_joints
        tails, heads = np.ascontiguousarray(tails), np.ascontiguousarray(heads)
        self._nodes = kernels.run(topological_order, count + len(tails), count, tails, heads)
        self._size, self._timing, number = order.size, timing, np.argsort(self._nodes)
        by_tail = np.argsort(number[tails], kind="stable")
        self._arcs, self._work = (number[tails][by_tail], number[heads][by_tail]), 0
        #: Once `meet` has found no sequence: the jobs that it was searching, and whether with time reversed.
        self.conflict, self.is_backward = np.arange(self._size), False

    def _of_nodes(self, of_jobs: np.ndarray, of_joints: int) -> np.ndarray:
        of_jobs = widened(of_jobs, 4 * self._timing.horizon)
        return np.append(of_jobs, np.full(len(self._nodes) - self._size, of_joints, dtype=of_jobs.dtype))[self._nodes]

    def meet(self, deadlines: np.ndarray) -> list[int] | None:
        """A sequence that meets the deadlines, or None if there is none. Exponential at worst.

        A depth-first search may meet one small conflict again and again, so it takes turns with `_search_otherwise`.
        """
        timing = self._timing
        length, release = self._of_nodes(timing.length.units, 0), timing.earliest_ends.units - timing.length.units
        windows = np.concatenate([self._of_nodes(release, 0), self._of_nodes(deadlines, timing.horizon)])
        plain, other = self._search((length, *self._arcs), windows.copy()), self._search_otherwise(length, windows)
        turns = chain([plain] * _HEAD_START, cycle([other, plain]))
        try:
            while True:
                next(next(turns))
        except StopIteration as end:
            return (
                None if end.value is None else [node for node in self._nodes[end.value].tolist() if node < self._size]
            )

    def _search_otherwise(self, length: np.ndarray, windows: np.ndarray) -> Search:
        """Look for a conflict among ever more of the jobs with the least slack. Then search with time reversed."""
        (tails, heads), count = self._arcs, len(length)
        by_slack, size = np.argsort(windows[count:] - windows[:count] - length, kind="stable"), 4
        while size < count:
            jobs, size = by_slack[:size], 2 * size
            arrays = length[jobs], tails[:0], heads[:0]
            if (yield from self._search(arrays, windows[np.append(jobs, count + jobs)])) is None:
                self.conflict = self._nodes[jobs][self._nodes[jobs] < self._size]
                return None
        last, by_head = count - 1, np.argsort(-heads, kind="stable")
        arrays = length[::-1].copy(), last - heads[by_head], last - tails[by_head]
        backwards = yield from self._search(arrays, -windows[::-1])
        self.is_backward = True
        return None if backwards is None else last - backwards[::-1]

    def _search(self, arrays: tuple[np.ndarray, ...], windows: np.ndarray) -> Search:
        """Depth first. The `arrays` are those of `_Jobs`."""
        count = len(arrays[0])
        # The trail undoes changes to the windows. A branch is the trail's length, and one entry's new value.
        trail, branches = list[tuple[np.ndarray, np.ndarray]](), [(0, 0, windows[0])]
        while branches:
            budget.check()
            depth, entry, value = branches.pop()
            while len(trail) > depth:
                entries, values = trail.pop()
                windows[entries] = values
            self._work += count + len(arrays[1])
            mode = _mode_for(self._work, windows.dtype != object)
            narrowed, sequence = mode.flat(windows.copy()), mode.flat(np.zeros(count, np.int64))
            narrowed[entry] = value
            critical, after_block, before_block = mode.call(examine, _Jobs(*map(mode.flat, arrays)), narrowed, sequence)
            if critical == _MET:
                return np.asarray(sequence)
            if critical != _MISSED:
                entries = np.flatnonzero((new := np.array(narrowed, dtype=windows.dtype)) != windows)
                trail.append((entries, windows[entries]))
                windows, release, deadline = new, new[critical], new[count + critical]
                before = len(trail), count + critical, min(before_block, deadline)
                after = len(trail), critical, max(after_block, release)
                # The side that leaves the job the wider window is tried first.
                branches += [before, after] if deadline - after_block >= before_block - release else [after, before]
            yield
        return None


def _mode_for(work: int, fits_64_bits: bool) -> Mode:
    return Mode(fits_64_bits and kernels.compiles([examine, _lateness], work, None, "warm_delays"))


def least_preemptive_lateness(release: list[int], length: list[int], due: list[int]) -> int:
    """The least maximum of end − due, if jobs may be interrupted.

    >>> least_preemptive_lateness(release=[0, 1], length=[4, 1], due=[5, 2])
    0
    """
    fits = max(release) + sum(length) + max(map(abs, due)) < INT64_ROOM
    mode = _mode_for(len(release), fits)
    windows, lengths = (np.array(values, dtype=np.int64 if fits else object) for values in (release + due, length))
    return mode.call(_lateness, mode.flat(lengths), mode.flat(windows))


@kernel
def _by_release(windows: Integers) -> list[tuple[int, int]]:
    """A heap of the jobs' release dates."""
    coming = [(windows[job], job) for job in range(len(windows) // 2)]
    heapq.heapify(coming)
    return coming


@kernel
def _lateness(length: Integers, windows: Integers) -> int:
    """Jackson's rule: the released job of earliest deadline runs, and interrupts any other."""
    count, left, coming = len(length), length.copy(), _by_release(windows)
    ready, now, worst = coming[:0], coming[0][0], windows[0] - windows[count]
    while coming or ready:
        pause()
        now = now if ready else max(now, coming[0][0])
        while coming and coming[0][0] <= now:
            _, job = heapq.heappop(coming)
            heapq.heappush(ready, (windows[count + job], job))
        deadline, job = ready[0]
        run = min(left[job], coming[0][0] - now) if coming else left[job]
        now, left[job] = now + run, left[job] - run
        if left[job] == 0:
            heapq.heappop(ready)
            worst = max(worst, now - deadline)
    return worst


@kernel
def examine(jobs: _Jobs, windows: Integers, sequence: Integers) -> tuple[int, int, int]:
    """Narrow the windows, which are all the releases and then all the deadlines, and fill in Schrage's `sequence`.

    Return the critical job, its release if it follows the block, and its deadline if it precedes the block.
    """
    (length, tails, heads), count = jobs, len(sequence)
    for arc in range(len(tails)):
        windows[heads[arc]] = max(windows[heads[arc]], windows[tails[arc]] + length[tails[arc]])
    for arc in range(len(tails) - 1, -1, -1):
        windows[count + tails[arc]] = min(windows[count + tails[arc]], windows[count + heads[arc]] - length[heads[arc]])
    if _lateness(length, windows) > 0:
        return _MISSED, 0, 0
    last = _schrage(length, windows, sequence)
    if last < 0:
        return _MET, 0, 0

    deadline, first, total, release = windows[count + sequence[last]], last + 1, 0, windows[sequence[last]]
    # Some job in front has a later deadline, or Jackson's rule would have failed.
    while windows[count + sequence[first - 1]] <= deadline:
        first -= 1
        total, release = total + length[sequence[first]], min(release, windows[sequence[first]])
    for at in range(count):  # a job that is too long to fit into the block may fit on only one side of it
        job = sequence[at]
        if not first <= at <= last and release + total + length[job] > deadline:
            if windows[job] + length[job] + total > deadline:
                windows[job] = max(windows[job], release + total)
            elif release + total + length[job] > windows[count + job]:
                windows[count + job] = min(windows[count + job], deadline - total)
    return sequence[first - 1], release + total, deadline - total


@kernel
def _schrage(length: Integers, windows: Integers, sequence: Integers) -> int:
    """Fill in the sequence, and return the place of the latest job, or −1 if none is late. Ties go by number."""
    count, coming = len(length), _by_release(windows)
    ready, now, worst, last = coming[:0], coming[0][0], 0, -1
    for at in range(count):
        pause()
        now = now if ready else max(now, coming[0][0])
        while coming and coming[0][0] <= now:
            _, job = heapq.heappop(coming)
            heapq.heappush(ready, (windows[count + job], job))
        deadline, sequence[at] = heapq.heappop(ready)
        now += length[sequence[at]]
        if now - deadline > worst:
            worst, last = now - deadline, at
    return last
