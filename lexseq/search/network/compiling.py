"""Whether the engine runs compiled. Its kernels are compiled together, so that none holds up a search late."""

from functools import cache

import numpy as np

from lexseq import kernels
from lexseq.graphs.poset import TooLargeError
from lexseq.guards import budget
from lexseq.heuristics.iterated import search_is_compiled
from lexseq.search.network.bundle import Bundle
from lexseq.search.network.relaxations import TimelineRelaxation
from lexseq.search.network.sublimation import sublimate
from lexseq.search.network.table import CostTable, Sums, unit_multipliers

_CELLS_A_SECOND = 30_000  # for the slowest kernels, interpreted


def engine_is_compiled(cells: int) -> bool:
    """Whether to compile for a table of that many cells; if so, the kernels are loaded.

    Raises `TooLargeError` if not, and one call of an interpreted kernel might run far past the time limit.
    """
    if not (search_is_compiled(cells) and kernels.compiles(sublimate, kernels.COMPILE_FROM)):
        if cells > _CELLS_A_SECOND * (1 + budget.remaining_in_all() / 10):
            raise TooLargeError
        return False
    _load_kernels()
    return True


@cache
def _load_kernels() -> None:
    """Run each kernel once, on two jobs. `sublimate` goes last, so that its presence on disk vouches for all."""
    sums = Sums(np.ones(2, np.int64), np.zeros((3, 2, 1), np.int64), np.ones((3, 2), bool), np.zeros((2, 2), bool))
    table = CostTable(sums, may_compile=True)
    bundle = Bundle(np.zeros(2), 2, table.mode)
    bundle.tell(0.0, np.ones(2), 1.0, np.ones(2))
    bundle.next_point()
    multipliers = unit_multipliers(table, 0)
    timeline = TimelineRelaxation(table, table.allowed)
    timeline.shortest(multipliers)
    timeline.prune(multipliers, 0)
    graph = timeline.with_arcs(multipliers, 0)
    graph.shortest(multipliers)
    graph.has(np.arange(2))
    graph.prune(multipliers, 0, graph.windows(), is_thorough=True)
    graph.sublimate(multipliers, 0, np.arange(1))
