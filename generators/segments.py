"""Graphs are drawn on all groups at once: each is a segment of consecutive positions."""

from typing import NamedTuple

import numpy as np

NO_ARCS = np.zeros((0, 2), dtype=np.int64)


class Graph(NamedTuple):
    """Precedence on positions: arcs of shape (k, 2), or a decomposition tree in postfix."""

    arcs: np.ndarray = NO_ARCS
    code: np.ndarray | None = None


def starts(sizes: np.ndarray) -> np.ndarray:
    """The first position of each segment."""
    return np.cumsum(sizes) - sizes


def locate(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each position, its segment and its place there."""
    segment = np.repeat(np.arange(len(sizes)), sizes)
    return segment, np.arange(len(segment)) - starts(sizes)[segment]


def group_sizes(rng: np.random.Generator, size: int, groups: int, skewed: bool) -> np.ndarray:
    """Sizes of at least 1: equal to within 1, or with the k-th group's share falling as 1/k."""
    if not skewed:
        return np.diff(np.arange(groups + 1) * size // groups)
    shares = 1 / np.arange(1, groups + 1)
    return 1 + rng.multinomial(size - groups, shares / shares.sum())
