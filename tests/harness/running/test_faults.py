"""Nothing is lost: real processes hang, crash, are killed and run out of disk."""

import multiprocessing
import os
import resource
import signal
import subprocess
import sys

import psutil
import pytest

import harness
import lexseq
from harness.bench.suite import run_suite
from harness.records import provenance
from harness.records.store import open_store
from harness.records.tasks import Recipe, Task
from harness.running.resources import Allowance
from tests.commands import COMMAND, lexseq_command, lines, wait_for, write_suite

UNRULY = """
import ctypes, os, subprocess, sys, time
from pathlib import Path
from harness.judge.enumeration import enumerate_optimum

def hang(instance, criteria):
    sum(range(10**15))  # holds the interpreter's lock

def crash(instance, criteria):
    ctypes.string_at(0)

def leave(instance, criteria):
    sys.exit(3)

def fail(instance, criteria):
    print("noise")
    return 1 / 0

def hog(instance, criteria):
    kept = b"x" * 600_000_000
    time.sleep(60)

def stall(instance, criteria):
    here = Path(__file__).parent
    if len(instance) == 6 and not (here / "go").exists():
        child = subprocess.Popen(["sleep", "600"])
        (here / "pids.new").write_text(f"{os.getpid()} {child.pid}")
        (here / "pids.new").rename(here / "pids")
        hang(instance, criteria)
    return enumerate_optimum(instance, criteria)
"""


