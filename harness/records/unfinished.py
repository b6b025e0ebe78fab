"""The mark that a folder's run has begun and not ended, so that its report can say that it is partial."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from harness.records.record import Record
from harness.records.results import Result
from harness.records.tasks import digest
from lexseq.formats.atomic import write_atomically

_FILE = ".unfinished"


class Unfinished(NamedTuple):
    """What a run had set out to do."""

    planned: int
    outdated: frozenset[str]  # the stored records that it was going to replace or retire

    def still_holds(self, record: Record[Result]) -> bool:
        """Whether a record is one that the run had kept or made."""
        return _name(record) not in self.outdated


def _name(record: Record[Result]) -> str:
    return digest(record.task.slot, record.task.key, record.at, record.result.seconds)


def mark(folder: Path, planned: int, outdated: Iterable[Record[Result]]) -> None:
    """Note that a run begins."""
    write_atomically(folder / _FILE, json.dumps({"planned": planned, "outdated": list(map(_name, outdated))}))


def unmark(folder: Path) -> None:
    """Note that it has ended."""
    (folder / _FILE).unlink(missing_ok=True)


def unfinished_run(folder: Path) -> Unfinished | None:
    """The run that was cut short in a folder, if one was."""
    try:
        stored = json.loads((folder / _FILE).read_text())
        return Unfinished(stored["planned"], frozenset(stored["outdated"]))
    except FileNotFoundError:
        return None
    except (OSError, ValueError, KeyError, TypeError):
        return Unfinished(0, frozenset())
