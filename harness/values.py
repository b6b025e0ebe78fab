"""Exact values as text: "7", "1/3", or after "~" the rational that stands in for an irrational one."""

from fractions import Fraction
from typing import Any

from gmpy2 import mpfr, mpq

from lexseq.arithmetic.rational import brief, plain


def encode(value: Any, irrational: bool = False) -> str:
    """Write a value in full. A stand-in of few digits is the value itself: its irrational parts cancelled."""
    value = mpq(value)
    return "~" * (irrational and value.numerator.bit_length() + value.denominator.bit_length() > 400) + str(value)


def decode(text: str) -> Any:
    """The number, for comparing."""
    return mpq(text.lstrip("~"))


def number(text: str) -> int | Fraction | float:
    """The number as users get it: exact if it is rational."""
    return float(mpfr(decode(text), 53)) if text.startswith("~") else plain(decode(text))


def display(text: str) -> str:
    """The number for reading: exact if that is short."""
    return text if len(text) < 20 and "/" not in text else brief(plain(decode(text)))
