"""What the engine asks of a family of kernels: a table and its relaxations, and the figures that suit them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lexseq.arithmetic.rational import Exact
from lexseq.kernels import Mode
from lexseq.search.state import SearchState
from lexseq.search.subsets.layers import Layers
from lexseq.search.trails import NO_TRAIL, Trail
from lexseq.search.units import CostUnits

#: Whole multipliers in the form that a family's kernels take. The engine only passes them on.
Multipliers = Any


@dataclass(frozen=True)
class Tuning:
    """Where the two families measured differently. Work is in the units of `turns.py`."""

    step_work: int  # what a step of the ascent costs beside its shortest path
    label_work: int  # and a label of the search over subsets
    steps_between_prunings: int
    #: Local search runs once it is owed so many moves, and so many more for each pair of jobs.
    least_moves: int
    least_moves_a_pair: int
    searches_at_every_step: bool  # and not only before pruning
    #: A layer of the search over subsets may be this much wider for each unit of the graph's size, and of work done.
    width_a_size: float
    width_a_work: float
    most_width: int  # at the last try, when a layer and its steps take about 1 GB
    least_beam: int
    root_beam_share: int  # the wider beam at the root has one in so many labels of the full search
    subsets_keep_ties: bool  # so that one search over subsets settles the later criteria too
    deepest_rounded: int  # of a branch, since none shrinks the part of a gap that comes from rounding


class Path(NamedTuple):
    """A path of a relaxation."""

    jobs: np.ndarray
    ends: np.ndarray  # on the table's grid
    costs: np.ndarray | None  # by criterion, if there are several
    nodes: np.ndarray  # in the relaxation's own terms


class Bound(NamedTuple):
    """No wanted sequence is longer than `limit` under these multipliers."""

    multipliers: Multipliers
    limit: int


class Pace(NamedTuple):
    """An ascent ends once `patience` steps have closed less than `least_gain` of its gap, or the gap is `small_gap`."""

    patience: int
    least_gain: float
    small_gap: float = 0.0  # in the greatest costs of one job


class Table:
    """Jobs 0..n−1 on a grid of time, with whole costs. It is the scope of the engine's state.

    The order 0, 1, ... keeps the arcs and the groups.
    """

    size: int
    criteria: int
    horizon: int  # the last end on the grid
    time: np.ndarray  # by job: the least from the end before it to its own
    costs: np.ndarray  # by end, job and criterion: the least that the job may cost there
    units: list[CostUnits]  # by criterion
    least_costs: list[np.ndarray]  # by criterion and job: the true cost from which the table's are counted
    is_exact: bool  # the grid is not rounded
    arcs: np.ndarray  # as a transitive matrix
    covers: np.ndarray  # those that no others imply
    group: np.ndarray | None = None  # by job
    longest_path: int  # in nodes
    resolution: int  # roughly the length that stands for a job's greatest cost
    mode: Mode
    tuning: Tuning

    def values_of(self, sequence: list[int]) -> list[Exact] | None:
        """The true values of an order of all the jobs, or None if it breaks an arc, a group or a window."""
        raise NotImplementedError

    def ends_of(self, order: np.ndarray) -> np.ndarray:
        """By job, its end on the grid in an order of all the jobs."""
        raise NotImplementedError

    def worth(self, order: np.ndarray, criterion: int) -> np.ndarray:
        """By job, a first guess at its multiplier: its cost in a good order, and that of the delay that it causes.

        It is in the greatest costs of one job.
        """
        raise NotImplementedError

    def strides(self, order: np.ndarray, criterion: int) -> np.ndarray:
        """By job, how large the steps of its multiplier should be, beside those of the others."""
        return np.sqrt(self.time / self.time.mean())

    def multipliers(self, weights: np.ndarray, prices: np.ndarray, lines: np.ndarray, *periods: int) -> Multipliers:
        """Those of the criteria, the jobs and the arcs, as the kernels take them. See `ArcMultipliers` for the rest."""
        raise NotImplementedError


TableState = SearchState[Table]


class Relaxation:
    """Some paths, among which are all the wanted sequences. The defaults are those of one that lacks the feature."""

    size: int  # the work of one shortest path
    #: Where the steps that prune it are noted.
    trail: Trail = NO_TRAIL
    can_prune = True
    memory = 0  # of a graph: roughly the bytes that it holds
    #: It only resembles the table, so it bounds nothing, but it is quick to fit multipliers on.
    is_sketch = False
    #: It is a timeline that has been pruned to about so many edges.
    unlisted_edges = 0
    can_split = False
    spare_splits = 0  # how many splits in a row may fail to pay before the search branches
    #: Ties are kept for the next criterion only if the optimum is so many units above the least cost. Else that
    #: criterion begins on this very relaxation again, so only a timeline that is never pruned may have more than 0.
    keeps_ties_from = 0

    def shortest(self, multipliers: Multipliers) -> tuple[int, Path | None]:
        """The length of a shortest path and that path, if there is any."""
        raise NotImplementedError

    def has(self, path: Path) -> bool:
        """Whether a path of an earlier relaxation of the same table is known to be one of these."""
        return False

    def pace(self, criterion: int, other_multipliers: int, is_root: bool) -> Pace:
        """When to end an ascent that has so many multipliers besides those of the jobs."""
        raise NotImplementedError

    def sketch(self, order: np.ndarray) -> "Relaxation | None":
        """A sketch about a good order, if one would pay."""
        return None

    def prune(self, bound: Bound) -> None:
        """Delete what lies on no path within a bound."""

    def prune_fully(self, bound: Bound) -> int:
        """The same, and by any slower tests. Return the work of those."""
        self.prune(bound)
        return 0

    def with_edges(self, bound: Bound) -> "Relaxation":
        """The graph of what is left, which for a graph is itself. Raises `TooLargeError` past the caps."""
        return self

    def split(self, paths: Sequence[tuple[float, Path]], after: Callable[[int], None]) -> None:
        """Make all paths visit once some of the jobs that these weighted ones get wrong. Call `after` with each."""
        raise NotImplementedError

    def on_one_side(self, job: int, moment: int, is_late: bool) -> "Relaxation":
        """A copy in which a job ends after a moment, or else by then."""
        raise NotImplementedError

    def layers(self, state: TableState, bounds: Sequence[Bound], may_tie: bool) -> Layers:
        """The search over subsets along these paths, with a bound for each criterion up to the one in hand."""
        raise NotImplementedError

    def for_next_criterion(self) -> "Relaxation":
        """The relaxation in which to begin the next ascent, which has at least these paths."""
        return self
