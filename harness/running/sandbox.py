"""A worker process, with time and memory limits that are enforced from outside it.

A general process pool limits a whole task. Here the worker says when the solver starts and stops, so
that generating, compiling and checking do not count against the solver.
"""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from datetime import UTC, datetime
from multiprocessing.connection import Connection

import psutil

from harness import provenance
from harness.tasks import Record, Task

UNTIMED_SECONDS = 1800  # for any phase that is not the solver's
_POLL_SECONDS = 0.02
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
# The forked watcher waits for the end of a pipe that only the parent holds, which comes however the parent
# dies, and then kills the whole process group. A thread could not: a solver may hold the interpreter's lock.
_START = """
import os, signal, sys
channel, lifeline = map(int, sys.argv[1:3])
if not os.fork():
    os.close(channel)
    os.read(lifeline, 1)
    os.killpg(0, signal.SIGKILL)
os.set_inheritable(channel, False)
sys.path.append(sys.argv[3])
from harness.running.worker import serve
serve(channel)
"""


class Sandbox:
    """Runs tasks one at a time, and starts a new process after any that goes wrong."""

    def __init__(self, share: int = 1) -> None:
        """Without a limit of its own, a task may use 1/`share` of most of the machine's memory."""
        self._memory = 0.8 * psutil.virtual_memory().total / share
        self._process: subprocess.Popen[bytes] | None = None
        self._cancelled = False

    def run(self, task: Task) -> Record:
        """Return the task's record, whatever happens to the process."""
        if self._process is None or self._process.poll() is not None:
            self.close()
            self._start()
        result: Record = {}
        if not self._watch(task, result) or result["status"] == "out_of_memory":
            self.close()
        return task.record(result | provenance.context() | {"at": datetime.now(UTC).isoformat(timespec="seconds")})

    def cancel(self) -> None:
        """From another thread: make `run` give up."""
        self._cancelled = True

    def close(self) -> None:
        """Kill the process and all that it started."""
        if self._process is not None:
            family = self._family()
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            for process in family:
                with suppress(psutil.Error):
                    process.kill()
            self._process.wait()
            self._process = None
            self._channel.close()
            os.close(self._lifeline)

    def __enter__(self) -> "Sandbox":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def _start(self) -> None:
        ours, theirs = socket.socketpair()
        watched, self._lifeline = os.pipe()
        self._channel = Connection(ours.detach())
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, str(theirs.fileno()), str(watched), str(provenance.ROOT)],
            stdin=subprocess.DEVNULL,
            stdout=2,
            pass_fds=(theirs.fileno(), watched),
            start_new_session=True,
            env={**os.environ, **_ONE_THREAD, "PYTHONHASHSEED": "0"},
        )
        theirs.close()
        os.close(watched)

    def _watch(self, task: Task, result: Record) -> bool:
        """Gather what the worker sends into `result`, and say whether it finished."""
        assert self._process is not None
        memory = (task.settings.get("memory_limit") or 0) * 2**20 or self._memory
        began, allowed, failure = time.monotonic(), UNTIMED_SECONDS, ("error", "The run was cancelled.")
        with suppress(EOFError, OSError):
            self._channel.send(task)
            while not self._cancelled and self._process.poll() is None:
                if self._channel.poll(_POLL_SECONDS):
                    allowed, news = self._channel.recv()
                    began = time.monotonic()
                    result.update(news)
                    if allowed is None:
                        return True
                elif time.monotonic() - began > allowed:
                    failure = "timeout", f"Stopped after {allowed:.3g} s."
                    break
                elif self._resident() > memory:
                    failure = "out_of_memory", f"Stopped at the limit of {memory / 2**20:,.0f} MB."
                    break
        if failure[0] == "error" and not self._cancelled:
            with suppress(subprocess.TimeoutExpired):
                code = self._process.wait(5)
                cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
                failure = "error", f"The worker died: {cause}."
        # An answer that was already checked stands, even if a later measurement is cut short.
        result.setdefault("status", failure[0])
        result.setdefault("seconds", time.monotonic() - began)
        result["message"] = failure[1]
        return False

    def _family(self) -> list[psutil.Process]:
        assert self._process is not None
        with suppress(psutil.Error):
            if self._process.returncode is None:
                worker = psutil.Process(self._process.pid)
                return [worker, *worker.children(recursive=True)]
        return []

    def _resident(self) -> int:
        total = 0
        for process in self._family():
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total
