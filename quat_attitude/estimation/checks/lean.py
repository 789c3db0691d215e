"""Notice a tilt that is lost. The filters are linear and trust the gyro, so they cannot."""

import math
from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.geometry.algebra import AXES, ZERO, Vector, blend, length, scale, square_distance

SMOOTHING = 1.0  # s, twice over
MIN_LEAN = 0.03  # rad; an accelerometer's offset leaves less
MAX_SHIFT = 0.5  # of the lean, by which it may differ from its mean and still stay put
TOPPLED_UP = 0.8  # g; less than this upwards ...
TOPPLED_SIZE = 0.85  # g; ... and more than this in all is no fall, and more than tyres can do
TOPPLED_TIME = 2.0  # s
REST_TIME = 18.0  # s; few vehicles push so evenly for longer that they seem at rest
MIN_RATE = 0.2  # rad/s; in a slower turn a real acceleration seems to stay put too
TURN_TIME = 3.0  # s of such a turn from which the variance shows it
# A car that brakes, turns and pulls away gets that far, so a correction needs much more.
PROOF = 2.5  # times the time and the rate, and its square times the lean


@dataclass(slots=True)
class Lean:
    """The smoothed acceleration in the level frame, in g, which should point up.

    The filters take a lean for a lasting acceleration. It is none if it is more than a vehicle
    can do, if it outlasts a long rest, or if it stays put while the sensor turns: a real one turns
    with the vehicle, and no hand keeps one up.
    """

    rough: Vector = AXES[2]
    smooth: Vector = AXES[2]
    toppled: float = 0.0  # s
    resting: float = 0.0  # s for which it has leant at rest
    mean: Vector = ZERO  # of its level part, since that came to stay
    duration: float = 0.0  # s since then
    turned: float = 0.0  # rad meanwhile

    def follow(self, level_acc: Vector, turn: float, at_rest: bool, dt: float) -> None:
        """Take a window's acceleration and turn."""
        weight = lowpass.weight(dt, SMOOTHING)
        self.rough = blend(self.rough, scale(level_acc, 1.0 / STANDARD_GRAVITY), weight)
        x, y, z = self.smooth = blend(self.smooth, self.rough, weight)
        square = x * x + y * y
        toppled = z < TOPPLED_UP and length(self.smooth) > TOPPLED_SIZE
        self.toppled = self.toppled + dt if toppled else 0.0
        self.resting = self.resting + dt if at_rest and square > MIN_LEAN**2 else 0.0
        if square > MIN_LEAN**2 and square_distance((x, y, 0.0), self.mean) < MAX_SHIFT**2 * square:
            self.duration += dt
            self.turned += turn
            self.mean = blend(self.mean, (x, y, 0.0), dt / self.duration)
        else:
            self.mean, self.duration, self.turned = (x, y, 0.0), 0.0, 0.0

    def variance(self) -> float:
        """Return what the signs so far add to the tilt's variance about each axis, in rad^2."""
        odds = max(self.resting / REST_TIME, self.toppled / TOPPLED_TIME)
        odds = max(odds, 0.25 if self._stayed(1.0) else 0.0)
        return odds * self._angle() ** 2 if odds > 0.0 else 0.0

    def proved(self) -> bool:
        """Return whether the tilt is lost."""
        if self.toppled > TOPPLED_TIME or self.resting > REST_TIME:
            return True
        return self._stayed(PROOF) and self._angle() > PROOF**2 * MIN_LEAN

    def restart(self) -> None:
        """Forget the signs, as the tilt has been taken from gravity."""
        self.rough = self.smooth = AXES[2]
        self.toppled = self.resting = self.duration = 0.0

    def _angle(self) -> float:
        x, y, z = self.smooth
        return math.atan2(math.hypot(x, y), z)

    def _stayed(self, factor: float) -> bool:
        return (
            self.duration > factor * TURN_TIME and self.turned > factor * MIN_RATE * self.duration
        )
