"""From jobs with true times and costs to a table on a grid of time, which is all that the relaxations see.

Short whole times are their own grid. Long or real-valued ones are *rounded* to a grid. A set of jobs then has a grid
length and a true length, and a knapsack bounds the second by the first. The table charges a job the least that it can
cost within those bounds, so its paths still give lower bounds. Only `layers.py` needs the true numbers again.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np

from lexseq.arithmetic.column import INT64_ROOM, compact, widened
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.guards.errors import NotApplicableError
from lexseq.search.settings import Settings

MOST_CELLS, MOST_OBJECT_CELLS = 60_000_000, 3_000_000  # in a table of 64-bit integers, and of Python's numbers
_MOST_ROUNDED_CELLS = 3_000_000
_CELLS_A_SLICE = 2**16
_ROUNDING = 1e-6  # steps: far above the error of the knapsack's floats


class TrueCosts(Protocol):
    """Jobs 0..n-1 that start at time 0, with arcs that all lead from a lower number to a higher one."""

    time: np.ndarray  # whole numbers of any size
    earliest: np.ndarray  # each job's window for its end
    latest: np.ndarray
    precedes: np.ndarray  # the transitive matrix of the arcs
    criteria: int
    size: int  # the number of the instance's jobs that they stand for
    is_monotone: bool  # each cost either never falls or never rises with the end

    def at(self, jobs: np.ndarray, ends: np.ndarray) -> Sequence[np.ndarray]:
        """For each criterion, the exact costs of jobs at ends within their windows. Jobs lie along the last axis."""


class Rounded(NamedTuple):
    """How a table's grid relates to the truth. Its costs are then *samples*, at true ends one step apart."""

    truth: TrueCosts
    first_sample: np.ndarray  # by end on the grid: the true end is no earlier than this sample's
    last_sample: np.ndarray  # and no later than this one's
    surely_allowed: np.ndarray  # by end on the grid and job
    upper_samples: np.ndarray | None  # if the samples are only lower bounds


#: For costs that are too slow to sample: lower and upper bounds on them at some ends, which are a step apart.
BoundsAt = Callable[[np.ndarray, int], tuple[np.ndarray, np.ndarray]]


class Sums(NamedTuple):
    """Jobs with positive whole times on a grid, and the sums of costs that are to be minimised."""

    time: np.ndarray
    costs: np.ndarray  # by end, job and criterion; as objects if they are not whole, or n of them might pass 59 bits
    allowed: np.ndarray  # by end and job: whether the job may end there
    precedes: np.ndarray
    rounded: Rounded | None = None


