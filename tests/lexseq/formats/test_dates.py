"""Due dates that are dates, and times that name their unit."""

import json
from datetime import date, datetime, time, timedelta
from fractions import Fraction

import openpyxl
import pytest
from matplotlib.figure import Figure

import lexseq
from lexseq.formats.schedule import schedule_text, write_schedule

CALENDAR = {"start": "2027-03-12 06:00", "unit": "hours"}
ORDERS = "id,time,due\nsaw,6,2027-03-12\nmill,15,2027-03-12\nlathe,20,2027-03-13 12:00\n"


@pytest.mark.parametrize(
    "cells",
    [
        ("2027-03-12", "2027-03-13 12:00"),
        ("2027/3/12", "2027-03-13T12:00:00"),
        ("12/03/2027", "13/03/2027 12:00"),
        ("12.03.2027", "13.03.2027 12:00"),
        ("3/12/2027", "3/13/2027 12:00 PM"),
        ("Fri 3/12/27", "Sat 3/13/27 12:00 PM"),
        ("12 March 2027", "Mar 13, 2027 12pm"),
        ("12/Mar/27", "13/Mar/27 12:00 PM"),
    ],
)
def test_a_day_ends_at_midnight_however_it_is_written(load, cells):
    table = 'id,time,due\na,1,"{}"\nb,1,"{}"\n'.format(*cells)
    assert load(table, **CALENDAR).column("due") == [18, 30]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (("03/04/2027", "05/04/2027"), "either way round"),
        (("13/04/2027", "04/13/2027"), "another order"),
        (("2027-02-30", "2027-03-01"), "not a whole, valid date"),
        (("2027-13-03", "2027-03-01"), "not a whole, valid date"),
        (("March 2027", "2027-03-01"), "not a whole, valid date"),
        (("13 March", "2027-03-01"), "not a whole, valid date"),
        (("14:00", "16:00"), "not a whole, valid date"),
        (("5", "2027-03-01"), "not a whole, valid date"),
        (("2027-03-13 12:00 CST", "2027-03-01"), "not a whole, valid date"),
        (("2027-03-13T12:00Z", "2027-03-01"), "offset from UTC"),
        (("46459", "46460"), "a program's number for a date"),
        (("20270313", "20270314"), "a program's number for a date"),
    ],
)
def test_a_doubtful_date_stops_only_a_criterion_that_reads_it(load, refusal, cells, words):
    table = "id,time,due\na,2,{}\nb,1,{}\n".format(*cells)
    assert words in refusal(table, criteria=["sum_T"], **CALENDAR)
    assert lexseq.solve(load(table, **CALENDAR), ["sum_C"]).values == [4]


def test_without_a_start_the_refusal_names_the_options(refusal):
    message = refusal(ORDERS, criteria=["sum_T"])
    assert "--start" in message and "--unit" in message


def test_offsets_from_utc_count(load):
    instance = load("id,time,due\na,1,2027-03-12T08:00Z\nb,1,2027-03-12\n", start="2027-03-12 06:00+01:00", unit="min")
    assert instance.column("due") == [180, 18 * 60]


def test_any_column_of_dates_can_be_a_deadline_and_a_release_date_begins_its_day(load):
    instance = load("id,time,Ship by,release\na,9,2027-03-12,2027-03-13\nb,8,,2027-03-13\nc,5,,\n", **CALENDAR)
    assert instance.column("release") == [18, 18, None]
    with pytest.raises(lexseq.InfeasibleError):  # job a is released only when it is due
        lexseq.solve(instance, ["sum_C"], subject_to=["Lmax(due=ship_by) <= 0"])
    assert lexseq.solve(instance, ["sum_C"], subject_to=["Lmax(due=ship_by) <= 9"]).sequence == ["c", "a", "b"]


def test_a_workbook_tells_a_day_from_its_first_moment(load, sheet):
    rows = [
        ["id", "time", "due"],
        ["a", time(1, 20), date(2027, 3, 12)],
        ["b", timedelta(hours=26), datetime(2027, 3, 13)],
    ]
    rows.append(["c", (1.5, "h:mm"), datetime(2027, 3, 13, 12)])
    with pytest.warns(UserWarning, match="beginning of that day"):
        instance = load(sheet(rows), ".xlsx", **CALENDAR)
    assert instance.column("time") == [Fraction(4, 3), 26, 36] and instance.column("due") == [18, 18, 30]


def test_json_has_dates_too(load):
    text = json.dumps({"jobs": [{"time": "0:30:00", "due": "2027-03-12"}, {"time": 2.5, "due": "2027-03-13 12:00"}]})
    instance = load(text, ".json", **CALENDAR)
    assert instance.column("time") == [Fraction(1, 2), Fraction(5, 2)] and instance.column("due") == [18, 30]
    assert lexseq.solve(load(text.replace('"0:30:00"', "1"), ".json"), ["sum_C"]).values == [Fraction(9, 2)]


@pytest.mark.parametrize("cell", ["1:30:00", "01:30:00", "90 min", "1.5 hrs", "1h 30m", "PT1H30M", "0 days 01:30:00"])
def test_durations(load, cell):
    assert load(f"id,time\na,{cell}\n", unit="hours").column("time") == [Fraction(3, 2)]


