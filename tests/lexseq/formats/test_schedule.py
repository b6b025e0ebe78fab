import json
from fractions import Fraction

import numpy as np
import pytest
from openpyxl import load_workbook

import lexseq
from lexseq.formats.schedule import schedule_columns, schedule_text, write_schedule

INSTANCE = lexseq.Instance({"id": ["a", "=b"], "time": [0.1, "1/3"], "due": [0.1, None], "group": ["G", None]})
SOLUTION = lexseq.Solution(["=b", "a"], [Fraction(1, 3)], "optimal", "by hand")


def test_rows():
    """Starts, ends and lateness are exact, and a job with no due date has no lateness."""
    third = Fraction(1, 3)
    assert list(map(list, zip(*schedule_columns(INSTANCE, np.array([1, 0]), None).values(), strict=True))) == [
        [1, "=b", None, 0, third, None, None],
        [2, "a", "G", third, Fraction(13, 30), Fraction(1, 10), third],
    ]


def test_large_ends():
    """Ends past 64 bits do not wrap around."""
    assert schedule_columns(lexseq.Instance({"time": [2**61] * 8}), np.arange(8), None)["end"][-1] == 2**64


def test_unknown_job():
    """A sequence with a stranger is refused."""
    with pytest.raises(lexseq.InputError, match="'z'"):
        schedule_text(INSTANCE, lexseq.Solution(["a", "z"]))


def test_files(tmp_path):
    """Each format holds the same rows, with a formula as text."""
    for suffix in ("csv", "tsv", "xlsx", "json"):
        write_schedule(INSTANCE, SOLUTION, tmp_path / f"plan.{suffix}")
    table = "position,id,group,start,end,due,lateness,time\n1,'=b,,0,1/3,,,1/3\n2,a,G,1/3,13/30,0.1,1/3,0.1\n"
    assert (tmp_path / "plan.csv").read_text() == table == (tmp_path / "plan.tsv").read_text().replace("\t", ",")
    assert list(load_workbook(tmp_path / "plan.xlsx").active.values)[2] == (
        2,
        "a",
        "G",
        "1/3",
        "13/30",
        0.1,
        "1/3",
        0.1,
    )
    document = json.loads((tmp_path / "plan.json").read_text())
    assert (document["values"], document["schedule"][1]["end"]) == (["1/3"], "13/30")


def test_long_text_is_shortened():
    """A long schedule shows both ends, with the right times, and counts the rest."""
    lines = schedule_text(lexseq.Instance({"time": [2] * 1000}), lexseq.Solution(list(range(1000)))).splitlines()
    assert len(lines) == 32 and "970 more jobs" in lines[21]
    assert lines[-1].split() == ["1000", "999", "1998", "2000"]


def test_text_without_times():
    """With no times the table has only positions and ids, whose control characters are spelt out."""
    instance = lexseq.Instance({"id": ["a\n\x1b"], "cost": [1]})
    assert schedule_text(instance, lexseq.Solution(["a\n\x1b"])).split() == ["position", "id", "1", r"a\n\x1b"]


def test_a_solution_shows_its_own_ids_beside_an_instance_in_another_order():
    solution = lexseq.solve(lexseq.Instance({"id": ["a", "b"], "time": [2, 1]}), ["sum_C"])
    lines = schedule_text(lexseq.Instance({"id": ["b", "a"], "time": [1, 2]}), solution).splitlines()
    assert [line.split() for line in lines[1:]] == [["1", "b", "0", "1"], ["2", "a", "1", "3"]]
