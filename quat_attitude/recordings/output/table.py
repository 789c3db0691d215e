"""An estimate as CSV."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

import numpy as np

from quat_attitude.recordings.output.attitudes import Attitudes, Writer, rpy_rows
from quat_attitude.recordings.recording import NS_PER_S

HEADER = 't,qw,qx,qy,qz,roll,pitch,yaw,bias_x,bias_y,bias_z,var_x,var_y,var_z'
COLUMN_FORMATS = ('%.12f',) * 4 + ('%.9f',) * 6 + ('%.3e',) * 3  # those after t

# The time is printed from integers: a float would round a date to 0.2 microseconds.
_ROW = ','.join(('%s%d.%09d', *COLUMN_FORMATS)) + '\n'


class _CsvWriter:
    def __init__(self, file: TextIO) -> None:
        self._file = file

    def add(self, attitudes: Attitudes) -> None:
        sign = np.where(attitudes.stamp_ns < 0, '-', '')
        sec, nanosec = np.divmod(abs(attitudes.stamp_ns), NS_PER_S)
        rpy = rpy_rows(attitudes.wxyz)
        values = np.hstack([attitudes.wxyz, rpy, attitudes.bias, attitudes.variance])
        rows = zip(sign.tolist(), sec.tolist(), nanosec.tolist(), *values.T.tolist(), strict=True)
        self._file.write(''.join([_ROW % row for row in rows]))


@contextmanager
def csv_writer(path: Path) -> Iterator[Writer]:
    """Write a row for each sample, in SI units."""
    with path.open('w', encoding='ascii', newline='') as file:
        file.write(HEADER + '\n')
        yield _CsvWriter(file)
