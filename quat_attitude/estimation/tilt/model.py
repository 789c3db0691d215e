"""The inertial model that every platform shares: its states and their prediction."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from quat_attitude.estimation.kalman import bias_prior
from quat_attitude.estimation.kalman.consistency import Consistency
from quat_attitude.estimation.kalman.filter import Kalman, of_size, part
from quat_attitude.estimation.settings import FREE, STANDARD_GRAVITY, Coefficients
from quat_attitude.estimation.tilt import adaptation
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    AXES,
    IDENTITY,
    ZERO,
    Matrix,
    Vector,
    Wxyz,
    add,
    add_scaled,
    apply,
    apply_transposed,
    compose,
    conjugate,
    cross,
    dot,
    from_rotvec,
    length,
    multiply,
    normalize,
    rotate,
    scale,
    subtract,
    to_matrix,
)

# The states of the sensor, which pass from one hypothesis to another
ANGLE = 0  # rad, e
VELOCITY = 3  # m/s, v
BIAS = 6  # rad/s, of the gyro
ACC_BIAS = 9  # m/s^2
GAIN = 12  # the gyro's scale and alignment errors, a 3 x 3 matrix by rows
DELAY = 21  # s by which the accelerometer trails the gyro
GRAVITY = 22  # m/s^2 by which this accelerometer reads gravity over the standard
# Those of the carrier. The aids' own follow them.
ARM = 23  # m from the point that it turns about to the sensor, in its own axes
MOUNT = 26  # rad, m; on a vehicle only
SIZE = 32  # a multiple of four, for vector registers

# Priors, as standard deviations
START_ACC_BIAS = 0.06  # m/s^2
START_GAIN = 0.009  # as factory calibration leaves it
START_DELAY = 0.0035  # s; the two sensors' low-pass filters differ by about this
START_GRAVITY = 0.051  # m/s^2
KNOWN_MOUNT = 0.046  # rad
GUESSED_MOUNT = 0.57  # rad

# Process noise densities
ANGLE_NOISE = 0.00035  # rad/sqrt(s) beyond the gyro's own noise, for vibration and flicker
ANGLE_PER_RATE = 0.0025  # sqrt(s), for errors that grow with the rate and that GAIN leaves
ACC_BIAS_WALK = 0.0003  # m/s^2/sqrt(s)
SECOND_ORDER = 2.0  # s; how long the product of the errors of bias and velocity lasts
MAX_SPEED_ERROR = 1e3  # m/s in that product, which unobserved would feed itself until it overflows
MOUNT_WALK = 0.00079  # rad/sqrt(s), as loads shift


class Kinematics(NamedTuple):
    """A window as one model sees it, for the aids. Vectors are in the carrier's axes."""

    dt: float  # s
    mount: Matrix  # sensor to carrier
    world: Matrix  # carrier to world, at the end
    velocity: Vector  # m/s, the sensor's at the end
    change: Vector  # m/s^2, the mean of v'
    acceleration: Vector  # m/s^2, the mean without gravity, in the world's axes
    acc: Vector  # m/s^2, the mean reading, in the sensor's axes
    rate: Vector  # rad/s, the mean
    end_rate: Vector  # the same of the last sample


