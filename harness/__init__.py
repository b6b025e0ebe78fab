"""Suites, running, checking and reports. `run`, `load` and the `lexseq` command are public; the rest is private.

A package imports only those below it in this list:

    commands     the command line
    bench        one suite from start to end: run what is new, and shrink what is wrong
    report       pages, figures and tables
    analysis     from records to verdicts and statistics
    running      from tasks to records: workers, limits and clusters
    suites       from TOML to tasks
    studies      measurements other than a solver's answer
    solvers      the solvers that a suite can name
    audit        the paper's claims, put to the test
    instances    building an instance from its recipe, and shrinking one
    judge        feasibility, values and enumeration, from the definitions
    records      tasks, results and records, and their storage
"""

import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["load", "run"]


def load(folder: str | os.PathLike[str]) -> "pd.DataFrame":
    """Return a run as a DataFrame with the columns of runs.csv, in which `values` are tuples of exact numbers.

    >>> _ = Path("tiny.toml").write_text('''
    ... [[experiment]]
    ... family = "tree_like"
    ... sizes = [5]
    ... criteria = [["sum_wC"]]
    ... solvers = ["auto", "enumeration"]
    ... plots = false
    ... ''')
    >>> _ = run("tiny.toml", "tiny")
    >>> load("tiny")["solver"].tolist()
    ['auto', 'enumeration']
    """
    from harness.analysis.frame import read_runs, tidy

    return tidy(read_runs(Path(folder)))


def run(suite: str | os.PathLike[str], out: str | os.PathLike[str] | None = None) -> "pd.DataFrame":
    """Run a suite and write its report, as `lexseq bench SUITE --out OUT` does. Return what `load` would.

    >>> _ = Path("tiny.toml").write_text('''
    ... [[experiment]]
    ... family = "tree_like"
    ... sizes = [5]
    ... criteria = [["sum_wC"]]
    ... solvers = ["auto", "enumeration"]
    ... plots = false
    ... ''')
    >>> run("tiny.toml", "tiny")["verdict"].tolist()
    ['confirmed', 'confirmed']
    """
    from harness.running import require_posix

    require_posix()
    from harness.bench.suite import run_suite
    from harness.report.writing import write_report

    folder = run_suite(os.fspath(suite), None if out is None else Path(out), None, None, None)
    write_report(folder)
    return load(folder)
