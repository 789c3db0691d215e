"""The check on a magnetic field."""

from quat_attitude.estimation.calibration import Calibration
from quat_attitude.geometry.algebra import ZERO, Vector, dot

# Bounds on a field's squared size, wide enough for tesla and for counts. NaN fails both.
MIN_FIELD_SQUARE = 1e-24
MAX_FIELD_SQUARE = 1e24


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
