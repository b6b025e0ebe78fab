"""Whether the engine runs compiled. Its kernels are compiled together, so that none holds up a search late."""

from collections.abc import Callable
from functools import cache

import numpy as np

from lexseq import kernels
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.heuristics.delayed_search import delayed_search_is_compiled
from lexseq.search.delayed import graph, prefixes, timeline
from lexseq.search.delayed.grid import Tables
from lexseq.search.network import bundle
from lexseq.search.network.compiling import StillCompilingError

_STEPS_A_SECOND = 300_000  # interpreted
_SECONDS_TO_COMPILE = 12


def engine_mode(steps: int) -> kernels.Mode:
    """How to run the engine on a graph that may have so many arcs. If compiled, the kernels are loaded.

    Raises `TooLargeError` if it would be interpreted, and far too slow for the time that is left.
    """
    is_wanted = delayed_search_is_compiled(steps)
    if is_wanted and kernels.compiles(list(_examples()), kernels.COMPILE_FROM, _SECONDS_TO_COMPILE, "warm_delays"):
        load_engine()
        return kernels.Mode(True)
    if is_wanted:
        raise StillCompilingError("it is not compiled yet")
    if steps > _STEPS_A_SECOND * (1 + budget.remaining_in_all()):
        raise TooLargeError("the table is too large to be interpreted")
    return kernels.Mode(False)


def engine_is_on_disk() -> bool:
    """Whether the engine can run without being compiled first."""
    return kernels.are_on_disk(list(_examples()))


def load_engine() -> None:
    """Compile every kernel of the engine, or load it from the cache."""
    for function, arguments in _examples().items():
        kernels.load(function, *arguments)


@cache
def _examples() -> dict[Callable[..., object], tuple[object, ...]]:
    """Each kernel, with arguments of the types that it is called with."""
    flags, tiny, narrow, wide, floats = (np.zeros(1, kind) for kind in (bool, np.int8, np.int32, np.int64, float))
    tables = Tables(1, 1, 1, 0, narrow, wide, flags, wide, wide, wide, wide, flags, wide, wide, 1)
    multipliers, kinds = timeline.Multipliers(wide, wide, wide, wide, 0, 0), timeline.Kinds(wide, wide, narrow)
    labels, network = timeline.Labels(wide, narrow, wide), graph.Graph(narrow, narrow, narrow, narrow)
    rules, layer = prefixes.Rules(1, wide, wide, wide, wide, wide, wide, wide, tiny), prefixes.Layer(wide, narrow, wide)
    return {
        timeline.label_timeline: (tables, kinds, multipliers, labels, labels, 0, 0),
        timeline.path_on_timeline: (tables, kinds, multipliers, labels),
        bundle.best_step: (bundle.Cuts.empty(1), floats, 0, 0.0, floats, floats),
        graph.list_arcs: (tables, multipliers, 0, labels, labels, network, wide, 0, 0),
        graph.label_graph: (tables, network, multipliers, labels),
        graph.path_in_graph: (tables, network, multipliers, labels),
        graph.has_path: (network, narrow),
        graph.pruned: (tables, network, multipliers, 0, labels),
        graph.split: (network, 1, 0, tiny),
        prefixes.reachable_jobs: (network, 1),
        prefixes.price_nodes: (tables, network, multipliers, wide),
        prefixes.extend: (
            tables,
            network,
            multipliers,
            labels,
            rules,
            layer,
            prefixes.Steps(narrow, narrow, wide),
            0,
            0,
        ),
        prefixes.undominated: (prefixes.Rivals(1, wide, wide, wide, wide, wide), 2),
    }
