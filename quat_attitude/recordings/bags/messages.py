"""The ROS messages that are read from bags, in either serialization."""

from __future__ import annotations

import math
from functools import cache
from typing import Any

from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from quat_attitude.geometry.algebra import Vector
from quat_attitude.recordings.recording import NS_PER_S, Link
from quat_attitude.robot.absence import ABSENT
from quat_attitude.robot.wheels import AT_ORIGIN

IMU = 'sensor_msgs/msg/Imu'
FIELD = 'sensor_msgs/msg/MagneticField'
VECTOR = 'geometry_msgs/msg/Vector3Stamped'  # how drivers sent the field before MagneticField
FIX = 'sensor_msgs/msg/NavSatFix'
TF = 'tf2_msgs/msg/TFMessage'
VELOCITIES = (
    'nav_msgs/msg/Odometry',
    'geometry_msgs/msg/TwistStamped',
    'geometry_msgs/msg/TwistWithCovarianceStamped',
)

NO_VECTOR = (math.nan,) * 3
_NO_QUATERNION = (math.nan,) * 4


@cache
def typestore(ros1: bool = False) -> Typestore:
    """The standard messages. Those used here are the same in every ROS 2 distribution."""
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
    if TF not in store.types:
        store.register(get_types_from_msg('geometry_msgs/TransformStamped[] transforms', TF))
    return store


def stamp_ns(message: Any) -> int:
    """The time in a message's header."""
    return int(message.header.stamp.sec * NS_PER_S + message.header.stamp.nanosec)


def xyz(vector: Any) -> Vector:
    """The x, y and z of a Vector3 or a Quaternion."""
    return vector.x, vector.y, vector.z


def orientation(imu: Any) -> tuple[float, ...]:
    """An Imu's own orientation as wxyz, NaN where the message marks it absent."""
    if imu.orientation_covariance[0] == ABSENT:
        return _NO_QUATERNION
    return imu.orientation.w, *xyz(imu.orientation)


def rate(imu: Any) -> tuple[Vector, float]:
    """An Imu's angular rate, and the first element of its covariance."""
    return xyz(imu.angular_velocity), imu.angular_velocity_covariance[0]


def acceleration(imu: Any) -> tuple[Vector, float]:
    """An Imu's acceleration, and the first element of its covariance."""
    return xyz(imu.linear_acceleration), imu.linear_acceleration_covariance[0]


def field(message: Any) -> Vector:
    """The reading in a MagneticField or a Vector3Stamped."""
    return xyz(message.magnetic_field if message.__msgtype__ == FIELD else message.vector)


def odometry(message: Any) -> tuple[str, tuple[float, ...], tuple[float, ...]]:
    """The frame, the flat pose and the flat twist in one of VELOCITIES."""
    twist = getattr(message.twist, 'twist', message.twist)
    values = *xyz(twist.linear), *xyz(twist.angular)
    if not hasattr(message, 'pose'):
        return message.header.frame_id, AT_ORIGIN, values
    position, orientation = message.pose.pose.position, message.pose.pose.orientation
    return message.child_frame_id, (*xyz(position), *xyz(orientation), orientation.w), values


def static_link(stamped: Any) -> Link:
    """A TransformStamped in plain numbers."""
    translation, rotation = stamped.transform.translation, stamped.transform.rotation
    return Link(
        stamped.header.frame_id,
        stamped.child_frame_id,
        xyz(translation),
        (rotation.w, *xyz(rotation)),
    )
