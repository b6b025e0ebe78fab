"""A proximal bundle method: it maximises a concave function that is known only by its value and a subgradient at each
point.

Each point tried gives a *cut*, a plane that lies above the function. The next point maximises the lowest of the
cuts, less a penalty for its distance from the *centre*, which is the best point so far. All this is in floats, and
only chooses multipliers. Any multipliers give a valid bound, so rounding here cannot make a result wrong.
"""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from lexseq.kernels import Mode, helper, kernel

Source = TypeVar("Source")  # what a cut came from

_MOST_CUTS = 96
_FARTHEST = 1e100  # so that no sum or product of two coordinates overflows


def within_range(point: np.ndarray) -> np.ndarray:
    """A point that is safe to turn into whole multipliers. Any of those give a bound, but a cast of NaN does not."""
    if np.abs(point).max() <= _FARTHEST:
        return point
    return np.clip(np.nan_to_num(point), -_FARTHEST, _FARTHEST)


class Cuts(NamedTuple):
    """The planes that lie above the function, as the kernel takes them."""

    subgradients: np.ndarray  # by cut and coordinate
    errors: np.ndarray  # how far each cut lies above the function at the centre
    weights: np.ndarray  # of each cut in the latest step; they sum to 1
    products: np.ndarray  # of the subgradients two by two, over the coordinates that are not held at 0
    is_counted: np.ndarray  # by coordinate: whether it is one of those
    is_new: np.ndarray  # by cut: whether its products are out of date

    @classmethod
    def empty(cls, coordinates: int) -> "Cuts":
        """Room for the most cuts that are kept."""
        return cls(
            subgradients=np.zeros((_MOST_CUTS, coordinates)),
            errors=np.zeros(_MOST_CUTS),
            weights=np.zeros(_MOST_CUTS),
            products=np.zeros((_MOST_CUTS, _MOST_CUTS)),
            is_counted=np.zeros(coordinates, dtype=bool),
            is_new=np.zeros(_MOST_CUTS, dtype=bool),
        )


class Bundle(Generic[Source]):
    """The cuts and the centre. The coordinates from `free` on may not be negative."""

    def __init__(self, centre: np.ndarray, free: int, mode: Mode) -> None:
        self.centre, self.value = centre, -np.inf
        self._free, self._mode = free, mode
        self._cuts = Cuts.empty(len(centre))
        self._cuts.is_counted[:free] = True
        self._sources: list[Source] = []
        self._idle = np.zeros(_MOST_CUTS)  # for how many steps each cut has had no weight
        self._heights = np.zeros(_MOST_CUTS)  # of each cut at the latest step, above the centre's value
        self._step = np.zeros(len(centre))
        self._is_merged = np.zeros(_MOST_CUTS, dtype=bool)
        self._misses, self._earlier_value = 0, 0.0
        self._stride = 0.0  # the penalty is distance² / (2 · stride)
        #: How much the cuts say that the latest step will gain.
        self.promise = np.inf

    def restarted(self, still_holds: Callable[[Source], bool]) -> "Bundle[Source]":
        """A copy for a function that may have risen, with the cuts whose source `still_holds`."""
        kept = [at for at, source in enumerate(self._sources) if not self._is_merged[at] and still_holds(source)]
        kept = sorted(kept, key=self._idle.__getitem__)[: _MOST_CUTS - 1]
        other = Bundle[Source](self.centre, self._free, self._mode)
        other._stride, other._sources, other._earlier_value = (
            self._stride,
            [self._sources[at] for at in kept],
            self.value,
        )
        other._cuts.subgradients[: len(kept)], other._cuts.errors[: len(kept)] = (
            self._cuts.subgradients[kept],
            self._cuts.errors[kept],
        )
        other._cuts.is_new[: len(kept)] = True
        return other

    def next_point(self) -> np.ndarray:
        """The point to try next."""
        if self.value == -np.inf:
            return self.centre
        heights = self._heights[: len(self._sources)]
        self.promise = self._mode.call(
            best_step, self._cuts, self.centre, self._free, self._stride, self._step, heights
        )
        return self.centre + self._step

    def tell(self, value: float, subgradient: np.ndarray, ceiling: float, source: Source) -> None:
        """Take in the function's value and slope at that point. `ceiling` is a value that it need not pass."""
        gain = value - self.value
        is_first = self.value == -np.inf
        if is_first:
            np.maximum(self._cuts.errors + (self._earlier_value - value), 0, out=self._cuts.errors)
            useful = np.where(
                (self.centre > 0) | (np.arange(len(subgradient)) < self._free), subgradient, np.maximum(subgradient, 0)
            )
            first_stride = max(ceiling - value, 1e-12) / max(float((useful * useful).sum()), 1e-12)
            self._stride, self.value, error = max(self._stride, first_stride), value, 0.0
        elif gain > 0.01 * self.promise:
            np.maximum(self._heights - gain, 0, out=self._cuts.errors)
            self._stride *= 1.3 if gain > 0.2 * self.promise else 1
            self.centre, self.value, self._misses, error = self.centre + self._step, value, 0, 0.0
        else:
            error = max(gain - float((subgradient * self._step).sum()), 0)
            self._misses += 1
            if self._misses % 3 == 0 and error > 2 * self.promise:
                self._stride *= 0.7
        self._add_cut(subgradient, error, source, weight=float(is_first))

    def mixture(self) -> list[tuple[float, Source]]:
        """The sources of the cuts that made the latest step, with their weights. Near the top, their slopes cancel."""
        return [pair for pair in zip(self._cuts.weights.tolist(), self._sources, strict=False) if pair[0] > 0]

    def _add_cut(self, subgradient: np.ndarray, error: float, source: Source, weight: float) -> None:
        subgradients, errors, weights, _, _, is_new = self._cuts
        self._idle = np.where(weights > 0, 0, self._idle + 1)
        if (at := len(self._sources)) < _MOST_CUTS:
            self._sources.append(source)
        else:
            at = int(self._idle.argmax())
            if not self._idle[at]:  # all are in use, so make room by merging the two lightest
                at, other = np.argpartition(weights, 1)[:2]
                share = weights[at] / (weights[at] + weights[other])
                errors[other] += share * (errors[at] - errors[other])
                subgradients[other] += share * (subgradients[at] - subgradients[other])
                weights[other], is_new[other], self._is_merged[other] = weights[at] + weights[other], True, True
            self._sources[at] = source
        subgradients[at], errors[at], weights[at], is_new[at] = subgradient, error, weight, True
        self._idle[at], self._is_merged[at] = 0, False


