"""From an account of the search to the hints for one claim, in the terms of the checker's `search/` package."""

from fractions import Fraction
from typing import Any

import numpy as np

from lexseq.arithmetic.rational import plain
from lexseq.criteria.weighted_sums import Additive
from lexseq.search.delayed.grid import Grid
from lexseq.search.trails import Account, Hint, Trail

_DIGITS = 9  # of a multiplier


def hints_of(account: Account, trail: Trail, place: np.ndarray) -> dict[str, Any]:
    """JSON data. `place` is that of each job in the certificate's sequence."""
    hints = unguided(place[account.order].tolist(), account.is_backward)
    if account.table is None or trail.best is None:
        return hints
    return hints | _Writer(account, place).written(trail)


def unguided(order: list[int], is_backward: bool) -> dict[str, Any]:
    """The hints for the program over subsets alone."""
    return {"rule": "subsets", "order": order, "backward": is_backward, "timed": False, "grid": None}


class _Writer:
    """Renames the table's columns to places. Where the checker goes backward, it mirrors rows and arcs too."""

    def __init__(self, account: Account, place: np.ndarray) -> None:
        assert account.table is not None
        self._table, self._is_backward, self._objectives = account.table, account.is_backward, account.piece.objectives
        self._place = place[account.columns]
        self._columns = np.argsort(self._place)
        self._numbers: dict[int, int] = {}  # of the hints that are written, by identity
        self._multipliers: list[dict[str, Any]] = []

        # The table counts a job's cost from its least, and a hint from that of starting when it is released.
        timing, jobs = account.piece.timing, np.array(account.columns)
        ends = timing.time.units[jobs] + (0 if timing.release is None else np.maximum(timing.release.units[jobs], 0))
        self._offsets = []
        for objective, least in zip(self._objectives, self._table.least_costs, strict=True):
            total = Additive(objective)
            costs = total.costs(jobs, ends).astype(object) if total.of_ends else 0
            self._offsets.append((costs - least.astype(object)).astype(float))

    def written(self, trail: Trail) -> dict[str, Any]:
        assert trail.best is not None
        table, arcs = self._table, trail.best.arcs
        grid: dict[str, Any] = {"period": arcs.width, "first_period": 0}
        if isinstance(table, Grid):
            grid |= {"step": int(table.step), "parts": table.parts}
        else:
            grid |= {"lengths": table.time[self._columns].tolist()}
            grid["first_period"] = table.horizon - arcs.periods * arcs.width
        root, is_timed = self._branch(trail, [trail.best]), not isinstance(table, Grid) or table.arrays.is_timed
        return {"timed": bool(is_timed), "grid": grid, "root": root, "multipliers": self._multipliers}

    def _branch(self, trail: Trail, inherited: list[Hint]) -> dict[str, Any]:
        steps = list(trail.steps)
        if trail.best is not None and not any(argument is trail.best for _, argument in steps):
            steps.append(("prune", trail.best))
        branch: dict[str, Any] = {"steps": [self._step(*step) for step in steps], "sides": []}
        guides = trail.guides or (inherited if trail.best is None else [trail.best])
        if len(trail.sides) < 2:
            return branch | {"guides": list(map(self._number, guides))}
        (job, moment), sides = trail.cut, [self._branch(side, guides) for side in trail.sides]
        if self._is_backward:
            moment, sides = self._table.horizon - moment + int(self._table.time[job]) - 1, sides[::-1]
        return branch | {"job": int(self._place[job]), "row": moment, "sides": sides}

    def _step(self, name: str, argument: Hint | int | None) -> list[str | int]:
        if argument is None:
            return [name]
        return [name, self._number(argument) if isinstance(argument, Hint) else int(self._place[argument])]

    def _number(self, hint: Hint) -> int:
        if id(hint) not in self._numbers:
            self._numbers[id(hint)] = len(self._multipliers)
            self._multipliers.append(self._in_true_units(hint))
        return self._numbers[id(hint)]

    def _in_true_units(self, hint: Hint) -> dict[str, Any]:
        table, arcs = self._table, hint.arcs
        per_state = [
            Fraction(int(weight)) / plain(units.unit) for weight, units in zip(hint.weights, table.units, strict=True)
        ]
        weights = np.array([float(share * item.unit) for share, item in zip(per_state, self._objectives, strict=True)])
        prices = hint.prices[:-1] + sum(
            float(share) * offset for share, offset in zip(per_state, self._offsets, strict=True)
        )
        slopes, tails, heads = hint.slopes.reshape(-1, arcs.periods).astype(float), arcs.tails, arcs.heads
        if self._is_backward:  # what a function has risen by a moment is its whole rise, less that after the moment
            rises = slopes.sum(axis=1) * arcs.width
            prices = prices + np.bincount(tails, rises, table.size) - np.bincount(heads, rises, table.size)
            slopes, tails, heads = slopes[:, ::-1], heads, tails
        (arc, period), unit = np.nonzero(slopes), weights[np.flatnonzero(weights)[-1]]
        return {
            "weights": _rounded(weights / unit),
            "prices": _rounded(prices[self._columns] / unit),
            "arcs": np.column_stack([self._place[tails[arc]], self._place[heads[arc]], period]).ravel().tolist(),
            "slopes": _rounded(slopes[arc, period] / unit),
        }


def _rounded(values: np.ndarray) -> list[float]:
    """To a few digits of the greatest, which keeps them short in JSON."""
    greatest = np.abs(values).max(initial=0)
    return values.round(min(_DIGITS - 1 - int(np.log10(greatest)), 300) if greatest else 0).tolist()
