"""The formats of public sets with a matrix of set-ups: `wtsds` (Cicirello), TSPLIB's `sop`, and `tsptw`."""

import re
from fractions import Fraction
from pathlib import Path

import numpy as np

from lexseq.arithmetic.rational import brief, exact
from lexseq.formats.tardiness.writing import refuse_constraints, whole_numbers
from lexseq.formats.text import naming, read_text
from lexseq.guards.errors import InputError, shorten
from lexseq.jobs.origin import Origin
from lexseq.jobs.timing import NO_JOB
from lexseq.problem.instance import Instance

_SECTIONS = {"time": "Process Times", "weight": "Weights", "due": "Duedates", "setups": "Setup Times"}
_INTEGER = re.compile(r"-?[0-9]{1,30}")
_PRECEDES = -1  # in the matrix of a sop file


def read_wtsds(path: Path) -> Instance:
    """Read the sections of times, weights, due dates and set-ups. Jobs count from 0, and −1 is the start."""
    text = read_text(path)
    parts = re.split(rf"(?im)^\s*({'|'.join(_SECTIONS.values())}|End Problem Specification)\s*:?[ \t]*$", text)
    found = {name.lower(): body for name, body in zip(parts[1::2], parts[2::2], strict=True)}
    for title in _SECTIONS.values():
        if title.lower() not in found:
            raise InputError(f"The section '{title}:' is missing. Is the file cut short, or not a wtsds file?")
    columns = {name: _integers(found[title.lower()], f"the section '{title}:'") for name, title in _SECTIONS.items()}
    triples, announced = columns.pop("setups"), re.search(r"(?i)Problem Size:\s*([0-9]{1,9})", parts[0])
    size = int(announced[1]) if announced else len(columns["time"])
    for name, values in columns.items():
        if len(values) != size:
            raise InputError(f"The section '{_SECTIONS[name]}:' has {len(values)} numbers, for {size} jobs.")
    setups = [
        (None if before == -1 else before, after, time)
        for before, after, time in zip(*[iter(triples)] * 3, strict=False)
    ]
    if len(triples) % 3 or len({setup[:2] for setup in setups if setup[0] != setup[1]}) != size**2:
        raise InputError(f"{size} jobs need {size**2} lines of set-ups, each 'from to time'. Is the file cut short?")
    jobs = {"id": list(range(size)), **columns}
    return Instance(jobs, criteria=["sum_wT"], setups=setups, _origin=Origin(str(path)))


