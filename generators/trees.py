"""Tree-like precedence."""

import numpy as np

from generators.segments import Graph, locate

DIRECTIONS = ("mixed", "out", "in")
SHAPES = ("random", "chain", "star", "caterpillar")


def draw_trees(
    rng: np.random.Generator, sizes: np.ndarray, direction: str = "mixed", shape: str = "random", trees: int = 2
) -> Graph:
    """Split each segment into `trees` trees of like size. Mixed ones point out and in by turns."""
    counts = np.minimum(sizes, trees)
    segment, number = locate(counts)
    spans = (number + 1) * sizes[segment] // counts[segment] - number * sizes[segment] // counts[segment]
    tree, place = locate(spans)
    node = np.flatnonzero(place)
    tree, place = tree[node], place[node]
    if shape == "random":
        parent = rng.integers(place)
    elif shape == "caterpillar":
        spine = (spans[tree] + 1) // 2
        parent = np.where(place < spine, place - 1, rng.integers(spine))
    else:
        parent = place - 1 if shape == "chain" else np.zeros_like(place)
    arcs = np.column_stack([node - place + parent, node])
    inward = (tree + rng.integers(2)) % 2 == 1 if direction == "mixed" else np.full(len(node), direction == "in")
    arcs[inward] = arcs[inward, ::-1]
    return Graph(arcs)
