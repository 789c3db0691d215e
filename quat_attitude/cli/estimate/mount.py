"""The IMU's mount on a wheeled robot, from a recording of a drive."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from quat_attitude.estimation.frames import upright
from quat_attitude.geometry import Quaternion, arrays
from quat_attitude.geometry.algebra import about_z, multiply
from quat_attitude.recordings.recording import NS_PER_S, Chunk, Floats

_ENOUGH = 300.0  # s of driving, after which the rest is not read
_SPANS = 0.5, 1.0, 2.0  # s over which accelerations are averaged; the surest fit counts
_LEAST_SPANS = 10
_LEAST_GAIN = 0.5  # the share of the wheels' acceleration that the IMU must have felt
_MOVING = 0.03  # m/s
_SURE = math.radians(15.0)  # the largest standard deviation of a forward axis that is taken


class Mount(NamedTuple):
    """The IMU in the base."""

    rotation: Quaternion
    has_forward: bool  # if not, it is the least turn that brings the IMU upright


def find_mount(chunks: Iterable[Chunk]) -> Mount | None:
    """Up is the median acceleration. Return None if there is none.

    Forward is the turn c about that which best fits the level acceleration, in complex numbers:

        a = c (v' + i w v) + r (i w' - w^2) + i g (the integral of u) + b t + constant

    Here v is the wheels' velocity, w and u the gyro's vertical and level rates, r the lever arm,
    and b what the gyro's bias does. Differences from one span to the next take out the constant.
    """
    t, gyr, acc, velocity = _drive(chunks)
    is_sample, is_reading = np.isfinite(gyr + acc).all(axis=1), np.isfinite(velocity[:, 0])
    if not is_sample.any() or not acc[is_sample].any():
        return None
    x, y, z = np.median(acc[is_sample], axis=0).tolist()
    level = upright((x, y, z))
    if not is_reading.any():
        return Mount(Quaternion(*level), False)

    def on_samples(values: Any, rows: Any = is_sample) -> Any:
        return np.interp(t, t[rows], values[rows])

    def integral(values: Any) -> Any:
        return np.cumsum(values * np.diff(t, prepend=0.0))

    a, u = (on_samples(arrays.rotate(level, one) @ (1, 1j, 0)) for one in (acc, gyr))
    w = on_samples(arrays.rotate(level, gyr)[:, 2])
    v = on_samples(velocity[:, 0] + 1j * np.nan_to_num(velocity[:, 1]), is_reading)
    felt = integral(a - 1j * math.hypot(x, y, z) * integral(u))
    terms = v + integral(1j * w * v), 1j * w - integral(w * w), t * t
    deviation, angle = min(_fit(t, felt, terms, span) for span in _SPANS)
    has_forward = deviation < _SURE
    return Mount(Quaternion(*multiply(about_z(-angle * has_forward), level)), has_forward)


def _fit(t: Floats, felt: Any, terms: Iterable[Any], span: float) -> tuple[float, float]:
    """The deviation and the angle of the first term's factor. All are integrals over time."""
    edges = np.arange(0.0, t[-1], span)
    if len(edges) < _LEAST_SPANS:
        return math.inf, 0.0
    felt, *columns = (np.diff(np.interp(edges, t, one), 2) for one in (felt, *terms))
    model = np.column_stack(columns)
    inverse = np.linalg.pinv(model)
    fit = inverse @ felt
    if not _LEAST_GAIN < abs(fit[0]) < 1.0 / _LEAST_GAIN:
        return math.inf, 0.0
    deviation = np.std(felt - model @ fit) * np.linalg.norm(inverse[0]) / abs(fit[0])
    return float(deviation), float(np.angle(fit[0]))


def _drive(chunks: Iterable[Chunk]) -> tuple[Floats, ...]:
    """Seconds that rise without gaps, and the rate, acceleration and velocity at each."""
    parts, driven = [], 0.0
    for chunk in chunks:
        steps = np.diff(chunk.times(), prepend=chunk.times()[0]).clip(1, NS_PER_S) / NS_PER_S
        absent = np.full_like(chunk.gyr, np.nan)
        acc, velocity = (absent if one is None else one for one in (chunk.acc, chunk.velocity))
        parts.append((steps, chunk.gyr, acc, velocity))
        speeds = abs(velocity[np.isfinite(velocity[:, 0]), 0])
        driven += steps.sum() * np.count_nonzero(speeds > _MOVING) / max(len(speeds), 1)
        if driven > _ENOUGH:
            break
    steps, *readings = map(np.concatenate, zip(*parts, strict=True))
    return np.cumsum(steps), *readings
