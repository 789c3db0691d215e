"""Which of rad/s and deg/s makes a gyro agree with gravity: the log of their likelihood ratio.

In the sensor's frame gravity moves as da/dt = a x w. Each second of the recording is read in both
units, and gives three quantities that should be small, each over what the acceleration allows:

    sweep  = RMS of the integral of a x w    over    bias + gravity's own move
    jitter = RMS second difference of w      over    noise + vibration
    rate   = |mean w|                        over    a vehicle's turn + a swing's

Their priors are flat in the logarithm up to 1 and log-normal beyond, so a reading that is possible
in both units favours neither. A sensor keeps its bias and noise, and a vehicle its habits, so the
seconds are not independent and only the few most telling count. In contrast, each move of gravity
that one unit predicts is a coincidence of its own, and they all count.
"""

from __future__ import annotations

import math

import numpy as np

from quat_attitude.estimation.checks.degrees import WIDEST_RANGE
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.geometry.checks import Array

DEGREE = math.pi / 180.0

_HALF_WINDOW = 0.5  # s, also from one window to the next: longer than a footfall or a bump
_HALF_SAMPLES = (2, 5000)  # at least and at most, whatever the stamps claim
_LONGEST_STEP = 0.3  # s: samples that are further apart do not follow gravity
_TELLING = 3  # windows whose mean stands for the recording: a tap lies in two
_SPREAD = 0.3  # of the logarithm beyond a limit: twice the limit is e^-2.7 as likely
_BIAS_SPREAD = 0.5  # wider, as gyros differ more in their bias
_QUARTERS = 4  # of a window, whose means keep gravity's moves and lose most of the noise

_BIAS = 0.045  # rad/s across gravity: a raw gyro's usual 2 deg/s on each of two axes
_HIDDEN_TILT = 7.0  # rad for each g of unrest: a craft that banks hides most of its tilt
_TURN_TOLERANCE = 0.06  # g: in a steady turn, the acceleration along its axis is gravity
_NOISE = 0.02  # rad/s: a poor gyro's at 1 kHz
_VIBRATION = 2.5  # rad/s for each g of unrest, as a rattling robot has
_SHAKING = 8.0  # rad/s for each g^2: a violent motion is too fast for a slow log to follow
_STEERING = 8.0  # times as much to and fro about the vertical, where gravity shows nothing
_MIN_JITTER_SAMPLES = 8  # in a window; fewer cannot tell noise from motion
_VEHICLE_RATE = 3.0  # rad/s: a small robot's turn on the spot
_SHORTEST_ARM = 0.1  # m from the axis of a swing, whose centripetal force shows its rate
_TURNTABLE = 8.0  # the most that a fast turn alone adds to the log odds: a turntable has one too
_QUIET_GYRO = (1e-6, 0.02)  # jitter that is no rounding, yet in deg/s less than a MEMS gyro's
_PAST_RANGE = 100.0  # log odds of a rate that lasts, and that no gyro could give in rad/s

_MIN_MOVE = 0.05  # g between a window's halves: more than noise leaves in their means
_MOVE_TOLERANCE = 0.4  # share of a move that a right unit may leave to the sensor's travel
_COINCIDENCE = 2.0  # log odds against a wrong unit predicting a move that well
_LONE = 10.0  # times its neighbours' distance from the usual rate, from which a sample is a glitch
_ABSURD = 1e7  # past any reading in any unit, so it says nothing about the unit


