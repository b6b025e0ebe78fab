"""Suites, running, checking and reports. `load` and the `lexseq` command are public; every submodule is private."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["load"]


def load(folder: str | os.PathLike[str]) -> "pd.DataFrame":
    """Return a run as a DataFrame with the columns of runs.csv, in which `values` are tuples of exact numbers."""
    from harness.analysis.frame import in_order, tidy
    from harness.analysis.verdicts import judge
    from harness.records import current, read_latest

    return tidy(judge(in_order(current(read_latest(Path(folder))[0]))))
