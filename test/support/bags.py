"""Small bags of every kind, written by rosbags. Where that is missing, a test using them skips."""

import importlib

import numpy as np
import pytest
from support.logs import ACC, ELAPSED_NS, EPOCH_NS, GYR

DELAY_NS = 1_000_000  # from a message's stamp to its recording


def bag_modules():
    """rosbags' rosbag1 and rosbag2, and our messages module, which needs rosbags too."""
    names = 'rosbags.rosbag1', 'rosbags.rosbag2', 'quat_attitude.recordings.bags.messages'
    pytest.importorskip('rosbags')
    return map(importlib.import_module, names)


class Bag:
    """Collects messages, then writes them. `kind` is mcap, sqlite3 or ros1."""

    def __init__(self, kind):
        self.kind = kind
        *_, self.types = bag_modules()
        self.store = self.types.typestore(kind == 'ros1')
        self.messages = []

    def motion(self, topic='/imu', stamps=EPOCH_NS + ELAPSED_NS, gyr=GYR, acc=ACC, **fields):
        for stamp, rate, acceleration in zip(stamps.tolist(), gyr, acc, strict=True):
            self.imu(topic, stamp, rate, acceleration, **fields)
        return self

    def imu(self, topic, stamp, gyr, acc, time=None, **fields):
        self._add(topic, stamp, time, self.imu_message(stamp, gyr, acc, **fields))

    def imu_message(self, stamp, gyr, acc, wxyz=None, frame='imu', marked=False):
        """A reading of None is zero and marked absent. `marked` marks the real ones too."""
        parts = [self._quaternion(wxyz or (0, 0, 0, 0)), self._covariance(wxyz)]
        for vector in (gyr, acc):
            parts += [self._vector((0, 0, 0) if vector is None else vector)]
            parts += [self._covariance(None if marked else vector)]
        return self._new(self.types.IMU, self._header(stamp, frame), *parts)

    def twist(
        self,
        topic,
        stamp,
        linear,
        angular=(0, 0, 0),
        frame='base',
        kind='Odometry',
        time=None,
        pose=(0, 0, 0, 0, 0, 0, 1),
        variance=0.0,
    ):
        twist = self._new('geometry_msgs/msg/Twist', self._vector(linear), self._vector(angular))
        if kind != 'TwistStamped':
            twist = self._new('geometry_msgs/msg/TwistWithCovariance', twist, np.full(36, variance))
        if kind == 'Odometry':
            point = self._new('geometry_msgs/msg/Point', *map(float, pose[:3]))
            pose = self._new(
                'geometry_msgs/msg/Pose', point, self._quaternion((pose[6], *pose[3:6]))
            )
            pose = self._new('geometry_msgs/msg/PoseWithCovariance', pose, np.zeros(36))
            parts = 'nav_msgs/msg/Odometry', self._header(stamp, 'odom'), frame, pose, twist
        else:
            parts = f'geometry_msgs/msg/{kind}', self._header(stamp, frame), twist
        self._add(topic, stamp, time, self._new(*parts))

    def custom(self, topic, stamp, definition, *fields):
        """A message of a driver's own type, which starts with a header."""
        kind = 'driver/msg/Reading'
        if kind not in self.store.types:
            typesys = importlib.import_module('rosbags.typesys')
            store = typesys.get_typestore(typesys.Stores.EMPTY)
            store.register(self.store.fielddefs)
            store.register(
                typesys.get_types_from_msg(f'std_msgs/Header header\n{definition}', kind)
            )
            self.store = store
        self._add(topic, stamp, None, self._new(kind, self._header(stamp, 'outer'), *fields))

    def field(self, topic, stamp, mag, time=None, frame='imu'):
        self._add(topic, stamp, time, self.field_message(stamp, mag, frame))

    def field_message(self, stamp, mag, frame='imu'):
        return self._new(
            self.types.FIELD, self._header(stamp, frame), self._vector(mag), np.zeros(9)
        )

    def fix(self, topic, stamp, place, sigma, time=None):
        status = self._new('sensor_msgs/msg/NavSatStatus', -1 if np.isnan(place[0]) else 0, 1)
        parts = self._header(stamp, 'gps'), status, *place, sigma**2 * np.eye(3).ravel(), 2
        self._add(topic, stamp, time, self._new(self.types.FIX, *parts))

    def static_link(self, parent, child, xyz, wxyz):
        xi = self._new('geometry_msgs/msg/Transform', self._vector(xyz), self._quaternion(wxyz))
        link = self._new('geometry_msgs/msg/TransformStamped', self._header(0, parent), child, xi)
        self._add('/tf_static', EPOCH_NS, None, self._new(self.types.TF, [link]))

    def write(self, folder, compression=None):
        """Return the bag's path: a file for ROS 1, else a folder."""
        rosbag1, rosbag2, _ = bag_modules()
        if self.kind == 'ros1':
            path, serialize = folder / 'run.bag', self.store.serialize_ros1
            writer = rosbag1.Writer(path)
            if compression:
                writer.set_compression(writer.CompressionFormat[compression])
        else:
            path, serialize = folder / 'run', self.store.serialize_cdr
            plugin = rosbag2.StoragePlugin[self.kind.upper()]
            writer = rosbag2.Writer(path, version=8, storage_plugin=plugin)
            if compression:
                mode = rosbag2.CompressionMode[compression]
                writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
        connections = {}
        with writer:
            for time, topic, message in sorted(self.messages, key=lambda entry: entry[0]):
                kind = message.__msgtype__
                if topic not in connections:
                    connections[topic] = writer.add_connection(topic, kind, typestore=self.store)
                writer.write(connections[topic], time, serialize(message, kind))
        return path

    def _add(self, topic, stamp, time, message):
        self.messages.append((stamp + DELAY_NS if time is None else time, topic, message))

    def _new(self, kind, *fields):
        return self.store.types[kind](*fields)

    def _header(self, stamp, frame):
        time = self._new('builtin_interfaces/msg/Time', *divmod(stamp, 10**9))
        return self._new('std_msgs/msg/Header', *[0] * (self.kind == 'ros1'), time, frame)

    def _vector(self, xyz):
        return self._new('geometry_msgs/msg/Vector3', *map(float, xyz))

    def _quaternion(self, wxyz):
        return self._new('geometry_msgs/msg/Quaternion', *map(float, (*wxyz[1:], wxyz[0])))

    @staticmethod
    def _covariance(reading):
        return np.array([-1.0 if reading is None else 0.0] + [0.0] * 8)


def storage_file(path):
    """A bag's one file."""
    return next(p for p in path.iterdir() if p.suffix != '.yaml') if path.is_dir() else path


def read_messages(path):
    """The messages of a rosbag2, by topic."""
    _, rosbag2, messages = bag_modules()
    found = {}
    with rosbag2.Reader(path) as reader:
        for connection, _, data in reader.messages():
            message = messages.typestore().deserialize_cdr(data, connection.msgtype)
            found.setdefault(connection.topic, []).append(message)
    return found
