import pytest

from lexseq.search.settings import LOCAL_SEARCH
from tests.forcing import ALL_BUT_THE_ENGINE, change


@pytest.fixture
def network_only():
    """No other exact method gets a turn, so that even the smallest piece goes to the engine."""
    change(*ALL_BUT_THE_ENGINE)


@pytest.fixture
def no_local_search():
    """The exact methods must find the optimum themselves, and not merely confirm it."""
    change(LOCAL_SEARCH)
