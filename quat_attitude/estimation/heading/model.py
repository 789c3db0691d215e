"""The model that owns yaw, the gyro's bias and its scale about the vertical."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from quat_attitude.estimation.kalman import bias_prior
from quat_attitude.estimation.kalman.filter import Kalman, of_size, part
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    AXES,
    ZERO,
    Vector,
    add_scaled,
    apply,
    dot,
    scale,
    subtract,
)

# The states. Those before BIAS follow from others as time passes.
YAW = 0  # rad by which the level frame is to be turned
LEAD = 1  # rad; the wheels', see `wheel_rate`
FIELD = 2  # the Earth's, see `field`
BIAS = 5  # rad/s, of the gyro, in its own axes
SCALE = 8  # by which the gyro overstates a turn about the vertical
WHEELS = 9  # three more of the wheels'
MAGNETOMETER = 12  # four more of the field's
SIZE = 16  # a multiple of four, for vector registers

START_SCALE = 0.005  # its standard deviation, as most gyros have it
YAW_PER_RATE = 0.0035  # sqrt(s), for the gyro's errors that grow with the rate
WALK_SHARE = 0.65  # of `gyro_bias_walk`; the rest stands for errors that only tilt suffers from
BRIEF_TIME = 1.0  # s; a robot that seems to stand for no longer may not, or may still be settling

# The narrowest of the bias's priors
CALIBRATED = 5e-5  # rad/s
BESIDE_A_FIELD = 0.01  # rad/s; that will soon tell, and the bias also stands for its errors


class Drift(NamedTuple):
    """How far the level frame has turned away about the vertical in a step."""

    dt: float  # s
    angle: float  # rad
    by_bias: Vector  # its derivatives
    by_scale: float
    noise: float  # rad^2


@dataclass(slots=True)
class Yaw:
    """A Kalman filter of what the quaternion loop's yaw lacks.

    With w the loop's rate and u the vertical, both in the sensor's axes:

        yaw' = -u . (bias - the loop's bias) - scale (u . w) + noise

    Whatever shows the bias thus also puts right the drift that it has caused so far. The results
    rest on the bias's learned prior; the filter itself keeps the wide one.
    """

    filter: Kalman = field(default_factory=lambda: of_size(SIZE, BIAS))
    prior: float = 0.0  # (rad/s)^2, the bias's wide one
    narrowest: float = CALIBRATED  # rad/s, the least that the learned one may be
    up: Vector = AXES[2]  # u

    # Integrals over the windows since the last step
    duration: float = 0.0
    up_time: Vector = ZERO  # of u
    taken: float = 0.0  # of u . (the loop's bias)
    turned: float = 0.0  # of u . w
    noise: float = 0.0  # rad^2

    # The results at the last step
    yaw: float = 0.0  # rad
    yaw_variance: float = 0.0
    bias: Vector = ZERO
    hindsight: bool = True  # whether `yaw` is put right for past drift

    def angle(self) -> float:
        """Return the yaw now, in rad."""
        return self.yaw - self._drift(self.bias)

    def variance(self) -> float:
        """Return its variance, in rad^2."""
        return self.yaw_variance + self.noise

    def vertical_variance(self) -> float:
        """Return the variance of the bias about the vertical, in (rad/s)^2."""
        return self.bias_variance(self.up)

    def bias_variance(self, axis: Vector) -> float:
        """Return that about any axis."""
        link = apply(self.filter.block(BIAS), axis)
        _, loss = bias_prior.learned(self.filter, BIAS, self.prior, self.narrowest, link)
        return max(dot(axis, link) - loss, 0.0)

    def narrowing(self) -> tuple[float, float]:
        """Return what the learned prior takes from the mean and the variance last expected."""
        link = part(self.filter.link, BIAS)
        weights, loss = bias_prior.learned(self.filter, BIAS, self.prior, self.narrowest, link)
        return dot(link, weights), loss

    # Priors

    def begin(self, coefficients: Coefficients) -> None:
        """Set the priors, before the first sample."""
        self.filter.forget(SCALE, 1, START_SCALE**2)
        self.forget_bias(coefficients)

    def set_yaw(self, yaw: float, variance: float) -> None:
        """Go on from a yaw that nothing learned later will change."""
        self.filter.forget(YAW, 1, variance)
        self.yaw, self.yaw_variance = yaw + self._drift(self.bias), variance
        self.filter.set(YAW, self.yaw)

    def turn(self, angle: float) -> None:
        """Add a turn that the gyro has missed."""
        self.yaw += angle
        self.filter.set(YAW, self.filter.state[YAW] + angle)

    def forget_bias(self, coefficients: Coefficients) -> None:
        """Return the bias to its prior."""
        yaw = self.angle()
        self.prior, self.bias = coefficients.gyro_bias_stddev**2, ZERO
        self.filter.forget(BIAS, 3, self.prior)
        self.set_yaw(yaw, self.yaw_variance)

    # A step

    def follow(self, motion: Motion, planar: float, fault: float) -> None:
        """Add a window to the step, and the variance of a `fault` in it.

        The scale is to act on the share `planar` of its turn.
        """
        dt = motion.dt
        up = self.up = motion.level_axes[2]
        self.duration += dt
        self.up_time = add_scaled(self.up_time, up, dt)
        self.taken += dot(up, motion.bias) * dt
        self.turned += dot(up, motion.rate) * dt * planar
        density = motion.noise.vertical + YAW_PER_RATE**2 * dot(motion.rate, motion.rate)
        self.noise += density * dt + fault

    def predict(self, coefficients: Coefficients, with_scale: bool) -> Drift:
        """Move the state and its covariance through the step."""
        k = self.filter
        if not with_scale:
            self.turned = 0.0
        drift = Drift(
            self.duration, self._drift(k.vector(BIAS)), self.up_time, self.turned, self.noise
        )
        self.yaw = self.angle()
        k.set(YAW, k.state[YAW] - drift.angle)
        k.couple_vector(YAW, BIAS, scale(drift.by_bias, -1.0))
        k.couple(YAW, SCALE, -drift.by_scale)
        k.propagate()
        k.add_noise(YAW, 1, drift.noise)
        k.add_noise(BIAS, 3, (WALK_SHARE * coefficients.gyro_bias_walk) ** 2 * drift.dt)
        self.duration = self.taken = self.turned = self.noise = 0.0
        self.up_time = ZERO
        return drift

    def _drift(self, bias: Vector) -> float:
        return dot(self.up_time, bias) - self.taken + self.filter.state[SCALE] * self.turned

    def stand(self, rate: float, noise: float, doubt: float, duration: float, age: float) -> None:
        """Take in a past stretch without a turn, in which the gyro read `rate` about the vertical.

            rate = u . bias + noise

        The variance `doubt` is added while the robot has stood only briefly, for `age` seconds.
        """
        k, brief = self.filter, math.exp(-age / BRIEF_TIME)
        k.gradient(BIAS, self.up)
        k.observe(rate - dot(self.up, k.vector(BIAS)), noise + brief * doubt)
        self.take_back(rate, duration * (1.0 - brief))

    def warm(self, variance: float) -> None:
        """Let the bias about the vertical have moved by this variance.

        The learned prior is of the bias now, and would no longer reach the one that made the drift
        so far. So as far as the move outweighs it, it first enters the filter as a measurement.
        """
        if variance == 0.0:  # as at each further step of a rest
            return
        k = self.filter
        k.gradient(BIAS, self.up)
        _, spread = k.expect()
        shift, loss = self.narrowing()
        if 0.0 < loss < spread:
            noise = spread * (spread - loss) / loss * (1.0 + (spread - loss) / variance)
            k.absorb(-shift * spread / loss, spread + noise)
        k.add_noise_along(BIAS, self.up, variance)

    def take_back(self, rate: float, duration: float) -> None:
        """Undo the turn of a past stretch in which the gyro read `rate` about the vertical."""
        k = self.filter
        k.set(YAW, k.state[YAW] - (rate - dot(self.up, k.vector(BIAS))) * duration)
        k.couple_vector(YAW, BIAS, scale(self.up, duration))
        k.propagate()

    def conclude(self, with_field: bool) -> None:
        """Bring the results up to date. The filter's `link` is left with what each state loses."""
        k, self.narrowest = self.filter, BESIDE_A_FIELD if with_field else CALIBRATED
        k.commit()
        link = part(k.covariance[YAW], BIAS)
        weights, loss = bias_prior.learned(k, BIAS, self.prior, self.narrowest, link)
        k.gradient(BIAS, weights)
        k.expect()
        if self.hindsight:
            self.yaw = k.state[YAW] - float(k.link[YAW])
        self.yaw_variance = max(k.variance(YAW) - loss, 0.0)
        self.bias = subtract(k.vector(BIAS), part(k.link, BIAS))

    def reverse(self) -> None:
        """Go back in time. The smoother wants only yaw's steps of it, so it has no hindsight."""
        yaw, self.hindsight = self.angle(), False
        self.duration = self.taken = self.turned = self.noise = 0.0
        self.up_time = ZERO
        self.filter.negate(BIAS, 3)
        self.bias = scale(self.bias, -1.0)
        self.set_yaw(yaw, 0.0)
