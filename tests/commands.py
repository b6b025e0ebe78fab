"""Running the real `lexseq` command in tests."""

import csv
import json
import subprocess
import sys
import time

COMMAND = [sys.executable, "-c", "from harness.commands import main; main()"]


def lexseq_command(*arguments, cwd, status=0, **options):
    """Run the command to its end, which must be `status` and no traceback."""
    done = subprocess.run([*COMMAND, *map(str, arguments)], cwd=cwd, capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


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
