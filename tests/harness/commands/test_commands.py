import json
import subprocess
import sys
from fractions import Fraction

import pytest

import generators
import lexseq
from harness.audit.claims.tree_like import WORKED_EXAMPLE
from tests.commands import lexseq_command, rows, write_suite


def test_the_worked_example(tmp_path):
    """--json prints only the object, with the paper's answer, while the other outputs are written."""
    lexseq.write(WORKED_EXAMPLE.instance, tmp_path / "example.json")
    done = lexseq_command("solve", "example.json", "--json", "--out", "plan.csv", "--gantt", "plan.png", cwd=tmp_path)
    answer = {"sequence": [4, 1, 2, 5, 6, 3, 9, 7, 8, 10], "values": [674, 17]}
    proof = {"status": "optimal", "algorithm": "tree_like", "proven": 2, "lower_bound": None}
    assert json.loads(done.stdout) == answer | proof
    assert (tmp_path / "plan.csv").read_text().splitlines()[1].startswith("1,4,")
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_json_values_are_exact(tmp_path):
    """A decimal is printed in full and a fraction in quotes."""
    (tmp_path / "jobs.csv").write_text("id,time\na,0.1\nb,0.2\nc,0.3\n")
    done = lexseq_command("solve", "jobs.csv", "-c", "Lmax(due=time)", "-c", "mean_C", "--json", cwd=tmp_path)
    assert json.loads(done.stdout, parse_float=Fraction)["values"] == [Fraction(3, 10), "1/3"]


def test_solve_says_what_it_passed_over(tmp_path):
    """Invented ids, default weights and unused columns are named, and lateness follows the criterion's column."""
    (tmp_path / "jobs.csv").write_text("Order,Duration,due,promised,colour\n1001,2,40,1,9\n")
    done = lexseq_command("solve", "jobs.csv", "-c", "sum_wC", "-c", "Lmax(due=promised)", cwd=tmp_path)
    assert all(note in done.stderr for note in ("numbered from 0", "every weight is 1", "used: Order, due, colour."))
    assert done.stdout.splitlines()[1].split()[-2:] == ["1", "1"]


@pytest.mark.parametrize(
    ("header", "message"),
    [("time,Predecessor IDs", "has a cycle"), ("time,Must follow", "has a cycle"), ("time (min),soon (h)", "in unit")],
)
def test_headers_that_would_change_the_problem_unseen(tmp_path, header, message):
    """Precedence under another name is read, here as a loop. Due dates in another unit are refused."""
    (tmp_path / "jobs.csv").write_text(f"id,{header}\n1,2,1\n")
    with pytest.raises(lexseq.InputError, match=message):
        lexseq.solve(lexseq.read(tmp_path / "jobs.csv"), ["Lmax(due=soon (h))"])


def test_generate_then_solve(tmp_path):
    """The file holds the generator's instance, and the readable answer says what ran and why."""
    lexseq_command("generate", "arbitrary", "-n", 9, "--seed", 3, "--set", "ties=true", "--out", "i.json", cwd=tmp_path)
    assert lexseq.read(tmp_path / "i.json").precedence == generators.arbitrary(9, seed=3, ties=True).precedence
    assert "Status: optimal\nAlgorithm: exact, because" in lexseq_command("solve", "i.json", cwd=tmp_path).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve absent.json", "absent.json"),
        ("solve jobs.csv", "names no criteria"),
        ("solve jobs.csv -c sum_C,Lmax", "its own -c"),
        ("solve jobs.csv -c Lmax", "needs a column 'due'"),
        ("solve jobs.csv -c sum_C --time-limit nan", "time limit"),
        ("solve jobs.csv -c sum_C --out jobs.csv", "is the instance itself"),
        ("solve jobs.csv -c sum_C --gantt plan.doc", ".png"),
        ("solve jobs.csv -c sum_U --colour", "No such option"),
        ("generate forest -n 3 --out i.json", "tree_like"),
        ("generate tree_like -n 3 --groups 4 --out i.json", "groups must be"),
        ("bench slow", "quick"),
        ("report .", "runs.jsonl"),
    ],
)
def test_bad_input_exits_with_2(tmp_path, arguments, message):
    """One message on standard error, and nothing on standard output."""
    (tmp_path / "jobs.csv").write_text("id,time\na,1\n")
    done = lexseq_command(*arguments.split(), cwd=tmp_path, status=2)
    assert message in done.stderr
    assert not done.stdout


def test_help_and_version(tmp_path):
    """The help has examples and lists criteria, solvers and suites."""
    text = lexseq_command("--help", cwd=tmp_path).stdout
    assert all(word in text for word in ("Examples:", "sum_wC", "enumeration", "cpsat", "quick"))
    assert lexseq_command("--version", cwd=tmp_path).stdout == f"lexseq {lexseq.__version__}\n"


def test_a_small_solve_imports_nothing_heavy():
    """This is what keeps the command's start short."""
    script = (
        "import sys, harness.commands, generators, lexseq; lexseq.solve(generators.tree_like(50), ['sum_wC', 'Lmax']);"
        "print(*{'numba', 'pandas', 'matplotlib', 'ortools', 'gmpy2'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "\n"


@pytest.mark.slow
def test_a_suite_proves_the_thirty_job_project_networks(tmp_path, data, expected):
    """With the files' own criteria, both solvers reach the known values and confirm each other."""
    keys = dict.fromkeys(["family", "sizes", "seeds", "ties", "criteria"])
    suite = write_suite(tmp_path, files=f"{data.resolve()}/graphs/psplib-j30*", solvers=["auto", "cpsat"], **keys)
    lexseq_command("bench", suite, "--out", "out", cwd=tmp_path)
    assert len(rows(tmp_path / "out")) == 48
    for row in rows(tmp_path / "out"):
        assert row["verdict"] == "confirmed"
        assert list(map(str, json.loads(row["values"]))) == expected[f"graphs/{row['instance']}"]
