"""Release dates and set-ups in files."""

import json
from fractions import Fraction

import pytest

import generators
import lexseq

JOBS = "id,time,setup type\na,2,red\nb,3,blue\nc,1,red\n"
CHANGES = {(None, "red", 1), (None, "blue", 2), ("red", "blue", Fraction(1, 2)), ("blue", "red", 7)}
SOP = "TYPE: SOP\nDIMENSION: 3\nEDGE_WEIGHT_SECTION\n3\n0 4 9\n-1 0 5\n-1 -1 0\nEOF\n"


@pytest.fixture
def with_table(load, tmp_path):
    def with_table(text, jobs=JOBS, **options):
        (tmp_path / "changes.csv").write_text(text)
        return load(jobs, setups=tmp_path / "changes.csv", **options)

    return with_table


@pytest.mark.parametrize(
    "text",
    [
        ",red,blue\nstart,1,2\nred,,0.5\nblue,7,\n",
        "Changeovers\n\nfrom \\ to;blue;red\nblue;-;7\nred;0,5;-\nStart;2;1\n",
        "from,to,time\n,red,1\nstart,blue,2\nred,blue,0.5\nblue,red,7\n",
        "To\tSet-up time\tFrom\nred\t1\t\nblue\t2\t\nblue\t1/2\tred\nred\t7\tblue\n",
    ],
)
def test_rows_are_from_and_columns_are_to(with_table, text):
    instance = with_table(text)
    assert {change for change in instance.setups if change[2]} == CHANGES
    solution = lexseq.solve(instance, ["sum_setup", "sum_C"])
    assert (solution.sequence, solution.starts, solution.values[0]) == (["c", "a", "b"], [1, 2, 4.5], 1.5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",red,blue\nred,0,-1\nblue,7,0\n", "negative"),
        (",red,blue\nred,0,1,4\nblue,7,0\n", "row 2 has 4 cells"),
        (",red,blue\nred,0\nblue,7,0\n", "from 'red' to 'blue' is empty"),
        (",red,green\nred,0,1\nblue,7,0\n", "no row for 'green'"),
        ("to \\ from,red,blue\nred,0,1\nblue,7,0\n", "Transpose"),
        ("from,to,time\nred,pink,1\n", "'pink', which no job has"),
        ("from,to,time\nred,blue,1\nred,blue,2\n", "given twice"),
        ("from,to,time\nred,blue,soon\n", "'soon' is not a number"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(with_table, text, words):
    with pytest.raises(lexseq.InputError, match=words):
        with_table(text)


def test_units_are_converted_or_refused(with_table):
    jobs, changes = "id,time (h)\na,2\nb,3\n", "from,to,time (min)\na,b,30\n"
    with pytest.raises(lexseq.InputError, match="The set-ups are in minutes and the times in hours"):
        with_table(changes, jobs)
    assert with_table(changes, jobs, unit="hours").setups == [("a", "b", 0.5)]


@pytest.mark.parametrize(
    "changes",
    [
        "Changeover minutes,a,b\na,,30\nb,0,\n",
        "Changeover times in minutes\n,a,b\na,,30\nb,0,\n",
        "Line 2 (min)\nfrom,to,time\na,b,30\nb,a,0\nstart,a,0\n",
    ],
)
def test_a_unit_counts_wherever_a_heading_names_it(with_table, changes):
    with pytest.warns(UserWarning, match="read as minutes"):
        assert ("a", "b", 0.5) in with_table(changes, "id,time\na,2\nb,3\n", unit="hours").setups


def test_a_unit_in_the_name_of_the_sheet_counts(load, sheet):
    def add_changeovers(jobs):
        changes = jobs.parent.create_sheet("Changeovers (min)")
        for row in (["from", "to", "time"], ["a", "b", 30]):
            changes.append(row)

    with pytest.warns(UserWarning, match="read as minutes"):
        instance = load(sheet([["id", "time"], ["a", 2], ["b", 3]], add_changeovers), ".xlsx", unit="hours")
    assert instance.setups == [("a", "b", 0.5)]


def test_a_pair_that_a_nearly_whole_list_lacks_is_named(with_table):
    with pytest.warns(UserWarning, match="from 'c' to 'b'"):
        with_table("from,to,time\na,b,1\na,c,1\nb,a,1\nb,c,1\nc,a,1\n", "id,time\na,2\nb,3\nc,1\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,time,setup\na,1,-2\n", "cannot be negative"),
        ("id,time,group,group setup\na,1,G,2\nb,1,G,3\n", "Give a group one set-up"),
        ("id,time,release\na,1,2027-03-01\n", "start"),
    ],
)
def test_a_faulty_column_is_refused(refusal, text, words):
    assert words in refusal(text, criteria=["sum_C"])


def test_a_groups_set_up_may_stand_in_one_row(load):
    instance = load("id,time,group,group setup\na,1,G,\nb,2,G,5\nc,1,H,1\n")
    assert lexseq.solve(instance, ["sum_C"]).ends == [2, 8, 10]


