"""`SearchState`: the one record of what a search knows, in a form that is true wherever the search is cut short.

The whole problem has one, and so has each piece of it and each table that the engine solves. They differ only in
their *scope*, which says what is being ordered and how an order is valued. A criterion's `State` is another thing:
its running total along a sequence.
"""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

from lexseq.criteria.objective import State
from lexseq.guards import budget
from lexseq.guards.errors import InternalError
from lexseq.search.settings import Settings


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
OtherScope = TypeVar("OtherScope", bound=Scope)

#: Called after each change, with whether the incumbent is new. If it is not, the proof or the bound has advanced.
Listener = Callable[[bool], None]


class Incumbent(NamedTuple):
    """The best sequence so far. Until one is found, `values` may still say what it has to reach."""

    sequence: list[int] | None
    values: Sequence[State] | None


class Claim(NamedTuple):
    """What is proven. The two change together, so that no interruption can part a bound from its criterion."""

    proven: int  # how many leading criteria the incumbent is known to be optimal for
    bound: State | None = None  # a lower bound on the next one


class Proof(NamedTuple):
    """What an exact method returns once it has covered every sequence. To return without one proves nothing."""

    #: The least values of so many leading criteria: the incumbent's if none is less. None if no order will do.
    values: Sequence[State] | None
    #: A sequence that has them, unless the state has been offered one.
    sequence: list[int] | None = None


class SearchState(Generic[ScopeType]):
    """The incumbent, what is proven about it, the clock, and who listens.

    Methods `offer` it sequences and let it `learn` bounds. It takes only what is better, so they need not compare.
    Whatever contradicts what it knows, as does a sequence that beats a proof or a bound, is an `InternalError`.
    """

    def __init__(self, scope: ScopeType, settings: Settings, seed: int, proven: int = 0) -> None:
        self.scope, self.settings, self.seed = scope, settings, seed
        self.incumbent, self.claim = Incumbent(None, None), Claim(proven)
        #: Any sequence that reaches the `values` will do. See `ask_for`.
        self.is_question = False
        self.listener: Listener | None = None
        #: The time of the solve that this search belongs to, and any request to stop. It is the one that
        #: `budget.check` finds in force, so that code which is given no state can stop too.
        self.clock = budget.clock()
        #: Set while the search goes on in pieces, whose news reaches this state only through `collect`.
        self.pieces: Pieces | None = None

    def for_part(self, scope: OtherScope) -> "SearchState[OtherScope]":
        """A new state for a part of this search."""
        return SearchState(scope, self.settings, self.seed)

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
        """The values that a sequence has to beat or, until one is found, to reach."""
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

    def ask_for(self, values: Sequence[State]) -> None:
        """Make this search a *question*: does any sequence reach these values?

        None beats them, except perhaps the last, which is only an upper limit. The question is solved once such a
        sequence is found, or a proof that there is none.
        """
        self.incumbent, self.claim, self.is_question = Incumbent(None, values), Claim(len(values) - 1), True

    def offer(self, sequence: list[int], even_if_equal: bool = False) -> bool:
        """Take a sequence that keeps the arcs and groups, if it is feasible and better. Return whether it is taken."""
        if sequence == self.incumbent.sequence or (self.is_question and self.is_found):
            return False
        if (values := self.scope.values_of(sequence)) is None:
            return False
        if self.incumbent != (None, None):
            new, old, proven = tuple(values), tuple(self.values), self.proven
            if not (new < old or ((even_if_equal or not self.is_found) and new == old)):
                return False
            if new[:proven] != old[:proven]:
                raise InternalError("a sequence beats one that was proven optimal")
        claim = Claim(self.scope.criteria) if self.is_question else _held_against(self.claim, values)
        self.incumbent, self.claim = Incumbent(list(sequence), values), claim
        self.tell_listener(is_new_incumbent=True)
        return True

    def learn(self, proven: int, bound: State | None = None) -> None:
        """Take in a claim about the incumbent, unless a stronger one is known. A bound that it meets is a proof."""
        known, claim = self.claim, Claim(proven, bound)
        is_higher = bound is not None and (known.bound is None or bound > known.bound)
        if proven > known.proven or (proven == known.proven and is_higher):
            self.claim = _held_against(claim, self.values) if bound is not None and self.is_found else claim
            self.tell_listener(is_new_incumbent=False)

    def accept(self, proof: Proof) -> None:
        """Count the criteria of a proof as proven. The incumbent must have the very values that it speaks of."""
        if proof.sequence is not None:
            self.offer(proof.sequence)
        if self.is_found == (proof.values is None) or not (self.is_found or self.is_question):
            raise InternalError("a proof and the search disagree on whether there is a sequence")
        if proof.values is None or self.is_question:
            self.learn(self.scope.criteria)
        elif tuple(proof.values) == tuple(self.values[: len(proof.values)]):
            self.learn(len(proof.values))
        else:
            raise InternalError("the best sequence does not have the values that were proven optimal")

    def collect(self) -> None:
        """Bring the incumbent and the claim up to date with any pieces that are being solved."""
        if self.pieces is not None:
            self.pieces.pass_up()

    def tell_listener(self, is_new_incumbent: bool) -> None:
        """Say that there is news, here or in a piece."""
        if self.listener is not None:
            self.listener(is_new_incumbent)


def _held_against(claim: Claim, values: Sequence[State]) -> Claim:
    """What a claim amounts to for a feasible sequence with these values."""
    if claim.bound is None or claim.proven == len(values) or claim.bound < values[claim.proven]:
        return claim
    if values[claim.proven] < claim.bound:
        raise InternalError("a sequence beats a lower bound")
    return Claim(claim.proven + 1)
