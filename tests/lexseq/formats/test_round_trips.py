import csv
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

import generators
import lexseq
from lexseq.formats import WRITTEN_SUFFIXES
from lexseq.formats.schedule import write_schedule

SEEDED = settings(
    derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
FORMULAS = ["=1+1", "+a", "-a", "@a", "'=b", '="c"']
AWKWARD = [
    *FORMULAS,
    "NA",
    "01",
    "1",
    "1.0",
    "<b>",
    "a b",
    "a",
    "b",
    "x,y",
    'q"',
    "_x0041_",
    "#N/A",
    "time",
    "due",
    "p",
]
LABELS = st.sampled_from(AWKWARD) | st.text("ab1é工'\"=\t\n .", min_size=1, max_size=4).filter(lambda t: t == t.strip())
NUMBERS = st.integers(0, 10**25) | st.fractions(0, 9, max_denominator=9) | st.decimals(0, 999, places=3)
SCRAPS = [b"", b"\0", b'"', b",", b";", b"\n", b"\r", b"-", b".", b"\xff", b"[", b"{}", b"null", b"e999999999", b"/0"]


@st.composite
def instances(draw):
    ids = draw(st.lists(LABELS, min_size=1, max_size=6, unique=True))
    size = len(ids)

    def column(values):
        return draw(st.lists(values, min_size=size, max_size=size))

    def arcs(labels):
        pairs = [(tail, head) for at, head in enumerate(labels) for tail in labels[:at]]
        return draw(st.lists(st.sampled_from(pairs), max_size=5)) if pairs else []

    names = draw(st.lists(LABELS, min_size=1, max_size=3, unique=True))
    group = [names[at] for at in sorted(column(st.integers(0, len(names) - 1)))]
    jobs = {
        "id": ids,
        "time": column(NUMBERS),
        "due": column(st.none() | NUMBERS.map(lambda number: -number)),
        "promised": column(NUMBERS),
        "=remark": column(st.sampled_from([None, "late, again", *FORMULAS])),
        "group": group,
    }
    return lexseq.Instance(jobs, arcs(ids), arcs(list(dict.fromkeys(group))), criteria=["Lmax(due=promised)"])


def content(instance):
    columns = {name: instance.column(name) for name in instance.columns}
    return columns, set(instance.precedence), set(instance.group_precedence)


@pytest.mark.parametrize("suffix", WRITTEN_SUFFIXES)
@SEEDED
@given(instance=instances())
def test_write_then_read(tmp_path, suffix, instance):
    """Every format keeps ids, exact numbers, text, empty cells, groups and arcs."""
    lexseq.write(instance, path := tmp_path / f"jobs{suffix}")
    assert content(lexseq.read(path)) == content(instance)
    assert suffix != ".json" or lexseq.read(path) == instance


@pytest.mark.parametrize("suffix", WRITTEN_SUFFIXES)
def test_generated_instance(tmp_path, suffix):
    """A series-parallel instance with integer ids has the same optimum after a round trip."""
    instance = generators.series_parallel(30, groups=3, seed=1)
    lexseq.write(instance, path := tmp_path / f"jobs{suffix}")
    assert lexseq.solve(lexseq.read(path), "sum_wC").values == lexseq.solve(instance, "sum_wC").values


@pytest.mark.filterwarnings("ignore::UserWarning")  # damaged text may look like another code page
@pytest.mark.parametrize("suffix", WRITTEN_SUFFIXES)
@settings(SEEDED, max_examples=100)
@given(edits=st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 6), st.sampled_from(SCRAPS)), max_size=3))
def test_damaged_files(tmp_path, load, suffix, edits):
    """Reading a file with bytes replaced raises nothing but `InputError`."""
    if not (whole := tmp_path / f"whole{suffix}").exists():
        lexseq.write(generators.series_parallel(5, groups=2, seed=0), whole)
    data = bytearray(whole.read_bytes())
    for at, length, scrap in edits:
        data[at % len(data) : at % len(data) + length] = scrap
    with suppress(lexseq.InputError):
        assert len(load(bytes(data), suffix)) > 0


