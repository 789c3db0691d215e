"""The ROS messages that are read from bags, in either serialization."""

from __future__ import annotations

import math
import struct
from functools import cache
from typing import Any

from rosbags.serde import SerdeError
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from quat_attitude.geometry.algebra import Vector
from quat_attitude.recordings.bags.compression import decompress
from quat_attitude.recordings.bags.formats import Format, Message
from quat_attitude.recordings.recording import NS_PER_S, Link

IMU = 'sensor_msgs/msg/Imu'
FIELD = 'sensor_msgs/msg/MagneticField'
VECTOR = 'geometry_msgs/msg/Vector3Stamped'  # how drivers sent the field before MagneticField
TF = 'tf2_msgs/msg/TFMessage'

ABSENT = -1.0  # in a covariance's first element
NO_VECTOR = (math.nan,) * 3
_NO_QUATERNION = (math.nan,) * 4


@cache
def typestore(ros1: bool = False) -> Typestore:
    """The standard messages. Those used here are the same in every ROS 2 distribution."""
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
    if TF not in store.types:
        store.register(get_types_from_msg('geometry_msgs/TransformStamped[] transforms', TF))
    return store


def decode(message: Message) -> Any:
    """The message as an object, or None if it is damaged."""
    store, data = typestore(message.ros1), message.data
    try:
        if message.ros1:
            return store.deserialize_ros1(data, message.type)
        if data.startswith(Format.ZSTD.value):
            data = decompress(data, 'zstd')
        return store.deserialize_cdr(data, message.type)
    except (SerdeError, AssertionError, IndexError, ValueError, struct.error):
        return None


def stamp_ns(message: Any) -> int:
    """The time in a message's header."""
    return int(message.header.stamp.sec * NS_PER_S + message.header.stamp.nanosec)


def xyz(vector: Any) -> Vector:
    """The x, y and z of a Vector3 or a Quaternion."""
    return vector.x, vector.y, vector.z


def readings(imu: Any) -> tuple[float, ...]:
    """Rate, acceleration and orientation, each NaN where the message marks it absent."""
    has_rate = imu.angular_velocity_covariance[0] != ABSENT
    has_acceleration = imu.linear_acceleration_covariance[0] != ABSENT
    has_orientation = imu.orientation_covariance[0] != ABSENT
    return (
        *(xyz(imu.angular_velocity) if has_rate else NO_VECTOR),
        *(xyz(imu.linear_acceleration) if has_acceleration else NO_VECTOR),
        *((imu.orientation.w, *xyz(imu.orientation)) if has_orientation else _NO_QUATERNION),
    )


def static_link(stamped: Any) -> Link:
    """A TransformStamped in plain numbers."""
    translation, rotation = stamped.transform.translation, stamped.transform.rotation
    return Link(
        stamped.header.frame_id,
        stamped.child_frame_id,
        xyz(translation),
        (rotation.w, *xyz(rotation)),
    )
