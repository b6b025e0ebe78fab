"""Taking turns: how several methods share the time on one piece, so that whichever is quicker wins.

A method is a generator. Now and then it yields its *bid*: the work that it has done, plus what it is sure to need yet.
The method with the least bid goes next, and is sent the least bid of its rivals. So every method's budget grows until
one returns, and none can starve another. Work is counted and not timed, so the same method wins each time.
"""

import math
from collections.abc import Callable, Generator, Iterable
from typing import TypeVar, overload

Given = TypeVar("Given")
Result = TypeVar("Result")
Turns = Generator[float, float, Result]

#: A unit of work is one edge of a shortest path in compiled code. These are the rough costs of other things.
WORK_A_SECOND = 500_000_000
WORK_A_MOVE = 7  # of local search
INTERPRETED_WORK = 100  # for what is one unit in compiled code


def take_turns(rivals: Iterable[Turns[Result | None]], until: Callable[[], bool]) -> Result | None:
    """The first result that any of the rivals returns. None if all return that, or once `until` holds.

    >>> def method(name, turns):
    ...     for work in range(turns):
    ...         yield work
    ...     return name
    >>> take_turns([method("slow", 900), method("quick", 30), method(None, 5)], until=lambda: False)
    'quick'
    """
    bids: dict[Turns[Result | None], float] = dict.fromkeys(rivals, -math.inf)
    try:
        while bids and not until():
            method = min(bids, key=bids.__getitem__)
            is_new, next_bid = bids.pop(method) == -math.inf, min(bids.values(), default=math.inf)
            try:
                bids[method] = next(method) if is_new else method.send(next_bid)
            except StopIteration as end:
                if end.value is not None:
                    return end.value
        return None
    finally:
        for method in bids:  # so that their memory is freed at once
            method.close()


@overload
def alone(method: Turns[Result]) -> Result: ...
@overload
def alone(method: Turns[Result], most_work: float) -> Result | None: ...
def alone(method: Turns[Result], most_work: float = math.inf) -> Result | None:
    """Run a method to its end, or until it bids more than that."""
    try:
        bid = next(method)
        while bid <= most_work:
            bid = method.send(most_work)
    except StopIteration as end:
        return end.value
    return None


def at_once(method: Callable[[Given], Result]) -> Callable[[Given], Turns[Result]]:
    """A method that cannot pause, and so takes all its time in one turn."""

    def in_one_turn(given: Given) -> Turns[Result]:
        yield 0
        return method(given)

    return in_one_turn


def with_bids(method: Turns[Result], bid_for: Callable[[float], float]) -> Turns[Result]:
    """The same method, as a part of a larger one whose bid follows from its own."""
    try:
        bid = next(method)
        while True:
            bid = method.send((yield bid_for(bid)))
    except StopIteration as end:
        return end.value
