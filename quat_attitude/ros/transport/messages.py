"""Messages as flat values: a stamp, a frame id and a row of floats, in the order of the wire.

This is the ordinary route's codec, through rclpy's message objects; `wire` does the same on bytes.
Quaternions are in ROS's order here: x, y, z, w.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any

from geometry_msgs.msg import (
    PoseStamped,
    PoseWithCovarianceStamped,
    QuaternionStamped,
    TransformStamped,
    TwistStamped,
    TwistWithCovarianceStamped,
    Vector3Stamped,
)
from nav_msgs.msg import Odometry, Path
from sensor_msgs.msg import Imu, MagneticField
from tf2_msgs.msg import TFMessage

Flat = tuple[int, int, str, Any]  # sec, nanosec, frame_id, a tuple of floats
Decode = Callable[[Any], Flat]
Encode = Callable[[int, int, Sequence[float]], Any]  # sec, nanosec, values

# Which frame ids a Flat has, as a format of the header's and the child's. A message without a child
# gives its own for both.
OWN_FRAME, CHILD_FRAME, BOTH_FRAMES = '{0}', '{1}', '{0}\n{1}'

_VECTOR, _QUATERNION = 'xyz', 'xyzw'

# The fields after the header: the names of a field's parts, or the length of a covariance.
FIELDS: dict[type, dict[str, str | int]] = {
    Imu: {
        'orientation': _QUATERNION,
        'orientation_covariance': 9,
        'angular_velocity': _VECTOR,
        'angular_velocity_covariance': 9,
        'linear_acceleration': _VECTOR,
        'linear_acceleration_covariance': 9,
    },
    MagneticField: {'magnetic_field': _VECTOR, 'magnetic_field_covariance': 9},
    Odometry: {
        'pose.pose.position': _VECTOR,
        'pose.pose.orientation': _QUATERNION,
        'pose.covariance': 36,
        'twist.twist.linear': _VECTOR,
        'twist.twist.angular': _VECTOR,
        'twist.covariance': 36,
    },
    PoseStamped: {'pose.position': _VECTOR, 'pose.orientation': _QUATERNION},
    PoseWithCovarianceStamped: {
        'pose.pose.position': _VECTOR,
        'pose.pose.orientation': _QUATERNION,
        'pose.covariance': 36,
    },
    QuaternionStamped: {'quaternion': _QUATERNION},
    TransformStamped: {'transform.translation': _VECTOR, 'transform.rotation': _QUATERNION},
    TwistStamped: {'twist.linear': _VECTOR, 'twist.angular': _VECTOR},
    TwistWithCovarianceStamped: {
        'twist.twist.linear': _VECTOR,
        'twist.twist.angular': _VECTOR,
        'twist.covariance': 36,
    },
    Vector3Stamped: {'vector': _VECTOR},
}


def spans(kind: type) -> dict[str, slice]:
    """Return where each field of a message type lies among its flat values."""
    found, start = {}, 0
    for path, parts in FIELDS[kind].items():
        stop = start + (parts if isinstance(parts, int) else len(parts))
        found[path], start = slice(start, stop), stop
    return found


def flatten(message: Any, frames: str = OWN_FRAME) -> Flat:
    """Return a message object's stamp, frame id and values."""
    values: list[float] = []
    for path, parts in FIELDS[type(message)].items():
        field = attrgetter(path)(message)
        values.extend(field.tolist() if isinstance(parts, int) else attrgetter(*parts)(field))
    header = message.header
    frame_id = frames.format(header.frame_id, getattr(message, 'child_frame_id', header.frame_id))
    return header.stamp.sec, header.stamp.nanosec, frame_id, tuple(values)


def encoder(kind: type, frame_id: str, child_frame_id: str = '') -> Encode:
    """Return a function that builds messages of one type and frame; a TFMessage holds one link."""
    if kind is TFMessage:
        encode_link = encoder(TransformStamped, frame_id, child_frame_id)
        return lambda *flat: TFMessage(transforms=[encode_link(*flat)])
    where = spans(kind)

    def encode(sec: int, nanosec: int, values: Sequence[float]) -> Any:
        message = kind()
        header = message.header
        header.stamp.sec, header.stamp.nanosec, header.frame_id = sec, nanosec, frame_id
        if child_frame_id:
            message.child_frame_id = child_frame_id
        for path, parts in FIELDS[kind].items():
            field = attrgetter(path)(message)
            if isinstance(parts, int):
                field[:] = values[where[path]]
            else:
                for part, value in zip(parts, values[where[path]], strict=True):
                    setattr(field, part, value)
        return message

    return encode


def path(poses: Sequence[Any]) -> Any:
    """Return a Path of PoseStamped messages, with the last one's header."""
    return Path(header=poses[-1].header, poses=poses)
