"""Keeping each run's best sequence: a short one in its record, and a long one in a compressed file beside."""

import gzip
import hashlib
import json
from dataclasses import replace
from pathlib import Path

from harness.records.record import Record
from harness.records.results import Result, SolveResult
from lexseq.formats.atomic import write_atomically

_MOST_JOBS_IN_A_RECORD = 200


def set_aside(record: Record[Result], folder: Path) -> Record[Result]:
    """Move a long sequence from a record to a file. Runs that gave the same sequence share one."""
    result = record.result
    if not isinstance(result, SolveResult) or len(result.sequence or ()) <= _MOST_JOBS_IN_A_RECORD:
        return record
    data = json.dumps(result.sequence, separators=(",", ":")).encode()
    name = f"sequences/{hashlib.sha256(data).hexdigest()[:24]}.json.gz"
    if not (folder / name).exists():
        (folder / name).parent.mkdir(exist_ok=True)
        write_atomically(folder / name, gzip.compress(data, compresslevel=1, mtime=0))
    return replace(record, result=replace(result, sequence=None, sequence_file=name))


def sequence_of(result: SolveResult, folder: Path) -> list[str] | None:
    """A run's best sequence, or None if it has none or its file is gone."""
    if result.sequence_file is None:
        return result.sequence
    try:
        return json.loads(gzip.decompress((folder / "sequences" / Path(result.sequence_file).name).read_bytes()))
    except (OSError, EOFError, ValueError):
        return None
