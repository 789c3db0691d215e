"""An estimate as CSV."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from quat_attitude.geometry import arrays
from quat_attitude.recordings.output import digits
from quat_attitude.recordings.output.attitudes import Attitudes, Writer

HEADER = b't,qw,qx,qy,qz,roll,pitch,yaw,bias_x,bias_y,bias_z,var_x,var_y,var_z\n'


class _CsvWriter:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def add(self, attitudes: Attitudes) -> None:
        fields = [
            digits.decimal(attitudes.stamp_ns, 9),  # a float would round a date to 0.2 us
            *(digits.fixed(column, 12) for column in attitudes.wxyz.T),
            *(
                digits.fixed(column, 9)
                for column in (*arrays.to_rpy(attitudes.wxyz).T, *attitudes.bias.T)
            ),
            *(digits.scientific(column, 3) for column in attitudes.variance.T),
        ]
        self._file.write(digits.lines(fields))


@contextmanager
def csv_writer(path: Path) -> Iterator[Writer]:
    """Write a row for each sample, in SI units."""
    with path.open('wb') as file:
        file.write(HEADER)
        yield _CsvWriter(file)