def test_a_set_up_that_looks_like_a_groups_is_warned_of(load):
    with pytest.warns(UserWarning, match="name it 'group_setup'"):
        load("id,time,group,setup\na,1,G,5\nb,2,G,5\nc,1,H,1\n")


def test_a_column_that_a_criterion_names_delays_no_job(load):
    instance = load("id,time,release\na,1,5\nb,2,2\n")
    assert lexseq.solve(instance, ["Lmax(due=release)"]).ends == [2, 3]
    assert lexseq.solve(instance, ["Cmax"]).ends == [4, 6]


def test_format_1_keeps_its_meaning_even_when_written_again(load, tmp_path):
    with pytest.warns(UserWarning, match="meaning in format 1"):
        lexseq.write(load('{"format": 1, "jobs": [{"time": 1, "release": 5}]}', ".json"), tmp_path / "again.json")
        assert lexseq.solve(lexseq.read(tmp_path / "again.json"), ["sum_C"]).values == [1]
    assert lexseq.solve(load('{"format": 2, "jobs": [{"time": 1, "release": 5}]}', ".json"), ["sum_C"]).values == [6]


@pytest.mark.parametrize(("options", "version"), [({}, 1), ({"release": 1}, 2), ({"setups": [1, 9]}, 2)])
def test_json_says_format_2_only_if_it_must(tmp_path, options, version):
    lexseq.write(generators.arbitrary(4, **options), tmp_path / "jobs.json")
    assert json.loads((tmp_path / "jobs.json").read_text())["format"] == version


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_all_kinds_survive_writing_and_reading(tmp_path, suffix):
    instance = generators.arbitrary(8, 2, release=0.5, group_setup=[1, 9], setups=[1, 9], setup_types=3)
    lexseq.write(instance, tmp_path / f"jobs.{suffix}")
    again, criteria = lexseq.read(tmp_path / f"jobs.{suffix}"), ["sum_wT", "sum_setup", "sum_C"]
    assert lexseq.solve(again, criteria).values == lexseq.solve(instance, criteria).values
    assert len(again.setups) >= len(instance.setups) == 9


@pytest.mark.parametrize(
    ("format", "options"),
    [
        ("csv", {"setups": [1, 9]}),
        ("tanaka", {"release": 1}),
        ("geiger", {"setups": [1, 9]}),
        ("wtsds", {"release": 1}),
    ],
)
def test_a_format_that_cannot_hold_them_refuses(tmp_path, format, options):
    with pytest.raises(lexseq.InputError, match="JSON"):
        lexseq.write(generators.arbitrary(4, arcs_per_job=0, **options), tmp_path / "jobs.txt", format=format)
    assert not (tmp_path / "jobs.txt").exists()


@pytest.mark.filterwarnings("ignore")
def test_the_two_benchmark_formats_are_recognised_and_written(load, refusal, tmp_path):
    ordering = load(SOP, ".txt")
    assert (ordering.ids, lexseq.solve(ordering).values) == ((1, 2, 3), [9])
    tardiness = generators.arbitrary(6, arcs_per_job=0, setups=[1, 50])
    for instance, format, criterion in ((ordering, "sop", "sum_setup"), (tardiness, "wtsds", "sum_wT")):
        lexseq.write(instance, path := tmp_path / "again.dat", format=format)
        assert lexseq.solve(lexseq.read(path)).values == lexseq.solve(instance, [criterion]).values
    assert "cut short" in refusal(path.read_text()[:-60], ".txt")
    assert "has 7 numbers, and 3 nodes need 9" in refusal(SOP.replace("-1 -1 0", ""), ".txt")


TOUR = "# a depot and three calls\n4\n0 2 5 9\n3 10 1.5 4\n6 2 10 1\n7 4 3 10\n0 99\n12 20\n0 6\n0 30\n# the end\n"


@pytest.mark.parametrize("options", [{}, {"format": "tsptw"}])
def test_a_tour_with_time_windows_starts_and_ends_at_node_0(load, options):
    tour = load(TOUR, ".tw", **options)
    assert (tour.ids, tour.column("time"), tour.column("release")) == ((0, 1, 2, 3), [0] * 4, [0, 12, 0, 0])
    for criterion, value in (("Cmax", 15), ("sum_setup", 13)):
        solution = lexseq.solve(tour, [criterion], subject_to=["Lmax(due=deadline) <= 0"])
        assert (solution.sequence, solution.values) == ([2, 3, 1, 0], [value])


@pytest.mark.parametrize(
    ("old", "new", "words"), [("0 30\n", "", "cut short"), ("1.5", "x", "'x' is not"), ("0 99", "5 99", "opens at 5")]
)
def test_a_faulty_tour_is_refused(refusal, old, new, words):
    assert words in refusal(TOUR.replace(old, new), ".txt")