def read_sop(path: Path) -> Instance:
    """Read a matrix of set-ups, in which −1 says that the column's job precedes the row's. Jobs count from 1."""
    header, marker, body = read_text(path).partition("EDGE_WEIGHT_SECTION")
    fields = dict(re.findall(r"(?m)^\s*([A-Z_]+)\s*:\s*(\S+)", header))
    if not marker or not fields.get("DIMENSION", "").isdecimal():
        raise InputError("DIMENSION or EDGE_WEIGHT_SECTION is missing. Is the file cut short, or not a sop file?")
    for field, needed in (("TYPE", "SOP"), ("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")):
        if fields.get(field, needed) != needed:
            raise InputError(f"Its {field} is {shorten(fields[field])}, and only {needed} is read.")
    size, numbers = int(fields["DIMENSION"][:9]), _integers(body.partition("EOF")[0].lstrip(": \t"), "the matrix")
    numbers = numbers[1:] if len(numbers) == size**2 + 1 and numbers[0] == size else numbers
    if len(numbers) != size**2:
        raise InputError(f"The matrix has {len(numbers):,} numbers, and {size} nodes need {size**2:,}.")
    cells = [(at // size + 1, at % size + 1, number) for at, number in enumerate(numbers) if at // size != at % size]
    return Instance(
        {"id": list(range(1, size + 1)), "time": [0] * size},
        [(column, row) for row, column, number in cells if number == _PRECEDES],
        criteria=["sum_setup"],
        setups=[cell for cell in cells if cell[2] != _PRECEDES],
        _origin=Origin(str(path)),
    )


def read_tsptw(path: Path) -> Instance:
    """Read n, a matrix of travel times, and n time windows. Node 0 is the start, and the last job, for the return."""
    count, *words = re.sub("#.*", "", read_text(path)).split() or [""]
    size = int(count) if re.fullmatch("[0-9]{1,9}", count) else 0
    if not size or len(words) != size * (size + 2):
        raise InputError("A tsptw file has n, an n by n matrix and n time windows, and this has not. Is it cut short?")
    with naming("the matrix and the time windows"):
        numbers = list(map(exact, words))
    nodes, release, deadline = range(size), numbers[size**2 :: 2], numbers[size**2 + 1 :: 2]
    if release[0] > 0:
        raise InputError(f"The window of node 0 opens at {brief(release[0])}. Count time from then, as tours do.")
    setups = [(node or None, other, numbers[node * size + other]) for node in nodes for other in nodes if node != other]
    jobs = {"id": nodes, "time": [0] * size, "release": release, "deadline": deadline}
    return Instance(jobs, [(node, 0) for node in nodes[1:]], setups=setups, _origin=Origin(str(path)))


def _integers(text: str, place: str) -> list[int]:
    words = text.split()
    if stray := next((word for word in words if not _INTEGER.fullmatch(word)), None):
        raise InputError(f"In {place}, {shorten(stray)} is not a whole number.")
    return list(map(int, words))


def encode_wtsds(instance: Instance) -> str:
    """The text of a wtsds file, with the jobs numbered from 0 in the order given."""
    refuse_constraints(instance, "wtsds")
    lines = ["Problem Instance: 1", f"Problem Size: {len(instance)}", "Begin Problem Specification"]
    for name in ("time", "weight", "due"):
        lines += [f"{_SECTIONS[name]}:", *map(str, whole_numbers(instance, name, "wtsds"))]
    rows = enumerate(_whole_setups(instance, "wtsds"), NO_JOB)
    setups = (f"{before}\t{after}\t{time}" for before, row in rows for after, time in enumerate(row) if before != after)
    return "\n".join([*lines, "Setup Times:", *setups, "End Problem Specification", ""])


def encode_sop(instance: Instance) -> str:
    """The text of a sop file, with the jobs numbered from 1 in the order given."""
    from lexseq.problem.piece import whole_poset

    size, constraints = len(instance), instance._constraints
    if constraints.group is not None or instance._jobs.timing.time.most:
        raise InputError("The format sop holds no groups, and only jobs of time 0. Write JSON.")
    order = constraints.within.topological
    precedes = whole_poset(constraints, order.tolist()).matrix()[np.ix_(np.argsort(order), np.argsort(order))]
    of_start, *matrix = _whole_setups(instance, "sop")
    if precedes[0].sum() < size - 1 or precedes[:, -1].sum() < size - 1 or of_start[0]:
        raise InputError("In the format sop, the first job precedes all and has no set-up, and the last follows all.")
    cells = np.where(precedes.T, _PRECEDES, np.array(matrix, dtype=object) * (1 - np.eye(size, dtype=int)))
    header = f"TYPE: SOP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX"
    return "\n".join([header, "EDGE_WEIGHT_SECTION", str(size), *(" ".join(map(str, row)) for row in cells), "EOF\n"])


def _whole_setups(instance: Instance, format: str) -> list[list[int]]:
    """All the set-ups before each job, in a row for the start and then one for each job before."""
    timing, jobs = instance._jobs.timing, np.arange(len(instance))
    if timing.release is not None:
        raise InputError(f"The format {format} cannot hold release dates, and the instance has some. Write JSON.")
    setups = timing.changes(np.append(NO_JOB, jobs)[:, None], jobs) + (timing.length.units - timing.time.units)
    if (parts := setups.astype(object) % timing.length.scale).any():
        example = brief(Fraction(int(setups[parts != 0][0]), timing.length.scale))
        raise InputError(f"The format {format} holds only integers, but a set-up is {example}. Write JSON.")
    return (setups.astype(object) // timing.length.scale).tolist()
