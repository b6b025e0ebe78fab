"""Arbitrary precedence."""

from bisect import bisect_left

import numpy as np

from generators.options import check_number
from generators.segments import NO_ARCS, Graph, starts
from lexseq import InputError
from lexseq.guards.limits import ARCS as MOST_ARCS

_MOST_CHAINS = 1_000
_MOST_FILLED, _FULLEST = 100_000, 0.99  # more possible arcs than the first may be drawn only up to that share


def draw_acyclic(
    rng: np.random.Generator,
    sizes: np.ndarray,
    arcs_per_job: float = 2,
    order_strength: float | None = None,
    layers: int | None = None,
) -> Graph:
    """Draw distinct forward arcs: between any two positions of a segment, or between consecutive layers."""
    if order_strength is not None:
        parts = [
            start + _of_strength(rng, int(size), order_strength)
            for start, size in zip(starts(sizes), sizes, strict=True)
        ]
        return Graph(np.concatenate(parts))
    first, total = starts(sizes), int(sizes.sum())
    depth = np.minimum(sizes, layers or 1)
    wanted = arcs_to_draw(sizes, arcs_per_job, layers)
    keys, missing = np.zeros(0, dtype=np.int64), wanted
    while missing.any():
        segment = np.repeat(np.arange(len(sizes)), missing)
        size = sizes[segment]
        if layers is None:
            one = rng.integers(size)
            tail, head = np.sort([one, (one + rng.integers(1, size)) % size], axis=0)
        else:
            layer = rng.integers(depth[segment] - 1)
            edges = [(layer + step) * size // depth[segment] for step in range(3)]
            tail, head = rng.integers(edges[0], edges[1]), rng.integers(edges[1], edges[2])
        drawn = np.sort(np.concatenate([keys, (first[segment] + tail) * total + first[segment] + head]), kind="stable")
        keys = drawn[np.diff(drawn, prepend=-1) > 0]
        missing = wanted - np.diff(np.searchsorted(keys, np.append(first, total) * total))
    return Graph(np.column_stack(np.divmod(keys, total)))


def arcs_to_draw(sizes: np.ndarray, arcs_per_job: float, layers: int | None) -> np.ndarray:
    """How many arcs each segment gets. Refuses a large one that is nearly full, whose last arcs take hours to hit."""
    check_number("arcs_per_job", arcs_per_job, 0, MOST_ARCS // int(sizes.sum()))
    depth = np.minimum(sizes, layers or 1)
    room = sizes * (sizes - 1) // 2 if layers is None else (depth - 1) * (sizes // depth) ** 2
    wanted = np.minimum(np.rint(sizes * float(arcs_per_job)).astype(np.int64), room)
    if (is_too_full := (room > _MOST_FILLED) & (wanted > _FULLEST * room)).any():
        size, most = int(sizes[is_too_full][0]), int(_FULLEST * room[is_too_full][0])
        raise InputError(
            f"arcs_per_job = {arcs_per_job:g} is too many for a group of {size:,} jobs. The limit is {most // size:,}, "
            f"or {_FULLEST:.0%} of the possible arcs. For a denser order, give order_strength."
        )
    return wanted


def _of_strength(rng: np.random.Generator, size: int, strength: float) -> np.ndarray:
    """Add random arcs until that share of all pairs is ordered. Past a thousand jobs, they join chains."""
    count = min(size, _MOST_CHAINS)
    if count < 2:
        return NO_ARCS
    pairs = rng.permutation(np.column_stack(np.triu_indices(count, 1)))

    def ordered_pairs(arcs: int) -> int:
        after = [0] * count
        for tail, head in sorted(pairs[:arcs].tolist(), reverse=True):
            after[tail] |= after[head] | 1 << head
        return sum(mask.bit_count() for mask in after)

    target, enough = strength * len(pairs), 1
    while enough < len(pairs) and ordered_pairs(enough) < target:
        enough *= 2
    tails, heads = pairs[: bisect_left(range(enough), target, key=ordered_pairs)].T
    edges = np.arange(count + 1) * size // count
    linked = np.setdiff1d(np.arange(size), edges)
    return np.column_stack([np.concatenate([edges[tails + 1] - 1, linked - 1]), np.concatenate([edges[heads], linked])])
