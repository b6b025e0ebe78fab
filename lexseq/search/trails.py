"""What the methods did on the way to a proof, from which `certificates/` makes its hints.

Nothing is kept unless `Settings.accounts` is a list. Then each run of the engine or of the compiled program over
subsets adds an `Account` to it.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lexseq.problem.piece import Piece

if TYPE_CHECKING:
    from lexseq.search.engine.arc_multipliers import ArcMultipliers
    from lexseq.search.engine.interfaces import Table


class Hint(NamedTuple):
    """One set of whole multipliers: by criterion, by job, and by arc and period."""

    weights: np.ndarray
    prices: np.ndarray
    slopes: np.ndarray
    arcs: "ArcMultipliers"


@dataclass(eq=False)
class Trail:
    """How one relaxation was pruned, and how the rest of it was ruled out. Steps have the checker's names."""

    is_kept: bool = True
    steps: list[tuple[str, Hint | int | None]] = field(default_factory=list)
    best: Hint | None = None  # gave the highest bound
    guides: list[Hint] = field(default_factory=list)  # of the search over subsets
    cut: tuple[int, int] = (0, 0)  # the job and the moment between its `sides`
    sides: list["Trail"] = field(default_factory=list)

    def add(self, step: str, argument: Hint | int | None = None) -> None:
        """Note a step."""
        if self.is_kept:
            self.steps.append((step, argument))

    def raised_by(self, hint: Hint) -> None:
        """Note that the bound has risen."""
        if self.is_kept:
            self.best = hint

    def closed_by(self, guides: list[Hint]) -> None:
        """Note a complete search over subsets, which makes any sides needless."""
        if self.is_kept:
            self.guides, self.sides = guides, []

    def new_side(self, job: int, moment: int) -> "Trail":
        """The trail of the early side of a cut, and on the second call that of the late side."""
        if not self.is_kept:
            return self
        self.cut = job, moment
        self.sides.append(Trail())
        return self.sides[-1]

    def continued(self) -> "Trail":
        """A trail for the next criterion, which begins with the same steps."""
        return Trail(self.is_kept, list(self.steps))


NO_TRAIL = Trail(is_kept=False)


@dataclass(eq=False)
class Account:
    """One method's work on the sums of a piece."""

    piece: Piece
    is_question: bool
    #: The jobs, in the order in which ties are broken; and whether sequences are built from their end.
    order: list[int] = field(default_factory=list)
    is_backward: bool = False
    #: The engine's table, and the job of each of its columns.
    table: "Table | None" = None
    columns: list[int] = field(default_factory=list)
    #: For each criterion that it has proven, its trail. A question that has no answer counts as its last criterion.
    proofs: dict[int, Trail] = field(default_factory=dict)
