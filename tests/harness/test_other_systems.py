"""What macOS and Windows lack is taken away here. Nothing is run on those systems themselves."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from harness.running.user_solvers import host

RECORDS = Path(__file__).parents[1] / "release" / "saved" / "records"
AS_ON_WINDOWS = """
import os, signal, sys
import pandas, psutil, seaborn  # which look at the real system
sys.modules.update(fcntl=None, resource=None)
for name in "fork killpg getuid waitid sched_getaffinity sched_setaffinity pread nice".split():
    delattr(os, name)
del signal.SIGKILL

import harness
from harness.commands import main

assert len(harness.load("records"))
for arguments in (["report", "records"], ["compare", "records", "records"], ["bench"]):
    sys.argv[1:] = arguments
    try:
        main()
    except SystemExit as stop:
        print(arguments[0], "ends with", stop.code)
"""


@pytest.mark.slow
def test_reading_records_needs_no_posix(tmp_path):
    shutil.copytree(RECORDS, tmp_path / "records")
    done = subprocess.run([sys.executable, "-c", AS_ON_WINDOWS], cwd=tmp_path, capture_output=True, text=True)
    assert (tmp_path / "records" / "report.html").exists() and "Slower or faster" in done.stdout
    assert "bench ends with 2" in done.stdout
    assert done.stderr.splitlines() == [
        "lexseq: Running solvers needs a POSIX system, such as Linux or macOS. On Windows, use WSL."
    ]


def test_a_host_finds_its_children_without_waitid(monkeypatch):
    monkeypatch.delattr(os, "waitid")
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as child:
        assert host._has_children()
        child.communicate(b"\n")
    monkeypatch.setattr("psutil.Process.children", lambda *_, **__: [])
    assert not host._has_children()
