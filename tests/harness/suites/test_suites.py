import pytest

import lexseq
from harness.bench.suite import run_suite
from harness.instances.building import build
from harness.records.tasks import Recipe
from harness.suites import BUILT_IN
from harness.suites.planning import plan
from harness.suites.reading import read_suite
from lexseq.problem.access import content_hash
from tests.commands import write_suite

FILES = dict.fromkeys(["family", "sizes", "seeds", "ties"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"family": "trees"}, "Valid choices: arbitrary, series_parallel, tree_like"),
        ({"size": [4]}, "Did you mean 'sizes'"),
        ({"sizes": None}, "give sizes too"),
        ({"sizes": [0]}, "sizes must be a whole number"),
        ({"groups": [9]}, "exceeds every size"),
        ({"criteria": ["sum_wC", "Lmax"]}, "list of lists"),
        ({"criteria": [["sum_wc"]]}, "Did you mean 'sum_wC'"),
        ({"criteria": [["Lmax(due=soon)"]]}, "needs a column 'soon'"),
        ({"solvers": ["cp-sat"]}, "Did you mean 'cpsat'"),
        ({"solvers": ["absent.py:solve"]}, "Cannot read the solver"),
        ({"solvers": ["mine.py:solv"]}, "Did you mean 'solve'"),
        ({"solvers": ["mine.py:one"]}, "must take those two"),
        ({"solvers": ["broken.py:solve"]}, "broken.py, line 1"),
        ({"shape": "bush"}, "random, chain, star, caterpillar"),
        ({"time": [5, 1]}, "The greatest time"),
        ({"time_limit": "10"}, "time_limit must be a number"),
        ({"bound": "fast"}, "Cannot read the bound"),
        ({"files": "*.csv"}, "either family"),
        (FILES | {"files": "*.json"}, "No instance file matches"),
        (FILES | {"files": "*.csv", "sizes": [3]}, "sizes would have no effect"),
        (FILES | {"files": "*.csv"}, "With fill = true"),
        (FILES | {"files": "*.csv", "criteria": None}, "names no criteria"),
    ],
)
def test_a_mistake_is_reported_before_anything_runs(tmp_path, changes, message):
    """The message names the cause or the valid choices, and no folder is made."""
    (tmp_path / "mine.py").write_text("def solve(instance, criteria): pass\ndef one(instance): pass\n")
    (tmp_path / "broken.py").write_text("def solve(\n")
    (tmp_path / "jobs.csv").write_text("id,time\na,1\n")
    with pytest.raises(lexseq.InputError, match=message):
        run_suite(write_suite(tmp_path, **changes), tmp_path / "out", 1, None, None)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", BUILT_IN)
def test_built_in_suites_are_valid(name):
    """Each plans tasks, and no two of them share a row."""
    slots = [task.slot for batches in plan(read_suite(name), None) for batch in batches for task in batch]
    assert len(set(slots)) == len(slots) > 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_suite_saved_on_windows(tmp_path, encoding):
    """Byte-order marks, code pages and line ends change nothing."""
    text = '[[experiment]]\r\nname = "Größe"\r\nstudy = "claims"\r\n'
    (tmp_path / "suite.toml").write_bytes(text.encode(encoding))
    assert read_suite(str(tmp_path / "suite.toml")).experiments[0].name == "Größe"


def test_lists_of_options_are_swept(tmp_path):
    """A range is one setting, and a list of ranges or of other values is several."""
    suite = write_suite(tmp_path, seeds=[7], time=[1, 2], weight=[[1, 1], [1, 9]], shape=["star", "chain"])
    (batches,) = plan(read_suite(suite), None)
    assert len(batches) == 4
    assert batches[1][0].instance == "n=5 groups=1 weight=[1, 1] shape=chain seed=7"


def test_filling_keeps_the_files_own_columns_and_is_seeded(tmp_path):
    """Only missing columns are made up, the same for the same seed."""
    (tmp_path / "jobs.csv").write_text("id,time,weight\na,500,77\nb,500,88\n")
    recipe = {"file": "jobs.csv", "fill": ["weight", "due"], "options": {}}
    (one, filled), (same, _), (other, _) = (build(Recipe(**recipe, seed=s), tmp_path / "jobs.csv") for s in (0, 0, 1))
    assert (filled, one.column("weight")) == (["due"], [77, 88])
    assert all(200 <= due <= 1000 for due in one.column("due"))
    assert content_hash(one) == content_hash(same) != content_hash(other)