def test_units_of_headers_and_formats_are_converted(load, sheet, refusal):
    instance = load("id,time (min),due (h),deadline [s]\na,30,2,7200\n", unit="hours")
    assert [instance.column(name) for name in instance.columns[1:]] == [[Fraction(1, 2)], [2], [2]]
    mixed = sheet([["id", "time"], ["a", (2, '0" h"')], ["b", (15, '0" min"')]])
    assert "B3" in refusal(mixed, ".xlsx") and load(mixed, ".xlsx", unit="min").column("time") == [120, 15]
    assert load(sheet([["id", "time"], ["a", (2, r"0\ \h")]]), ".xlsx").column("time") == [2]
    across = sheet([["id", "time", "promised"], ["a", (2, '0" h"'), (3, '0" days"')]])
    with pytest.raises(lexseq.InputError, match="differ in unit"):
        lexseq.solve(load(across, ".xlsx"), ["Lmax(due=promised)"])
    weights = sheet([["id", "time", "weight"], ["a", 1, (2, '0" t"')], ["b", 1, (3, '0" kg"')]])
    assert "C3" in refusal(weights, ".xlsx", ["sum_wC"], unit="hours")


def test_a_conversion_that_may_surprise_is_named(load, refusal):
    with pytest.warns(UserWarning, match="24 hours"):
        assert load("id,time\na,2 days\n", unit="hours").column("time") == [48]
    with pytest.warns(UserWarning, match="hours and minutes"):
        assert load("id,time\na,1:30\n", unit="minutes").column("time") == [90]
    assert "has no unit" in refusal("id,time\na,90 min\nb,30\n", unit="hours")
    assert "no fixed length" in refusal("id,time\na,2 months\n", unit="days")
    assert "--unit" in refusal("id,time\na,1:30:00\n")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"start": "2027-03-12"}, "--unit"),
        ({"unit": "fortnights"}, "Valid choices"),
        ({"start": "01/02/2027", "unit": "days"}, "either way round"),
        ({"start": 5, "unit": "days"}, "must be a date"),
        ({"columns": ["time", "p"]}, "named twice"),
    ],
)
def test_bad_options(load, options, words):
    with pytest.raises(lexseq.InputError, match=words):
        load(ORDERS, **options)


def test_the_schedule_and_the_chart_show_dates(load, tmp_path):
    instance = load(ORDERS, **CALENDAR)
    solution = lexseq.solve(instance, ["sum_T"])
    assert solution.values == [14]
    assert "2027-03-12 12:00  2027-03-13 03:00  2027-03-13 00:00" in schedule_text(instance, solution)
    for suffix in (".csv", ".json", ".xlsx"):
        write_schedule(instance, solution, tmp_path / f"plan{suffix}")
    assert all("2027-03-13 23:00" in (tmp_path / name).read_text() for name in ("plan.csv", "plan.json"))
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx").active["D4"].value == datetime(2027, 3, 13, 23)
    ax = lexseq.draw_gantt(instance, solution, Figure().add_subplot())
    assert dict(zip(ax.get_xticks(), (label.get_text() for label in ax.get_xticklabels()), strict=True))[18] == (
        "2027-03-13\n00:00"
    )


IN_UTC = {"start": "2027-03-13 00:00Z", "unit": "hours"}


@pytest.mark.parametrize(
    "cell",
    [
        "2027-03-13 16:30 UTC+2",
        "2027-03-13 11:30 GMT-3",
        "2027-03-13 09:30-05:00",
        "2027-03-13 04:30:00-10:00",
        "2027-03-13T04:30-10:00",
        "2027-03-13T143000.000Z",
        "Sat, 13 Mar 2027 20:00:00 +0530",
        "Sat Mar 13 14:30:00 UTC 2027",
        "Sat Mar 13 2027 15:30:00 GMT+0100 (Central European Time)",
        "Saturday, March 13th, 2027 at 2:30 p.m.",
        "2:30\u202fPM, 13 March 2027",
        "Samstag, 13.03.2027 14:30 Uhr",
        "13MAR2027 14h30",
    ],
)
def test_spellings_of_one_moment(load, cell):
    assert load(f'id,time,due\na,1,"{cell}"\n', **IN_UTC).column("due") == [14.5]


@pytest.mark.parametrize(
    "time_of_day",
    ["08:00-11:00", "22:00-06:00", "9:00-5:00", "08:00 - 16:00", "0800-1100", "14.50", "25:00", "13:00 am", "or later"],
)
def test_a_span_or_anything_else_after_a_date_is_refused(refusal, time_of_day):
    message = refusal(f"id,time,due\na,1,2027-03-13 {time_of_day}\n", criteria=["sum_T"], **IN_UTC)
    assert "row 2, column 'due'" in message and "Write it as" in message


def test_the_starts_own_offset_is_no_span(load):
    instance = load("id,time,due\na,1,2027-03-13 03:00-05:00\n", start="2027-03-13 01:00-05:00", unit="hours")
    assert instance.column("due") == [2]


def test_another_column_may_show_which_number_is_the_day(load, refusal, tmp_path):
    table = "id,time,release,due\na,1,04/03/2027 08:00,{}\n"
    options = {"start": "2027-03-04 06:00", "unit": "hours"}
    assert load(table.format("03/14/2027"), **options).column("release") == [2 + 30 * 24]
    assert "either way round" in refusal(table.format("2027-03-14"), criteria=["Cmax"], **options)
    instance = load(table.format("14/03/2027"), **options)
    write_schedule(instance, lexseq.solve(instance, ["Cmax"]), tmp_path / "plan.csv")
    with pytest.warns(UserWarning, match="beginning of that day"):
        assert instance.column("release") == lexseq.read(tmp_path / "plan.csv", **options).column("release") == [2]
