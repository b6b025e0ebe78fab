"""Section 4.1: outtrees and intrees."""

from lexseq.algorithms.heaps import NODE, adopt, meld, pop
from lexseq.algorithms.strings import Table, compare, join
from lexseq.kernels import Integers, indices, kernel, pause


@kernel
def merge_forest(table: Table, rows: Integers, children: Integers) -> None:
    """Join strings until each has a greater priority than all that must follow it. O(mn log n).

    `rows` and `children` are a forest in postorder, as in `Forest`. Each subtree is a heap of its
    strings. The root of an outtree absorbs the best string below it while that is no worse than
    itself (transformation I); in an intree it is the mirror image.
    """
    heap = indices(NODE * (len(table.links) // 2), -1)
    subtrees = indices(len(rows), 0)
    depth = 0
    for at in range(len(rows)):
        pause()
        row, side, top = rows[at], 1 if children[at] > 0 else -1, -1
        for _ in range(abs(children[at])):
            depth -= 1
            top = meld(table, heap, side, top, subtrees[depth])
        while top >= 0 and compare(table, top, row) * side >= 0:
            rest = pop(table, heap, side, top)
            row, later = (row, top) if side > 0 else (top, row)
            join(table, row, later)
            top = rest
        if top >= 0:
            adopt(heap, row, top)
        subtrees[depth] = row
        depth += 1
