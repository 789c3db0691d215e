"""A bag as a recording."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from quat_attitude.estimation import FieldQueue
from quat_attitude.recordings import units
from quat_attitude.recordings.bags import messages
from quat_attitude.recordings.bags.formats import Message, storage_files
from quat_attitude.recordings.bags.messages import FIELD, IMU, NO_VECTOR, TF
from quat_attitude.recordings.bags.storage import BagFile
from quat_attitude.recordings.bags.topics import choose_imu, choose_magnetometer
from quat_attitude.recordings.options import ReadOptions
from quat_attitude.recordings.recording import (
    Chunk,
    Recording,
    RecordingError,
    Tally,
)

_CHUNK = 20_000  # samples: a fifth of a second's work, and a few megabytes


class Bag(Recording):
    """One Imu topic, with the magnetometer paired to it as the live node would."""

    position_name = 'message'

    def __init__(self, path: Path, options: ReadOptions, driver_units: Mapping[str, str]) -> None:
        super().__init__(path)
        if options.columns or options.rate or options.time_unit != 'auto':
            raise RecordingError(
                '--columns, --rate and --time-unit are for text logs; '
                "to override a bag's stamps, use --constant-dt"
            )
        paths = storage_files(path, self.warn) if path.is_dir() else [path]
        self._files = [BagFile(file, self.warn) for file in paths]
        counts = sum((file.counts for file in self._files), Counter[tuple[str, str]]())
        try:
            self._imu = choose_imu(counts, options.topic), IMU
        except RecordingError as error:
            raise RecordingError('; '.join([str(error), *self.warnings])) from None
        self._mag = choose_magnetometer(counts, self._imu[0], options.mag_topic, self.warn)
        self._count = counts[self._imu]
        self.notes.append(f'IMU: {self._imu[0]}, {self._count} messages')
        self._gyro_scale = options.gyro_scale * self._unit('gyro', options.gyro_unit, driver_units)
        self._acc_scale = options.acc_scale * self._unit('acc', options.acc_unit, driver_units)

        first = list(islice(self._decoded(self._imu), 2))
        self.frame_id = first[0].header.frame_id if first else ''
        self._starts_unstamped = not any(messages.stamp_ns(message) for message in first)
        if self._mag:
            self.notes.append(f'magnetometer: {self._mag[0]}, {counts[self._mag]} messages')
            for field in islice(self._decoded(self._mag), 1):
                if field.header.frame_id not in ('', self.frame_id):
                    self.warn(
                        f'{self._mag[0]} is in frame {field.header.frame_id!r} and the IMU in '
                        f'{self.frame_id!r}; their axes are taken to be the same'
                    )
        static = [key for key in counts if key[0].endswith('tf_static') and key[1] == TF]
        for message in self._decoded(*static):
            self.static_links += map(messages.static_link, message.transforms)

    def _read(self) -> Iterator[Chunk]:
        fields = FieldQueue()
        unstamped = dict.fromkeys(filter(None, (self._imu, self._mag)), self._starts_unstamped)
        unreadable = Tally()
        numbers: list[tuple[int, int]] = []  # stamp, position
        values: list[tuple[float, ...]] = []
        position = 0
        for raw in self._messages(*unstamped):
            key = raw.topic, raw.type
            position += key == self._imu
            message = messages.decode(raw)
            if message is None:
                unreadable.add(np.array([position]))
                continue
            stamp = messages.stamp_ns(message)
            # A lone zero is a time like any other: a simulator starts there.
            use_bag_time, unstamped[key] = unstamped[key] and stamp == 0, stamp == 0
            if use_bag_time:
                stamp = raw.time_ns
                self.warn(f"the stamps on {raw.topic} are zero, so the bag's times are used")
            if key == self._imu:
                numbers.append((stamp, position))
                values.append((*messages.readings(message), *(fields.take(stamp) or NO_VECTOR)))
            else:
                field = message.magnetic_field if raw.type == FIELD else message.vector
                fields.push(stamp, messages.xyz(field))
            if len(numbers) == _CHUNK:
                yield self._chunk(numbers, values)
                numbers, values = [], []
        if numbers:
            yield self._chunk(numbers, values)
        self._warn_of('unreadable messages left out', unreadable)
        if fields.stale:
            self.warn(
                f"magnetic fields left unused, their stamps far from the IMU's: {fields.stale}"
            )

    def _chunk(self, numbers: list[tuple[int, int]], values: list[tuple[float, ...]]) -> Chunk:
        stamps, positions = np.array(numbers, np.int64).T.copy()
        gyr, acc, reference, mag = np.split(np.array(values), [3, 6, 10], axis=1)
        self.progress = positions[-1] / self._count
        with np.errstate(over='ignore', invalid='ignore'):
            gyr, acc = gyr * self._gyro_scale, acc * self._acc_scale
        return Chunk(stamps, gyr, acc, mag if self._mag else None, reference, positions)

    def _unit(self, kind: str, unit: str, driver_units: Mapping[str, str]) -> float:
        """The size of a unit. A message's is SI unless the user knows better."""
        unit = driver_units.get(f'{kind}_unit', unit) if unit == 'auto' else unit
        if unit == 'auto':
            return 1.0
        self.notes.append(f'{kind}_unit: {unit}')
        return {**units.GYRO, **units.ACC}[unit].size

    def _messages(self, *wanted: tuple[str, str]) -> Iterator[Message]:
        for file in self._files:
            yield from file.messages(wanted)

    def _decoded(self, *wanted: tuple[str, str]) -> Iterator[Any]:
        return filter(None, map(messages.decode, self._messages(*wanted)))
