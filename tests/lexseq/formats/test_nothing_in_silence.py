"""Whatever could change an answer is read right or named in a message. Whatever cannot, stops nothing."""

import warnings
from itertools import permutations

import pytest
from openpyxl.styles import Font

import lexseq

SHIP_BY = ["Lmax(due=ship_by) <= 0"]
JOBS = {"time": [60, 35, 72, 18, 90], "weight": [3, 9, 1, 4, 6], "due": [250, 80, 130, 200, 110]}


@pytest.mark.parametrize(
    "table",
    [
        "id,time,Blocked By (Dependencies)\nx,3,\ny,1,x\n",
        "id,time,Blocking (Dependencies)\nx,3,y\ny,1,\n",
        "id,time,Successors\nx,3,yFS\ny,1,\n",
        "id,time,Waiting on\nx,3,-\ny,1,#x\n",
        "id,time,Inward issue link (Blocks),Inward issue link (Blocks)\nx,3,,\ny,1,,x\n",
        "id,time,Predecessor 1,Predecessor 2\nx,3,,\ny,1,,x\n",
        "id,Summary,time,Depends on\nx,Cut it,3,\ny,Weld it,1,Cut it\n",
        "id,time,after,Blocked by\nx,3,,\ny,1,x,x\n",
    ],
)
def test_dependencies_under_other_headers(load, table):
    with pytest.warns(UserWarning, match="is read as each job's"):
        assert load(table).precedence == [("x", "y")]


def test_every_column_of_predecessors_counts(load):
    instance = load("id,time,after,Predecessors\nx,3,,\ny,1,x,\nz,1,,y\n")
    assert instance.precedence == [("x", "y"), ("y", "z")]


@pytest.mark.parametrize("header", ["Blocked By", "Depends on", "Prerequisites"])
def test_dependencies_in_prose_are_warned_of(load, header):
    with pytest.warns(UserWarning, match=f"'{header}' looks like dependencies.*row 3"):
        instance = load(f"id,time,{header}\nx,3,\ny,1,the lawyers\n")
    assert not instance.precedence and instance.column(header) == [None, "the lawyers"]


def test_a_link_to_another_project_is_warned_of_and_the_rest_is_read(load):
    with pytest.warns(UserWarning) as notices:
        assert load('id,time,Blocked by\nx,3,\ny,1,"x, OPS-7"\n').precedence == [("x", "y")]
    assert "OPS-7" in str(notices[-1].message)


def test_a_count_of_dependencies_is_no_arc(load):
    assert not load("id,time,Dependency count\n1,3,2\n2,1,1\n").precedence


@pytest.mark.parametrize(
    ("table", "criterion", "words"),
    [
        ("time,Sprint,Sprint\n3,1,2\n1,1,2\n", "sum_wC(weight=Sprint)", "two columns"),
        ("time,d,Due date\n3,1,2\n1,1,2\n", "sum_T", "both mean 'due'"),
        ("time,weight\n3,high\n1,low\n", "sum_wC", "not a number"),
        ("time (min),due (h)\n3,1\n1,1\n", "Lmax", "differ in unit"),
        ("time,cost,pass_prob\n3,1,95\n1,1,80\n", "test_cost", "between 0 and 1"),
        ("time,cost,pass_prob\n3,1,1\n1,1,1.01\n", "test_cost", "between 0 and 1"),
        ("time,cost,pass_prob\n3,1,0\n1,1,-0.01\n", "test_cost", "between 0 and 1"),
    ],
)
def test_a_faulty_column_waits_until_it_is_used(load, refusal, table, criterion, words):
    assert lexseq.solve(load(table), ["sum_C"]).values == [5]
    assert words in refusal(table, criteria=[criterion])


@pytest.mark.parametrize("cell", ["#REF!", "=B3+1"])
def test_a_cell_without_a_value_is_no_empty_deadline(load, sheet, cell):
    instance = load(sheet([["id", "time", "Ship by"], ["a", 3, 9], ["b", 1, cell]]), ".xlsx")
    assert lexseq.solve(instance, ["sum_C"]).values == [5]
    with pytest.raises(lexseq.InputError, match="cell C3"):
        lexseq.solve(instance, ["sum_C"], subject_to=SHIP_BY)


