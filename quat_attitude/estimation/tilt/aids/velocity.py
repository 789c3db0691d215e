"""A measured velocity, as from wheels."""

import math
from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.tilt import adaptation
from quat_attitude.estimation.tilt.model import ARM, VELOCITY, Inertial, Kinematics
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import AXES, Vector, add_scaled, cross, scale, subtract

START_SCALE = 0.045  # as tyres wear and lose air
START_LAG = 0.07  # s
NOISE_FLOOR = 0.044  # m/s
STILL_NOISE = 0.012  # m/s
SLOW_NOISE = 0.1  # of the speed
NOISE_PER_SPEED = 0.0044  # of the speed
NOISE_PER_ACC = 0.022  # s; tyres creep under load
GATE = 4.0  # standard deviations of the innovation, from which a reading is refused
PLAIN = 2.0  # standard deviations, at which half of the scale's error is believed

# Standard deviations of the innovation's change, by which a smooth source's slip is told
LEAST_JUMP = 0.015  # m/s
JUMP_PER_SCATTER = 1.5  # as shocks are far from Gaussian
JUMP_PER_SURGE = 0.15  # s, for a lag that is not yet known
USUAL_TIME = 0.4  # s of the mean that it is held against


@dataclass(slots=True)
class MeasuredVelocity:
    """Along each axis that is measured:

        reading = (1 + scale) (v - w x arm - lag v') + noise

    It is no platform's aid, as a reading may be refused; `Odometry` judges that. So is one
    whose innovation has jumped, as wheels that break loose speed up and the robot does not.
    """

    scale: int = 0  # the state's index
    lag: int = 0  # likewise; s by which the readings trail the IMU's
    residual: float = 0.0  # m/s forward, the last
    jitter: float = 0.0  # the recent mean square of its changes
    passed: float = 0.0  # m/s, the last that passed
    usual: float = 0.0  # m/s, the recent mean of those
    scatter: float = 0.0  # (m/s)^2, theirs about that
    certainty: float = 0.0  # (m/s)^2, the velocity's variance at the last of them

    def start(self, model: Inertial, reading: Vector, arm: Vector) -> None:
        """Add the source's states, and begin from a reading."""
        self.scale = model.add_states(1, START_SCALE**2, False)
        self.lag = model.add_states(1, START_LAG**2, True)
        self.residual = self.passed = self.usual = self.certainty = 0.0
        self.jitter = self.scatter = NOISE_FLOOR**2
        model.filter.set_vector(ARM, arm)
        for i in range(3):
            if not math.isnan(reading[i]):
                model.filter.set(VELOCITY + i, reading[i])

    def observe(self, model: Inertial, now: Kinematics, motion: Motion, before: Vector) -> bool:
        """Take in a window's reading, and return whether it passed the gate.

        The scale's derivative is taken from the reading `before`. The noise in this one, or in v,
        is part of the innovation too, and would drag the scale along.
        """
        k, reading = model.filter, motion.velocity
        factor = 1.0 + k.state[self.scale]
        velocity = subtract(now.velocity, cross(now.rate, k.vector(ARM)))
        velocity = add_scaled(velocity, now.change, -motion.velocity_age - k.state[self.lag])
        floor = self._floor(reading, factor * velocity[0], now.dt)
        if self._has_jumped(model):
            return False
        for i in range(3):
            if not math.isnan(reading[i]):
                k.derivative(VELOCITY + i, factor)
                k.gradient(ARM, scale(cross(now.rate, AXES[i]), factor))
                k.derivative(
                    self.scale, velocity[i] if math.isnan(before[i]) else before[i] / factor
                )
                k.derivative(self.lag, -factor * now.change[i])
                noise = floor + (NOISE_PER_SPEED * velocity[i]) ** 2
                noise += (NOISE_PER_ACC * now.change[i]) ** 2
                if not model.observe_gated(reading[i] - factor * velocity[i], noise, GATE):
                    return False
        self._follow_residual(model, now.dt)
        return True

    def _follow_residual(self, model: Inertial, dt: float) -> None:
        """Take in the last but one that passed, as the last may hold the start of a slip."""
        change, self.passed = self.passed - self.usual, self.residual
        self.scatter += (change * change - self.scatter) * lowpass.weight(dt, adaptation.FALL)
        self.usual += change * lowpass.weight(dt, USUAL_TIME)
        self.certainty = model.filter.variance(VELOCITY)

    def _has_jumped(self, model: Inertial) -> bool:
        spread = (
            LEAST_JUMP**2 + JUMP_PER_SCATTER**2 * self.scatter + JUMP_PER_SURGE**2 * model.surge
        )
        spread += max(model.filter.variance(VELOCITY) - self.certainty, 0.0)
        return (self.residual - self.usual) ** 2 > GATE**2 * spread

    def _floor(self, reading: Vector, expected: float, dt: float) -> float:
        """Return the least variance of a reading: one that is slow and smooth has little noise."""
        x, y, z = reading
        if math.isnan(x) or not (math.isnan(y) and math.isnan(z)):
            return NOISE_FLOOR**2
        floor = (STILL_NOISE + SLOW_NOISE * abs(x)) ** 2 + self.jitter
        change = (x - expected - self.residual) ** 2
        self.jitter += (change - self.jitter) * lowpass.weight(dt, adaptation.FALL)
        self.residual = x - expected
        return min(floor, NOISE_FLOOR**2)

    def scale_error(self, model: Inertial) -> float:
        """Return the size of the scale's error."""
        return abs(model.filter.state[self.scale])

    def plain_scale(self, model: Inertial) -> float:
        """Return that error with its sign, as far as it stands out from its deviation."""
        error, variance = model.filter.state[self.scale], model.filter.variance(self.scale)
        return error**5 / (error**4 + (PLAIN**2 * variance) ** 2 + 1e-300)

    def knows_scale(self, model: Inertial) -> bool:
        """Return whether the readings have halved the scale's deviation."""
        return model.filter.variance(self.scale) < (0.5 * START_SCALE) ** 2

    def mean_lag(self, model: Inertial) -> float:
        """Return the lag, in s."""
        return model.filter.state[self.lag]

    def least_lag(self, model: Inertial) -> float:
        """Return the lag less half its standard deviation, which is a wide one, in s."""
        k = model.filter
        return k.state[self.lag] - 0.5 * math.sqrt(max(k.variance(self.lag), 0.0))
