"""The least total weight of late jobs, by the dynamic program of Lawler and Moore (1969)."""

import numpy as np

from lexseq.arithmetic.column import INT64_ROOM
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget

_MOST_CELLS = 2**33  # one bit each
_LONGEST_ROW = 2**24


def least_weight_late(time: list[int], weight: list[int], due: list[int]) -> list[int]:
    """Return an optimal order: the jobs on time by due date, and then the others. No weight may be negative.

    It takes O(n · min(Σ time, Σ weight)) steps, and raises `TooLargeError` if that is too many.

    >>> least_weight_late(time=[2, 2, 3], weight=[1, 1, 5], due=[2, 4, 4])
    [2, 0, 1]
    """
    candidates = sorted((job for job in range(len(time)) if time[job] <= due[job]), key=due.__getitem__)
    total_time, total_weight = (sum(values[job] for job in candidates) for values in (time, weight))
    width = min(total_time, total_weight) + 1
    if width > _LONGEST_ROW or width * len(candidates) > 2 * _MOST_CELLS:
        raise TooLargeError("it would pass its cap on memory")
    largest = 2 * max(total_time, total_weight) + 2
    kind = np.int32 if largest < 2**31 else np.int64 if largest < INT64_ROOM else object

    # Take the candidates by due date. A set of them can be on time if each ends by its due date in that order.
    # `row[x]` is the least time of such a set of weight x or, if times are the smaller numbers, the least weight
    # left out of a set of time x. It is `impossible` if there is no such set.
    is_by_weight, impossible = total_weight <= total_time, largest // 2
    step = weight if is_by_weight else time
    row = np.full(width, impossible, dtype=kind)
    row[0], reach, cells = 0 if is_by_weight else total_weight, 0, 0
    joins = []  # for each candidate, a bit for each x: whether joining the set of x gave the best of x + step
    for job in candidates:
        budget.check()
        if is_by_weight:
            joined = row[: reach + 1] + time[job]
            fits = joined <= min(due[job], total_time)
        else:
            without = row[: min(reach, due[job] - time[job]) + 1]
            joined, fits = without - weight[job], without < impossible
        target = row[step[job] : step[job] + len(joined)]
        is_better = fits & (joined < target)
        np.copyto(target, joined, where=is_better)
        joins.append(np.packbits(is_better, bitorder="little"))
        if is_better.any():
            reach = max(reach, step[job] + len(joined) - 1 - int(is_better[::-1].argmax()))
        if (cells := cells + len(joined)) > _MOST_CELLS:
            raise TooLargeError("it would pass its cap on memory")

    best, on_time = reach if is_by_weight else int(row.argmin()), []
    for job, bits in zip(reversed(candidates), reversed(joins), strict=True):
        before = best - step[job]
        if 0 <= before < 8 * len(bits) and bits[before >> 3] >> (before & 7) & 1:
            best = before
            on_time.append(job)
    return on_time[::-1] + sorted(set(range(len(time))) - set(on_time))
