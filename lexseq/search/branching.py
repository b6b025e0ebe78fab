"""Branch and bound on pairs of elements, for a weighted sum of completion times as the first criterion.

The bound is the minimum-cut relaxation of `reductions/pair_fixing.py`. Pair fixing adds only arcs that hold in every
optimum. Once it has added them all, the relaxation is least with every open pair half one way and half the other. So
deciding a pair raises the bound by half the difference between its two orders. All costs in this file are doubled, to
keep those halves whole.

The search tree alternates between two kinds of node:

- A *part* is a set of elements whose order pair fixing cannot extend. It has two branches, one for each order of a
  chosen pair, and is worth the better of them.
- A *branch* decides that pair and fixes pairs again. The order then often falls into smaller parts in series, and
  the branch is worth their sum. The same part may arise in many branches, and is searched only once.

An order is a matrix of booleans, in which entry (i, j) says that i precedes j.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lexseq.criteria.completion import WeightedCompletion
from lexseq.graphs.poset import Poset, TooLargeError
from lexseq.guards import budget
from lexseq.reductions.pair_fixing import free_pairs, relax_pairs
from lexseq.reductions.sidney import weights_and_times

LARGEST = 1_200  # elements
_MEMORY_CAP = 2**29  # bytes, estimated, which leaves room under 2 GB for a minimum cut


class _Part:
    """Some elements under an order that pair fixing cannot extend."""

    def __init__(self, elements: np.ndarray, packed_order: bytes) -> None:
        self.elements, self._packed_order = elements, packed_order
        self.excess = 0  # a lower bound on the part's optimum less its relaxation; exact once it is solved
        self.solved = False
        self.branches: list[_Branch] = []

    def order(self) -> np.ndarray:
        size = len(self.elements)
        entries = np.unpackbits(np.frombuffer(self._packed_order, np.uint8), count=size * size)
        return entries.reshape(size, size).view(bool)


class _Branch(NamedTuple):
    """A part with one more pair decided, and all that follows from it."""

    rise: int  # of the relaxation, over that of the part
    place_in_series: np.ndarray  # for each element, the number of the smaller part that it falls into
    parts: list[_Part]  # those with more than one element

    def bound(self) -> int:
        return self.rise + sum(part.excess for part in self.parts)

    def unsolved_parts(self) -> list[_Part]:
        return [part for part in self.parts if not part.solved]


class Branching:
    """A best-first search. Raises `TooLargeError` where minimum cuts do not apply, or are too large."""

    def __init__(self, objective: WeightedCompletion, poset: Poset, keep_all: bool) -> None:
        data = weights_and_times(objective, poset)
        if data is None or len(poset) > LARGEST:
            raise TooLargeError("it would pass its cap on memory")
        self._weight, self._time = data
        self._poset, self._keep_all = poset, keep_all
        self._known_parts: dict[tuple[bytes, bytes], _Part] = {}
        self._bytes = 0
        self._root = _Part(np.arange(len(poset)), b"")  # its one branch decides no pair, and only fixes pairs

    def _above_relaxation(self) -> int:
        """How far, at least, the optimum is now known to lie above the first relaxation rounded up. Not doubled."""
        doubled = sum(part.excess for branch in self._root.branches for part in branch.parts)
        return max(doubled - 1, 0) // 2

    def run(self, report: Callable[[int], None]) -> Poset:
        """Return the poset with the pairs that hold in every optimum or, unless `keep_all`, in one of them.

        On the way, `report` is told how far the bound has risen above the first relaxation.
        """
        root, order = self._root, self._poset.matrix()
        root.branches = [self._branch(root.elements, order, order)]
        while not root.solved:
            report(self._above_relaxation())
            budget.check()
            # Descend along the branches of least bound to a part without branches, give it two, and report back.
            path = [root]
            while path[-1].branches and (branch := self._update(path[-1])):
                path.append(max(branch.unsolved_parts(), key=lambda part: len(part.elements)))
            if not path[-1].solved:
                self._expand(path[-1])
            for part in reversed(path):
                self._update(part)
        return self._poset.with_pairs(self._common_order())

    def _update(self, part: _Part) -> _Branch | None:
        """Take a part's bound from its branches. Return the branch to search next, or None if the part is solved."""
        if part.solved:
            return None
        part.excess = min(branch.bound() for branch in part.branches)
        best = [branch for branch in part.branches if branch.bound() == part.excess]
        finished = [branch for branch in best if not branch.unsolved_parts()]
        is_enough = len(finished) == len(best) if self._keep_all else bool(finished)
        if not is_enough:
            return next(branch for branch in best if branch.unsolved_parts())
        part.branches, part.solved = finished if self._keep_all else finished[:1], True
        return None

    def _expand(self, part: _Part) -> None:
        """Branch on the pair whose two orders both lose most, counting the pairs that each order implies."""
        order, weight, time = part.order(), self._weight[part.elements], self._time[part.elements]
        free = free_pairs(order)
        gain = (np.outer(weight, time) - np.outer(time, weight)) * free  # of putting i before j
        if not gain.any():  # all orders cost the same
            part.solved = True
            return
        reaches = order | np.eye(len(order), dtype=bool)
        # Floats only choose the pair, so their rounding cannot make the result wrong.
        reached_from, scaled_gain = reaches.T.astype(float), (gain / np.abs(gain).max()).astype(float)
        # Putting i before j also puts all the predecessors of i before all the successors of j.
        loss = np.maximum(-(reached_from @ scaled_gain @ reached_from), 0)
        score = np.where(free, 8 * np.minimum(loss, loss.T) + np.maximum(loss, loss.T), -1)
        one, other = np.unravel_index(score.argmax(), score.shape)
        part.branches = [
            self._branch(part.elements, order, order | np.outer(reaches[:, first], reaches[second]))
            for first, second in ((one, other), (other, one))
        ]

    def _branch(self, elements: np.ndarray, parent_order: np.ndarray, order: np.ndarray) -> _Branch:
        """Fix all the pairs that follow from `order`, and split the result in series."""
        weight, time = self._weight[elements], self._time[elements]
        while True:
            covers = np.argwhere(order & ~_paths_of_two(order))
            relaxation = relax_pairs(weight, time, order, covers)
            if relaxation is None:
                raise TooLargeError("it would pass its cap on memory")
            order, has_grown = order | relaxation.fixed, False
            while ((implied := _paths_of_two(order)) & ~order).any():
                order, has_grown = order | implied, True
            if not has_grown:  # else transitivity has added pairs, which may move the relaxation again
                break
        first, second = np.nonzero(order & ~parent_order)
        rise = int((time[first] * weight[second] - time[second] * weight[first]).sum())
        place = _places_in_series(order)
        members = [np.flatnonzero(place == number) for number in np.flatnonzero(np.bincount(place) > 1)]
        return _Branch(
            rise, place, [self._part(elements[members], order[np.ix_(members, members)]) for members in members]
        )

    def _part(self, elements: np.ndarray, order: np.ndarray) -> _Part:
        """The one node for these elements under this order."""
        key = elements.tobytes(), np.packbits(order).tobytes()
        if key not in self._known_parts:
            self._known_parts[key] = _Part(elements, key[1])
            self._bytes += 1000 + 4 * len(key[0]) + len(key[1])
            if self._bytes > _MEMORY_CAP:
                raise TooLargeError("it would pass its cap on memory")
        return self._known_parts[key]

    def _common_order(self) -> np.ndarray:
        """The pairs on which all the branches that are left agree, worked out from the smallest parts up."""
        orders: dict[_Part, np.ndarray] = {}
        pending = [self._root]
        while pending:
            budget.check()
            part = pending[-1]
            if missing := [subpart for branch in part.branches for subpart in branch.parts if subpart not in orders]:
                pending += missing
                continue
            branch_orders = []
            for branch in part.branches:
                order = branch.place_in_series[:, None] < branch.place_in_series
                for subpart in branch.parts:
                    members = np.searchsorted(part.elements, subpart.elements)
                    order[np.ix_(members, members)] = orders[subpart]
                branch_orders.append(order)
            orders[pending.pop()] = np.logical_and.reduce(branch_orders or [part.order()])
        return orders[self._root]


def _paths_of_two(order: np.ndarray) -> np.ndarray:
    """Entry (i, j) says that some element lies between i and j."""
    numbers = order.astype(np.float32)
    return numbers @ numbers > 0


def _places_in_series(order: np.ndarray) -> np.ndarray:
    """For each element, the number of its part in the finest split in series.

    Fewer predecessors first is a feasible order. A part ends there wherever all so far precede all that is left.
    """
    feasible, positions = np.argsort(order.sum(axis=0), kind="stable"), np.arange(len(order))
    last_not_behind = np.where(order[np.ix_(feasible, feasible)], -1, positions).max(axis=1)
    ends_a_part = np.maximum.accumulate(last_not_behind) == positions
    return (np.cumsum(ends_a_part) - ends_a_part)[np.argsort(feasible)]
