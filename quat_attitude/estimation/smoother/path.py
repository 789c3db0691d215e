"""Smooth the attitude, and lay the forward pass's steps along it."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quat_attitude.estimation.estimator import Estimator
from quat_attitude.estimation.smoother import passes
from quat_attitude.estimation.status import ACCEPTED
from quat_attitude.geometry import arrays
from quat_attitude.geometry.checks import Array

STRETCH = 0.06  # s of steps that are turned alike, as the two attitudes part only slowly


def smooth_pose(
    estimator: Estimator, inputs: tuple[Array, ...], outputs: tuple[NDArray[Any], ...], track: Array
) -> None:
    """Smooth the outputs and the track in place. The position keeps the forward pass's variance."""
    wxyz, _, _, outcome = outputs
    follows_wheels = len(track) + len(inputs[6]) > 0
    forward = wxyz.copy() if follows_wheels else wxyz
    passes.smooth(estimator, inputs, outputs)
    if not follows_wheels or not len(good := np.flatnonzero(outcome == ACCEPTED)):
        return
    # A row without a rate has turned with the wheels since the last good one.
    dropped = good[0] + np.flatnonzero(outcome[good[0] :] != ACCEPTED)
    last_good = good[np.searchsorted(good, dropped) - 1]
    correction = arrays.multiply(wxyz[last_good], arrays.conjugate(forward[last_good]))
    wxyz[dropped] = arrays.multiply(correction, forward[dropped])

    steps = np.diff(track[:, :3], axis=0)
    stride = max(int(STRETCH / max(estimator.checks.clock.mean_step, 1e-6)), 1)
    for start, end in itertools.pairwise((0, len(steps) - len(steps) % stride, len(steps))):
        if end > start:
            stretches = steps[start:end].reshape(-1, min(stride, end - start), 3)
            middle = slice(start + 1 + stretches.shape[1] // 2, end + 1, stride)
            turn = arrays.multiply(wxyz[middle], arrays.conjugate(forward[middle]))
            stretches[:] = stretches @ arrays.rotate(turn[:, None], np.eye(3))
    track[1:, :3] = track[:1, :3] + np.cumsum(steps, axis=0)
