"""What `imu_sim_node` plays: a simulated motion or a recording, one sample at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, repeat
from typing import Any, NamedTuple

import numpy as np

from quat_attitude.geometry import Transform
from quat_attitude.geometry.checks import Array
from quat_attitude.recordings.recording import Recording
from quat_attitude.robot.static_tree import locate
from quat_attitude.simulation.motions import MOTIONS, TRAVELLING
from quat_attitude.simulation.sensor import Simulation
from quat_attitude.simulation.simulator import SimSettings, Simulator

_BLOCK = 256  # samples made or unpacked at once: about a millisecond's pause

_Row = Sequence[float]


class Sample(NamedTuple):
    """One instant, in SI units. A reading that it lacks is None."""

    time_ns: int
    gyr: _Row | None
    acc: _Row | None
    mag: _Row | None
    truth: _Row | None  # wxyz
    twist: _Row | None  # the base's linear and angular velocity, in its own axes
    position: _Row | None = None  # the truth's, for the rover
    wheel_pose: _Row | None = None  # by its wheels alone: xyz and xyzw


@dataclass(frozen=True)
class Source:
    """Samples, and what is known of the sensor. A variance of zero means unknown, as in ROS."""

    samples: Iterator[Sample]
    frame_id: str = 'imu_link'
    base_frame: str | None = ''  # of the twists; None for the IMU's own
    gyr_variance: float = 0.0
    acc_variance: float = 0.0
    mag_variance: float = 0.0


def simulated(settings: SimSettings, velocity_rate: float) -> Source:
    """Return an endless simulation, whose truth is the base's orientation."""

    def samples() -> Iterator[Sample]:
        simulator = Simulator(**settings.as_dict())
        wheels = _WheelPose()
        for start in count(0, _BLOCK):
            block = simulator.generate(_BLOCK)
            time_ns = np.rint(block.t * 1e9).astype(np.int64)
            twist = _twists(settings, velocity_rate, start, block)
            readings = block.gyr, block.acc, block.mag, block.base_wxyz, twist
            yield from _samples(time_ns, *readings, *wheels.follow(block))

    return Source(
        samples(),
        base_frame='base_link' if any(settings.mount_xyz + settings.mount_rpy) else None,
        gyr_variance=settings.gyro_noise**2 * settings.rate,
        acc_variance=settings.acc_noise**2 * settings.rate,
        mag_variance=settings.mag_noise**2 * min(settings.mag_rate or math.inf, settings.rate),
    )


def recorded(recording: Recording, gyro_only: bool, base_frame: str) -> Source:
    """Return a recording, whose truth is the orientation recorded with it, if any.

    Its velocity is that of `base_frame`, or else of the root of the IMU's static tree.
    """
    tree, imu = recording.static_tree(), recording.frame_id.lstrip('/')
    base = base_frame.lstrip('/') or tree.root(imu)
    xi_base_imu = tree.lookup(base, imu) or Transform()
    recording.locate = lambda frame: locate(tree, base, imu, xi_base_imu, frame.lstrip('/'))

    def samples() -> Iterator[Sample]:
        for chunk in recording.chunks():
            acc, mag = (None, None) if gyro_only else (chunk.acc, chunk.mag)
            twist = None
            if chunk.velocity is not None:  # a message has zeros for the parts that it lacks
                twist = np.hstack([chunk.velocity, np.zeros_like(chunk.velocity)])
                twist[:, 5] = 0.0 if chunk.yaw_rate is None else chunk.yaw_rate
                twist[:, 1:] = np.nan_to_num(twist[:, 1:])
            yield from _samples(chunk.stamp_ns, chunk.gyr, acc, mag, chunk.reference, twist)

    return Source(samples(), recording.frame_id, '' if base == imu else base)


class _WheelPose:
    """Where the rover's wheels alone take it to be."""

    def __init__(self) -> None:
        self._t = self._yaw = 0.0
        self._xy = 0j

    def follow(self, block: Simulation) -> tuple[Array | None, ...]:
        """Return the true position and that pose, or nothing for another motion."""
        if block.wheel_velocity is None or block.wheel_yaw_rate is None:
            return ()
        dt = np.diff(block.t, prepend=self._t)
        yaw = self._yaw + np.cumsum(block.wheel_yaw_rate * dt)
        xy = self._xy + np.cumsum(block.wheel_velocity[:, 0] * dt * np.exp(1j * yaw))
        self._t, self._yaw, self._xy = block.t[-1], yaw[-1], xy[-1]
        zeros = np.zeros((len(dt), 3))
        return block.position, np.column_stack(
            [xy.real, xy.imag, zeros, np.sin(yaw / 2), np.cos(yaw / 2)]
        )


def _twists(settings: SimSettings, rate: float, start: int, block: Simulation) -> Array | None:
    """Return the true twist at the samples where odometry is due, and NaN at the others."""
    if not rate or settings.motion not in TRAVELLING:
        return None
    twists = np.hstack([block.velocity, MOTIONS[settings.motion](block.t).rate])
    if block.wheel_velocity is not None:
        twists[:, :3], twists[:, 5] = block.wheel_velocity, block.wheel_yaw_rate
    ticks = np.floor(np.arange(start - 1, start + len(twists)) * rate / settings.rate)
    twists[np.diff(ticks) == 0.0] = np.nan
    return twists


def _samples(time_ns: np.ndarray, *optional: Array | None) -> Iterator[Sample]:
    for start in range(0, len(time_ns), _BLOCK):
        block = slice(start, start + _BLOCK)
        rows = (repeat(None) if array is None else _rows(array[block]) for array in optional)
        yield from map(Sample, time_ns[block].tolist(), *rows)


def _rows(array: Array) -> list[_Row | None]:
    absent: Any = np.isnan(array).any(axis=1).tolist()
    return [None if lacking else row for row, lacking in zip(array.tolist(), absent, strict=True)]
