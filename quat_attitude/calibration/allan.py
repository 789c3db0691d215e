"""The gyro's noise density and bias walk, from its Allan deviation at rest."""

from __future__ import annotations

import numpy as np
from scipy.optimize import nnls

from quat_attitude.calibration.result import Allan
from quat_attitude.geometry.checks import Array

MIN_REST = 5.0  # s in all, for the noise density
SHORTEST = 0.1  # s; over less, the sensor's own low-pass filter hides the noise
MIN_CLUSTERS = 8  # independent differences behind each point of the curve
WALK_SHARE = 0.6  # of the last point's variance that the walk must explain to count as seen
MIN_WALK_TIME = 10.0  # s; a rise that ends before this is a shaking table, not the bias
MAX_MISFIT = 0.3  # of the variance's logarithm: more is a hand's tremor or a motor's hum
MAX_NOISE = 2e-3  # rad/s/sqrt(Hz): likewise, as the cheapest gyros have a quarter of it
NO_NOISE = 1e-7  # rad/s: a simulator's


def analyse(rests: list[Array], step: float) -> Allan | None:
    """Fit N^2 / tau + B^2 + K^2 tau / 3 to the Allan variance, averaged over the axes.

    N is the noise density, B the floor of bias instability and K the bias walk. Each of `rests`
    holds rates in rad/s. Returns None if there is too little rest, or it holds no plain noise.
    """
    if sum(map(len, rests)) * step < MIN_REST:
        return None
    angles = [
        np.cumsum(np.vstack([np.zeros(3), rest - rest.mean(axis=0)]), axis=0) for rest in rests
    ]
    points = []
    for size in np.unique(np.geomspace(max(1.0, SHORTEST / step), 1e7, 60).round().astype(int)):
        long_enough = [angle for angle in angles if len(angle) > 2 * size]
        clusters = sum((len(angle) - 1) / size - 1 for angle in long_enough)
        if clusters < MIN_CLUSTERS:
            break
        changes = [a[2 * size :] - 2 * a[size:-size] + a[: -2 * size] for a in long_enough]
        variance = np.mean(np.concatenate(changes) ** 2, axis=0) / (2.0 * size * size)
        points.append([size * step, clusters, *variance])
    table = np.array(points).reshape(-1, 5)
    tau, clusters, variance = table[:, 0], table[:, 1], table[:, 2:].mean(axis=1)
    if len(tau) < 3 or variance.min() < NO_NOISE**2:
        return None

    terms = np.column_stack([1 / tau, np.ones_like(tau), tau / 3])
    expected = variance
    for _ in range(3):  # a point's error is in proportion to its expected value
        weight = np.sqrt(clusters) / expected
        squares, _ = nnls(terms * weight[:, None], variance * weight)
        expected = terms @ squares
    if np.average(abs(np.log(variance / expected)), weights=clusters) > MAX_MISFIT:
        return None
    seen = tau[-1] >= MIN_WALK_TIME and squares[2] * terms[-1, 2] > WALK_SHARE * expected[-1]
    noise, _, walk = np.sqrt(squares).tolist()
    if noise > MAX_NOISE:
        return None
    return Allan(tau, np.sqrt(table[:, 2:]), np.sqrt(expected), noise, walk if seen else None)