@dataclass(slots=True)
class Inertial:
    """A Kalman filter of the tilt and the inertial sensors' errors.

    R turns the sensor into a level world and C turns it into the carrier, whose x is forward and
    whose z is up. With w and f the readings less their errors, and v the sensor's velocity in the
    carrier's axes:

        R' = R [w]x
        v' = -(C w) x v + C (f - R^T g)

    The errors e of R, about the world's axes, and m of C, about the carrier's, then follow

        e'  = -R dw,  where dw = d(gyro bias) + d(gain) w
        dv' = -(C w) x dv - v x (C dw) - C d(acc bias) + C R^T (e x g) + m x v' + (C w) x (m x v)

    Tilt leaks gravity into v, so whatever an aid knows of v corrects it. Yaw appears on no
    right-hand side.
    """

    filter: Kalman = field(default_factory=lambda: of_size(SIZE, BIAS))
    attitude: Wxyz = IDENTITY  # R
    mount: Wxyz = IDENTITY  # C
    platform: int = FREE  # a vehicle has a C, but stays too upright to show the gain
    used: int = MOUNT  # states
    odd: int = 0  # a bit for each of the aids' states that changes sign with time
    age: float = 0.0  # s on this carrier
    surge: float = 0.0  # (m/s^2)^2, the recent mean square of the forward v'
    rocking: float = 0.0  # (rad/s)^2, that of the carrier's rates of roll and pitch

    # The last window
    nis: float = 0.0  # its normalised innovations squared, summed
    prior_variance: float = 0.0  # rad^2 of tilt, before its measurements
    prior_error: Vector = ZERO  # rad, e then
    yaw_drift: float = 0.0  # rad that the gain adds to the quaternion loop's yaw
    assumed: Vector = ZERO  # the weights of what `assume_bias` has put in, over its deviation
    assumed_value: float = 0.0  # likewise
    consistency: Consistency = field(default_factory=Consistency)

    def up(self) -> Vector:
        """Return the vertical in the sensor's axes."""
        return rotate(conjugate(self.attitude), AXES[2])

    def forward(self) -> Vector:
        """Return the carrier's x in the sensor's axes."""
        return rotate(conjugate(self.mount), AXES[0])

    def variance(self) -> float:
        """Return the variance of the tilt about a level axis, in rad^2."""
        return 0.5 * (self.filter.variance(ANGLE) + self.filter.variance(ANGLE + 1))

    def least_speed(self) -> float:
        """Return the speed less its standard deviation, in m/s."""
        k = self.filter
        return max(length(k.vector(VELOCITY)) - max(k.variance(VELOCITY), 0.0) ** 0.5, 0.0)

    def carrier_velocity(self, now: Kinematics) -> Vector:
        """Return v - w x arm, the velocity of the point that the carrier turns about."""
        return subtract(now.velocity, cross(now.end_rate, self.filter.vector(ARM)))

    # Priors

    def forget_bias(self, coefficients: Coefficients) -> None:
        """Return the gyro's bias to its prior."""
        self.filter.forget(BIAS, 3, coefficients.gyro_bias_stddev**2)

    def forget_sensor(self) -> None:
        """Return the sensor's other errors to theirs."""
        k = self.filter
        k.forget(ACC_BIAS, 3, START_ACC_BIAS**2)
        k.forget(GAIN, 9, START_GAIN**2 if self.platform == FREE else 0.0)
        k.forget(DELAY, 1, START_DELAY**2)
        k.forget(GRAVITY, 1, START_GRAVITY**2)

    def forget_tilt(self, attitude: Wxyz, variance: float) -> None:
        """Begin from a tilt of this variance."""
        self.attitude = attitude
        self.filter.forget(ANGLE, 2, variance)

    def widen_tilt(self, attitude: Wxyz, variance: float) -> None:
        """Go on from an attitude that is less certain, by this variance."""
        self.attitude = attitude
        self.filter.add_noise(ANGLE, 2, variance)

    def inherit(self, source: Inertial) -> None:
        """Take over another's attitude and knowledge of the sensor. Its carrier is to follow."""
        self.filter.copy(source.filter)
        self.attitude, self.platform = source.attitude, source.platform
        self.consistency.inherit(source.consistency)

    def start(self, platform: int, mount: Wxyz, knows_up: bool, knows_forward: bool) -> None:
        """Begin on a carrier. If that is a vehicle, each of its two axes is known or guessed."""
        k, free = self.filter, platform == FREE
        k.forget(ARM, SIZE - ARM, 0.0)
        if free != (self.platform == FREE):
            k.forget(GAIN, 9, START_GAIN**2 if free else 0.0)
        if not free:
            k.forget(MOUNT, 2, KNOWN_MOUNT**2 if knows_up else GUESSED_MOUNT**2)
            k.forget(MOUNT + 2, 1, KNOWN_MOUNT**2 if knows_forward else GUESSED_MOUNT**2)
        self.platform, self.mount = platform, IDENTITY if free else mount
        self.used, self.odd = MOUNT if free else MOUNT + 3, 0
        self.age = self.nis = self.surge = self.rocking = 0.0

    def change_vehicle(self, platform: int) -> None:
        """Go on as another kind of vehicle, with the same states."""
        self.platform = platform

    def add_states(self, count: int, variance: float, odd: bool) -> int:
        """Give an aid states of its own, of zero mean; return the index of the first.

        An `odd` state changes sign if time runs backwards, as a velocity or a delay does.
        """
        first = self.used
        if first + count > SIZE:
            raise ValueError("a platform's aids need more states than tilt.model.SIZE leaves")
        self.used += count
        self.odd |= ((1 << count) - 1) << first if odd else 0
        self.filter.forget(first, count, variance)
        return first

    # A window

    def predict(self, coefficients: Coefficients, motion: Motion) -> Kinematics:
        """Move the state and its covariance through a window."""
        k, dt = self.filter, motion.dt
        by_gain = apply(self.gain(), motion.rate)
        excess = add(subtract(k.vector(BIAS), motion.bias), by_gain)  # in the loop's rate
        before = to_matrix(multiply(self.attitude, conjugate(self.mount)))
        drift = scale(apply(motion.axes, excess), -dt)
        self.attitude = normalize(
            multiply(multiply(self.attitude, motion.turn), from_rotvec(drift))
        )
        world = to_matrix(multiply(self.attitude, conjugate(self.mount)))
        mount = to_matrix(self.mount)
        axes = compose(mount, motion.axes)

        force = apply(mount, add_scaled(motion.force, cross(drift, motion.force), -0.5))
        by_delay = cross(force, apply(axes, subtract(motion.rate, excess)))
        force = add_scaled(force, by_delay, k.state[DELAY] - motion.delay)
        force = subtract(force, apply(axes, k.vector(ACC_BIAS)))
        acceleration = add_scaled(force, world[2], -STANDARD_GRAVITY - k.state[GRAVITY])
        if not motion.has_force:
            acceleration = ZERO
        old = k.vector(VELOCITY)
        turn = (  # of the carrier's axes, from the start to the end
            apply_transposed(before, (world[0][0], world[1][0], world[2][0])),
            apply_transposed(before, (world[0][1], world[1][1], world[2][1])),
            apply_transposed(before, (world[0][2], world[1][2], world[2][2])),
        )
        velocity = add_scaled(apply(turn, old), acceleration, dt)
        k.set_vector(VELOCITY, velocity)

        middle = add_scaled(velocity, acceleration, -0.5 * dt)
        for i in range(3):
            v = VELOCITY + i
            self._couple_rate(ANGLE + i, scale(apply_transposed(axes, world[i]), -dt), motion.rate)
            self._couple_rate(
                v, scale(apply_transposed(axes, cross(middle, AXES[i])), dt), motion.rate
            )
            k.couple_vector(v, VELOCITY, subtract(turn[i], AXES[i]))
            k.couple_vector(v, ACC_BIAS, scale(axes[i], -dt))
            k.couple(v, ANGLE, -STANDARD_GRAVITY * dt * world[1][i])
            k.couple(v, ANGLE + 1, STANDARD_GRAVITY * dt * world[0][i])
            k.couple(v, DELAY, by_delay[i] * dt)
            k.couple(v, GRAVITY, -world[2][i] * dt)
            if self.platform != FREE:
                k.couple_vector(v, MOUNT, subtract(cross(velocity, AXES[i]), cross(old, turn[i])))
        self._propagate(coefficients, motion)
        self.yaw_drift = -dt * dot(world[2], apply(axes, by_gain))

        now = Kinematics(
            dt=dt,
            mount=mount,
            world=world,
            velocity=velocity,
            change=scale(subtract(velocity, old), 1.0 / dt),
            acceleration=apply(world, acceleration),
            acc=motion.acc,
            rate=apply(mount, subtract(motion.rate, excess)),
            end_rate=apply(mount, subtract(motion.end_rate, excess)),
        )
        self._open_window(motion, now)
        return now

    def gain(self) -> Matrix:
        """Return the gyro's scale and alignment errors."""
        k = self.filter
        return k.vector(GAIN), k.vector(GAIN + 3), k.vector(GAIN + 6)

    def _couple_rate(self, index: int, weights: Vector, rate: Vector) -> None:
        """Let a state's error gain `weights` . dw."""
        self.filter.couple_vector(index, BIAS, weights)
        if self.platform == FREE:
            self.filter.couple_matrix(index, GAIN, weights, rate)

    def _propagate(self, coefficients: Coefficients, motion: Motion) -> None:
        k, dt = self.filter, motion.dt
        velocity = k.vector(VELOCITY)
        k.propagate()
        density = motion.noise.level + ANGLE_NOISE**2
        density += ANGLE_PER_RATE**2 * dot(motion.rate, motion.rate)
        angle = density * dt + motion.angle_noise
        k.add_noise(ANGLE, 3, angle)
        x, y, z = k.variances(BIAS)
        product = SECOND_ORDER * (x + y + z) * min(k.variance(VELOCITY), MAX_SPEED_ERROR**2)
        noise = product * dt + angle * dot(velocity, velocity)
        k.add_noise(VELOCITY, 3, noise + motion.velocity_noise)
        k.add_noise(BIAS, 3, coefficients.gyro_bias_walk**2 * dt)
        k.add_noise(ACC_BIAS, 3, ACC_BIAS_WALK**2 * dt)
        if self.platform != FREE:
            k.add_noise(MOUNT, 3, MOUNT_WALK**2 * dt)

    def _open_window(self, motion: Motion, now: Kinematics) -> None:
        self.age += now.dt
        self.nis, self.assumed = 0.0, ZERO
        self.prior_variance, self.prior_error = self.variance(), part(self.filter.error, ANGLE)
        if not motion.has_force or motion.angle_noise > 0.5 * self.prior_variance:
            self.consistency.forget()
        if motion.has_force and self.platform != FREE:
            self.surge = adaptation.follow(self.surge, now.change[0] ** 2, now.dt)
            self.rocking = adaptation.follow(
                self.rocking, now.rate[0] ** 2 + now.rate[1] ** 2, now.dt
            )

    def derive_lean(self, world: Matrix, axis: int, weight: float, by_mount: Vector) -> None:
        """Set the derivatives of `weight` times the vertical's part along a carrier's axis.

        `by_mount` is what else of the measurement depends on m.
        """
        self.filter.gradient(ANGLE, (weight * world[1][axis], -weight * world[0][axis], 0.0))
        self.filter.gradient(MOUNT, add_scaled(by_mount, cross(world[2], AXES[axis]), weight))

    def observe(self, residual: float, noise: float) -> None:
        """Take in the measurement whose derivatives the filter has been given."""
        expected, spread = self.filter.expect()
        self._absorb(residual - expected, spread, noise)

    def observe_gated(self, residual: float, noise: float, gate: float) -> bool:
        """The same, unless its innovation is over `gate` deviations. Return whether it was used."""
        expected, spread = self.filter.expect()
        if (residual - expected) ** 2 > gate**2 * (spread + noise):
            return False
        self._absorb(residual - expected, spread, noise)
        return True

    def assume_bias(self, weights: Vector, value: float, noise: float) -> None:
        """Take `weights . bias` to be `value`. That counts neither in the odds nor as evidence."""
        self.filter.gradient(BIAS, weights)
        self.filter.observe(value - dot(weights, self.filter.vector(BIAS)), noise)
        self.assumed, self.assumed_value = scale(weights, noise**-0.5), value * noise**-0.5

    def _absorb(self, innovation: float, spread: float, noise: float) -> None:
        self.nis += innovation * innovation / (spread + noise)
        self.filter.absorb(innovation, spread + noise)

    def conclude(self, dt: float) -> None:
        """Move the window's corrections into the state, R and C."""
        k = self.filter
        if self.nis > 0.0:
            x, y, _ = subtract(part(k.error, ANGLE), self.prior_error)
            correction = rotate(conjugate(self.attitude), (x, y, 0.0))
            self.consistency.note(correction, 2.0 * (self.prior_variance - self.variance()), dt)
        k.gradient(BIAS, bias_prior.weights(k, BIAS))
        k.commit()
        x, y, _ = k.vector(ANGLE)
        self.attitude = multiply(from_rotvec((x, y, 0.0)), self.attitude)
        k.set_vector(ANGLE, ZERO)
        if self.platform != FREE:
            self.mount = normalize(multiply(from_rotvec(k.vector(MOUNT)), self.mount))
            k.set_vector(MOUNT, ZERO)

    def reverse(self, turn: Wxyz, gain: Matrix) -> None:
        """Go back in time from `turn` further on, for a gyro that has had `gain` taken out."""
        k = self.filter
        self.attitude = multiply(self.attitude, turn)
        for i in range(3 if self.platform == FREE else 0):
            k.set_vector(GAIN + 3 * i, subtract(k.vector(GAIN + 3 * i), gain[i]))
        k.negate(VELOCITY, 3)
        k.negate(BIAS, 3)
        k.negate(DELAY, 1)
        for i in range(self.used):
            k.negate(i, self.odd >> i & 1)
