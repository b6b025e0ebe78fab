"""Recognising a tardiness file, and making instances of it."""

from functools import lru_cache

from lexseq.formats.tardiness import CRITERION, ORDERS
from lexseq.formats.tardiness.lines import JobLists, Line, split_lines
from lexseq.formats.tardiness.orlib import parse_orlib
from lexseq.formats.tardiness.plausibility import DoubtError, require_plausible
from lexseq.guards.errors import InputError
from lexseq.jobs.origin import Origin
from lexseq.problem.instance import Instance


@lru_cache(maxsize=1)  # a suite asks for the instances of one file in turn
def parse(text: str, format: str | None) -> tuple[list[JobLists], str]:
    """The instances in `text`, and their format: the one given, or else the only one that fits. Do not change them."""
    lines = split_lines(text)
    if format is not None:
        if format == "orlib-wt" and _starts_with_count(lines):
            raise InputError("The file starts with a count of jobs, as tanaka and geiger do, and orlib-wt does not.")
        return _parse_as(format, lines), format
    fitting, faults = {}, []
    for name in _possible_formats(lines):
        try:
            fitting[name] = _parse_as(name, lines)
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
    return instances, name


def build_instance(lists: JobLists, name: str) -> Instance:
    """The instance, with its jobs numbered from 1. Later messages about its columns start with `name`."""
    ids = [str(number) for number in range(1, len(lists.time) + 1)]
    return Instance({"id": ids, **lists._asdict()}, criteria=[CRITERION], _origin=Origin(name))


def _parse_as(format: str, lines: list[Line]) -> list[JobLists]:
    """After their count of jobs, `tanaka` has a line for each job, and `geiger` one for each column."""
    if format == "orlib-wt":
        return parse_orlib(lines)
    (first, *body), order = lines, ORDERS[format]
    if len(first.numbers) != 1 or (size := first.numbers[0]) < 1:
        raise InputError(f"Line {first.position} should hold only the number of jobs, which is 1 or more.")
    height, width = (size, 3) if format == "tanaka" else (3, size)
    expected = f"The count should be followed by {height} lines of {width} numbers: {', '.join(order)} of {size} jobs."
    for line in body[:height]:
        if len(line.numbers) != width:
            raise InputError(f"{expected} Line {line.position} has {len(line.numbers)}.")
    if len(body) < height:
        raise InputError(f"{expected} The file ends after {len(body)}. Is it cut short?")
    if len(body) > height:
        raise InputError(f"{expected} Line {body[height].position} is one too many.")
    rows = [line.numbers for line in body]
    columns = map(list, zip(*rows, strict=True)) if format == "tanaka" else rows
    return [JobLists(**dict(zip(order, columns, strict=True)))]


def _possible_formats(lines: list[Line]) -> list[str]:
    if _starts_with_count(lines):
        return ["tanaka", "geiger"]
    return list(ORDERS) if len(lines[0].numbers) == 1 else ["orlib-wt"]


def _starts_with_count(lines: list[Line]) -> bool:
    """Whether one number stands alone above a longer line."""
    return len(lines) > 1 and len(lines[0].numbers) == 1 < len(lines[1].numbers)
