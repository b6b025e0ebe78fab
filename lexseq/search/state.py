"""`SearchState`: the one record of what a search knows, in a form that is true wherever the search is cut short.

The whole problem has one, and so has each piece of it and each table that the network solves. They differ only in
their *scope*, which says what is being ordered and how an order is valued. A criterion's `State` is another thing:
its running total along a sequence.
"""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

from lexseq.criteria.objective import State
from lexseq.guards import budget
from lexseq.guards.errors import InternalError


class Scope(Protocol):
    """What a search orders: the jobs of the whole problem, those of a piece, or the columns of a table."""

    @property
    def criteria(self) -> int:
        """The number of criteria."""

    def values_of(self, sequence: list[int]) -> Sequence[State] | None:
        """The exact values of an order, which compare lexicographically, or None if it is not feasible."""


class Pieces(Protocol):
    """The pieces into which a scope has been split, while they are being solved."""

    def pass_up(self) -> None:
        """Tell the state of the whole what the states of its pieces know."""


ScopeType = TypeVar("ScopeType", bound=Scope, covariant=True)

#: Called after each change, with whether the incumbent is new. If it is not, the proof or the bound has advanced.
Listener = Callable[[bool], None]


class Incumbent(NamedTuple):
    """The best sequence so far. Until one is found, `values` may still say what it has to beat."""

    sequence: list[int] | None
    values: Sequence[State] | None


class Claim(NamedTuple):
    """What is proven. The two change together, so that no interruption can part a bound from its criterion."""

    proven: int  # how many leading criteria the incumbent is known to be optimal for
    bound: State | None = None  # a lower bound on the next one


class Proof(NamedTuple):
    """What an exact method returns once it has covered every sequence. To return without one proves nothing."""

    #: The least values of so many leading criteria, as the method has worked them out; None if no sequence is feasible.
    values: Sequence[State] | None


class SearchState(Generic[ScopeType]):
    """The incumbent, what is proven about it, the clock, and who listens.

    Methods `offer` it sequences and let it `learn` bounds. It takes only what is better, so they need not compare.
    Whatever contradicts what it knows, as does a sequence that beats a proof or a bound, is an `InternalError`.
    """

    def __init__(self, scope: ScopeType, proven: int = 0, listener: Listener | None = None, seed: int = 0) -> None:
        self.scope, self.seed = scope, seed
        self.incumbent, self.claim = Incumbent(None, None), Claim(proven)
        self.listener = listener
        #: The time of the solve that this search belongs to, and any request to stop. It is the one that
        #: `budget.check` finds in force, so that code which is given no state can stop too.
        self.clock = budget.clock()
        #: Set while the search goes on in pieces, whose news reaches this state only through `collect`.
        self.pieces: Pieces | None = None

    @property
    def is_found(self) -> bool:
        """Whether there is an incumbent."""
        return self.incumbent.sequence is not None

    @property
    def sequence(self) -> list[int]:
        """The incumbent's order. Callers must not change it."""
        assert self.incumbent.sequence is not None
        return self.incumbent.sequence

    @property
    def values(self) -> Sequence[State]:
        """The values that a sequence has to beat."""
        if (values := self.incumbent.values) is None:
            values = self.scope.values_of(self.sequence)
            assert values is not None, "only a feasible sequence is taken on trust"
            self.incumbent = Incumbent(self.sequence, values)
        return values

    @property
    def proven(self) -> int:
        """For how many leading criteria the incumbent is known to be optimal."""
        return self.claim.proven

    @property
    def is_solved(self) -> bool:
        """Whether that is all of them."""
        return self.claim.proven == self.scope.criteria

    def start_from(self, sequence: list[int]) -> None:
        """Take a first sequence on trust that it is feasible. It is valued only when that is needed."""
        self.incumbent = Incumbent(sequence, None)

    def offer(self, sequence: list[int], even_if_equal: bool = False) -> bool:
        """Take a sequence that keeps the arcs and groups, if it is feasible and better. Return whether it is taken."""
        if sequence == self.incumbent.sequence or (values := self.scope.values_of(sequence)) is None:
            return False
        is_first = self.incumbent == (None, None)
        if not (is_first or values < self.values or (even_if_equal and values == self.values)):  # type: ignore[operator]
            return False
        if self.is_found and tuple(values[: self.proven]) != tuple(self.values[: self.proven]):
            raise InternalError("a sequence beats one that was proven optimal")
        _require_within(self.claim, values)
        self.incumbent = Incumbent(list(sequence), values)
        self.tell_listener(is_new_incumbent=True)
        return True

    def learn(self, proven: int, bound: State | None = None) -> None:
        """Take in a claim about the incumbent, unless a stronger one is known."""
        known = self.claim
        is_higher = bound is not None and (known.bound is None or bound > known.bound)
        if proven > known.proven or (proven == known.proven and is_higher):
            if self.is_found and self.incumbent.values is not None:
                _require_within(Claim(proven, bound), self.incumbent.values)
            self.claim = Claim(proven, bound)
            self.tell_listener(is_new_incumbent=False)

    def accept(self, proof: Proof) -> None:
        """Count the criteria of a proof as proven. The incumbent must have the very values that it speaks of."""
        if proof.values is None or not self.is_found:
            raise InternalError("a proof and the search disagree on whether any sequence is feasible")
        if tuple(proof.values) != tuple(self.values[: len(proof.values)]):
            raise InternalError("the best sequence does not have the values that were proven optimal")
        self.learn(len(proof.values))

    def collect(self) -> None:
        """Bring the incumbent and the claim up to date with any pieces that are being solved."""
        if self.pieces is not None:
            self.pieces.pass_up()

    def tell_listener(self, is_new_incumbent: bool) -> None:
        """Say that there is news, here or in a piece."""
        if self.listener is not None:
            self.listener(is_new_incumbent)


def _require_within(claim: Claim, values: Sequence[State]) -> None:
    if claim.bound is not None and claim.proven < len(values) and values[claim.proven] < claim.bound:
        raise InternalError("a sequence beats a lower bound")
