"""The `lexseq` command, suites and records of 0.1.0."""

import json
import shutil
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

import generators
import harness
import lexseq
from harness.commands import main
from tests.commands import COMMAND, lines, rows, wait_for, write_suite
from tests.release.instances import SAVED

NO_FAMILY = dict.fromkeys(["family", "ties", "sizes", "seeds"])
SEQUENCE = ["=1+1", "a", "01", "żuraw"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Work in a copy of the saved files."""
    shutil.copytree(SAVED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(monkeypatch, capsys):
    """Run a command line in this process, check its exit status, and return what it printed."""

    def run(line, status=0):
        monkeypatch.setattr(sys, "argv", ["lexseq", *line.split()])
        with pytest.raises(SystemExit) as stop:
            sys.exit(main())
        printed = capsys.readouterr()
        assert (stop.value.code or 0) == status, printed.err
        return printed

    return run


def records(folder, kind):
    return [record for record in map(json.loads, lines(Path(folder))) if record["kind"] == kind]


def test_help_and_version(run):
    """Both spellings of help list every command, and the version is the library's."""
    for flag in ("-h", "--help"):
        assert {"solve", "generate", "bench", "report", "replay"} <= set(run(flag).out.split())
    assert run("--version").out == f"lexseq {lexseq.__version__}\n"


@pytest.mark.parametrize(
    "line", ["nothing", "solve missing.json", "solve bare.json -c nothing", "bench nothing", "report nothing"]
)
def test_bad_input_exits_with_2(run, line):
    """A mistake is explained on standard error alone, with status 2."""
    printed = run(line, status=2)
    assert printed.err and not printed.out


def test_solve(run):
    """The file's criteria apply unless others are given, in order, and `--json` prints only its object."""
    assert {"sum_C", "Lmax", "optimal", *SEQUENCE} <= set(run("solve instance.json").out.split())
    answer = json.loads(run("solve instance.xlsx -c Lmax --criterion sum_C --algorithm cpsat --json").out)
    expected = {"sequence": SEQUENCE, "values": [1, "353/15"], "status": "optimal", "algorithm": "cpsat"}
    assert expected.items() <= answer.items()
    lexseq.write(generators.arbitrary(150), "hard.json")
    assert json.loads(run("solve hard.json -c sum_wT --time-limit 0 --json").out)["status"] == "feasible"


def test_solve_writes_a_schedule(run):
    """`--out` keeps its four formats and its columns."""
    for suffix in ("json", "csv", "tsv", "xlsx"):
        run(f"solve instance.json -c Lmax -c sum_C --algorithm cpsat --out plan.{suffix}")
    plan = json.loads(Path("plan.json").read_bytes())
    assert (plan["status"], plan["values"], plan["algorithm"]) == ("optimal", [1, "353/15"], "cpsat")
    expected = {"position": 2, "id": "a", "group": "G", "start": 2, "end": 7, "due": 6, "lateness": 1}
    assert expected.items() <= plan["schedule"][1].items()
    book = pd.read_excel("plan.xlsx", dtype=str, engine="openpyxl")
    for table in (pd.read_csv("plan.csv", dtype=str), pd.read_csv("plan.tsv", sep="\t", dtype=str), book):
        assert {name: table[name][1] for name in expected} == {name: str(v) for name, v in expected.items()}


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<svg")])
def test_solve_draws_a_chart(run, suffix, mark):
    """`--gantt` writes the format that the suffix names."""
    run(f"solve bare.json -c sum_C --gantt plan.{suffix}")
    assert mark in Path(f"plan.{suffix}").read_bytes()[:500]


@pytest.mark.parametrize("family", ["tree_like", "series_parallel", "arbitrary"])
def test_generate(run, family):
    """The flags are the generator's arguments, with its defaults, and JSON names two criteria."""
    for flags, arguments in [
        ("", {}),
        (
            "--groups 2 --seed 3 --set ties=true --set time=[4,5]",
            {"groups": 2, "seed": 3, "ties": True, "time": [4, 5]},
        ),
    ]:
        run(f"generate {family} -n 6 {flags} --out new.json")
        made = getattr(generators, family)(6, **arguments)
        expected = lexseq.Instance(made.jobs, made.precedence, made.group_precedence, criteria=["sum_wC", "Lmax"])
        assert lexseq.read("new.json") == expected


def test_replay(run):
    """A saved counterexample still convicts its solver with status 1, clears a right one, and obeys the limit."""
    assert "wrong" in run("replay counterexample.json --solver mine.py:longest_first", status=1).out
    assert " confirmed" in run("replay counterexample.json --solver sorting").out
    assert "timeout" in run("replay counterexample.json --solver mine.py:stalls --time-limit 0.05").out


def test_saved_records_load_whole():
    """`harness.load` gives every row and column of the saved runs.csv, with exact values."""
    frame, saved = harness.load("records"), rows(SAVED / "records")
    assert len(frame) == len(saved)
    for (_, loaded), row in zip(frame.iterrows(), saved, strict=True):
        for name in row.keys() - {"values", "seconds", "evidence"}:
            assert ("" if pd.isna(loaded[name]) else str(loaded[name])) == row[name], name
        assert bool(loaded["evidence"]) >= bool(row["evidence"])
        if row["values"]:
            assert loaded["seconds"] == pytest.approx(float(row["seconds"]), abs=1e-7)
            values = [
                pytest.approx(float(text[1:])) if text[0] == "≈" else Fraction(text)
                for text in map(str, json.loads(row["values"]))
            ]
            assert loaded["values"] == tuple(values)
        else:
            assert loaded["values"] is None


def test_saved_records_give_their_report(run, folder):
    """From runs.jsonl alone come the same cells of runs.csv, the counterexamples, and every kind of record."""
    out = folder / "records"
    (out / "runs.csv").unlink()
    assert "report.html" in run("report records", status=1).out
    for new, old in zip(rows(out), rows(SAVED / "records"), strict=True):
        assert bool(new["evidence"]) >= bool(old.pop("evidence"))
        assert old.items() <= new.items()
    assert [name for name in rows(out)[0] if name in old] == list(old)
    assert lines(out) == lines(SAVED / "records")
    for page in ("report.html", "README.md"):
        text = (out / page).read_text(encoding="utf-8")
        for words in ("Credit where it is due.", "m n log n", "reduced", "Example 2b", "Random forest"):
            assert words in text
    found = [lexseq.read(path) for path in (out / "counterexamples").iterdir()]
    assert len(found) == 2 and lexseq.read("counterexample.json") in found
    assert {".png", ".pdf", ".csv", ".md", ".tex"} <= {path.suffix for path in out.glob("*/*")}


def test_the_saved_suite_runs_as_it_did(run, folder):
    """Its keys give the same runs, settings, verdicts and record fields, and a wrong solver gives status 1."""
    run("bench suite.toml --workers 1", status=1)
    out = folder / "results" / "suite"
    for new, old in zip(rows(out), rows(SAVED / "records"), strict=True):
        free = {"seconds", "evidence", "algorithm", "message", "operations", "peak_bytes", "instance_hash"}
        free |= {"machine", "commit", "later_criteria_matter"}
        free |= {"values", "arcs"} if old["experiment"] == "sweep" else set()  # drawn from a seed
        if new["certified"] == "True" and old["verdict"] == "unconfirmed":  # a certificate is new evidence
            old["verdict"] = "confirmed"
        assert {name: new[name] for name in old.keys() - free} == {name: old[name] for name in old.keys() - free}
        assert all(new[name] for name in free - {"commit"} if old[name])
    for kind in ("solve", "reduction", "counterexample"):
        for new, old in zip(records(out, kind), records("records", kind), strict=True):
            assert old.keys() <= new.keys()
            assert old["settings"].items() <= new["settings"].items()
    assert "Credit where it is due." in (out / "README.md").read_text(encoding="utf-8")


def test_bench_takes_files_and_resumes(run, folder):
    """`--files`, `fill = true`, `--out` and every solver's name work, and a second run repeats nothing."""
    (folder / "named").mkdir()
    lexseq.write(lexseq.Instance({"time": [2]}), "named/one.csv")
    solvers = ["enumeration", "list_merging", "faulty_float_ratios", "faulty_first_criterion", "faulty_split_groups"]
    solvers += ["faulty_dropped_arc", "faulty_algorithm_1"]
    keys = {"files": "--files", "fill": True, "tardiness": 1, "spread": 0, "criteria": [["Lmax"]], "solvers": solvers}
    write_suite(folder, **NO_FAMILY, **keys)
    run("bench suite.toml --files named --out out --workers 1")
    first = lines(folder / "out")
    assert {row["solver"]: row["values"] for row in rows(folder / "out")} == dict.fromkeys(solvers, "[2]")
    run("bench suite.toml --files named --out out --workers 1")
    assert lines(folder / "out") == first


def test_options_limits_plots_and_claims(run, folder):
    """Every generator option is a key; limits stop a run; plots are drawn; the audit takes trials and a seed."""
    shared = {"time": [2, 2], "weight": [3, 3], "cost": [1, 2], "pass_prob": [0.5, 0.6], "rate": [0.1, 0.2]}
    shared |= {"tardiness": 1, "spread": 0, "group_sizes": "skewed", "group_graph": "none", "ties": True}
    shared |= {"sizes": [4], "criteria": [["sum_wC", "Lmax"]], "solvers": ["enumeration"], "plots": False}
    stalls = shared | {"family": "arbitrary", "solvers": ["mine.py:stalls"]}
    experiments = [
        shared | {"family": "tree_like", "direction": "in", "shape": "star", "trees": 1, "plots": True},
        shared | {"family": "series_parallel", "series_share": 0, "shape": "deep", "as_tree": True},
        shared | {"family": "arbitrary", "arcs_per_job": 0.5, "layers": 2},
        shared | {"family": "arbitrary", "order_strength": 0},
        {"study": "claims", "trials": 1, "seeds": [3]},
        stalls | {"time_limit": 0.05},
        stalls | {"memory_limit": 1},
    ]
    with open("suite.toml", "w") as file:
        for keys in experiments:
            print("[[experiment]]", *(f"{k} = {json.dumps(value)}" for k, value in keys.items()), sep="\n", file=file)
    run("bench suite.toml --out out --workers 1")
    found = rows(folder / "out")
    assert [(row["values"], row["arcs"]) for row in found[:4]] == [("[60, 8]", arcs) for arcs in "3020"]
    assert [row["status"] for row in found[4:]] == ["timeout", "out_of_memory"]
    assert list((folder / "out" / "figures").glob("*.png"))
    claims = {record["instance"]: record for record in records("out", "claim")}
    for old in records("records", "claim"):
        assert old.keys() - {"counterexample"} <= claims[old["instance"]].keys()
    assert (claims["example-1"]["held"], claims["example-1"]["trials"]) == (True, 1)
    assert claims["example-1"]["recipe"]["seed"] == 3


@pytest.mark.parametrize("name", ["", "quick", "claims", "complexity", "reductions", "speed", "faults", "full"])
def test_a_shipped_suite_is_found(run, folder, name):
    """Each name, and none for quick, is accepted and aimed at results/NAME, where a user's file stops the long run."""
    target = Path("results", name or "quick")
    target.mkdir(parents=True)
    (target / "README.md").write_text("Mine.")
    files = "--files bare.json" if name in ("reductions", "full") else ""
    assert f"{target} has a README.md" in run(f"bench {name} {files}", status=2).err


def test_include_adds_a_shipped_suite(run):
    """A suite that includes `reductions` takes its `--files`, and gets as far as the folder that it must not touch."""
    Path("suite.toml").write_text('include = ["reductions"]')
    Path("README.md").write_text("Mine.")
    assert "has a README.md" in run("bench suite.toml --files bare.json --out .", status=2).err


def test_a_speed_study_and_ctrl_c(folder):
    """A speed study runs at its `scale`, and Ctrl-C keeps the finished records and gives status 130."""
    Path("suite.toml").write_text('[[experiment]]\nstudy = "speed"\nscale = 0.0001\n')
    with subprocess.Popen(
        [*COMMAND, "bench", "suite.toml", "--out", "out", "--workers", "1"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        try:
            wait_for(lambda: lines(folder / "out") or process.poll() is not None)
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    new, old = records("out", "speed")[0], records("records", "speed")[0]
    assert old.keys() <= new.keys()
    assert (new["status"], new["n"]) == ("done", old["n"])


def test_bench_on_a_cluster(run, folder):
    """`--scheduler` sends the runs to that Dask cluster, here one on loopback."""
    distributed = pytest.importorskip("distributed")
    write_suite(folder, **NO_FAMILY, files="bare.json", criteria=[["sum_C"]])
    place = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, scheduler_kwargs={"dashboard": False}, **place
    ) as cluster:
        run(f"bench suite.toml --out out --scheduler {cluster.scheduler_address}")
        assert cluster.scheduler.n_tasks > 0
    assert [row["values"] for row in rows(folder / "out")] == ["[10]"]
