"""Notice a gyro that claims motion while gravity stands still, as one in deg/s does at rest.

A sensor that hardly tilts gives `gravity_check` no factor. Yet read as rad/s, its bias and noise
are 57 times too large: more than any gyro has, and more than gravity would let pass unseen.
"""

from __future__ import annotations

import numpy as np

from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.recordings.recording import Floats

_WINDOW = 0.5  # s over which readings are averaged
_WINDOW_SAMPLES = (2, 5000)  # at least and at most, whatever the stamps claim
_OFF_GRAVITY = 0.1  # g that the acceleration's size may be off while it stands for gravity
_STEADY = 0.03  # g RMS about a window's mean: a poor sensor's noise, but no engine's shaking
_MAX_BIAS = 0.13  # rad/s across gravity: 5 deg/s on each of two axes
_MAX_NOISE = 0.04  # rad/s from sample to sample: several times a poor gyro's at 1 kHz
_MIN_NOISE_SAMPLES = 10  # in a window; fewer cannot tell noise from motion
_MIN_EXAGGERATION = 15.0  # claimed over seen turn; degrees give 57
_UNMOVED = 0.01  # g from one window to the next: less than a hand can hold
_TURN_TOLERANCE = 0.06  # g: in a steady turn, the acceleration along its axis is gravity


class StillCheck:
    """Counts the windows in which gravity is steady, and those in which the gyro disagrees."""

    def __init__(self) -> None:
        self._waiting = np.empty((0, 7))  # step, rate and acceleration of unjudged samples
        self._windows = self._steady = self._contradicted = 0

    def add(self, steps: Floats, gyr: Floats, acc: Floats) -> None:
        """Take the next samples, each with the seconds since the one before."""
        samples = np.vstack([self._waiting, np.column_stack([steps, gyr, acc / STANDARD_GRAVITY])])
        fewest, most = _WINDOW_SAMPLES
        size = max(round(_WINDOW / max(np.median(samples[:, 0]), _WINDOW / most)), fewest)
        count = len(samples) // size
        self._waiting = samples[max(count - 1, 0) * size :]
        step, rate, up = np.split(samples[: count * size].reshape(count, size, 7), [1, 4], axis=2)
        with np.errstate(all='ignore'):
            mean_up, mean_rate = up.mean(axis=1), rate.mean(axis=1)
            steady = abs(_norm(mean_up) - 1.0) < _OFF_GRAVITY
            steady &= np.sqrt(up.var(axis=1).sum(axis=1)) < _STEADY
            steady = steady[:-1] & steady[1:]
            seen = _norm(np.diff(mean_up, axis=0))
            mean_up, mean_rate = mean_up[1:], (mean_rate[:-1] + mean_rate[1:]) / 2
            across = _norm(np.cross(mean_up, mean_rate))
            along = abs(np.sum(mean_up * mean_rate, axis=1)) / _norm(mean_rate)
            claimed = across * step[1:].sum(axis=(1, 2))
            turning = (across > _MAX_BIAS) & (claimed > _MIN_EXAGGERATION * seen)
            turning &= abs(along - 1.0) > _TURN_TOLERANCE
            noise = np.sqrt(np.mean(np.diff(rate[1:], axis=1) ** 2, axis=1) / 2).min(axis=1)
            noisy = (noise > _MAX_NOISE) & (seen < _UNMOVED) & (size >= _MIN_NOISE_SAMPLES)
        self._windows += len(steady)
        self._steady += int(steady.sum())
        self._contradicted += int(np.sum(steady & (turning | noisy)))

    def contradicted(self) -> bool:
        """Whether the gyro disagrees in most steady windows, and those are no rare chance."""
        return 2 * self._contradicted > self._steady and 20 * self._contradicted > self._windows


def _norm(vectors: Floats) -> Floats:
    return np.asarray(np.linalg.norm(vectors, axis=1))
