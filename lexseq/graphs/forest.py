"""Recognition of tree-like orders: each component an outtree or an intree, transitive arcs allowed."""

from typing import NamedTuple

import numpy as np

from lexseq.kernels import Flat, indices, inline, kernel, run

OUT, IN = 1, -1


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
def _recognise(size: int, tails: Flat, heads: Flat, order: Flat) -> tuple[bool, Flat, Flat]:
    parent = indices(size, -1)
    side = indices(size, OUT)
    plain = _sole_parents(parent, heads, tails)
    if not plain:
        plain = _sole_parents(parent, tails, heads)
        side = indices(size, IN) if plain else _sides(size, tails, heads)
    if not plain:
        _nearest_parents(parent, side, tails, heads, order)

    # Leaves before roots: outtrees against the order, intrees along it.
    upward = indices(size + 1, 0)
    count = 0
    for rank in range(size):
        upward[count] = order[size - 1 - rank]
        count += side[0 if plain else upward[count]] == OUT
    for rank in range(size):
        upward[count] = order[rank]
        count += side[0 if plain else upward[count]] == IN

    # A subtree takes consecutive positions. `offset` is where it starts within its parent's.
    span = indices(size, 1)
    offset = indices(size, 0)
    degree = indices(size, 0)
    taken = 0
    for rank in range(size):
        node = upward[rank]
        above = parent[node]
        if above < 0:
            offset[node] = taken
            taken += span[node]
        else:
            offset[node] = span[above] - 1
            span[above] += span[node]
            degree[above] += 1
    for rank in range(size - 1, -1, -1):
        node = upward[rank]
        if parent[node] >= 0:
            offset[node] += offset[parent[node]]
    nodes, children = upward[:size], parent if plain else indices(size, 0)
    for node in range(size):
        position = offset[node] + span[node] - 1
        nodes[position] = node
        children[position] = degree[node] * side[node]

    for arc in range(0 if plain else len(tails)):
        above, below = (tails[arc], heads[arc]) if side[tails[arc]] == OUT else (heads[arc], tails[arc])
        if not offset[above] <= offset[below] < offset[above] + span[above] or span[below] >= span[above]:
            return False, nodes, children
    return True, nodes, children


@kernel
def _sole_parents(parent: Flat, below: Flat, above: Flat) -> bool:
    """Fill `parent` if no node is `below` on two arcs; else leave it empty."""
    for arc in range(len(below)):
        if parent[below[arc]] >= 0:
            for undone in range(arc):
                parent[below[undone]] = -1
            return False
        parent[below[arc]] = above[arc]
    return True


@kernel
def _nearest_parents(parent: Flat, side: Flat, tails: Flat, heads: Flat, order: Flat) -> None:
    rank = indices(len(order), 0)
    for position in range(len(order)):
        rank[order[position]] = position
    for arc in range(len(tails)):
        direction = side[tails[arc]]
        above, below = (tails[arc], heads[arc]) if direction == OUT else (heads[arc], tails[arc])
        if parent[below] < 0 or (rank[above] - rank[parent[below]]) * direction > 0:
            parent[below] = above


@kernel
def _sides(size: int, tails: Flat, heads: Flat) -> Flat:
    """For each node, OUT if its component has a single source, else IN."""
    leader = indices(size, -1)
    side = indices(size, 1)  # at first: whether the node is a source
    for arc in range(len(tails)):
        side[heads[arc]] = 0
        larger, smaller = _find(leader, tails[arc]), _find(leader, heads[arc])
        if larger != smaller:
            if leader[larger] > leader[smaller]:
                larger, smaller = smaller, larger
            leader[larger] += leader[smaller]
            leader[smaller] = larger
    sources = indices(size, 0)
    for node in range(size):
        if side[node]:
            sources[_find(leader, node)] += 1
    for node in range(size):
        side[node] = OUT if sources[_find(leader, node)] == 1 else IN
    return side


@inline
def _find(leader: Flat, node: int) -> int:
    """Union-find with path halving; a root holds minus the size of its set."""
    while leader[node] >= 0:
        if leader[leader[node]] >= 0:
            leader[node] = leader[leader[node]]
        node = leader[node]
    return node
