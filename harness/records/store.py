"""runs.jsonl: one record a line, only ever appended to."""

import json
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from harness.records.record import Record
from harness.records.results import Result
from harness.records.sequences import set_aside
from harness.records.stored_form import FORMAT, from_stored, to_stored
from harness.records.tasks import Slot
from harness.records.unfinished import Unfinished
from lexseq import InputError

FILE = "runs.jsonl"
_SECONDS_TO_SYNC = 1


def read_latest(folder: Path) -> tuple[dict[Slot, Record[Result]], int]:
    """Return the last record of each slot, and the number of damaged lines that were passed over."""
    latest: dict[Slot, Record[Result]] = {}
    damaged = 0
    try:
        with open(folder / FILE, "rb") as file:
            for number, line in enumerate(file, 1):
                try:
                    stored = json.loads(line)
                    if stored["format"] == FORMAT:
                        record = from_stored(stored)
                        latest[record.task.slot] = record
                        continue
                except (ValueError, KeyError, TypeError):
                    damaged += bool(line.strip())
                    continue
                raise InputError(
                    f"{folder / FILE}, line {number}: the record has format {stored['format']!r}, and this lexseq "
                    f"reads format {FORMAT}. Upgrade lexseq."
                )
    except OSError as error:
        raise InputError(f"Cannot read {folder / FILE}: {error.strerror}. Name a folder of `lexseq bench`.") from None
    return latest, damaged


def current(latest: dict[Slot, Record[Result]], unfinished: Unfinished | None = None) -> list[Record[Result]]:
    """The records that the suite asked for when it was last run, without those that an `unfinished` run outdates."""
    records = [record for record in latest.values() if not record.retired]
    return records if unfinished is None else list(filter(unfinished.still_holds, records))


def _with_short_times(record: Record[Result]) -> Record[Result]:
    """No clock is good to more than six digits, and the others would take a twentieth of the file."""
    times = {name: getattr(record.result, name, None) for name in ("seconds", "cpu_seconds", "seconds_to_best")}
    short: dict[str, Any] = {name: float(f"{seconds:.6g}") for name, seconds in times.items() if seconds}
    return replace(record, result=replace(record.result, **short))


class Store:
    """The records of a folder, open to this one writer."""

    def __init__(self, folder: Path, descriptor: int) -> None:
        self.folder, self._descriptor = folder, descriptor
        self.latest, self.damaged = read_latest(folder)
        self._timer: threading.Timer | None = None  # while records wait to be synced
        self._lock = threading.Lock()
        size = os.fstat(descriptor).st_size
        # A write that was interrupted leaves a torn last line, which the next record must not continue.
        os.lseek(descriptor, max(size - 1, 0), os.SEEK_SET)
        self._torn = os.read(descriptor, 1) not in (b"", b"\n")

    def append(self, record: Record[Result]) -> None:
        """Add a record. It is safe from a killed process at once, and from a power cut within about a second."""
        record = set_aside(_with_short_times(record), self.folder)
        data = json.dumps(to_stored(record), separators=(",", ":")).encode() + b"\n"
        if self._torn:
            data = b"\n" + data
        try:
            while data:
                data = data[os.write(self._descriptor, data) :]
        except OSError as error:
            raise InputError(
                f"Cannot write {self.folder / FILE}: {error.strerror}. Make room, and the same command resumes."
            ) from None
        self._torn = False
        self.latest[record.task.slot] = record
        with self._lock:
            if self._timer is None:
                self._timer = threading.Timer(_SECONDS_TO_SYNC, self.sync)
                self._timer.daemon = True
                self._timer.start()

    def sync(self) -> None:
        """Put the records that are waiting on the disk, and the file's name too."""
        with self._lock, suppress(OSError):  # some file systems cannot, and a full one has failed the write already
            if self._timer is not None:
                self._timer.cancel()
                self._timer = None
                os.fsync(self._descriptor)
                folder = os.open(self.folder, os.O_RDONLY)
                try:
                    os.fsync(folder)
                finally:
                    os.close(folder)


@contextmanager
def open_store(folder: Path, create: bool) -> Iterator[Store]:
    """Lock a folder's records. The lock goes with the process, so a crash leaves none behind."""
    theirs = [name for name in ("README.md", "report.md", "report.html", "runs.csv") if (folder / name).exists()]
    if create and theirs and not (folder / FILE).exists():
        raise InputError(f"{folder} has a {theirs[0]} that a run would overwrite. Choose another folder with --out.")
    try:
        if create:
            folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder / FILE, os.O_RDWR | os.O_APPEND | (os.O_CREAT if create else 0), 0o666)
    except OSError as error:
        raise InputError(f"Cannot open {folder / FILE}: {error.strerror}.") from None
    try:
        _lock(descriptor, folder)
        store = Store(folder, descriptor)
        try:
            yield store
        finally:
            store.sync()
    finally:
        os.close(descriptor)


def _lock(descriptor: int, folder: Path) -> None:
    try:
        import fcntl
    except ImportError:  # as on Windows, where no suite can run, so nothing appends
        return
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"Another lexseq is writing to {folder}. Wait for it, or choose another --out.") from None
