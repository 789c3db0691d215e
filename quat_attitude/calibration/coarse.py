"""A first calibration that needs no starting point: rests, units, ranges and axes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d

from quat_attitude.calibration import layout, rest
from quat_attitude.calibration.layout import Layout
from quat_attitude.calibration.model import Readings
from quat_attitude.calibration.result import CalibrationError
from quat_attitude.calibration.samples import Samples
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.geometry.checks import Array

USUAL_FACTOR = 1.12  # a gain this near to a power of two, or to a degree, is taken for just that
MAX_CALM_SCATTER = 0.5  # share of the acceleration; with more even when calm, it holds no gravity
MAX_OFFSET = 0.35  # rad/s that a gyro may read at rest
MAX_UNCHECKED_OFFSET = 0.1  # rad/s about the vertical, if nothing rules out a steady turn
MAX_REST_SCATTER = 0.05  # rad/s
TURNING = 0.05  # rad/s
MIN_TURN = 1.0  # rad in all, for the recording to count as turned
MOVING = 0.2  # m/s^2 of scatter, or rad/s, at which a sensor counts as half in motion
YAW_SHARE = 0.93  # of the squared rate, for a robot to count as one that only yaws
ROLLING = 3.0  # times the gyro's scatter at rest, which noise alone never reaches
ROLLING_TIME = 10.0  # s of that; to switch a sensor on or off takes less
UPRIGHT = math.radians(10.0)
SWEPT = 0.25  # share of the turning that must sweep a direction for its hard iron to be guessed


@dataclass(frozen=True)
class Coarse:
    """A reading is roughly matrix (reading - offset), in the recording's own units."""

    rests: list[slice]
    turned: bool
    yaw_axis: Array | None  # the vertical, if the sensor turned about little else
    layout: Layout
    gyro_offset: Array
    gyro_gain: float
    acc_gain: float
    hard_iron: Array
    strength: float  # of the field; 0 if it is not used
    on_floor: bool  # whether it moved and stayed upright, as on a ground robot

    @property
    def gyro_matrix(self) -> Array:
        """From the gyro's axes and unit to the accelerometer's axes and rad/s."""
        return self.gyro_gain * self.layout.gyro

    @property
    def units(self) -> dict[str, Any]:
        """The unit setting that the accelerometer's gain calls for, if any."""
        if self.acc_gain == 1.0:
            return {}
        # Stated even if it is m/s^2, as `auto` may take a wrong range for g.
        return {'acc_unit': 'g' if self.acc_gain == STANDARD_GRAVITY else 'm/s^2'}

    def readings(self, samples: Samples) -> Readings:
        """Return the samples with this calibration applied."""
        rate = (samples.gyr - self.gyro_offset) @ self.gyro_matrix.T
        force = samples.acc * self.acc_gain
        field = None
        if self.layout.mag is not None:
            field = (samples.mag - self.hard_iron) @ self.layout.mag.T / self.strength
        stir = rest.scatter(samples, force) + np.linalg.norm(rate, axis=1)
        moving = stir / (stir + MOVING)
        for stretch in self.rests:
            moving[stretch] = 0.0
        return Readings(rate, force, field, samples.mag_lag, moving)


def find_rests(samples: Samples) -> list[slice]:
    """Return what looks like rest, whatever the accelerometer's unit."""
    return rest.find(replace(samples, acc=samples.acc * (STANDARD_GRAVITY / _gravity(samples))))


