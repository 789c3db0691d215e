"""Notice a driver that repeats one sample under fresh stamps."""

from dataclasses import dataclass

from quat_attitude.estimation.checks.scatter import Scatter
from quat_attitude.estimation.status import MAX_VARIANCE, Cause, Counts
from quat_attitude.geometry.algebra import dot, length

WINDOWS = 5  # of repeats: 0.6 s, which is longer than a logger holds a sample
FROZEN_RATE = 0.5  # rad/s at which a sensor may turn while its driver is frozen


@dataclass(slots=True)
class Freeze:
    """The repeats so far.

    A noise-free simulator repeats its samples too, but it was smooth before, and a sensor was
    noisy. A coarse gyro repeats a steady rate, so the acceleration must repeat as well.
    """

    windows: int = 0
    duration: float = 0.0  # s
    after_noise: bool = False
    standing: bool = False

    def close_window(self, scatter: Scatter, blank: bool, counts: Counts, dt: float) -> float:
        """Bring the verdict up to date, before the scatter's sums are cleared.

        Return the variance that the freeze adds to the angles, whose errors add up in line.
        """
        stood = self.standing
        # Exactly zero is what a dead band gives, and a simulated body that has come to rest.
        # Beside a `blank` acceleration, it is a driver that cannot read its chip.
        if scatter.jumps + scatter.jolts == 0.0 and (blank or length(scatter.rate) > 0.0):
            self.windows += 1
            self.duration += dt
        else:
            self.windows, self.duration = 0, 0.0
            self.after_noise = scatter.noisy() and scatter.mean_jolt > 0.0
        self.standing = self.after_noise and self.windows >= WINDOWS
        if not self.standing:
            return 0.0
        if not stood:
            counts.add(Cause.FROZEN)
        new, speed = (
            dt if stood else self.duration,
            FROZEN_RATE**2 + dot(scatter.rate, scatter.rate),
        )
        return min(speed * new * (2.0 * self.duration - new), MAX_VARIANCE)