def bench(folder, **changes):
    run_suite(write_suite(folder, **changes), folder / "out", 1, None, None)
    return harness.load(folder / "out")


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("function", "limits", "status", "message"),
    [
        pytest.param("hang", {"time_limit": 0.2}, "timeout", "Stopped after", marks=pytest.mark.slow),
        ("crash", {}, "error", "Segmentation fault"),
        ("leave", {}, "error", "SystemExit"),
        ("fail", {}, "error", "ZeroDivisionError in mine.py, line"),
        ("hog", {"memory_limit": 400}, "out_of_memory", "400 MB"),
    ],
)
def test_a_failure_costs_one_row(tmp_path, function, limits, status, message):
    """The failed run says why, is never confirmed, and the next run in that worker's place succeeds."""
    (tmp_path / "mine.py").write_text(UNRULY)
    frame = bench(tmp_path, seeds=1, solvers=[f"mine.py:{function}", "enumeration"], **limits).set_index("solver")
    failed = frame.loc[f"mine.py:{function}"]
    assert (failed["status"], failed["verdict"], failed["n"]) == (status, "unconfirmed", 5)
    assert message in failed["message"]
    assert list(frame.loc["enumeration", ["status", "verdict"]]) == ["optimal", "unconfirmed"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_run_leaves_no_process_and_resumes(tmp_path, stop):
    """After Ctrl-C, kill or kill -9 the solver and its child are gone, and only the missing runs are made."""
    (tmp_path / "mine.py").write_text(UNRULY)
    suite, out = write_suite(tmp_path, sizes=[5, 6], solvers=["mine.py:stall"]), tmp_path / "out"
    process = subprocess.Popen(
        [*COMMAND, "bench", suite, "--out", out, "--workers", "1"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        stderr=subprocess.PIPE,
        text=True,
    )
    wait_for(lambda: (tmp_path / "pids").exists() and len(lines(out)) == 2)
    with pytest.raises(lexseq.InputError, match="Another lexseq is writing"):
        run_suite(suite, out, 1, None, None)
    process.send_signal(stop)
    _, printed = process.communicate()
    assert (process.returncode, "Interrupted" in printed) == ((-9, False) if stop == signal.SIGKILL else (130, True))
    assert "Traceback" not in printed
    wait_for(lambda: all(is_gone(int(pid)) for pid in (tmp_path / "pids").read_text().split()))
    before = lines(out)
    (tmp_path / "go").touch()
    run_suite(suite, out, 1, None, None)
    assert lines(out)[:2] == before
    assert len(lines(out)) == 4


def test_a_worker_whose_harness_is_gone_ends_in_silence():
    ours, its = multiprocessing.Pipe()
    ours.send((Task("solve", recipe=Recipe("arbitrary", 3, 1, seed=0), solver="auto"), Allowance((), 2**32)))
    ours.close()
    serve = f"from harness.running.worker import serve; serve({its.fileno()})"
    done = subprocess.run([sys.executable, "-c", serve], pass_fds=[its.fileno()], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_full_disk_tears_a_line_and_the_run_resumes(tmp_path):
    """A write that fails midway gives one clear message, and the torn line costs only its own run."""
    suite, out = write_suite(tmp_path, seeds=6), tmp_path / "out"

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2500, 2500))

    done = lexseq_command("bench", suite, "--out", out, cwd=tmp_path, status=2, preexec_fn=small_disk)
    assert "the same command resumes" in done.stderr
    torn = (out / "runs.jsonl").read_bytes()
    assert not torn.endswith(b"\n")
    assert "1 damaged line" in lexseq_command("bench", suite, "--out", out, cwd=tmp_path).stdout
    assert (out / "runs.jsonl").read_bytes().startswith(torn)
    assert (len(lines(out)), len(harness.load(out))) == (7, 6)


@pytest.mark.slow
def test_records_are_reused_only_while_nothing_changed(tmp_path):
    """More seeds run only the new; a changed limit, solver or helper reruns; superseded lines stay."""
    (tmp_path / "mine.py").write_text("from helper import solve\n")
    (tmp_path / "helper.py").write_text("from harness.judge.enumeration import enumerate_optimum as solve\n")
    keys = {"solvers": ["mine.py:solve"], "seeds": 2}

    def added(**changes):
        before = lines(tmp_path / "out")
        keys.update(changes)
        assert len(bench(tmp_path, **keys)) == keys["seeds"]
        assert lines(tmp_path / "out")[: len(before)] == before
        return len(lines(tmp_path / "out")) - len(before)

    assert [added(), added(), added(seeds=3), added(time_limit=5)] == [2, 0, 1, 3]
    with open(tmp_path / "helper.py", "a") as file:
        file.write("# edited\n")
    assert added() == 3
    seconds = list(harness.load(tmp_path / "out")["seconds"])
    assert [added(seeds=1), added(seeds=3)] == [2, 2]  # set aside and brought back, without running
    assert list(harness.load(tmp_path / "out")["seconds"]) == seconds


def test_a_changed_file_or_library_is_run_again(tmp_path, monkeypatch):
    """The instance's bytes and the fingerprint of code and libraries are part of a record's key."""
    keys = dict.fromkeys(["family", "sizes", "seeds", "ties"]) | {"files": "*.csv", "criteria": [["sum_C"]]}
    for time in (2, 3):
        (tmp_path / "jobs.csv").write_text(f"id,time\na,{time}\n")
        assert list(bench(tmp_path, **keys)["values"]) == [(time,)]
    monkeypatch.setattr(provenance, "fingerprint", lambda: "other")
    bench(tmp_path, **keys)
    assert len(lines(tmp_path / "out")) == 3


def test_a_folder_with_someone_elses_readme_is_refused(tmp_path):
    """A run never overwrites a README that it did not write."""
    (tmp_path / "README.md").write_text("mine")
    with pytest.raises(lexseq.InputError, match="would overwrite"), open_store(tmp_path, create=True):
        pass
    assert (tmp_path / "README.md").read_text() == "mine"


def test_records_are_synced_without_waiting_for_the_next_one(tmp_path, monkeypatch):
    """Soon after a record is appended, and again when the store is closed, it is put on the disk."""
    bench(tmp_path, seeds=1)
    synced = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(os.fstat(descriptor).st_size))
    with open_store(tmp_path / "out", create=False) as store:
        (record,) = store.latest.values()
        store.append(record)
        wait_for(lambda: synced)
        store.append(record)
    assert (tmp_path / "out/runs.jsonl").stat().st_size in synced[1:]
