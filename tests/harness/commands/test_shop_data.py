"""Release dates and set-ups through the commands."""

import json

import openpyxl
import pytest

from tests.commands import lexseq_command, rows, write_suite


def test_a_workbook_with_changeovers_gives_a_checked_plan_and_a_chart(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Job", "Duration", "Release date", "Setup type"], ["a", 2, 9, "red"], ["b", 3, None, "blue"]]:
        book.active.append(row)
    changes = book.create_sheet("Changeovers")
    for row in [[None, "red", "blue"], ["red", None, 1], ["blue", 1.5, None]]:
        changes.append(row)
    book.save(tmp_path / "shop.xlsx")
    outputs = "--out", "plan.csv", "--gantt", "plan.svg", "--certificate", "proof.json"
    done = lexseq_command("solve", "shop.xlsx", "-c", "Cmax + 2*sum_setup", *outputs, "--json", cwd=tmp_path)
    answer = json.loads(done.stdout)
    assert (answer["sequence"], answer["values"], answer["status"]) == (["b", "a"], [14], "optimal")
    assert "a,1.5,9,11" in (tmp_path / "plan.csv").read_text(encoding="utf-8-sig")
    assert all(word in (tmp_path / "plan.svg").read_text() for word in ("set-up", "idle", "release"))
    lexseq_command("check", "shop.xlsx", "plan.csv", "--certificate", "proof.json", cwd=tmp_path)


@pytest.mark.slow
def test_a_users_solver_is_judged_on_the_true_times(tmp_path):
    (tmp_path / "spt.py").write_text("def solve(i, c): return [job for _, job in sorted(zip(i.column('time'), i.ids))]")
    options = {"family": "arbitrary", "arcs_per_job": 0, "sizes": [7], "seeds": 3, "criteria": [["sum_C"]]}
    suite = write_suite(tmp_path, **options, setups=[1, 99], solvers=["auto", "enumeration", "spt.py:solve"])
    lexseq_command("bench", suite, "--out", "out", cwd=tmp_path, status=1)
    assert {row["solver"] for row in rows(tmp_path / "out") if row["verdict"] == "wrong"} == {"spt.py:solve"}
    (file,) = (tmp_path / "out" / "counterexamples").glob("*.json")
    assert len((found := json.loads(file.read_text()))["jobs"]) == 2 and found["setups"]
