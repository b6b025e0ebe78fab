"""Whatever a user's function returns, as plain values that can leave its process."""

import numbers
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

import lexseq
from lexseq.guards.errors import shorten


def read_out(items: object) -> object:
    """Anything that can be listed, as a list. A lazy sequence does its work only now, so this must be timed."""
    is_single = isinstance(items, str | Mapping) or getattr(items, "ndim", None) == 0
    return list(items) if isinstance(items, Iterable) and not is_single and type(items) is not list else items


def read_answer(answer: object) -> object:
    """A sequence or a `Solution`, read out."""
    if not isinstance(answer, lexseq.Solution):
        return read_out(answer)
    fields = {name: getattr(answer, name) for name in ("status", "algorithm", "proven", "lower_bound")}
    return _Claims(read_out(answer.sequence), read_out(answer.values), fields)


class _Claims(NamedTuple):
    """A `Solution` that has been read out."""

    sequence: object
    values: object
    others: dict[str, object]


class Front(NamedTuple):
    """The answers of a front, each read out."""

    points: list[object]


def plain_answer(answer: object) -> object:
    """An answer that has been read out, as JSON."""
    if isinstance(answer, Front):
        return {"front": list(map(plain_answer, answer.points))}
    if not isinstance(answer, _Claims):
        return None if answer is None else {"sequence": plain_sequence(answer)}
    values = (
        list(map(_plain_number, answer.values)) if isinstance(answer.values, list) else _plain_number(answer.values)
    )
    others = {name: _plain_number(value) for name, value in answer.others.items()}
    return {"sequence": plain_sequence(answer.sequence), "claims": {"values": values, **others}}


def plain_sequence(sequence: object) -> object:
    """The ids as JSON, or text that says what came in their place."""
    if not isinstance(sequence, list):
        return sequence if isinstance(sequence, str) else shorten(sequence)
    return [item if type(item) in (int, str) else float(item) if _is_float(item) else str(item) for item in sequence]


def _is_float(item: object) -> bool:
    return isinstance(item, numbers.Real) and not isinstance(item, numbers.Rational)


def _plain_number(value: object) -> object:
    """A number of any library as JSON, without loss: a rational as two hexadecimal numbers. Anything else as text."""
    if isinstance(value, numbers.Rational):
        return {"rational": [hex(int(value.numerator)), hex(int(value.denominator))]}
    if isinstance(value, Decimal):
        return {"decimal": str(value)}
    if isinstance(value, numbers.Real):
        return float(value)
    return value if value is None or isinstance(value, str) else shorten(value)
