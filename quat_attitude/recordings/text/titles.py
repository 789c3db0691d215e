"""What the lines above a log's data state: a sample rate, scales and axes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal

from quat_attitude.recordings.recording import RecordingError

_MAX_TITLE = 300  # characters of a line that are searched
_RATE = re.compile(
    r'(?:(?:sampl[a-z]*|update|output)[ _]?(?:rate|freq[a-z]*)|^\W*(?:rate|fs|odr))'
    r'\W*(?:(hz)\W*)?(\d+(?:[.,]\d+)?)\s*(k?hz)?',
    re.IGNORECASE,
)
_SCALE_KEYS = {'time': 'tscale', 'gyro': 'gscale', 'acc': 'ascale', 'mag': 'mscale'}  # Gyroflow's
_PADDING = ' \t,;|"'
_LARGEST_SCALE = Decimal('1e9')


def stated_rate(preamble: Iterable[str]) -> float | None:
    """The sample rate in Hz, if the lines give just one."""
    rates = {
        float(match[2].replace(',', '.')) * (1000 if (match[3] or '').lower() == 'khz' else 1)
        for match in (_RATE.search(line[:_MAX_TITLE]) for line in preamble)
        if match and (match[1] or match[3])
    }
    return rates.pop() if len(rates) == 1 else None


def stated_scale(preamble: Iterable[str], kind: str) -> Decimal | None:
    """The factor on the cells of the time or of a sensor, if the lines give one."""
    key = _SCALE_KEYS.get(kind)
    if not key or (text := stated(preamble, key)) is None:
        return None
    with suppress(ArithmeticError):
        scale = Decimal(text.replace(',', '.'))
        if 1 / _LARGEST_SCALE**2 < abs(scale) < _LARGEST_SCALE:
            return scale
    raise RecordingError(f'{key} is {text[:40]!r}, which is no scale; mend that title line')


def stated(preamble: Iterable[str], key: str) -> str | None:
    """The rest of the first line that starts with this key."""
    pattern = re.compile(rf'\W*{key}["\s]*[\s,;|=:](.*)', re.IGNORECASE)
    matches = filter(None, (pattern.fullmatch(line[:_MAX_TITLE]) for line in preamble))
    return next((match[1].rstrip(_PADDING).lstrip(' \t"') for match in matches), None)
