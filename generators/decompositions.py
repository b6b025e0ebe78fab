"""Series-parallel precedence. A node of the decomposition tree is a range of positions and an operator."""

import numpy as np

from generators.segments import Graph, locate, starts
from lexseq.graphs.decomposition import PARALLEL, SERIES
from lexseq.graphs.decomposition import expand as arcs_of_tree

SHAPES = ("random", "balanced", "deep")
_WIDEST_JOINT = 40  # jobs in two parts that arcs may join in series directly


def draw_series_parallel(
    rng: np.random.Generator, sizes: np.ndarray, series_share: float = 0.5, shape: str = "random", as_tree: bool = False
) -> Graph:
    """Return a tree, or its arcs. For arcs, large parts in series meet in one job, so the arcs stay few."""
    if shape == "deep":
        low, high, series = _combs(rng, sizes, series_share)
    else:
        low, high, series = _splits(rng, sizes, series_share, shape == "balanced", narrow=not as_tree)
    # In postfix, a node follows its last leaf and the smaller nodes that end there.
    order = np.lexsort((-low, high))
    at = high[order] + np.arange(len(order))
    code = np.zeros(int(sizes.sum()) + len(order), dtype=np.int32)
    code[at] = np.where(series[order], SERIES, PARALLEL)
    code[code == 0] = np.arange(sizes.sum())
    return Graph(code=code) if as_tree else Graph(arcs_of_tree(code))


def _splits(
    rng: np.random.Generator, sizes: np.ndarray, share: float, balanced: bool, narrow: bool
) -> tuple[np.ndarray, ...]:
    low, high, is_joint = starts(sizes), np.cumsum(sizes), np.zeros(len(sizes), dtype=bool)
    levels = []
    while len(low):
        low, high, is_joint = (part[high - low > 1] for part in (low, high, is_joint))
        series = is_joint | (rng.random(len(low)) < share)
        levels.append((low, high, series))
        middle = np.where(is_joint, low + 1, (low + high) // 2 if balanced else rng.integers(low + 1, high))
        opens_with_joint = narrow & series & ~is_joint & (high - low > _WIDEST_JOINT)
        is_joint = np.concatenate([np.zeros(len(low), dtype=bool), opens_with_joint])
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
    return tuple(map(np.concatenate, zip(*levels, strict=True)))


def _combs(rng: np.random.Generator, sizes: np.ndarray, share: float) -> tuple[np.ndarray, ...]:
    """Each node is one job, at either end, and all the rest."""
    segment, depth = locate(sizes - 1)
    from_front = rng.integers(2, size=len(segment))
    taken = np.cumsum(from_front) - from_front
    low = starts(sizes)[segment] + taken - taken[np.arange(len(segment)) - depth]
    return low, low + sizes[segment] - depth, rng.random(len(segment)) < share
