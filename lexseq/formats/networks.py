"""Project networks: PSPLIB .sm and .mm, and Patterson .rcp. Resources are ignored."""

import re
import tempfile
from itertools import islice
from pathlib import Path

import psplib
from psplib.ProjectInstance import Activity

from lexseq.formats.text import notify, read_text
from lexseq.guards import limits
from lexseq.guards.errors import InputError
from lexseq.jobs.origin import Origin
from lexseq.problem.instance import Instance


def read_psplib(path: Path) -> Instance:
    """Read a single-mode PSPLIB file."""
    activities = _parse_psplib(read_text(path), ".sm")
    if any(len(activity.modes) > 1 for activity in activities):
        raise InputError("A job has several modes. Give the file the suffix .mm, or the format mm.")
    return _instance(activities, path)


def read_multi_mode(path: Path) -> Instance:
    """Read a multi-mode PSPLIB file. Each job takes its shortest mode, since resources are ignored."""
    activities = _parse_psplib(read_text(path), ".mm")
    if any(len(activity.modes) > 1 for activity in activities):
        notify(path, "Each job takes its shortest mode. The other modes and the resources are ignored.")
    return _instance(activities, path)


def _parse_psplib(text: str, suffix: str) -> list[Activity]:
    activities = _parse(text, "psplib", f"a PSPLIB {suffix}")
    # The parser goes by position and skips the counts, so a lost line or number would shift the data unseen.
    declared = re.search(r"^\s*jobs.*:\s*([0-9]{1,9})\s*$", text, re.MULTILINE)
    if declared and int(declared[1]) != len(activities):
        raise InputError(f"The file announces {declared[1]} jobs, but lists {len(activities)}. Is it damaged?")
    successors, durations = iter(_rows(text, "PRECEDENCE RELATIONS")), iter(_rows(text, "REQUESTS/DURATIONS"))
    for number, activity in enumerate(activities, 1):
        if not activity.modes:
            raise InputError(f"Job {number} has no mode. Is the file damaged?")
        modes = [[at, mode.duration, *mode.demands] for at, mode in enumerate(activity.modes, 1)]
        expected = [[number, len(modes), len(activity.successors)], [number, *modes[0]], *modes[1:]]
        found = [next(successors, [])[:3], *islice(durations, len(modes))]
        if found != [list(map(str, row)) for row in expected]:
            raise InputError(f"The lines of job {number} are out of order, or lack a number. Is the file damaged?")
    return activities


def read_patterson(path: Path) -> Instance:
    """Read a Patterson file."""
    text = read_text(path)
    counts = text.split(maxsplit=2)[:2]
    if not all(count.isascii() and count.isdigit() and len(count) < 10 for count in counts):
        raise InputError("A Patterson .rcp file starts with the numbers of jobs and resources, and this does not.")
    activities = _parse(text, "patterson", "a Patterson .rcp")
    resources = int(counts[1])
    if len(text.split()) != 2 + resources + sum(2 + resources + len(a.successors) for a in activities):
        raise InputError(f"The file has more numbers than its {len(activities)} jobs account for. Is it damaged?")
    return _instance(activities, path)


def _parse(text: str, layout: str, title: str) -> list[Activity]:
    with tempfile.TemporaryDirectory() as folder:  # psplib takes only a path, in the locale's encoding
        copy = Path(folder, "instance")
        copy.write_bytes(text.encode("ascii", "replace"))
        try:
            return psplib.parse(copy, layout).activities
        except (ValueError, LookupError, StopIteration) as error:
            fault = str(error)[:100] if isinstance(error, ValueError) else "it ends too early"
            raise InputError(f"This is not {title} file, or it is damaged ({fault}).") from None


def _rows(text: str, section: str) -> list[list[str]]:
    lines = text.partition(section)[2].partition("***")[0].split("\n")
    return [words for words in map(str.split, lines) if words and words[0].isdigit()]


def _instance(activities: list[Activity], path: Path) -> Instance:
    """Drop the dummy first and last jobs, and number the rest from 1."""
    limits.check("jobs", len(activities), limits.JOBS)
    times = [min(mode.duration for mode in activity.modes) for activity in activities]
    arcs = [(tail, head) for tail, activity in enumerate(activities) for head in activity.successors]
    for tail, head in arcs:
        if not 0 <= head < len(times):
            raise InputError(f"Job {tail + 1} has the successor {head + 1}, but the jobs are 1 to {len(times)}.")
    kept = range(len(times))
    if times[:1] == [0] and all(head != 0 for _, head in arcs):
        kept = kept[1:]
    if times[-1:] == [0] and not activities[-1].successors:
        kept = kept[:-1]
    ids = {job: str(number) for number, job in enumerate(kept, 1)}
    precedence = [(ids[tail], ids[head]) for tail, head in arcs if tail in ids and head in ids]
    jobs = {"id": list(ids.values()), "time": [times[job] for job in kept]}
    return Instance(jobs, precedence, _origin=Origin(str(path)))
