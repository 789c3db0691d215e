"""Whether a reported rate of turn is the wheels' own, and of the right sign and size."""

from dataclasses import dataclass

from quat_attitude.estimation.standstill import STILL
from quat_attitude.estimation.status import Cause, Counts

ZEROS_TIME = 0.4  # s of exact zeros, which no copy of a gyro gives
PARTING = 0.005  # rad by which it must otherwise have parted from the gyro, ...
PARTING_LAG = 0.15  # s; ... beyond what a delay leaves and four times their scatter
SMOOTHED = 0.4  # s, the longest delay, which is no part of that scatter
LEAST_SCATTER = 4e-4  # rad in a step, as a copy has only some of the gyro's samples
SPIKE = 1.5  # rad in a step, as when a driver differences a yaw that has wrapped

GAINS = (0.35, 2.8)  # its rate over the gyro's; skid steering claims up to 2, and a racing car 2.5
DISTINCT = 0.02  # rad/s; uneven wheels can hide a slower turn
SUSPECT_TIME = 4.0  # s
VERDICT_TURN = 0.5  # rad by which the turns that it got wrong must outweigh the others


@dataclass(slots=True)
class RateSource:
    """Some drivers send zeros, and some the IMU's own rate. That would fit every mode best.

    So a source counts only once it has read more than zero and has parted from the raw gyro. That
    loses little, as until then it says what the gyro says.
    """

    alive: bool = False  # whether it has ever read more than zero
    parted: bool = False
    wrong: bool = False
    suspect: float = 0.0  # s for which it still is
    straight: bool = False  # whether it has ever read next to no turn while rolling
    zeros: float = 0.0  # s for which it has read exactly zero, and the gyro has not
    apart: float = 0.0  # rad, the gyro's turn less its own
    last: float = 0.0  # rad, that sum's last term
    changed: float = 0.0  # rad/s by which the rate has changed meanwhile
    change: float = 0.0  # rad/s, that sum's last term
    scatter: float = 0.0  # rad^2, its variance if the terms were white noise
    against: float = 0.0  # rad of turns that it got wrong, less those that it got right

    def usable(self) -> bool:
        """Return whether it is a measurement."""
        return self.alive and self.parted and not self.wrong

    def listen(self, reading: float, raw_turn: float, dt: float) -> None:
        """Take a window's reading, beside the gyro's turn."""
        self.alive |= abs(reading) > STILL
        self.zeros = (self.zeros + dt) * (reading == 0.0 != raw_turn)
        self.parted |= self.zeros > ZEROS_TIME

    def compare(self, apart: float, change: float) -> None:
        """Take a step in which it fell `apart` rad short of the gyro, whose rate had a `change`."""
        if abs(apart) < SPIKE:
            lagged = SMOOTHED * abs(change - self.change)
            self.scatter += 0.5 * max(abs(apart - self.last) - lagged, LEAST_SCATTER) ** 2
            self.apart, self.changed = self.apart + apart, self.changed + change
            self.last, self.change = apart, change
            excess = abs(self.apart) - PARTING - PARTING_LAG * abs(self.changed)
            self.parted |= excess > 4.0 * self.scatter**0.5

    def judge(self, counts: Counts, reading: float, rate: float, doubt: float, dt: float) -> bool:
        """Take its mean over a step, and return whether that is a measurement.

        The gyro's `rate` is good to within `doubt`. It is none for a while after it has looked
        mirrored, or far too large before a distinct turn has proved it.
        """
        self.straight |= abs(reading) < DISTINCT
        slips = self.straight and abs(rate) < 0.25 * DISTINCT
        large = abs(reading) > GAINS[1] * abs(rate) + 0.5 * DISTINCT and not slips
        mirrored = abs(reading + rate) < 0.5 * abs(rate) - 0.25 * DISTINCT
        suspect = mirrored or (large and self.against >= 0.0)
        self.suspect = SUSPECT_TIME if suspect else self.suspect - dt
        if abs(rate) > doubt + DISTINCT * self.alive or (large and self.against >= 0.0):
            turn = abs(rate) * dt * (-1.0 if not large and reading / rate > GAINS[0] else 1.0)
            self.against = min(max(self.against + turn, -4.0 * VERDICT_TURN), 4.0 * VERDICT_TURN)
            if self.against > VERDICT_TURN and not self.wrong:
                counts.add(Cause.YAW_RATE_MISMATCH)
            self.wrong = self.against > VERDICT_TURN * (not self.wrong)
        return self.usable() and self.suspect <= 0.0