def test_formulas_stay_text(tmp_path):
    """No cell of an export is one that a spreadsheet would run."""
    instance = lexseq.Instance({"id": FORMULAS, "=a": FORMULAS}, [FORMULAS[:2]])
    lexseq.write(instance, tmp_path / "jobs.csv")
    lexseq.write(instance, tmp_path / "jobs.xlsx")
    cells = [cell for row in csv.reader((tmp_path / "jobs.csv").read_text().splitlines()) for cell in row]
    assert "'=1+1" in cells and not any(cell.startswith(tuple("=+-@")) for cell in cells)
    sheet = load_workbook(tmp_path / "jobs.xlsx").active
    assert {cell.data_type for row in sheet for cell in row if cell.value} == {"s"}


@pytest.mark.parametrize(
    "jobs",
    [
        {"id": [" a"]},
        {"id": ["a\0b", "c\rd"]},
        {"p": [1]},
        {"after": ["x"]},
        {"group": ["-", "-"]},
        {"group": ["STEEL", "steel"]},
        {"time": [1, 1], "successors": [1, None]},
        {"time": [1, 1], "due_min": [1, 2]},
        {"time": [1, 1], "WBS": ["1", "1.1"]},
    ],
)
def test_lossy_table_is_not_written(tmp_path, jobs):
    """An instance that a table would change is refused."""
    with pytest.raises(lexseq.InputError, match="JSON"):
        lexseq.write(lexseq.Instance(jobs, []), tmp_path / "jobs.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "delays", [{}, {"release": 0.5, "group_setup": [1, 9]}, {"setups": [1, 9], "setup_types": 3, "group_setup": [1, 9]}]
)
@pytest.mark.parametrize("own_setup", ["setup", "Set-up time", "remark"])
def test_a_plan_reads_back_as_its_problem(tmp_path, suffix, delays, own_setup):
    """So does the plan of a plan. A workbook holds the changeovers, and they may be given again."""
    instance = generators.series_parallel(7, groups=3, seed=2, **delays)._replace(columns={own_setup: range(7)})
    criteria, again = ["sum_wT", "sum_setup", "sum_C"], instance
    for setups in (instance.setups or None, instance.setups or None if suffix == ".csv" else None):
        write_schedule(again, lexseq.solve(again, criteria), tmp_path / f"plan{suffix}")
        again = lexseq.read(tmp_path / f"plan{suffix}", setups=setups)
        assert set(again.precedence) == {(str(tail), str(head)) for tail, head in instance.precedence}
        assert lexseq.solve(again, criteria).values == lexseq.solve(instance, criteria).values


@pytest.mark.parametrize("header", ["due", "Due date"])
def test_a_plan_that_shows_other_due_dates_keeps_its_own(load, tmp_path, header):
    instance = load(f"id,time,{header},promised\na,1,5,9\n")
    write_schedule(instance, lexseq.solve(instance, ["Cmax"]), tmp_path / "plan.csv", due="promised")
    assert lexseq.read(tmp_path / "plan.csv").column("due") == [5]


@pytest.mark.filterwarnings("ignore:.*This is a plan")
def test_converted_times_are_not_converted_again(load, tmp_path):
    instance = load("id,Duration (min),Set-up (min),release_min\na,90,30,120\n", unit="hours")
    lexseq.write(instance, tmp_path / "again.csv")
    write_schedule(instance, lexseq.solve(instance, ["Cmax"]), tmp_path / "plan.csv")
    for name in ("again.csv", "plan.csv"):
        solution = lexseq.solve(lexseq.read(tmp_path / name, unit="hours"), ["Cmax", "sum_setup"])
        assert solution.values == [3.5, 0.5]
