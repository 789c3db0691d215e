"""Dates and times of day, as integer nanoseconds."""

from __future__ import annotations

import datetime
import re
from functools import lru_cache

from quat_attitude.recordings.recording import NS_PER_S

DAY_NS = 86_400 * NS_PER_S
HOUR_NS = 3600 * NS_PER_S

_MONTHS = ('jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec')
_EPOCH = datetime.date(1970, 1, 1)
_STAMP = re.compile(
    r'(?:(?P<date>.*?\d),?(?:[ T_-]+| at ))??'
    r'(?:(?P<hour>\d\d?):)?(?P<minute>\d\d?):(?P<second>\d\d)'
    r'(?:[.,](?P<fraction>\d+)|:(?P<milliseconds>\d{1,3}))?\s*(?P<half>[AP]M)?\s*'
    r'(?:Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?)?',
    re.IGNORECASE,
)


def period_of(cell: str) -> int | None:
    """After how many ns times like this one repeat: 0 for never, and None if it is not a time.

    A date in the form 01/02/2024 can be read two ways, so only its time of day counts.
    """
    stamp = _STAMP.fullmatch(cell.strip())
    if stamp is None:
        return None
    if stamp['hour'] is None:
        return HOUR_NS
    return DAY_NS if _day(stamp['date'] or '') is None else 0


def parse(cell: str, dated: bool) -> int | None:
    """The time since 1970, in UTC unless it names a zone; or since midnight if not `dated`."""
    stamp = _STAMP.fullmatch(cell.strip())
    if stamp is None:
        return None
    date, hour, minute, second, fraction, millis, half, sign, *zone = stamp.groups('')
    day = _day(date) if dated else 0
    if day is None:
        return None
    hours = int(hour or 0)
    if half:
        hours = hours % 12 + 12 * (half.upper() == 'PM')
    minutes = (day * 24 + hours) * 60 + int(minute)
    if sign:
        minutes -= int(sign + '1') * (int(zone[0]) * 60 + int(zone[1] or 0))
    nanoseconds = int(millis) * 10**6 if millis else int(fraction[:9].ljust(9, '0'))
    return (minutes * 60 + int(second)) * NS_PER_S + nanoseconds


@lru_cache(maxsize=16)
def _day(date: str) -> int | None:
    """Days since 1970; None if this is no date, or if its order depends on the country."""
    parts = re.findall(r'\d+', date)
    month = next((i for i, name in enumerate(_MONTHS, 1) if name in date.lower()), None)
    if month and len(parts) == 2:
        parts.insert(1, str(month))
    elif len(parts) == 3 and len(parts[0]) != 4 and '.' not in date:
        return None
    if len(parts) != 3 or 4 not in (len(parts[0]), len(parts[2])):
        return None
    year, month, day = map(int, parts if len(parts[0]) == 4 else reversed(parts))
    try:
        return (datetime.date(year, month, day) - _EPOCH).days
    except ValueError:
        return None
