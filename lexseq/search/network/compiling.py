"""Whether the engine runs compiled. Its kernels are compiled together, so that none holds up a search late.

With an empty cache, another process works through them from the first while this one does from the last.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from lexseq import kernels
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.heuristics.iterated import search_is_compiled
from lexseq.search.network import bundle, pruning, suffixes
from lexseq.search.network.graph import Graph, add_arcs, has_path, label_backward, shortest_in_graph
from lexseq.search.network.table import Multipliers, Nodes, Tables
from lexseq.search.network.timeline import Timeline, label_nodes, new_timeline, prune_timeline, shortest_on_timeline

_CELLS_A_SECOND = 30_000  # for the slowest kernels, interpreted
_SECONDS_TO_COMPILE = 12


class StillCompilingError(TooLargeError):
    """The table is too large to be interpreted, and the time limit too short to compile the engine."""


def engine_is_compiled(cells: int) -> bool:
    """Whether to compile for a table of that many cells; if so, the kernels are loaded.

    Raises `TooLargeError` if not, and one call of an interpreted kernel might run far past the time limit.
    """
    is_wanted = search_is_compiled(cells)
    if is_wanted and kernels.compiles(list(_examples()), kernels.COMPILE_FROM, _SECONDS_TO_COMPILE, "warm_engine"):
        load_engine(backwards=True)
        return True
    if is_wanted:
        raise StillCompilingError("it is not compiled yet")
    if cells > _CELLS_A_SECOND * (1 + budget.remaining_in_all() / 10):
        raise TooLargeError("the table is too large to be interpreted")
    return False


def engine_is_on_disk() -> bool:
    """Whether the engine can run without being compiled first."""
    return kernels.are_on_disk(list(_examples()))


def compile_engine_meanwhile() -> None:
    """Have another core begin on the engine, if this process is about to compile the local search."""
    if not engine_is_on_disk():
        kernels.compile_in_background("warm_engine")


def load_engine(backwards: bool = False) -> None:
    """Compile every kernel of the engine, or load it from the cache."""
    examples = list(_examples().items())
    for function, arguments in reversed(examples) if backwards else examples:
        kernels.load(function, *arguments)


@cache
def _examples() -> dict[Callable[..., object], tuple[object, ...]]:
    """Each kernel, with arguments of the types that it is called with."""
    flags, tiny, narrow, wide, floats = (np.zeros(1, kind) for kind in (bool, np.int8, np.int32, np.int64, float))
    tables, nodes = Tables(1, 1, narrow, wide, wide, tiny, 1), Nodes(narrow, narrow, wide)
    timeline, graph = Timeline(nodes, narrow, wide), Graph(nodes, narrow, narrow, wide)
    multipliers = Multipliers(wide, wide, wide, 0, 0)
    network, layer = suffixes.Network(nodes, narrow, narrow, narrow, wide), suffixes.Layer(1, wide, narrow, wide)
    labels = narrow, wide, wide, multipliers, 0, 0, 0
    return {
        new_timeline: (tables, flags),
        shortest_on_timeline: (tables, timeline, multipliers),
        prune_timeline: (tables, timeline, multipliers, 0),
        label_nodes: (tables, timeline, multipliers),
        suffixes.suffix_lengths: (tables, network, multipliers, 0, layer, wide, wide, wide, 0, 0),
        suffixes.extend: (
            tables,
            network,
            layer,
            wide,
            wide,
            suffixes.Steps(narrow, narrow, narrow, wide, narrow),
            wide,
            0,
            0,
        ),
        label_backward: (tables, nodes, *labels),
        add_arcs: (tables, graph, *labels),
        pruning.prune_by_threes: (tables, graph, multipliers, 0, tiny, wide, 0, 0),
        shortest_in_graph: (tables, graph, multipliers),
        pruning.prune_by_length: (tables, graph, multipliers, 0, tiny),
        has_path: (graph, wide),
        pruning.prune_by_windows: (graph, wide, tiny),
        pruning.prune_by_settled_jobs: (tables, graph, narrow, tiny),
        pruning.compacted: (tables, graph, tiny),
        bundle.best_step: (bundle.Cuts.empty(1), floats, 0, 0.0, floats, floats),
    }