@kernel
def best_step(cuts: Cuts, centre: np.ndarray, free: int, stride: float, step: np.ndarray, heights: np.ndarray) -> float:
    """Set `step` to about the best one, and `heights` to the cuts' there. Return what the step promises.

    The best step is `stride` times a weighted mean of the subgradients, cut off where a coordinate would turn negative.
    The weights minimise a convex quadratic. They are found from the last ones, in turn with the cut-offs.
    """
    subgradients, errors, weights, products, is_counted, is_new = cuts
    count, size = len(heights), len(centre)
    listed, turns = np.zeros(size, np.int32), 1 if free == size else 3

    length = 0
    for at in range(size):
        listed[length] = at
        length += is_counted[at]
    for cut in range(count):
        if is_new[cut]:
            is_new[cut] = False
            for other in range(count):
                products[cut, other] = products[other, cut] = _dot(
                    subgradients[cut], subgradients[other], listed, length
                )

    for turn in range(turns + 1):
        for at in range(size):
            step[at] = 0.0
        for cut in range(count):
            if weights[cut] > 0:
                _add_multiple(step, subgradients[cut], stride * weights[cut])
        length = 0
        for at in range(size):
            is_moving = at < free or step[at] > -centre[at]
            if not is_moving:
                step[at] = -centre[at]
            if is_moving != is_counted[at] and turn < turns:
                is_counted[at] = is_moving
                column = subgradients[:count, at].copy()
                for cut in range(count):
                    _add_multiple(products[cut, :count], column, column[cut] if is_moving else -column[cut])
            listed[length] = at
            length += step[at] != 0
        for cut in range(count):
            heights[cut] = errors[cut] + _dot(subgradients[cut], step, listed, length)
        if turn < turns:
            _level(products, weights, heights, stride)
    promise = 0.0
    for cut in range(count):
        promise += weights[cut] * heights[cut]
    return max(promise, 1e-300)


@helper
def _dot(one: np.ndarray, other: np.ndarray, listed: np.ndarray, length: int) -> float:
    """The product of two vectors over the first `length` coordinates listed."""
    total = 0.0
    for at in range(length):
        total += one[listed[at]] * other[listed[at]]
    return total


@helper
def _add_multiple(target: np.ndarray, vector: np.ndarray, factor: float) -> None:
    for at in range(len(target)):
        target[at] += factor * vector[at]


@helper
def _level(products: np.ndarray, weights: np.ndarray, heights: np.ndarray, stride: float) -> None:
    """Shift weight from the highest cut that has any to the lowest, until those two are about level."""
    for _ in range(10 * len(heights)):
        lowest, highest = 0, -1
        for cut in range(len(heights)):
            if heights[cut] < heights[lowest]:
                lowest = cut
            if weights[cut] > 0 and (highest < 0 or heights[cut] > heights[highest]):
                highest = cut
        difference = heights[highest] - heights[lowest]
        if difference <= 0.1 * abs(heights[highest]):
            return
        curvature = products[lowest, lowest] + products[highest, highest] - 2 * products[lowest, highest]
        moved = min(weights[highest], difference / (stride * max(curvature, 1e-12)))
        weights[highest] -= moved
        weights[lowest] += moved
        for cut in range(len(heights)):
            heights[cut] += stride * moved * (products[lowest, cut] - products[highest, cut])
