"""Whether a reported rate of turn is the wheels' own, and of the right sign and size."""

from dataclasses import dataclass

from quat_attitude.estimation.status import Cause, Counts

PARTING = 0.01  # rad by which it must have parted from the gyro ...
PARTING_LAG = 0.2  # s; ... beyond what a delay leaves ...
PARTING_SIGMAS = 4.0  # ... and beyond the scatter between the two

MIN_GAIN = 0.35  # its rate over the gyro's; skid steering claims up to 2, and a racing car 2.5
MAX_GAIN = 2.8
DISTINCT = 0.02  # rad/s; uneven wheels can hide a slower turn
DISTINCT_FROM_ZERO = 0.003  # rad/s, for a source that has only ever read zero
VERDICT_TURN = 0.5  # rad by which the turns that it got wrong must outweigh the others
PATIENCE = 8.0  # s of turning before zeros are named; they do no harm meanwhile


@dataclass(slots=True)
class RateSource:
    """Some drivers send zeros, and some the IMU's own rate, which would pass for a bias of zero.

    So a source counts only once it has read more than zero and has parted from the raw gyro. That
    loses little, as until then it says what the gyro says.
    """

    alive: bool = False  # whether it has ever read more than zero
    parted: bool = False
    wrong: bool = False
    apart: float = 0.0  # rad, the gyro's turn less its own
    last: float = 0.0  # rad/s, of that sum's last term
    scatter: float = 0.0  # rad^2, its variance if the terms were white noise
    against: float = 0.0  # rad of turns that it got wrong, less those that it got right
    judged: float = 0.0  # s of all those

    def usable(self) -> bool:
        """Return whether it is a measurement."""
        return self.alive and self.parted and not self.wrong

    def note(self, alive: bool, apart: float, rate: float, dt: float) -> None:
        """Take a reading that falls `apart` rad short of the gyro in `dt`, at about `rate`."""
        self.alive = self.alive or alive
        if self.alive and not self.parted:
            self.apart += apart
            self.scatter += 0.5 * (apart - self.last * dt) ** 2
            self.last = apart / max(dt, 1e-9)
            excess = abs(self.apart) - PARTING - PARTING_LAG * abs(rate)
            self.parted = excess > PARTING_SIGMAS * self.scatter**0.5

    def judge(self, counts: Counts, reading: float, rate: float, doubt: float, dt: float) -> None:
        """Take its mean over a step, beside the gyro's `rate`, which is good to within `doubt`."""
        if abs(rate) > doubt + (DISTINCT if self.alive else DISTINCT_FROM_ZERO):
            turn = abs(rate) * dt * (-1.0 if MIN_GAIN < reading / rate < MAX_GAIN else 1.0)
            self.against = min(max(self.against + turn, -4.0 * VERDICT_TURN), 4.0 * VERDICT_TURN)
            self.judged += dt
            if self.wrong:
                self.wrong = self.against > 0.0
            elif self.against > VERDICT_TURN and (self.alive or self.judged > PATIENCE):
                self.wrong = True
                counts.add(Cause.YAW_RATE_MISMATCH)

    def suspect(self, reading: float, rate: float) -> bool:
        """Return whether a step looks like a wrong sign or size, if no turn has ruled that out."""
        mirrored = abs(reading + rate) < 0.5 * abs(rate)
        return self.against >= 0.0 and (mirrored or abs(reading) > MAX_GAIN * abs(rate) > DISTINCT)
