import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from lexseq import InputError, Instance, solve

JOBS = {"id": ["a", "b", "c"], "time": [3, 2, 1]}
GROUPED = {**JOBS, "group": ["G", "H", "G"]}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"precedence": [("a", "b"), ("b", "a")]}, "jobs has a cycle: '[ab]' -> '[ab]' -> '[ab]'"),
        ({"precedence": [("c", "c")]}, "cycle: 'c' -> 'c'"),
        ({"jobs": GROUPED, "group_precedence": [("G", "H"), ("H", "G")]}, "groups.* has a cycle"),
        ({"jobs": GROUPED, "precedence": [("a", "b"), ("b", "c")]}, "groups.* has a cycle"),
        ({"jobs": GROUPED, "group_precedence": [("G", "Z")]}, "unknown group, 'Z'"),
        ({"precedence": [("a", "z")]}, "unknown job, 'z'"),
        ({"jobs": {"time": [1, 2]}, "precedence": np.array([[0, 2]])}, "unknown job, 2"),
        ({"jobs": {"time": [1, 2]}, "precedence": np.array([[-1, 0]])}, "unknown job, -1"),
        ({"precedence": ["ab"]}, "not an arc"),
        ({"precedence": np.zeros((2, 3), int)}, "shape"),
        ({"precedence": nx.Graph([("a", "b")])}, "directed"),
        ({"decomposition": {"series": ["a", "a"]}}, "'a' twice"),
        ({"decomposition": {"series": ["a", "z"]}}, "unknown job, 'z'"),
        ({"decomposition": {"serial": ["a", "b"]}}, "not part of a decomposition"),
        ({"decomposition": {"series": ["a", "b"]}, "precedence": [("b", "a")]}, "cycle"),
        ({"jobs": {"id": ["a", "b", "a"]}}, "'a' is repeated, in rows 1 and 3"),
        ({"jobs": {"id": [7, "7"]}}, "repeated"),
        ({"jobs": {"id": [10**12, 5, 10**12]}}, "repeated"),
        ({"jobs": {"id": ["a", None]}}, "row 2 has no id"),
        ({"jobs": {**JOBS, "time": [1, -2, 3]}}, "job 'b'.*negative"),
        ({"jobs": {**JOBS, "time": [1, float("nan"), 3]}}, "job 'b'.*NaN"),
        ({"jobs": {**JOBS, "due": [1, 2, float("inf")]}}, "job 'c'.*finite"),
        ({"jobs": {**JOBS, "pass_prob": [0, 1, 1.5]}}, "job 'c'.*probability"),
        ({"jobs": {**JOBS, "due": [1]}}, "differ in length"),
        ({"jobs": {"time": []}}, "no jobs"),
        ({"jobs": "jobs.csv"}, "DataFrame"),
    ],
)
def test_refused(arguments, words):
    """A bad instance is refused at construction, with the job, arc or cycle at fault."""
    with pytest.raises(InputError, match=words):
        Instance(**{"jobs": JOBS, **arguments})


@pytest.mark.parametrize(
    ("columns", "criterion", "words"),
    [
        ({}, "Lmax", "needs a column 'due'"),
        ({"due": [1, None, 3]}, "Lmax", "job 'b'.*no value"),
        ({"wieght": [1, 2, 3]}, "sum_wC", "'wieght' meant to be 'weight'"),
    ],
)
def test_missing_columns(columns, criterion, words):
    """A column is required only by the criteria that read it."""
    instance = Instance({**JOBS, **columns})
    assert solve(instance, "sum_C").values == [10]
    with pytest.raises(InputError, match=words):
        solve(instance, criterion)


def test_forms_of_input():
    """A DataFrame, rows, columns in any case and a networkx graph all give one instance."""
    expected, graph = Instance(JOBS, [("a", "b")]), nx.DiGraph([("a", "b")])
    frame = pd.DataFrame(JOBS)
    for jobs in (frame, frame.set_index("id"), frame.convert_dtypes(), frame.to_dict("records"), expected.jobs):
        assert Instance(jobs, graph) == expected
    assert Instance(frame.rename(columns=str.upper), np.array([["a", "b"]])) == expected
    assert Instance(JOBS) != expected == pickle.loads(pickle.dumps(expected))


def test_floats_mean_what_they_spell():
    """0.1 is one tenth, in 32 bits or 64."""
    for kind in (np.float32, np.float64):
        assert Instance({"time": np.array([0.1], kind)}).column("time") == [Fraction(1, 10)]


def test_immutable():
    """Changing what went in, or what came out, leaves the instance as it was and the caller's arrays writable."""
    ids, times, arcs = np.array([5, 6]), np.array([1, 2]), np.array([[5, 6]])
    instance = Instance({"id": ids, "time": times}, arcs)
    ids[0] = times[0] = arcs[0, 0] = 9
    instance.column("time").clear()
    instance.precedence.clear()
    frame = instance.jobs
    frame.loc[0, "time"] = 9
    with pytest.raises(AttributeError):
        instance.ids = (1, 2)
    assert instance == Instance({"id": [5, 6], "time": [1, 2]}, [(5, 6)])
