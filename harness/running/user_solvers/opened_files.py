"""Which files in a suite's folder a program reads, so that a change to one of them can run it again.

This uses Linux's inotify, which does not say who read a file. A file that another process reads meanwhile is counted
too. That can only cause a needless rerun.
"""

import ctypes
import os
import struct
import sys
from contextlib import suppress
from functools import cache

from harness.records.store import FILE

_WRITTEN, _READ = 0x08, 0x10  # IN_CLOSE_WRITE and IN_CLOSE_NOWRITE
_EVENT = struct.Struct("iIII")  # watch, mask, cookie and the length of the name that follows
_MOST_FOLDERS = 500


class OpenedFiles:
    """Listens to a folder and those below it, but for hidden ones, Python environments and runs of lexseq."""

    def __init__(self, folder: str) -> None:
        self._folders: dict[int, str] = {}
        library = ctypes.CDLL(None) if sys.platform == "linux" else None
        self._descriptor = library.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC) if library else -1
        #: Whether every folder is listened to.
        self.is_complete = self._descriptor >= 0
        pending = [folder] if self.is_complete else []
        for path in pending:
            watch = library.inotify_add_watch(self._descriptor, os.fsencode(path), _WRITTEN | _READ) if library else -1
            if watch < 0 or len(self._folders) == _MOST_FOLDERS:
                self.is_complete = False
                break
            self._folders[watch] = path
            with suppress(OSError):
                pending += [entry.path for entry in os.scandir(path) if _may_hold_data(entry)]

    def since_last_asked(self) -> set[str]:
        """The paths of the files that have been read and not written."""
        read, written = set[str](), set[str]()
        with suppress(OSError):  # nothing is left to read
            while data := os.read(self._descriptor, 2**16):
                at = 0
                while at < len(data):
                    watch, mask, _, length = _EVENT.unpack_from(data, at)
                    name, at = data[at + _EVENT.size :][:length].rstrip(b"\0"), at + _EVENT.size + length
                    if name and watch in self._folders:
                        (written if mask & _WRITTEN else read).add(
                            os.path.join(self._folders[watch], os.fsdecode(name))
                        )
        return read - written


def _may_hold_data(entry: os.DirEntry[str]) -> bool:
    if not entry.is_dir(follow_symlinks=False) or entry.name.startswith((".", "__pycache__")):
        return False
    return not any(os.path.exists(os.path.join(entry.path, mark)) for mark in (FILE, "pyvenv.cfg"))


@cache
def opened_files(folder: str) -> OpenedFiles:
    """The one listener for a folder."""
    return OpenedFiles(folder)
