"""Scores for each layout that a gyro may have.

With w the reading, the true rate is k P w: P is one of 48 signed permutations, and k the gain that
makes up for a wrong range.
"""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from quat_attitude.calibration import windows
from quat_attitude.calibration.samples import Samples
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.geometry.checks import Array

PERMUTATIONS = np.array(
    [
        np.diag(signs)[list(order)]
        for order in itertools.permutations(range(3))
        for signs in itertools.product((1.0, -1.0), repeat=3)
    ]
)  # the identity comes first
RIGHT_HANDED = PERMUTATIONS[np.linalg.det(PERMUTATIONS) > 0]

ROW = 0.2  # s between rows of the regression
GROUP = 5  # rows that share a weight, and count as one piece of evidence
SMOOTHING = 0.1  # s
MAX_WINDOWS = 40
LEAST_CHANGE = 0.01  # m/s^2: no change of force is trusted beyond this
LEAST_VELOCITY = 0.05  # m/s: no window is trusted beyond this


class Scores(NamedTuple):
    """A row for each permutation."""

    cost: Array  # (48, pieces of evidence): logarithms of the mean squared misfit
    gain: Array
    offset: Array  # (48, 3): of the vector
    explained: Array  # share of the vector's movement, where the gyro turns briskly


def by_regression(samples: Samples, rate: Array, x: Array, known: Array) -> Scores:
    """Score the layouts on a vector that is fixed in the world, in the rows that are `known`.

    Read with an offset b, it obeys x' = -(k P w) x (x - b), which is linear in k and k b. Each
    group of rows is weighted by its own misfit.
    """
    centre = x.mean(axis=0)
    size = float(np.sqrt(x.var(axis=0).sum())) or 1.0
    speed = float(np.sqrt(np.mean(rate**2))) or 1.0
    rows = []
    for run in samples.runs:
        w, vector = rate[run][1:-1] / speed, (x[run] - centre) / size
        products = (w[:, :, None] * vector[1:-1, None, :]).reshape(-1, 9)
        slope = (vector[2:] - vector[:-2]) / (2 * samples.step)
        columns = np.hstack([slope, w, products]) * known[run][1:-1, None]
        smooth = gaussian_filter1d(columns, SMOOTHING / samples.step, axis=0, mode='constant')
        rows.append(smooth[:: samples.count(ROW)])
    table = np.concatenate(rows)
    table = table[: len(table) // GROUP * GROUP].reshape(-1, GROUP, 15)
    slope, w, products = table[..., :3], table[..., 3:6], table[..., 6:].reshape(-1, GROUP, 3, 3)
    movement = np.mean(slope**2, axis=(1, 2))
    turning = np.mean(w**2, axis=(1, 2))
    brisk = turning >= 0.2 * np.percentile(turning, 95)
    floor = 1e-3 * np.median(movement[brisk]) + 1e-12  # no group is trusted beyond this

    fits = []
    for permutation in PERMUTATIONS:
        outer = permutation @ products
        turned = outer[..., [2, 0, 1], [1, 2, 0]] - outer[..., [1, 2, 0], [2, 0, 1]]
        levers = np.cross((w @ permutation.T)[..., None, :], np.eye(3)).swapaxes(-1, -2)
        design = np.concatenate([turned[..., None], levers], axis=-1).reshape(len(w), -1, 4)
        target = slope.reshape(len(w), -1)
        grams, moments = design.swapaxes(1, 2) @ design, np.einsum('gri,gr->gi', design, target)
        misfit = movement + np.median(movement[brisk])
        for _ in range(3):
            weight = 1 / (misfit + floor)
            solution = np.linalg.lstsq(
                np.tensordot(weight, grams, 1), weight @ moments, rcond=1e-9
            )[0]
            solution *= solution[0] > 0  # a negative gain belongs to the opposite permutation
            misfit = np.mean((target - design @ solution) ** 2, axis=1)
        offset = centre + size * solution[1:] / (solution[0] or 1.0)
        explained = 1 - np.median((misfit[brisk] + floor) / (movement[brisk] + floor))
        fits.append((np.log(misfit + floor), solution[0] / speed, offset, explained))
    return Scores(*map(np.array, zip(*fits, strict=True)))


class Integration:
    """Scores layouts on gravity, which a hand's own accelerations hide from a regression.

    Turned by the right rate, the acceleration is gravity plus the change of a small velocity.
    """

    def __init__(self, samples: Samples, rate: Array, force: Array, seconds: float) -> None:
        rows = windows.cut(samples, seconds).rows
        stir = force[rows].var(axis=1).sum(axis=1)
        rows = rows[stir >= 0.05 * np.percentile(stir, 98)]
        rows = rows[:: -(-len(rows) // MAX_WINDOWS)]
        self._rate, self._force, self._step = rate[rows], force[rows], samples.step
        self._unturned = self._misfit(np.zeros((1, 3, 3)))[0]

    @property
    def swing(self) -> float:
        """The RMS velocity in m/s of a usual window, if the sensor is taken not to turn."""
        return float(np.sqrt(np.median(self._unturned)))

    @property
    def speed(self) -> float:
        """The RMS rate, in the gyro's own unit."""
        return float(np.sqrt(3 * np.mean(self._rate**2)))

    def scores(self, gain: float) -> Scores:
        """Score every permutation at one gain."""
        misfit = self._misfit(gain * PERMUTATIONS)
        explained = 1 - np.median(misfit / self._unturned, axis=1)
        return Scores(
            np.log(misfit), np.full(len(misfit), gain), np.zeros((len(misfit), 3)), explained
        )

    def cost(self, matrix: Array) -> float:
        """Score one matrix."""
        return float(np.log(self._misfit(matrix[None])).sum())

    def rocking(self, gain: float) -> Array:
        """Return each permutation's costs on quick changes alone, which a vehicle's push lacks."""
        force, count = self._turned(gain * PERMUTATIONS), max(1, round(ROW / self._step))
        means = uniform_filter1d(force, count, axis=2)[:, :, :: max(1, count // 2)]
        changes = np.sum(np.diff(means, 2, axis=2) ** 2, axis=3)
        return np.asarray(np.log(changes + LEAST_CHANGE**2).mean(axis=2))

    def _turned(self, matrices: Array) -> Array:
        """Return the force in each window's first axes, for each matrix."""
        rate = self._rate @ matrices.swapaxes(1, 2)[:, None]
        force = self._force + np.cross(rate, self._force) * self._step / 2
        attitude = windows.attitudes(rate.reshape(-1, *rate.shape[2:]), self._step)
        return np.asarray(np.einsum('mwsij,mwsj->mwsi', attitude.reshape(*rate.shape, 3), force))

    def _misfit(self, matrices: Array) -> Array:
        force = self._turned(matrices)
        mean = force.mean(axis=2, keepdims=True)
        gravity = STANDARD_GRAVITY * mean / np.linalg.norm(mean, axis=3, keepdims=True)
        velocity = np.cumsum(force - gravity, axis=2) * self._step
        return np.asarray(velocity.var(axis=2).sum(axis=2) + LEAST_VELOCITY**2)
