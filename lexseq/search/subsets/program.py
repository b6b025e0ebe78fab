"""The compiled program over subsets: grow the labels by one job, drop those that cannot win, and repeat."""

import numpy as np

from lexseq.search.settings import Settings
from lexseq.search.subsets.layers import Layers
from lexseq.search.turns import Turns

_MOST_STEPS = 20_000_000  # from one layer
_STEPS_A_LABEL = 6  # of the width; with more, the next layer is all but sure to be too wide
_LAYERS_AHEAD, _SLOWING = 6, 0.75  # the growth from layer to layer is expected to fall to this power of the last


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
        labels, last_width = layers.first, 1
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
