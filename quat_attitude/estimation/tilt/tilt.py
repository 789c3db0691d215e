"""The tilt filters as one part: a window's way through them, and their joint result."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.kalman.evidence import BiasEvidence, information
from quat_attitude.estimation.record import Record
from quat_attitude.estimation.settings import FREE, STANDARD_GRAVITY, Coefficients
from quat_attitude.estimation.status import Counts
from quat_attitude.estimation.steadiness import Steadiness
from quat_attitude.estimation.tilt.aids import rest
from quat_attitude.estimation.tilt.bank import Bank
from quat_attitude.estimation.tilt.hidden_bend import HiddenBend
from quat_attitude.estimation.tilt.model import ACC_BIAS, BIAS, DELAY, Inertial
from quat_attitude.estimation.tilt.odometry import Odometry
from quat_attitude.estimation.tilt.rest_gate import RATE_NOISE_ACROSS, RestGate
from quat_attitude.estimation.tilt.variance import published
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    Wxyz,
    add_scaled,
    apply,
    dot,
    length,
    scale,
    subtract,
    to_matrix,
)

START_TILT = 0.26  # rad that one window's acceleration may be off the vertical
MAX_STDDEV = 0.5  # rad of tilt up to which the filters' linear model serves
FAVOUR = 2.0  # times the bank's variance, at which the odometry's model counts as much as the bank
FAVOUR_BEFORE_REST = 10.0  # as a bank that has started in motion is too sure of itself
MAX_PAUSE = 0.5  # s without acceleration after which the velocity is unknown


@dataclass(slots=True)
class Tilt:
    """The vertical and the inertial sensors' errors.

    The result is a weighted mean:

        up = sum(weight up_i),    variance = sum(weight variance_i) + 1 - |up|

    The last term is the spread between the hypotheses, which shortens their mean. Nearly all the
    weight is the odometry's while that is trusted. But a velocity can be wrong and pass its gate;
    its model must then bend tilt to fit, which widens its variance, and the bank takes over.
    """

    bank: Bank = field(default_factory=Bank)
    odometry: Odometry = field(default_factory=Odometry)
    rest: RestGate = field(default_factory=RestGate)
    bend: HiddenBend = field(default_factory=HiddenBend)
    evidence: BiasEvidence = field(default_factory=BiasEvidence)  # of the last window
    void: bool = False  # whether the next window's acceleration is to give the tilt anew
    bias_proved: bool = False  # by a rest since the tilt was last lost
    since_level: float = math.inf  # s since tilt was taken from gravity
    since_acc: float = math.inf  # s

    # The result, in the sensor's axes
    up: Vector = ZERO
    bias: Vector = ZERO  # rad/s
    acc_bias: Vector = ZERO  # m/s^2
    delay: float = 0.0  # s by which the accelerometer trails the gyro
    variance: float = 0.0  # rad^2 about each level axis: the same, so it holds at any heading

    def in_use(self) -> Inertial:
        """Return the model that knows most."""
        return self.odometry.model if self.odometry.trusted else self.bank.leader().model

    def models(self) -> tuple[Inertial, Inertial, Inertial, Inertial, Inertial]:
        """Return every hypothesis's."""
        a, b, c, d = self.bank.members()
        return a.model, b.model, c.model, d.model, self.odometry.model

    def _awake(self, index: int) -> bool:
        members = self.bank.members()
        return members[index].awake if index < len(members) else self.odometry.awake

    # Starting

    def begin(self, coefficients: Coefficients, attitude: Wxyz) -> None:
        """Set the priors, before the first sample."""
        self.forget_sensor()
        self.forget_bias(coefficients)
        self.bank.start(coefficients, attitude, 0.0)

    def take_over(self, attitude: Wxyz, variance: float) -> None:
        """Go on from where the gyro alone has led."""
        self.variance = variance
        self.bank.leader().model.widen_tilt(attitude, variance)

    def note_first_sample(self) -> None:
        """Note that one sample has given the tilt, which a whole window is to improve on."""
        self.void, self.variance, self.since_acc = True, START_TILT**2, 0.0

    def give_up(self) -> None:
        """Have the next window give the tilt anew."""
        self.void = True

    def needs_levelling(self) -> bool:
        """Return whether the tilt is too far off for the filters to correct."""
        return self.void or self.bank.leader().model.variance() > MAX_STDDEV**2

    def restart(self, coefficients: Coefficients, attitude: Wxyz) -> None:
        """Begin from an attitude that gravity has just given. What is known of the sensor stays."""
        self.restart_bank(coefficients, attitude)
        self.odometry.stop()
        self.void, self.variance = False, START_TILT**2
        self.since_level = self.since_acc = 0.0

    def restart_bank(self, coefficients: Coefficients, attitude: Wxyz) -> None:
        """Give the bank alone a rough attitude to begin from."""
        self.bank.start(coefficients, attitude, START_TILT**2)

    def forget_sensor(self) -> None:
        """Return the sensor's errors to their priors, but for the gyro's bias."""
        for model in self.models():
            model.forget_sensor()
        self.bias_proved = False

    def forget_bias(self, coefficients: Coefficients) -> None:
        """Return that to its prior."""
        for model in self.models():
            model.forget_bias(coefficients)

    # A window

    def wait(self, dt: float) -> None:
        """Let time pass."""
        self.since_level += dt
        self.since_acc += dt
        self.evidence.clear()

    def correct(
        self,
        coefficients: Coefficients,
        counts: Counts,
        motion: Motion,
        steady: Steadiness,
    ) -> Inertial:
        """Run the filters on a window. Return the model that was in use through it."""
        if motion.has_force:
            self._resume(coefficients, motion.dt)
        in_use = self.in_use()
        age = in_use.age
        before, weighted_before = information(
            in_use.filter, BIAS, coefficients.gyro_bias_walk**2 * motion.dt
        )
        confirmed = self.odometry.confirms(self.bank.leader())
        self.bank.step(coefficients, motion, self.rest.at_rest, confirmed)
        self.odometry.step(self.bank.leader(), coefficients, counts, motion)
        if in_use.age > age:
            after, weighted = information(in_use.filter, BIAS, 0.0)
            self.evidence.add(after, weighted, 1.0)
            self.evidence.add(before, weighted_before, -1.0)
            self.evidence.add_measurement(in_use.assumed, in_use.assumed_value, -1.0)
        leader = self.bank.leader().model
        self.rest.watch(steady, leader.filter, BIAS, to_matrix(leader.attitude), motion.dt)
        self.bias_proved = self.bias_proved or self.rest.due
        if self.rest.disproves_bias:
            self.forget_bias(coefficients)
        self._conclude(steady, motion.dt)
        if self.rest.due:
            precision = 1.0 / (steady.rate_variance + RATE_NOISE_ACROSS**2)
            for axis in motion.level_axes[:2]:
                self.evidence.add_measurement(axis, dot(axis, steady.rate), precision)
        self.bank.judge(self.rest.at_rest, confirmed)
        self.bend.follow(motion)
        self._average()
        return in_use

    def record(self, motion: Motion, steady: Steadiness, in_use: Inertial) -> Record:
        """Return what the other parts are told of a window, which `in_use` has been through."""
        evidence, odometry = self.evidence, self.odometry
        force = subtract(motion.force, apply(motion.axes, self.acc_bias))
        ahead = odometry.model.forward() if odometry.trusted else ZERO
        return Record(
            motion=motion,
            up=self.up,
            variance=self.variance,
            since_level=self.since_level,
            acceleration=add_scaled(force, self.up, -STANDARD_GRAVITY),
            information=(evidence.x, evidence.y, evidence.z),
            weighted=evidence.vector,
            speed=in_use.least_speed(),
            has_gain=in_use.platform == FREE,
            calm=steady.calm,
            moved=steady.calm < self.since_level,
            swing=steady.swing,
            at_rest=self.rest.at_rest,
            bias_disproved=self.rest.disproves_bias,
            disputed=odometry.disputed(),
            lag=odometry.lag(),
            ahead=ahead,
            unreported=odometry.unreported(),
        )

    def _resume(self, coefficients: Coefficients, dt: float) -> None:
        if self.since_acc > dt + MAX_PAUSE:
            leader = self.bank.leader().model
            self.bank.start(coefficients, leader.attitude, leader.variance())
            self.odometry.stop()
        self.since_acc = 0.0

    def _conclude(self, steady: Steadiness, dt: float) -> None:
        models = self.models()
        for index in range(len(models)):
            if self._awake(index):
                if self.rest.due:
                    rest.observe(models[index], steady, self.rest.warming)
                models[index].conclude(dt)

    def _average(self) -> None:
        self.up = self.bias = self.acc_bias = ZERO
        self.delay = self.variance = 0.0
        total = self.bank.total_odds()
        for member in self.bank.members():
            if member.awake:
                self._include(member.model, math.exp(member.log_odds) / total)
        self.variance += self.bend.variance
        if self.odometry.trusted:
            model, unaided = self.odometry.model, self.variance + max(1.0 - length(self.up), 0.0)
            favour = FAVOUR if self.bias_proved else FAVOUR_BEFORE_REST
            kept = 1.0 / (1.0 + (favour * unaided / published(model)) ** 3)
            self.up, self.bias = scale(self.up, kept), scale(self.bias, kept)
            self.acc_bias, self.delay = scale(self.acc_bias, kept), self.delay * kept
            self.variance *= kept
            self._include(model, 1.0 - kept)
        self.variance += max(1.0 - length(self.up), 0.0)

    def _include(self, model: Inertial, weight: float) -> None:
        self.up = add_scaled(self.up, model.up(), weight)
        self.bias = add_scaled(self.bias, model.filter.vector(BIAS), weight)
        self.acc_bias = add_scaled(self.acc_bias, model.filter.vector(ACC_BIAS), weight)
        self.delay += weight * model.filter.state[DELAY]
        self.variance += weight * published(model)

    def reverse(self, turn: Wxyz) -> None:
        """Go back in time from `turn` further on, for a gyro that has had its gain taken out."""
        gain = self.in_use().gain()
        for model in self.models():
            model.reverse(turn, gain)
        for member in self.bank.members():
            member.aids.reverse()
        self.odometry.reverse()
        self.bend.reverse()
