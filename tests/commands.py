"""Running the real `lexseq` command in tests."""

import csv
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMAND = [sys.executable, "-c", "from harness.commands import main; main()"]

# Importing these takes longer than most commands do, so commands are forked from a process that holds only them.
_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["pandas", "seaborn", "numba"])


def lexseq_command(*arguments, cwd, status=0, from_scratch=False, **options):
    """Run the command in a process of its own. It must end with `status` and no traceback.

    With `from_scratch`, or any option for `subprocess.run`, that process is a new interpreter.
    """
    words = list(map(str, arguments))
    if from_scratch or options:
        done = subprocess.run([*COMMAND, *words], cwd=cwd, capture_output=True, text=True, **options)
    else:
        done = _run_forked(words, cwd)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def _run_forked(words, cwd):
    with tempfile.TemporaryDirectory() as folder:
        outputs = Path(folder, "stdout"), Path(folder, "stderr")
        process = _FORKS.Process(target=_be_the_command, args=(words, cwd, dict(os.environ), outputs))
        process.start()
        process.join()
        return subprocess.CompletedProcess(words, process.exitcode, *(path.read_text("utf-8") for path in outputs))


def _be_the_command(words, cwd, environment, outputs):
    for descriptor, path in enumerate(outputs, start=1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND), descriptor)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = ["lexseq", *words]
    from harness.commands import main

    main()


def write_suite(folder, **changes):
    """Write suite.toml with one small experiment; a key set to None is left out."""
    keys = {"name": "trial", "family": "tree_like", "ties": True, "sizes": [5], "seeds": 2, "plots": False}
    keys |= {"criteria": [["sum_wC", "Lmax"]], "solvers": ["enumeration"]} | changes
    lines = [f"{key} = {json.dumps(value)}" for key, value in keys.items() if value is not None]
    (folder / "suite.toml").write_text("\n".join(["[[experiment]]", *lines]), encoding="utf-8")
    return str(folder / "suite.toml")


def rows(folder):
    """The rows of a run's runs.csv."""
    with open(folder / "runs.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def lines(folder):
    """The lines of a run's runs.jsonl so far."""
    path = folder / "runs.jsonl"
    return path.read_bytes().splitlines() if path.exists() else []


def wait_for(condition):
    """Wait until something happens; the limit only keeps a failure from hanging."""
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
