"""The Earth's field as the level frame sees it, whose direction is the heading."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation import frames, lowpass
from quat_attitude.estimation.heading.disturbance import Disturbance
from quat_attitude.estimation.heading.iron_fit import IronFit, Verdict
from quat_attitude.estimation.kalman import bias_prior, consistency
from quat_attitude.estimation.kalman.consistency import Consistency
from quat_attitude.estimation.kalman.filter import Kalman, of_size, part
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    AXES,
    ZERO,
    Matrix,
    Vector,
    Wxyz,
    add,
    add_scaled,
    apply,
    blend,
    conjugate,
    cross,
    dot,
    length,
    rotate,
    scale,
    square_distance,
    subtract,
)

# The states
FIELD = 0  # the Earth's, level frame
IRON = 3  # the field that turns with the sensor, sensor frame
BIAS = 6  # rad/s, of the gyro; the tilt filter's knowledge and the magnetometer's together
LAG = 9  # s by which the magnetometer trails the gyro
SCALE = 10  # by which the gyro overstates a turn about the vertical
SIZE = 12  # a multiple of four, for vector registers

# Standard deviations at the start
START_FIELD = 0.3  # so wide that the first readings are simply averaged
START_IRON = 0.001  # so narrow that iron is learned only on evidence, or it would absorb any error
START_LAG = 0.017  # s
START_SCALE = 0.02  # as a gyro's data sheet allows
TURN_STDDEV = 0.3  # of a slow turn's rate, as first measured

# Noise densities of the model
YAW_PER_RATE = 0.0035  # sqrt(s), for the gyro's errors that grow with the rate
FIELD_NOISE = 1e-4  # 1/sqrt(s), for slow changes of place and temperature
FIELD_PER_ERROR = 0.11  # 1/sqrt(s); lets go of a field that was taken in a disturbance
IRON_PER_MISFIT = 0.58  # 1/sqrt(s); a residual that turns with the sensor reopens the iron

QUIET_FIELD = 0.015  # wander below which the bias that the field shows is not held back
MOTION_DISTRUST = 4.0  # times its variance: in motion, the tilt filter's errors are not white
EAST_SIGMAS = 4.8  # a residual to the east may be the heading's own error, up to this many
UNKNOWN_BIAS = 0.003  # rad/s of uncertainty, from which a turn may be bias and a bias a turn
PLANAR = 0.2  # rad of tilting, up to which the sensor turns about one axis


@dataclass(slots=True)
class FieldFilter:
    """A Kalman filter of the field, in units of the Earth's.

    With R the loop's attitude, w its rate and u the vertical:

        field'  = (u . (bias - the loop's bias) + scale (u . w)) z x field
        reading = field + R iron + lag (R w) x field + noise

    The noise grows with the recent residuals, so the gyro holds the heading through a disturbance.
    """

    unit: float = 1.0  # from the driver's unit to the field's strength
    held: float = 0.0  # rad of heading that rest on a bias which is held back
    mean_up: Vector = ZERO  # the vertical's recent mean in the sensor's axes
    tilting: float = 0.0  # rad^2, how far it has lately been from that
    filter: Kalman = field(default_factory=lambda: of_size(SIZE, IRON))
    fit: IronFit = field(default_factory=IronFit)
    disturbance: Disturbance = field(default_factory=Disturbance)
    consistency: Consistency = field(default_factory=Consistency)

    def earth(self) -> Vector:
        """Return the Earth's field in the level frame."""
        return self.filter.vector(FIELD)

    def angle(self) -> float:
        """Return the turn about the vertical that takes the level frame to east-north-up."""
        return frames.heading_of(self.earth()) - self.held

    def conclude(self) -> Vector:
        """Bring `angle` up to date, and return the bias."""
        k = self.filter
        k.commit()
        k.gradient(BIAS, bias_prior.weights(k, BIAS))
        k.expect()
        x, y, _ = self.earth()
        held = y * float(k.link[FIELD]) - x * float(k.link[FIELD + 1])
        # A quiet field is a witness to be believed.
        held *= self.disturbance.wander / (self.disturbance.wander + QUIET_FIELD**2)
        self.held = held / max(x * x + y * y, 1e-9)
        return subtract(k.vector(BIAS), part(k.link, BIAS))

    def variance(self) -> float:
        """Return the filter's own variance of the heading, in rad^2."""
        x, y, _ = self.earth()
        square = max(x * x + y * y, 1e-9)
        return self.filter.variance_along(FIELD, (y, -x, 0.0)) / (square * square)

    def variance_from_lag(self) -> float:
        """Return the part of `variance` that would go if the lag were known."""
        x, y, _ = self.earth()
        lag = self.filter.covariance[LAG]
        link = (y * lag[FIELD] - x * lag[FIELD + 1]) / max(x * x + y * y, 1e-9)
        return float(link * link / max(lag[LAG], 1e-18))

    def start(self, reading: Vector, attitude: Wxyz) -> None:
        """Begin from a first reading in the level frame."""
        k = self.filter
        self.mean_up = rotate(conjugate(attitude), AXES[2])
        self.unit = 1.0 / length(reading)
        k.forget(IRON, 3, START_IRON**2)
        k.forget(LAG, 1, START_LAG**2)
        k.forget(SCALE, 1, START_SCALE**2)
        self.realign(reading, attitude)

    def realign(self, reading: Vector, attitude: Wxyz) -> None:
        """Take the field from one reading again, as the level frame has moved. Iron stays known."""
        reading = scale(reading, self.unit)
        iron = rotate(attitude, self.filter.vector(IRON))
        self.fit.begin(reading, attitude)
        self._set_field(subtract(reading, iron))

    def reverse(self, attitude: Wxyz) -> None:
        """Go back in time, with only the iron that the fit has proved: the rest may be a room's."""
        self.filter.negate(BIAS, 3)
        self.filter.negate(LAG, 1)
        k, known = self.filter, self.fit.known_iron
        field = add(self.earth(), rotate(attitude, subtract(k.vector(IRON), known)))
        k.forget(IRON, 3, START_IRON**2)
        k.set_vector(IRON, known)
        self._set_field(field)

    def _set_field(self, value: Vector) -> None:
        self.filter.forget(FIELD, 3, START_FIELD**2)
        self.filter.set_vector(FIELD, value)
        self.held = 0.0
        self.fit.restart()
        self.disturbance.clear()
        self.consistency.forget()

    def take_bias(self, bias: Vector, covariance: Matrix) -> None:
        """Replace what is known of the bias."""
        self.filter.replace(BIAS, bias, covariance)

    def correct_bias(self, up: Vector, bias: Vector, turn_rate: float) -> None:
        """Take a turn about `up`, in the sensor frame, out of the bias that it was mistaken for."""
        self.filter.set_vector(BIAS, add_scaled(bias, up, -turn_rate))
        self.filter.add_noise_along(BIAS, up, (TURN_STDDEV * turn_rate) ** 2)

    def predict(self, coefficients: Coefficients, motion: Motion) -> None:
        """Turn the field as the level frame drifts, and let what is unknown grow."""
        k, dt = self.filter, motion.dt
        if motion.angle_noise > self.variance():
            self.consistency.forget()
        up = scale(motion.level_axes[2], dt)
        # Where the sensor also tilts, the tilt filters see the scale better, and have taken it out.
        self.mean_up = blend(
            self.mean_up, motion.level_axes[2], lowpass.weight(dt, consistency.SUM_TIME)
        )
        tilting = square_distance(self.mean_up, motion.level_axes[2])
        self.tilting = lowpass.follow(self.tilting, tilting, dt, dt, consistency.MEMORY)
        turned = dot(up, motion.rate) / (1.0 + (self.tilting / PLANAR**2) ** 2)
        if k.variance_along(BIAS, motion.level_axes[2]) > UNKNOWN_BIAS**2:
            turned = 0.0  # in a steady turn, an error is bias before it is scale
        drift = dot(up, subtract(k.vector(BIAS), motion.bias)) + k.state[SCALE] * turned
        cos, sin = math.cos(drift), math.sin(drift)
        x, y, z = self.earth()
        x, y = cos * x - sin * y, sin * x + cos * y
        k.set_vector(FIELD, (x, y, z))
        west = (-y, x, 0.0)
        k.couple_vector(FIELD, FIELD, (cos - 1.0, -sin, 0.0))
        k.couple_vector(FIELD + 1, FIELD, (sin, cos - 1.0, 0.0))
        for i in range(2):
            k.couple_vector(FIELD + i, BIAS, scale(up, west[i]))
            k.couple(FIELD + i, SCALE, turned * west[i])
        k.propagate()
        density = coefficients.gyro_noise**2 + YAW_PER_RATE**2 * dot(motion.rate, motion.rate)
        k.add_noise_along(FIELD, west, density * dt + motion.angle_noise)
        self.fit.turn(drift)

        reopened = (IRON_PER_MISFIT * self.disturbance.new_iron()) ** 2
        k.add_noise(IRON, 3, (FIELD_NOISE**2 + reopened) * dt)
        noise = FIELD_PER_ERROR * self.disturbance.field_error()
        k.add_noise(FIELD, 3, (FIELD_NOISE**2 + noise * noise) * dt)
        k.add_noise(BIAS, 3, coefficients.gyro_bias_walk**2 * dt)

    def observe_bias(self, weights: Vector, value: float, noise: float, at_rest: bool) -> None:
        """Take in what a tilt filter has just learned: `weights . bias` is `value`."""
        k = self.filter
        k.gradient(BIAS, weights)
        residual = value - dot(weights, k.vector(BIAS))
        k.observe(residual, noise if at_rest else noise * MOTION_DISTRUST)

    def observe(self, reading: Vector, axes: Matrix, rate: Vector, dt: float) -> bool:
        """Take in a mean reading in the level frame that stands for `dt` seconds.

        Return whether the field was given up for a new one.
        """
        k = self.filter
        k.commit()
        before, variance_before = self.earth(), self.variance()
        by_lag = cross(apply(axes, rate), before)
        timely = add_scaled(scale(reading, self.unit), by_lag, -k.state[LAG])
        expected = add(before, apply(axes, k.vector(IRON)))
        residual = subtract(timely, expected)
        self._note_disturbance(timely, residual, axes, dt)

        noise = self.disturbance.noise_density() / dt
        for axis in range(3):
            k.derivative(FIELD + axis, 1.0)
            k.gradient(IRON, axes[axis])
            k.derivative(LAG, by_lag[axis])
            k.observe(residual[axis], noise)
        k.commit()
        x, y, _ = before
        turned = (k.state[FIELD] * y - k.state[FIELD + 1] * x) / max(x * x + y * y, 1e-9)
        self.consistency.note((0.0, 0.0, turned), variance_before - self.variance(), dt)

        self.fit.include(timely, axes, dt)
        return self._follow_fit()

    def _note_disturbance(self, reading: Vector, residual: Vector, axes: Matrix, dt: float) -> None:
        x, y, _ = known = self.earth()
        east = scale((y, -x, 0.0), 1.0 / max(math.sqrt(x * x + y * y), 1e-9))
        sideways = dot(residual, east) ** 2
        excess = sideways - EAST_SIGMAS**2 * self.filter.variance_along(FIELD, east)
        square = max(dot(residual, residual) - sideways, 0.0) + max(excess, 0.0)
        self.disturbance.note_residual(residual, square, axes, dt)
        anomaly = subtract(reading, add(known, apply(axes, self.fit.known_iron)))
        self.disturbance.note_anomaly(anomaly, east, dt)

    def _follow_fit(self) -> bool:
        k, fit = self.filter, self.fit
        verdict = fit.judge(self.earth(), k.vector(IRON))
        strength = length(fit.field)
        if verdict == Verdict.SAME or not strength > 1e-30:
            return False
        self.unit /= strength
        fit.accept(1.0 / strength)
        k.forget(IRON, 3, START_IRON**2)
        k.set_vector(IRON, fit.known_iron)
        self._set_field(scale(fit.field, 1.0 / strength))
        return verdict == Verdict.NEW_FIELD
