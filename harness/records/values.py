"""Exact values as records store them: "7", "1/3", or after "~" the rational that stands in for an irrational one."""

from fractions import Fraction
from typing import TypeAlias

from gmpy2 import mpfr, mpq

from lexseq.arithmetic.rational import brief, plain

Exact: TypeAlias = int | mpq

_STAND_IN_BITS = 400  # a rounded irrational has more bits than this in its numerator and denominator


def encode(value: Exact, irrational: bool = False) -> str:
    """Write a value in full. A stand-in of few digits is the value itself: its irrational parts cancelled."""
    value = mpq(value)
    is_stand_in = irrational and value.numerator.bit_length() + value.denominator.bit_length() > _STAND_IN_BITS
    return f"~{value}" if is_stand_in else str(value)


def decode(text: str) -> Exact:
    """The number, for comparing."""
    return mpq(text.lstrip("~"))


def number(text: str) -> int | Fraction | float:
    """The number as users get it: exact if it is rational."""
    return float(mpfr(decode(text), 53)) if text.startswith("~") else plain(decode(text))


def display(text: str) -> str:
    """The number for reading: exact if that is short."""
    return text if len(text) < 20 and "/" not in text else brief(plain(decode(text)))


def display_all(texts: list[str] | None) -> str:
    """A vector of values for reading, such as "674, 17"."""
    return ", ".join(map(display, texts or ()))
