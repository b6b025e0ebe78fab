"""Single rational numbers: reading them exactly, and writing them back."""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, SupportsInt

from lexseq.guards import limits
from lexseq.guards.errors import InputError, shorten

Rational = int | Fraction
Value = int | Fraction | float | Decimal


class Exact(Protocol):
    """A number with exact arithmetic and comparisons: a `Rational`, one of gmpy2's, or a `Real`.

    They share no base class, and each mixes with the others, so an operand may be any of them.
    """

    def __lt__(self, other: Any, /) -> bool: ...
    def __le__(self, other: Any, /) -> bool: ...
    def __gt__(self, other: Any, /) -> bool: ...
    def __ge__(self, other: Any, /) -> bool: ...
    def __float__(self) -> float: ...
    def __neg__(self) -> "Exact": ...
    def __add__(self, other: Any, /) -> "Exact": ...
    def __radd__(self, other: Any, /) -> "Exact": ...
    def __sub__(self, other: Any, /) -> "Exact": ...
    def __mul__(self, other: Any, /) -> "Exact": ...
    def __rmul__(self, other: Any, /) -> "Exact": ...


_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_FRACTION = re.compile(r"[+-]?[0-9]+/0*[1-9][0-9]*")
_LARGEST = 10**limits.DIGITS


class _LowestTerms(NamedTuple):
    """Lets `Fraction` adopt a reduced pair without its own gcd, which is quadratic."""

    numerator: int
    denominator: int


numbers.Rational.register(_LowestTerms)


def exact(value: object) -> Rational:
    """Return the number that `value` spells.

    >>> exact(0.1), exact("2/4"), exact("1e3")
    (Fraction(1, 10), Fraction(1, 2), 1000)
    """
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real | Decimal):
        raise InputError(f"{shorten(value)} is not a number")
    if isinstance(value, numbers.Rational):
        if max(abs(int(value.numerator)), int(value.denominator)) >= _LARGEST:
            raise InputError(f"a number has more than {limits.DIGITS} digits, which is the limit")
        return plain(value)
    text = str(value).strip()
    match = _DECIMAL.fullmatch(text)
    if not match and not _FRACTION.fullmatch(text):
        raise InputError(f"{shorten(value)} is not a {'' if isinstance(value, str) else 'finite '}number")
    if len(text) > 3 * limits.DIGITS or (match and abs(int(match[1] or 0)) > limits.DIGITS):
        raise InputError(f"{shorten(text)} has more than {limits.DIGITS} digits, which is the limit")
    return exact(Fraction(text))


def plain(value: Any) -> Rational:
    """Convert a rational of any library, in lowest terms, to an `int` or a `Fraction`."""
    if value.denominator == 1:
        return int(value.numerator)
    return in_lowest_terms(value.numerator, value.denominator)


def in_lowest_terms(numerator: SupportsInt, denominator: SupportsInt) -> Fraction:
    """The fraction of two integers that are known to have no common divisor."""
    return Fraction(_LowestTerms(int(numerator), int(denominator)))  # type: ignore[call-overload]


def quotient(numerator: Any, denominator: int) -> Any:
    """Divide exactly; an integer stays an `int` where it can."""
    if denominator == 1:
        return numerator
    if isinstance(numerator, int):
        return plain(Fraction(numerator, denominator))
    return numerator / denominator


def sign(value: Exact) -> int:
    """Return 1, 0 or -1."""
    return 1 if value > 0 else -1 if value < 0 else 0


def spell(value: Value) -> str:
    """Write a number in full: as a decimal if it has a short one, else as a fraction.

    >>> spell(Fraction(-1, 8)), spell(Fraction(1, 3))
    ('-0.125', '1/3')
    """
    if not isinstance(value, int | Fraction):
        return str(value)
    numerator, denominator = value.numerator, value.denominator
    if denominator == 1:
        return _digits(numerator)
    if denominator < _LARGEST and _LARGEST % denominator == 0:
        digits = _digits(abs(numerator) * (_LARGEST // denominator)).rjust(limits.DIGITS + 1, "0")
        whole, rest = digits[: -limits.DIGITS], digits[-limits.DIGITS :].rstrip("0")
        return f"{'-' if numerator < 0 else ''}{whole}.{rest}"
    return f"{_digits(numerator)}/{_digits(denominator)}"


def brief(value: Value) -> str:
    """Write a number for reading: in full if that is short, else as ≈ and 15 digits."""
    if not isinstance(value, int | Fraction):
        return f"≈{value:.15g}"
    if max(abs(value.numerator), value.denominator) < 10**40 and len(text := spell(value)) <= 40:
        return text
    import gmpy2

    return "≈" + format(gmpy2.mpfr(gmpy2.mpq(value.numerator, value.denominator), 80), ".15g")


def log2(value: Rational) -> float:
    """The base-2 logarithm of a positive rational of any size."""
    return math.log2(value.numerator) - math.log2(value.denominator)


def _digits(integer: int) -> str:
    if integer.bit_length() < 10_000:
        return str(integer)
    import gmpy2  # Python's own conversion is quadratic, and refuses 4,300 digits

    return str(gmpy2.mpz(integer))