def test_merged_cells(load, sheet, refusal):
    rows = [["id", "time", "group", "due", "Ship by"], ["a", 3, "G", 4, 9], ["b", 1, "H", 5, 9]]

    def merged(cells):
        return sheet(rows, lambda sheet: sheet.merge_cells(cells))

    assert "B2 to B3" in refusal(merged("B2:B3"), ".xlsx")
    assert load(merged("C2:C3"), ".xlsx").column("group") == ["G", "G"]
    assert load(merged("D2:D3"), ".xlsx").column("due") == [4, 4]
    with pytest.raises(lexseq.InputError, match="D3 to E3"):
        lexseq.solve(load(merged("D3:E3"), ".xlsx"), ["sum_C"], subject_to=SHIP_BY)
    across = sheet([["job", "a", "b"], ["time", 3, 1]], lambda sheet: sheet.merge_cells("B2:C2"))
    assert "B2 to C2" in refusal(across, ".xlsx")


def test_rows_that_look_removed_are_named(load, sheet):
    def edit(sheet):
        sheet.row_dimensions[3].hidden = True
        sheet["A4"].font = Font(strike=True)

    with pytest.warns(UserWarning) as notices:
        assert len(load(sheet([["id", "time"], ["a", 3], ["b", 1], ["c", 1]], edit), ".xlsx")) == 3
    hidden, struck_out = (str(notice.message) for notice in notices)
    assert "Hidden" in hidden and "row 3." in hidden and "Struck" in struck_out and "row 4." in struck_out


def bare(order, by_rows, count="5\n", gap=" "):
    lines = [JOBS[name] for name in order]
    return count + "".join(gap.join(map(str, line)) + "\n" for line in (zip(*lines, strict=True) if by_rows else lines))


@pytest.mark.parametrize("by_rows", [True, False])
@pytest.mark.parametrize("order", list(permutations(JOBS)))
def test_bare_numbers_in_every_order(load, order, by_rows):
    """Named columns are always read right. A guess is either right and shown, or refused with both readings."""
    for count, gap, suffix in (("5\n", " ", ".txt"), ("", "\t", ".dat"), ("", ",", ".csv")):
        instance = load(bare(order, by_rows, count, gap), suffix, columns=order)
        assert {name: instance.column(name) for name in JOBS} == JOBS
        assert instance.criteria == ["sum_wT"] and instance.ids == tuple("12345")
    if order == (("time", "due", "weight") if by_rows else ("time", "weight", "due")):
        with pytest.warns(UserWarning, match=f"guessed as .*{', '.join(order)}"):
            assert load(bare(order, by_rows), ".txt") == instance
    else:
        with pytest.raises(lexseq.InputError, match="in doubt.*--columns"):
            load(bare(order, by_rows), ".txt")


def test_a_named_format_is_no_guess(load):
    with warnings.catch_warnings(action="error"):
        assert load(bare(JOBS, by_rows=True), ".txt", format="tanaka").column("due") == JOBS["weight"]


def test_named_columns(load, refusal, tmp_path):
    with pytest.warns(UserWarning, match="is replaced"):
        instance = load("Auftrag;Dauer;Notiz\nx;1,5;-\n", columns="id,time,-")
    assert instance.columns == ["id", "time"] and instance.ids == ("x",)
    assert "a job or a column" in refusal("1 2\n3 4\n", ".txt", columns="time,due")
    assert "3 columns are named" in refusal("1 2\n3 4\n", ".txt", columns="time,due,weight")
    several = bare(JOBS, by_rows=False, count="") + "\n" + bare(JOBS, by_rows=False, count="")
    (tmp_path / "set.txt").write_text(several)
    assert lexseq.read(tmp_path / "set.txt#2", columns="time,due,weight").column("due") == JOBS["weight"]


def test_a_file_that_fits_no_format(refusal):
    message = refusal("4 2\n7 1\n3 3\n9 9\n", ".txt")
    assert "fits no format" in message and "--columns" in message and "Patterson" not in message
