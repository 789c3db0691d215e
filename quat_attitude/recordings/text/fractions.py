"""Times whose fraction is a count with no leading zeros: 40:0.7 for 7 ms, then 40:0.45."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from quat_attitude.recordings.recording import Integers
from quat_attitude.recordings.text.clock import NO_TIME, Clock

_FRACTION = re.compile(r'(?<=\d[.,])\d{1,9}(?=\s*(?:[AP]M)?\s*(?:Z|UTC|GMT)?(?:[-+][\d:]+)?\s*$)')
_MIN_GAIN = 4  # times fewer steps back, so that a few late rows do not decide

Parser = Callable[[Sequence[str]], Integers]


def unpadded_width(cells: Sequence[str], parse: Parser) -> int:
    """The digits that the fraction should have, if only that reading rises; else 0."""
    fractions = [match[0] for match in map(_FRACTION.search, cells) if match]
    lengths = set(map(len, fractions))
    if len(lengths) < 2 or any(len(digits) > 1 and digits[0] == '0' for digits in fractions):
        return 0
    width = -(-max(lengths) // 3) * 3
    as_decimal, as_count = parse(cells), parse(pad(cells, width))
    if _MIN_GAIN * _falls(as_count) >= _falls(as_decimal):
        return 0
    # Through the end of a second, the longest fraction is a whole one: there may be hundredths.
    counts = np.array([int(digits) for digits in fractions])
    return max(lengths) if np.any(counts[1:] < counts[:-1] / 2) else width


def pad(cells: Sequence[str], width: int) -> list[str]:
    """The cells with leading zeros on their fractions."""
    return [_FRACTION.sub(lambda match: match[0].zfill(width), cell) for cell in cells]


def padding(clock: Clock, width: int) -> Clock:
    """The same clock for a column with unpadded fractions, if `width` is not 0."""
    parse = clock.parse
    if not width or parse is None:
        return clock
    return replace(
        clock,
        description=f'{clock.description}; its fraction is a count that lacks leading zeros',
        parse=lambda cells: parse(pad(cells, width)),
    )


def _falls(stamps: Integers) -> int:
    return int(np.sum(np.diff(stamps[stamps != NO_TIME]) < 0))
