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
JITTER = 0.5  # of the readings' mean square change, the least variance that they are given
GATE = 4.0  # standard deviations of the innovation, from which a reading is refused
NOISE_PER_LAG = 1.0  # of the lag times the recent acceleration, as a mean is no plain delay


@dataclass(slots=True)
class MeasuredVelocity:
    """Along each axis that is measured:

        reading = (1 + scale) (v - w x arm - lag v') + noise

    It is no platform's aid, as a reading may be refused; `Odometry` judges that.
    """

    scale: int = 0  # the state's index
    lag: int = 0  # likewise; s by which the readings trail the IMU's
    residual: float = 0.0  # m/s forward, the last
    jitter: float = 0.0  # the recent mean square of its changes

    def start(self, model: Inertial, reading: Vector, arm: Vector) -> None:
        """Add the source's states, and begin from a reading."""
        self.scale = model.add_states(1, START_SCALE**2, False)
        self.lag = model.add_states(1, START_LAG**2, True)
        self.residual, self.jitter = 0.0, NOISE_FLOOR**2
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
        floor += NOISE_PER_LAG**2 * (k.state[self.lag] ** 2 + k.variance(self.lag)) * model.surge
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
        return True

    def _floor(self, reading: Vector, expected: float, dt: float) -> float:
        """Return the least variance of a reading: one that is slow and smooth has little noise."""
        x, y, z = reading
        if math.isnan(x) or not (math.isnan(y) and math.isnan(z)):
            return NOISE_FLOOR**2
        floor = (STILL_NOISE + SLOW_NOISE * abs(x)) ** 2 + self.jitter
        change = min((x - expected - self.residual) ** 2, GATE**2 * floor)
        self.jitter += (change - self.jitter) * lowpass.weight(dt, adaptation.FALL)
        self.residual = x - expected
        return max(min(floor, NOISE_FLOOR**2), JITTER * self.jitter)

    def scale_error(self, model: Inertial) -> float:
        """Return the size of the scale's error."""
        return abs(model.filter.state[self.scale])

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
