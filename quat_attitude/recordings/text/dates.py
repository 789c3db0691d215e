"""Dates and times of day, as integer nanoseconds."""

from __future__ import annotations

import datetime
import re
from functools import lru_cache
from typing import NamedTuple

from quat_attitude.recordings.recording import NS_PER_S
from quat_attitude.recordings.text.clock import MAX_STAMP, NO_TIME

DAY_NS = 86_400 * NS_PER_S
HOUR_NS = 3600 * NS_PER_S

_MONTHS = ('jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec')
_EPOCH = datetime.date(1970, 1, 1)
_STAMP = re.compile(
    r'(?:(?P<date>.*?\d),?(?:[ T_-]+| at ))??'
    r'(?:(?P<hour>\d\d?):)?(?P<minute>\d\d?):(?P<second>\d\d?)'
    r'(?:[.,](?P<fraction>\d+)|:(?P<milliseconds>\d{1,3}))?\s*(?P<half>[AP]M)?\s*'
    r'(?:Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?)?',
    re.IGNORECASE,
)


class Form(NamedTuple):
    """How a column writes its times."""

    period: int  # ns after which they repeat; 0 if they have a date
    month_first: bool = False  # in a date that ends with the year


def form_of(cell: str) -> Form | None:
    """None if this is not a time. Of a date that reads two ways, only the time of day counts."""
    stamp = _STAMP.fullmatch(cell.strip())
    if stamp is None:
        return None
    if stamp['hour'] is None:
        return Form(HOUR_NS)
    date = stamp['date'] or ''
    day_first, month_first = _day(date, False), _day(date, True)
    if day_first is None:
        return Form(DAY_NS) if month_first is None else Form(0, month_first=True)
    # With dots, the day comes first everywhere.
    return Form(0 if month_first is None or '.' in date else DAY_NS)


def parse(cell: str, form: Form) -> int:
    """The time since 1970, in UTC unless it names a zone, or in its period; else NO_TIME."""
    stamp = _STAMP.fullmatch(cell.strip())
    if stamp is None:
        return NO_TIME
    date, hour, minute, second, fraction, millis, half, sign, *zone = stamp.groups('')
    day = 0 if form.period else _day(date, form.month_first)
    if day is None:
        return NO_TIME
    hours = int(hour or 0)
    if half:
        hours = hours % 12 + 12 * (half.upper() == 'PM')
    minutes = (day * 24 + hours) * 60 + int(minute)
    if sign:
        minutes -= int(sign + '1') * (int(zone[0]) * 60 + int(zone[1] or 0))
    nanoseconds = int(millis) * 10**6 if millis else int(fraction[:9].ljust(9, '0'))
    time = (minutes * 60 + int(second)) * NS_PER_S + nanoseconds
    return time if abs(time) <= MAX_STAMP else NO_TIME


@lru_cache(maxsize=16)
def _day(date: str, month_first: bool) -> int | None:
    """Days since 1970; None if this is no date in that order."""
    parts = re.findall(r'\d+', date)
    named = next((i for i, name in enumerate(_MONTHS, 1) if name in date.lower()), None)
    if named:
        parts.insert(1, str(named))
    if len(parts) != 3 or 4 not in (len(parts[0]), len(parts[2])):
        return None
    year_first = len(parts[0]) == 4
    if month_first and (year_first or named):
        return None
    year, month, day = map(int, parts if year_first else reversed(parts))
    try:
        return (datetime.date(year, *((day, month) if month_first else (month, day))) - _EPOCH).days
    except (ValueError, OverflowError):
        return None
