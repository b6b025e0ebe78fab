"""When a job ends, after another and at a given time: for Python and for kernels.

An answer is a sequence, and each job starts as early as it can. No instance has anything that keeps the machine
waiting, so a job starts when the one before it ends, and a set of jobs takes the same time in every order.

Many methods rest on that last fact in their proofs, and so add up times for themselves. So each route in `routes.py`
declares the `Delays` that it covers, and the front door refuses or passes over a route that lacks one of the
instance's.
"""

from collections.abc import Iterable, Iterator
from enum import Flag, auto
from typing import TypeVar

import numpy as np

from lexseq.arithmetic.column import INT64_ROOM, Column
from lexseq.kernels import Flat, inline

Moment = TypeVar("Moment", int, float)

NO_JOB = -1  # stands for the previous job of the first


class Delays(Flag):
    """What may come between the end of one job and the start of the next."""

    NONE = 0
    RELEASE_DATES = auto()
    SETUP_TIMES = auto()

    def __str__(self) -> str:
        return " and ".join(str(kind.name).lower().replace("_", " ") for kind in self)


class Timing:
    """The ends of jobs, in the whole units of the column of times.

    >>> timing = Timing(Column(np.array([5, 2, 4])))
    >>> timing.end_after(previous=0, job=2, free_at=5), timing.ends(np.array([1, 0, 2])).tolist()
    (9, [2, 7, 11])
    """

    delays = Delays.NONE

    def __init__(self, time: Column) -> None:
        self._time = time

    @property
    def horizon(self) -> int:
        """No job of any sequence ends later."""
        return self._time.total

    def end_after(self, previous: int, job: int, free_at: int) -> int:
        """When `job` ends, if it follows `previous`, which ends at `free_at`."""
        return free_at + self._time.integers[job]

    def walk(self, jobs: Iterable[int], free_at: int = 0, previous: int = NO_JOB) -> Iterator[tuple[int, int]]:
        """Each of some jobs with its end, if they run in this order after `previous`."""
        for job in jobs:
            free_at, previous = self.end_after(previous, job, free_at), job
            yield job, free_at

    def ends(self, sequence: np.ndarray, free_at: int = 0) -> np.ndarray:
        """The same ends as an array, for long sequences."""
        lengths = self._time.take(sequence)
        ends = np.cumsum(lengths if self.horizon < INT64_ROOM else lengths.astype(object))
        return ends + free_at if free_at else ends

    def starts(self, sequence: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """When the jobs of a sequence start, given their ends."""
        return ends - self._time.take(sequence)


@inline
def end_after(time: Flat[Moment], job: int, free_at: Moment) -> Moment:
    """`Timing.end_after` for kernels, which hold the jobs' times as an array. None covers a delay yet."""
    return free_at + time[job]


@inline
def free_before(time: Flat[int], job: int, end: int) -> int:
    """The inverse of `end_after`: when the previous job ends, if this one ends at `end`."""
    return end - time[job]
