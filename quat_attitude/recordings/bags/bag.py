"""A bag as a recording."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from quat_attitude.geometry import Transform
from quat_attitude.geometry.algebra import Vector
from quat_attitude.recordings import units
from quat_attitude.recordings.bags import messages, topics
from quat_attitude.recordings.bags.companions import Accelerations, Companion, Fields, Velocities
from quat_attitude.recordings.bags.fixes import Fixes
from quat_attitude.recordings.bags.formats import storage_files
from quat_attitude.recordings.bags.messages import IMU, NO_VECTOR, TF
from quat_attitude.recordings.bags.storage import BagFile
from quat_attitude.recordings.bags.streams import Stream, Streams
from quat_attitude.recordings.compression import Unpacker
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import (
    MARKED_BUT_REAL,
    NO_RATE,
    NO_SAMPLE,
    Chunk,
    Recording,
    RecordingError,
)
from quat_attitude.robot.absence import ABSENT, RateMark, is_absent
from quat_attitude.robot.static_tree import locate
from quat_attitude.robot.timeline.line import Timeline
from quat_attitude.robot.wheels import NO_READING

_CHUNK = 20_000  # samples: a fifth of a second's work, and a few megabytes
_NO_IMU = (np.nan,) * 13  # a row's rate, acceleration, orientation and field
_STEPS = {
    'restart': 'the stamps stepped back, and the pose went on: {}',
    'clock_step': 'the stamps leapt forward while no time passed, and the pose went on: {}',
}
_COMPANIONS: dict[str, Callable[[Recording, Stream, Timeline], Companion]] = {
    'accelerometer': Accelerations,
    'magnetometer': Fields,
    'velocity': Velocities,
}


class Bag(Recording):
    """One Imu topic, with the others on one time line with it as the live node would."""

    position_name = 'message'

    def __init__(
        self, path: Path, plain: Unpacker, options: ReadOptions, driver_units: Mapping[str, str]
    ) -> None:
        super().__init__(path)
        if options.columns or options.rate or options.time_unit != 'auto':
            raise RecordingError(
                '--columns, --rate and --time-unit are for text logs; '
                "to override a bag's stamps, use --constant-dt"
            )
        self._plain = plain  # its copies last as long as it does
        paths = storage_files(path, self.warn) if path.is_dir() else [path]
        self._streams = streams = Streams([BagFile(plain(file), self.warn) for file in paths])
        try:
            self._imu, accel = topics.choose_imu(streams, options)
        except RecordingError as error:
            raise RecordingError('; '.join([str(error), *self.warnings])) from None
        self.note(f'IMU: {self._imu.name}, {self._imu.size} messages')
        self._gyro_scale = options.gyro_scale * self._unit('gyro', options.gyro_unit, driver_units)
        self.gyro_unit_stated = options.gyro_unit != 'auto' or 'gyro_unit' in driver_units
        self._acc_scale = options.acc_scale * self._unit('acc', options.acc_unit, driver_units)
        mag = topics.choose_magnetometer(streams, self._imu, options.mag_topic, self.warn)
        velocity = topics.choose_velocity(streams, options.velocity_topic, self.note)
        chosen = zip(_COMPANIONS, (accel, mag, velocity), strict=True)
        self._others = {label: stream for label, stream in chosen if stream}
        for label, stream in self._others.items():
            self.note(f'{label}: {stream.name}, {stream.size} messages')
        self._fixes = fixes = topics.choose_fixes(streams, options.fix_topic, self.warn)
        if fixes:
            self.note(f'GNSS: {fixes.name}, {fixes.size} messages')
            self.fix_topic = fixes.name
            self.fix_frame = ''.join(one.header.frame_id for one in streams.first(fixes, 1))

        first = streams.first(self._imu, 2)
        self.frame_id = first[0].header.frame_id if first else ''
        if velocity and (twists := streams.first(velocity, 1)):
            self.wheels_frame, self.wheels_topic = messages.odometry(twists[0])[0], velocity.name
        self._starts_unstamped = not any(messages.stamp_ns(message) for message in first)
        static = [stream for stream in streams.of(TF) if stream.name.endswith('tf_static')]
        for _, _, message in streams.read(static):
            self.static_links += map(messages.static_link, message.transforms if message else ())
        tree, imu = self.static_tree(), self.frame_id.lstrip('/')
        in_root = partial(locate, tree, tree.root(imu), imu, Transform())
        self.locate = lambda frame: in_root(frame.lstrip('/'))

    def _read(self) -> Iterator[Chunk]:
        settings, time_ns = self.filter_settings, 0
        line = Timeline(settings.dead_reckoning, lambda: time_ns)
        others = {label: _COMPANIONS[label](self, s, line) for label, s in self._others.items()}
        fixes = [Fixes(self, self._fixes)] if self._fixes else []
        companions: list[Companion | Fixes] = [*others.values(), *fixes]
        read = [*self._others.values(), *filter(None, [self._fixes]), self._imu]
        self._rate_mark, self.progress = RateMark(), 0.0
        unstamped = self._starts_unstamped
        numbers: list[tuple[int, int, int]] = []  # stamp, position, time
        values: list[tuple[float, ...]] = []
        position = 0

        def follow(readings: Sequence[tuple[int, Any]]) -> None:
            """Give each of the wheels' readings in a silence of the IMU a row."""
            for time, (velocity, yaw_rate, pose) in () if settings.constant_dt else readings:
                numbers.append((time - line.imu.offset * settings.dead_reckoning, NO_SAMPLE, time))
                row = (*_NO_IMU, *velocity, yaw_rate, *pose)
                values.append(row + fixes[0].take(numbers[-1][0]) if fixes else row)

        # The IMU is last, so that it follows the other parts of a custom message.
        for place, time_ns, message in self._streams.read(read):
            is_imu = place == len(companions)
            position += is_imu
            if message is None:
                self.count('unreadable messages left out: {}', [position])
            elif not is_imu:
                companions[place].push(message, time_ns, position + 1)
                if place < len(others):  # the odometry is the same with and without fixes
                    follow(line.follow(time_ns))
            else:
                stamp = messages.stamp_ns(message)
                # A lone zero is a time like any other: a simulator starts there.
                use_bag_time, unstamped = unstamped and stamp == 0, stamp == 0
                if use_bag_time:
                    stamp = time_ns
                    name = self._imu.name
                    self.warn(f"the stamps on {name} are zero, so the bag's times are used")
                content = messages.rate(message), messages.acceleration(message)
                time, before = line.sample(stamp, time_ns, content)
                follow(before)
                if line.imu.steps and settings.dead_reckoning:
                    self.count(_STEPS[line.imu.steps.popitem()[0]], [position])
                numbers.append((stamp, position, time))
                row = self._sample(message, content, position, others)
                values.append(row + fixes[0].take(stamp) if fixes else row)
            if len(numbers) >= _CHUNK:
                yield self._chunk(numbers, values)
                numbers.clear()
                values.clear()
        if numbers:
            yield self._chunk(numbers, values)

    def _sample(
        self, imu: Any, content: Any, position: int, others: Mapping[str, Companion]
    ) -> tuple[float, ...]:
        """Rate, acceleration, orientation, field and the wheels' reading; NaN if absent."""
        paired = {label: other.take() for label, other in others.items()}
        gyr = self._unless(self._rate_mark.is_absent, content[0], position)
        acc = paired.get('accelerometer')
        if acc is None:
            acc = self._unless(is_absent, content[1], position)
            if acc and 'accelerometer' in others and not any(acc):
                acc = None  # what the gyro's topic has in that field
        if gyr is None:
            self.count(NO_RATE + self._other_topics(), [position])
        self.without_acc += acc is None
        velocity, yaw_rate, pose = paired.get('velocity') or NO_READING
        return (
            *(gyr or NO_VECTOR),
            *(acc or NO_VECTOR),
            *messages.orientation(imu),
            *(paired.get('magnetometer') or NO_VECTOR),
            *(velocity or NO_VECTOR),
            yaw_rate,
            *pose,
        )

    def _unless(
        self, absent: Callable[[Vector, float], bool], marked: tuple[Vector, float], position: int
    ) -> Vector | None:
        reading, mark = marked
        if mark == ABSENT:
            if absent(reading, mark):
                return None
            self.count(MARKED_BUT_REAL, [position])
        return reading

    def _chunk(self, numbers: list[tuple[int, int, int]], values: list[tuple[float, ...]]) -> Chunk:
        stamps, positions, times = np.array(numbers, np.int64).T.copy()
        gyr, acc, reference, mag, twist, fix = np.split(np.array(values), [3, 6, 10, 13, 20], 1)
        self.progress = max(positions.max() / self._imu.size, self.progress)
        with np.errstate(over='ignore', invalid='ignore'):
            gyr, acc = gyr * self._gyro_scale, acc * self._acc_scale
        field = mag if 'magnetometer' in self._others else None
        chunk = Chunk(stamps, gyr, acc, field, reference, positions, time_ns=times)
        chunk = chunk._replace(fix=fix) if self._fixes else chunk
        if 'velocity' not in self._others:
            return chunk
        return chunk._replace(velocity=twist[:, :3], yaw_rate=twist[:, 3], wheel_pose=twist[:, 4:])

    def _unit(self, kind: str, unit: str, driver_units: Mapping[str, str]) -> float:
        """The size of a unit. A message's is SI unless the user knows better."""
        unit = driver_units.get(f'{kind}_unit', unit) if unit == 'auto' else unit
        if unit == 'auto':
            return 1.0
        self.note(f'{kind}_unit: {unit}')
        return {**units.GYRO, **units.ACC}[unit].size

    def _zero_rate(self) -> str:
        return f'the angular rate on {self._imu.name} is zero throughout{self._other_topics()}'

    def _other_topics(self) -> str:
        others = [stream for stream in self._streams.of(IMU) if stream != self._imu]
        if not others:
            return '; is the gyro switched on?'
        return (
            f'; give --topic the one with the rate, of {topics.listing(others)}, '
            f'and --accel-topic {self._imu.name}'
        )
