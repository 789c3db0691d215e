"""What a user can say about a recording where the file does not."""

from __future__ import annotations

from dataclasses import dataclass

from quat_attitude.recordings import units
from quat_attitude.settings import Settings, setting

NO_TOPIC, ANY_TOPIC = 'none', 'auto'  # as velocity_topic or fix_topic


@dataclass(frozen=True)
class ReadOptions(Settings):
    """How to read a recording. The defaults leave everything to the file."""

    topic: str = setting(
        '',
        "The IMU's topic; in a text log, part of its gyro columns' names, or its value in a column "
        'that tells sensors apart',
    )
    mag_topic: str = setting('', "The magnetometer's topic, or part of its columns' names")
    accel_topic: str = setting('', 'Likewise for an acceleration that comes apart from the rate')
    velocity_topic: str = setting(
        '',
        "The topic with the robot's velocity, or a text log's speed column; none uses neither, "
        "and auto a bag's one odometry",
    )
    fix_topic: str = setting(
        '', "A bag's NavSatFix topic, for the pose in map; none uses none, and auto its only one"
    )
    columns: str = setting(
        '',
        'Columns of a text log, either in order (t,gx,gy,gz,-,ax,ay,az) or by header name or '
        'number (t=Clock,gx=5,gy=6,gz=7). The header gives the rest',
    )
    time_unit: str = setting('auto', "Unit of a text log's time", choices=('auto', *units.TIME))
    gyro_unit: str = setting('auto', 'Unit of the angular rate', choices=('auto', *units.GYRO))
    acc_unit: str = setting('auto', 'Unit of the acceleration', choices=('auto', *units.ACC))
    gyro_scale: float = setting(1.0, 'Factor from raw gyro counts to their unit')
    acc_scale: float = setting(1.0, 'Factor from raw accelerometer counts to their unit')
    rate: float = setting(
        0.0, "Sample rate of a text log, in place of its time; 0 takes the file's",
        unit='Hz', low=0.0, high=1e6,
    )  # fmt: skip
