"""What every reader gives."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

NS_PER_S = 10**9

_UNIT_NORM_TOLERANCE = 0.05  # passes a quaternion printed with two decimals


class RecordingError(ValueError):
    """A recording cannot be read or written. The message says why, and what to do."""


class Chunk(NamedTuple):
    """Consecutive samples as recorded, bad ones too. A NaN row is a reading that is absent."""

    stamp_ns: Integers
    gyr: Floats  # (N, 3), rad/s
    acc: Floats | None  # (N, 3), m/s^2
    mag: Floats | None  # (N, 3), tesla where the file names a unit
    reference: Floats | None  # (N, 4), the recording's own orientation as wxyz
    position: Integers  # each sample's line or message number, from 1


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
        self.static_links: list[Link] = []
        self.gyro_unit_assumed = False  # neither the file nor the user has named it
        self.notes: list[str] = []  # what is read, and in which units
        self.warnings: list[str] = []  # what was lost or had to be worked around
        self.progress = 0.0  # the share that `chunks` has read

    def chunks(self) -> Iterator[Chunk]:
        """Read from the start. No chunk is empty, and there is at least one."""
        found = False
        try:
            for chunk in self._read():
                if len(chunk.stamp_ns):
                    found = True
                    yield chunk._replace(reference=_real_orientations(chunk.reference))
            if not found:
                raise RecordingError('; '.join(['no IMU sample could be read', *self.warnings]))
        except RecordingError as error:
            raise RecordingError(f'{self.path}: {error}') from None

    def warn(self, warning: str) -> None:
        """Add a warning, once."""
        if warning not in self.warnings:
            self.warnings.append(warning)

    def describe(self, tally: Tally) -> str:
        """A tally in words."""
        return f'{tally.count} (first at {self.position_name} {tally.first})'

    def _warn_of(self, what: str, tally: Tally, example: str = '') -> None:
        if tally.count:
            self.warn(f'{what}: {self.describe(tally)}{example}')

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
