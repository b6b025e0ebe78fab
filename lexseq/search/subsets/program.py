"""The compiled program over subsets: grow the labels by one job, drop those that cannot win, and repeat."""

from typing import NamedTuple, Protocol

import numpy as np

from lexseq.search.settings import Settings
from lexseq.search.turns import Turns

_MOST_STEPS = 20_000_000  # from one layer
_STEPS_A_LABEL = 6  # of the width; with more, the next layer is all but sure to be too wide
_LAYERS_AHEAD, _SLOWING = 6, 0.75  # the growth from layer to layer is expected to fall to this power of the last


class Labels(NamedTuple):
    """One layer. Its costs and moments are the true ones, of any size."""

    left: np.ndarray  # by label and word: the bitset of the jobs that it lacks
    job: np.ndarray  # the one that was added last
    parent: np.ndarray  # the label of the layer before that this one extends
    moment: np.ndarray  # its end or, if it is a suffix, its start
    costs: list[np.ndarray]  # by criterion, each job's counted from its least
    code: np.ndarray | None = None  # a hash of the set
    # Where a relaxation guides the search:
    node: np.ndarray | None = None
    prices: list[np.ndarray] | None = None  # by bound: what its nodes add to a path's length, besides their costs
    spare: np.ndarray | None = None  # the most that the rest of the path may add
    slack: np.ndarray | None = None  # by how much the shortest rest stays below that

    @property
    def width(self) -> int:
        """The number of labels."""
        return len(self.job)

    def take(self, chosen: np.ndarray) -> "Labels":
        """Some of the labels, given by their numbers or by a mask."""
        if chosen.dtype == bool and len(chosen := np.flatnonzero(chosen)) == self.width:
            return self

        def taken(field: np.ndarray | list[np.ndarray] | None) -> object:
            if isinstance(field, list):
                return [values.take(chosen) for values in field]
            return None if field is None else field.take(chosen, axis=0)

        return Labels._make(map(taken, self))


class Layers(Protocol):
    """How labels grow, and what rules them out."""

    size: int  # the number of jobs
    are_suffixes: bool  # so the sequence is built from its end

    def first(self) -> Labels:
        """The one label of no jobs."""

    def promising(self, labels: Labels) -> Labels:
        """The labels that no bound rules out. A beam keeps those with the most `slack`."""

    def grown(self, labels: Labels, most_steps: int) -> Labels | None:
        """The undominated labels of the next layer, or None if they take more steps than that."""

    def best(self, labels: Labels) -> int:
        """Which label of the last layer has the least values."""


class SubsetProgram:
    """One run of the program."""

    def __init__(self, layers: Layers, settings: Settings) -> None:
        self._layers, self._most_labels = layers, settings.most_labels
        #: How many labels have been kept in all.
        self.labels = 0
        #: Whether it has ended without passing over any label that could win.
        self.is_complete = False

    def run(self, width: int, as_beam: bool = False) -> Turns[list[int] | None]:
        """The best sequence that gets through, if any does. Its bids are in labels.

        A layer of more than `width` labels ends the search or, `as_beam`, is cut to the most promising.
        """
        layers, history, has_cut = self._layers, list[tuple[np.ndarray, np.ndarray]](), False
        most_steps = _MOST_STEPS if as_beam else min(_STEPS_A_LABEL * width, _MOST_STEPS)
        labels, last_width = layers.first(), 1
        for layers_left in range(layers.size, 0, -1):
            labels = layers.promising(labels)
            if labels.width > width:
                if not as_beam or labels.slack is None:
                    return None
                labels, has_cut = labels.take(np.sort(np.argpartition(-labels.slack, width)[:width])), True
            history.append((labels.job.astype(np.int16), labels.parent))
            yield self.labels + expected_labels(labels.width, last_width, layers_left)
            self.labels, last_width = self.labels + labels.width, labels.width
            if self.labels > self._most_labels or (grown := layers.grown(labels, most_steps)) is None:
                return None
            if not (labels := grown).width:
                self.is_complete = not has_cut
                return None
        self.is_complete, jobs, at = not has_cut, [], layers.best(labels)
        for job, parent in [(labels.job, labels.parent), *history[:0:-1]]:
            jobs.append(int(job[at]))
            at = parent[at]
        return jobs if layers.are_suffixes else jobs[::-1]


def expected_labels(width: int, last_width: int, layers_left: int) -> float:
    """A low guess at the labels in this layer and those to come, given its width and that of the one before.

    >>> expected_labels(100, 100, layers_left=30), round(expected_labels(4950, 100, layers_left=98), -7)
    (1500.0, 60000000.0)
    """
    growth, ahead = width / last_width, [float(width)]
    for _ in range(min(layers_left, _LAYERS_AHEAD) - 1):
        growth **= _SLOWING
        ahead.append(ahead[-1] * growth)
    return max(sum(ahead), min(ahead[0], ahead[-1]) * layers_left / 2)
