import csv
import gc
import os
from pathlib import Path

import pytest

os.environ["LEXSEQ_NO_BACKGROUND"] = "1"  # no test, and no command that one runs, may leave a compiler running
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads of each command would slow the other tests


# Nearly every test in these starts several processes.
SLOW_FILES = (
    "release/test_command.py",
    *(f"running/test_{name}.py" for name in ("own_functions", "own_programs", "faults")),
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.as_posix().endswith(SLOW_FILES):
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    """Spare the garbage collector the many objects that live as long as the test run."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def kernels_are_loaded():
    """Parallel workers share the compiling. All then start in one state, whichever tests they are dealt."""
    if worker := os.environ.get("PYTEST_XDIST_WORKER"):
        from lexseq import warming

        if worker == "gw0":
            warming.warm_polynomial()
        warming.warm_everything()


@pytest.fixture(autouse=True)
def settings_last_for_one_test():
    from tests.forcing import rest_of_the_test

    with rest_of_the_test:
        yield


@pytest.fixture
def log(caplog):
    """What the logger `lexseq` says, which tells what method ran or gave way."""
    caplog.set_level("INFO", "lexseq")
    return caplog


@pytest.fixture
def data():
    """The folder of public instances."""
    if not os.environ.get("LEXSEQ_DATA"):
        pytest.skip("LEXSEQ_DATA is not set")
    return Path(os.environ["LEXSEQ_DATA"])


@pytest.fixture
def expected(data):
    """The known optimal values, as text, by the instance's path inside the folder."""
    with open(data / "expected.csv", newline="") as file:
        return {row["file"]: row["values"].split() for row in csv.DictReader(file)}
