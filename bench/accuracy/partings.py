"""On a recording with no truth, find where our tilt and VQF's part."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import vqf

from quat_attitude import estimate
from quat_attitude.geometry import arrays
from quat_attitude.geometry.checks import Array
from quat_attitude.recordings.opening import open_recording

PARTED = 3.0  # deg


class Comparison(NamedTuple):
    """A row for each accepted sample."""

    t: Array  # s since the first
    ours: Array  # wxyz
    theirs: Array
    reference: Array | None  # the recording's own

    @property
    def apart(self) -> Array:
        """The angle between the two verticals, in degrees."""
        return np.degrees(arrays.inclination_error(self.ours, self.theirs))


def compare(path: Path) -> Comparison:
    """Run both filters on six axes. VQF needs even steps, and is given their mean without gaps."""
    chunks = list(open_recording(path).chunks())
    stamps, gyr, acc = (np.concatenate([chunk[i] for chunk in chunks]) for i in range(3))
    result = estimate(stamps.astype('timedelta64[ns]'), gyr, acc)
    kept = result.accepted
    t = (stamps[kept] - stamps[kept][0]) * 1e-9
    steps = np.diff(t)
    theirs = vqf.VQF(float(np.mean(steps[steps < 1.0]))).updateBatch(gyr[kept], acc[kept])
    reference = None
    if chunks[0].reference is not None:
        reference = np.concatenate([chunk.reference for chunk in chunks])[kept]
    return Comparison(t, result.wxyz[kept], theirs['quat6D'], reference)


def describe(path: Path) -> str:
    """Return the comparison in a few lines."""
    comparison = compare(path)
    t, apart = comparison.t, comparison.apart
    lines = [f'{path.name}: tilts differ by {_rms(apart):.2f} deg RMS, {apart.max():.2f} at most']
    edges = np.flatnonzero(np.diff(apart > PARTED, prepend=False, append=False))
    for start, end in edges.reshape(-1, 2):
        lines.append(f'  {t[start]:.1f} to {t[end - 1]:.1f} s: {apart[start:end].max():.1f} deg')
    if comparison.reference is not None:
        for name, wxyz in (('quat_attitude', comparison.ours), ('vqf', comparison.theirs)):
            error = np.degrees(arrays.inclination_error(wxyz, comparison.reference))
            lines.append(f"  {name} is {_rms(error):.2f} deg RMS from the device's own tilt")
    return '\n'.join(lines)


def _rms(values: Array) -> float:
    return float(np.sqrt(np.nanmean(values**2)))