def find(samples: Samples, rests: list[slice]) -> Coarse:
    """Return what can be told without a fit, or raise CalibrationError."""
    gravity = _gravity(samples)
    acc_gain = _usual(STANDARD_GRAVITY / gravity, STANDARD_GRAVITY)
    force = samples.acc * (STANDARD_GRAVITY / gravity)
    offset = rest.rows(rests, samples.gyr).mean(axis=0) if rests else np.zeros(3)
    found = layout.find(samples, samples.gyr - offset, force)
    gain = _usual(found.gyro_range, math.radians(1.0))
    if rests and not _could_be_rest(gain * rest.rows(rests, samples.gyr)):
        rests, offset = [], np.zeros(3)
        found = layout.find(samples, samples.gyr - offset, force)
        gain = _usual(found.gyro_range, math.radians(1.0))

    known = acc_gain == STANDARD_GRAVITY or (math.log2(acc_gain).is_integer() and acc_gain <= 16)
    if not known and not found.tilted:
        raise CalibrationError(
            f'the accelerometer reads {gravity:.3g} where gravity is 9.81 m/s^2: if the driver '
            'removes gravity, record its raw output; if the unit is odd, turn the sensor over too'
        )
    rate = gain * (samples.gyr - offset)
    speed = np.linalg.norm(uniform_filter1d(rate, samples.count(rest.SPAN), axis=0), axis=1)
    turned = bool(speed[speed > TURNING].sum() * samples.step > MIN_TURN)
    if rests and not turned and not samples.has_field.any():
        vertical = abs(gain * offset @ force.mean(axis=0)) / STANDARD_GRAVITY
        if vertical > MAX_UNCHECKED_OFFSET:
            raise CalibrationError(
                f'the gyro reads a steady {vertical:.2g} about the vertical, which is a turn or '
                'is not in rad/s: put the sensor down for some seconds, and then turn it over'
            )
    rate = rate @ found.gyro.T
    hard_iron, strength = _iron(samples, found, rate)
    yaw_axis = None if found.tilted else _yaw_axis(samples, rate)
    leans = found.tilted or layout.leans(samples, force, layout.LEAN)
    upright = yaw_axis is not None or not leans  # a fast bend leans the force, but not the gyro
    on_floor = upright and (turned or not rests or _rolls(samples, rests))
    return Coarse(
        rests, turned, yaw_axis, found, offset, gain, acc_gain, hard_iron, strength, on_floor
    )


def _rolls(samples: Samples, rests: list[slice]) -> bool:
    """Whether the sensor is shaken for a while far more than at rest, as by a straight drive."""
    scatter = rest.scatter(samples, samples.gyr)
    shaken = scatter > ROLLING * np.median(rest.rows(rests, scatter))
    return bool(shaken.sum() > samples.count(ROLLING_TIME))


def _gravity(samples: Samples) -> float:
    """Return the size of the acceleration in the calmest moments."""
    scatter = rest.scatter(samples, samples.acc)
    sizes = np.linalg.norm(samples.acc, axis=1)
    calm = scatter <= np.percentile(scatter, 10)
    size = float(np.median(sizes[calm]))
    if np.median(scatter[calm]) > MAX_CALM_SCATTER * size or not 0.5 < np.median(sizes) / size < 4:
        raise CalibrationError(
            'the acceleration shows no steady gravity: if the driver removes gravity, record its '
            'raw output; otherwise move the sensor more gently, with pauses'
        )
    return size


def _usual(gain: float, unit: float) -> float:
    """Round a gain to 1, to a unit's size or to a power of two, if it is near one of them."""
    if 1 / layout.RANGE_TOLERANCE < gain < layout.RANGE_TOLERANCE:
        return 1.0
    nearest = min((unit, 2.0 ** round(math.log2(gain))), key=lambda x: abs(math.log(gain / x)))
    if abs(math.log(gain / unit)) < math.log(USUAL_FACTOR):
        nearest = unit
    return nearest if abs(math.log(gain / nearest)) < math.log(USUAL_FACTOR) else gain


def _could_be_rest(rate: Array) -> bool:
    return bool(
        abs(rate.mean(axis=0)).max() < MAX_OFFSET and rate.std(axis=0).max() < MAX_REST_SCATTER
    )


def _yaw_axis(samples: Samples, rate: Array) -> Array | None:
    """The gyro gives the vertical more truly than an uncalibrated accelerometer does."""
    slow = uniform_filter1d(rate, samples.count(rest.SPAN), axis=0)  # without a floor's bumps
    squares, axes = np.linalg.eigh(slow.T @ slow)
    up = samples.acc.mean(axis=0)
    upright = abs(axes[:, -1] @ up) > math.cos(UPRIGHT) * np.linalg.norm(up)
    return axes[:, -1] if upright and squares[-1] > YAW_SHARE * squares.sum() else None


def _iron(samples: Samples, found: Layout, rate: Array) -> tuple[Array, float]:
    """Return the first guess of hard iron, without its part along a sole axis of turning."""
    if found.mag is None or found.hard_iron is None:
        return np.zeros(3), 0.0
    own = rate @ found.mag
    shares, axes = np.linalg.eigh(own.T @ own / np.sum(own**2))
    swept = axes[:, 1 - shares > SWEPT**2]
    hard_iron = swept @ swept.T @ found.hard_iron
    field = samples.mag[samples.has_field]
    strength = float(np.median(np.linalg.norm(field - hard_iron, axis=1)))
    if np.linalg.norm(hard_iron) < strength / 2:  # small enough for the fit to start from none
        hard_iron = np.zeros(3)
    return hard_iron, strength
