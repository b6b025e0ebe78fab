"""The multipliers of the arcs.

For an arc from i to j, i ends no later than j starts. One multiplier for that inequality is weak, since a mixture of
paths need only meet it on average. So time is cut into *periods*, and there is an inequality for each arc and period:
no more of the period has passed when i ends than when j starts. Together their multipliers charge i, and pay j, by a
rising function of time that is linear within each period.
"""

import numpy as np

_MOST_PERIODS, _MOST_MULTIPLIERS = 32, 4_000


class ArcMultipliers:
    """The direct arcs among some jobs. Multipliers and slopes are matrices by arc and period."""

    def __init__(self, covers: np.ndarray, time: np.ndarray, horizon: int, usual_ends: np.ndarray) -> None:
        """`covers` is the matrix of those arcs. A job starts its `time` before it ends."""
        self._time, self._size = time, len(time)
        self.tails, self.heads = np.nonzero(covers)
        self._most_arcs = max(covers.sum(axis=0).max(), covers.sum(axis=1).max())
        periods = max(min(_MOST_PERIODS, _MOST_MULTIPLIERS / max(len(self.tails), 1)), 1)
        #: A period lasts 2 to this power.
        self.shift = int(horizon / periods).bit_length()
        self.width, self.periods = 1 << self.shift, (horizon >> self.shift) + 1
        self._period_starts = self.width * np.arange(self.periods)
        self._usual = self._passed(usual_ends), self._passed(usual_ends - time)
        self._jobs_and_periods = [
            (jobs[:, None] * self.periods + np.arange(self.periods)).ravel() for jobs in (self.tails, self.heads)
        ]

    @property
    def count(self) -> int:
        """The number of multipliers."""
        return len(self.tails) * self.periods

    def reach(self, multipliers: np.ndarray) -> float:
        """A bound on what the `lines` add to one node, and on each part of that.

        No slope exceeds the greatest multiplier times the most arcs of one job. A node has two lines, each of which is
        a total over the earlier periods and two products of a slope and a moment.
        """
        return 6 * multipliers.max() * self._most_arcs * self.periods * self.width

    def _passed(self, moments: np.ndarray) -> np.ndarray:
        """How much of each period has passed at each moment."""
        return np.minimum(np.maximum(moments[:, None] - self._period_starts, 0), self.width)

    def _by_job(self, multipliers: np.ndarray) -> np.ndarray:
        """By role (tail or head), job and period: the sum of the multipliers of the job's arcs in that role."""
        totals = np.zeros((2, (self._size + 1) * self.periods), dtype=multipliers.dtype)
        for total, places in zip(totals, self._jobs_and_periods, strict=True):
            np.add.at(total, places, multipliers)
        return totals.reshape(2, -1, self.periods)

    def usual_charges(self, multipliers: np.ndarray) -> np.ndarray:
        """What each job is charged, less what it is paid, at its usual end."""
        as_tail, as_head = self._by_job(multipliers)[:, :-1]
        return (as_tail * self._usual[0] - as_head * self._usual[1]).sum(axis=1)

    def lines(self, multipliers: np.ndarray) -> np.ndarray:
        """By job, period and role: the charge as a line in time, given by its value at 0 and its slope."""
        slopes = self._by_job(multipliers)
        at_period_start = (np.cumsum(slopes, axis=2) - slopes) * self.width
        return np.stack([at_period_start - slopes * self._period_starts, slopes]).transpose(2, 3, 1, 0)

    def breaches(self, path: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """By how much a path breaks each inequality, if a missing or repeated visit is put at the job's usual end."""
        size, sides = self._size, []
        extra_visits = np.bincount(path, minlength=size)[:, None] - 1
        places = (path[:, None] * self.periods + np.arange(self.periods)).ravel()
        for moments, usual in zip((ends, ends - self._time[path]), self._usual, strict=True):
            passed = np.bincount(places, self._passed(moments).ravel(), size * self.periods)
            sides.append(passed.reshape(size, -1) - extra_visits * usual)
        return (sides[0][self.tails] - sides[1][self.heads]).ravel()
