"""A gyro whose zero has jumped, as when a driver takes a slow turn for rest."""

from dataclasses import dataclass

from quat_attitude.estimation.heading.model import BIAS, YAW, Yaw
from quat_attitude.estimation.kalman.rest_gate import FIRST_BLOCKS, RATE_NOISE_UP
from quat_attitude.estimation.status import Cause, Counts
from quat_attitude.geometry.algebra import dot

JUMP_TIME = 45.0  # s of one rate; no hand turns a robot so evenly for so long
USUAL_JUMP = 0.03  # rad/s; few drivers take a faster turn for rest
EVEN_ODDS = 0.5  # at most, where no wheels tell it from a turntable


@dataclass(slots=True)
class Jump:
    """A stretch in which the IMU is as steady as at rest, at a rate that is not its bias.

    The longer it lasts and the slower it is, the likelier is a jump. Only wheels that would report
    a turn on the spot can prove one.
    """

    turn: float = 0.0  # rad, by the gyro with its bias
    time: float = 0.0  # s
    witnessed: bool = False  # whether there have been such wheels throughout

    def variance(self, model: Yaw) -> float:
        """Return what a jump that is not yet proved may have cost the yaw, in rad^2."""
        if self.time == 0.0:
            return 0.0
        excess = self.turn / self.time - dot(model.up, model.bias)
        size = (excess / USUAL_JUMP) ** 2
        odds: float = min(self.time / JUMP_TIME, 1.0) ** max(size, 1.0)
        if not self.witnessed:
            odds *= EVEN_ODDS / (1.0 + size**4)
        return odds * (excess * self.time) ** 2

    def end(self) -> None:
        """Note that the stretch is over."""
        self.turn = self.time = 0.0

    def observe(self, model: Yaw, counts: Counts, turn: float, dt: float, witnessed: bool) -> bool:
        """Take a step of it. Return whether that proves a jump, whose turn is then taken back."""
        if witnessed != self.witnessed:
            self.end()
        self.turn, self.time, self.witnessed = self.turn + turn, self.time + dt, witnessed
        if not (witnessed and self.time > JUMP_TIME):
            return False
        counts.add(Cause.BIAS_JUMPED)
        mean = self.turn / self.time
        excess = mean - dot(model.up, model.bias)
        # The jump came at some time before the IMU was known to be steady.
        model.take_back(mean, self.time + 0.5 * FIRST_BLOCKS)
        model.filter.add_noise(YAW, 1, (0.5 * FIRST_BLOCKS * excess) ** 2)
        model.filter.add_noise_along(BIAS, model.up, excess * excess)
        model.stand(mean, RATE_NOISE_UP**2, 0.0, 0.0, self.time)
        self.end()
        return True
