"""Finding a table's header, and what each of its cells means."""

import re
from collections.abc import Sequence
from itertools import count

from lexseq.guards import limits
from lexseq.guards.errors import InputError, shorten
from lexseq.jobs.spelling import (
    SYNONYMS,
    delay_role,
    dependency_kind,
    meaning,
    misspelt_column,
    second_meaning,
    squeeze,
)

_NUMBER = re.compile(r"[-+]?[0-9][0-9.,]*")


def find_header(rows: Sequence[Sequence[str]]) -> tuple[int, float]:
    """The position of the row most like a header, and its score, which is 0 if no row names a known column."""
    best, best_score, best_has_times = 0, 0.0, False
    for at, row in enumerate(rows[: limits.TITLE_ROWS + 1]):
        known = known_columns(row)
        score = sum(known.values()) + 0.01 * min(sum(map(bool, row)), 2) if known else 0.0
        if any(map(is_number, row)):
            score = 0.0 if score < 2 else score / 4
        if score > best_score and ("time" in known or not best_has_times):  # else a table of resources may win
            best, best_score, best_has_times = at, score, "time" in known and score >= 2
    return best, best_score


def known_columns(cells: Sequence[str]) -> dict[str, float]:
    """The columns that the cells name, each with how sure a sign of a header it is.

    One letter says little, since jobs are often named p, d or t.
    """
    names = ((meaning(cell) or second_meaning(cell), cell) for cell in cells if len(cell) < 100)
    return {name: 1 if len(cell) > 1 else 0.4 for name, cell in names if name}


def is_number(cell: str) -> bool:
    """Whether a cell is plainly a number, and so no header."""
    return bool(_NUMBER.fullmatch(cell))


def no_header(rows: Sequence[Sequence[str]]) -> InputError:
    """The error for rows among which `find_header` finds none."""
    first = next((row for row in rows if any(row)), None)
    if first is None:
        return InputError("The table is empty.")
    return InputError(
        f"No header was found; the table starts with {shorten(', '.join(first))}. Put a row above the jobs that "
        f"names the columns, separated by commas, semicolons or tabs: some of {', '.join(SYNONYMS)}. "
        "Or name them in order, with columns= or --columns."
    )


def name_columns(header: Sequence[str]) -> tuple[dict[str, int], dict[str, str]]:
    """By its name, the place of each column that has a header, and its fault if two headers claim that name.

    A column's name is its meaning, or else its header. Two headers for ids, times or groups are refused at once.
    """
    limits.check("columns", len(header), limits.COLUMNS)
    claims: dict[str, list[int]] = {}
    for at, cell in enumerate(header):
        if cell:
            claims.setdefault(meaning(cell) or cell, []).append(at)
    _separate_deadline(claims, header)
    _take_second_choices(claims, header)
    places, faults = dict[str, int](), dict[str, str]()
    for name, rivals in claims.items():
        winner, fault = _choose(name, rivals, header)
        if fault and name in ("id", "time", "group", "group_after"):
            raise InputError(fault)
        places[name] = winner
        faults |= {name: fault} if fault and name != "after" else {}  # all columns of predecessors are read
        for at in rivals:
            if at != winner:
                candidates = (header[at] + f".{copy}" * bool(copy) for copy in count())
                places[next(other for other in candidates if other not in places and other not in claims)] = at
    for name in ("group", "after", "group_after"):  # as mere data, such a column would silently change the problem
        if name not in places and (typo := misspelt_column(name, places)) and not dependency_kind(typo):
            raise InputError(f"Is the column {typo!r} meant to be {name!r}? Rename it, to that or to something else.")
    return dict(sorted(places.items(), key=lambda item: item[1])), faults


def _separate_deadline(claims: dict[str, list[int]], header: Sequence[str]) -> None:
    """A deadline stands for the due date only if no other column does."""
    words = {at: squeeze(header[at]) for at in claims.get("due", ())}
    deadlines = [at for at, word in words.items() if word == "deadline"]
    if len(deadlines) == 1 < len(words) and "due" not in words.values():  # `due` itself beats any synonym
        claims["due"].remove(deadlines[0])
        claims["deadline"] = deadlines


def _take_second_choices(claims: dict[str, list[int]], header: Sequence[str]) -> None:
    """Beside `p`, the letter `r` is the release date, as in textbooks. Beside `due_max`, `due_min` is no minutes."""
    words = list(map(squeeze, header))
    for cell in list(claims):
        name = "release" if squeeze(cell) == "r" and {"p", "pj"} & set(words) else second_meaning(cell)
        is_least = squeeze(cell).removesuffix("min") + "max" in words
        if name and name not in (*claims, *map(delay_role, claims)) and len(claims[cell]) == 1 and not is_least:
            claims[name] = claims.pop(cell)


def _choose(name: str, rivals: list[int], header: Sequence[str]) -> tuple[int, str | None]:
    """The column's own name beats a synonym, and among ids a number beats a name. Any other tie is a fault."""
    if len(rivals) == 1:
        return rivals[0], None
    words = SYNONYMS.get(name, "").split()

    def rank(at: int) -> int:
        place = words.index(squeeze(header[at])) if words else 0
        return place if name == "id" else min(place, 1)

    first, second, *_ = sorted(rivals, key=rank)
    if rank(first) != rank(second):
        return first, None
    if header[first] == header[second]:
        return first, f"The header has two columns that mean {name!r}, with one name. Rename or remove one."
    return first, f"The columns {header[first]!r} and {header[second]!r} both mean {name!r}. Rename or remove one."
