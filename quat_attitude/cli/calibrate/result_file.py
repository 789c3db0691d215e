"""A calibration as a commented ROS parameter file."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from quat_attitude.estimation.settings import FilterSettings

_WIDTH = 100
_INDENT = ' ' * 4


def text(
    source: str, settings: Mapping[str, Any], summary: Sequence[str], warnings: Sequence[str]
) -> str:
    """Return the file. Under /** its settings hold for any node name and namespace."""
    head = [
        f'Calibration of the IMU in {source}, by quat-attitude calibrate.',
        'A reading becomes matrix (reading - offset).',
        *('', *summary),
        *(line for warning in warnings for line in ('', f'Warning: {warning}')),
    ]
    lines = [
        *(line for remark in head for line in _comment(remark)),
        '',
        '/**:',
        '  ros__parameters:',
    ]
    for declared in FilterSettings.declared():
        if declared.name in settings:
            lines += _comment(declared.help + f' ({declared.unit})' * bool(declared.unit), _INDENT)
            start = f'{_INDENT}{declared.name}: '
            lines.append(start + _value(settings[declared.name], len(start)))
    return '\n'.join(lines) + '\n'


def _comment(remark: str, indent: str = '') -> list[str]:
    """Escaped to ASCII, so that no character of a file's name can end the comment."""
    plain = remark.encode('unicode_escape').decode('ascii')
    start = f'{indent}# '
    return textwrap.wrap(plain, _WIDTH, initial_indent=start, subsequent_indent=start) or ['#']


def _value(value: Any, column: int) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, tuple):
        rows = (', '.join(map(_number, value[i : i + 3])) for i in range(0, len(value), 3))
        return '[' + (',\n' + ' ' * (column + 1)).join(rows) + ']'
    return _number(value)


def _number(value: float) -> str:
    """A point and no exponent: ROS refuses a mixed list, and to YAML 1.1, 1e-5 is text."""
    return np.format_float_positional(value, trim='0')
