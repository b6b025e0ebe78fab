"""Sorting strings by priority, exactly."""

import math
from contextlib import suppress

import numpy as np

from lexseq.algorithms.strings import Strings, Table, compare, estimate, prefetch_row
from lexseq.guards import budget
from lexseq.kernels import COMPILE_FROM, Floats, Integers, compiles, indices, kernel, pause

_PRESORT_FROM = 200


def sort_strings(strings: Strings, rows: np.ndarray, group: np.ndarray | None = None) -> np.ndarray:
    """Return `rows` by non-increasing priority; with `group`, by row, each group apart. O(mn log n).

    Compiled or under a time limit, numpy first sorts float estimates. That only saves time: the merge sort that
    follows compares exactly, and takes one comparison a row where the estimates were right.
    """
    if strings.compiled and len(rows) >= _PRESORT_FROM and compiles([_add_keys, _rank_words], COMPILE_FROM):
        rows = _presort(strings, rows, group)
    elif not strings.compiled and len(rows) >= _PRESORT_FROM and budget.remaining_in_all() < math.inf:
        rows = _presort_interpreted(strings, rows, group)
    elif group is not None:
        rows = rows[np.argsort(group[rows], kind="stable")]
    return strings.launch(_merge_sort, rows, np.zeros(0, np.int32) if group is None else group.take(rows))


def dense_ranks(strings: Strings, rows: np.ndarray) -> np.ndarray:
    """For sorted `rows`, the number of distinct priorities above each."""
    return strings.launch(_count_drops, rows)


def _presort_interpreted(strings: Strings, rows: np.ndarray, group: np.ndarray | None) -> np.ndarray:
    table, keys = strings.table, [np.zeros(len(rows)) if group is None else group[rows]]
    with suppress(OverflowError):  # numbers past the range of floats
        for criterion in range(len(table.kinds)):
            keys.append(-np.array([estimate(table, row, criterion) for row in rows.tolist()]))
    return rows[np.lexsort(keys[::-1])]


def _presort(strings: Strings, rows: np.ndarray, group: np.ndarray | None) -> np.ndarray:
    # A word holds the rank so far, the leading bits of an estimate, and the row, so a plain sort will do.
    row_bits = max(len(strings.jobs) - 1, 1).bit_length()
    words = rows.astype(np.int64)
    if group is not None:
        words |= group.take(rows).astype(np.int64) << row_bits
    rank_bits = 0 if group is None else int(group.max()).bit_length()
    estimates = np.empty(len(rows))
    for criterion in range(len(strings.table.kinds)):
        key_bits = min(63 - row_bits - rank_bits, 40)
        strings.launch(_add_keys, words, estimates, estimates.view(np.int64), criterion, row_bits, key_bits)
        words.sort()
        ranks = strings.launch(_rank_words, words, row_bits)
        rank_bits = ranks.bit_length()
        if 10 * ranks > 9 * len(rows):
            break
    return (words & ((1 << row_bits) - 1)).astype(np.int32)


@kernel
def _add_keys(
    table: Table, words: Integers, estimates: Floats, bits: Integers, criterion: int, row_bits: int, key_bits: int
) -> None:
    """Insert, between rank and row, a key that falls as the estimate rises. `bits` views `estimates`."""
    mask, least, most = (1 << row_bits) - 1, 2**62, -(2**62)
    for at in range(len(words)):
        prefetch_row(table, words[min(at + 16, len(words) - 1)] & mask)
        estimates[at] = estimate(table, words[at] & mask, criterion)
        # As integers, the bits of floats of one sign are in order. Small sizes are lumped with 0.
        size = max((bits[at] & (2**63 - 1)) - ((1023 - 40) << 52), 0) >> 2
        bits[at] = size if bits[at] < 0 else -size
        least, most = min(least, bits[at]), max(most, bits[at])
    shift = 0
    while (most - least) >> shift >= 1 << key_bits:
        shift += 1
    for at in range(len(words)):
        key = (words[at] >> row_bits << key_bits) | ((bits[at] - least) >> shift)
        words[at] = key << row_bits | (words[at] & mask)


@kernel
def _rank_words(table: Table, words: Integers, row_bits: int) -> int:
    """Replace all but the row of sorted words by its dense rank, and return the greatest rank."""
    rank, previous = 0, words[0] >> row_bits
    for at in range(len(words)):
        key = words[at] >> row_bits
        rank += key != previous
        words[at] += (rank - key) << row_bits
        previous = key
    return rank


@kernel
def _merge_sort(table: Table, rows: Integers, group: Integers) -> Integers:
    """Sort each run of one `group`, or all if that is empty. A merge moves only the rows that overlap."""
    spare = indices(len(rows), 0)
    begin = 0
    for end in range(1, len(rows) + 1):
        prefetch_row(table, rows[min(end + 16, len(rows) - 1)])
        pause()
        closes = end == len(rows) or (len(group) > 0 and group[end] != group[begin])
        # The sorted runs have the sizes of the binary digits of `end - begin`.
        middle, width = end - 1, 1
        while middle > begin and (closes or (middle - begin) & width):
            if (middle - begin) & width:
                start = middle - width
                left = middle
                while left > start and compare(table, rows[left - 1], rows[middle]) < 0:
                    left -= 1
                    spare[left] = rows[left]
                right, out = middle, left
                while left < middle:
                    pause()
                    if right < end and compare(table, rows[right], spare[left]) > 0:
                        rows[out] = rows[right]
                        right += 1
                    else:
                        rows[out] = spare[left]
                        left += 1
                    out += 1
                middle = start
            width *= 2
        if closes:
            begin = end
    return rows


@kernel
def _count_drops(table: Table, rows: Integers) -> Integers:
    ranks = indices(len(rows), 0)
    for at in range(1, len(rows)):
        pause()
        ranks[at] = ranks[at - 1] + (compare(table, rows[at - 1], rows[at]) != 0)
    return ranks


#: What `sort_strings` cannot do without, and what it and `dense_ranks` together cannot.
SORTING_KERNELS, RANKING_KERNELS = (_merge_sort,), (_count_drops, _merge_sort)
