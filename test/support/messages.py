"""Build and read ROS messages by hand, so that tests do not rest on the package's own codecs."""

import struct

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Quaternion, Transform, TransformStamped, Twist, TwistStamped, Vector3
from nav_msgs.msg import Odometry
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Imu, MagneticField
from std_msgs.msg import Header

EPOCH_NS = 1_700_000_000 * 10**9  # a stamp that float seconds cannot hold to the nanosecond
UP = np.array([0.0, 0.0, 9.80665])
NORTH_AND_DOWN = np.array([0.0, 20e-6, -44e-6])


def header(stamp_ns, frame_id):
    sec, nanosec = divmod(stamp_ns, 10**9)
    return Header(stamp=Time(sec=sec, nanosec=nanosec), frame_id=frame_id)


def vector(parts):
    return Vector3(**dict(zip('xyz', map(float, parts), strict=True)))


def quaternion(xyzw):
    return Quaternion(**dict(zip('xyzw', map(float, xyzw), strict=True)))


def imu(stamp_ns, gyr=(0, 0, 0), acc=None, frame_id='imu_link'):
    """An Imu as a driver sends it; a reading that is None is marked absent."""
    message = Imu(header=header(stamp_ns, frame_id))
    message.orientation_covariance[0] = -1.0
    for name, reading in (('angular_velocity', gyr), ('linear_acceleration', acc)):
        if reading is None:
            getattr(message, f'{name}_covariance')[0] = -1.0
        else:
            setattr(message, name, vector(reading))
    return message


def big_endian_imu(frame_id, values):
    """A serialized Imu in big-endian CDR, stamped 7 s and 8 ns."""
    text = frame_id.encode() + b'\0'
    head = struct.pack(f'>iII{len(text)}s', 7, 8, len(text), text)
    return bytes(4) + head + bytes(-len(head) % 8) + struct.pack('>37d', *values)


def field(stamp_ns, parts, frame_id='imu_link'):
    return MagneticField(header=header(stamp_ns, frame_id), magnetic_field=vector(parts))


def velocity(stamp_ns, linear, angular=(0, 0, 0), frame_id='base_link', kind=Odometry):
    """A twist in `frame_id`, as any of the three types that carry one."""
    twist = Twist(linear=vector(linear), angular=vector(angular))
    message = kind(header=header(stamp_ns, 'odom' if kind is Odometry else frame_id))
    if kind is TwistStamped:
        message.twist = twist
    else:
        message.twist.twist = twist
    if kind is Odometry:
        message.child_frame_id = frame_id
    return message


def link(parent, child, xyz=(0, 0, 0), rpy=(0, 0, 0), stamp_ns=0):
    transform = Transform(translation=vector(xyz), rotation=quaternion(from_rpy(rpy).as_quat()))
    return TransformStamped(
        header=header(stamp_ns, parent), child_frame_id=child, transform=transform
    )


def stamp_of(message):
    return message.header.stamp.sec * 10**9 + message.header.stamp.nanosec


def frames_of(transform):
    return transform.header.frame_id, transform.child_frame_id


def xyz_of(message):
    return np.array([message.x, message.y, message.z])


def rotation_of(message):
    return Rotation.from_quat([message.x, message.y, message.z, message.w])


def from_rpy(rpy):
    return Rotation.from_euler('xyz', rpy)


def matrix(xyz, rotation):
    """The 4x4 homogeneous matrix."""
    result = np.eye(4)
    result[:3, :3], result[:3, 3] = rotation.as_matrix(), xyz
    return result


def matrix_of(message):
    """The 4x4 matrix of a TransformStamped or a PoseStamped."""
    if isinstance(message, TransformStamped):
        return matrix(
            xyz_of(message.transform.translation), rotation_of(message.transform.rotation)
        )
    return matrix(xyz_of(message.pose.position), rotation_of(message.pose.orientation))


def angle_between(message, rotation):
    """The angle from a Quaternion message to a scipy rotation."""
    return (rotation_of(message) * rotation.inv()).magnitude()
