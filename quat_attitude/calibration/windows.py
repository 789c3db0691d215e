"""A recording cut into windows, within each of which the gyro is integrated."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from quat_attitude.calibration.samples import Samples
from quat_attitude.geometry.checks import Array

BLOCK = 0.25  # s of readings that are averaged into one residual
MIN_COVER = 0.8  # share of the recording that must lie in runs as long as a window


@dataclass(frozen=True)
class Windows:
    """Windows of one length, each of whole blocks of steps."""

    rows: NDArray[np.int64]  # (windows, steps): indices of Samples
    step: float  # s
    block: int  # steps

    @property
    def times(self) -> Array:
        """The middle of each block, in seconds since its window's start."""
        return (np.arange(self.rows.shape[1] // self.block) + 0.5) * self.block * self.step

    def means(self, values: Array) -> Array:
        """Average (windows, steps, ...) over each block."""
        blocks = values.reshape(len(values), -1, self.block, *values.shape[2:])
        return np.asarray(np.einsum('wkb...->wk...', blocks) / self.block)


def cut(samples: Samples, seconds: float) -> Windows:
    """Cover each run with windows of `seconds`, or shorter ones if the runs are short."""
    lengths = np.sort([run.stop - run.start for run in samples.runs])[::-1]
    usual = lengths[np.searchsorted(np.cumsum(lengths), MIN_COVER * lengths.sum())]
    block = samples.count(BLOCK)
    length = int(min(samples.count(seconds), usual)) // block * block
    starts = [
        np.linspace(run.start, run.stop - length, math.ceil((run.stop - run.start) / length - 0.1))
        for run in samples.runs
        if run.stop - run.start >= length
    ]
    rows = np.concatenate(starts).astype(np.int64)[:, None] + np.arange(length)
    return Windows(rows, samples.step, block)


def attitudes(rate: Array, step: float) -> Array:
    """Return the matrices from the sensor's axes at each step's start to those at the window's."""
    angle = rate * step
    angle[:, 1:] += np.cross(angle[:, :-1], angle[:, 1:]) / 12  # coning
    turns = Rotation.from_rotvec(angle.swapaxes(0, 1).reshape(-1, 3)).as_matrix()
    turns = turns.reshape(-1, len(rate), 3, 3)
    chain = np.empty_like(turns)
    chain[0] = np.eye(3)
    for index in range(1, len(chain)):
        np.matmul(chain[index - 1], turns[index - 1], out=chain[index])
    return np.ascontiguousarray(chain.swapaxes(0, 1))
