"""Every sheet, column, index and unit of the input is either used, or named to the user."""

import io
from datetime import timedelta
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import lexseq

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

JOBS = [["id", "time"], ["saw", 4], ["mill", 6], ["drill", 1]]


def workbook(edit=lambda book: None, **sheets):
    book, file = Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    edit(book)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("precedence", [["predecessor", "successor"], ["mill", "drill"]]),
        ("Arcs", [["Arcs of week 3"], [None, "To", "From"], [None, "drill", "mill"]]),
        ("Dependencies", [["job", "after"], ["saw", None], ["drill", "mill"]]),
        ("links", [["task", "successors"], ["mill", "drill"]]),
        ("precedences", [["after", "before"], ["drill", "mill"]]),
    ],
)
def test_a_sheet_of_arcs_is_read(load, name, rows):
    instance = load(workbook(orders=JOBS, **{name: rows}), ".xlsx")
    assert instance.precedence == [("mill", "drill")] and lexseq.solve(instance, ["sum_C"]).values == [24]


def test_a_sheet_of_arcs_adds_to_a_column_and_its_other_columns_are_named(load, refusal):
    jobs = [["id", "time", "after"], ["a", 1], ["b", 1, "a"], ["c", 1]]
    with pytest.warns(UserWarning, match="column 'lag' is not read"):
        instance = load(workbook(jobs=jobs, arcs=[["from", "to", "lag"], ["b", "c", 2], ["a", "b", 0]]), ".xlsx")
    assert instance.precedence == [("a", "b"), ("b", "c")]
    message = refusal(workbook(jobs=jobs, arcs=[["from", "to"], ["b", "z"]]), ".xlsx")
    assert "sheet 'arcs': row 2: there is no job 'z'" in message


def test_any_other_sheet_is_named(load):
    def hide(book):
        book["old"].sheet_state = "hidden"

    with pytest.warns(UserWarning) as notices:
        load(workbook(hide, jobs=JOBS, precedence=[["x", "y"], ["saw", "mill"]], old=JOBS, blank=[]), ".xlsx")
    unknown_layout, hidden = (str(notice.message) for notice in notices)
    assert "'precedence' is not read" in unknown_layout and "'old' is hidden" in hidden


def test_a_from_that_is_merged_holds_for_each_of_its_rows(load):
    changes = [["from", "to", "time"], ["saw", "mill", 2], [None, "drill", 3]]
    instance = load(workbook(lambda book: book["setups"].merge_cells("A2:A3"), jobs=JOBS, setups=changes), ".xlsx")
    assert instance.setups == [("saw", "mill", 2), ("saw", "drill", 3)]


@pytest.mark.parametrize("units", [",min,h", "unit,[min],(h)", "-,minutes,hours"])
def test_a_row_of_units_is_used(load, refusal, units):
    table = f"id,time,due\n{units}\na,90,2\nb,30,1\n"
    instance = load(table, unit="hours")
    assert (instance.ids, instance.column("time"), instance.column("due")) == (("a", "b"), [1.5, 0.5], [2, 1])
    assert "differ in unit" in refusal(table, criteria=["Lmax"])


def test_a_row_of_dashes_is_no_job(load):
    assert load("id,time,due\n,-,-\na,1,2\n").ids == ("a",)


def test_r_beside_p_is_the_release_date(load):
    instance = load("j,p,r\n1,3,7\n2,1,0\n")
    assert lexseq.solve(instance, ["Cmax"]).values == [10]
    assert lexseq.solve(instance, ["max_linear(weight=r)"]).ends == [3, 4]


@pytest.mark.parametrize("header", ["release_min,setup_time_min", "Ready time in minutes,setupMinutes"])
def test_a_unit_after_a_header_is_used(load, header):
    table = f"id,time,{header}\na,2,240,30\nb,1,0,60\n"
    assert lexseq.solve(load(table, unit="hours"), ["Cmax"]).values == [6]
    with pytest.warns(UserWarning, match="is in minutes, so the times are taken to be"):
        assert lexseq.solve(load(table), ["Cmax"]).values == [242]


