"""The wiring: which part is asked what, and when. Start reading at `Estimator.step`."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation import frames
from quat_attitude.estimation.bridge import PER_METRE, UNREPORTED, Bridge
from quat_attitude.estimation.checks.checks import Checks
from quat_attitude.estimation.checks.wheels import LEAST_HOLD, MAX_HOLD
from quat_attitude.estimation.heading.heading import Heading
from quat_attitude.estimation.heading.states import TRACK
from quat_attitude.estimation.output import Output
from quat_attitude.estimation.position.position import Position
from quat_attitude.estimation.record import Record
from quat_attitude.estimation.sample import Sample
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.stateless import Stateless
from quat_attitude.estimation.status import ACCEPTED, MAX_VARIANCE, Cause, Counts, Outcome
from quat_attitude.estimation.steadiness import Steadiness
from quat_attitude.estimation.strapdown import Strapdown
from quat_attitude.estimation.tilt.model import KNOWN_MOUNT
from quat_attitude.estimation.tilt.tilt import Tilt
from quat_attitude.estimation.window import NO_TIME, PERIOD, Motion
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    Wxyz,
    about_z,
    conjugate,
    length,
    multiply,
    rotate,
    subtract,
    to_rotvec,
)
from quat_attitude.geometry.euler import wrap

PROBATION = 5.0  # s in which corrections are undone if the acceleration holds no gravity after all


@dataclass(slots=True)
class Estimator:
    """The parts. Each owns its state, and they meet only here."""

    coefficients: Coefficients
    counts: Counts = field(default_factory=Counts)
    accepted: int = 0  # samples
    checks: Checks = field(default_factory=Checks)
    loop: Strapdown = field(default_factory=Strapdown)
    steadiness: Steadiness = field(default_factory=Steadiness)
    tilt: Tilt = field(default_factory=Tilt)
    heading: Heading = field(default_factory=Heading)
    bridge: Bridge = field(default_factory=Bridge)
    stateless: Stateless = field(default_factory=Stateless)
    output: Output = field(default_factory=Output)
    position: Position = field(default_factory=Position)

    def __post_init__(self) -> None:
        attitude = frames.initial_attitude(self.coefficients)
        self.loop.set_attitude(attitude)
        self.tilt.begin(self.coefficients, attitude)
        self.heading.model.begin(self.coefficients)
        self.output.begin(self.coefficients, attitude)
        self.position.place(self.coefficients.origin, ZERO)

    # A sample

    def step(self, sample: Sample) -> Outcome:
        """Take a sample. If `checks.clock.went_back` is then set, give it to a new estimator."""
        checks, loop, coefficients = self.checks, self.loop, self.coefficients
        if loop.window.duration >= PERIOD:
            self._close_window()
        outcome = checks.admit(sample, coefficients, self.counts, loop)
        if outcome is not ACCEPTED or checks.clock.went_back:
            if outcome is Outcome.BAD_RATE or self.bridge.ahead > 0.0:
                self.follow_wheels(sample)
            return outcome
        self.accepted += 1
        if self.bridge.ahead > 0.0 and checks.clock.steps == 0:
            self._hand_over(sample)
        self._integrate()
        step = 0.0
        if coefficients.stateless:
            self._orient()
        else:
            step = self._bridge(sample)
            self._gather()
        self.output.advance(loop, checks.clock.dt, coefficients.latency)
        if coefficients.dead_reckoning and (step > 0.0 or self.bridge.ahead == 0.0):
            self._reckon(step)
        return outcome

    def miss(self) -> None:
        """Take a sample that has no rate."""
        self.counts.add(Cause.NO_RATE)
        self.checks.clock.miss()

    def _integrate(self) -> None:
        loop, checks = self.loop, self.checks
        repair, clock = checks.gyro.repair, checks.clock
        if repair.due:
            loop.repair(repair.applied(loop.attitude), repair.angle_noise, repair.velocity_noise)
            repair.clear()
            self._publish_variance()
        loop.integrate(checks.rate, clock.dt, checks.bridging, self.coefficients.instant)
        if clock.skipped > 0.0:
            loop.allow_for_gap(clock.skipped)
            self.steadiness.interrupt()
        elif checks.bridging:
            loop.allow_for_lost_samples(clock.dt)
            self._publish_variance()

    def _gather(self) -> None:
        """Add the other readings to the window. A sensor's first one sets what it can at once."""
        loop, checks = self.loop, self.checks
        if checks.has_acc:
            acc = checks.accelerometer.reading
            if checks.accelerometer.gravity.seen == 0.0:
                self._first_acceleration(acc)
            loop.add_acceleration(acc, checks.clock.dt, self.coefficients.instant)
        if checks.has_mag:
            if not self.heading.magnetic.present:
                self._first_field(checks.mag)
            loop.window.add_field(checks.mag, loop.attitude)
        if checks.wheels.has_velocity:
            loop.window.add_velocity(checks.wheels.velocity)
        if checks.wheels.has_rate:
            self._become_aided()
        if checks.wheels.rate:
            loop.window.add_wheel_turn(checks.wheels.rate * checks.clock.dt)
        if checks.clock.steps == 0:
            loop.close_window()
            loop.window.clear(loop.attitude)
            self._publish_variance()

    def _orient(self) -> None:
        self.loop.set_attitude(
            self.stateless.attitude(self.coefficients, self.checks, self.loop.attitude)
        )
        self.output.jump(self.coefficients, self.heading.angle())
        self._publish_variance()

    def _first_acceleration(self, acc: Vector) -> None:
        loop, coefficients = self.loop, self.coefficients
        self._become_aided()
        if self.checks.accelerometer.judge_first(
            rotate(loop.attitude, acc), coefficients, self.counts
        ):
            loop.forget_corrections()
            self._turn(
                multiply(
                    frames.levelled(coefficients, loop.attitude, acc), conjugate(loop.attitude)
                )
            )
            loop.set_levelled(True)
            self.tilt.note_first_sample()
            if self.output.starting():
                self.output.jump(coefficients, self.heading.angle())
            else:
                self._aim()

    def _first_field(self, mag: Vector) -> None:
        self._become_aided()
        self.heading.magnetic.start(self.heading.model, mag, self.loop.attitude)
        if self.output.starting() and not self.position.has_moved():
            self.output.jump_heading(self.coefficients, self.heading.angle())
        else:
            self._aim()
            self._publish_variance()

    def _become_aided(self) -> None:
        if not self.loop.aided:
            variance = self.loop.unaided_variance(self.coefficients)
            self.tilt.take_over(self.loop.window.start, variance)
            self.heading.model.set_yaw(
                self.heading.model.angle(), self.heading.model.variance() + variance
            )
            self.loop.become_aided()

    # The wheels

    def follow_wheels(self, sample: Sample) -> bool:
        """Move the pose to a time at which the IMU gave no rate. Return whether it has moved on."""
        coefficients, bridge, wheels = self.coefficients, self.bridge, self.checks.wheels
        if not (coefficients.dead_reckoning or wheels.since_rate < math.inf):
            return False
        if self.checks.clock.steps < 0 and (sample.has_velocity or wheels.present):
            step = bridge.reach(bridge.since_start(sample.whole + sample.fraction))
        else:
            step = bridge.reach(
                self.checks.clock.since(coefficients, sample.whole, sample.fraction)
            )
        if step == 0.0:
            return False
        self._read_wheels(sample, step)
        bridge.run_ahead(wheels, step)
        self.output.show(self.led_on(self.loop.attitude))
        self._publish_variance()
        if coefficients.dead_reckoning:
            if step > MAX_HOLD:
                self.position.skip(step - LEAST_HOLD)
            self.position.mark.miss(min(step, MAX_HOLD))
            self._reckon(step if step <= MAX_HOLD else LEAST_HOLD)
            if self.position.making_up:
                self.output.slew.feed_heading(step)
                self.output.show(self.led_on(self.loop.attitude))
            if self.position.elapsed >= PERIOD:
                self._correct_position()
        return True

    def _hand_over(self, sample: Sample) -> None:
        """Go on from where the wheels have led before the IMU's first sample."""
        model = self.heading.model
        turn, deviation = self.bridge.hand_over(sample.whole + sample.fraction)
        model.set_yaw(model.angle() + turn, min(model.variance() + deviation**2, MAX_VARIANCE))
        self.output.turn(self.coefficients, turn)

    def led_on(self, attitude: Wxyz) -> Wxyz:
        """Return an attitude with the turn that the wheels have reported since the last sample."""
        return multiply(about_z(self.bridge.lead), attitude) if self.bridge.lead else attitude

    def _read_wheels(self, sample: Sample, dt: float) -> None:
        wheels = self.checks.wheels
        wheels.read(sample, dt, self.steadiness.steady > 0.0, self.coefficients, self.counts)
        if wheels.has_rate:
            self.bridge.read(wheels.rate)

    def _bridge(self, sample: Sample) -> float:
        """Let the wheels give what the gyro did not measure. Return the time the pose lacks."""
        checks, bridge = self.checks, self.bridge
        clock, wheels = checks.clock, checks.wheels
        step, most = clock.dt + clock.skipped - bridge.ahead, 0.0
        step = step if step > 0.0 else 0.0
        if sample.has_velocity or sample.yaw_rate == sample.yaw_rate:
            self._read_wheels(sample, step)
        elif wheels.present:
            wheels.wait(step)
        if wheels.present or checks.gyro.scatter.held > 0:
            most = checks.hidden_rate(sample.gyr, bridge.proved) * self.coefficients.gyro_scale
        if most + bridge.ahead + clock.skipped + clock.undone <= 0.0 or clock.dt == 0.0:
            return step
        turn, unseen = bridge.cover(checks, self.loop, step, most, self.coefficients.dead_reckoning)
        self.output.turn(self.coefficients, turn)
        if checks.deadband.band == math.inf and abs(bridge.total) > 0.5 and not checks.gyro.square:
            self.counts.add_once(Cause.FROZEN)
        if unseen != clock.undone and self.coefficients.dead_reckoning:
            self.position.skip(unseen - clock.undone)
        self._publish_variance()
        return step - unseen

    def _reckon(self, dt: float) -> None:
        wheels, position = self.checks.wheels, self.position
        if wheels.has_velocity:
            position.read(wheels, self.coefficients.mount)
        position.advance(self.output.wxyz, dt)
        if wheels.has_velocity and wheels.pose[0] == wheels.pose[0]:
            base = multiply(self.output.wxyz, conjugate(self.coefficients.mount))
            if wheels.resumed or position.mark.away > 0.0:
                self._make_up(base)
            position.set_mark(wheels, base, self.output.variance[2])

    def _make_up(self, base: Wxyz) -> None:
        """Take the way across the wheels' silence from their pose, and any unseen turn."""
        bridge, mark, model = self.bridge, self.position.mark, self.heading.model
        ahead, left, claimed = mark.way(self.checks.wheels)
        if claimed != claimed:
            return
        turn, theirs = mark.turn(base), bridge.gain * claimed
        deviation = bridge.per_turn * abs(theirs) + PER_METRE * math.hypot(ahead, left)
        if deviation < UNREPORTED * mark.blind * bridge.gain and not self.heading.magnetic.present:
            pending = self.heading.angle() + bridge.turn - self.output.heading(self.coefficients)
            correction = wrap(theirs - turn - pending)
            model.set_yaw(model.angle() + correction, mark.yaw_variance + deviation**2)
            bridge.forget_deviation()
            turn = theirs
        self.position.make_up(ahead, left, wrap(turn - claimed))
        self._aim()
        self._publish_variance()

    def _correct_position(self) -> None:
        output, has_imu = self.output, self.bridge.ahead == 0.0
        self.position.correct(
            self.coefficients,
            self.counts,
            self.checks.wheels,
            output.wxyz,
            output.variance,
            output.slew.owed()[1],
            has_imu,
        )

    # A window

    def catch_up(self) -> None:
        """Close the window if it is full. That waits until its last sample's output has left."""
        if self.loop.window.duration >= PERIOD:
            self._close_window()

    def _close_window(self) -> None:
        loop, checks, dt = self.loop, self.checks, self.loop.window.duration
        loop.close_window()
        self.tilt.wait(dt)
        self.heading.magnetic.wait(dt)
        self.output.wait(dt)
        bridged = self.bridge.take(dt)
        acc = self._run_filters(bridged) if loop.aided else ZERO
        checks.review(self.counts, loop, acc, self.tilt.bank.flying())
        loop.open_window(checks.angle_noise, checks.yaw_noise)
        self._publish_variance()
        if self.coefficients.dead_reckoning:
            self._correct_position()

    def _run_filters(self, bridged: Vector) -> Vector:
        """Return the window's mean acceleration in m/s^2, or zero if it has none of use."""
        loop, tilt = self.loop, self.tilt
        noise = self.checks.measure_noise(self.coefficients, loop)
        motion = loop.motion(self._acceleration_unit(), noise, self.checks.wheels.held())
        self.steadiness.watch(motion)
        in_use = tilt.in_use()
        if motion.has_force and tilt.needs_levelling():
            self._level(rotate(loop.attitude, motion.force))
        else:
            self._correct_tilt(motion)
        record = tilt.record(motion, self.steadiness, in_use)
        self._correct_heading(record, bridged)
        if self.coefficients.dead_reckoning and self.bridge.ahead == 0.0:
            self.position.velocity.feel(record, self.coefficients.mount)
        self._aim()
        return motion.acc

    def _acceleration_unit(self) -> float:
        """Return the factor to m/s^2, or 0 for none of use. A new one voids what was learned."""
        loop, accelerometer = self.loop, self.checks.accelerometer
        if not loop.window.acc_duration > NO_TIME:
            return 0.0
        if accelerometer.judge(loop.window, self.coefficients, self.counts):
            if accelerometer.gravity.scale > 0.0:
                self._forget_sensor(False)
                self.tilt.give_up()
            elif accelerometer.gravity.seen < PROBATION:
                self._turn(conjugate(loop.corrections))
                self._forget_sensor(False)
                self.tilt.restart_bank(self.coefficients, loop.window.start)
                loop.set_levelled(False)
                self.heading.set_offset(0.0)
        return accelerometer.gravity.scale

    def _correct_tilt(self, motion: Motion) -> None:
        loop, tilt = self.loop, self.tilt
        model = tilt.correct(self.coefficients, self.counts, motion, self.steadiness)
        loop.compensate(tilt.bias, tilt.delay)
        if loop.levelled:
            self._turn(
                multiply(about_z(model.yaw_drift), frames.upright(rotate(loop.attitude, tilt.up)))
            )
        at_rest = tilt.rest.at_rest and not tilt.odometry.moving()
        if motion.has_force and self.checks.tilt_is_lost(motion, loop.attitude, at_rest):
            self._forget_sensor(tilt.bias_proved)
            self._level(self.checks.lean.rough)

    def _correct_heading(self, record: Record, bridged: Vector) -> None:
        heading = self.heading
        if heading.correct(self.coefficients, self.counts, record, self.loop, bridged):
            self.checks.agreement.new_field.note()
        k, source = heading.model.filter, heading.reference.source
        gain = 0.0 if source.wrong else 1.0 + k.state[TRACK]
        self.bridge.learn(gain, k.variance(TRACK), source.usable())

    def _level(self, level_acc: Vector) -> None:
        """Take the tilt from an acceleration in the level frame."""
        self._turn(frames.upright(level_acc))
        self.tilt.restart(self.coefficients, self.loop.attitude)
        self.checks.lean.restart()
        if not self.loop.levelled:
            self.loop.set_levelled(True)

    def _aim(self) -> None:
        heading, gently = self.heading, self.position.making_up
        self.output.aim(self.coefficients, self.loop, heading.angle(), heading.model.bias, gently)

    def _turn(self, correction: Wxyz) -> None:
        """Correct the loop's attitude. The output stays where it is, until it is aimed anew."""
        self.loop.turn(correction)
        self.output.slew.compensate(correction)

    def _forget_sensor(self, keep_bias: bool) -> None:
        self.tilt.forget_sensor()
        if not keep_bias:
            self.tilt.forget_bias(self.coefficients)
            self.heading.forget_bias(self.coefficients, 0.0)

    def _publish_variance(self) -> None:
        if self.coefficients.stateless:
            tilt, yaw = self.stateless.variances()
        elif self.loop.aided:
            tilt_owed, heading_owed = self.output.slew.owed()
            tilt = self.tilt.variance + 0.5 * tilt_owed**2
            yaw = self.heading.variance(tilt) + heading_owed**2
        else:
            tilt = self.loop.unaided_variance(self.coefficients)
            yaw = tilt + self.heading.model.variance()
        tilt_faults, yaw_faults = self.checks.variances()
        window = self.loop.window
        drifts = self.loop.aided and not self.heading.magnetic.present
        tilt_faults += window.angle_noise
        yaw_faults += window.yaw_noise if drifts else window.angle_noise
        yaw_faults += self.bridge.variance() if drifts else self.bridge.lead_deviation**2
        self.output.set_variance(self.coefficients, tilt + tilt_faults, yaw + yaw_faults)

    # Between samples

    def show_now(self) -> None:
        """Put the output on the present estimate."""
        self.catch_up()
        self.output.jump(self.coefficients, self.heading.angle())
        self.output.show(self.led_on(self.loop.attitude))

    def set_yaw(self, yaw: float, variance: float) -> None:
        """Turn the world so that the base has this yaw now. Its drift counts from here."""
        self.show_now()
        self.heading.model.set_yaw(self.heading.model.angle(), variance)
        self.bridge.forget_deviation()
        self.output.set_yaw(self.coefficients, yaw)
        self.position.mark.forget()
        self._publish_variance()
        self.show_now()

    def resume_yaw(self, yaw: float, shift: float, variance: float) -> None:
        """Begin at an earlier run's yaw. A field replaces it, but for the `shift` of `set_yaw`."""
        coefficients, output = self.coefficients, self.output
        output.set_shift(shift)
        self.show_now()
        turn = (yaw - frames.base_yaw(coefficients, output.wxyz)) * frames.upward(coefficients)
        self.heading.model.set_yaw(self.heading.model.angle() + turn, variance)
        self._publish_variance()
        self.show_now()

    def configure(self, coefficients: Coefficients) -> None:
        """Go on with other settings."""
        self.position.shift(subtract(coefficients.origin, self.coefficients.origin))
        self.coefficients = coefficients

    def remount(self, coefficients: Coefficients) -> None:
        """Go on with another mount, as if it had been known from the start."""
        loop, old = self.loop, self.coefficients
        self.coefficients = coefficients
        start = frames.initial_attitude(coefficients)
        if not loop.levelled:
            self._turn(multiply(start, conjugate(frames.initial_attitude(old))))
            self.heading.forget_field()
            self.heading.set_offset(0.0)
            return
        self.heading.set_offset(frames.heading_to_match(coefficients, loop.first_level, start))
        if length(to_rotvec(multiply(conjugate(old.mount), coefficients.mount))) > KNOWN_MOUNT:
            self.tilt.odometry.stop()
            if self.tilt.bank.leader().declared:
                self._forget_sensor(False)
                self.tilt.give_up()

    def reverse(self) -> None:
        """Go back in time from the last sample, with all that was learned.

        Played backwards, a recording is still a motion: rates and velocities change sign, and so
        do drag and delays. The learned gain joins the calibration, so that the loop has it too.
        """
        self.coefficients = self.coefficients.reversed(self.tilt.in_use().gain())
        self.counts = Counts()
        self.output.jump(self.coefficients, self.heading.angle())
        self.tilt.reverse(self.loop.turn_in_window())
        self.heading.reverse(self.loop.attitude)
        self.steadiness = Steadiness()
        self.loop.reverse()
        self.checks.reverse()
        self.position = Position()
        self.bridge = Bridge(self.bridge.gain, self.bridge.per_turn, self.bridge.proved)
