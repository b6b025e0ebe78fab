"""The lengths that Lagrangian multipliers give the nodes, and a `limit` on the length of a counterexample's path.

A node's length is a weighted total of its costs, plus a price for its job, plus charges for the arcs:

- No weight is negative, and a counterexample's costs are within their room.
- It visits each job once, so its prices come to the total of all prices.
- Each arc has a function of the row that never falls. The earlier job is charged its value where it ends, and the later
  is paid its value where it begins. In a sequence that comes to 0 or less.

That holds for any multipliers. The hints are floats, and are turned into whole numbers before anything is decided.
"""

import numpy as np

from harness.judge.certificates.fields import Fields, RefusedError, require
from harness.judge.certificates.search.grid import GREATEST_COST, Grid
from harness.judge.certificates.search.problem import ROOM


class Lengths:
    """One set of multipliers. No sequence's path, nor any part of one, has a length beyond ±`ROOM`."""

    def __init__(self, grid: Grid, hint: Fields) -> None:
        claim, self._grid = grid.claim, grid
        weights, prices = hint.floats("weights")[: len(claim.room)], hint.floats("prices")
        require(len(prices) == claim.size, "it is malformed: it needs a price for each job")
        require((weights >= 0).all(), "it gives a criterion a negative weight")
        (weights, prices), (arcs, slopes) = self._in_table_units(weights, prices), self._read_arcs(hint)

        # Scale them so that no node is longer, with its edge, than ROOM / (n + 2), with a margin of 8 for these floats.
        greatest = [min(cost, GREATEST_COST) for cost in grid.greatest[: len(weights)]]
        span = 4 * (grid.rows + grid.periods * grid.period)  # times a slope, it bounds every step of `of_nodes`
        with np.errstate(all="ignore"):
            reach = 2 * sum(weights * greatest) + np.abs(prices).max() + span * slopes.sum()
            scale = ROOM / (8 * (claim.size + 2) * (reach or 1))
        require(0 < scale < np.inf, "its multipliers are out of range")
        self.weights, prices, slopes = ((part * scale).astype(np.int64) for part in (weights, prices, slopes))
        self.prices = np.append(prices, 0)
        self._set_arcs(arcs, slopes)

        #: By job before and job: the length of the edge between them.
        self.of_edges = np.zeros((claim.size + 1, claim.size + 1), dtype=np.int64)
        for at, weight in enumerate(self.weights.tolist()):
            if claim.sums[at].per_change:
                costs = claim.change_costs(at, claim.extra_change) // grid.unit[at]
                self.of_edges[:, :-1] += weight * costs.astype(np.int64)
        rooms = zip(self.weights.tolist(), claim.room, grid.unit, strict=False)
        self.limit = min(sum(weight * (room // unit) for weight, room, unit in rooms) + sum(prices.tolist()), ROOM)

    def _in_table_units(self, weights: np.ndarray, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A hint weighs a criterion's true values, and counts a job's cost from that at the end of its `released`."""
        claim, units = self._grid.claim, self._grid.unit
        jobs, released, weights = np.arange(claim.size), claim.jobs.released, weights.copy()
        try:
            with np.errstate(all="ignore"):
                for at, total in enumerate(claim.sums[: len(weights)]):
                    least = claim.least[at] + claim.change_costs(at, claim.least_change)
                    offsets = (least - total.least(jobs, released, released)).astype(float)
                    prices = prices + weights[at] / total.scale * offsets
                    weights[at] *= units[at] / total.scale
        except OverflowError:
            raise RefusedError("its multipliers are out of range") from None
        return weights, prices

    def _read_arcs(self, hint: Fields) -> tuple[np.ndarray, np.ndarray]:
        """Rows of earlier jobs, later jobs and periods, and the slope of each such arc's function in that period."""
        arcs, slopes = (
            np.array(list(hint.rows("arcs", 3, 2**31)), dtype=np.int64).reshape(-1, 3).T,
            hint.floats("slopes"),
        )
        is_whole = len(slopes) == arcs.shape[1] and arcs[:2].max(initial=0) < self._grid.claim.size
        require(is_whole, "it is malformed: its slopes do not fit its arcs, or those the jobs")
        require(self._grid.claim.precedes[arcs[0], arcs[1]].all(), "it has a slope for an arc that there is not")
        require((slopes >= 0).all(), "it has a negative slope")
        is_on_grid = arcs[2] < self._grid.periods
        return arcs[:, is_on_grid], slopes[is_on_grid]

    def _set_arcs(self, arcs: np.ndarray, slopes: np.ndarray) -> None:
        """By role (earlier or later), period and job: the total of its arcs' functions, as a line in the row."""
        grid, (earlier, later, period), self.has_arcs = self._grid, arcs, len(slopes) > 0
        self.slopes = np.zeros((2, grid.periods, len(self.prices)), dtype=np.int64)
        np.add.at(self.slopes, (0, period, earlier), slopes)
        np.add.at(self.slopes, (1, period, later), slopes)
        begins = grid.first_period + grid.period * np.arange(grid.periods)[:, None]
        self.intercepts = (np.cumsum(self.slopes, axis=1) - self.slopes) * grid.period - self.slopes * begins

    def of_nodes(self, jobs: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The lengths of some nodes."""
        grid, lengths = self._grid, self.prices[jobs]
        costs = grid.costs.lower.reshape(-1, len(grid.unit)).take(rows * np.int64(len(self.prices)) + jobs, axis=0)
        for at, weight in enumerate(self.weights):
            lengths += costs[:, at].astype(np.int64) * weight
        if self.has_arcs:
            begins = np.maximum(rows - np.append(grid.shortest, 0)[jobs], 0)
            for role, sign, moments in ((0, 1, rows), (1, -1, begins)):
                entry = grid.period_of(moments) * len(self.prices) + jobs
                lengths += sign * (self.intercepts[role].take(entry) + self.slopes[role].take(entry) * moments)
        return lengths
