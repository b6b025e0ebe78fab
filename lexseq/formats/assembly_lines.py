"""Assembly-line graphs: .IN2 and .alb. Cycle times and other line data are ignored."""

import re
from pathlib import Path

from lexseq.formats.text import decode, read_bytes, unify_line_ends
from lexseq.guards.errors import InputError, shorten
from lexseq.jobs.origin import Origin
from lexseq.problem.instance import Instance

Line = tuple[int, str]

_COUNT = re.compile(r"([0-9]{1,9})")
_TIME = re.compile(r"([0-9]+(?:\.[0-9]+)?)")
_TASK = re.compile(rf"([0-9]{{1,9}})\s+{_TIME.pattern}")
_ARC = re.compile(r"([0-9]{1,9})\s*,\s*([0-9]{1,9})")
_TERMINATOR = r"-1\s*,\s*-1"


def read_in2(path: Path) -> Instance:
    """Read the count, a time a line, and arcs up to `-1,-1` or the end of the file."""
    data = re.split(_TERMINATOR.encode(), read_bytes(path), maxsplit=1)[0]  # notes may be in any encoding
    lines = _lines(re.split(_TERMINATOR, decode(data), maxsplit=1)[0])
    if not lines:
        raise InputError("The file is empty.")
    count = int(_match(_COUNT, lines[0], "the number of tasks")[0])
    times = [_match(_TIME, line, f"the time of task {task}")[0] for task, line in enumerate(lines[1 : count + 1], 1)]
    if len(times) < count:
        raise InputError(f"The file announces {count} tasks, but has {len(times)} times. Is it cut short?")
    return _instance([str(task + 1) for task in range(count)], times, lines[1 : count + 1], lines[count + 1 :], path)


def read_alb(path: Path) -> Instance:
    """Read the sections `<task times>` and `<precedence relations>`."""
    sections: dict[str, list[Line]] = {}
    current: list[Line] = []
    for number, text in _lines(decode(read_bytes(path))):
        if text.startswith("<") and text.endswith(">"):
            current = sections.setdefault(" ".join(text[1:-1].lower().split()), [])
        else:
            current.append((number, text))
    for name in ("task times", "precedence relations", "end"):
        if name not in sections:
            raise InputError(f"The section <{name}> is missing. Is the file cut short, or not an .alb file?")
    tasks = [_match(_TASK, line, "a task and its time") for line in sections["task times"]]
    for line in sections.get("number of tasks", ()):
        if int(_match(_COUNT, line, "the number of tasks")[0]) != len(tasks):
            raise InputError(f"line {line[0]} announces {line[1]} tasks, but <task times> lists {len(tasks)}.")
    ids, times = [str(int(task)) for task, _ in tasks], [time for _, time in tasks]
    return _instance(ids, times, sections["task times"], sections["precedence relations"], path)


def _lines(text: str) -> list[Line]:
    return [(number, line) for number, line in enumerate(map(str.strip, unify_line_ends(text).split("\n")), 1) if line]


def _match(pattern: re.Pattern[str], line: Line, what: str) -> tuple[str, ...]:
    if match := pattern.fullmatch(line[1]):
        return match.groups()
    raise InputError(f"line {line[0]} should be {what}, but is {shorten(line[1])}.")


def _instance(ids: list[str], times: list[str], task_lines: list[Line], arc_lines: list[Line], path: Path) -> Instance:
    arcs = [tuple(map(int, _match(_ARC, line, "an arc such as 1,2"))) for line in arc_lines]
    return Instance({"id": ids, "time": times}, arcs, _origin=Origin(str(path), [number for number, _ in task_lines]))
