"""Users' functions, in real processes: none can fool the clock or the judge, or disturb another."""

import shutil
import subprocess

import psutil
import pytest

import harness
import lexseq
from harness.bench.suite import run_suite
from tests.commands import COMMAND, lexseq_command, lines, write_suite

SMITH = """
import lexseq

def smith(instance, criteria):
    return [job for _, job in sorted(zip(instance.column("time"), instance.ids))]
"""
FREE = {"family": "arbitrary", "arcs_per_job": 0, "ties": None, "criteria": [["sum_C"]]}


def bench(folder, code, solvers=("mine.py:solve",), definitions="", **changes):
    (folder / "mine.py").write_text(SMITH + code)
    suite = write_suite(folder, solvers=[*solvers, "enumeration"], **FREE | changes)
    (folder / "suite.toml").write_text(definitions + (folder / "suite.toml").read_text())
    frame = harness.load(run_suite(suite, folder / "out", 1, None, None))
    return frame[frame["solver"] != "enumeration"]


def test_solvers_have_their_own_modules_even_under_the_librarys_names(tmp_path):
    """Two helpers of one name stay apart, `generators` and `harness` may be the user's, and CP-SAT is not loaded."""
    for name, sign in (("right", 1), ("wrong", -1)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "generators.py").write_text(f"SIGN = {sign}\n")
        (tmp_path / name / "harness.py").write_text("COLUMN = 'time'\n")
        (tmp_path / name / "solver.py").write_text(
            "import sys\nfrom generators import SIGN\nfrom harness import COLUMN\n"
            "def solve(instance, criteria):\n    assert 'ortools' not in sys.modules\n"
            "    return [job for _, job in sorted(zip(instance.column(COLUMN), instance.ids))[::SIGN]]\n"
        )
    frame = bench(tmp_path, "", ["cpsat", "right/solver.py:solve", "wrong/solver.py:solve"], seeds=1)
    assert list(frame["verdict"]) == ["confirmed", "confirmed", "wrong"]


def test_nothing_that_a_run_leaves_behind_reaches_the_next(tmp_path):
    """Not its memory, not a changed module, not a remembered answer, and not a child that detached itself."""
    code = """
import os, subprocess
kept = []
def solve(instance, criteria):
    assert not kept and not hasattr(os, "touched")
    kept.append(b"x" * 200_000_000)
    os.touched = True
    subprocess.run(["setsid", "-f", "sleep", "987.654"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    sleepers = subprocess.run(["pgrep", "-fxc", "sleep 987.654"], capture_output=True, text=True).stdout.strip()
    assert sleepers in ("0", "1")
    return smith(instance, criteria)
"""
    if not (shutil.which("setsid") and shutil.which("pgrep")):
        pytest.skip("setsid and pgrep are needed")
    frame = bench(tmp_path, code, seeds=3, repeats=2, memory_limit=350)
    assert list(frame["verdict"]) == ["confirmed"] * 3
    assert frame["message"].isna().all() and frame["memory_bytes"].between(2e8, 3e8).all()
    assert not [item for item in psutil.process_iter(["cmdline"]) if item.info["cmdline"] == ["sleep", "987.654"]]


def test_lazy_work_is_timed_and_compiling_is_not(tmp_path):
    """Work inside a lazy sequence or lazy values counts. A first call's extra work goes to the warm-up."""
    code = """
import time
def lazy(instance, criteria):
    def jobs():
        time.sleep(0.2)
        yield from smith(instance, criteria)
    return lexseq.Solution(jobs(), status="optimal")

compiled = []
def jit(instance, criteria):
    if not compiled:
        assert len(instance) < 5, "a real run had to compile"
        compiled.append(time.sleep(0.3))
    return smith(instance, criteria)
"""
    frame = bench(tmp_path, code, ["mine.py:lazy", "mine.py:jit"]).set_index("solver")
    assert (frame["verdict"] == "confirmed").all()
    assert (frame.loc["mine.py:lazy", "seconds"] >= 0.2).all()
    assert frame.loc["mine.py:jit", "warm_up_seconds"].max() >= 0.3


def test_pools_work_and_their_time_and_shared_memory_count_once(tmp_path):
    """A spawned pool can import the solver. Forked children add their processor time, but not the pages they share."""
    code = """
import multiprocessing, time
def spin(seconds):
    while time.process_time() < seconds:
        pass
def spawns(instance, criteria):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.map(spin, [0])
    return smith(instance, criteria)
def forks(instance, criteria):
    shared = b"x" * 150_000_000 * (len(instance) == 5)
    with multiprocessing.get_context("fork").Pool(3) as pool:
        pool.map(spin, [0.2 * (len(instance) == 5)] * 3, chunksize=1)
    return smith(instance, criteria)
"""
    frame = bench(tmp_path, code, ["mine.py:spawns", "mine.py:forks"], seeds=1, memory_limit=350).set_index("solver")
    assert list(frame["verdict"]) == ["confirmed"] * 2
    assert 0.2 <= frame.loc["mine.py:forks", "cpu_seconds"] < 1.1  # three children of 0.2 s each


