"""Running methods one after another, as one rival in the turns: the log, the proofs, and the methods that give way."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from lexseq.graphs.poset import TooLargeError
from lexseq.guards.errors import InternalError, NotApplicableError
from lexseq.guards.log import log
from lexseq.search.coverage import Task
from lexseq.search.state import Proof
from lexseq.search.turns import Turns


class Method(NamedTuple):
    """One way to work on a piece. It returns a `Proof`, or None if it has only bettered the state.

    It *gives way* to the next by raising `TooLargeError` or `NotApplicableError`.
    """

    name: str
    refusal: Callable[[Task], str | None]  # why it does not cover a task, if it does not
    run: Callable[[Task], Turns[Proof | None]]

    def covers(self, task: Task) -> bool:
        """Whether it is switched on, and does not refuse."""
        return self.name not in task.state.settings.without and self.refusal(task) is None


def one_after_another(methods: Iterable[Method], task: Task) -> Turns[bool | None]:
    """Try some methods until one returns a proof, and return True if one does. Work done counts in later bids."""
    state, spent, proven_at_start = task.state, 0.0, task.state.proven
    for method in methods:
        if not method.covers(task):
            log.info("On %s, %s does not apply: %s.", _about(task), method.name, method.refusal(task) or "it is off")
            continue
        turns, bid, rivals_bid = method.run(task), 0.0, None
        while True:
            proven = state.proven
            try:
                bid = next(turns) if rivals_bid is None else turns.send(rivals_bid - spent)
            except StopIteration as end:
                if end.value is None:
                    spent += bid
                    break
                state.accept(end.value)
                if state.proven <= proven_at_start:
                    raise InternalError("a method has returned a proof of nothing new") from None
                return True
            except (TooLargeError, NotApplicableError) as error:
                state.collect()
                state.pieces = None
                log.info("On %s, %s gave way: %s.", _about(task), method.name, str(error).rstrip("."))
                break
            finally:
                _credit(method.name, task, proven)
            rivals_bid = yield spent + bid
    return None


def _credit(name: str, task: Task, proven_before: int) -> None:
    """Say what a method has proven in its turn: in the log and, where the piece is the whole problem, to the caller."""
    state = task.state
    if names := ", ".join(objective.name for objective in state.scope.objectives[proven_before : state.proven]):
        log.info("On %s, %s %s.", _about(task), name, "answered" if state.is_question else f"proved {names}")
        if state.scope.has_delays and not state.is_question:
            task.problem.add_note(f"{name} proved {names}")


def _about(task: Task) -> str:
    piece = task.state.scope
    return f"{len(piece.poset.jobs()):,} jobs under ({', '.join(objective.name for objective in piece.objectives)})"
