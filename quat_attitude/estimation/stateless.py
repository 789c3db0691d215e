"""The attitude from single readings, without a gyro or a filter."""

from dataclasses import dataclass

from quat_attitude.estimation import frames
from quat_attitude.estimation.checks import accelerometer
from quat_attitude.estimation.checks.checks import Checks
from quat_attitude.estimation.checks.gravity import Gravity
from quat_attitude.estimation.checks.side_sensors import usable_field
from quat_attitude.estimation.settings import Coefficients, FilterSettings, derive
from quat_attitude.estimation.status import MAX_VARIANCE
from quat_attitude.geometry.algebra import ZERO, Vector, Wxyz, dot, multiply, same_side

TILT_STDDEV = 0.05  # rad; single samples in gentle motion
HEADING_STDDEV = 0.15  # rad


@dataclass(slots=True)
class Stateless:
    """Tilt puts the acceleration on the vertical, and heading the latest field to the north."""

    mag: Vector = ZERO

    def attitude(self, coefficients: Coefficients, checks: Checks, last: Wxyz) -> Wxyz:
        """Return the sensor in east-north-up, or `last` if there is no acceleration."""
        if checks.has_mag:
            self.mag = checks.mag
        if not checks.has_acc:
            return last
        acc = checks.accelerometer.reading
        return same_side(frames.from_vectors(coefficients, acc, self.mag), last)

    def variances(self) -> tuple[float, float]:
        """Return those of tilt and of yaw."""
        return TILT_STDDEV**2, HEADING_STDDEV**2 if dot(self.mag, self.mag) > 0.0 else MAX_VARIANCE


def attitude_from_vectors(acc: Vector, mag: Vector | None, settings: FilterSettings) -> Wxyz | None:
    """Return the orientation that one acceleration and field give, or None if they give none."""
    if not accelerometer.MIN_SQUARE < dot(acc, acc) < accelerometer.MAX_SQUARE:
        return None
    coefficients = derive(settings)
    _, field = usable_field(mag or ZERO, coefficients.mag_calibration)
    acc = coefficients.acc_calibration.apply(acc, Gravity().unit(coefficients, acc))
    world_enu = frames.world_from_enu(coefficients)
    return multiply(world_enu, frames.from_vectors(coefficients, acc, field))
