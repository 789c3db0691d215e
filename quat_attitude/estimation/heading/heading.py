"""Yaw as one part: a window's way through its model and what measures that."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.heading import modes
from quat_attitude.estimation.heading.alarms import Alarms
from quat_attitude.estimation.heading.field import variance
from quat_attitude.estimation.heading.field.field import Field
from quat_attitude.estimation.heading.model import Yaw
from quat_attitude.estimation.heading.modes import (
    BLIND,
    MODES,
    ROLLING,
    SLIPPING,
    STILL,
    TURNED,
)
from quat_attitude.estimation.heading.reference import Reference
from quat_attitude.estimation.heading.states import TRACK
from quat_attitude.estimation.heading.tilting import ASTRAY, Tilting
from quat_attitude.estimation.heading.wheels import Wheels
from quat_attitude.estimation.record import Record
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.status import Counts
from quat_attitude.estimation.strapdown import Strapdown
from quat_attitude.geometry.algebra import Wxyz, dot

STEP = 0.45  # s over which windows are summed for the modes
SHARPNESS = 2.0  # see `Mixture.merge`


@dataclass(slots=True)
class Heading:
    """The turn about the vertical that takes the level frame to east-north-up.

    The tilt filters need all three of the gyro's biases and keep a copy of their own. They take
    nothing from here, so a magnet or a wheel's turn can never cause tilt.

    Without a field, each mode's filter goes on from step to step. A field soon settles what the
    modes leave open, so it corrects their merged filter, from which they all start at each step.
    """

    model: Yaw = field(default_factory=Yaw)
    tilting: Tilting = field(default_factory=Tilting)
    reference: Reference = field(default_factory=Reference)
    wheels: Wheels = field(default_factory=Wheels)
    alarms: Alarms = field(default_factory=Alarms)
    magnetic: Field = field(default_factory=Field)
    offset: float = 0.0  # rad, the heading at the start if there is no field
    unseen: float = 0.0  # s of BLIND steps in a row
    at_rest: bool = False

    def angle(self) -> float:
        """Return the heading, in rad."""
        if self.magnetic.present:
            return self.magnetic.angle(self.model)
        return self.offset + self.model.angle()

    def variance(self, tilt_variance: float) -> float:
        """Return its variance, in rad^2."""
        if self.magnetic.present:
            return variance.published(self.magnetic, self.model, tilt_variance)
        return self.model.variance() + self.alarms.variance()

    # Starting

    def set_offset(self, offset: float) -> None:
        """Set the heading at the start, which holds without a field."""
        self.offset = offset

    def forget_field(self) -> None:
        """Keep the present heading, and go without a field until the next reading."""
        self.offset = self.angle() - self.model.angle()
        self.magnetic = Field()
        self.model.modes.spread(self.model.filter)

    def forget_bias(self, coefficients: Coefficients, lost: float) -> None:
        """Return the bias to its prior. The wrong one has cost yaw a variance of `lost`."""
        self.model.forget_bias(coefficients, lost)
        self.tilting.evidence.clear()
        self.magnetic.slow_turn.forget()

    # A window

    def correct(
        self,
        coefficients: Coefficients,
        counts: Counts,
        record: Record,
        loop: Strapdown,
        bridged: tuple[float, float, float],
    ) -> bool:
        """Take a window. Return whether the field is a new one.

        `bridged` has the time in which the gyro did not measure, the turn that the wheels gave for
        that, and the variance of the outages that have ended.
        """
        model, magnetic, motion = self.model, self.magnetic, record.motion
        missed, turn, fault = bridged
        if record.bias_disproved:
            magnetic.slow_turn.forget()
            if abs(self.tilting.apart(model, record)) < ASTRAY:  # else an aid has put it right
                self.forget_bias(coefficients, (dot(model.up, model.bias) * self.tilting.age) ** 2)
        self.tilting.follow(record)
        fault = motion.angle_noise if magnetic.present else motion.yaw_noise + fault
        model.follow(motion, self.tilting.planar(), max(motion.dt - missed, 0.0), turn, fault)
        self.reference.follow(record, dot(model.up, model.bias), missed == 0.0 and fault == 0.0)
        if magnetic.present:
            self._predict_with_field(coefficients, record)
        due = self.reference.duration >= STEP
        if due:
            self._step(coefficients, counts, record)
            self.reference.clear()
        new_field = magnetic.correct(model, loop, record)
        if due or magnetic.present:
            model.conclude(magnetic.present)
        if magnetic.present:
            magnetic.conclude(model)
        return new_field

    def _predict_with_field(self, coefficients: Coefficients, record: Record) -> None:
        model, magnetic = self.model, self.magnetic
        if not magnetic.shows_scale(model):
            model.ignore_scale()
        model.anchor(model.filter)
        magnetic.predict(model, record.motion.angle_noise)
        model.predict(model.filter, coefficients, 0.0)
        model.end_step(True)
        if magnetic.slow_turn.misled:
            self.tilting.evidence.clear()
        self.tilting.observe(model, record, True)

    def _step(self, coefficients: Coefficients, counts: Counts, record: Record) -> None:
        model, mixture, step, magnetic = self.model, self.model.modes, self.reference, self.magnetic
        column = step.choose(model, record, counts)
        shaken, rolling = record.calm < step.duration, column == ROLLING
        self.at_rest = BLIND < column < ROLLING and not shaken
        magnetic.follow_rest(model, self.at_rest)
        if magnetic.present:
            if column == BLIND or magnetic.slow_turn.misled:
                model.end_step(False)
                return
            model.filter.commit()
            mixture.spread(model.filter)
        unseen = self.unseen * (column != BLIND)
        self.unseen = (self.unseen + step.duration) * (column == BLIND)
        fineness = self.wheels.fine**4 if rolling else 1.0
        if column == STILL:  # the heavy tails of the innovation are not a jump's
            fineness = math.exp(-0.5 * (step.rate / modes.JUMP) ** 2)
        modes.mix(mixture, column, step.duration, unseen, model.up, fineness)
        gain = 1.0 + model.filter.state[TRACK]
        self.wheels.prepare(step, gain, dot(model.up, model.bias), rolling)
        for mode in range(MODES):
            if mixture.probability[mode] > 0.0:
                model.anchor(mixture.filters[mode])
                self.wheels.predict(mixture.filters[mode], step, rolling, mode >= SLIPPING)
                model.predict(mixture.filters[mode], coefficients, 1.0 * rolling)
        model.end_step(column != BLIND)
        if not magnetic.present:
            self.tilting.observe(model, record, False)
        if column != BLIND:
            self.wheels.observe(mixture, step, record, rolling)
        mixture.merge(model.filter, SHARPNESS)
        self.alarms.review(model, counts, step, column, shaken, unseen)
        self.at_rest &= mixture.probability[SLIPPING] + mixture.probability[TURNED] < 0.5

    def reverse(self, attitude: Wxyz) -> None:
        """Go back in time."""
        self.model.reverse()
        self.tilting.evidence.clear()
        self.reference.clear()
        self.magnetic.reverse(self.model, attitude)
