"""How large a bias a calibrated gyro may still have: the filter's `gyro_bias_stddev`.

It is given only for a drive on a floor. There, nothing may show the bias about the vertical until
the first stop. A sensor that tilts soon shows all three, and would only lose by a narrow prior
when its offset has changed.
"""

from __future__ import annotations

import math

import numpy as np

from quat_attitude.calibration import rest
from quat_attitude.calibration.coarse import Coarse
from quat_attitude.calibration.samples import Samples

# No one recording shows how the offset differs at the next start, or at another temperature.
# A consumer gyro's moves by 1e-3 rad/s with some 5 K, and the filter's learned prior halves the
# variance that it is given.
REPEATABILITY = 1.4e-3  # rad/s
BLOCK = 10.0  # s of rest in one mean: long enough for drift to stand out from noise


def deviation(whole: Samples, rests: list[slice], first: Coarse) -> float | None:
    """Return it in rad/s on the worst axis; None unless this is a drive with stops."""
    if not (first.on_floor and rests):
        return None
    still = rest.rows(rests, whole.gyr)
    blocks = np.array_split(still, max(1, len(still) // whole.count(BLOCK)))
    drift = np.array([block.mean(axis=0) for block in blocks]) - first.gyro_offset
    noise = blocks[0].var(axis=0) / len(blocks[0])
    variance = first.gyro_gain**2 * (np.mean(drift**2, axis=0) + noise)
    return math.sqrt(REPEATABILITY**2 + variance.max())
