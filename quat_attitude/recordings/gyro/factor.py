"""How many times as far as gravity a gyro turns, which shows a wrong scale, clock or sign.

Gravity moves in the sensor's frame as da/dt = a x w. That is linear in the rate and in time, so a
wrong unit of either shows as a plain factor between its two sides, however large.
"""

from __future__ import annotations

import numpy as np

from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.geometry.checks import Array

_WINDOW = 0.5  # s over which readings are averaged: longer than a footfall or a bump
_WINDOW_SAMPLES = (25, 5000)  # at least and at most, whatever the stamps claim
_QUIET = 0.1  # g that the acceleration's size may be off while it stands for gravity
_MIN_MOVE = 0.3  # g from one window to the next: more than a vehicle's braking or cornering
_MIN_MOVES, _ENOUGH_MOVES = 4, 200
_MIN_COSINE = 0.95  # between the two sides; under it, something else moves the accelerometer


class TurnFactor:
    """Gathers the moves of gravity, each beside the move that the gyro claims."""

    def __init__(self) -> None:
        self._waiting = np.empty((0, 7))  # step, rate and acceleration of unjudged samples
        self._claimed, self._seen = np.empty((0, 3)), np.empty((0, 3))

    def add(self, steps: Array, gyr: Array, acc: Array) -> None:
        """Take the next samples, each with the seconds since the one before."""
        if len(self._seen) >= _ENOUGH_MOVES:
            return
        samples = np.vstack([self._waiting, np.column_stack([steps, gyr, acc / STANDARD_GRAVITY])])
        fewest, most = _WINDOW_SAMPLES
        size = max(round(_WINDOW / max(samples[:, 0].mean(), _WINDOW / most)), fewest)
        count = len(samples) // size
        self._waiting = samples[max(count - 1, 0) * size :]
        step, rate, up = np.split(samples[: count * size].reshape(count, size, 7), [1, 4], axis=2)
        with np.errstate(all='ignore'):
            quiet = abs(np.linalg.norm(up, axis=2) - 1.0).mean(axis=1) < _QUIET
            turned = np.cumsum(np.cross(up, rate) * step, axis=1)  # since the window's start
            claimed = turned[:-1, -1] + np.diff(turned.mean(axis=1), axis=0)
            seen = np.diff(up.mean(axis=1), axis=0)
            moves = quiet[:-1] & quiet[1:] & (np.linalg.norm(seen, axis=1) > _MIN_MOVE)
            moves &= np.linalg.norm(claimed, axis=1) > 0.0
        self._claimed = np.vstack([self._claimed, claimed[moves]])
        self._seen = np.vstack([self._seen, seen[moves]])

    def factor(self) -> float | None:
        """The gyro's turns over gravity's, ideally 1; None where the motion does not tell."""
        if len(self._seen) < _MIN_MOVES:
            return None
        claimed, seen = (np.linalg.norm(moves, axis=1) for moves in (self._claimed, self._seen))
        along = np.sum(self._claimed * self._seen, axis=1) / seen
        if abs(np.median(along / claimed)) < _MIN_COSINE:
            return None
        return float(np.median(along / seen))
