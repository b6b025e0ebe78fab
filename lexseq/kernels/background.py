"""Filling the cache from a process of its own: on another core, or for a solve that has no time to compile."""

import os
import re
import subprocess
import sys
import threading
import time
from contextlib import suppress

from lexseq.kernels import cache

#: If this environment variable is set and not empty, no process is started.
SWITCH = "LEXSEQ_NO_BACKGROUND"
_LONGEST_SECONDS = 600  # then the process ends whatever it is doing, and its lock no longer counts
_INTERPRETER = re.compile(r"python|pypy", re.IGNORECASE)  # in a program that embeds Python, sys.executable is not it

# The process takes the lock itself, so one that never starts leaves none. One that fails later leaves its lock, so
# that it is not started again at every solve.
_PROGRAM = """
import faulthandler, os, sys

lock, seconds, warming, sys.path[:] = sys.argv[1], int(sys.argv[2]), sys.argv[3], sys.argv[4:]
open(lock, "x").close()
faulthandler.dump_traceback_later(seconds, exit=True)
if hasattr(os, "nice"):
    os.nice(19)
import lexseq.warming

getattr(lexseq.warming, warming)()
os.remove(lock)
"""

_started: set[str] = set()  # the locks of the processes that this one has started


def start(warming: str) -> bool:
    """Have a process call that function of `warming.py`, unless one does already. Return whether one has been asked."""
    is_python = _INTERPRETER.search(os.path.basename(sys.executable or "")) and not hasattr(sys, "frozen")
    if os.environ.get(SWITCH) or not is_python or not cache.folder():
        return False
    lock = os.path.join(cache.folder(), f"{warming}.lock")
    with suppress(OSError):
        if abs(time.time() - os.path.getmtime(lock)) > _LONGEST_SECONDS:
            os.remove(lock)
    if lock not in _started and not os.path.exists(lock):
        arguments = [lock, str(_LONGEST_SECONDS), warming, *map(os.path.abspath, sys.path)]
        try:
            _detach([sys.executable, "-P", "-c", _PROGRAM, *arguments])
        except OSError:
            return False
        _started.add(lock)
    return True


def _detach(command: list[str]) -> None:
    """Run a command that shares no terminal, pipe or folder with this process, and may outlive it."""
    process = subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        cwd=cache.folder(),
        env={**os.environ, "NUMBA_CACHE_DIR": cache.home(), "OPENBLAS_NUM_THREADS": "1", SWITCH: "1"},
        start_new_session=True,
        creationflags=getattr(subprocess, "DETACHED_PROCESS", 0) | getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),
    )
    threading.Thread(target=process.wait, daemon=True).start()  # else it would stay behind as a zombie
