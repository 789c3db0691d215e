"""The rotation vector of one step of the quaternion loop, corrected for coning."""

import math
from dataclasses import dataclass

from quat_attitude.geometry.algebra import ZERO, Vector, add, add_scaled, cross, scale, subtract

# The Gauss points of a step, as fractions of it before its end.
_EARLY = 0.5 + math.sqrt(3.0) / 6.0
_LATE = 0.5 - math.sqrt(3.0) / 6.0
_MAGNUS_WEIGHT = math.sqrt(3.0) / 12.0
# After a step shorter than this fraction of the present one, a parabola would magnify noise.
MIN_STEP_RATIO = 0.1
MIN_STEP = 5e-10  # s; no slope is taken over less


@dataclass(slots=True)
class RateHistory:
    """The samples before the present one, from which the step phi is worked out.

        average:  phi = w dt + (w_last x w) dt^2 / 12
        instant:  phi = (w1 + w2) dt / 2 + (w1 x w2) dt^2 sqrt(3) / 12

    w1 and w2 lie at the step's Gauss points, on the parabola through the last three rates.
    """

    rate: Vector = ZERO  # rad/s
    slope: Vector = ZERO  # rad/s^2 up to it; kept for `instant` samples only
    dt: float = 0.0  # s up to it; 0 if it had no predecessor

    def begin(self, rate: Vector) -> None:
        """Take a first sample, which ends no step."""
        self.rate = rate

    def average_step(self, rate: Vector, dt: float) -> Vector:
        """Return the step for the mean rate since the last sample, taking the rate to be linear."""
        span = dt + (self.dt if self.dt > 0.0 else dt)
        weight = dt * dt * dt / (6.0 * span)  # dt^2 / 12 on even steps
        ax, ay, az = self.rate
        x, y, z = rate
        self.rate = rate
        self.dt = dt
        return (
            x * dt + (ay * z - az * y) * weight,
            y * dt + (az * x - ax * z) * weight,
            z * dt + (ax * y - ay * x) * weight,
        )

    def instant_step(self, rate: Vector, dt: float) -> Vector:
        """Return a fourth-order Magnus step along the parabola through the last three rates."""
        slope = scale(subtract(rate, self.rate), 1.0 / max(dt, MIN_STEP))
        middle = rate
        if self.dt > max(MIN_STEP_RATIO * dt, MIN_STEP):
            # The parabola lies the same distance from its chord at both Gauss points.
            sag = dt * dt / (6.0 * (dt + self.dt))
            middle = add_scaled(rate, subtract(slope, self.slope), -sag)
        early = add_scaled(middle, slope, -_EARLY * dt)
        late = add_scaled(middle, slope, -_LATE * dt)
        self.rate = rate
        self.slope = slope
        self.dt = dt
        return add_scaled(
            scale(add(early, late), 0.5 * dt), cross(early, late), _MAGNUS_WEIGHT * dt * dt
        )
