"""From tasks to records: running them in processes that can be killed, here or on a cluster.

runner    hands batches of tasks to sandboxes, on this machine (`local`) or through Dask (`cluster`, `remote`)
sandbox   starts one worker, watches its time and memory from outside, and kills it at a limit
worker    the process that does the tasks, one at a time. `solving` is what it does for a solver's run
phase     a stretch of a task with a time limit of its own, such as one call of a built-in solver
leg       a stretch of a hunt, which `hunting` does as one task
attempt   what came of one call of a solver, before it is judged

The folder `user_solvers` calls users' solvers. Those never run in the worker itself, but in processes below it.
"""

import importlib
import os

from lexseq import InputError


def require_posix() -> None:
    """Refuse to run solvers on a system that lacks what holds them to their limits."""
    if not hasattr(os, "fork") or not hasattr(os, "killpg") or not _can_import("fcntl"):
        raise InputError("Running solvers needs a POSIX system, such as Linux or macOS. On Windows, use WSL.")


def _can_import(name: str) -> bool:
    try:
        importlib.import_module(name)
    except ImportError:
        return False
    return True
