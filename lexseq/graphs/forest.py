"""Recognition of tree-like orders: each component an outtree or an intree, transitive arcs allowed."""

from typing import NamedTuple

import numpy as np

from lexseq.kernels import Integers, indices, kernel, prefetch, run

OUT, IN = 1, -1
_AHEAD = 24  # how far ahead a loop asks for memory


class Forest(NamedTuple):
    """Trees in postorder: each node follows its subtrees, which are therefore close to it in memory."""

    nodes: np.ndarray
    children: np.ndarray  # by position: the number of subtrees, negated in an intree


def recognise_forest(size: int, tails: np.ndarray, heads: np.ndarray, order: np.ndarray) -> Forest | None:
    """Return the forest with the same order as the arcs, or None. Near-linear in nodes and arcs.

    `order` is a topological order. A node's parent can only be its latest predecessor (in an intree,
    its earliest successor); every other arc must then join a node to one of its ancestors.
    """
    found, nodes, children = run(_recognise, size + len(tails), size, tails, heads, order)
    return Forest(nodes, children) if found else None


@kernel
def _recognise(size: int, tails: Integers, heads: Integers, order: Integers) -> tuple[bool, Integers, Integers]:
    # Nodes go by their rank in the order from here on, which keeps parents and children close in memory.
    rank = indices(size, 0)
    for position in range(size):
        rank[order[position]] = position
    earlier, later = indices(len(tails), 0), indices(len(tails), 0)
    for arc in range(len(tails)):
        earlier[arc], later[arc] = rank[tails[arc]], rank[heads[arc]]
    parent, side = _parents(size, earlier, later)

    # A subtree takes consecutive positions. `offset` is where it starts, at first within its parent's.
    span, offset, degree = indices(size, 1), rank, indices(size, 0)
    taken = roots = 0
    for step in range(2 * size):  # leaves before roots: outtrees against the order, then intrees along it
        node, direction = (size - 1 - step, OUT) if step < size else (step - size, IN)
        if side[node] != direction:
            continue
        coming = parent[max(0, min(node - direction * _AHEAD, size - 1))]
        prefetch(span, coming)
        prefetch(degree, coming)
        above = parent[node]
        if above < 0:
            offset[node] = taken
            taken, roots = taken + span[node], roots + 1
        else:
            offset[node] = span[above] - 1
            span[above] += span[node]
            degree[above] += direction
    for step in range(2 * size):
        node, direction = (step, OUT) if step < size else (2 * size - 1 - step, IN)
        if side[node] == direction and parent[node] >= 0:
            prefetch(offset, parent[max(0, min(node + direction * _AHEAD, size - 1))])
            offset[node] += offset[parent[node]]

    for arc in range(len(tails) if len(tails) > size - roots else 0):
        above, below = (earlier[arc], later[arc]) if side[later[arc]] == OUT else (later[arc], earlier[arc])
        if not offset[above] <= offset[below] < offset[above] + span[above] or span[below] >= span[above]:
            return False, parent, side
    nodes, children = parent, side
    for node in range(size):
        coming = min(node + _AHEAD, size - 1)
        prefetch(nodes, offset[coming] + span[coming] - 1)
        prefetch(children, offset[coming] + span[coming] - 1)
        position = offset[node] + span[node] - 1
        nodes[position], children[position] = order[node], degree[node]
    return True, nodes, children


@kernel
def _parents(size: int, earlier: Integers, later: Integers) -> tuple[Integers, Integers]:
    """Each node's parent or -1, and its side: OUT if its component has a single source, else IN."""
    parent, successor, last = indices(size, -1), indices(size, size), len(earlier) - 1
    for arc in range(len(earlier)):
        prefetch(parent, later[min(arc + _AHEAD, last)])
        prefetch(successor, earlier[min(arc + _AHEAD, last)])
        parent[later[arc]] = max(parent[later[arc]], earlier[arc])
        successor[earlier[arc]] = min(successor[earlier[arc]], later[arc])
    # Latest predecessors lead to a source. Where a component has several, each meets another along an arc.
    source, side = indices(size, 0), indices(size, OUT)
    for node in range(size):
        prefetch(source, parent[min(node + _AHEAD, size - 1)])
        source[node] = node if parent[node] < 0 else source[parent[node]]
    for arc in range(len(earlier)):
        prefetch(source, earlier[min(arc + _AHEAD, last)])
        prefetch(source, later[min(arc + _AHEAD, last)])
        one, other = source[earlier[arc]], source[later[arc]]
        if one != other:
            side[one] = side[other] = IN
    for node in range(size):
        side[node] = side[source[node]]
        if side[node] == IN:
            parent[node] = successor[node] if successor[node] < size else -1
    return parent, side
