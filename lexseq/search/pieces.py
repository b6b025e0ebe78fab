"""A sequence that is split into pieces, each with a search state of its own; and the one loop that solves them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Protocol

from lexseq.criteria.lateness import Makespan
from lexseq.criteria.objective import Objective, State
from lexseq.graphs.poset import Poset
from lexseq.guards import budget
from lexseq.guards.errors import InternalError
from lexseq.problem.piece import Piece
from lexseq.search.state import Claim, Proof, Scope, SearchState

PieceState = SearchState[Piece]


def count_of_sums(piece: Piece) -> int:
    """How many criteria come before the maximum that may end a piece's. With delays, the last end counts as a sum."""
    last = piece.objectives[-1]
    return piece.criteria - (last.maximal and not (piece.has_delays and isinstance(last, Makespan)))


def sums_of(state: PieceState) -> Piece:
    """The piece with only those criteria, and numbered as in the incumbent."""
    piece = state.scope.ordered_as(state.sequence) if state.is_found else state.scope
    return replace(piece, objectives=piece.objectives[: count_of_sums(piece)])


def proof_by(piece: Piece, jobs: list[int], criteria: int) -> Proof:
    """That an order of a piece is optimal for so many criteria."""
    if (values := piece.values_of(jobs)) is None:
        raise InternalError("a method's optimum misses a window")
    return Proof(values[:criteria], jobs)


class Methods(Protocol):
    """The four steps by which `methods.py` solves a piece. `dominant` are the criteria whose priorities may steer."""

    def solve_if_easy(self, state: PieceState, dominant: Sequence[Objective]) -> None: ...
    def find_good_sequence(self, state: PieceState, dominant: Sequence[Objective]) -> None: ...
    def find_bound(self, state: PieceState, dominant: Sequence[Objective]) -> None: ...
    def close_gap(self, state: PieceState, dominant: Sequence[Objective]) -> None: ...


class Split:
    """A `draft` of the sequence of a `whole`, in which each piece keeps its stretch at its incumbent.

    The draft is always feasible. It may be worse than the incumbent of the whole for a while, since a reduction
    rearranges it, and it is optimal once all the pieces are solved.
    """

    def __init__(self, whole: SearchState[Scope], draft: list[int]) -> None:
        self.whole, self.draft, self.settings = whole, draft, whole.settings
        self.states: list[PieceState] = []

    def new_state(self, piece: Piece, offset: int, proven: int = 0) -> PieceState:
        """The state of a piece that has `offset` jobs of the draft before it, and is numbered in its present order."""
        state = SearchState(piece, self.settings, self.whole.seed, proven)
        state.start_from(piece.poset.jobs())
        state.listener = partial(self._hear, state, offset)
        return state

    def write(self, offset: int, jobs: list[int]) -> None:
        """Rearrange a stretch of the draft."""
        self.draft[offset : offset + len(jobs)] = jobs

    def _hear(self, state: PieceState, offset: int, is_new_incumbent: bool) -> None:
        if is_new_incumbent:
            self.write(offset, state.sequence)
        self.whole.tell_listener(is_new_incumbent)

    def unsolved(self) -> Iterator[PieceState]:
        """The pieces that are left, the smallest first."""
        for state in sorted(self.states, key=lambda state: len(state.scope.poset)):
            budget.check()
            if not state.is_solved:
                yield state

    def claim(self) -> Claim | None:
        """What the pieces' claims prove about the draft, in the terms of the whole."""
        return None

    def pass_up(self) -> None:
        """Tell the state of the whole what the states of its pieces know."""
        for state in self.states:
            state.collect()
        self.whole.offer(self.draft)
        if (claim := self.claim()) is not None:
            self.whole.learn(*claim)

    def proof(self, criteria: int) -> Proof:
        """That the draft is optimal for so many criteria of the whole, once every piece is solved."""
        whole = self.whole
        values = whole.values if self.draft == whole.sequence else whole.scope.values_of(self.draft)
        if values is None or not all(state.is_solved for state in self.states):
            raise InternalError("a piece was left without a proof")
        return Proof(values[:criteria])

    @contextmanager
    def under_way(self) -> Iterator[None]:
        """Attach the pieces to the whole. If the block is cut short they stay, so that their news is not lost."""
        self.whole.pieces = self
        yield
        self.pass_up()
        self.whole.pieces = None


def solve_pieces(split: Split, dominant: Sequence[Objective], methods: Methods) -> None:
    """Take every piece through a step before any goes on to the next, since the last step may use up all the time."""
    for step in (methods.solve_if_easy, methods.find_good_sequence, methods.find_bound, methods.close_gap):
        for state in split.unsolved():
            step(state, dominant)


def piece_bound(state: PieceState, criterion: int) -> State | None:
    """A lower bound on a piece's own costs, for a criterion whose earlier ones are proven there."""
    if state.proven > criterion:
        return state.values[criterion]
    if state.claim.bound is not None:
        return state.claim.bound
    return state.scope.least_costs(state.scope.objectives[criterion])


class SeriesSplit(Split):
    """A piece that falls into smaller ones in series, each of which is solved at the time when it really starts.

    `numbers` are the places of the piece's criteria among those of the whole, or −1 for a limit. `in_whole_units` turns
    a bound on the costs of one of them into a bound as the whole holds it.
    """

    def __init__(
        self,
        whole: SearchState[Scope],
        piece: Piece,
        numbers: Sequence[int],
        in_whole_units: Callable[[Objective, State], State] = lambda objective, costs: costs,
    ) -> None:
        super().__init__(whole, piece.poset.jobs())
        self._piece, self._numbers, self._in_whole_units = piece, numbers, in_whole_units
        can_split = not (piece.has_delays or piece.limits or any(item.unranked_states for item in piece.objectives))
        self._posets: list[Poset] = piece.poset.series() if can_split else [piece.poset]
        self._are_independent = replace(piece, states=None).has_own_costs
        self._proven = sum(number < whole.proven for number in numbers) if self._are_independent else len(piece.limits)

    def unsolved(self) -> Iterator[PieceState]:
        """Unless each piece has costs of its own, its best order may depend on what the pieces before it leave.

        That is so where a job takes longer the later it starts. Those pieces are taken in turn, and each starts
        afresh if what comes before it has changed.
        """
        if self._are_independent and len(self.states) == len(self._posets):
            yield from super().unsolved()
            return
        piece = self._piece
        for number, poset in enumerate(self._posets):
            budget.check()
            piece, offset = replace(piece, poset=poset), piece.position - self._piece.position
            if number == len(self.states):
                self.states.append(self.new_state(piece, offset, self._proven))
            elif self.states[number].scope.states != piece.states:
                self.states[number] = self.new_state(piece.ordered_as(self.states[number].sequence), offset)
            if not self.states[number].is_solved:
                yield self.states[number]
            piece = piece.advanced(self.states[number].sequence)
            if self._are_independent:
                piece = replace(piece, states=None)

    def claim(self) -> Claim | None:
        """A criterion is proven once it is in every piece. The pieces' bounds on the next one make up its bound."""
        if len(self.states) < len(self._posets) or not self._are_independent:
            return None
        proven = min(state.proven for state in self.states)
        if proven == len(self._numbers):
            return Claim(self._numbers[-1] + 1)
        objective = self._piece.objectives[proven]
        bounds = [bound for state in self.states if (bound := piece_bound(state, proven)) is not None]
        if len(bounds) < len(self.states):
            return Claim(self._numbers[proven])
        total = max(bounds) if objective.maximal else sum(bounds)
        return Claim(self._numbers[proven], self._in_whole_units(objective, total))
