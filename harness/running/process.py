"""Starting a worker process, and making sure that it and its process group end with the harness. POSIX only.

The worker leads a process group of its own, so one signal kills it with its children. The harness cannot send that
signal if it is itself killed with `kill -9`. For that case there is the lifeline: a pipe whose writing end only the
harness holds, and to which it never writes. The system closes that end however the harness dies. A guard process
in the worker's group waits for this, and then kills the group. A thread of the worker could not be the guard, since
a solver may hold the interpreter's lock for ever.
"""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from multiprocessing.connection import Connection

import psutil

from harness.records import provenance
from harness.running.user_solvers.watching import cause_of_exit

# Numerical libraries would otherwise take every core, and disturb the times of the runs beside this one.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")

# The guard is forked before anything is imported, so that it takes little memory.
_WORKER_PROGRAM = """
import os, signal, sys

channel, lifeline, root = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3]
is_guard = os.fork() == 0
if is_guard:
    os.close(channel)
    os.read(lifeline, 1)  # returns only when the harness's end is closed
    try:  # what has left the group still descends from the worker
        import psutil

        for process in psutil.Process(os.getpgrp()).children(recursive=True):
            if process.pid != os.getpid() and process.is_running():
                process.kill()
    finally:
        os.killpg(0, signal.SIGKILL)  # 0 is the guard's own group, so this ends the guard too

os.set_inheritable(channel, False)  # programs that a solver starts must not keep the channel open
sys.path.append(root)  # the folder that holds this package; last, so that it hides no installed library
from harness.running.worker import serve

serve(channel)
"""


def _inherited_environment() -> dict[str, str]:
    """Dask makes its workers hand freed memory back at once, which can double the time of a solver that allocates."""
    return {name: value for name, value in os.environ.items() if name != "MALLOC_TRIM_THRESHOLD_"}


class WorkerProcess:
    """A worker, seen from outside. Tasks go to it through `channel`, and its messages come back the same way."""

    def __init__(self) -> None:
        our_socket, its_socket = socket.socketpair()
        its_lifeline, self._our_lifeline = os.pipe()
        self.channel = Connection(our_socket.detach())
        arguments = [str(its_socket.fileno()), str(its_lifeline), str(provenance.ROOT)]
        self._process = subprocess.Popen(
            # -P keeps the current folder off the path, where a user's file could shadow a library.
            [sys.executable, "-P", "-c", _WORKER_PROGRAM, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=2,  # what a solver prints goes to standard error, apart from the command's own output
            pass_fds=(its_socket.fileno(), its_lifeline),
            start_new_session=True,  # which gives it a process group, and keeps Ctrl-C from reaching it
            env={**_inherited_environment(), **_ONE_THREAD, "PYTHONHASHSEED": "0", "LEXSEQ_NO_BACKGROUND": "1"},
        )
        its_socket.close()
        os.close(its_lifeline)

    def is_alive(self) -> bool:
        """Whether the worker has not ended."""
        return self._process.poll() is None

    def resident_bytes(self) -> int:
        """The memory that the worker itself holds. It measures the processes of a user's solver on its own."""
        with suppress(psutil.Error):
            return psutil.Process(self._process.pid).memory_info().rss
        return 0

    def cause_of_death(self) -> str | None:
        """The signal or exit status that ended the worker, or None if it does not end within a few seconds."""
        try:
            code = self._process.wait(5)
        except subprocess.TimeoutExpired:
            return None
        return cause_of_exit(code)

    def kill(self) -> None:
        """Kill the worker and all that it started. The object is of no use afterwards."""
        processes = self._with_descendants()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        for process in processes:  # a descendant may have left the group
            with suppress(psutil.Error):
                process.kill()
        self._process.wait()
        self.channel.close()
        os.close(self._our_lifeline)

    def _with_descendants(self) -> list[psutil.Process]:
        if self._process.returncode is None:  # otherwise its id may belong to another process by now
            with suppress(psutil.Error):
                worker = psutil.Process(self._process.pid)
                return [worker, *worker.children(recursive=True)]
        return []
