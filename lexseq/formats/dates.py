"""Dates as people write them. Which number is the day and which the month is decided for a whole column, or refused."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple

from lexseq.arithmetic.rational import Rational
from lexseq.formats.notation import PLACEHOLDERS
from lexseq.formats.numbers import CellError
from lexseq.guards.errors import InputError, shorten
from lexseq.jobs.calendars import Calendar

_CURE = "Write it as 2027-03-01 or 2027-03-01 14:30"
_ORDERS = ("ymd", "dmy", "mdy")
_THREE_NUMBERS = re.compile(r"(?:[^\W\d]{2,10}\.?,? )?([0-9]{1,4})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{1,4})(?![0-9])(.*)")
_MONTH_NAME = re.compile(r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", re.IGNORECASE)
_NEAR_YEARS = 10  # a year of two digits must be this near the start's


class _Date(NamedTuple):
    moment: datetime
    has_time_of_day: bool


def looks_like_date(text: str) -> bool:
    """Whether a cell is meant as a date, even if it is no valid one."""
    has_month = _MONTH_NAME.search(text) and any(map(str.isdigit, text))
    return len(text) < 100 and bool(_THREE_NUMBERS.match(text) or has_month)


def read_moment(text: str) -> datetime:
    """One date, with its time of day or at midnight.

    >>> str(read_moment("13/03/2027 6:00"))
    '2027-03-13 06:00:00'
    """
    return _read_column([text], near=None)[text].moment


def times_of_dates(texts: Sequence[str], calendar: Calendar, ends_day: bool) -> list[Rational | None]:
    """The time of each date, or None for an empty cell. A date alone is its day's beginning, unless it `ends_day`."""
    times = {}
    for text, (moment, has_time_of_day) in _read_column(texts, calendar.start.year).items():
        if moment.tzinfo is not None and calendar.start.tzinfo is None:
            fault = f"{shorten(text)} has an offset from UTC, and the start has none. Give it one, as in 06:00+01:00"
            raise CellError(texts.index(text), fault)
        if ends_day and not has_time_of_day:
            day_earlier = calendar._replace(start=calendar.start - timedelta(days=1))  # 9999-12-31 has no next day
            times[text] = day_earlier.time_at(moment)
        else:
            times[text] = calendar.time_at(moment)
    return [times.get(text) for text in texts]


def _read_column(texts: Sequence[str], near: int | None) -> dict[str, _Date]:
    """Each distinct date, in the one order of day, month and year that suits them all."""
    readings, orders = {}, list(_ORDERS)
    for text in dict.fromkeys(texts):
        if text.lower() in PLACEHOLDERS:
            continue
        readings[text] = _readings(text, near)
        if not readings[text]:
            raise CellError(texts.index(text), f"{shorten(text)} is not a whole, valid date. {_CURE}")
        orders = [order for order in orders if order in readings[text]]
        if not orders:
            fault = f"{shorten(text)} has its day and month in another order than the dates before it"
            raise CellError(texts.index(text), f"{fault}. {_CURE}")
    for text, by_order in readings.items():
        if len(days := sorted({by_order[order].moment.date().isoformat() for order in orders})) > 1:
            fault = f"{shorten(text)} may be {' or '.join(days)}, with day and month either way round"
            raise CellError(texts.index(text), f"{fault}. Write dates as year-month-day")
    return {text: by_order[orders[0]] for text, by_order in readings.items()}


def _readings(text: str, near: int | None) -> dict[str, _Date]:
    """The date for each order in which the text is one. Most texts mean the same whatever the order."""
    numbers = _THREE_NUMBERS.fullmatch(text) if len(text) < 100 else None
    if numbers is None:
        found = _parsed(text) if looks_like_date(text) else None
        is_sure = found and (str(found.moment.year) in text or _is_near(found.moment.year, near))
        return dict.fromkeys(_ORDERS, found) if found and is_sure else {}
    first, _, second, third, time_of_day = numbers.groups()
    if len(first) == 4:
        found = _parsed(f"{first}-{second:0>2}-{third:0>2}{time_of_day}")
        return dict.fromkeys(_ORDERS, found) if found and int(second) <= 12 else {}
    readings = {}
    for order in _ORDERS:
        year, month, day = ((first, second, third)[order.index(part)] for part in "ymd")
        if len(year) == 2 and _is_near(2000 + int(year), near):
            year = f"20{year}"
        is_possible = len(year) == 4 and len(day) <= 2 and int(month) <= 12
        if is_possible and (found := _parsed(f"{year}-{month:0>2}-{day:0>2}{time_of_day}")):
            readings[order] = found
    return readings


def _is_near(year: int, near: int | None) -> bool:
    return near is None or abs(year - near) <= _NEAR_YEARS


def _parsed(text: str) -> _Date | None:
    """The date, unless a part of it is missing. dateutil fills those in from a default, so two defaults reveal them."""
    with suppress(ValueError):
        return _Date(datetime.fromisoformat(text), has_time_of_day=len(text) > len("2027-03-01"))
    from dateutil.parser import parse

    try:
        one, other = (parse(text, default=datetime(2000 + 4 * at, at, at, at), tzinfos=_zone) for at in (1, 3))
        one.utcoffset()
    except (ValueError, OverflowError, InputError):
        return None
    if one.date() != other.date():
        return None
    return _Date(one, True) if one.hour == other.hour else _Date(one.replace(hour=0), False)


def _zone(name: str | None, offset: int | None) -> tzinfo | None:
    """Names such as CST stand for several zones, and so for none."""
    if offset is not None:
        return timezone(timedelta(seconds=offset)) if offset else UTC
    if name is not None:
        raise ValueError(name)
    return None
