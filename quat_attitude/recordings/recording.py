"""What every reader gives."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.geometry import Transform
from quat_attitude.printable import printable
from quat_attitude.recordings.gyro.check import CERTAIN, PROVED, GyroCheck
from quat_attitude.robot.static_tree import StaticTree
from quat_attitude.robot.wheels import own_frame

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

NS_PER_S = 10**9
NO_SAMPLE = 0  # the position of a row that holds only the wheels' twist

# Words for `Recording.count`, where ROS messages have a covariance of -1.
MARKED_BUT_REAL = 'readings that a covariance of -1 marks absent are not zero, and are used: {}'
NO_RATE = 'the angular rate is marked absent: {}'

_UNIT_NORM_TOLERANCE = 0.05  # passes a quaternion printed with two decimals


class RecordingError(ValueError):
    """A recording cannot be read or written. The message says why, and what to do."""

    def __init__(self, message: str) -> None:
        super().__init__(printable(message))


@contextmanager
def naming(prefix: str) -> Iterator[None]:
    """Put this before the message of a RecordingError, to say which file it is about."""
    try:
        yield
    except RecordingError as error:
        raise RecordingError(f'{prefix}{error}') from None


class Chunk(NamedTuple):
    """Consecutive samples as recorded, bad ones too. A NaN row is a reading that is absent."""

    stamp_ns: Integers
    gyr: Floats  # (N, 3), rad/s
    acc: Floats | None  # (N, 3), m/s^2
    mag: Floats | None  # (N, 3), tesla where the file names a unit
    reference: Floats | None  # (N, 4), the recording's own orientation as wxyz
    position: Integers  # each sample's line or message number from 1, or NO_SAMPLE
    velocity: Floats | None = None  # (N, 3), the base's in its own axes, m/s
    yaw_rate: Floats | None = None  # (N,), its rate of turn by its wheels, rad/s
    wheel_pose: Floats | None = None  # (N, 3), their own x, y and yaw
    time_ns: Integers | None = None  # on the time line, where the topics have been put on one
    # (N, 7): seconds by which a fix is later than the row, the fix, and its three deviations
    fix: Floats | None = None

    def times(self) -> Integers:
        """What the estimator takes for the stamps."""
        return self.stamp_ns if self.time_ns is None else self.time_ns


class Link(NamedTuple):
    """One transform of a TF tree, in the plain numbers of a message."""

    parent: str
    child: str
    xyz: tuple[float, float, float]
    wxyz: tuple[float, float, float, float]


@dataclass
class Tally:
    """How often something happened, and at which position first."""

    count: int = 0
    first: int = 0

    def add(self, positions: Integers) -> None:
        """Count these positions."""
        if len(positions):
            earliest = int(positions.min())
            self.first = min(self.first, earliest) if self.count else earliest
            self.count += len(positions)


class Recording(ABC):
    """An open recording. Its warnings are complete once `chunks` has run to the end."""

    position_name: str  # what Chunk.position counts

    def __init__(self, path: Path) -> None:
        self.path = path
        self.frame_id = 'imu_link'
        self.wheels_frame = self.wheels_topic = ''  # of a bag's velocity
        self.fix_frame = self.fix_topic = ''  # of its NavSatFix, if that is used
        self.static_links: list[Link] = []
        # xi_base_frame for a frame id, or None. Whoever knows the base and the mount replaces it.
        self.locate: Callable[[str], Transform | None] = lambda _: None
        self.without_acc = 0  # samples so far that have no acceleration, through no fault
        self.gyro_unit_assumed = False  # neither the file nor the user has named it
        self.gyro_unit_stated = False  # one of them has; a bag's rad/s is neither of the two
        self.filter_settings = FilterSettings()  # whoever knows the calibration replaces them
        self.gyro_check = GyroCheck(self.filter_settings)  # of what `chunks` has read
        self.notes: list[str] = []  # what is read, and in which units
        self.warnings: list[str] = []  # what was lost or had to be worked around
        self.progress = 0.0  # the share that `chunks` has read
        self._tallies: dict[str, Tally] = defaultdict(Tally)

    def chunks(self) -> Iterator[Chunk]:
        """Read from the start. No chunk is empty, and there is at least one."""
        found = turned = False
        self.without_acc = 0
        self._tallies.clear()
        self.gyro_check = GyroCheck(self.filter_settings)
        try:
            for chunk in self._read():
                if len(chunk.stamp_ns):
                    found, turned = True, turned or bool(chunk.gyr.any())
                    self.gyro_check.add(chunk.times(), chunk.gyr, chunk.acc)
                    self._refuse_degrees(CERTAIN)
                    yield chunk._replace(reference=_real_orientations(chunk.reference))
            self._refuse_degrees(PROVED)
            for words, tally in self._tallies.items():
                if tally.count:
                    self.warn(words.replace('{}', self.describe(tally), 1))
            if not found:
                raise RecordingError('; '.join(['no IMU sample could be read', *self.warnings]))
        except RecordingError as error:
            raise RecordingError(f'{self.path}: {error}') from None
        except OSError as error:
            raise RecordingError(f'{error.filename or self.path}: {error.strerror}') from error
        if not turned:
            self.warn(self._zero_rate())

    def static_tree(self) -> StaticTree:
        """The tree of the static links, less those that tf2 would refuse."""
        tree = StaticTree()
        for parent, child, xyz, wxyz in self.static_links:
            try:
                tree.add_announced(parent, child, xyz, wxyz)
            except ValueError as error:
                self.warn(f'the static link {parent!r} -> {child!r} is ignored: {error}')
        return tree

    def locate_wheels(self, frame: str) -> Transform | None:
        """As `locate`, but a controller may have put its namespace before the frame id."""
        return self.locate(frame) or self.locate(own_frame(frame, self.wheels_topic))

    def note(self, note: str) -> None:
        """Add a note."""
        self.notes.append(printable(note))

    def warn(self, warning: str) -> None:
        """Add a warning, once."""
        if (warning := printable(warning)) not in self.warnings:
            self.warnings.append(warning)

    def count(self, words: str, positions: ArrayLike) -> None:
        """Count these positions for a warning at the end, whose `words` have {} for the tally."""
        self._tallies[words].add(np.asarray(positions, np.int64))

    def describe(self, tally: Tally) -> str:
        """A tally in words."""
        return f'{tally.count} (first at {self.position_name} {tally.first})'

    def _refuse_degrees(self, log_odds: float) -> None:
        if self.gyro_unit_assumed and self.gyro_check.log_odds >= log_odds:
            raise RecordingError(self.gyro_check.refusal())

    def _zero_rate(self) -> str:
        return 'the angular rate is zero throughout; is the gyro switched on?'

    @abstractmethod
    def _read(self) -> Iterator[Chunk]: ...


def _real_orientations(wxyz: Floats | None) -> Floats | None:
    """Unit quaternions, and NaN for the zeros or the identity that a driver without any leaves."""
    if wxyz is None:
        return None
    with np.errstate(all='ignore'):
        norm = np.linalg.norm(wxyz, axis=1, keepdims=True)
        real = (abs(norm - 1.0) < _UNIT_NORM_TOLERANCE) & wxyz[:, 1:].any(axis=1, keepdims=True)
        return np.where(real, wxyz / norm, np.nan)
