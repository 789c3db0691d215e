"""Offsets, scales, iron, axes and noise of an IMU, from a recording made with no rig.

`procedure` lists the steps. They need scipy, which is loaded only when `calibrate` is called.
"""

from __future__ import annotations

from numpy.typing import ArrayLike

from quat_attitude.calibration.result import Calibration, CalibrationError

__all__ = ['CalibrationError', 'calibrate']


def calibrate(
    t: ArrayLike, gyr: ArrayLike, acc: ArrayLike, mag: ArrayLike | None = None
) -> Calibration:
    """Return the filter's calibration settings, as far as the recorded motion shows them.

    The arguments are those of `estimate`. A minute or two of turning by hand, with pauses, shows
    them all. Raises CalibrationError if the recording shows none.
    """
    from quat_attitude.calibration import procedure

    return procedure.run(t, gyr, acc, mag)
