"""One number as people type it: with a decimal point or comma, thousands separators, or a percent sign."""

import re
from fractions import Fraction
from typing import NamedTuple

from lexseq.arithmetic.rational import Rational, exact
from lexseq.guards import limits
from lexseq.guards.errors import InputError, shorten

DASHES = frozenset(["-", "--", "–", "—"])
PLACEHOLDERS = DASHES | frozenset(["", "na", "n/a", "nan", "none", "null", "nil", "<na>"])
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTH = f"(?:{'|'.join(MONTHS)})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"

_NOTATIONS = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other} '][0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}(?!,)"
        rf"|(?=[{mark}][0-9]))(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}
_FRACTION = re.compile(r"[+-]?[1-9][0-9]*/[1-9][0-9]*")
_DATE = re.compile(rf"(\S+ )?\d{{1,4}}([-/.]) ?\d\d?\2 ?\d{{1,4}}(?!\d)|(?=.*\d).*(?<![a-z]){MONTH}(?![a-z])")
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")
_TYPOGRAPHY |= {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # full-width forms
_ACCOUNTING = re.compile(r"\(([0-9][0-9., ']*)\)|([0-9][0-9., ']*)-")


class Reading(NamedTuple):
    """A cell's value where the decimal mark is a point, and where it is a comma. None if it is then no number."""

    point: Rational | None
    comma: Rational | None

    @property
    def mark(self) -> str:
        """The decimal mark that the cell proves, if any."""
        return "," if self.point is None else "." if self.comma is None else ""

    def value(self, text: str, mark: str) -> Rational | None:
        """The value in a column whose decimal mark is `mark`, which is empty if unknown."""
        mark = self.mark or mark
        if not mark and self.point != self.comma:
            separator = "," if "," in text else "."
            raise InputError(
                f"{shorten(text)} may be a decimal or have a thousands separator. "
                f"Write {text.replace(separator, '')} for thousands, or {text}0 for a decimal"
            )
        return self.comma if mark == "," else self.point


def looks_like_date(text: str) -> bool:
    """Whether a cell is meant as a date, even if it is no valid one."""
    return len(text) < 100 and bool(_DATE.match(text.lower()))


def read_number(text: str) -> Reading:
    """Read `text` both ways. Raises if it is no number either way.

    >>> read_number("1,250"), read_number("1.234,5").mark
    (Reading(point=1250, comma=Fraction(5, 4)), ',')
    """
    if len(text) > 3 * limits.DIGITS:
        raise InputError(f"{shorten(text)} is not a number of at most {limits.DIGITS} digits, which is the limit")
    bare = text.translate(_TYPOGRAPHY).strip("$€£¥ ").removeprefix("'")
    if negative := _ACCOUNTING.fullmatch(bare):
        bare = f"-{negative[1] or negative[2]}"
    unit = Fraction(1, 100) if bare.endswith("%") else 1
    bare = bare.removesuffix("%").rstrip()
    if _FRACTION.fullmatch(bare) or (bare.isascii() and bare.isdigit()):
        value = exact(exact(bare) * unit)
        return Reading(value, value)
    values = [
        exact(exact(re.sub(f"[{other} ']", "", bare).replace(mark, ".")) * unit)
        if _NOTATIONS[mark].fullmatch(bare)
        else None
        for mark, other in (".,", ",.")
    ]
    if values != [None, None]:
        return Reading(*values)
    if looks_like_date(bare) or re.match("[0-9]{2}/[0-9]{2}$|[0-9]+:[0-9]{2}", bare):
        raise InputError(
            f"{shorten(text)} is a date or a time of day. For due dates, say when the first job starts, as in --start "
            '"2027-03-01 06:00" --unit hours, or start= and unit= in Python. Or count time from 0, in plain numbers'
        )
    raise InputError(f"{shorten(text)} is not a number. Write one such as 12 or 0.5, with no unit")
