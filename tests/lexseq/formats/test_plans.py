"""Tables as project planners export them and as textbooks print them."""

import io
import unicodedata
import zipfile

import pandas as pd
import pytest
from openpyxl import Workbook

import lexseq


def workbook(rows):
    book, file = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([int(cell) if cell.isdigit() else cell or None for cell in row])
    book.save(file)
    return file.getvalue()


@pytest.fixture(params=[".csv", ".xlsx"])
def table(request, load):
    """Read comma-separated text as it is, or from a workbook."""
    if request.param == ".csv":
        return load
    return lambda text: load(workbook(line.split(",") for line in text.splitlines()), ".xlsx")


@pytest.mark.parametrize(
    "outline", [["Outline Level", *"1223312"], ["WBS", "1", "1.1", "1.2", "1.2.1", "1.2.2", "2", "2.1"]]
)
def test_summary_rows_pass_their_arcs_to_their_tasks(table, outline):
    """Summaries nest, have arcs both ways, and need no duration of their own."""
    rows = ["ID,Duration,Predecessors", "a,1 wk,", "b,2 days,", "c,,b", "d,3 days,", "e,1 day,", "f,4 days,a", "g,4 d,"]
    with pytest.warns(UserWarning, match="Summary rows are no jobs.*row 2, 4, 7"):
        instance = table("\n".join(f"{row},{cell}" for row, cell in zip(rows, outline, strict=True)))
    assert (instance.ids, instance.column("time")) == (tuple("bdeg"), [2, 3, 1, 4])
    assert sorted(map("".join, instance.precedence)) == ["bd", "be", "bg", "dg", "eg"]


def test_units_and_links(table):
    """Zero is zero in any unit, and a finish-to-start link is an arc."""
    instance = table("ID,Duration,Predecessors\n1,2 days,\n2,1 day,1FS\n3,3d?,\n4,0 hrs,2FS+0 days;3\n")
    assert instance.column("time") == [2, 1, 3, 0]
    assert instance.precedence == [("1", "2"), ("2", "4"), ("3", "4")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,time\na,2 days\nb,4 hrs", "row 3, column 'time': '4 hrs' is in hours, but '2 days' is in days"),
        ("id,time\na,2\nb,4 hrs", "row 2, column 'time': '2' has no unit"),
        ("id,time (min)\na,4 hrs", "but the header is in minutes"),
        ("id,time,due\na,2 days,9 hrs", "differ in unit"),
        ("id,time,after\n1,2,\n2,1,1FS+2 days", "row 3, column 'after': '1FS\\+2 days' has a lag"),
        ("id,time,after\n1,2,\n2,1,1FS-50%", "has a lag"),
        ("id,time,after\n1,2,\n2,1,1SS", "start-to-start"),
        ("id,time,after\n1,2,\n2,1,7FS", "no job '7FS'"),
        ("id,time,group\na,1,STEEL\nb,9,steel", "row 3, column 'group': the groups 'STEEL' and 'steel'"),
        ("id,time\na,1\n,\nid,time\nb,2", "row 4, column 'time'"),
        ("id,time,Outline Level\na,5,\nb,2,2", "row 2, column 'Outline Level': '' is not a level"),
        ("id,time,Outline Level\na,5,1.0\nb,2,3", "the level 3 cannot follow"),
        ("job,a,b\ntime,3,x", "column 3, row 'time': 'x' is not a number"),
    ],
)
def test_refused(table, text, message):
    with pytest.raises(lexseq.InputError, match=message):
        lexseq.solve(table(text), ["sum_T"])


@pytest.mark.parametrize(
    "below", ["ID,Name,e-mail,Phone\n0,Crew,,", "Resources\nWeek 3\n\nID,Group,Cost,Rate\n0,Crew,5,9"]
)
def test_a_second_table_is_left_with_a_notice(table, below):
    with pytest.warns(UserWarning, match="Another table starts in row 6"):
        instance = table(f"ID,Duration,Predecessors\n1,2,\n2,3,1\n\n\n{below}\n")
    assert lexseq.solve(instance, ["sum_C"]).values == [7]


