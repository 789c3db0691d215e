"""The sensors' errors as parameters, and the residuals that a right set makes small.

With w, a and m the readings once their layout and range are roughly right,

    rate  = (I + E) exp(range) (w - gyro offset)
    force = diag(1 + acc scale) (a - acc offset)
    field = exp(S + W) (m - hard iron)        S symmetric and traceless, W skew

Turned by the integrated rate into the axes of a window's start, force is gravity plus the
acceleration of a bounded movement, and field is constant. Across windows gravity has its standard
size, and the field keeps one strength and one angle to gravity.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.linalg import expm
from scipy.ndimage import uniform_filter1d

from quat_attitude.calibration import noise, windows
from quat_attitude.calibration.noise import Weights
from quat_attitude.calibration.windows import Windows
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.geometry.checks import Array

# Each parameter's size on a cheap sensor, as a standard deviation: the fit's prior.
PRIORS: dict[str, tuple[float, ...]] = {
    'gyro_offset': (0.05,) * 3,  # rad/s
    'gyro_range': (0.3,),
    'gyro_matrix': tuple((0.015 + 0.025 * np.eye(3)).ravel()),
    'acc_offset': (0.5,) * 3,  # m/s^2
    'acc_scale': (0.04,) * 3,
    'hard_iron': (1.0,) * 3,  # shares of the field
    'soft_iron': (0.15,) * 5,
    'mag_rotation': (0.03,) * 3,  # rad
    # The rest are no part of the result, but would bias it if they were left out.
    'lever_arm': (0.3,) * 3,  # m from the point that the hand turns about
    'acc_delay': (0.01,),  # s after the gyro
    'mag_delay': (0.03,),
    'strength': (1.0,),
    'vertical_field': (1.0,),  # share of the strength
}
_ENDS = np.cumsum([len(prior) for prior in PRIORS.values()]).tolist()
PLACES = {
    name: slice(end - len(PRIORS[name]), end) for name, end in zip(PRIORS, _ENDS, strict=True)
}
COUNT = _ENDS[-1]
OF_GYRO = ('gyro_offset', 'gyro_range', 'gyro_matrix')
OF_ACC = ('acc_offset', 'acc_scale', 'lever_arm', 'acc_delay')
IRON = ('hard_iron', 'soft_iron', 'mag_rotation')
OF_MAG = (*IRON, 'mag_delay', 'strength')

TILT_TIME = 2.0  # s that a tilt must last in all, to count
HABIT = 0.5  # share of a slow acceleration that may turn with the sensor
HABIT_TIME = 1.0  # s over which an acceleration must last to count as slow
GRIP = 0.2  # m by which the lever arm differs from one window to the next
LEAST_SCATTER = 1e-3  # share by which sizes and angles differ between windows in any case

_T = TypeVar('_T')
_HALF, _SIXTH = 0.5**0.5, 6**-0.5
_TRACELESS = np.array(
    [
        [[_HALF, 0, 0], [0, -_HALF, 0], [0, 0, 0]],
        [[_SIXTH, 0, 0], [0, _SIXTH, 0], [0, 0, -2 * _SIXTH]],
        [[0, _HALF, 0], [_HALF, 0, 0], [0, 0, 0]],
        [[0, 0, _HALF], [0, 0, 0], [_HALF, 0, 0]],
        [[0, 0, 0], [0, 0, _HALF], [0, _HALF, 0]],
    ]
)  # an orthonormal basis, so that no direction is favoured


def indices(*names: str) -> list[int]:
    """Return where these parameters are in the vector of all."""
    return [index for name in names for index in range(COUNT)[PLACES[name]]]


def gyro_matrix(x: Array) -> Array:
    """Return (I + E) exp(range)."""
    errors = x[PLACES['gyro_matrix']].reshape(3, 3)
    return np.asarray((np.eye(3) + errors) * np.exp(x[PLACES['gyro_range']]))


def mag_matrix(x: Array) -> Array:
    """Return exp(S + W), whose determinant is one."""
    skew = np.cross(np.eye(3), x[PLACES['mag_rotation']])
    return np.asarray(expm(np.tensordot(x[PLACES['soft_iron']], _TRACELESS, 1) + skew))


@dataclass(frozen=True)
class Readings:
    """A row for each step, in the accelerometer's axes and roughly the right size."""

    gyr: Array  # rad/s
    acc: Array  # m/s^2
    mag: Array | None  # shares of the field; NaN where there is none
    mag_lag: Array  # s
    moving: Array  # from 0 at rest to 1


