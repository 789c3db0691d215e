"""The wheels' turn in place of a gyro that does not measure: silent, frozen, or reading zero."""

import math
from dataclasses import dataclass

from quat_attitude.estimation.checks.checks import Checks
from quat_attitude.estimation.checks.wheels import LEAST_HOLD, MAX_HOLD, Wheels
from quat_attitude.estimation.status import MAX_VARIANCE
from quat_attitude.estimation.strapdown import Strapdown
from quat_attitude.estimation.window import NO_TIME, measured_part
from quat_attitude.geometry.algebra import length, rotate

# Standard deviations
PER_TURN = 0.2  # of a turn that only the wheels have seen, at least
PER_METRE = 0.01  # rad/m
UNREPORTED = 0.5  # rad/s, of a rate that nothing measures
UNWATCHED = 0.25  # rad/s, of a wheeled robot's mean rate while no sensor spoke
LAG = 0.2  # s, of the wheels' rate
BOTH_ZERO = 0.002  # rad/s, of one that the gyro and the wheels both give as zero

LEAP = 2.5  # rad/s from one reading to the next, which the reading after it must confirm
CALM = 0.5  # s of measurements that end an outage


@dataclass(slots=True)
class Bridge:
    """The turn goes to heading, so the quaternion loop and tilt know nothing of it.

    While the IMU is silent, the pose runs `ahead` of the loop. Samples that were only held up then
    count as ever, and those that were lost give way to the wheels' turn. The errors of one outage
    add up in line.
    """

    # What is known of the wheels
    gain: float = 1.0  # the true turn over theirs; zero if they are wrong
    per_turn: float = PER_TURN  # its deviation
    proved: bool = True  # whether their rate is their own; without an IMU it can be no echo
    reading: float = 0.0  # rad/s, the latest that is believed
    last: float = 0.0  # rad/s, the latest

    # Since the IMU's last sample, or before its first since `start`
    start: float = math.nan  # s, the wheels' first stamp
    ahead: float = 0.0  # s
    lead: float = 0.0  # rad
    lead_deviation: float = 0.0  # rad
    far: float = math.nan  # s, the `ahead` of a far stamp that awaits a second one

    # Since heading last took them
    missed: float = 0.0  # s
    turn: float = 0.0  # rad
    deviation: float = 0.0  # rad, of the outage so far
    calm: float = 0.0  # s since then
    total: float = 0.0  # rad of all turns, for the smoother

    def learn(self, gain: float, variance: float, proved: bool) -> None:
        """Take what heading has learned of the wheels."""
        self.gain, self.per_turn, self.proved = gain, max(math.sqrt(variance), PER_TURN), proved

    def read(self, rate: float) -> None:
        """Take a rate of turn."""
        if min(abs(rate - self.last), abs(rate - self.reading)) < LEAP:
            self.reading = rate
        self.last = rate

    def rate(self, wheels: Wheels) -> tuple[float, float]:
        """Return the robot's rate of turn and its standard deviation, in rad/s."""
        if wheels.since_rate > wheels.hold():
            return 0.0, UNREPORTED
        rate, speed = self.gain * self.reading, length(measured_part(wheels.velocity))
        stands = self.reading == 0.0 == speed and wheels.since_velocity < wheels.hold()
        known = self.proved or stands
        return rate, self.per_turn * abs(rate) + PER_METRE * speed if known else UNREPORTED

    def since_start(self, stamp: float) -> float:
        """Return the time since the wheels' first stamp, which this may be."""
        if not abs(self.start) < math.inf:
            self.start = stamp
        return stamp - self.start

    def hand_over(self, stamp: float) -> tuple[float, float]:
        """Take the IMU's first stamp. Return the wheels' turn until then, and its deviation."""
        elapsed = self.since_start(stamp)
        share = min(max(elapsed, 0.0) / self.ahead, 1.0) if elapsed > -MAX_HOLD else 1.0
        turn, deviation = share * self.lead, share * self.lead_deviation
        self.ahead, self.lead = (1.0 - share) * self.ahead, self.lead - turn
        self.lead_deviation -= deviation
        return turn, deviation

    def reach(self, ahead: float) -> float:
        """Return the step to this time after the IMU's last sample, or zero if there is none."""
        step, far = ahead - self.ahead, self.far
        self.far = ahead if step > MAX_HOLD else math.nan
        return step if step > 0.0 and (step <= MAX_HOLD or 0.0 < ahead - far <= MAX_HOLD) else 0.0

    def run_ahead(self, wheels: Wheels, step: float) -> None:
        """Turn through it."""
        rate, deviation = self.rate(wheels)
        self.ahead += step
        self.lead += rate * min(step, MAX_HOLD)
        is_gap = step > MAX_HOLD or (step > LEAST_HOLD and wheels.resumed)
        self.lead_deviation += (UNREPORTED if is_gap else deviation) * step

    def cover(
        self, checks: Checks, loop: Strapdown, step: float, most: float, reckons: bool
    ) -> tuple[float, float]:
        """Take a sample that is `step` s past the pose, and may hide a rate of up to `most`.

        Return the turn that the loop lacks, and the time of which nothing is known. For a pose that
        the estimator `reckons`, the turn has what is left of the lead, to be taken back slowly.
        """
        dt, skipped, followed = checks.clock.dt, checks.clock.skipped, self.ahead > 0.0
        unseen = 0.0 if followed and step <= LEAST_HOLD else max(step - dt, 0.0)
        self.run_ahead(checks.wheels, step - unseen)
        share = min((dt + skipped - unseen) / max(self.ahead, NO_TIME), 1.0)
        turn, deviation = share * self.lead, share * self.lead_deviation
        self.ahead, self.far = (
            max(self.ahead - (dt + skipped - unseen), 0.0) * (step == 0.0),
            math.nan,
        )
        is_lost = followed and (checks.bridging or skipped > 0.0)
        most = math.inf if is_lost else most
        held_up = most == 0.0 and followed  # the lead then gives way to the gyro's turn
        self.lead -= rotate(loop.attitude, loop.rate)[2] * dt if held_up else turn
        surplus = self.lead * (self.ahead == 0.0)
        self.lead -= surplus
        self.lead_deviation -= deviation
        if is_lost and not self.proved:
            deviation = min(deviation, loop.turn_in_gap(dt + skipped))
        if is_lost:  # wheels that lag have not yet seen the latest change of the rate
            deviation += LAG * abs(
                rotate(loop.attitude, loop.rate)[2] - self.rate(checks.wheels)[0]
            )
        if checks.deadband.since_zero == 0.0 == self.reading and not followed:
            deviation = min(deviation, BOTH_ZERO * dt)
        if most > 0.0:
            turn = (
                min(max(turn, -most * dt), most * dt)
                - rotate(loop.attitude, loop.history.rate)[2] * dt
            )
            self.missed, self.turn, self.total = (
                self.missed + dt,
                self.turn + turn,
                self.total + turn,
            )
            self.deviation += min(deviation, most * dt)
        unknown = max(loop.turn_in_gap(unseen), UNWATCHED * unseen * reckons)
        self.deviation = (self.deviation + unknown) * (checks.clock.undone <= 0.0)
        self.calm *= most == 0.0 == unseen
        return turn * (most > 0.0) + surplus * reckons, unseen

    def take(self, dt: float) -> tuple[float, float, float]:
        """End a window. Return its missed time, its turn, and an ended outage's variance."""
        self.calm += dt
        ended = self.deviation if self.calm > CALM else 0.0
        result = self.missed, self.turn, min(ended * ended, MAX_VARIANCE)
        self.missed, self.turn, self.deviation = 0.0, 0.0, self.deviation - ended
        return result

    def variance(self) -> float:
        """Return that of the present outage, in rad^2."""
        return (self.deviation + self.lead_deviation) ** 2

    def forget_deviation(self) -> None:
        """Note that the yaw has been given."""
        self.deviation = self.lead_deviation = 0.0
