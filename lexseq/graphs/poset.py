"""Partial orders as bitsets, for the algorithms that work on any graph."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

import numpy as np

from lexseq.graphs.order import Order
from lexseq.guards import budget

LARGEST = 20_000  # elements; the bitsets take size²/4 bytes
_MOST_COVERS = 10_000_000  # as lists they take 40 bytes each


class TooLargeError(MemoryError):
    """A structure would pass its memory cap."""


def bits(mask: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def initial_sets(needs: Sequence[int], most: int) -> list[set[int]] | None:
    """By their size, the sets of elements that may run first, given each one's predecessors. None past `most` sets."""
    layers, room = [{0}], most - 1
    for _ in needs:
        layer: set[int] = set()
        for done in layers[-1]:
            budget.check()
            choices = ready(needs, done)
            layer.update(done | 1 << element for element in choices)
            if len(layer) > room or 2 ** len(choices) > most:
                return None
        layers.append(layer)
        room -= len(layer)
    return layers


def ready(needs: Sequence[int], done: int) -> list[int]:
    """The elements that may come next."""
    return [element for element, needed in enumerate(needs) if not done >> element & 1 and not needed & ~done]


class Poset:
    """Strings of jobs under a transitive order. Bit i of `before[j]` and bit j of `after[i]` say i precedes j.

    Unless a function says otherwise, the elements are numbered in a feasible order.
    """

    def __init__(self, strings: list[list[int]], before: list[int], after: list[int]) -> None:
        self.strings, self.before, self.after = strings, before, after

    @classmethod
    def of(cls, strings: list[list[int]], successors: Sequence[Sequence[int]]) -> "Poset":
        """The closure of arcs, each of which leads to a later element, or to one of the joints that follow those."""
        size = len(strings)
        if size > LARGEST:
            raise TooLargeError("the order is too large to hold whole")
        before, after = [0] * len(successors), [0] * len(successors)
        joint_before = {head: joint for joint in range(size, len(successors)) for head in successors[joint]}
        for tail in range(size):
            budget.check()
            if tail in joint_before:
                before[tail] |= before[joint_before[tail]]
            reach = before[tail] | 1 << tail
            for head in successors[tail]:
                before[head] |= reach
        for tail in reversed(range(size)):
            budget.check()
            for head in successors[tail]:
                after[tail] |= after[head] | (head < size) << head
            if tail in joint_before:
                after[joint_before[tail]] |= after[tail] | 1 << tail
        return cls(strings, before[:size], after[:size])

    @classmethod
    def part_of(cls, order: Order, elements: Sequence[int], strings: list[list[int]] | None = None) -> "Poset":
        """The order on `elements`, listed feasibly, which no arc may leave. By default each is one job."""
        if len(elements) > LARGEST:
            raise TooLargeError("the order is too large to hold whole")
        joints = {head for element in elements for head in order.successors[element] if head >= order.size}
        at = {node: position for position, node in enumerate([*elements, *joints])}
        successors = [[at[head] for head in order.successors[node]] for node in at]
        return cls.of(strings or [[element] for element in elements], successors)

    def __len__(self) -> int:
        return len(self.strings)

    def copy(self) -> "Poset":
        """A copy that can take more arcs."""
        return Poset(list(self.strings), list(self.before), list(self.after))

    def jobs(self) -> list[int]:
        """All jobs, in the elements' order."""
        return [job for string in self.strings for job in string]

    def free_pairs(self) -> int:
        """The number of incomparable pairs."""
        return len(self) * (len(self) - 1) // 2 - sum(mask.bit_count() for mask in self.before)

    def add_arcs(self, tails: Sequence[int], heads: Sequence[int]) -> None:
        """Put all `tails` before all `heads`, with what that implies. The numbering may stop being feasible."""
        earlier, later, ahead, behind = 0, 0, -1, -1
        for tail in tails:
            earlier, behind = earlier | self.before[tail] | 1 << tail, behind & self.after[tail]
        for head in heads:
            later, ahead = later | self.after[head] | 1 << head, ahead & self.before[head]
        budget.check()
        for element in bits(earlier & ~ahead):
            self.after[element] |= later
        for element in bits(later & ~behind):
            self.before[element] |= earlier

    def covers(self) -> list[list[int]]:
        """Each element's direct successors. Raises `TooLargeError` if they are too many to list."""
        direct: list[list[int]] = []
        count = 0
        for rest in self.after:
            budget.check()
            direct.append([])
            while rest:
                head = (rest & -rest).bit_length() - 1
                direct[-1].append(head)
                rest &= ~(self.after[head] | 1 << head)
            if (count := count + len(direct[-1])) > _MOST_COVERS:
                raise TooLargeError("the order is too large to hold whole")
        return direct

    def cover_arcs(self) -> np.ndarray:
        """The direct arcs, shape (k, 2)."""
        covers = self.covers()
        tails = np.repeat(np.arange(len(self), dtype=np.int32), list(map(len, covers)))
        return np.column_stack([tails, np.fromiter(chain.from_iterable(covers), np.int32)])

    def with_pairs(self, pairs: np.ndarray) -> "Poset":
        """The poset with the arcs of a matrix of booleans added."""
        if not pairs.any():
            return self
        result = self.copy()
        for earlier in np.flatnonzero(pairs.any(axis=1)).tolist():
            result.add_arcs([earlier], np.flatnonzero(pairs[earlier]).tolist())
        return result.renumbered()

    def matrix(self) -> np.ndarray:
        """Booleans: entry (i, j) says that i precedes j."""
        return _unpack(self.after, len(self))

    def take(self, elements: Sequence[int]) -> "Poset":
        """The order induced on `elements`, numbered as listed."""
        sides: list[list[int]] = [[], []]
        columns = np.array(elements, dtype=np.intp)
        for first in range(0, len(elements), 256):
            budget.check()
            for side, masks in zip(sides, (self.before, self.after), strict=True):
                rows = _unpack([masks[element] for element in elements[first : first + 256]], len(self))
                packed = np.packbits(rows.take(columns, axis=1), axis=1, bitorder="little")
                side += [int.from_bytes(row.tobytes(), "little") for row in packed]
        return Poset([self.strings[element] for element in elements], *sides)

    def elements_along(self, sequence: Sequence[int]) -> list[int]:
        """The elements in the order in which their first jobs come in `sequence`."""
        starting = {string[0]: element for element, string in enumerate(self.strings)}
        return [starting[job] for job in sequence if job in starting]

    def renumbered(self, preferred: Sequence[int] | None = None) -> "Poset":
        """The elements in `preferred`, in that order as far as is feasible: predecessors are drawn forward."""
        wanted = range(len(self)) if preferred is None else preferred
        left, order = sum(1 << element for element in wanted), []
        for element in wanted:
            budget.check()
            drawn = (self.before[element] | 1 << element) & left
            order += sorted(bits(drawn), key=lambda other: self.before[other].bit_count())
            left ^= drawn
        return self.take(order)

    def series(self) -> list["Poset"]:
        """The finest split into parts each of which wholly precedes the next."""
        size = len(self)
        cuts, common = [size], -1
        for element in reversed(range(1, size)):
            common &= self.before[element]
            if common.bit_count() == element:
                cuts.append(element)
        if len(cuts) == 1:
            return [self]
        return [self.stretch(start, end) for start, end in pairwise([0, *reversed(cuts)])]

    def stretch(self, start: int, end: int) -> "Poset":
        """The order induced on the elements from `start` until before `end`."""
        window = (1 << end - start) - 1
        sides = ([mask >> start & window for mask in side[start:end]] for side in (self.before, self.after))
        return Poset(self.strings[start:end], *sides)


def _unpack(masks: Sequence[int], size: int) -> np.ndarray:
    width = (size + 7) // 8
    data = np.frombuffer(b"".join(mask.to_bytes(width, "little") for mask in masks), dtype=np.uint8)
    return np.unpackbits(data.reshape(-1, width), axis=1, count=size, bitorder="little").view(bool)