class _Turned(NamedTuple):
    """What depends on the gyro's parameters alone."""

    rate: Array
    attitude: Array
    lever: Array  # block means of the acceleration that a unit lever arm on each axis feels


class Model:
    """The residuals of one recording in windows of one length."""

    def __init__(self, readings: Readings, cut: Windows, use_gravity: bool) -> None:
        self.windows, self.use_gravity = cut, use_gravity
        self.use_field = readings.mag is not None
        self._gyr, self._acc = readings.gyr[cut.rows], readings.acc[cut.rows]
        mag = (readings.gyr * np.nan if readings.mag is None else readings.mag)[cut.rows]
        known = np.isfinite(mag[..., :1])
        share = cut.means(known.astype(float))
        self.absent = share[..., 0] == 0
        self._mag, self._mag_lag = np.nan_to_num(mag), readings.mag_lag[cut.rows][..., None]
        self._mag_weight = known / np.repeat(np.where(share > 0, share, 1.0), cut.block, axis=1)
        self._moving = cut.means(readings.moving[cut.rows])
        self._turned = _remembering(self._turn, OF_GYRO)
        self.gravity = _remembering(self._gravity, OF_GYRO + OF_ACC)
        self.field = _remembering(self._field, OF_GYRO + OF_MAG)
        self._weights: list[Weights] = []
        self._scale, self._up = np.zeros(3), np.zeros_like(self._acc)  # as of the last weighing
        self._scatter = self._grip = np.empty(0)

    def _gravity(self, x: Array) -> Array:
        """Return block means of the force in each window's first axes, as shares of gravity."""
        turned = self._turned(x)
        force = (self._acc - x[PLACES['acc_offset']]) * (1 + self._scale)
        # A change of scale acts on gravity alone, as an instrumental variable. On the reading,
        # it would pay to shrink the axis along which the hand shakes most.
        force += (
            (x[PLACES['acc_scale']] - self._scale) / (1 + self._scale) * STANDARD_GRAVITY * self._up
        )
        step = self.windows.step
        # The mean over a step of a turning vector is shorter than the vector: hence step^2 / 12.
        force = _advanced(force, turned.rate, step / 2 - x[PLACES['acc_delay']], step**2 / 12)
        means = self.windows.means(np.einsum('wsij,wsj->wsi', turned.attitude, force))
        means -= turned.lever @ x[PLACES['lever_arm']]
        return np.asarray(means / STANDARD_GRAVITY)

    def _field(self, x: Array) -> Array:
        """Return the same for the field, as shares of its strength; zero where there is none."""
        turned = self._turned(x)
        field = (self._mag - x[PLACES['hard_iron']]) @ mag_matrix(x).T * self._mag_weight
        ahead = self.windows.step / 2 + self._mag_lag - x[PLACES['mag_delay']]
        field = _advanced(field, turned.rate, ahead, 0.0)
        return self.windows.means(np.einsum('wsij,wsj->wsi', turned.attitude, field))

    def reweigh(self, x: Array) -> None:
        """Learn each window's noise from what these parameters leave unexplained."""
        self._scale = x[PLACES['acc_scale']]
        self.gravity = _remembering(self._gravity, OF_GYRO + OF_ACC)
        mean = self.gravity(x).mean(axis=1)
        mean /= np.linalg.norm(mean, axis=1, keepdims=True)
        self._up = np.einsum('wsij,wi->wsj', self._turned(x).attitude, mean)
        times = self.windows.times
        turning = self.windows.means(np.sum(self._turned(x).rate ** 2, axis=2))
        self._weights = [noise.for_gravity(self.gravity(x), times, self._moving, turning)]
        # A lever arm of each window's own is one more noise, of rank three; this whitens it.
        levers = np.einsum('wkl,wlij->wkij', self._weights[0].whiten, self._turned(x).lever)
        levers = levers.reshape(len(levers), -1, 3) * GRIP / STANDARD_GRAVITY
        shapes, sizes, _ = np.linalg.svd(levers, full_matrices=False)
        self._grip = shapes * np.sqrt(1 - 1 / np.hypot(1.0, sizes))[:, None]
        if self.use_field:
            field = self.field(x)
            self._weights.append(noise.for_field(field, times, self._moving, turning, self.absent))
        errors, deviations = self._across_windows(x, self.gravity(x))
        # A room's field differs from place to place, and one window may be far off on its own.
        usual = 1.5 * np.median(
            abs(errors[:, ~self.absent.all(axis=1) | (not self.use_field)]), axis=1
        )
        self._scatter = np.sqrt(
            deviations**2 + LEAST_SCATTER**2 + np.maximum(usual[:, None] ** 2, errors**2 / 4)
        )

    def residuals(self, x: Array, pushed: Array | float = 0.0) -> Array:
        """Return residuals of unit variance, a row for each window. `pushed` adds to gravity."""
        gravity = self.gravity(x) + pushed
        errors, _ = self._across_windows(x, gravity)
        across = (errors / self._scatter).T
        parts = [across if self.use_gravity else across[:, 1:2]]
        if self.use_gravity:
            whitened = (self._weights[0].whiten @ gravity).reshape(len(across), -1, 1)
            parts.append(whitened - self._grip @ (self._grip.swapaxes(1, 2) @ whitened))
        if self.use_field:
            parts.append(self._weights[1].whiten @ self.field(x))
        return np.hstack([part.reshape(len(part), -1) for part in parts])

    def tilt(self) -> float:
        """Return how far the vertical moved for a while from its usual place in the sensor."""
        ups = self._up.reshape(-1, 3)
        up = ups.mean(axis=0) / np.linalg.norm(ups.mean(axis=0))
        cosine = np.sort(ups @ up)[round(TILT_TIME / self.windows.step)]
        return float(np.arccos(np.clip(cosine, -1.0, 1.0)))

    def habits(self, x: Array) -> Array:
        """Return how the residuals would move under real accelerations that look like errors.

        Whoever walks in circles or swings an arm gives the sensor what passes for an offset or a
        scale error, and more of the same does not average it out. Each column is one of the six,
        sized by the slow acceleration that is left in each window.
        """
        cut, attitude = self.windows, self._turned(x).attitude
        slow = uniform_filter1d(self.gravity(x), round(HABIT_TIME / (2 * cut.times[0])), axis=1)
        left = np.sqrt(slow.var(axis=1).sum(axis=1) / (self._moving.mean(axis=1) + 0.1))
        scaled = attitude * self._acc[:, :, None, :] / STANDARD_GRAVITY
        shapes = np.concatenate([cut.means(attitude), cut.means(scaled)], axis=3)
        pushes = np.moveaxis(shapes * (HABIT * left[:, None] * self._moving)[..., None, None], 3, 0)
        return np.column_stack(
            [(self.residuals(x, push) - self.residuals(x)).ravel() for push in pushes]
        )

    def _across_windows(self, x: Array, blocks: Array) -> tuple[Array, Array]:
        """Return each window's error in gravity's size, field strength and vertical field."""
        gravity = (self._weights[0].average @ blocks)[:, 0]
        size = np.linalg.norm(gravity, axis=1)
        errors, deviations = [size - 1], [self._weights[0].deviation]
        if self.use_field:
            field = (self._weights[1].average @ self.field(x))[:, 0]
            errors.append(np.linalg.norm(field, axis=1) - np.exp(x[PLACES['strength']]))
            errors.append(np.sum(field * gravity, axis=1) / size - x[PLACES['vertical_field']])
            deviations.append(self._weights[1].deviation)
            deviations.append(np.hypot(*deviations))
        return np.array(errors), np.array(deviations)

    def _turn(self, x: Array) -> _Turned:
        cut = self.windows
        rate = (self._gyr - x[PLACES['gyro_offset']]) @ gyro_matrix(x).T
        attitude = windows.attitudes(rate, cut.step)
        edges = np.r_[: rate.shape[1] : cut.block, rate.shape[1] - 1]
        at_edges = (rate[:, edges] + rate[:, np.maximum(edges - 1, 0)]) / 2
        velocity = attitude[:, edges] @ np.cross(np.eye(3), at_edges[..., None, :])
        lever = np.diff(velocity, axis=1) / (np.diff(edges) * cut.step)[:, None, None]
        return _Turned(rate, attitude, lever)


def _remembering(function: Callable[[Array], _T], names: tuple[str, ...]) -> Callable[[Array], _T]:
    """Cache a function of some parameters: a finite difference in any other leaves it as it was."""
    places = indices(*names)

    @functools.lru_cache(maxsize=2)
    def of_bytes(values: bytes) -> _T:
        x = np.zeros(COUNT)
        x[places] = np.frombuffer(values)
        return function(x)

    return lambda x: of_bytes(x[places].tobytes())


def _advanced(vector: Array, rate: Array, seconds: Array, blur: float) -> Array:
    """Turn vectors read `seconds` into a step into the axes of its start, to second order."""
    once = np.cross(rate, vector)
    return np.asarray(vector + seconds * once + (seconds**2 - blur) / 2 * np.cross(rate, once))
