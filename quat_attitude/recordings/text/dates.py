"""Dates and times of day, as integer nanoseconds.

dateutil reads the date and the zone. It keeps only microseconds and is too slow for every row, so
the time since midnight is added here.
"""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from quat_attitude.recordings.recording import NS_PER_S
from quat_attitude.recordings.text.clock import MAX_STAMP, NO_TIME

DAY_NS = 86_400 * NS_PER_S
HOUR_NS = 3600 * NS_PER_S

_STAMP = re.compile(
    r'(?:(?P<date>.*?\d),?(?:[ T_-]+| at ))??'
    r'(?:(?P<hour>\d\d?):)?(?P<minute>\d\d?):(?P<second>\d\d?)'
    r'(?:[.,](?P<fraction>\d+)|:(?P<milliseconds>\d{1,3}))?\s*(?P<half>[AP]M)?\s*'
    r'(?:Z|UTC|GMT)?(?P<zone>[-+]\d\d:?(?:\d\d)?)?',
    re.IGNORECASE,
)
_YEAR = re.compile(r'(?<!\d)\d{4}(?!\d)')
_YEAR_LAST = re.compile(r'\D*(\d\d?)\D+(\d\d?)\D+\d{4}')


class Form(NamedTuple):
    """How a column writes its times."""

    period: int  # ns after which they repeat; 0 if they have a date
    day_first: bool = False  # in a date of numbers that ends with the year


def form_of(cell: str) -> Form | None:
    """None if this is not a time. Of a date that reads two ways, only the time of day counts."""
    stamp = _STAMP.fullmatch(cell.strip())
    if stamp is None:
        return None
    if stamp['hour'] is None:
        return Form(HOUR_NS)
    date = stamp['date'] or ''
    if _midnight(date, '', False) is None:
        return Form(DAY_NS)
    if (year_last := _YEAR_LAST.fullmatch(date)) is None:
        return Form(0)
    first, second = map(int, year_last.groups())
    if max(first, second) <= 12 and '.' not in date:  # with dots, the day comes first everywhere
        return Form(DAY_NS)
    return Form(0, day_first=second <= 12)


def parse(cell: str, form: Form) -> int:
    """The time since 1970, in UTC unless it names a zone, or in its period; else NO_TIME."""
    stamp = _STAMP.fullmatch(cell.strip())
    if stamp is None:
        return NO_TIME
    date, hour, minute, second, fraction, millis, half, zone = stamp.groups('')
    midnight = _midnight('1970-01-01' if form.period else date, zone, form.day_first)
    if midnight is None:
        return NO_TIME
    hours = int(hour or 0) % 12 + 12 * (half.upper() == 'PM') if half else int(hour or 0)
    nanoseconds = int(millis) * 10**6 if millis else int(fraction[:9].ljust(9, '0'))
    time = (midnight + 3600 * hours + 60 * int(minute) + int(second)) * NS_PER_S + nanoseconds
    return time if abs(time) <= MAX_STAMP else NO_TIME


@lru_cache(maxsize=16)
def _midnight(date: str, zone: str, day_first: bool) -> int | None:
    """The seconds since 1970 at which a day begins; None if this is no date with a whole year."""
    from dateutil import parser  # here, as most logs have no dates

    words = ' '.join(re.findall(r'\d+|[^\W\d_]+', date))
    try:
        start = parser.parse(f'{words} 00:00{zone.rstrip(":") or "Z"}', dayfirst=day_first)
        return int(start.timestamp()) if _YEAR.search(date) else None
    except (ValueError, ArithmeticError):
        return None
