"""The least total tardiness, by the decomposition of Lawler (1977) with a memory of solved subproblems.

Number the jobs by due date. In some optimum the longest job comes after all the jobs up to some number and before
all the others. That leaves two subproblems of the same kind. Each is named by the lowest and the highest number in
it, its longest job, and its start: it holds the jobs between those numbers that are no longer than that job.
"""

from typing import NamedTuple

import numpy as np

from lexseq import kernels
from lexseq.arithmetic.column import INT64_ROOM
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.kernels import Integers, Mode, helper, indices, inline, integers, kernel

_NAME, _START, _COST, _SPLIT = range(4)  # an entry of the memory; its name is 0 while it is unused
_ENTRY = 4
_MOST_ENTRIES = 2**25
_COMPILED_FROM = 60  # jobs


class _Jobs(NamedTuple):
    """In order of due date, and of time among equal due dates."""

    time: Integers
    due: Integers
    rank: Integers  # by time, and by number among equal times
    with_rank: Integers


def least_total_tardiness(time: list[int], due: list[int]) -> list[int]:
    """Return an optimal order. Pseudo-polynomial; raises `TooLargeError` if the memory would pass 1 GB.

    >>> least_total_tardiness(time=[4, 2, 2], due=[3, 4, 4])
    [1, 2, 0]
    """
    size, horizon = len(time), sum(time)
    by_due = sorted(range(size), key=lambda job: (due[job], time[job]))
    # A due date outside the horizon changes every order's cost alike if it is moved to the nearer end.
    columns = [time[job] for job in by_due], [max(0, min(due[job], horizon)) for job in by_due]
    fits = size * (horizon + 1) < INT64_ROOM and size**3 < INT64_ROOM
    work = size * kernels.COMPILE_FROM // _COMPILED_FROM
    mode = Mode(fits and _is_compiled(work))
    with_rank = np.array(sorted(range(size), key=columns[0].__getitem__))
    numbers = (np.array(column, dtype=np.int64 if fits else object) for column in columns)
    jobs = _Jobs(*map(mode.flat, (*numbers, np.argsort(with_rank), with_rank)))

    whole = _name(size, 0, size - 1, size - 1)
    memory, stack = mode.flat(np.zeros(_ENTRY * 2**9, np.int64)), mode.flat(np.zeros(8 * size + 8, np.int64))
    memory = mode.call(_enlarged, memory)  # so that it is compiled now, and not just before a time limit
    stack[0], depth, entries = whole, 1, 0
    while depth:
        budget.check()
        if fits and not mode.compiled and kernels.may_wait() and _is_compiled(work):
            return least_total_tardiness(time, due)  # the kernels have become available, and are far quicker
        if 3 * entries > 2 * len(memory) // _ENTRY:
            if len(memory) >= _ENTRY * _MOST_ENTRIES:
                raise TooLargeError("it would pass its cap on memory")
            memory = mode.call(_enlarged, memory)
        if 2 * depth + 4 * size > len(stack):
            stack = mode.flat(np.concatenate([np.array(stack, dtype=np.int64 if mode.compiled else object)] * 2))
        steps = min(len(memory) // _ENTRY // 8, (10**7 if mode.compiled else 10**5) // size + 1)
        depth, entries = mode.call(_work, jobs, memory, stack, depth, entries, steps)
    return [by_due[job] for job in _order(jobs, memory, whole, mode)]


def _is_compiled(work: int) -> bool:
    return kernels.compiles([_work, _enlarged], work, None, "warm_search")


@inline
def _name(size: int, low: int, high: int, top_rank: int) -> int:
    return (low * size + high) * size + top_rank + 1


@inline
def _entry(memory: Integers, name: int, start: int) -> int:
    """Where a subproblem is in the memory, or would go."""
    mask = len(memory) // _ENTRY - 1
    mixed = (name % 2147483647 * 1500450271 + start % 2147483647 * 1190494759) % 2147483647
    slot = mixed * 48271 >> 7 & mask
    while memory[_ENTRY * slot] and (memory[_ENTRY * slot] != name or memory[_ENTRY * slot + _START] != start):
        slot = (slot + 1) & mask
    return _ENTRY * slot


@kernel
def _enlarged(memory: Integers) -> Integers:
    larger = integers(2 * len(memory), 0)
    for old in range(0, len(memory), _ENTRY):
        if memory[old + _NAME]:
            new = _entry(larger, memory[old + _NAME], memory[old + _START])
            for field in range(_ENTRY):
                larger[new + field] = memory[old + field]
    return larger


@helper
def _list_members(jobs: _Jobs, name: int, members: Integers) -> int:
    """Write a subproblem's jobs into `members`, and return how many they are."""
    size, count = len(jobs.time), 0
    low, high, top_rank = (name - 1) // size // size, (name - 1) // size % size, (name - 1) % size
    for job in range(low, high + 1):
        members[count] = job
        count += jobs.rank[job] <= top_rank
    return count


@kernel
def _work(jobs: _Jobs, memory: Integers, stack: Integers, depth: int, entries: int, steps: int) -> tuple[int, int]:
    """Solve the subproblem on top of the stack, or put on top the parts that it needs; and so on, `steps` times."""
    size, time, due = len(jobs.time), jobs.time, jobs.due
    members, top_rank_from = indices(size + 1, 0), indices(size + 1, 0)
    while depth and steps and 2 * depth + 4 * size <= len(stack):
        steps -= 1
        name, start = stack[2 * depth - 2], stack[2 * depth - 1]
        entry = _entry(memory, name, start)
        if memory[entry + _NAME]:
            depth -= 1
            continue
        count, longest = _list_members(jobs, name, members), jobs.with_rank[(name - 1) % size]
        top_rank_from[count] = -1
        for at in range(count - 1, -1, -1):
            top_rank_from[at] = max(top_rank_from[at + 1], jobs.rank[members[at]])

        # Move the longest job back, one place at a time, through the order of due dates.
        end, last_before, top_rank_before, earliest = start, -1, -1, 0
        best, best_split, pending = -1, -1, depth
        for at in range(count):
            job = members[at]
            end += time[job]
            if job != longest:
                last_before, top_rank_before = job, max(top_rank_before, jobs.rank[job])
            if job > longest:
                earliest = max(earliest, due[job] + time[job])
            # Two rules of Szwarc (1993): it need not end once the next job is due, nor before a job that it has
            # passed could have run from its own due date.
            if job < longest or end < earliest or (at + 1 < count and end >= due[members[at + 1]]):
                continue
            cost = max(end - due[longest], 0)
            for is_front in (True, False):
                if is_front and last_before >= 0:
                    first = members[1] if members[0] == longest else members[0]
                    part, part_start = _name(size, first, last_before, top_rank_before), start
                elif not is_front and at + 1 < count:
                    part, part_start = _name(size, members[at + 1], members[count - 1], top_rank_from[at + 1]), end
                else:
                    continue
                known = _entry(memory, part, part_start)
                cost += memory[known + _COST]
                if not memory[known + _NAME]:
                    stack[2 * pending], stack[2 * pending + 1], pending = part, part_start, pending + 1
            if best < 0 or cost < best:
                best, best_split = cost, job
        if pending == depth:
            memory[entry + _NAME], memory[entry + _START] = name, start
            memory[entry + _COST], memory[entry + _SPLIT] = best, best_split
            entries += 1
        depth = pending
    return depth, entries


def _order(jobs: _Jobs, memory: Integers, whole: int, mode: Mode) -> list[int]:
    """Follow the best splits down from the whole problem."""
    size, time, rank = len(jobs.time), list(map(int, jobs.time)), list(map(int, jobs.rank))
    order, start, pending = [], 0, [list(range(size))]
    while pending:
        members = pending.pop()
        if len(members) == 1:
            order.append(members[0])
            start += time[members[0]]
        elif members:
            longest = max(members, key=rank.__getitem__)
            split = memory[_entry(memory, _name(size, members[0], members[-1], rank[longest]), start) + _SPLIT]
            front = [job for job in members if job <= split and job != longest]
            pending += [[job for job in members if job > split], [longest], front]
    return order
