import json
import signal
import subprocess
import sys

import psutil
import pytest

import generators
import harness
import lexseq
from harness.bench.suite import run_suite
from harness.records import provenance
from harness.records.tasks import Task, UserSolver
from harness.running import remote
from tests.commands import COMMAND, lines, wait_for, write_suite

DASK = [sys.executable, "-m", "dask"]
SOLVER = """
import time
from helper import enumerate_optimum

def solve(instance, criteria):
    time.sleep(600 if len(instance) == 2 else 0.15)
    return enumerate_optimum(instance, criteria)
"""


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, in a folder that holds none of the suite's files."""
    (folder := tmp_path / "cluster").mkdir()
    shared = ["--scheduler-file", "scheduler.json", "--host", "127.0.0.1", "--no-dashboard"]
    shared += ["--dashboard-address", "127.0.0.1:0"]
    commands = [["scheduler", "--port", "0"]] + [["worker", "--nthreads", "1", "--no-nanny"]] * 2
    processes = [
        subprocess.Popen([*DASK, *words, *shared], cwd=folder, stderr=subprocess.DEVNULL) for words in commands
    ]
    try:
        file = folder / "scheduler.json"
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        yield json.loads(file.read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_cluster_gives_the_values_of_a_local_run_though_a_worker_dies(tmp_path, cluster):
    """Solver files and instance files travel, limits hold, a lost run is repeated, and no process is left."""
    address, workers = cluster
    (tmp_path / "mine.py").write_text(SOLVER)
    (tmp_path / "helper.py").write_text("from harness.judge.enumeration import enumerate_optimum\n")
    for seed in range(16):
        lexseq.write(generators.arbitrary(6 if seed else 2, seed=seed), tmp_path / f"{seed}.json")
    keys = dict.fromkeys(["family", "sizes", "seeds", "ties"]) | {"files": "*.json", "time_limit": 2}
    suite = write_suite(tmp_path, solvers=["mine.py:solve", "enumeration"], **keys)
    process = subprocess.Popen([*COMMAND, "bench", suite, "--out", tmp_path / "far", "--scheduler", address])
    wait_for(lambda: len(lines(tmp_path / "far")) >= 4 and psutil.Process(workers[0].pid).children())
    assert len(lines(tmp_path / "far")) < 32
    workers[0].kill()
    assert process.wait() == 0
    assert not psutil.Process(workers[1].pid).children()
    run_suite(suite, tmp_path / "near", 2, None, None)
    columns = ["instance", "solver", "status", "values", "verdict"]
    far, near = (harness.load(tmp_path / name)[columns] for name in ("far", "near"))
    assert far.equals(near)
    assert far["status"].value_counts().to_dict() == {"optimal": 31, "timeout": 1}


def test_programs_travel_and_ctrl_c_ends_them(tmp_path, cluster):
    """A program and the file that it names reach the worker. When the client is interrupted, the program is killed."""
    address, workers = cluster
    (tmp_path / "jobs.csv").write_text("id,time,due\na,2,0\nb,1,0\n")
    (tmp_path / "answer").write_text("2 1\n")
    (tmp_path / "program").write_text(f'#!/bin/sh\ncat "$2"\necho $$ > {tmp_path}/pid$3\nexec sleep $3\n')
    (tmp_path / "program").chmod(0o755)
    keys = dict.fromkeys(["family", "sizes", "seeds", "ties"]) | {"files": "jobs.csv", "criteria": [["sum_C"]]}
    suite = write_suite(tmp_path, solvers=["p"], time_limit=900, **keys)
    table = (
        '[solver.p]\ncommand = "./program {instance} answer {nap}"\ninput = "tanaka"\nparameters = { nap = [0, 600] }\n'
    )
    (tmp_path / "suite.toml").write_text(table + (tmp_path / "suite.toml").read_text())
    process = subprocess.Popen(
        [*COMMAND, "bench", suite, "--out", tmp_path / "out", "--scheduler", address],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_for(lambda: lines(tmp_path / "out") and (tmp_path / "pid600").exists() and (tmp_path / "pid600").read_text())
    process.send_signal(signal.SIGINT)
    assert process.wait() == 130
    wait_for(lambda: not any(psutil.Process(worker.pid).children() for worker in workers))
    assert (
        not psutil.pid_exists(pid := int((tmp_path / "pid600").read_text())) or psutil.Process(pid).status() == "zombie"
    )
    assert list(harness.load(tmp_path / "out")["values"]) == [(4,)]


def test_a_worker_with_other_versions_of_a_solvers_libraries_is_refused(tmp_path):
    """The message names the library and both versions."""
    code = b"import click\ndef solve(instance, criteria): ...\n"
    user_solver = UserSolver(function="mine.py:solve", folder=str(tmp_path), parts={"mine.py": "any", "click": "0.1"})
    with pytest.raises(lexseq.InputError, match=r"click is \S+ there and 0.1 here"):
        remote.run(
            Task("solve", solver="mine", user_solver=user_solver),
            {},
            {"mine.py": code},
            provenance.fingerprint(),
            "client",
        )
    remote.stop("client")


def test_dasks_setting_for_malloc_does_not_reach_a_solver(tmp_path, monkeypatch):
    """It would make a solver that allocates much slower than it is alone."""
    monkeypatch.setenv("MALLOC_TRIM_THRESHOLD_", "65536")
    (tmp_path / "mine.py").write_text(
        "import os\ndef solve(i, c):\n    raise NotImplementedError(os.environ.get('MALLOC_TRIM_THRESHOLD_'))\n"
    )
    folder = run_suite(write_suite(tmp_path, solvers=["mine.py:solve"], seeds=1), tmp_path / "out", 1, None, None)
    assert list(harness.load(folder)["message"]) == ["None"]


@pytest.mark.slow
def test_a_users_problem_travels_and_is_hunted_on_a_cluster(tmp_path, cluster):
    (tmp_path / "times.txt").write_text("4 9 1 6")
    (tmp_path / "helper.py").write_text("def squared(job, end):\n    return end**2\n")
    (tmp_path / "rule.py").write_text("def listed(instance, criteria):\n    return instance.ids\n")
    (tmp_path / "mine.py").write_text(
        "import helper, lexseq\n"
        "cost = lexseq.sum_cost(helper.squared)\n"
        "def make(size, seed, table):\n"
        "    return lexseq.Instance({'time': [int(word) + seed for word in open(table).read().split()]})\n"
        "def even(instance):\n"
        "    return instance.column('time')[0] % 2 == 0\n"
    )
    own = {"family": "mine.py:make", "table": "times.txt", "criteria": [["mine.py:cost"]], "where": "mine.py:even"}
    suite = write_suite(tmp_path, **own, ties=None, solvers=["rule.py:listed"], hunt=1)
    runs = harness.load(run_suite(suite, tmp_path / "far", None, cluster[0], None))
    assert list(runs["status"]) == ["optimal", "feasible"] * 2
    assert list(runs["values"][:2]) == [(1 + 5**2 + 11**2 + 20**2,), (4**2 + 13**2 + 14**2 + 20**2,)]
    assert set(runs["instance"][2:]) == {"worst for rule.py:listed"}
