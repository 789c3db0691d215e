"""Whole columns of numbers as text, several times faster than formatting each.

A field is an array of ASCII codes with a row for each number. Zeros in it are padding.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from quat_attitude.recordings.recording import Floats, Integers

Field = NDArray[np.uint8]

_GROUP = 4  # digits looked up at a time
_GROUPS = np.frombuffer(''.join(f'{n:04}' for n in range(10**_GROUP)).encode(), np.uint32)
_SMALLEST = 1e-99  # what two digits of exponent can hold


def decimal(scaled: Integers, decimals: int) -> Field:
    """Integers that count units of 10^-decimals, as in `-12.500`."""
    width = max(len(str(abs(scaled).max())), decimals + 1)
    digits = _digits(abs(scaled), width)
    leading = digits[:, : width - decimals - 1]
    leading[np.logical_and.accumulate(leading == ord('0'), axis=1)] = 0
    sign = np.where(scaled < 0, ord('-'), 0).astype(np.uint8)[:, None]
    return np.hstack([sign, digits[:, :-decimals], _repeated('.', sign), digits[:, -decimals:]])


def fixed(values: Floats, decimals: int) -> Field:
    """Finite numbers with this many decimals."""
    return decimal(np.rint(values * 10.0**decimals).astype(np.int64), decimals)


def fixed_or_empty(values: Floats, decimals: int) -> Field:
    """The same, with nothing for NaN."""
    field = fixed(np.nan_to_num(values), decimals)
    field[np.isnan(values)] = 0
    return field


def scientific(values: Floats, decimals: int) -> Field:
    """Finite numbers that are not negative, as in `1.250e-06`."""
    exponent = np.floor(np.log10(values.clip(_SMALLEST))).astype(np.int64)
    mantissa = fixed(values / 10.0**exponent, decimals)
    sign = np.where(exponent < 0, ord('-'), ord('+')).astype(np.uint8)[:, None]
    return np.hstack([mantissa, _repeated('e', sign), sign, _digits(abs(exponent), 2)])


def lines(fields: Sequence[Field]) -> bytes:
    """A line for each row, with commas between the fields."""
    comma = _repeated(',', fields[0])
    table = np.hstack([part for field in fields for part in (field, comma)])
    table[:, -1] = ord('\n')
    return table.tobytes().replace(b'\0', b'')


def _digits(numbers: Integers, width: int) -> Field:
    groups = []
    for _ in range(0, width, _GROUP):
        numbers, rest = np.divmod(numbers, 10**_GROUP)
        groups.append(_GROUPS[rest])
    return np.column_stack(groups[::-1]).view(np.uint8)[:, -width:]


def _repeated(character: str, like: Field) -> Field:
    return np.full((len(like), 1), ord(character), np.uint8)
