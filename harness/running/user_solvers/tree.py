"""The processes of one call: their processor time, their memory, and their end.

On Linux the worker adopts every orphan below it. So a process cannot leave the tree, even if it detaches itself.
"""

import ctypes
import os
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

_SET_CHILD_SUBREAPER = 36  # an option of prctl
_SECONDS_BETWEEN_SEARCHES = 0.2  # finding the tree means reading the whole table of processes
_SECONDS_TO_DIE = 10

#: The worker's children that belong to no call: its guard, and the hosts that wait for the next call.
kept: set[int] = set()


@cache
def adopts_orphans() -> bool:
    """Make this process the parent of any orphan below it, and say whether that worked. Call it before any call."""
    kept.update(child.pid for child in psutil.Process().children())
    return sys.platform == "linux" and ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, 1, 0, 0, 0) == 0


def members() -> list[psutil.Process]:
    """The processes of the call under way."""
    return [process for process in psutil.Process().children(recursive=True) if process.pid not in kept]


def high_water_mark(pid: int) -> int:
    """The most bytes that one process has held, where the system says; else 0."""
    with suppress(OSError, IndexError):
        return 1024 * int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0])
    return 0


class MemoryGauge:
    """Follows the memory of the tree. A page that several of its processes share counts once."""

    def __init__(self) -> None:
        self.peak = 0
        self._members: list[psutil.Process] = []
        self._next_search = 0.0

    def look(self) -> int:
        """Bring `peak` up to date, and return it."""
        if time.monotonic() >= self._next_search:
            self._members, self._next_search = members(), time.monotonic() + _SECONDS_BETWEEN_SEARCHES
        resident = self._total("memory_info", "rss")
        if len(self._members) > 1 and resident > self.peak:
            # Each shared page is divided among those that have it. Asking for that is slow, so only now.
            resident = self._total("memory_full_info", "pss" if sys.platform == "linux" else "uss")
        self.peak = max(self.peak, resident, *(high_water_mark(process.pid) for process in self._members))
        return self.peak

    def _total(self, method: str, part: str) -> int:
        total = 0
        for process in self._members:
            with suppress(psutil.Error):
                total += getattr(getattr(process, method)(), part)
        return total


def end_all(but_not_counting: int | None = None) -> float:
    """Kill what is left of the tree, and return the processor seconds that it had used, but for one process's."""
    seconds: dict[int, float] = {}
    deadline = time.monotonic() + _SECONDS_TO_DIE
    while (left := members()) and time.monotonic() < deadline:
        for process in left:
            with suppress(psutil.Error):
                seconds.setdefault(process.pid, sum(process.cpu_times()[:4]))
        for process in left:
            with suppress(psutil.Error):
                process.kill()
            with suppress(ChildProcessError):  # a grandchild is reaped by its parent, or here once it is an orphan
                os.waitpid(process.pid, os.WNOHANG)
        time.sleep(0.0005)
    return sum(used for pid, used in seconds.items() if pid != but_not_counting)
