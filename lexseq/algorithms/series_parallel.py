"""Note 3: series-parallel orders, by the method of Lawler (1978)."""

from lexseq.algorithms.heaps import NODE, meld, pop, remove
from lexseq.algorithms.strings import LAST, Table, compare, join
from lexseq.graphs.decomposition import SERIES
from lexseq.kernels import Integers, indices, kernel, pause


@kernel
def merge_series_parallel(table: Table, rows: Integers, code: Integers) -> Integers:
    """Join strings until each has a greater priority than all that must follow it. O(mn log n).

    `code` is a decomposition tree in postfix, and `rows` are its leaves in turn. Each subtree keeps
    its strings in two heaps, to reach the best and the worst. In series, the worst of the earlier
    part and the best of the later are joined if they are out of order, and the new string absorbs
    from either side until it ranks strictly between them.

    Returns three rows for each string that was made so, as a certificate lists them: its first, the first
    that came from the later part, and its last.
    """
    size = len(table.links) // 2
    high, low = indices(NODE * size, -1), indices(NODE * size, -1)
    bests, worsts = indices(len(rows), 0), indices(len(rows), 0)
    joins = indices(3 * len(rows), 0)
    depth = leaves = listed = 0
    for entry in code:
        if entry >= 0:
            bests[depth] = worsts[depth] = rows[leaves]
            depth, leaves = depth + 1, leaves + 1
            continue
        pause()
        depth -= 1
        best, worst = bests[depth - 1], worsts[depth - 1]
        later_best, later_worst = bests[depth], worsts[depth]
        middle = -1
        if entry == SERIES and compare(table, worst, later_best) <= 0:
            middle, from_later, first_later = worst, True, later_best
            best, worst = remove(table, high, 1, best, middle), pop(table, low, -1, middle)
            while True:
                if from_later:
                    taken = later_best
                    later_worst = remove(table, low, -1, later_worst, taken)
                    later_best = pop(table, high, 1, taken)
                    join(table, middle, taken)
                else:
                    taken = worst
                    best, worst = remove(table, high, 1, best, taken), pop(table, low, -1, taken)
                    join(table, taken, middle)
                    middle = taken
                from_later = worst < 0 or compare(table, worst, middle) > 0
                if from_later and (later_best < 0 or compare(table, middle, later_best) > 0):
                    break
            joins[listed], joins[listed + 1], joins[listed + 2] = middle, first_later, table.links[2 * middle + LAST]
            listed += 3
        bests[depth - 1] = meld(table, high, 1, meld(table, high, 1, later_best, middle), best)
        worsts[depth - 1] = meld(table, low, -1, meld(table, low, -1, worst, middle), later_worst)
    return joins[:listed]
