"""An estimate as CSV, or as a trajectory in the TUM format."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from quat_attitude.geometry import arrays
from quat_attitude.recordings.output import digits
from quat_attitude.recordings.output.attitudes import Attitudes, Writer, base_wxyz
from quat_attitude.recordings.output.scene import Scene

HEADER = b't,qw,qx,qy,qz,roll,pitch,yaw,bias_x,bias_y,bias_z,var_x,var_y,var_z\n'
POSITION_HEADER = b',x,y,z,vx,vy,vz,var_position_x,var_position_y,var_position_z\n'
MAP_HEADER = (
    b',map_x,map_y,map_z,map_yaw,var_map_x,var_map_y,var_map_z,var_map_yaw'
    b',latitude,longitude,altitude\n'
)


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
        if len(mapped := attitudes.mapped):
            fields += (digits.fixed(one, 6) for one in mapped['position'].T)
            fields.append(digits.fixed(arrays.to_rpy(mapped['wxyz'])[:, 2], 9))
            fields += (digits.scientific(one, 3) for one in mapped['variance'].T)
            fields += map(digits.fixed_or_empty, mapped['place'].T, (9, 9, 3))
        self._file.write(digits.lines(fields))


class _TumWriter:
    def __init__(self, file: BinaryIO, scene: Scene) -> None:
        self._file, self._scene = file, scene

    def add(self, attitudes: Attitudes) -> None:
        if len(mapped := attitudes.mapped):
            position, wxyz = mapped['position'], mapped['wxyz']
        else:
            position, wxyz = attitudes.position, base_wxyz(attitudes, self._scene)
        w, x, y, z = wxyz.T
        fields = [
            digits.decimal(attitudes.stamp_ns, 9),
            *(digits.fixed(column, 6) for column in position.T),
            *(digits.fixed(column, 12) for column in (x, y, z, w)),
        ]
        self._file.write(digits.lines(fields).replace(b',', b' '))


@contextmanager
def csv_writer(path: Path, moving: bool = False, mapped: bool = False) -> Iterator[Writer]:
    """Write a row for each sample, in SI units; if the base is `moving`, with its position."""
    with path.open('wb') as file:
        parts = HEADER, POSITION_HEADER * moving, MAP_HEADER * mapped
        file.write(b''.join(part.rstrip() for part in parts) + b'\n')
        yield _CsvWriter(file, moving)


@contextmanager
def tum_writer(path: Path, scene: Scene) -> Iterator[Writer]:
    """Write the base's pose at each sample, in `map` if it has one: `t x y z qx qy qz qw`."""
    with path.open('wb') as file:
        yield _TumWriter(file, scene)
