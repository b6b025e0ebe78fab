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
        "FROM/TO,RED,BLUE\nstart,1,2\nred,,0.5\nblue,7,\n",
        "Changeovers\n\nfrom \\ to;blue;red\nblue;-;7\nred;0,5;-\nStart;2;1\n",
        "from,to,time\n,red,1\nstart,blue,2\nred,blue,0.5\nblue,red,7\n",
        "To\tSet-up time\tFrom\nred\t1\t\nblue\t2\t\nblue\t1/2\tred\nred\t7\tblue\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*An empty 'from'")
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


HOURS = "id,time (h),setup type\na,1,red\nb,4,grün\n"


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "text",
    [
        "from,to,time,unit\nred,grün,15,min\ngrün,red,2,h\n",
        "Previous colour;Next colour;mins\nred;grün;15\ngrün;red;120\n",
        "to_paint,from_paint,time [min]\ngru\u0308n,red,15\nred,grün,120\n",
    ],
)
def test_a_list_names_its_unit_in_a_column_or_a_header(with_table, text):
    assert with_table(text, HOURS, unit="hours").setups == [("red", "grün", Fraction(1, 4)), ("grün", "red", 2)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",red,tan,grün\nred,0,0.125,2\ntan,1,0,1\ngrün,3,1,0\n", "No job has the type 'tan'"),
        ("from,to,time,line\nred,grün,2,L1\ngrün,red,3,L1\n", "not the column 'line'"),
        ("from,to,time\n,red,0\nred,grün,2\ngrün,red,3\n", "empty 'from' is read as the start.*any type"),
        ("from,to,setup,setup cost,unit\nred,grün,2,9,mixer\ngrün,red,3,1,mixer\n", "column 'setup cost', 'unit'"),
        ("from,to,time\n,,h\nred,grün,2\ngrün,red,3\n", "read as hours"),
        ("to,red,grün\nred,0,2\ngrün,3,0\n", "rows of the set-ups are read as 'from'"),
        ("Rows to; columns from\n,red,grün\nred,0,2\ngrün,3,0\n", "rows of the set-ups are read as 'from'"),
    ],
)
def test_how_a_table_is_read_is_said(with_table, text, words):
    with pytest.warns(UserWarning, match=words):
        assert lexseq.solve(with_table(text, HOURS), ["Cmax"]).values == [7]


def test_a_unit_that_only_the_set_ups_name_is_said(with_table):
    with pytest.warns(UserWarning, match="in minutes, so the jobs' times are taken to be"):
        assert with_table("from,to,time (min)\nred,blue,30\n").setups == [("red", "blue", 30)]


def test_other_keys_beside_set_ups_are_named(load, tmp_path):
    (tmp_path / "changes.json").write_text('{"unit": "min", "setups": [["red", "blue", 30]]}')
    with pytest.warns(UserWarning, match="not the key 'unit'"):
        assert load(JOBS, setups=tmp_path / "changes.json").setups == [("red", "blue", 30)]


@pytest.mark.parametrize("corner", ["to_from", "ToFrom", "next / previous"])
def test_a_turned_matrix_is_refused(with_table, corner):
    with pytest.raises(lexseq.InputError, match="Transpose"):
        with_table(f"{corner},red,blue\nred,0,1\nblue,7,0\n")


def test_types_may_have_names_like_the_headers_of_a_list(with_table):
    instance = with_table(",to A,from B\nto A,0,1\nfrom B,2,0\n", "id,time\nto A,1\nfrom B,1\n")
    assert ("from B", "to A", 2) in instance.setups


def test_a_jobs_type_that_a_matrix_lacks_is_refused(with_table):
    with pytest.raises(lexseq.InputError, match="no row and column for the type 'blue'"):
        with_table(",red,tan\nred,0,1\ntan,7,0\n")


def test_a_type_named_start_is_not_taken_for_the_start_in_silence(with_table, tmp_path):
    with pytest.warns(UserWarning, match="not after the type 'start'"):
        with_table("from,to,time\nstart,b,5\n", "id,time\nstart,1\nb,1\n")
    with pytest.raises(lexseq.InputError, match="write JSON"):
        lexseq.write(lexseq.Instance({"id": ["start", "b"]}, setups=[("start", "b", 5)]), tmp_path / "jobs.xlsx")