def test_a_least_beside_a_most_is_no_minutes(load):
    assert load("id,time_min,time_max\na,1,2\n", unit="hours").columns == ["id", "time_min", "time_max"]


@pytest.mark.parametrize(
    ("header", "words"),
    [
        *((name, "delays no job") for name in ("r", "s", "Material available", "Not before", "Rüstzeit", "setup_2")),
        *((name, "gives no arcs") for name in ("Next job", "prev_id", "Parent")),
    ],
)
def test_a_header_that_resembles_a_delay_or_an_order_is_warned_of(load, header, words):
    for read in (
        lambda: load(f"id,time,{header}\n1,3,2\n2,1,1\n"),
        lambda: lexseq.Instance({"time": [3], header: [2]}),
    ):
        with pytest.warns(UserWarning, match=f"'{header}' is kept as data, and {words}"):
            assert lexseq.solve(instance := read(), ["Cmax"]).values == [sum(instance.column("time"))]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("id,time,unit\na,30,min\nb,1,h\n", "'unit' is kept as data, and converts no time"),
        ("All times in minutes\nid,time\na,30\n", "'All times in minutes' converts no times"),
        ("id,time (shifts)\na,30\n", "'shifts' converts nothing"),
        ("id,time,due\n,h,Tage\na,30,2\n", "'Tage' converts nothing"),
        ("id,time,\na,30,soon\n", "'soon' have no header"),
    ],
)
def test_what_is_passed_over_is_named(load, table, words):
    with pytest.warns(UserWarning, match=words):
        assert load(table, unit="hours").column("time")[0] == 30


def test_a_first_line_may_count_rows_and_columns(load):
    assert load("2 3\n0 5 9\n4 3 1\n", ".txt", columns="release,time,q").column("time") == [5, 3]
    with pytest.warns(UserWarning, match="first line, 3 2, is read as a job"):
        assert len(load("3 2\n1 5\n4 3\n6 6\n", ".txt", columns="time,due")) == 4


@pytest.mark.parametrize("index", [pd.RangeIndex(1, 4, name="job"), [2, 0, 1], pd.Index(list("abc"), name="order")])
def test_an_index_that_is_not_read_is_named(index):
    with pytest.warns(UserWarning, match="index.* is not read, so the jobs are numbered from 0.*name it 'id'"):
        assert lexseq.Instance(pd.DataFrame({"time": [3, 2, 1]}, index), [(1, 2)]).ids == (0, 1, 2)


def test_an_index_that_is_read_or_says_nothing_is_not():
    frame = pd.DataFrame({"id": [7, 8, 9], "time": [3, 2, 1]})
    for same in (frame.set_index("id"), frame.set_index("id", drop=False), frame.set_axis([5, 3, 1])):
        assert lexseq.Instance(same).ids == (7, 8, 9)
    with pytest.warns(UserWarning, match="index 'time' is not read.*reset_index"):
        lexseq.Instance(frame.set_index("time"))


@pytest.mark.parametrize(
    "cells", [pd.to_timedelta([1, 2], unit="h"), np.array([1, 2], "m8[ns]"), [timedelta(hours=1), None]]
)
def test_timedeltas_are_refused_with_their_cure(cells):
    for name in ("time", "due", "Set-up time"):
        with pytest.raises(lexseq.InputError, match=f"'{name}' holds timedeltas.*divide"):
            lexseq.Instance(pd.DataFrame({"time": [1, 2], name: cells}))
    with pytest.raises(lexseq.InputError, match="is a timedelta.*divide"):
        lexseq.Instance({"time": [1, 2]}, setups=[(0, 1, cells[0])])
    instance = lexseq.Instance({"time": [Fraction(1, 2), 2], "slack": cells})
    assert lexseq.solve(instance, ["Cmax"]).values == [2.5]
    with pytest.raises(lexseq.InputError, match="'slack' holds timedeltas"):
        lexseq.solve(instance, ["Lmax(due=slack)"])
