"""Decomposition trees of series-parallel orders, as flat postfix code.

An entry of the code is an element's index, or SERIES or PARALLEL, which joins the two trees before it.
Trees left unjoined at the end are parallel to each other.
"""

from collections.abc import Iterator

import numpy as np

from lexseq.guards import limits
from lexseq.guards.errors import InputError
from lexseq.kernels import Integers, indices, kernel, run

SERIES, PARALLEL = -1, -2
_FEW_ARCS = 8  # for each element of two antichains in series


def check_code(code: np.ndarray, size: int) -> None:
    """Refuse code that is not a forest over indices below `size`."""
    if code.ndim != 1 or (len(code) and not PARALLEL <= code.min() <= code.max() < size):
        raise InputError(f"A decomposition array holds job positions below {size}, -1 or -2, in one row.")
    depth = np.cumsum((code >= 0).view(np.int8) * 2 - 1, dtype=np.int32)
    if len(code) and depth.min() < 1:
        raise InputError(f"Entry {int((depth < 1).argmax()) + 1} of the decomposition has nothing to join.")


def complete(code: np.ndarray, size: int) -> np.ndarray:
    """Append the elements that the code leaves out, as trees of their own."""
    leaves = code[code >= 0]
    if len(leaves) == size:
        return code
    return np.concatenate([code, np.setdiff1d(np.arange(size, dtype=np.int32), leaves)])


def expand(code: np.ndarray, position: list[int] | None = None) -> np.ndarray:
    """Return the order's covering arcs, shape (k, 2). Two antichains in series take their product.

    Given each element's `position` in a feasible sequence, a large product is avoided: the arcs lead through the last
    of the earlier elements, which must then follow the others. That is a stricter order, which the sequence keeps.
    """
    products = []
    for last, first in _in_series(code):
        if position and _is_large(last, first):
            hub = max(last, key=position.__getitem__)
            products += [([element for element in last if element != hub], [hub]), ([hub], first)]
        else:
            products.append((last, first))
    return _listed(products)


def expand_with_joints(code: np.ndarray, size: int) -> tuple[np.ndarray, int]:
    """Return O(n) arcs that imply exactly the order, and the number of their nodes.

    A large product leads through a *joint*: a node that is no element, numbered from `size` on.
    """
    products, nodes = [], size
    for last, first in _in_series(code):
        if _is_large(last, first):
            products += [(last, [nodes]), ([nodes], first)]
            nodes += 1
        else:
            products.append((last, first))
    return _listed(products), nodes


def _in_series(code: np.ndarray) -> Iterator[tuple[list[int], list[int]]]:
    """For each two trees in series, the last elements of the earlier and the first of the later."""
    stack: list[tuple[list[int], list[int]]] = []  # each tree's first and last elements
    for entry in code.tolist():
        if entry >= 0:
            stack.append(([entry], [entry]))
            continue
        (later_first, later_last), (first, last) = stack.pop(), stack.pop()
        if entry == SERIES:
            yield last, later_first
            stack.append((first, later_last))
        else:
            stack.append((_union(first, later_first), _union(last, later_last)))


def _is_large(tails: list[int], heads: list[int], few_arcs: int = _FEW_ARCS) -> bool:
    return len(tails) * len(heads) > few_arcs * (len(tails) + len(heads))


def _listed(products: list[tuple[list[int], list[int]]]) -> np.ndarray:
    count = sum(len(tails) * len(heads) for tails, heads in products)
    limits.check("arcs to write a decomposition tree out", count, limits.EXPANDED_ARCS)
    ends = (end for tails, heads in products for tail in tails for head in heads for end in (tail, head))
    return np.fromiter(ends, dtype=np.int32, count=2 * count).reshape(-1, 2)


def split_by_group(code: np.ndarray, group: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Return code for the order inside groups and code over the groups; None if groups are not subtrees."""
    within, between = run(_split, len(code), code, group)
    mentioned = between[between >= 0]
    return (within, between) if np.bincount(mentioned).max(initial=0) <= 1 else None


def _union(one: list[int], other: list[int]) -> list[int]:
    larger, smaller = (one, other) if len(one) >= len(other) else (other, one)
    larger += smaller
    return larger


@kernel
def _split(code: Integers, group: Integers) -> tuple[Integers, Integers]:
    owner = indices(len(code), -1)  # by entry: the one group of its subtree, or -1
    kept = indices(len(code), 0)  # by entry: whether it is part of the code over groups
    stack = indices(len(code), 0)
    depth = 0
    for at in range(len(code)):
        if code[at] >= 0:
            owner[at] = group[code[at]]
            depth += 1
        else:
            depth -= 1
            left, right = stack[depth - 1], stack[depth]
            if owner[left] >= 0 and owner[left] == owner[right]:
                owner[at] = owner[left]
            else:
                kept[left] = kept[right] = kept[at] = 1
        stack[depth - 1] = at
    within, between = indices(len(code), 0), indices(len(code), 0)
    inside = outside = 0
    for at in range(len(code)):
        if owner[at] >= 0:
            within[inside] = code[at]
            inside += 1
        if kept[at]:
            between[outside] = owner[at] if owner[at] >= 0 else code[at]
            outside += 1
    return within[:inside], between[:outside]
