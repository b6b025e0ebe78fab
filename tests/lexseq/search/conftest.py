import pytest

from lexseq.search import methods
from lexseq.search.network import primal


@pytest.fixture
def network_only(monkeypatch):
    """No other exact method gets a turn, so that even the smallest piece goes to the network."""

    def refuse(*_):
        raise AssertionError("the network should have solved this piece")

    monkeypatch.setattr(methods, "_by_subsets", lambda *_: "switched off")
    monkeypatch.setattr(methods, "_specially", lambda *_: "switched off")
    monkeypatch.setattr("lexseq.search.driver.solve_specially", lambda *_, **__: None)
    monkeypatch.setattr(methods.PieceMethods, "_by_cpsat", refuse)


@pytest.fixture
def no_local_search(monkeypatch):
    """The exact methods must find the optimum themselves, and not merely confirm it."""
    monkeypatch.setattr(methods.PieceMethods, "find_good_sequence", lambda *_: None)
    monkeypatch.setattr(primal.PrimalHeuristic, "_search", lambda *_: None)
