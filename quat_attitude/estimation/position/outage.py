"""The turn that the wheels report while the IMU gives none."""

import math
from dataclasses import dataclass

from quat_attitude.estimation.heading.stand_in import PER_METRE, PER_TURN
from quat_attitude.estimation.heading.wheels import MAX_PAUSE
from quat_attitude.estimation.standstill import STILL

UNREPORTED = 0.5  # rad/s, the standard deviation of a rate that they do not report


@dataclass(slots=True)
class Outage:
    """The pose runs ahead of the quaternion loop, which is left as it is.

    Samples that were only held up then count as ever, and those that were lost give way to the
    wheels' turn.
    """

    ahead: float = 0.0  # s after the IMU's last sample
    turn: float = 0.0  # rad about the base's z in that time
    deviation: float = 0.0  # rad
    far: float = math.nan  # s, the same of a far stamp that awaits a second one
    reading: float = 0.0  # rad/s, the wheels' latest
    alive: bool = False  # whether one has ever been more than zero
    gain: float = 1.0  # the true turn over theirs; zero if they are wrong
    per_turn: float = PER_TURN  # its deviation

    def read(self, yaw_rate: float) -> None:
        """Take a reading."""
        self.reading = yaw_rate
        self.alive = self.alive or abs(yaw_rate) > STILL

    def set_gain(self, gain: float, per_turn: float) -> None:
        """Take what has been learned of them."""
        self.gain, self.per_turn = gain, per_turn

    def forget_deviation(self) -> None:
        """Note that the yaw has been given."""
        self.deviation = 0.0

    def has_rate(self) -> bool:
        """Return whether they report turns."""
        return self.alive and self.gain != 0.0

    def followed(self) -> float:
        """Return the time since the IMU's last sample of which they know the turn, in s."""
        return self.ahead if self.has_rate() else 0.0

    def reach(self, ahead: float) -> float:
        """Go on to this time after the IMU's last sample. Return the step, or zero for none."""
        step, far = ahead - self.ahead, self.far
        self.far = ahead if step > MAX_PAUSE else math.nan
        if 0.0 < step <= MAX_PAUSE or (step > 0.0 and 0.0 < ahead - far <= MAX_PAUSE):
            self.ahead = ahead
            return step
        return 0.0

    def roll(self, dt: float, speed: float, fresh: bool) -> None:
        """Turn through a step. The latest reading holds if it is `fresh`."""
        turn = self.gain * self.reading * dt if fresh else 0.0
        self.turn += turn
        self.deviation += self.per_turn * abs(turn) + PER_METRE * speed * dt
        if not fresh or (speed > 0.0 and not self.has_rate()):
            self.deviation += UNREPORTED * dt

    def hand_over(self, elapsed: float) -> tuple[float, float]:
        """Let the IMU's samples catch up by this time. Return its turn and that one's deviation."""
        share = elapsed / self.ahead if elapsed < self.ahead else 1.0
        turn, deviation = share * self.turn, share * self.deviation
        self.ahead, self.far = max(self.ahead - elapsed, 0.0), math.nan
        self.turn -= turn
        self.deviation -= deviation
        return turn, deviation
