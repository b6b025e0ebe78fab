"""Branch and bound on pairs, for a weighted sum of completion times as the first criterion.

After pair fixing, the relaxation is at its best with every open pair half one way and half the other.
A branch settles one pair and fixes pairs again; the order then often falls into parts in series,
which are searched apart and shared between branches. Costs here are doubled, so that halves are whole.
"""

from typing import NamedTuple

import numpy as np

from lexseq import budget
from lexseq.criteria.completion import WeightedCompletion
from lexseq.exact.pair_fixing import free_pairs, relax_pairs
from lexseq.exact.sidney import weights_and_times
from lexseq.graphs.poset import Poset, TooLargeError

LARGEST = 1_200  # elements
_MEMORY_CAP = 2**30  # bytes, estimated


class _Part:
    """Some elements under an order that pair fixing cannot extend."""

    def __init__(self, elements: np.ndarray, packed: bytes) -> None:
        self.elements, self.packed = elements, packed
        self.excess = 0  # a lower bound on the optimum less the relaxation, and exact once settled
        self.settled = False
        self.branches: list[_Branch] = []

    def order(self) -> np.ndarray:
        size = len(self.elements)
        return np.unpackbits(np.frombuffer(self.packed, np.uint8), count=size * size).reshape(size, size).view(bool)


class _Branch(NamedTuple):
    """`stage` numbers the parts in series that the elements fall into; those with a choice left are `parts`."""

    rise: int
    stage: np.ndarray
    parts: list[_Part]

    def bound(self) -> int:
        return self.rise + sum(part.excess for part in self.parts)

    def open_parts(self) -> list[_Part]:
        return [part for part in self.parts if not part.settled]


class Branching:
    """A best-first search. Raises `TooLargeError` where minimum cuts do not apply, or are too large."""

    def __init__(self, objective: WeightedCompletion, poset: Poset, keep_all: bool) -> None:
        data = weights_and_times(objective, poset)
        if data is None or len(poset) > LARGEST:
            raise TooLargeError
        self._weight, self._time = data
        self._poset, self._keep_all = poset, keep_all
        self._known: dict[tuple[bytes, bytes], _Part] = {}
        self._bytes = 0
        self._root = _Part(np.arange(len(poset)), b"")

    def above_relaxation(self) -> int:
        """How far, at least, the optimum is now known to lie above the first relaxation rounded up."""
        return max(sum(part.excess for branch in self._root.branches for part in branch.parts) - 1, 0) // 2

    def run(self) -> Poset:
        """Return the poset with the pairs that hold in every optimum or, unless `keep_all`, in some."""
        root, order = self._root, self._poset.matrix()
        root.branches = [self._branch(root.elements, order, order)]
        while not root.settled:
            budget.check()
            path = [root]
            while path[-1].branches and (branch := self._review(path[-1])):
                path.append(max(branch.open_parts(), key=lambda part: len(part.elements)))
            if not path[-1].settled:
                self._expand(path[-1])
            for part in reversed(path):
                self._review(part)
        return self._poset.with_pairs(self._common_order())

    def _review(self, part: _Part) -> _Branch | None:
        """Bring a part up to date with its branches, and return the one to search next, if any."""
        if not part.settled:
            part.excess = min(branch.bound() for branch in part.branches)
            best = [branch for branch in part.branches if branch.bound() == part.excess]
            unfinished = [branch for branch in best if branch.open_parts()]
            if unfinished and (self._keep_all or len(unfinished) == len(best)):
                return unfinished[0]
            part.branches, part.settled = [branch for branch in best if not branch.open_parts()], True
            del part.branches[len(best) if self._keep_all else 1 :]
        return None

    def _expand(self, part: _Part) -> None:
        """Branch on the pair whose two orders both lose most, counting the pairs that each implies."""
        order, weight, time = part.order(), self._weight[part.elements], self._time[part.elements]
        free = free_pairs(order)
        gain = (np.outer(weight, time) - np.outer(time, weight)) * free
        if not gain.any():
            part.settled = True
            return
        reach = order | np.eye(len(order), dtype=bool)
        loss = np.maximum(
            -(reach.T.astype(float) @ (gain / np.abs(gain).max()).astype(float) @ reach.T.astype(float)), 0
        )
        score = np.where(free, 8 * np.minimum(loss, loss.T) + np.maximum(loss, loss.T), -1)
        pair = np.unravel_index(score.argmax(), score.shape)
        orders = [order | np.outer(reach[:, first], reach[second]) for first, second in (pair, pair[::-1])]
        part.branches = [self._branch(part.elements, order, branched) for branched in orders]

    def _branch(self, elements: np.ndarray, parent: np.ndarray, order: np.ndarray) -> _Branch:
        weight, time = self._weight[elements], self._time[elements]
        while True:
            relaxation = relax_pairs(weight, time, order, np.argwhere(order & ~_paths_of_two(order)))
            if relaxation is None:
                raise TooLargeError
            order = fixed = order | relaxation.fixed
            while ((implied := _paths_of_two(order)) & ~order).any():
                order = order | implied
            if order is fixed:  # else transitivity has added pairs, which may move the relaxation again
                break
        first, second = np.nonzero(order & ~parent)
        rise = int((time[first] * weight[second] - time[second] * weight[first]).sum())
        stage = _stages(order)
        members = [np.flatnonzero(stage == number) for number in np.flatnonzero(np.bincount(stage) > 1)]
        return _Branch(rise, stage, [self._part(elements[own], order[np.ix_(own, own)]) for own in members])

    def _part(self, elements: np.ndarray, order: np.ndarray) -> _Part:
        key = elements.tobytes(), np.packbits(order).tobytes()
        if key not in self._known:
            self._known[key] = _Part(elements, key[1])
            self._bytes += 1000 + 4 * len(key[0]) + len(key[1])
            if self._bytes > _MEMORY_CAP:
                raise TooLargeError
        return self._known[key]

    def _common_order(self) -> np.ndarray:
        """The pairs on which all the branches that are left agree."""
        orders: dict[_Part, np.ndarray] = {}
        pending = [self._root]
        while pending:
            budget.check()
            part = pending[-1]
            if missing := [sub for branch in part.branches for sub in branch.parts if sub not in orders]:
                pending += missing
                continue
            options = [branch.stage[:, None] < branch.stage for branch in part.branches] or [part.order()]
            for branch, option in zip(part.branches, options, strict=False):
                for sub in branch.parts:
                    own = np.searchsorted(part.elements, sub.elements)
                    option[np.ix_(own, own)] = orders[sub]
            orders[pending.pop()] = np.logical_and.reduce(options)
        return orders[self._root]


def _paths_of_two(order: np.ndarray) -> np.ndarray:
    numbers = order.astype(np.float32)
    return numbers @ numbers > 0


def _stages(order: np.ndarray) -> np.ndarray:
    """For each element, the number of its part in the finest split in series."""
    ranked, places = np.argsort(order.sum(axis=0), kind="stable"), np.arange(len(order))
    last_unordered = np.where(order[np.ix_(ranked, ranked)], -1, places).max(axis=1)
    closes = np.maximum.accumulate(last_unordered) == places
    return (np.cumsum(closes) - closes)[np.argsort(ranked)]
