"""What a step's turn can be compared with: the wheels' turn, zero, or nothing."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.heading.model import Yaw
from quat_attitude.estimation.heading.modes import BLIND, PARKED, ROLLING, STILL
from quat_attitude.estimation.heading.rate_source import RateSource
from quat_attitude.estimation.record import Record
from quat_attitude.estimation.standstill import Standstill
from quat_attitude.estimation.status import Counts
from quat_attitude.estimation.window import CREEP, measured_part
from quat_attitude.geometry.algebra import dot, length

CLIMB = 0.1  # m/s upwards, from which a twist is a flight's, whose z is not the vertical
MAX_SURGE = 6.0  # m/s^2
RESOLUTION = 0.005  # of the top speed; a receiver on a car that stands reports so much
SIGMAS = 4.0  # of the bias, within which the gyro may not be turning
SWAY = 0.002  # rad, the standard deviation of the yaw of a robot that stands and shakes
MAX_BEND = 0.06  # rad by which its yaw may leave a straight line
SETTLING = 2.8  # s of a steady IMU that show what kind of bias it has; twice that if it shakes
CALM = 0.85  # s for which the IMU alone must have been steady


@dataclass(slots=True)
class Reference:
    """The sums of a step's windows, and which column of the table of modes they make it.

    A sum is NaN if its sensor did not measure in one of the windows.
    """

    source: RateSource = field(default_factory=RateSource)
    no_turn: Standstill = field(default_factory=Standstill)
    speed: float = 0.0  # m/s ahead, without spikes
    fastest: float = 0.0  # m/s, the most that this has been
    since_turn: float = 0.0  # s since the wheels rolled, or the gyro's yaw left its line
    stood_turn: float = 0.0  # rad of the gyro's since then, with its bias
    bend: float = 0.0  # rad by which it has left that line

    duration: float = 0.0  # s
    loop_turn: float = 0.0  # rad about the vertical, by the quaternion loop
    raw_turn: float = 0.0  # rad, by the gyro with its bias
    wheel_turn: float = 0.0  # rad
    forward: float = 0.0  # m
    path: float = 0.0  # m along any axis, of more than a creep
    rate: float = 0.0  # rad/s in the last window, by the gyro less its bias
    change: float = 0.0  # rad/s by which that differs from the last step's

    def follow(self, record: Record, bias: float, measured: bool) -> None:
        """Add a window, in all of which the gyro may have `measured`."""
        motion, velocity = record.motion, measured_part(record.motion.held_velocity)
        dt, up, reading = motion.dt, motion.level_axes[2], motion.yaw_rate
        turn, speed = dot(up, motion.rate) * dt, length(velocity)
        raw = turn + dot(up, motion.bias) * dt
        self.source.listen(reading, raw, dt)
        if self.no_turn.holds((0.0, 0.0, reading), record.calm > 0.0):
            reading = 0.0
        vague = record.calm > 2.0 * SETTLING and CREEP < speed < RESOLUTION * self.fastest
        known = math.nan if vague or record.disputed else 0.0 * motion.held_velocity[1]
        self.duration += dt
        self.loop_turn += turn
        self.raw_turn += raw if measured else math.nan
        self.wheel_turn += math.nan if abs(velocity[2]) > CLIMB else reading * dt
        self.speed += min(max(velocity[0] - self.speed, -MAX_SURGE * dt), MAX_SURGE * dt)
        self.forward += self.speed * dt
        self.fastest = max(self.fastest, abs(self.speed))
        self.path += speed * dt * (speed > CREEP) + known
        self.change, self.rate = self.change + raw / dt - bias - self.rate, raw / dt - bias

    def choose(self, model: Yaw, record: Record, counts: Counts) -> int:
        """Return the column."""
        dt, bias, source = self.duration, dot(model.up, model.bias), self.source
        rate, reading = self.raw_turn / dt - bias, self.wheel_turn / dt
        rolls, turns, shaken = self.path > 0.0, abs(reading) > 0.0, record.calm < dt
        if self.since_turn > 0.0:
            self.bend += self.raw_turn - self.stood_turn * dt / self.since_turn
        stands = not rolls and abs(self.bend + 0.0 * rate) < MAX_BEND
        self.since_turn = (self.since_turn + dt) * stands
        self.stood_turn = self.stood_turn + self.raw_turn if stands else 0.0
        self.bend = self.bend if stands else 0.0
        if math.isnan(rate):
            return BLIND
        if not math.isnan(reading) and (rolls or turns or (self.rolled() and not source.alive)):
            source.compare(self.raw_turn - self.wheel_turn, self.change)
            doubt = SIGMAS * model.bias_variance(model.up) ** 0.5
            if source.judge(counts, reading, rate, doubt, dt):
                return ROLLING
        if math.isnan(self.path):  # a smooth road is as steady for a moment, but not at the bias
            settled = record.calm > SETTLING or not record.moved
            variance = model.prior if settled else model.bias_variance(model.up)
            steady = record.calm > CALM and record.motion.has_force
            return STILL if steady and rate * rate < SIGMAS**2 * (variance + SWAY**2) else BLIND
        # A rate that does not hold may still be a turn, and a dead encoder reads zero too.
        if rolls or ((turns or (shaken and not self.rolled())) and not self._stands(model, shaken)):
            return BLIND
        reports_turns = source.alive and not source.wrong and reading == 0.0
        return PARKED if reports_turns or shaken else STILL

    def rolled(self) -> bool:
        """Return whether the wheels have ever rolled."""
        return self.fastest > CREEP

    def _stands(self, model: Yaw, shaken: bool) -> bool:
        excess = abs(self.stood_turn - dot(model.up, model.bias) * self.since_turn)
        limit = SIGMAS * (model.bias_variance(model.up) ** 0.5 * self.since_turn + SWAY * shaken)
        return self.since_turn > SETTLING * (1.0 + shaken) and excess < limit

    def clear(self) -> None:
        """Begin the next step."""
        self.duration = self.loop_turn = self.raw_turn = self.wheel_turn = 0.0
        self.forward = self.path = self.change = 0.0
