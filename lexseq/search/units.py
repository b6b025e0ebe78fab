"""The one conversion between a criterion's true costs and the small whole numbers in an engine's table.

A *true* cost is exact, of any size, and has the type `Exact`. A `TableCost` counts from the least that the jobs can
cost, in units that keep it within 64 bits. Costs are rounded down on the way in, so a table's cost bounds the true one.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NewType

import numpy as np

from lexseq.arithmetic.column import INT64_ROOM
from lexseq.arithmetic.rational import Exact, plain

TableCost = NewType("TableCost", int)

INFINITY = 2**61  # the length of no path. Tables and multipliers are kept so small that any real one is far less


@dataclass(frozen=True)
class CostUnits:
    """One criterion's units in one table.

    >>> units = CostUnits(least=1000, unit=10, greatest=TableCost(50), terms=3)
    >>> units.most_for(1200, may_tie=True), units.most_for(1200, may_tie=False), units.value_of(TableCost(19))
    (20, 19, 1190)
    """

    least: Exact  # the true value if every job had its least cost
    unit: Exact
    #: Above the *true* cost of any one term, in these units. To be above the table's entries is not enough: those may
    #: be rounded far down, and the search over subsets holds true costs to `most_for`.
    greatest: TableCost
    terms: int  # how many costs a sequence adds up

    def most_for(self, value: Exact, may_tie: bool) -> TableCost:
        """The most that a sequence costs in these units if its true value is less than this one, or if allowed equal.

        It is kept within the range of all sequences, so that no multiple of it overflows.
        """
        units = plain(value - self.least) / Fraction(plain(self.unit))
        most = math.floor(units) if may_tie else math.ceil(units) - 1
        return TableCost(max(min(most, self.terms * self.greatest), -1))

    def value_of(self, cost: TableCost) -> Exact:
        """The least true value of a sequence that costs this much in the table."""
        return cost * self.unit + self.least

    def are_within(self, costs: np.ndarray, value: Exact, may_tie: bool) -> np.ndarray:
        """Whether some true costs, each counted from its least, are below a true value, or if allowed equal to it."""
        return costs <= value - self.least if may_tie else costs < value - self.least

    def rounded_down(self, costs: np.ndarray) -> np.ndarray:
        """True costs, each counted from its least, as `TableCost`s."""
        return rounded_down(costs, self.unit)


def rounded_down(costs: np.ndarray, unit: Exact) -> np.ndarray:
    """How many whole units each of some true costs holds."""
    if costs.dtype != object and type(unit) is int and unit < INT64_ROOM:
        return costs if unit == 1 else costs // unit
    return (costs.astype(object) // unit).astype(np.int64)