def exact_table(truth: TrueCosts, settings: Settings) -> Sums | None:
    """The table on the grid of the times themselves, or None if that is too large, or finer than is worth while.

    The engine needs positive times, the smaller the better. So times are divided by their greatest common divisor.
    Then, if z jobs take no time, each of those takes 1, and all other times are multiplied by z + 1: dividing an end
    by z + 1 and rounding down gives the true end again.
    """
    lengths = truth.time.astype(object)
    step, parts = math.gcd(*lengths) or 1, 1 + int((lengths == 0).sum())
    time = np.maximum(lengths // step * parts, 1)
    rows = int(time.sum()) + 1
    cells = rows * len(time) * truth.criteria
    if cells > MOST_CELLS or (truth.is_monotone and rows > settings.longest_exact * truth.size * parts):
        return None
    ends = step * widened(np.arange(rows) // parts, int(lengths.sum()) + step)
    if cells > MOST_OBJECT_CELLS and costs_at(truth, ends[-1:]).dtype == object:
        return None
    allowed = (truth.earliest <= ends[:, None]) & (ends[:, None] <= truth.latest)
    return Sums(time.astype(np.int64), costs_at(truth, ends), allowed, truth.precedes.copy())


def rounded_table(
    truth: TrueCosts, settings: Settings, has_slow_costs: bool = False, bounds_at: BoundsAt | None = None
) -> Sums:
    """The table on a grid that is fine enough for so many jobs, as far as memory and the speed of their costs allow."""
    if not truth.is_monotone:
        raise TooLargeError("the table of costs by job and end would be too large")
    size, total = len(truth.time), int(truth.time.astype(object).sum())
    steps_a_job = max(
        settings.steps_a_job * size / (4 if has_slow_costs else 1), settings.fewest_steps * truth.size / size
    )
    rows = min(steps_a_job * size, _MOST_ROUNDED_CELLS / (truth.size * truth.criteria))
    step = max(-(-total // max(int(rows), 1)), 1)
    true_steps = np.array([float(Fraction(int(time), step)) for time in truth.time])
    time = np.maximum(np.rint(true_steps), 1).astype(np.int64)

    samples = -(-total // step) + 1
    shortest, longest = (_extreme_lengths(time, true_steps, truth.precedes, side) for side in (-1, 1))
    first = np.clip(np.floor(shortest - _ROUNDING), 0, samples - 1).astype(np.int64)
    last = np.clip(np.ceil(longest + _ROUNDING), 0, samples - 1).astype(np.int64)
    opens, closes = (-(-truth.earliest // step)).astype(np.int64), (truth.latest // step).astype(np.int64)
    allowed = (last[:, None] >= opens) & (first[:, None] <= closes)
    is_open = (first[:, None] >= opens) | (truth.earliest <= truth.time)
    is_not_closed = (last[:, None] <= closes) | (truth.latest >= total)
    ends = step * widened(np.arange(samples), total + step)
    costs, upper_costs = (costs_at(truth, ends), None) if bounds_at is None else bounds_at(ends, step)
    rounded = Rounded(truth, first, last, is_open & is_not_closed, upper_costs)
    return Sums(time, costs, allowed, truth.precedes.copy(), rounded)


def _extreme_lengths(time: np.ndarray, true_steps: np.ndarray, precedes: np.ndarray, side: int) -> np.ndarray:
    """For each length on the grid, the least (`side` −1) or greatest (1) true length of an initial set that has it.

    A fractional knapsack, in which the arcs force some jobs in and keep others out.
    """
    order = np.argsort(-side * true_steps / time, kind="stable")
    earliest, latest = (time + time @ precedes)[order], (time.sum() - precedes @ time)[order]
    time, ratio = time[order], (true_steps / time)[order]
    lengths = np.arange(time.sum() + 1)[:, None]
    forced = np.where(latest <= lengths, time, 0)
    optional = np.where((earliest <= lengths) & (lengths < latest), time, 0)
    room = lengths - forced.sum(axis=1, keepdims=True)
    taken = np.clip(room - (np.cumsum(optional, axis=1) - optional), 0, optional)
    return ((forced + taken) * ratio).sum(axis=1)


def costs_at(truth: TrueCosts, ends: np.ndarray) -> np.ndarray:
    """By end, job and criterion. An end outside a job's window counts as the nearest inside it."""
    size = len(truth.time)
    jobs, costs = np.arange(size), np.zeros((len(ends), size, truth.criteria), dtype=np.int64)
    rows_a_slice = _CELLS_A_SLICE // truth.size + 1
    for first in range(0, len(ends), rows_a_slice):
        budget.check()
        rows = slice(first, first + rows_a_slice)
        inside = np.maximum(np.minimum(ends[rows, None], truth.latest), truth.earliest)
        for criterion, found in enumerate(truth.at(jobs, inside)):
            if found.dtype == object and costs.dtype != object:
                found = compact(found)
            if found.dtype == object or max(int(found.max()), -int(found.min())) * size >= INT64_ROOM // 8:
                if not all(hasattr(cost, "denominator") for cost in found[:: len(found) // 8 + 1].flat):
                    raise NotApplicableError("some costs are irrational")
                if costs.size > MOST_OBJECT_CELLS + 2 * truth.criteria * size**2:
                    raise TooLargeError("the table of costs by job and end would be too large")
                costs = costs.astype(object, copy=False)
            costs[rows, :, criterion] = found
    return costs
