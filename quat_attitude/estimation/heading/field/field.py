"""The Earth's field as the level frame sees it, whose direction is the heading."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation import frames
from quat_attitude.estimation.heading.field.disturbance import Disturbance
from quat_attitude.estimation.heading.field.iron_fit import IronFit, Verdict
from quat_attitude.estimation.heading.field.recovery import Recovery
from quat_attitude.estimation.heading.field.slow_turn import SlowTurn
from quat_attitude.estimation.heading.model import START_SCALE, Yaw
from quat_attitude.estimation.heading.states import BIAS, FIELD, MAGNETOMETER, SCALE
from quat_attitude.estimation.kalman.consistency import Consistency
from quat_attitude.estimation.kalman.filter import Kalman
from quat_attitude.estimation.record import Record
from quat_attitude.estimation.strapdown import Strapdown
from quat_attitude.estimation.window import mean_axes
from quat_attitude.geometry.algebra import (
    ZERO,
    Matrix,
    Vector,
    Wxyz,
    about_z,
    add,
    add_scaled,
    apply,
    cross,
    dot,
    length,
    rotate,
    scale,
    subtract,
)

# Its states besides FIELD, which is in the level frame
IRON = MAGNETOMETER  # the field that turns with the sensor, sensor frame
LAG = MAGNETOMETER + 3  # s by which the magnetometer trails the gyro

# Standard deviations at the start
START_FIELD = 0.3  # so wide that the first readings are simply averaged
START_IRON = 0.001  # so narrow that iron is learned only on evidence, or it would absorb any error
START_LAG = 0.017  # s
SCALE_ROOM = 2.66  # times the gyro's scale's: a field can correct all that a data sheet allows
TURN_STDDEV = 0.3  # of a slow turn's rate, as first measured

# Noise densities of the model
FIELD_NOISE = 1e-4  # 1/sqrt(s), for slow changes of place and temperature
FIELD_PER_ERROR = 0.11  # 1/sqrt(s); lets go of a field that was taken in a disturbance
IRON_PER_MISFIT = 0.58  # 1/sqrt(s); a residual that turns with the sensor reopens the iron

QUIET_FIELD = 0.015  # wander below which the bias that the field shows is not held back
EAST_SIGMAS = 4.8  # a residual to the east may be the heading's own error, up to this many
UNKNOWN_BIAS = 0.003  # rad/s of uncertainty, from which a turn may be bias and a bias a turn

SETTLING = 0.8  # s after tilt was taken from gravity, in which the level frame still moves
MAX_PAUSE = 3.0  # s without a field, after which heading is taken anew if it has drifted ...
MAX_STDDEV = 0.4  # rad; ... by about this much, too far for a linear filter


@dataclass(slots=True)
class Field:
    """The field in units of the Earth's, which turns as the level frame drifts.

    With R the loop's attitude and w its rate:

        field'  = -yaw' z x field
        reading = field + R iron + lag (R w) x field + noise

    The noise grows with the recent residuals, so the gyro holds the heading through a disturbance.
    """

    present: bool = False
    since_reading: float = math.inf  # s
    unit: float = 1.0  # from the driver's unit to the field's strength
    first_iron: Vector = ZERO  # in the driver's unit: what is known before the first reading
    held: float = 0.0  # rad of heading that rest on a bias which is held back
    fit: IronFit = field(default_factory=IronFit)
    disturbance: Disturbance = field(default_factory=Disturbance)
    consistency: Consistency = field(default_factory=Consistency)
    slow_turn: SlowTurn = field(default_factory=SlowTurn)
    recovery: Recovery = field(default_factory=Recovery)

    def angle(self, model: Yaw) -> float:
        """Return the turn about the vertical that takes the level frame to east-north-up."""
        return frames.heading_of(model.filter.vector(FIELD)) - self.held

    def shows_scale(self, model: Yaw) -> bool:
        """Return whether the scale is to be learned. In a steady turn, the bias comes first."""
        return model.filter.variance_along(BIAS, model.up) <= UNKNOWN_BIAS**2

    def hard_iron(self) -> Vector:
        """Return the iron that the fit has proved, in the driver's unit."""
        return scale(self.fit.known_iron, 1.0 / self.unit) if self.present else self.first_iron

    # Starting

    def expect_iron(self, iron: Vector) -> None:
        """Take that from an earlier run, before the first reading."""
        self.first_iron = iron

    def start(self, model: Yaw, mag: Vector, attitude: Wxyz) -> None:
        """Begin from a first reading."""
        k = model.filter
        self.present, self.since_reading, self.unit = (
            True,
            0.0,
            1.0 / max(length(subtract(mag, self.first_iron)), 1e-12),
        )
        self.fit.know(scale(self.first_iron, self.unit))
        k.forget(IRON, 3, START_IRON**2)
        k.set_vector(IRON, self.fit.known_iron)
        k.forget(LAG, 1, START_LAG**2)
        widened = min(k.variance(SCALE), START_SCALE**2) * SCALE_ROOM**2
        k.add_noise(SCALE, 1, max(widened - k.variance(SCALE), 0.0))
        self._realign(k, rotate(attitude, mag), attitude)

    def _realign(self, k: Kalman, reading: Vector, attitude: Wxyz) -> None:
        """Take the field from one reading again, as the level frame has moved. Iron stays known."""
        reading = scale(reading, self.unit)
        self.fit.begin(reading, attitude)
        self._set_field(k, subtract(reading, rotate(attitude, k.vector(IRON))))

    def reverse(self, model: Yaw, attitude: Wxyz) -> None:
        """Go back in time, with only the iron that the fit has proved: the rest may be a room's."""
        k, known = model.filter, self.fit.known_iron
        self.slow_turn = SlowTurn(rested=True, misled=self.slow_turn.misled)
        if self.present:
            k.negate(LAG, 1)
            field = add(k.vector(FIELD), rotate(attitude, subtract(k.vector(IRON), known)))
            k.forget(IRON, 3, START_IRON**2)
            k.set_vector(IRON, known)
            self._set_field(k, field)

    def _set_field(self, k: Kalman, value: Vector) -> None:
        k.forget(FIELD, 3, START_FIELD**2)
        k.set_vector(FIELD, value)
        self.held = 0.0
        self.recovery.end()
        self.fit.restart()
        self.disturbance.clear()
        self.consistency.forget()

    # A window

    def wait(self, dt: float) -> None:
        """Let time pass."""
        self.since_reading += dt

    def predict(self, model: Yaw, fault: float) -> None:
        """Turn the field by the drift, before the model's own prediction. `fault` is in rad^2."""
        k, dt = model.filter, model.duration
        angle = model.drift(k.vector(BIAS), k.state[SCALE])
        self.recovery.note_fault(fault)
        if fault > own_variance(k):
            self.consistency.forget()
        cos, sin = math.cos(angle), math.sin(angle)
        x, y, z = k.vector(FIELD)
        x, y = cos * x - sin * y, sin * x + cos * y
        k.set_vector(FIELD, (x, y, z))
        west = (-y, x, 0.0)
        k.couple_vector(FIELD, FIELD, (cos - 1.0, -sin, 0.0))
        k.couple_vector(FIELD + 1, FIELD, (sin, cos - 1.0, 0.0))
        for i in range(2):
            k.couple_vector(FIELD + i, BIAS, scale(model.up_time, west[i]))
            k.couple(FIELD + i, SCALE, model.turned * west[i])
        k.add_noise_along(FIELD, west, model.noise)
        self.fit.turn(angle)
        self.slow_turn.turn(angle)

        reopened = (IRON_PER_MISFIT * self.disturbance.new_iron()) ** 2
        k.add_noise(IRON, 3, (FIELD_NOISE**2 + reopened) * dt)
        noise = FIELD_PER_ERROR * self.disturbance.field_error()
        k.add_noise(FIELD, 3, (FIELD_NOISE**2 + noise * noise) * dt)

    def follow_rest(self, model: Yaw, stands: bool) -> None:
        """Watch a rest that begins with the vertical bias unknown: it may be a slow turn."""
        if stands:
            self.slow_turn.note_rest()
        if self.slow_turn.at_rest and not stands:
            self.slow_turn.restart(False)
        elif stands and not (self.shows_scale(model) or self.slow_turn.misled):
            self.slow_turn.restart(True)

    def correct(self, model: Yaw, loop: Strapdown, record: Record) -> bool:
        """Use the window's mean field, if any. Return whether the old one was given up for it."""
        k, window, new_field = model.filter, loop.window, False
        if not self.present or window.fields == 0:
            return False
        reading = scale(window.level_field, 1.0 / window.fields)
        axes = mean_axes(window.field_attitude)
        span, self.since_reading = self.since_reading, 0.0
        if record.since_level < SETTLING or (span > MAX_PAUSE and own_variance(k) > MAX_STDDEV**2):
            self._realign(k, reading, loop.attitude)
        elif self.recovery.active():
            self._recover(k, reading, axes, record.variance, span)
        else:
            self.recovery.end()
            new_field = self._observe(k, reading, axes, record.motion.rate, span)
        excess = self.slow_turn.watch(reading, span)
        if excess != 0.0:
            k.set_vector(BIAS, add_scaled(k.vector(BIAS), axes[2], -excess))
            k.add_noise_along(BIAS, axes[2], (TURN_STDDEV * excess) ** 2)
            self._realign(k, reading, loop.attitude)
        return new_field

    def conclude(self, model: Yaw) -> None:
        """Bring `angle` up to date, just after the model's results."""
        k = model.filter
        x, y, _ = k.vector(FIELD)
        held = y * float(k.link[FIELD]) - x * float(k.link[FIELD + 1])
        # A quiet field is a witness to be believed.
        held *= self.disturbance.wander / (self.disturbance.wander + QUIET_FIELD**2)
        self.held = held / max(x * x + y * y, 1e-9)

    def _recover(
        self, k: Kalman, reading: Vector, axes: Matrix, tilt_variance: float, dt: float
    ) -> None:
        k.commit()
        reading = subtract(scale(reading, self.unit), apply(axes, k.vector(IRON)))
        angle = self.recovery.follow(k.vector(FIELD), reading, tilt_variance, dt)
        x, y, z = rotate(about_z(angle), k.vector(FIELD))
        k.forget(FIELD, 3, own_variance(k) * (x * x + y * y))
        k.set_vector(FIELD, (x, y, z))
        self.fit.turn(angle)
        self.fit.restart()
        self.slow_turn.restart(False)

    def _observe(self, k: Kalman, reading: Vector, axes: Matrix, rate: Vector, dt: float) -> bool:
        k.commit()
        before, variance_before = k.vector(FIELD), own_variance(k)
        by_lag = cross(apply(axes, rate), before)
        timely = add_scaled(scale(reading, self.unit), by_lag, -k.state[LAG])
        expected = add(before, apply(axes, k.vector(IRON)))
        residual = subtract(timely, expected)
        self._note_disturbance(k, timely, residual, axes, dt)

        noise = self.disturbance.noise_density() / dt
        for axis in range(3):
            k.derivative(FIELD + axis, 1.0)
            k.gradient(IRON, axes[axis])
            k.derivative(LAG, by_lag[axis])
            k.observe(residual[axis], noise)
        k.commit()
        x, y, _ = before
        turned = (k.state[FIELD] * y - k.state[FIELD + 1] * x) / max(x * x + y * y, 1e-9)
        self.consistency.note((0.0, 0.0, turned), variance_before - own_variance(k), dt)

        self.fit.include(timely, axes, dt)
        return self._follow_fit(k)

    def _note_disturbance(
        self, k: Kalman, reading: Vector, residual: Vector, axes: Matrix, dt: float
    ) -> None:
        x, y, _ = known = k.vector(FIELD)
        east = scale((y, -x, 0.0), 1.0 / max(math.sqrt(x * x + y * y), 1e-9))
        sideways = dot(residual, east) ** 2
        excess = sideways - EAST_SIGMAS**2 * k.variance_along(FIELD, east)
        square = max(dot(residual, residual) - sideways, 0.0) + max(excess, 0.0)
        self.disturbance.note_residual(residual, square, axes, dt)
        anomaly = subtract(reading, add(known, apply(axes, self.fit.known_iron)))
        self.disturbance.note_anomaly(anomaly, east, dt)

    def _follow_fit(self, k: Kalman) -> bool:
        fit = self.fit
        verdict = fit.judge(k.vector(FIELD), k.vector(IRON))
        strength = length(fit.field)
        if verdict == Verdict.SAME or not strength > 1e-30:
            return False
        self.unit /= strength
        fit.accept(1.0 / strength)
        k.forget(IRON, 3, START_IRON**2)
        k.set_vector(IRON, fit.known_iron)
        self._set_field(k, scale(fit.field, 1.0 / strength))
        return verdict == Verdict.NEW_FIELD


def own_variance(k: Kalman) -> float:
    """Return the filter's own variance of the field's direction, in rad^2."""
    x, y, _ = k.vector(FIELD)
    square = max(x * x + y * y, 1e-9)
    return k.variance_along(FIELD, (y, -x, 0.0)) / (square * square)
