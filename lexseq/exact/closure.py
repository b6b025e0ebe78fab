"""Maximum-gain closures, by a minimum cut."""

import numpy as np

from lexseq.arithmetic.column import ROOM


def smallest_best_closure(gain: np.ndarray, tails: np.ndarray, heads: np.ndarray) -> np.ndarray | None:
    """Return, as booleans, the smallest set of greatest gain that holds the head of each arc whose tail it holds.

    Returns None if the gains are too large for 64-bit flows.
    """
    from ortools.graph.python import max_flow

    size = len(gain)
    if np.abs(gain).astype(float).sum() >= ROOM / 2 if gain.dtype != object else np.abs(gain).sum() >= ROOM // 2:
        return None
    gain = gain.astype(np.int64)
    chosen = np.zeros(size + 2, dtype=bool)
    winners, losers = np.flatnonzero(gain > 0), np.flatnonzero(gain < 0)
    if len(winners):
        source, sink = size, size + 1
        network = max_flow.SimpleMaxFlow()
        network.add_arcs_with_capacity(tails, heads, np.full(len(tails), int(gain[winners].sum()) + 1))
        network.add_arcs_with_capacity(np.full(len(winners), source), winners, gain[winners])
        network.add_arcs_with_capacity(losers, np.full(len(losers), sink), -gain[losers])
        network.add_arc_with_capacity(source, sink, 0)  # so that both exist
        if network.solve(source, sink) != network.OPTIMAL:
            return None
        chosen[network.get_source_side_min_cut()] = True
    return chosen[:size]
