"""One level of a certificate while it is being made: the jobs inside their groups, or the groups."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lexseq.algorithms.by_priority import order_pieces, with_first_jobs
from lexseq.criteria.objective import Objective
from lexseq.graphs.order import Order
from lexseq.graphs.poset import initial_sets
from lexseq.jobs.timing import Delays

_NONE = np.zeros(0, dtype=np.int64)
_MOST_ENUMERATED = 2_000  # units of one piece, as the checker has it


class Flow(NamedTuple):
    """Amounts sent along arcs."""

    tails: np.ndarray = _NONE
    heads: np.ndarray = _NONE
    amounts: np.ndarray = _NONE

    def listed(self, renamed: np.ndarray | None = None) -> list[int]:
        """Tail, head and amount of each arc that carries any."""
        used = self.amounts > 0
        ends = [end[used] if renamed is None else renamed[end[used]] for end in (self.tails, self.heads)]
        return np.column_stack([*ends, self.amounts[used]]).ravel().tolist()


class Round(NamedTuple):
    """Pairs of units that keep their order in every optimum, and a flow among those pairs that shows it."""

    pairs: np.ndarray  # shape (k, 2)
    scale: int
    flow: Flow


class OpenPiece(NamedTuple):
    """Units that no step has ordered. Their `arcs` are a row of tails and a row of heads, which count from `start`."""

    start: int
    size: int
    arcs: np.ndarray

    def count_sets(self, most: int) -> float:
        """How many sets of its units may run first, or infinity if more than `most`."""
        if self.size > _MOST_ENUMERATED:
            return math.inf
        needs = [0] * self.size
        for earlier, later in self.arcs.T.tolist():
            needs[later] |= 1 << earlier
        layers = initial_sets(needs, most)
        return math.inf if layers is None else sum(map(len, layers))


def pieces_at(starts: np.ndarray, size: int, arcs: np.ndarray) -> Iterator[OpenPiece]:
    """The pieces of so many units that begin at the `starts`, each with those of the arcs that lie within it."""
    piece = np.searchsorted(starts, arcs, side="right") - 1
    inner, owner = arcs[:, piece[0] == piece[1]], piece[0, piece[0] == piece[1]]
    inner = inner[:, np.argsort(owner, kind="stable")]
    first_arcs = np.searchsorted(np.sort(owner), np.arange(len(starts) + 1)).tolist()
    for (start, end), (first, stop) in zip(pairwise([*starts.tolist(), size]), pairwise(first_arcs), strict=True):
        yield OpenPiece(start, end - start, inner[:, first:stop] - start)


class Level:
    """*Units* are the jobs, or the groups, numbered along `jobs`, a feasible sequence.

    A *run* is a stretch of units that is ordered on its own: the jobs of one group, or all the groups. Merging may
    reorder the units of a piece, so the steps are noted by unit, and turned into places at the end.
    """

    def __init__(
        self, objectives: Sequence[Objective], jobs: np.ndarray, starts: np.ndarray, names: np.ndarray, runs: np.ndarray
    ) -> None:
        self.objectives, self.jobs, self.size = objectives, jobs.astype(np.int32), len(starts)
        self.starts = starts  # of each unit in `jobs`
        self.unit_of = np.argsort(names)  # by the number that the instance gives a job or group
        self.run_starts = runs
        self.block_starts, self.block_flow = _NONE, Flow()
        self.rounds: list[Round] = []
        self.open_pieces: list[OpenPiece] = []
        #: By unit, whether its piece is ordered for good; and whether its own jobs are, as a single job always is.
        self.is_settled, self.is_string = np.zeros(self.size, dtype=bool), np.ones(self.size, dtype=bool)
        self._order, self._merged, self._joins = np.arange(self.size), _NONE, _NONE
        self._tree: np.ndarray | None = _NONE

    @classmethod
    def of_jobs(cls, objectives: Sequence[Objective], sequence: np.ndarray, group: np.ndarray | None) -> "Level":
        """Each job is a unit."""
        runs = np.zeros(1, dtype=np.int64) if group is None else np.flatnonzero(np.diff(group[sequence], prepend=-1))
        return cls(objectives, sequence, np.arange(len(sequence)), sequence, runs)

    @classmethod
    def of_groups(cls, inner: "Level", group: np.ndarray) -> "Level":
        """Each run of the level of jobs is a unit, whose first job has the group's set-up."""
        sequence, starts = inner.sequence(), inner.run_starts
        objectives = inner.objectives
        if objectives[0].jobs.timing.delays == Delays.GROUP_SETUPS:
            objectives = with_first_jobs(objectives, sequence[starts])
        level = cls(objectives, sequence, starts, group[sequence[starts]], np.zeros(1, dtype=np.int64))
        level.is_string = np.logical_and.reduceat(inner.is_settled, starts)
        return level

    def renumbered(self, code: np.ndarray) -> np.ndarray:
        """A decomposition tree over the instance's jobs or groups, as one over the units."""
        return _with_leaves(code, self.unit_of)

    def merge(self, piece_starts: np.ndarray, tree: np.ndarray, is_given: bool = False) -> None:
        """Order some pieces by Note 3. `tree` has just their units, and `is_given` if the instance has it too."""
        in_order, self._joins = order_pieces(self.objectives, self.jobs, self.starts, tree, piece_starts)
        self._order[np.sort(in_order)], self.is_settled[in_order] = in_order, True
        self._merged, self._tree = piece_starts, None if is_given else tree

    def leave_open(self, order: Order) -> None:
        """Leave each run whole. The `order` is on the instance's numbers."""
        self.open_pieces += pieces_at(self.run_starts, self.size, self.unit_of[np.array(order.arcs)])

    def sequence(self) -> np.ndarray:
        """The jobs, with the units in their final order."""
        place_of_row = np.repeat(np.argsort(self._order), np.diff(self.starts, append=len(self.jobs)))
        return self.jobs[np.argsort(place_of_row, kind="stable")]

    def proof(self, final: np.ndarray | None = None) -> dict[str, Any]:
        """The steps as JSON data. The level of jobs needs the `final` sequence, if the groups have moved since."""
        place = np.argsort(self._order) if final is None else np.argsort(final)[self.jobs]
        of_start = place[self._order]  # where a piece starts now, by where it started before
        return {
            "blocks": np.sort(of_start[self.block_starts]).tolist(),
            "flow": self.block_flow.listed(place),
            "rounds": [
                {"pairs": place[pairs].ravel().tolist(), "scale": scale, "flow": flow.listed()}
                for pairs, scale, flow in self.rounds
            ],
            "tree": None if self._tree is None else _with_leaves(self._tree, place).tolist(),
            "joins": place[self._joins].tolist(),
            "merged": of_start[self._merged].tolist(),
        }


def _with_leaves(code: np.ndarray, new_name: np.ndarray) -> np.ndarray:
    return np.where(code < 0, code, new_name[np.maximum(code, 0)])