class UnitEvidence:
    """Gathers the log odds that rates which were read as rad/s are in deg/s."""

    def __init__(self) -> None:
        self.fastest = 0.0  # the highest rate on an axis, of those past the range that last
        self._waiting = np.empty((0, 7))  # step, rate and acceleration of unjudged samples
        self._contradictions = self._turns = np.empty(0)
        self._moves = 0.0

    def add(self, steps: Array, gyr: Array, acc: Array) -> None:
        """Take the next samples, each with the seconds since the one before; NaN after a gap."""
        steps = np.where(steps <= _LONGEST_STEP, steps, np.nan)
        gyr = np.where(abs(gyr) < _ABSURD, gyr, np.nan)
        samples = np.vstack([self._waiting, np.column_stack([steps, gyr, acc / STANDARD_GRAVITY])])
        size = abs(samples[:, 1:4]).max(axis=1)
        lasting = np.minimum(size[1:], size[:-1]) > WIDEST_RANGE
        self.fastest = np.maximum(size[1:], size[:-1])[lasting].max(initial=self.fastest)

        known = samples[np.isfinite(samples[:, 0]), 0]
        step = known.mean() if len(known) else math.inf
        fewest, most = _HALF_SAMPLES
        half = max(round(_HALF_WINDOW / max(step, _HALF_WINDOW / most)), fewest)
        count = len(samples) // half
        self._waiting = samples[max(count - 1, 0) * half :]
        if count > 1:
            halves = samples[: count * half].T.reshape(7, count, half)
            with np.errstate(all='ignore'):
                self._weigh(*np.split(np.concatenate([halves[:, :-1], halves[:, 1:]], 2), [1, 4]))

    @property
    def by_gravity(self) -> float:
        """The log odds from gravity alone, whatever rates of turn are likely."""
        return _mean(self._contradictions) + self._moves

    @property
    def by_limits(self) -> float:
        """The log odds from the limits alone, which count against any unit that is too large."""
        turns = min(_mean(self._turns), _TURNTABLE)
        return _mean(self._contradictions) + turns + _PAST_RANGE * bool(self.fastest)

    @property
    def log_odds(self) -> float:
        """The natural logarithm of the odds for deg/s."""
        return self.by_limits + self._moves

    def _weigh(self, steps: Array, rate: Array, acc: Array) -> None:
        """Weigh windows. The arrays' axes are the vector's, the window and the sample."""
        rate, acc = _without_glitches(rate), _filled(acc)
        acc[:, np.isnan(steps[0, :, 1:]).any(axis=1)] = np.nan
        steps = np.nan_to_num(steps)  # a window may begin with a gap, but holds none
        mean_rate, mean_acc = rate.mean(axis=2), acc.mean(axis=2)
        speed, size = _norm(mean_rate), _norm(mean_acc)
        load = np.maximum(abs(size - 1.0) - _TURN_TOLERANCE, 0.0)
        quarters = np.dstack([part.mean(axis=2) for part in np.array_split(acc, _QUARTERS, 2)])
        unrest, slow_unrest = np.hypot(_scatter(acc), load), np.hypot(_scatter(quarters), load)
        across = np.cross(acc, rate, axis=0)
        path = np.cumsum(across * steps, axis=2)

        # Gravity stands still in a steady turn, however the sensor leans into it.
        along = abs(np.sum(mean_acc * mean_rate, axis=0)) / speed
        steady = np.where(abs(along - 1.0) < _TURN_TOLERANCE, _norm(across.mean(axis=2)), 0.0)
        drift = (_BIAS + steady) * _scatter(np.cumsum(steps, axis=2))
        sweep = _scatter(path) / (drift + _HIDDEN_TILT * slow_unrest)

        noise, reversals = _noise(rate, mean_acc / size), _reversals(rate)
        allowed = np.hypot(_NOISE, np.hypot(_VIBRATION * unrest, _SHAKING * unrest**2))
        jitter = np.fmax(noise, reversals / _STEERING) / allowed
        jitter *= rate.shape[2] >= _MIN_JITTER_SAMPLES
        contradictions = _odds(sweep, _BIAS_SPREAD) + _odds(jitter)
        self._contradictions = _most_telling(self._contradictions, contradictions)

        swing = np.sqrt(STANDARD_GRAVITY * np.hypot(unrest, size - 1.0) / _SHORTEST_ARM)
        turn = _odds(speed / np.hypot(_VEHICLE_RATE, swing))
        turn[(_QUIET_GYRO[0] < noise) & (noise < _QUIET_GYRO[1])] = 0.0
        self._turns = _most_telling(self._turns, turn)

        claimed, seen = _move(path), _move(acc)
        tolerance = np.where(_norm(seen) > _MIN_MOVE, _MOVE_TOLERANCE * _norm(seen), 0.0)
        radians, degrees = (_norm(unit * claimed - seen) < tolerance for unit in (1.0, DEGREE))
        self._moves += _COINCIDENCE * (int(degrees.sum()) - int(radians.sum()))


def _odds(ratio: Array, spread: float = _SPREAD) -> Array:
    """The log odds for deg/s, from a quantity in rad/s over its limit. NaN says nothing."""
    radians, degrees = (np.log(np.fmax(unit * ratio, 1.0)) / spread for unit in (1.0, DEGREE))
    return np.asarray(np.nan_to_num((radians**2 - degrees**2) / 2.0))


def _most_telling(kept: Array, odds: Array) -> Array:
    return np.sort(np.append(kept, odds))[-_TELLING:]


def _mean(odds: Array) -> float:
    return float(odds.sum()) / max(len(odds), 1)


def _without_glitches(rate: Array) -> Array:
    usual = np.median(rate, axis=2, keepdims=True)
    distance = np.pad(_norm(rate - usual), ((0, 0), (1, 1)))
    lone = distance[:, 1:-1] > _LONE * np.maximum(distance[:, :-2], distance[:, 2:])
    return np.where(lone, usual, rate)


def _filled(acc: Array) -> Array:
    """With the window's mean where a slower sensor has no reading, or a driver's zeros."""
    known = np.isfinite(acc).all(axis=0) & acc.any(axis=0)
    mean = np.where(known, acc, 0.0).sum(axis=2, keepdims=True) / known.sum(axis=1, keepdims=True)
    return np.where(known, acc, mean)


def _noise(rate: Array, up: Array) -> Array:
    """The white noise on each axis across gravity that would give these second differences."""
    bends = np.cross(up[..., None], np.diff(rate, 2, axis=2), axis=0)
    return _scatter(bends) / math.sqrt(2 * 6)  # two axes; 1 + 2^2 + 1


def _reversals(rate: Array) -> Array:
    """The noise that would undo each change as far. A step or a ramp in the rate has none."""
    changes = np.diff(rate, axis=2)
    return np.asarray(np.sqrt(-(changes[..., 1:] * changes[..., :-1]).mean(axis=2).sum(axis=0)))


def _move(vectors: Array) -> Array:
    """From the mean of each window's first half to that of its second."""
    first, second = np.split(vectors, 2, axis=2)
    return np.asarray(second.mean(axis=2) - first.mean(axis=2))


def _scatter(vectors: Array) -> Array:
    return np.asarray(np.sqrt(vectors.var(axis=2).sum(axis=0)))


def _norm(vectors: Array) -> Array:
    return np.asarray(np.linalg.norm(vectors, axis=0))