@pytest.mark.parametrize(
    "text",
    [
        "job,a,b,c\ntime,3,1,2\nweight,1,4,2",
        "Example 3\n\n,j,1,2,3\n,p_j,3,1,2\n,w_j,1,4,2",
        "job,p,d,t\ntime,3,1,2\nw,1,4,2",
        "p,3,1,2\nw,1,4,2",
        "id,p,w\nt,3,1\nd,1,4\nw,2,2",  # a row a job, whose ids only look like headers
    ],
)
def test_a_column_a_job(table, text):
    instance = table(text)
    assert (instance.column("time"), instance.column("weight")) == ([3, 1, 2], [1, 4, 2])


def test_a_group_in_two_unicode_forms_is_one(load):
    composed, apart = (unicodedata.normalize(form, "café") for form in ("NFC", "NFD"))
    instance = load(f"id,time,group,group_after\na,1,{composed},\nb,9,{apart},\nc,2,wood,{apart}\n")
    assert instance.column("group") == [composed, composed, "wood"]
    assert instance.group_precedence == [(composed, "wood")]


def test_letters_in_two_cases_are_two_groups_with_a_notice(load):
    with pytest.warns(UserWarning, match="'A' and 'a'"):
        assert load("time,group\n1,a\n2,A\n").column("group") == ["a", "A"]


@pytest.mark.parametrize("due", ["Due date", "due"])
def test_a_deadline_is_the_due_date_only_if_nothing_else_is(load, due):
    both = load(f"Task,Duration,{due},Deadline\ncut,3,3,9\nweld,2,6,2\n")
    assert (both.column("due"), both.column("deadline")) == ([3, 6], [9, 2])
    assert lexseq.solve(both, ["Lmax"], subject_to=["Lmax(due=deadline) <= 0"]).values == [2]
    alone = load("Task,Duration,Deadline\ncut,3,9\n")
    assert lexseq.solve(alone, ["Lmax", "Lmax(due=deadline)"]).values == [-6, -6]


def test_headers_of_public_sets_yield_to_the_usual_ones(load):
    header = "job_index,processing_time,tardiness_unit_time_cost,due_date"
    instance = load(f"{header}\n7,3,5,1\n")
    assert (instance.ids, lexseq.solve(instance, ["sum_wT"]).values) == (("7",), [10])
    assert instance.column("tardiness_unit_time_cost") == [5]
    assert load(f"{header},w\n7,3,5,1,2\n").column("weight") == [2]


@pytest.mark.parametrize(("results", "is_read"), [((0, 0), False), ((0, 2), True)])
def test_formulas_that_were_never_calculated(load, refusal, results, is_read):
    """Some libraries save 0 for every formula. One result that is not 0 shows that the others are true."""
    saved, typed = io.BytesIO(), io.BytesIO(workbook([["id", "time"], ["a", "=0"], ["b", "=2"]]))
    with zipfile.ZipFile(typed) as source, zipfile.ZipFile(saved, "w") as target:
        for name in source.namelist():
            content = source.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            for result in results:
                content = content.replace(b"<v></v>", b"<v>%d</v>" % result, 1)
            target.writestr(name, content)
    if is_read:
        assert load(saved.getvalue(), ".xlsx").column("time") == [0, 2]
    else:
        assert "the cell B2 holds an error, or a formula with no saved result" in refusal(saved.getvalue(), ".xlsx")


@pytest.mark.parametrize("column", ["after", "Predecessors"])
def test_predecessors_in_a_dataframe_get_a_warning(column):
    jobs = pd.DataFrame({"id": ["a", "b"], "time": [2, 1], column: [None, "a"]})
    with pytest.warns(UserWarning, match=f"{column}.*precedence="):
        assert lexseq.solve(lexseq.Instance(jobs), ["sum_C"]).sequence == ["b", "a"]
    assert lexseq.solve(lexseq.Instance(jobs, [("a", "b")]), ["sum_C"]).sequence == ["a", "b"]


@pytest.mark.parametrize("columns", [{"group": ["Steel", "STEEL"]}, {"Outline Level": [1, 2]}])
def test_no_table_is_written_that_would_read_back_as_another(tmp_path, columns):
    with pytest.raises(lexseq.InputError, match="write JSON"):
        lexseq.write(lexseq.Instance({"time": [1, 2], **columns}), tmp_path / "jobs.csv")


def test_a_table_pasted_from_markdown(load):
    assert load("```csv\nid,time\na,1\n```\n").ids == ("a",)
