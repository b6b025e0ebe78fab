"""Which instances the `files` of an experiment name."""

import glob
import os
import sys
from pathlib import Path
from typing import NamedTuple

from lexseq import InputError
from lexseq.formats.numbered import split_number
from lexseq.formats.options import ReadOptions
from lexseq.formats.readers import format_of, open_file
from lexseq.formats.recognition import recognise, starts_with_number
from lexseq.formats.tardiness import FORMATS as TARDINESS_FORMATS


class Located(NamedTuple):
    """One instance in a file."""

    path: Path
    number: int | None  # the K of FILE#K, or None if the file holds only this instance


def locate(folder: Path, pattern: str, options: ReadOptions) -> list[Located]:
    """The instances in a file, a folder or the matches of a pattern. A final #K takes the Kth of each file."""
    pattern = os.path.expanduser(pattern.replace("\\", "/"))
    paths, number = _matches(folder, pattern, options), None
    if not paths:
        _, number = split_number(folder / pattern)
        if number is not None:
            paths = _matches(folder, pattern.rpartition("#")[0], options)
    if not paths:
        raise InputError(f"No instance file matches {folder / pattern}.")
    return [instance for path in paths for instance in _instances_in(path, number, options)]


def _instances_in(path: Path, number: int | None, options: ReadOptions) -> list[Located]:
    count = open_file(str(path), options).count
    if count == 1 and number in (None, 1):
        return [Located(path, None)]
    if number is not None:
        return [Located(path, number)]  # building it will refuse a number that is out of range
    return [Located(path, number) for number in range(1, count + 1)]


def _matches(folder: Path, pattern: str, options: ReadOptions) -> list[Path]:
    if (folder / pattern).is_dir():
        found = [path for path in sorted((folder / pattern).iterdir()) if _is_instance_file(path, options)]
    elif (folder / pattern).is_file():
        found = [folder / pattern]
    else:
        found = [folder / name for name in glob.glob(pattern, root_dir=folder, recursive=True)]
    return sorted(Path(os.path.abspath(path)) for path in found if path.is_file())


def _is_instance_file(path: Path, options: ReadOptions) -> bool:
    """Whether to take a file of a folder, which may hold notes and lists of results too.

    A suffix that names a format decides. Any other file is taken if it can be read. If it cannot, but may have been
    meant as an instance, the user is told.
    """
    if path.name.startswith((".", "~$")) or path.name.endswith("~") or not path.is_file():
        return False
    format = options.format
    if by_suffix := format_of(path):
        return format in (None, by_suffix)
    is_recognised = format is None and path.suffix.lower() in (".txt", ".dat", ".instance") and recognise(path)
    if format in (None, *TARDINESS_FORMATS) and not (is_recognised or starts_with_number(path)):
        return False
    try:
        open_file(str(path), options).instance(1)
    except InputError as error:
        print(f"Skipping {error}", file=sys.stderr)
        return False
    return True
