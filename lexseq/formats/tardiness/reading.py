"""Recognising a tardiness file, and making instances of it."""

from functools import lru_cache
from typing import NamedTuple

from lexseq.formats.tardiness import CRITERION, ORDERS
from lexseq.formats.tardiness.counted import parse_geiger, parse_tanaka
from lexseq.formats.tardiness.lines import JobLists, Line, split_lines
from lexseq.formats.tardiness.orlib import parse_orlib
from lexseq.formats.tardiness.plausibility import DoubtError, require_plausible
from lexseq.guards.errors import InputError
from lexseq.jobs.origin import Origin
from lexseq.problem.instance import Instance

_PARSERS = {"orlib-wt": parse_orlib, "tanaka": parse_tanaka, "geiger": parse_geiger}


class Parsed(NamedTuple):
    """The instances of a file, and its format."""

    instances: list[JobLists]
    format: str


@lru_cache(maxsize=1)  # a suite asks for the instances of one file in turn
def parse(text: str, format: str | None) -> Parsed:
    """The instances in `text`, which is in the format given, or else in the only one that fits. Do not change them."""
    lines = split_lines(text)
    if format is not None:
        if format == "orlib-wt" and _starts_with_count(lines):
            raise InputError("The file starts with a count of jobs, as tanaka and geiger do, and orlib-wt does not.")
        return Parsed(_PARSERS[format](lines), format)
    fitting, faults = {}, []
    for name in _possible_formats(lines):
        try:
            fitting[name] = _PARSERS[name](lines)
        except InputError as error:
            faults.append(f"As {name}: {error}")
    if not fitting and all(len(line.numbers) == 1 for line in lines):
        raise InputError("With one number a line, is it a list of results, or cut short?")
    if not fitting:
        raise InputError(" ".join(faults))
    if len(fitting) > 1:
        raise DoubtError(f"The content fits the formats {' and '.join(fitting)}. Name one with format= or --format.")
    name, instances = fitting.popitem()
    require_plausible(instances, name, ORDERS[name])
    return Parsed(instances, name)


def build_instance(lists: JobLists, name: str) -> Instance:
    """The instance, with its jobs numbered from 1. Later messages about its columns start with `name`."""
    ids = [str(number) for number in range(1, len(lists.time) + 1)]
    return Instance({"id": ids, **lists._asdict()}, criteria=[CRITERION], _origin=Origin(name))


def _possible_formats(lines: list[Line]) -> list[str]:
    if _starts_with_count(lines):
        return ["tanaka", "geiger"]
    return list(_PARSERS) if len(lines[0].numbers) == 1 else ["orlib-wt"]


def _starts_with_count(lines: list[Line]) -> bool:
    """Whether one number stands alone above a longer line."""
    return len(lines) > 1 and len(lines[0].numbers) == 1 < len(lines[1].numbers)
