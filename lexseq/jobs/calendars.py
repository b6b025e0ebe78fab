"""From the jobs' times to dates, and back. The machine runs without breaks, so a day has 24 hours."""

from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from lexseq.arithmetic.rational import Rational, brief, exact
from lexseq.guards.errors import InputError

#: The length of each unit of time that has a fixed one.
SECONDS: dict[str, Rational] = {
    "milliseconds": Fraction(1, 1000),
    "seconds": 1,
    "minutes": 60,
    "hours": 3600,
    "days": 86_400,
    "weeks": 604_800,
}
_MICROSECOND = timedelta(microseconds=1)


class Calendar(NamedTuple):
    """Time 0 is the moment `start`, and times are counted in `unit`.

    >>> calendar = Calendar(datetime(2027, 3, 1, 6), "hours")
    >>> calendar.time_at(datetime(2027, 3, 2)), str(calendar.date_at(18))
    (18, '2027-03-02 00:00:00')
    """

    start: datetime
    unit: str

    def time_at(self, moment: datetime) -> Rational:
        """The time at a moment. One with no offset from UTC has that of the start."""
        elapsed = moment.replace(tzinfo=moment.tzinfo or self.start.tzinfo) - self.start
        return exact(Fraction(elapsed // _MICROSECOND, 10**6) / SECONDS[self.unit])

    def date_at(self, time: Rational) -> datetime:
        """The moment of a time, to the nearest microsecond."""
        try:
            return self.start + round(time * SECONDS[self.unit] * 10**6) * _MICROSECOND
        except OverflowError:
            raise InputError(f"No calendar reaches {brief(time)} {self.unit} from the start. Check --unit.") from None


def spell_dates(moments: list[datetime | None]) -> list[str | None]:
    """Moments as text, all to the minute unless some need more.

    >>> spell_dates([datetime(2027, 3, 1, 6), None])
    ['2027-03-01 06:00', None]
    """
    given = [moment for moment in moments if moment is not None]
    precision = "seconds" if any(moment.second for moment in given) else "minutes"
    precision = "microseconds" if any(moment.microsecond for moment in given) else precision
    return [None if moment is None else moment.isoformat(" ", precision) for moment in moments]
