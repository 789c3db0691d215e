"""The checks on a field and on a velocity, which need no memory."""

import math

from quat_attitude.estimation.calibration import Calibration
from quat_attitude.estimation.status import Cause, Counts
from quat_attitude.geometry.algebra import ZERO, Vector, dot

# Bounds on a field's squared size, wide enough for tesla and for counts. NaN fails both.
MIN_FIELD_SQUARE = 1e-24
MAX_FIELD_SQUARE = 1e24
MAX_SPEED = 400.0  # m/s


def usable_field(mag: Vector, known: Calibration) -> tuple[bool, Vector]:
    """Return whether a field is of use, and that calibrated, or else zero."""
    x, y, z = mag
    if not MIN_FIELD_SQUARE < x * x + y * y + z * z < MAX_FIELD_SQUARE:
        return False, ZERO
    if known.active:
        mag = known.apply(mag, 1.0)
        if dot(mag, mag) < MIN_FIELD_SQUARE:
            return False, ZERO
    return True, mag


def usable_velocity(velocity: Vector, counts: Counts) -> tuple[bool, Vector]:
    """Return whether a velocity is of use, and that with zero for a y or z that is NaN."""
    x, y, z = velocity
    if abs(x) > MAX_SPEED or abs(y) > MAX_SPEED or abs(z) > MAX_SPEED:
        counts.add(Cause.BAD_VELOCITY)
        return False, ZERO
    y, z = 0.0 if math.isnan(y) else y, 0.0 if math.isnan(z) else z
    return not math.isnan(x) or y != 0.0 or z != 0.0, (x, y, z)
