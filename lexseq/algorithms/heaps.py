"""Pairing heaps of strings, in one flat array. A heap goes by its top row; -1 is the empty heap.

`side` 1 keeps the greatest priority on top, and -1 the least. Melding takes O(1) comparisons and
removal O(log n) amortised, which is what makes Section 4.1 O(mn log n) on deep trees.
"""

from lexseq.algorithms.strings import Table, compare
from lexseq.kernels import Integers, helper, inline

CHILD, SIBLING, BACK = 0, 1, 2  # BACK is the parent of a first child, else the previous sibling
NODE = 3


@inline
def adopt(heap: Integers, top: int, below: int) -> None:
    """Hang the heap `below` under `top`, which must rank at least as high."""
    first = heap[NODE * top + CHILD]
    heap[NODE * below + SIBLING] = first
    heap[NODE * below + BACK] = top
    heap[NODE * top + CHILD] = below
    if first >= 0:
        heap[NODE * first + BACK] = below


@inline
def meld(table: Table, heap: Integers, side: int, one: int, other: int) -> int:
    """Unite two heaps."""
    if one < 0 or other < 0:
        return max(one, other)
    if compare(table, one, other) * side < 0:
        one, other = other, one
    adopt(heap, one, other)
    return one


@helper
def pop(table: Table, heap: Integers, side: int, top: int) -> int:
    """Remove the top of a heap and return the rest: pair its children, then meld the pairs backwards."""
    child, pairs = heap[NODE * top + CHILD], -1
    heap[NODE * top + CHILD] = -1
    while child >= 0:
        partner = heap[NODE * child + SIBLING]
        following = heap[NODE * partner + SIBLING] if partner >= 0 else -1
        pair = meld(table, heap, side, child, partner)
        heap[NODE * pair + SIBLING] = pairs
        child, pairs = following, pair
    rest = -1
    while pairs >= 0:
        following = heap[NODE * pairs + SIBLING]
        rest = meld(table, heap, side, rest, pairs)
        pairs = following
    return rest


@helper
def remove(table: Table, heap: Integers, side: int, top: int, row: int) -> int:
    """Remove any row from a heap and return the rest."""
    if row == top:
        return pop(table, heap, side, top)
    back, sibling = heap[NODE * row + BACK], heap[NODE * row + SIBLING]
    heap[NODE * back + (CHILD if heap[NODE * back + CHILD] == row else SIBLING)] = sibling
    if sibling >= 0:
        heap[NODE * sibling + BACK] = back
    rest = pop(table, heap, side, row)
    if rest >= 0:
        adopt(heap, top, rest)
    return top
