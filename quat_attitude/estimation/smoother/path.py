"""Smooth the attitude, and lay the forward pass's steps along it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from quat_attitude.estimation.estimator import Estimator
from quat_attitude.estimation.smoother import passes
from quat_attitude.estimation.status import ACCEPTED
from quat_attitude.geometry import arrays
from quat_attitude.geometry.checks import Array


def smooth_pose(
    estimator: Estimator, inputs: tuple[Array, ...], outputs: tuple[NDArray[Any], ...], track: Array
) -> None:
    """Smooth the outputs and the track in place. The position keeps the forward pass's variance."""
    wxyz, _, _, outcome = outputs
    forward = wxyz.copy() if len(track) else wxyz
    passes.smooth(estimator, inputs, outputs)
    if not len(track) or not len(good := np.flatnonzero(outcome == ACCEPTED)):
        return
    # A row without a rate has turned with the wheels since the last good one.
    last_good = np.take(good, np.maximum(np.cumsum(outcome == ACCEPTED) - 1, 0))
    correction = arrays.multiply(wxyz[last_good], arrays.conjugate(forward[last_good]))
    wxyz[good[0] :] = arrays.multiply(correction, forward)[good[0] :]
    steps = arrays.rotate(correction[1:], np.diff(track[:, :3], axis=0))
    track[1:, :3] = track[0, :3] + np.cumsum(steps, axis=0)
