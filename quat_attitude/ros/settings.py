"""The nodes' own settings. Those of the estimator, simulator and readers are declared with them."""

from __future__ import annotations

import math
from dataclasses import dataclass

from quat_attitude.estimation.settings import REACH
from quat_attitude.geometry.algebra import ZERO, Vector
from quat_attitude.geometry.euler import AXES, ROS_AXES, from_euler, to_euler
from quat_attitude.settings import ANGLE, SettingError, Settings, setting

RECORDING_PREFIX = 'recording_'  # of the reader's options as parameters of `imu_sim_node`


@dataclass(frozen=True)
class NodeSettings(Settings):
    """What `attitude_node` does with the estimate: its frames, inputs and outputs."""

    fixed_frame: str = setting('odom', 'Frame that the attitude is given in.', live=True)
    base_frame: str = setting(
        '',
        "The robot's frame. Empty means the root of the IMU's static tree, or the IMU's own frame "
        'when it has no parent.',
        live=True,
    )
    frame_prefix: str = setting(
        '', 'Put before every frame id that does not start with it, as in robot1/.'
    )
    mount_xyz: Vector = setting(
        ZERO,
        'Position of the IMU in base_frame, where /tf_static does not link the two.',
        unit='m',
        low=-REACH,
        high=REACH,
    )
    publish_tf: bool = setting(True, 'Publish fixed_frame -> base on /tf.', live=True)
    reverse_tf: bool = setting(
        False, 'Publish the inverse transform, with fixed_frame as the child.', live=True
    )
    remove_gravity_vector: bool = setting(
        False, 'Take gravity out of the acceleration on imu/data.', live=True
    )
    velocity_type: str = setting(
        'odometry',
        'Type of attitude/velocity: Odometry, TwistStamped or TwistWithCovarianceStamped.',
        choices=('odometry', 'twist', 'twist_with_covariance'),
    )
    publish_debug_topics: bool = setting(
        False, 'Publish imu/rpy/filtered, imu/rpy/raw and imu/orientation_filtered.'
    )
    gain: float = setting(0.1, "imu_filter_madgwick's; accepted, with no effect.", live=True)
    zeta: float = setting(0.0, "imu_filter_madgwick's; accepted, with no effect.", live=True)
    time_jump_threshold: float = setting(
        0.0, "imu_filter_madgwick's; accepted, with no effect.", unit='s', live=True
    )
    state_file: str = setting(
        '', 'A file that keeps what was learned across a restart. Empty means none.'
    )
    pose_file: str = setting(
        '',
        'With dead_reckoning, a file that keeps the pose for a node that is back within a minute. '
        'Empty means none.',
    )
    odometry_rate: float = setting(
        50.0,
        'With dead_reckoning, the most that attitude/odometry and /tf are sent; 0 is every sample.',
        unit='Hz',
        low=0.0,
        high=20000.0,
        live=True,
    )
    mount_wait: float = setting(
        4.0,
        'How long the outputs that depend on the mount wait for /tf_static, if it is not known.',
        unit='s',
        low=0.0,
        high=60.0,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.frame(self.fixed_frame):
            raise SettingError(f'fixed_frame must name a frame, got {self.fixed_frame!r}')
        if self.frame(self.base_frame) == self.frame(self.fixed_frame):
            raise SettingError(f'base_frame and fixed_frame must differ, got {self.base_frame!r}')

    def frame(self, frame_id: str) -> str:
        """Return a frame's name in the TF tree: no leading slash, and `frame_prefix` once."""
        name, prefix = frame_id.lstrip('/'), self.frame_prefix.lstrip('/')
        return prefix + name if name and not name.startswith(prefix) else name


@dataclass(frozen=True)
class LocalizerSettings(Settings):
    """The settings of `localizer_node`. Its other frames are those of the odometry."""

    map_frame: str = setting('map', 'Frame that the pose is given in.')
    datum: tuple[float, ...] = setting(
        (),
        "Degrees north, degrees east and metres up of that frame's origin. Empty means the first "
        'fix.',
    )
    initial_yaw: float = setting(
        math.nan,
        'Heading at the first odometry, anticlockwise from east, if it is known within about '
        '0.1 rad. NaN leaves it to the first metres.',
        **ANGLE,
    )
    publish_tf: bool = setting(True, "Publish map_frame -> the odometry's frame on /tf.")
    transform_tolerance: float = setting(
        0.5, 'How far that transform is dated ahead.', unit='s', low=0.0, high=10.0
    )
    pose_file: str = setting(
        '',
        'A file that keeps the datum and the pose for a node that is back within a minute. Empty '
        'means none.',
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.map_frame.lstrip('/'):
            raise SettingError(f'map_frame must name a frame, got {self.map_frame!r}')
        if self.datum and (abs(self.datum[0]) > 90.0 or abs(self.datum[1]) > 360.0):
            raise SettingError(f'datum must begin with degrees north and east, got {self.datum}')


@dataclass(frozen=True)
class ConverterSettings(Settings):
    """The settings of `euler_converter_node`."""

    input_type: str = setting(
        'quaternion',
        'Type of quaternion_in: QuaternionStamped, Imu, PoseStamped or Odometry.',
        choices=('quaternion', 'imu', 'pose', 'odometry'),
    )
    axes: str = setting(
        ROS_AXES,
        "Euler convention, as transforms3d names it. sxyz is ROS's roll, pitch and yaw.",
        choices=AXES,
        live=True,
    )
    degrees: bool = setting(False, 'Angles in and out are in degrees.', live=True)
    unwrap: bool = setting(
        False, 'Let angles on euler_out run on past half a turn instead of jumping.', live=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            to_euler(from_euler(*ZERO, self.axes), self.axes)
        except (ImportError, AttributeError) as error:  # the latter from 0.3.1 on a newer numpy
            cause = str(error).partition('\n')[0]
            raise SettingError(
                f'axes {self.axes} needs transforms3d, which is missing or too old for this numpy; '
                f'install transforms3d 0.4.2 or later ({cause})'
            ) from error


@dataclass(frozen=True)
class PlayerSettings(Settings):
    """What `imu_sim_node` plays, how fast, and in which frames."""

    recording: str = setting('', 'A log or bag to play in place of a simulated motion.')
    speed: float = setting(
        1.0,
        'Seconds of data per second of real time. Stamps keep their spacing.',
        low=0.001,
        high=1000.0,
        live=True,
    )
    duration: float = setting(
        0.0, 'Exit after this much data; 0 for no limit.', unit='s', low=0.0, high=1e9
    )
    wait_for_subscribers: int = setting(
        0,
        'Start once imu/data_raw has this many subscribers. A recording waits for one at least.',
        low=0,
        high=1000,
    )
    frame_id: str = setting('', "The IMU's frame. Empty means the recording's own, or imu_link.")
    fixed_frame: str = setting('odom', 'Frame of sim/truth.')
    base_frame: str = setting(
        '',
        "Frame of the odometry's velocity. Empty means base_link for a simulated IMU with a mount, "
        "the IMU's frame for one without, and the root of a recording's static tree.",
    )
    velocity_rate: float = setting(
        20.0,
        'Rate of odometry in a simulated motion that travels. 0 sends none, not even recorded.',
        unit='Hz',
        low=0.0,
        high=20000.0,
    )
