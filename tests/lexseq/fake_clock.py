"""A clock for time limits that moves only with the work done."""

from types import SimpleNamespace

from lexseq.guards import budget
from tests.forcing import change


def tick_at_every_look(monkeypatch, seconds):
    """Make the library's clock advance by `seconds` whenever it is read. Return it, for a test to move `now` on."""
    clock = SimpleNamespace(now=0.0)

    def monotonic():
        clock.now += seconds
        return clock.now

    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=monotonic))
    change(moves_a_slice=1)  # so that a tick stands for little real time
    return clock
