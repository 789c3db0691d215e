"""A test for steps in the wheels' speed that the accelerometer did not feel, or the reverse."""

import math
from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.estimation.status import Cause, Counts
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    add_scaled,
    blend,
    dot,
    length,
    scale,
    square_distance,
    subtract,
)

MEMORY = 0.4  # s for which the accelerometer carries the speed, while the wheels grip
SCATTER_TIME = 10.0  # s over which the mean square of their difference is taken
LEAST_STEP = 0.04  # m/s beyond five times that scatter, and beyond what a lag and ...
ARM = 0.3  # m; ... the IMU's distance from the axis of a turn explain, ...
SETTLE = 0.15  # s; ... or lately have
DRIFT = 0.03  # m/s^2 that a wrong tilt adds to the accelerometer's speed
PROOF = 0.002  # m^2/s of changes of speed that it must have followed, before it is asked; ...
CREDIT = 0.1  # ... and the most that counts, either way
IMPOSSIBLE = 1.5  # m/s, a step that needs no such proof
NAMED = 0.3  # s of a slip that are reported


@dataclass(slots=True)
class Slip:
    """With r the wheels' velocity and a the base's acceleration:

        inertial' = a + (r - inertial) / MEMORY    while they grip
        inertial' = a                              while they slip

    They slip from when the two part by a step until they meet again. The velocity in use then lies
    between zero and r, so it is never worse than both. The step that counts as meeting grows with
    the accelerometer's drift, so no slip lasts for long, unless one of the two stands.
    """

    inertial: Vector = ZERO  # m/s, in the base's axes
    age: float = 0.0  # s of the slip; zero while they grip
    scatter: float = 0.0  # (m/s)^2
    trail: Vector = ZERO  # m/s by which a window's mean reading trails `inertial`
    surge: float = 0.0  # m/s that a lag, a turn and a wrong tilt may explain
    rate: float = 0.0  # rad/s, the recent mean
    smooth: Vector = ZERO  # m/s, the recent mean of r while they gripped
    agreement: float = 0.0  # m^2/s, the integral of the changes' square less their errors'
    has_followed: bool = False  # whether that has ever been proof

    def feel(self, acceleration: Vector, rate: float, lag: float, tilt: float, dt: float) -> None:
        """Take a window of the IMU's, whose `tilt` has this standard deviation."""
        self.inertial = add_scaled(self.inertial, acceleration, dt)
        self.trail = scale(acceleration, 0.5 * dt + min(max(lag, 0.0), 0.5 * dt))
        self.rate += (rate - self.rate) * lowpass.weight(dt, MEMORY)
        turn = ARM * (abs(rate - self.rate) + rate * rate * MEMORY)
        surge = turn + (0.02 + abs(lag)) * abs(acceleration[0]) + STANDARD_GRAVITY * tilt * MEMORY
        self.surge = lowpass.follow(self.surge, surge, dt, 0.0, SETTLE + abs(lag))

    def test(
        self, reading: Vector, pulse: float, dt: float, followed: bool, counts: Counts
    ) -> Vector:
        """Take the wheels' mean velocity over `dt`, good to `pulse`. Return the one believed.

        If the accelerometer has not `followed` since the last, the test begins anew.
        """
        if not followed:
            self.inertial, self.smooth, self.trail, self.age = reading, reading, ZERO, 0.0
        inertial, weight = subtract(self.inertial, self.trail), lowpass.weight(dt, MEMORY)
        apart, speed = math.sqrt(square_distance(reading, inertial)), length(reading)
        step = LEAST_STEP + 5.0 * math.sqrt(self.scatter) + self.surge + pulse
        step += IMPOSSIBLE * (self.agreement <= PROOF)
        if self.age == 0.0 and speed > 0.0:
            self._learn(
                square_distance(reading, self.smooth) * (apart < step), min(apart, step), dt
            )
        if speed == 0.0:  # they have stopped, unless the robot has gone on as it did
            before = length(self.smooth)
            slips = length(inertial) > max(step, 0.5 * before) and before > step
        else:
            slips = apart > (0.5 * step + DRIFT * self.age if self.age > 0.0 else step)
        if not slips:
            weight, self.age = 1.0 if self.age > 0.0 else weight, 0.0
            self.smooth = blend(self.smooth, reading, weight)
            self.inertial = add_scaled(self.inertial, subtract(reading, inertial), weight)
            return reading
        counts.add_at(Cause.VELOCITY_MISMATCH, NAMED, self.age, dt)
        stalled = length(inertial) < min(LEAST_STEP + 0.05 * length(self.smooth), 0.5 * speed)
        if stalled and self.age > NAMED:
            self.inertial = scale(self.inertial, 1.0 - weight)
            return ZERO
        self.age += dt
        return self.within(reading)

    def _learn(self, change: float, apart: float, dt: float) -> None:
        self.scatter += (apart * apart - self.scatter) * lowpass.weight(dt, SCATTER_TIME)
        agreed = (change - 3.0 * apart * apart) * dt * (change > (0.5 * LEAST_STEP) ** 2)
        self.agreement = min(max(self.agreement + agreed, -CREDIT), CREDIT)
        self.has_followed |= self.agreement > PROOF

    def within(self, reading: Vector) -> Vector:
        """Return the part of a reading that the accelerometer bears out."""
        share = dot(self.inertial, reading) / max(dot(reading, reading), 1e-12)
        return scale(reading, min(max(share, 0.0), 1.0))

    def deviation(self, believed: Vector, duration: float) -> float:
        """Return that of a velocity which the accelerometer has carried for so long, in m/s."""
        return DRIFT * min(duration, 5.0) + length(subtract(self.inertial, believed))
