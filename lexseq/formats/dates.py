"""Dates, matched whole against listed spellings. Which number is the day is decided for a whole column, or refused."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta, timezone

from lexseq.arithmetic.rational import Rational
from lexseq.formats.notation import MONTH, MONTHS, PLACEHOLDERS
from lexseq.formats.numbers import CellError
from lexseq.guards.errors import shorten
from lexseq.jobs.calendars import Calendar

_CURE = "Write it as 2027-03-01, 2027-03-01 14:30 or 2027-03-01 14:30 UTC-05:00"
_ORDERS = ("ymd", "dmy", "mdy")
_NEAR_YEARS = 10  # a year of two digits must be this near the start's

# A weekday is two or three letters of any language, or in full a word such as Friday, Freitag, vendredi or viernes.
_WEEKDAY = r"(?:[^\W\d]{2,3}|[a-zöåø]{2,7}(?:day|tag|dag|di|dì|es)|thurs?|mittwoch|dimanche|s[aá]ba[dt]o|dom\w{4,5})"
_DAY, _YEAR = r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"'?(?P<y>\d{4}|\d\d)"
_NAMED, _GAP = rf"(?P<m>{MONTH})", r"(?:[-/.,] ?|\., | )"
_DATES = (
    r"(?P<numbers>\d{1,4}(?P<mark>[-/.]) ?\d\d?(?P=mark) ?\d{1,4})\.?",  # 2027-03-01, 1.3.2027, 3/1/27
    rf"{_DAY}(?: of)?{_GAP}?{_NAMED}{_GAP}?{_YEAR}",  # 1 March 2027, 01-Mar-27
    rf"{_NAMED}{_GAP}?{_DAY}{_GAP}{_YEAR}",  # March 1st, 2027
    rf"(?P<y>\d{{4}}){_GAP}?{_NAMED}{_GAP}?{_DAY}",  # 2027-Mar-01
)
# 14:30, 14:30:00.5, 14h30, 1430, 2:30 PM, 2pm, 14 Uhr, and the T14 of ISO 8601
_CLOCK = (
    r"(?=\d\d?(?:[:h]| ?[ap]| uhr)|\d{4}|(?<=\dt))(?P<hour>\d\d?)(?:[:h]?(?P<minute>\d\d|(?<=:)\d)"
    r"(?::?(?P<second>\d\d|(?<=:)\d)(?:[.,](?P<fraction>\d+))?)?)?(?: ?(?P<half>[ap])(?:\.? ?m\.?)?| ?h| uhr)?"
)
# Z, UTC, +02:00, -0500, UTC+2, GMT+0100 (Central European Time). A name such as CST stands for several zones.
_ZONE = r"(?P<zone> ?(?:z|utc|gmt)| ?(?:utc|gmt)? ?(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)"
_TIME, _BETWEEN = rf"{_CLOCK}(?:{_ZONE}(?: \([a-z ]+\))?)?", r"(?:[t_:]|,? (?:at |- )?|,)"
_SPELLINGS = [
    *(rf"{date}(?:,? \(?(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\)?)?(?:{_BETWEEN}{_TIME})?" for date in _DATES),
    *(rf"{_TIME},? (?:on )?{date}" for date in _DATES),
    rf"{_NAMED} {_DAY} {_TIME} {_YEAR}",  # as Unix prints it
]
_PATTERNS = [rf"(?:{_WEEKDAY}\.?,? )??{spelling}" for spelling in _SPELLINGS]  # compiled only once a date is met


class Dates:
    """A column, read in two steps, since other columns may tell which number of 03/04/2027 is the day.

    `orders` holds the orders of day, month and year that suit all of this column's own cells.

    >>> str(Dates(["13/03/2027 6:00"], None).moments()["13/03/2027 6:00"])
    '2027-03-13 06:00:00'
    """

    def __init__(self, texts: Sequence[str], start: datetime | None) -> None:
        self._texts, self.orders = texts, set(_ORDERS)
        self._readings: dict[str, dict[str, datetime]] = {}
        self._whole_days: set[str] = set()  # the texts that have no time of day
        for text in (text for text in dict.fromkeys(texts) if text.lower() not in PLACEHOLDERS):
            parts = _parts(text)
            self._readings[text] = _readings(parts, start) if parts else {}
            if not self._readings[text]:
                raise self._error(text, f"is not a whole, valid date. {_CURE}")
            if start and _may_be_span(text, parts, start):
                raise self._error(text, f"may end in a span of time or an offset from UTC. {_CURE}")
            self.orders.intersection_update(self._readings[text])
            if not self.orders:
                raise self._error(text, f"has its day and month in another order than the dates before it. {_CURE}")
            self._whole_days.update(() if parts["hour"] else [text])

    def moments(self, columns: Iterable["Dates"] = ()) -> dict[str, datetime]:
        """The moment of each distinct text, in the one order that suits this column and, if any does, the others."""
        orders = self.orders.intersection(*(column.orders for column in columns)) or self.orders
        for text, by_order in self._readings.items():
            if len(days := sorted({by_order[order].date().isoformat() for order in orders})) > 1:
                raise self._error(text, f"may be {' or '.join(days)}, with day and month either way round. {_CURE}")
        return {text: by_order[min(orders)] for text, by_order in self._readings.items()}

    def times(self, calendar: Calendar, columns: Iterable["Dates"], ends_day: bool) -> list[Rational | None]:
        """Each cell's time, or None if it is empty. A date alone is its day's beginning, unless it `ends_day`."""
        times, day_earlier = {}, calendar._replace(start=calendar.start - timedelta(days=1))  # 9999-12-31 has no next
        for text, moment in self.moments(columns).items():
            if moment.tzinfo is not None and calendar.start.tzinfo is None:
                raise self._error(text, "has an offset from UTC, and the start has none. Give it one: 06:00+01:00")
            times[text] = (day_earlier if ends_day and text in self._whole_days else calendar).time_at(moment)
        return [times.get(text) for text in self._texts]

    def clear_texts(self, columns: Iterable["Dates"]) -> list[str]:
        """The cells as typed, or as year-month-day where only the other columns tell which number is the day."""
        moments = self.moments(columns)
        unclear = {text for text in moments if len({self._readings[text][order] for order in self.orders}) > 1}
        spelt = {text: str(moments[text].date() if text in self._whole_days else moments[text]) for text in unclear}
        return [spelt.get(text, text) for text in self._texts]

    def _error(self, text: str, fault: str) -> CellError:
        return CellError(self._texts.index(text), f"{shorten(text)} {fault}")


def _parts(text: str) -> dict[str, str]:
    """The parts of the first spelling that fits the whole text, if one does."""
    plain = " ".join(text[:200].lower().split())
    return next((match.groupdict("") for pattern in _PATTERNS if (match := re.fullmatch(pattern, plain))), {})


def _readings(parts: dict[str, str], start: datetime | None) -> dict[str, datetime]:
    """The moment for each order in which the date is valid. Most dates mean the same whatever the order."""
    numbers, readings = re.findall(r"\d+", parts.get("numbers", "")), {}
    for order in _ORDERS:
        if numbers:
            year, month, day = numbers if len(numbers[0]) == 4 else (numbers[order.index(part)] for part in "ymd")
        else:
            year, month, day = parts["y"], str(MONTHS.index(parts["m"][:3]) + 1), parts["d"]
        if len(year) == 2 and (start is None or abs(2000 + int(year) - start.year) <= _NEAR_YEARS):
            year = f"20{year}"
        if len(year) == 4 and len(day) <= 2:
            with suppress(ValueError, OverflowError):
                readings[order] = datetime(int(year), int(month), int(day), tzinfo=_zone(parts)) + _time_of_day(parts)
    return readings


def _time_of_day(parts: dict[str, str]) -> timedelta:
    hour, minute, second = (int(parts[name] or 0) for name in ("hour", "minute", "second"))
    if (hour, minute, second) > (24, 0, 0) or max(minute, second) > 59 or (parts["half"] == "a" and hour > 12):
        raise ValueError("no time of day")
    hour = hour % 12 + 12 * (parts["half"] == "p") if parts["half"] else hour
    return timedelta(hours=hour, minutes=minute, seconds=second, microseconds=int(f"{parts['fraction']:0<6.6}"))


def _zone(parts: dict[str, str]) -> timezone | None:
    offset = timedelta(hours=int(parts["hours"] or 0), minutes=int(parts["minutes"] or 0))
    if offset > timedelta(hours=12 if parts["sign"] == "-" else 14):
        raise ValueError("no zone on earth")
    return timezone(-offset if parts["sign"] == "-" else offset) if parts["zone"] else None


def _may_be_span(text: str, parts: dict[str, str], start: datetime) -> bool:
    """Whether what could be an offset, and is not the start's, could also end a shift, as in 09:00-12:00."""
    is_as_programs_write = parts["second"] or re.search(r"\dT\d", text)
    if not parts["zone"].strip().startswith("-") or is_as_programs_write or _zone(parts) == start.tzinfo:
        return False
    hours = (int(parts["hours"]) - _time_of_day(parts).seconds // 3600) % 24
    return hours <= 12 or not parts["hours"].startswith("0")
