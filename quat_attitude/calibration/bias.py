"""How large a bias a calibrated gyro may still have: the filter's `gyro_bias_stddev`."""

from __future__ import annotations

import math

import numpy as np

from quat_attitude.calibration import model
from quat_attitude.calibration.coarse import Coarse
from quat_attitude.calibration.fit import Fit
from quat_attitude.calibration.samples import Samples

# No one recording shows how the offset differs at the next start, or at another temperature.
# A consumer gyro's moves by 1e-3 rad/s with some 5 K, and the filter's learned prior halves the
# variance that it is given.
REPEATABILITY = 1.4e-3  # rad/s
BLOCK = 10.0  # s of rest in one mean: long enough for drift to stand out from noise


def deviation(
    whole: Samples, rests: list[slice], first: Coarse, fitted: Fit | None
) -> float | None:
    """Return it in rad/s on the worst axis; None unless the offset is known on all three."""
    if rests:
        still = np.concatenate([whole.gyr[stretch] for stretch in rests])
        blocks = np.array_split(still, max(1, len(still) // whole.count(BLOCK)))
        drift = np.array([block.mean(axis=0) for block in blocks]) - first.gyro_offset
        noise = blocks[0].var(axis=0) / len(blocks[0])
        variance = first.gyro_gain**2 * (np.mean(drift**2, axis=0) + noise)
    else:
        places = model.indices('gyro_offset')
        if fitted is None or (shown := fitted.shown(places)).directions < len(places):
            return None
        variance = fitted.deviation(places) ** 2 + (fitted.x - shown.x)[places] ** 2
    return math.sqrt(REPEATABILITY**2 + variance.max())
