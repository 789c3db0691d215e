"""The part of a recording that is fitted: its turns, and the rest that lies next to them.

More rest shows nothing of axes, scales or iron. It would outvote the turns in every median and
percentile, and bring in a gyro offset that has since drifted. So it serves the Allan curve alone.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt, maximum_filter1d, uniform_filter1d

from quat_attitude.calibration import rest
from quat_attitude.calibration.samples import MIN_RUN, Samples
from quat_attitude.geometry.checks import Array

BRISK_TIME = 3.0  # s in all for which the brisk rate is exceeded; a knock is over sooner
TURNING = 0.05  # share of the brisk rate under which the sensor shows little
MARGIN = 8.0  # s at least on each side of a turn, so that an ordinary pause stays whole
KEPT_REST = 20.0  # s that are kept however far off; they give the offset to 5e-5 rad/s

_Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Excerpt:
    """Some of a recording's steps."""

    samples: Samples
    rests: list[slice]  # in `samples`
    kept: _Mask  # of the recording's steps


def take(whole: Samples, rests: list[slice]) -> Excerpt:
    """Cut the middle out of each long stretch without a turn. The gyro may be in any unit."""
    resting = _marked(rests, len(whole.gyr))
    near = _near_turns(whole, resting)
    pieces = [
        piece for piece in rest.stretches(whole, near) if _length(piece) >= whole.count(MIN_RUN)
    ]
    if near.all() or not pieces:
        return Excerpt(whole, rests, np.ones_like(near))
    kept = _marked(pieces, len(near))
    ends = np.cumsum([0, *map(_length, pieces)]).tolist()
    part = replace(
        whole,
        runs=[slice(*pair) for pair in pairwise(ends)],
        gyr=_without_drift(whole, resting & kept, near)[kept],
        acc=whole.acc[kept],
        mag=whole.mag[kept],
        mag_lag=whole.mag_lag[kept],
    )
    return Excerpt(part, rest.stretches(part, resting[kept]), kept)


def _near_turns(whole: Samples, resting: _Mask) -> _Mask:
    offset = whole.gyr[resting].mean(axis=0) if resting.any() else 0.0
    smooth = uniform_filter1d(whole.gyr - offset, whole.count(rest.SPAN), axis=0)
    speed = np.linalg.norm(smooth, axis=1)
    turning = (speed > TURNING * np.sort(speed)[-whole.count(BRISK_TIME)]) & ~resting
    if turning.sum() < whole.count(BRISK_TIME):
        return np.ones_like(resting)
    distance = distance_transform_edt(~turning)
    as_long_again = np.sort(distance)[: 2 * turning.sum()][-1]  # which cannot outvote the turns
    near = distance <= max(as_long_again, whole.count(MARGIN))
    if resting.any():
        reach = np.sort(distance[resting])[: whole.count(KEPT_REST)][-1]
        nearest = resting & (distance <= reach) & ~near
        near |= maximum_filter1d(nearest, 2 * whole.count(MIN_RUN))
    return np.asarray(near)


def _without_drift(whole: Samples, resting: _Mask, near: _Mask) -> Array:
    """Return the rates with one offset for all bouts of turning, as far as their rests show it."""
    rate = whole.gyr.copy()
    for start, end in np.flatnonzero(np.diff(near, prepend=0, append=0)).reshape(-1, 2):
        own = whole.gyr[start:end][resting[start:end]]
        if len(own) >= whole.count(rest.MIN_TOTAL):
            rate[start:end] += whole.gyr[resting].mean(axis=0) - own.mean(axis=0)
    return rate


def _marked(stretches: list[slice], count: int) -> _Mask:
    mask = np.zeros(count, dtype=bool)
    for stretch in stretches:
        mask[stretch] = True
    return mask


def _length(stretch: slice) -> int:
    return int(stretch.stop - stretch.start)
