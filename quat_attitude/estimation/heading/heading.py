"""Yaw as one part: a window's way through its model and what measures that."""

from dataclasses import dataclass, field

from quat_attitude.estimation.heading import rest
from quat_attitude.estimation.heading.field import variance
from quat_attitude.estimation.heading.field.field import Field
from quat_attitude.estimation.heading.model import BIAS, Yaw
from quat_attitude.estimation.heading.stand_in import StandIn
from quat_attitude.estimation.heading.tilting import Tilting
from quat_attitude.estimation.heading.wheels import Wheels
from quat_attitude.estimation.kalman.rest_gate import RestGate
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.status import Counts
from quat_attitude.estimation.steadiness import Steadiness
from quat_attitude.estimation.strapdown import Strapdown
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import Wxyz, dot, to_rotvec


@dataclass(slots=True)
class Heading:
    """The turn about the vertical that takes the level frame to east-north-up.

    What passes between tilt and heading goes one way. The tilt filters need all three of the gyro's
    biases and keep a copy of their own, which serves tilt alone. They take nothing from here, so a
    magnet or a wheel can never cause tilt. Yaw is told what their measurements say of the bias
    (`Tilting`), and never what they assume of it.
    """

    model: Yaw = field(default_factory=Yaw)
    tilting: Tilting = field(default_factory=Tilting)
    rest: RestGate = field(default_factory=RestGate)
    wheels: Wheels = field(default_factory=Wheels)
    stand_in: StandIn = field(default_factory=StandIn)
    magnetic: Field = field(default_factory=Field)
    offset: float = 0.0  # rad, the heading at the start if there is no field

    def angle(self) -> float:
        """Return the heading, in rad."""
        if self.magnetic.present:
            return self.magnetic.angle(self.model)
        return self.offset + self.model.angle()

    def variance(self, tilt_variance: float) -> float:
        """Return its variance, in rad^2."""
        if self.magnetic.present:
            return variance.published(self.magnetic, self.model, tilt_variance)
        return self.model.variance() + self.wheels.jump.variance(self.model)

    # Starting

    def begin(self, coefficients: Coefficients) -> None:
        """Set the priors, before the first sample."""
        self.model.begin(coefficients)
        self.wheels.rate.forget(self.model)

    def take_over(self, drift_variance: float) -> None:
        """Go on from where the gyro alone has led."""
        self.model.set_yaw(0.0, self.model.variance() + drift_variance)

    def set_offset(self, offset: float) -> None:
        """Set the heading at the start, which holds without a field."""
        self.offset = offset

    def forget_field(self) -> None:
        """Keep the present heading, and go without a field until the next reading."""
        self.offset = self.angle() - self.model.angle()
        self.magnetic = Field()

    def forget_bias(self, coefficients: Coefficients) -> None:
        """Return the bias to its prior."""
        self.model.forget_bias(coefficients)
        self.tilting.evidence.clear()
        self.magnetic.slow_turn.forget()

    # A window

    def predict(self, coefficients: Coefficients, motion: Motion) -> None:
        """Follow the level frame's drift."""
        model, magnetic = self.model, self.magnetic
        self.tilting.follow(motion)
        fault = motion.angle_noise if magnetic.present else motion.yaw_noise
        model.follow(motion, self.tilting.planar(), fault)
        if magnetic.present:
            drift = model.predict(coefficients, magnetic.shows_scale(model))
            magnetic.predict(model, drift, motion.angle_noise)

    def correct(
        self,
        coefficients: Coefficients,
        counts: Counts,
        motion: Motion,
        steady: Steadiness,
        disputed: bool,
    ) -> bool:
        """Take in all but the field. Return whether a step has ended, and is to be concluded.

        The wheels are `disputed` if the accelerometer speaks against them.
        """
        model, wheels, magnetic = self.model, self.wheels, self.magnetic
        wheels.follow(motion, disputed, steady.steady > 0.0)
        due = wheels.due()
        if not (due or magnetic.present or steady.offered):
            if steady.steady == 0.0:
                self.rest.interrupt(motion.dt)
            return False
        if not magnetic.present:
            model.predict(coefficients, True)
        if magnetic.slow_turn.misled:
            self.tilting.evidence.clear()
        self.tilting.observe(model, magnetic.present)
        self._watch_rest(coefficients, motion, steady)
        if due:
            at_rest = self.rest.at_rest
            wheels.observe(model, counts, motion.noise.vertical, steady.steady > 0.0, at_rest)
        return True

    def _watch_rest(self, coefficients: Coefficients, motion: Motion, steady: Steadiness) -> None:
        model, gate, magnetic = self.model, self.rest, self.magnetic
        if self.wheels.moving():
            gate.interrupt(motion.dt)
        else:
            gate.watch(steady, model.filter, BIAS, motion.level_axes, motion.dt)
        if gate.disproves_bias:
            missed = dot(model.up, model.bias) * self.tilting.age
            model.set_yaw(model.angle(), model.variance() + missed * missed)
            self.forget_bias(coefficients)
        magnetic.follow_rest(model, gate.at_rest, gate.due)
        if not gate.due or magnetic.slow_turn.misled:
            return
        if self.wheels.judge_rest():
            gate.spend()
        elif rest.observe(model, steady, motion, gate, coefficients.gyro_noise**2):
            gate.spend()
            self.wheels.still.confirm()

    def conclude(
        self, loop: Strapdown, motion: Motion, since_level: float, tilt_variance: float
    ) -> bool:
        """Take in the field, and update the results. Return whether the field is a new one."""
        new_field = self.magnetic.correct(self.model, loop, motion.rate, since_level, tilt_variance)
        self.model.conclude(self.magnetic.present)
        if self.magnetic.present:
            self.magnetic.conclude(self.model)
        return new_field

    def bridge(self, loop: Strapdown, repeats: bool, frozen: bool, fault: float) -> float:
        """Let the wheels stand in for a window of `repeats`, once the gyro is known to be `frozen`.

        Return the variance that is left about the vertical, of the checks' `fault`.
        """
        model, stand_in = self.model, self.stand_in
        if not (repeats or stand_in.active):
            return fault
        self.wheels.disregard_gyro()
        turned = dot(model.up, to_rotvec(loop.turn_in_window()))
        stand_in.follow(self.wheels, model, turned, loop.window.duration, frozen)
        if stand_in.proved and stand_in.believed and not self.magnetic.present:
            fault = stand_in.give(self.wheels, model) + (0.0 if frozen else fault)
        if not repeats:
            stand_in.end()
        return fault

    def reverse(self, attitude: Wxyz) -> None:
        """Go back in time."""
        self.stand_in.end()
        self.model.reverse()
        self.tilting.evidence.clear()
        self.wheels.reverse(self.model)
        self.magnetic.reverse(self.model, attitude)
