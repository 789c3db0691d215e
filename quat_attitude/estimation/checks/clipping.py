"""Notice an accelerometer that is shaken into its stops, and restore the mean that this shrinks."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.checks.scatter import MEMORY
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.geometry.algebra import ZERO, Vector

NARROWEST_RANGE = 1.8  # g; 2 g less an offset
MIN_SHARE = 0.02  # of the samples at a stop; fewer are knocks, or the same count by chance
MIN_JOLT = 0.02  # of a reading, in one step; a steady one repeats its largest count too
MAX_LOSS = 0.8  # of the mean; what is left of it beyond that is noise


def _six() -> list[float]:
    return [0.0] * 6


@dataclass(slots=True)
class Clipping:
    """Lists hold the upper and the lower stop of x, then of y and z.

    A reading at a stop does not move with the mean. With shares p and q of them at an axis's two
    stops, its mean therefore loses p + q of its last increment, and about 2 sqrt(p q) of its first.
    The loss grows as a parabola in between, so the whole loses (p + q + 4 sqrt(p q)) / 3.
    """

    gate: float = math.inf  # the square of the least reading that needs a look; 0 while it clips
    narrowest: float = math.inf  # that of the lowest stop, once the driver's unit is known
    seen: bool = False  # whether any reading was that large of late
    standing: bool = False
    stops: list[float] = field(default_factory=_six)  # the largest sizes of late
    hits: list[float] = field(default_factory=_six)  # in the window
    shares: list[float] = field(default_factory=_six)  # of the recent samples
    since_check: float = 0.0  # s since the stops that are not hit were forgotten
    last: Vector = ZERO  # the last large reading
    gains: Vector = (1.0, 1.0, 1.0)

    def restore(self, reading: Vector, gain: float, jolt: float, smooth: bool) -> Vector:
        """Note which axes of a driver's reading are at a stop; return it with its mean restored.

        `gain` is the square of the factor that calibration multiplies it by; `jolt` is calibrated.
        A `smooth` simulated swing reaches the same peak again and again, but never stays there.
        """
        for i in range(3):
            size, side = abs(reading[i]), 2 * i + (0 if reading[i] > 0.0 else 1)
            square = size * size * gain
            if size >= self.stops[side] and square > self.narrowest:
                flat = not smooth or reading[i] == self.last[i]
                if size == self.stops[side] and flat and jolt > MIN_JOLT**2 * square:
                    self.hits[side] += 1.0
                self.stops[side], self.seen = size, True
        self.last = reading
        return reading[0] * self.gains[0], reading[1] * self.gains[1], reading[2] * self.gains[2]

    def close_window(self, samples: int, unit: float, dt: float) -> None:
        """Bring the verdict up to date. `unit` is the factor to m/s^2, or 0 if it is not known."""
        if self.seen:
            self._follow_shares(1.0 / max(samples, 1), dt)
        self.narrowest = (NARROWEST_RANGE * (STANDARD_GRAVITY / unit if unit > 0.0 else 1.0)) ** 2
        self.gate = 0.0 if self.standing else self.narrowest

    def _follow_shares(self, each: float, dt: float) -> None:
        weight, total = lowpass.weight(dt, MEMORY), 0.0
        for side in range(6):
            self.shares[side] += (self.hits[side] * each - self.shares[side]) * weight
            self.hits[side] = 0.0
            total += self.shares[side]
        self.standing = total > MIN_SHARE * (0.5 if self.standing else 1.0)
        self.gains = (
            (self._gain(0), self._gain(2), self._gain(4)) if self.standing else (1.0, 1.0, 1.0)
        )
        self.since_check += dt
        if self.since_check > MEMORY:
            self.since_check, self.seen = 0.0, False
            for side in range(6):
                if self.shares[side] < MIN_SHARE**2:
                    self.stops[side] = 0.0
                else:
                    self.seen = True

    def _gain(self, side: int) -> float:
        p, q = self.shares[side], self.shares[side + 1]
        return 1.0 / (1.0 - min((p + q + 4.0 * math.sqrt(p * q)) / 3.0, MAX_LOSS))