@pytest.mark.parametrize(
    ("answer", "status", "verdict", "words"),
    [
        ("lexseq.Solution(order, lower_bound=1e9)", "feasible", "wrong", "its lower bound is"),
        ("lexseq.Solution(order, lower_bound=float('inf'))", "feasible", "wrong", "infinite"),
        ("lexseq.Solution(order, lower_bound=1.5)", "feasible", "unconfirmed", ""),
        ("[float(job) for job in order]", "optimal", "confirmed", ""),
        ("[job + 0.5 for job in order]", "optimal", "wrong", "is not a job's id"),
        ("lexseq.Solution(order, proven=-5, lower_bound=1)", "error", "unconfirmed", "proven is -5"),
        ("lexseq.Solution(order, lower_bound='low')", "error", "unconfirmed", "lower_bound is 'low'"),
        ("instance.column('tyme')", "error", "unconfirmed", "InputError in mine.py, line 8: Unknown column"),
        ("instance.column('tyme')", "error", "unconfirmed", "in solve: return instance.column('tyme')"),
    ],
)
def test_odd_answers_get_the_right_verdict(tmp_path, answer, status, verdict, words):
    """Floats are judged as what they stand for, and a malformed answer costs its own row, with the cause."""
    code = f"def solve(instance, criteria):\n    order = smith(instance, criteria)\n    return {answer}\n"
    (row,) = bench(tmp_path, code, seeds=1, sizes=[2]).to_dict("records")
    assert (row["status"], row["verdict"]) == (status, verdict)
    assert words in f"{row['evidence']} {row['message']}"


def test_a_defined_function_gets_parameters_and_seeds_and_keeps_its_best(tmp_path):
    """Stopped at the limit, its best report counts as feasible. Its seeds do not confirm each other."""
    code = """
def solve(instance, criteria, side, seed, time_limit, report):
    assert seed in (1, 2) and time_limit <= 0.2
    report(smith(instance, criteria)[::side])
    report(smith(instance, criteria)[::-1])
    while True:
        pass
def boasts(instance, criteria, report):
    report(smith(instance, criteria))
    return smith(instance, criteria)[::-1]
"""
    tables = '[solver.a]\nfunction = "mine.py:solve"\nparameters = { side = [1, -1] }\nseeds = 2\n'
    tables += '[solver.b]\nfunction = "mine.py:boasts"\nexact = true\n'
    frame = bench(tmp_path, code, ["a", "b"], tables, seeds=1, time_limit=0.2)
    assert list(zip(frame["solver"], frame["solver_seed"], frame["status"], strict=True)) == [
        *((f"a(side={side})", seed, "feasible") for side in (-1, 1) for seed in (1, 2)),
        ("b", 1, "optimal"),
    ]
    worst, _, best, _, _ = frame["values"]
    assert best < worst
    assert "it had itself reported" in frame["evidence"].iloc[-1]


@pytest.mark.slow
def test_a_changed_data_file_or_the_flag_reruns(tmp_path):
    """A file that the function opened is part of what produced its verdict. `--rerun` needs no change."""
    (tmp_path / "side.txt").write_text("1")
    code = "def solve(instance, criteria):\n    side = int(open(__file__.replace('mine.py', 'side.txt')).read())\n"
    code += "    return smith(instance, criteria)[::1 // side]\n"
    assert set(bench(tmp_path, code, seeds=1)["verdict"]) == {"confirmed"}

    def added(*rerun):
        before = len(lines(tmp_path / "out"))
        run_suite(str(tmp_path / "suite.toml"), tmp_path / "out", 1, None, None, rerun=rerun)
        return len(lines(tmp_path / "out")) - before

    assert [added(), added("failed"), added("mine.py:solve"), added("all")] == [0, 0, 1, 2]
    (tmp_path / "side.txt").write_text("0")
    assert [added(), added(), added("failed")] == [1, 0, 1]
    with pytest.raises(lexseq.InputError, match="Unknown choice for --rerun"):
        added("nobody")
    first_line = lexseq_command("bench", "suite.toml", "--out", "out", cwd=tmp_path).stdout.splitlines()[0]
    assert first_line.startswith("mine.py:solve gave no answer") and "ZeroDivisionError" in first_line
    lexseq_command("bench", "suite.toml", "--out", "out", "--strict", cwd=tmp_path, status=1)


def test_the_report_of_an_unfinished_run_is_partial(tmp_path):
    """It says so first, and shows no verdict of the solver's earlier version."""
    bench(tmp_path, "solve = smith\n")
    stop = (
        "import os, signal, time\ndef solve(instance, criteria):\n    os.kill({}, signal.SIGKILL)\n    time.sleep(99)\n"
    )
    edit = f"import os; open('mine.py', 'w').write({stop!r}.format(os.getpid()))"
    command = f"{edit}; from harness.commands import main; main()"
    done = subprocess.run([COMMAND[0], "-c", command, "bench", "suite.toml", "--out", "out"], cwd=tmp_path)
    assert done.returncode == -9
    assert lexseq_command("report", "out", cwd=tmp_path).stdout.startswith(
        "This report is partial: the run stopped after 2 of the 4"
    )
    assert set(harness.load(tmp_path / "out")["solver"]) == {"enumeration"}
