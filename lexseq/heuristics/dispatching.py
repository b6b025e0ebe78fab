"""First sequences for release dates and changeovers, built job by job."""

import heapq

import numpy as np

from lexseq.graphs.order import Order
from lexseq.guards import budget
from lexseq.jobs.timing import NO_JOB, Timing

_BETWEEN_CHECKS = 1_000  # jobs
_BATCH = 4  # jobs of each type, on average, that are gathered into one run


def dispatched(timing: Timing, order: Order, preferred: np.ndarray) -> np.ndarray:
    """Whenever the machine is free, take the most `preferred` job that is released and whose turn may come."""
    place, successors = np.argsort(preferred).tolist(), order.successors
    release = (timing.earliest_ends.units - timing.length.units).tolist()
    waiting = list(map(len, order.predecessors))
    coming = sorted((release[job], job) for job in range(order.size) if not waiting[job])
    released: list[tuple[int, int]] = []
    sequence, free_at, job = list[int](), 0, NO_JOB
    while coming or released:
        if len(sequence) % _BETWEEN_CHECKS == 0:
            budget.check()
        now = free_at if released else max(free_at, coming[0][0])
        while coming and coming[0][0] <= now:
            _, arrival = heapq.heappop(coming)
            heapq.heappush(released, (place[arrival], arrival))
        previous, (_, job) = job, heapq.heappop(released)
        sequence.append(job)
        free_at, freed = timing.end_after(previous, job, free_at), list(successors[job])
        for node in freed:
            waiting[node] -= 1
            if not waiting[node] and node < order.size:
                heapq.heappush(coming, (release[node], node))
            elif not waiting[node]:  # a joint
                freed += successors[node]
    return np.array(sequence)


def in_batches(timing: Timing, sequence: list[int]) -> np.ndarray:
    """Cut a sequence into stretches, and gather each one's jobs by type, going on to the nearest type each time."""
    assert timing.changeover is not None and timing.setup_type is not None
    size, gathered, last = _BATCH * timing.changeover.shape[1], [], -1
    for first in range(0, len(sequence), size):
        budget.check()
        stretch, batches = sequence[first : first + size], dict[int, list[int]]()
        for job, kind in zip(stretch, timing.setup_type[stretch].tolist(), strict=True):
            batches.setdefault(kind, []).append(job)
        while batches:
            kinds = list(batches)
            last = kinds[timing.changeover[last, kinds].argmin()]
            gathered += batches.pop(last)
    return np.array(gathered)
