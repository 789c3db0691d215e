"""An estimate as an MCAP bag with the node's `imu/data`, `/tf` and odometry. Needs rosbags."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from rosbags import interfaces, rosbag2

from quat_attitude.geometry.algebra import Wxyz
from quat_attitude.recordings.bags.messages import FIX, IMU, TF, typestore
from quat_attitude.recordings.output.attitudes import Attitudes, Writer
from quat_attitude.recordings.output.scene import Scene
from quat_attitude.recordings.recording import NS_PER_S, Floats, RecordingError
from quat_attitude.robot import fixes
from quat_attitude.robot.absence import ABSENT
from quat_attitude.robot.in_map import global_odometry, map_odom
from quat_attitude.robot.odometry import Pace, odometry_values
from quat_attitude.robot.pose import FlatPose, flatten

_ODOMETRY = 'nav_msgs/msg/Odometry'
_MAP = 'map'
_LAST_STAMP_NS = 2**31 * NS_PER_S - 1
_NO_LIMIT = interfaces.QosTime(0, 0)
_LATCHED = interfaces.Qos(
    interfaces.QosHistory.KEEP_LAST,
    1,
    interfaces.QosReliability.RELIABLE,
    interfaces.QosDurability.TRANSIENT_LOCAL,
    _NO_LIMIT,
    _NO_LIMIT,
    interfaces.QosLiveliness.AUTOMATIC,
    _NO_LIMIT,
    avoid_ros_namespace_conventions=False,
)


class _McapWriter:
    def __init__(self, bag: rosbag2.Writer, scene: Scene) -> None:
        self._bag, self._scene = bag, scene
        self._store = store = typestore()
        self._imu = bag.add_connection('/imu/data', IMU, typestore=store)
        self._tf = bag.add_connection('/tf', TF, typestore=store) if scene.pose.tf_link else None
        self._static_links = scene.static_links
        self._odometry, self._pace = None, Pace(scene.odometry_rate)
        if scene.moving:
            self._odometry = bag.add_connection('/attitude/odometry', _ODOMETRY, typestore=store)
        if scene.mapped:
            self._global = bag.add_connection('/odometry/global', _ODOMETRY, typestore=store)
            self._filtered = bag.add_connection('/gps/filtered', FIX, typestore=store)

    def add(self, attitudes: Attitudes) -> None:
        stamps = attitudes.stamp_ns.tolist()
        if not 0 <= min(stamps) <= max(stamps) <= _LAST_STAMP_NS:
            raise RecordingError('a ROS stamp cannot be negative or after 2038; write CSV instead')
        if self._static_links:
            static = self._bag.add_connection(
                '/tf_static', TF, typestore=self._store, offered_qos_profiles=[_LATCHED]
            )
            links = [(parent, child, flatten(xi)) for parent, child, xi in self._static_links]
            self._write(static, stamps[0], self._transforms(stamps[0], links))
            self._static_links = ()
        pose = self._scene.pose
        readings = attitudes.wxyz.tolist(), attitudes.variance, attitudes.gyr, attitudes.acc
        for row, (stamp, wxyz, *sample) in enumerate(zip(stamps, *readings, strict=True)):
            if not math.isnan(attitudes.gyr[row, 0]):
                self._write(self._imu, stamp, self._imu_message(stamp, wxyz, *sample))
            if self._odometry and not self._pace.admits(stamp):
                continue
            link = pose.follow(wxyz, attitudes.position[row].tolist())
            links = [(*pose.tf_link, link)] if pose.tf_link else []
            if self._odometry:
                values = self._odometry_values(attitudes, row)
                message = self._odometry_message(stamp, self._scene.frames.fixed, values)
                self._write(self._odometry, stamp, message)
                if self._scene.mapped:
                    links += self._write_in_map(stamp, attitudes.mapped[row], values)
            if self._tf:
                self._write(self._tf, stamp, self._transforms(stamp, links))

    def _write_in_map(
        self, stamp: int, mapped: Any, odometry: Sequence[float]
    ) -> list[tuple[str, str, FlatPose]]:
        """Write what the localizer would, and return its link for /tf, once it has one."""
        position, wxyz, variance, place = (tuple(mapped[i].tolist()) for i in range(4))
        if not math.isnan(place[0]):
            values = global_odometry(position, wxyz, variance[:3], variance[3], odometry)
            self._write(self._global, stamp, self._odometry_message(stamp, _MAP, values))
            header = self._header(stamp, self._scene.frames.base)
            status = self._new('sensor_msgs/msg/NavSatStatus', fixes.FIX, 0)
            covariance = np.diag(variance[:3]).ravel()
            message = self._new(FIX, header, status, *place, covariance, fixes.DIAGONAL_KNOWN)
            self._write(self._filtered, stamp, message)
        link = _MAP, self._scene.frames.fixed, map_odom(position, wxyz, odometry)
        return [link] if mapped['whole'] and link[0] != link[1] else []

    def _odometry_values(self, attitudes: Attitudes, row: int) -> tuple[float, ...]:
        of_pose = attitudes.position_variance, attitudes.variance
        of_twist = (
            attitudes.velocity,
            attitudes.velocity_variance,
            attitudes.rate,
            attitudes.rate_variance,
        )
        return odometry_values(self._scene.pose, *(part[row] for part in (*of_pose, *of_twist)))

    def _odometry_message(self, stamp: int, frame: str, values: Sequence[float]) -> Any:
        xyz, (x, y, z, w), pose_covariance, linear, angular, twist_covariance = np.split(
            np.array(values), (3, 7, 43, 46, 49)
        )
        new, frames, kind = self._new, self._scene.frames, 'geometry_msgs/msg/'
        pose = new(f'{kind}Pose', new(f'{kind}Point', *xyz), self._quaternion(w, x, y, z))
        twist = new(f'{kind}Twist', new(f'{kind}Vector3', *linear), new(f'{kind}Vector3', *angular))
        return new(
            _ODOMETRY,
            self._header(stamp, frame),
            frames.base,
            new(f'{kind}PoseWithCovariance', pose, pose_covariance),
            new(f'{kind}TwistWithCovariance', twist, twist_covariance),
        )

    def _imu_message(
        self, stamp: int, wxyz: Wxyz, variance: Floats, gyr: Floats, acc: Floats
    ) -> Any:
        unknown, acc_covariance = np.zeros(9), np.zeros(9)
        if not np.isfinite(acc).all():
            acc, acc_covariance[0] = np.zeros(3), ABSENT
        return self._new(
            IMU,
            self._header(stamp, self._scene.frames.imu),
            self._quaternion(*wxyz),
            np.diag(variance).ravel(),
            self._new('geometry_msgs/msg/Vector3', *gyr),
            unknown,
            self._new('geometry_msgs/msg/Vector3', *acc),
            acc_covariance,
        )

    def _transforms(self, stamp: int, links: Sequence[tuple[str, str, FlatPose]]) -> Any:
        transforms = []
        for parent, child, (*xyz, x, y, z, w) in links:
            translation = self._new('geometry_msgs/msg/Vector3', *xyz)
            xi = self._new('geometry_msgs/msg/Transform', translation, self._quaternion(w, x, y, z))
            header = self._header(stamp, parent)
            transforms.append(self._new('geometry_msgs/msg/TransformStamped', header, child, xi))
        return self._new(TF, transforms)

    def _header(self, stamp: int, frame: str) -> Any:
        time = self._new('builtin_interfaces/msg/Time', *divmod(stamp, NS_PER_S))
        return self._new('std_msgs/msg/Header', time, frame)

    def _quaternion(self, w: float, x: float, y: float, z: float) -> Any:
        return self._new('geometry_msgs/msg/Quaternion', x, y, z, w)

    def _new(self, message_type: str, *fields: Any) -> Any:
        return self._store.types[message_type](*fields)

    def _write(self, connection: interfaces.Connection, stamp: int, message: Any) -> None:
        self._bag.write(connection, stamp, self._store.serialize_cdr(message, connection.msgtype))


@contextmanager
def mcap_writer(path: Path, scene: Scene) -> Iterator[Writer]:
    """Write one bare MCAP file. rosbags writes a folder, which is left beside it."""
    folder = path.with_suffix('')
    storage = rosbag2.StoragePlugin.MCAP
    # Version 8 is the last to give QoS as numbers, as distributions before Jazzy expect.
    with rosbag2.Writer(folder, version=8, storage_plugin=storage) as bag:
        yield _McapWriter(bag, scene)
    (folder / f'{folder.name}.mcap').replace(path)
