"""Set-ups between types as Python gives them, and a matrix as one array."""

import hashlib
import tracemalloc
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import lexseq
from harness.judge.machine import Machine
from lexseq.problem.access import content_hash

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PAINTS = {"time": [2, 3], "setup_type": ["red", "blue"]}
CHANGES = [("red", "blue", Fraction(1, 2)), ("blue", "red", 7)]
LIST = pd.DataFrame({"from": ["red", "blue"], "to": ["blue", "red"], "time": [0.5, 7]})
MATRIX = LIST.pivot(index="from", columns="to", values="time")


@pytest.mark.parametrize(
    "setups",
    [
        LIST,
        LIST.set_index(["from", "to"]),
        LIST.set_axis(["from_paint", "to_paint", "changeover"], axis=1),
        MATRIX,
        MATRIX.reset_index(),
        MATRIX.astype(object),
        MATRIX.astype("float32"),
        np.array([[np.nan, 0.5], [7, 0]]),
    ],
)
def test_every_form_is_the_same_problem(setups):
    instance = lexseq.Instance(PAINTS, setups=setups)
    assert instance == lexseq.Instance(PAINTS, setups=CHANGES) != lexseq.Instance(PAINTS, setups=CHANGES[:1])
    assert instance._jobs.clock.scale == 2 and lexseq.solve(instance, ["Cmax"]).values == [5.5]


@pytest.mark.parametrize(
    ("setups", "words"),
    [
        (LIST.assign(unit="min"), "not the column 'unit'"),
        (LIST.rename(columns={"time": "minutes"}), "in minutes, and are not converted"),
        (pd.concat([LIST, pd.DataFrame({"to": ["red"], "time": [0]})]), "empty 'from' is read as the start"),
        ([*CHANGES, ("red", "pink", 1)], "No job has the type 'pink'"),
    ],
)
def test_what_is_not_used_is_named(setups, words):
    with pytest.warns(UserWarning, match=words):
        assert lexseq.solve(lexseq.Instance(PAINTS, setups=setups), ["Cmax"]).values == [5.5]


@pytest.mark.parametrize(
    ("setups", "words"),
    [
        (MATRIX.T, "Transpose"),
        (-MATRIX, "from 'blue' to 'red' is -7"),
        (MATRIX.replace(7, np.nan), "from 'blue' to 'red' is empty"),
        (np.ones((3, 3)), "which row of this array"),
        ([[0, 1], [1, 0]], "Give a matrix as a DataFrame"),
        ([*CHANGES, ("*", "red", 1)], "'\\*', which no job has"),
        ([*CHANGES, ("RED", "red", 1)], "'RED', which no job has"),
    ],
)
def test_what_is_unclear_is_refused(setups, words):
    with pytest.raises(lexseq.InputError, match=words):
        lexseq.Instance(PAINTS, setups=setups)


def test_three_rows_of_three_numbers_may_be_a_matrix(tmp_path):
    jobs, rows = {"time": [1, 1, 1]}, [[0, 1, 2], [1, 0, 2], [2, 1, 1]]
    with pytest.warns(UserWarning, match="read as three triples.*may be a 3 by 3 matrix"):
        nested = lexseq.Instance(jobs, setups=rows)
    lexseq.write(nested, tmp_path / "jobs.json")
    assert nested == lexseq.Instance(jobs, setups=list(map(tuple, rows))) == lexseq.read(tmp_path / "jobs.json")
    with pytest.warns(UserWarning, match="read as a 3 by 3 matrix"):
        assert len(lexseq.Instance(jobs, setups=np.array(rows)).setups) == 9


def test_an_array_follows_the_types_numbers_unless_the_jobs_order_fits_too():
    matrix = np.array([[0, 4], [9, 0]])
    assert (1, 0, 9) in lexseq.Instance({"time": [1] * 3, "setup_type": [1, 0, 1]}, setups=matrix).setups
    with pytest.raises(lexseq.InputError, match="which row of this array"):
        lexseq.Instance({"id": [1, 0], "time": [1, 1]}, setups=matrix)


def test_a_first_column_of_small_times_is_no_labels():
    assert (1, 0, 1) in lexseq.Instance({"time": [1, 1]}, setups=pd.DataFrame([[0, 2], [1, 0]])).setups


def test_large_integers_beside_floats_stay_exact():
    frame = pd.DataFrame({"red": [0, 2**53 + 1], "blue": [0.5, 0]}, ["red", "blue"])
    assert ("blue", "red", 2**53 + 1) in lexseq.Instance(PAINTS, setups=frame).setups


def test_the_hash_is_that_of_the_list_of_changes(monkeypatch):
    """Records hold it, so it must not depend on how the changes are held."""
    digests, sha256 = [], hashlib.sha256
    monkeypatch.setattr(hashlib, "sha256", lambda: digests.append(sha256()) or digests[-1])
    halves = np.random.default_rng(0).integers(0, 15, (320, 320))
    times = [Fraction(count, 2) if count % 2 else count // 2 for count in range(15)]
    changes = [(*pair, times[count]) for pair, count in np.ndenumerate(halves)]
    instance = lexseq.Instance({"time": [2] * 320}, setups=halves / 2)
    assert len(list(instance._jobs.changeovers.spelt(str, "%s%s%s", ""))) > 1  # it is hashed in pieces
    content_hash(lexseq.Instance({"time": [2] * 320}))
    digests[0].update(ascii(changes).encode())
    assert content_hash(instance) == digests[0].hexdigest()[:16]


def test_a_matrix_takes_no_python_object_for_each_cell(tmp_path):
    size = 400
    matrix = np.random.default_rng(0).integers(0, 999, (size, size))
    pd.DataFrame(matrix / 10).to_csv(tmp_path / "matrix.csv")
    (tmp_path / "jobs.csv").write_text("time\n" + "1\n" * size)
    lexseq.read(tmp_path / "jobs.csv", setups=tmp_path / "matrix.csv")  # so that the imports are not counted
    tracemalloc.start()
    try:
        instance = lexseq.read(tmp_path / "jobs.csv", setups=tmp_path / "matrix.csv")
        last_end = Machine(instance).ends(range(size))[-1]
        assert tracemalloc.get_traced_memory()[1] < 80 * size**2  # a tuple of three alone takes 64 bytes
    finally:
        tracemalloc.stop()
    assert np.array_equal(instance._jobs.timing.changeover[:-1], matrix)
    assert last_end == size + Fraction(int(matrix.diagonal(1).sum()), 10)
