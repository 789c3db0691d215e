"""An estimate as CSV, or as a trajectory in the TUM format."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from quat_attitude.geometry import arrays
from quat_attitude.recordings.output import digits
from quat_attitude.recordings.output.attitudes import Attitudes, Writer
from quat_attitude.recordings.output.scene import Scene

HEADER = b't,qw,qx,qy,qz,roll,pitch,yaw,bias_x,bias_y,bias_z,var_x,var_y,var_z\n'
POSITION_HEADER = b',x,y,z,vx,vy,vz,var_position_x,var_position_y,var_position_z\n'


class _CsvWriter:
    def __init__(self, file: BinaryIO, moving: bool) -> None:
        self._file, self._moving = file, moving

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
        if self._moving:
            fields += (
                digits.fixed(one, 6) for one in (*attitudes.position.T, *attitudes.velocity.T)
            )
            fields += (digits.scientific(one, 3) for one in attitudes.position_variance.T)
        self._file.write(digits.lines(fields))


class _TumWriter:
    def __init__(self, file: BinaryIO, scene: Scene) -> None:
        self._file, self._planar = file, scene.pose.planar
        self._q_imu_base = scene.frames.xi_base_imu.rotation.conjugate().wxyz

    def add(self, attitudes: Attitudes) -> None:
        wxyz = arrays.multiply(attitudes.wxyz, self._q_imu_base)
        if self._planar:
            wxyz = arrays.from_rotvec(arrays.to_rpy(wxyz) * (0.0, 0.0, 1.0))
        w, x, y, z = wxyz.T
        fields = [
            digits.decimal(attitudes.stamp_ns, 9),
            *(digits.fixed(column, 6) for column in attitudes.position.T),
            *(digits.fixed(column, 12) for column in (x, y, z, w)),
        ]
        self._file.write(digits.lines(fields).replace(b',', b' '))


@contextmanager
def csv_writer(path: Path, moving: bool = False) -> Iterator[Writer]:
    """Write a row for each sample, in SI units; if the base is `moving`, with its position."""
    with path.open('wb') as file:
        file.write(HEADER[:-1] + POSITION_HEADER if moving else HEADER)
        yield _CsvWriter(file, moving)


@contextmanager
def tum_writer(path: Path, scene: Scene) -> Iterator[Writer]:
    """Write the base's pose at each sample: `t x y z qx qy qz qw`."""
    with path.open('wb') as file:
        yield _TumWriter(file, scene)
