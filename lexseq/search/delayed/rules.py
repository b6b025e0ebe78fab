"""What limits the next job in the search over subsets, as the tables that `prefixes.Rules` holds."""

import numpy as np

from lexseq.search.delayed.grid import Grid
from lexseq.search.delayed.prefixes import Rules, reachable_jobs
from lexseq.search.delayed.relaxations import GraphRelaxation
from lexseq.search.network.suffixes import bitsets

_MOST_KINDS = 12  # whose sets are tabulated


def rules_for(grid: Grid, relaxation: GraphRelaxation) -> Rules:
    """The rules on one graph of a grid."""
    stage, flat = grid.stage, grid.mode.flat

    def by_job(matrix: np.ndarray) -> np.ndarray:
        return bitsets(np.pad(matrix, ((0, 1), (0, 0))))

    groups = np.zeros((grid.size,) * 2, dtype=bool) if stage.group is None else stage.group[:, None] == stage.group
    predecessors, last_rows = by_job(stage.precedes.T), relaxation.windows()[1]
    kinds = stage.kind if stage.kind.max() < _MOST_KINDS else np.zeros_like(stage.kind)
    tours = _tours(grid, kinds)
    by_deadline = np.column_stack([np.arange(grid.size), grid.shortest, last_rows, 1 << kinds])[np.argsort(last_rows)]
    return Rules(
        words=predecessors.shape[1],
        predecessors=flat(predecessors),
        group=flat(by_job(groups)),
        reachable=grid.mode.call(reachable_jobs, relaxation.graph, predecessors.shape[1]),
        by_deadline=flat(by_deadline),
        tours=flat(tours),
        tours_of=flat(np.append(kinds, kinds.max() + 1) * tours.shape[1]),
        queue=flat(by_job(stage.queues_before.T)),
        may_bridge=flat(_bridges(grid)),
    )


def _tours(grid: Grid, kinds: np.ndarray) -> np.ndarray:
    """For each kind, and last for the start: the shortest walk from there through each set of kinds."""
    count = int(kinds.max()) + 1
    durations = grid.duration[:, :-1]
    extra, steps = np.where(durations < 0, grid.rows, durations - grid.shortest), np.full((count + 1, count), grid.rows)
    np.minimum.at(steps, (np.append(kinds, count)[:, None], kinds), extra)
    steps[np.arange(count), np.arange(count)] = 0
    for middle in range(count):
        steps = np.minimum(steps, steps[:, [middle]] + steps[middle])
    sets = np.arange(1 << count)
    tours = np.tile(np.where(sets, count * grid.rows, 0), (count + 1, 1))
    for _ in range(count):  # each round settles the sets with one more kind
        for first in range(count):
            holding = sets[sets >> first & 1 > 0]
            tours[:, holding] = np.minimum(tours[:, holding], steps[:, [first]] + tours[first, holding ^ 1 << first])
    return tours


def _bridges(grid: Grid) -> np.ndarray:
    """A job is a bridge if the changes to it and on from it take less time than the change that they replace.

    To take any other job out, and put it behind one of its own kind, delays no job and adds no set-up.
    """
    stage, may_bridge = grid.stage, np.zeros((grid.width, grid.width), dtype=np.int8)
    models = np.unique(stage.kind, return_index=True)[1]
    change = stage.change[np.ix_(np.append(models, grid.size), models)]
    into, out_of = np.zeros(change.shape, dtype=bool), np.zeros(change.shape, dtype=bool)
    for kind in np.unique(stage.kind[stage.queues_before.any(axis=0)]).tolist():
        is_shorter = change[:, [kind]] + change[kind] < change + change[kind, kind]
        into[:, kind], out_of[kind] = is_shorter.any(axis=1), is_shorter.any(axis=0)
    may_bridge[:, :-1] = (into + 2 * out_of)[np.ix_(np.append(stage.kind, len(models)), stage.kind)]
    return may_bridge
