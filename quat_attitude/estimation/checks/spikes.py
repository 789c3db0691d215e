"""Tell a corrupt rate, as from a flipped bit, from a real step or knock."""

import math
from dataclasses import dataclass

from quat_attitude.estimation.checks.scatter import Scatter
from quat_attitude.estimation.status import Cause, Counts
from quat_attitude.geometry.algebra import ZERO, Vector, dot, scale, square_distance, subtract

MIN_LEAP = 1.0  # rad/s; less does little harm
MIN_SLOPE = 100.0  # rad/s^2; a slow sampler sees a whole gentle turn as one reading
SIGMAS = 5.0  # times the usual change, from which a change stands out
MAX_KNOCK = 10.0  # rad/s; a larger leap with a jolt is a packet that is corrupt all through


@dataclass(slots=True)
class Spikes:
    """The reading that awaits its verdict, if any.

    A spike leaps from the last reading, and the next reading is back. A step stays, and a knock is
    felt by the accelerometer too. So only the next sample can tell.
    """

    limit: float = math.inf  # of the jump, beyond which a reading is suspect; negative while one is
    usual_limit: float = math.inf
    suspect: Vector = ZERO  # rad/s
    taken: Vector = ZERO  # what was integrated for it
    dt: float = 0.0  # s; 0 without a suspect

    def set_limit(self, scatter: Scatter, step: float) -> None:
        """Follow the usual jump, for samples that are `step` seconds apart."""
        self.usual_limit = max(max(MIN_LEAP, MIN_SLOPE * step) ** 2, SIGMAS**2 * scatter.mean_jump)
        if self.dt == 0.0:
            self.limit = self.usual_limit

    def settle(self, scatter: Scatter, counts: Counts, reading: Vector, jolt: float) -> Vector:
        """Judge the suspect by the reading after it. Return the turn that is owed for it."""
        spike = self._came_back(scatter, reading, jolt)
        if spike:
            counts.add(Cause.GYRO_SPIKE)
        # Not the mean with this reading, which may be a spike on another axis.
        truth = scatter.rate if spike else self.suspect
        scatter.settle(truth, not spike)
        owed = scale(subtract(truth, self.taken), self.dt)
        self.dt, self.limit = 0.0, self.usual_limit
        return owed

    def suspects(self, scatter: Scatter, reading: Vector, jolt: float, has_acc: bool) -> bool:
        """Return whether a reading leaps out of the blue."""
        jump = square_distance(reading, scatter.rate)
        if not has_acc and jump < MAX_KNOCK**2:  # nothing could show it to be a knock
            return False
        steps = scatter.held + 1 if scatter.noisy() else 1  # after a logger held a sample
        leaps = jump > max(self.usual_limit * steps * steps, SIGMAS**2 * scatter.jump)
        return leaps and not _knocked(scatter, jump, jolt)

    def hold(self, scatter: Scatter, reading: Vector, dt: float, aided: bool) -> Vector:
        """Keep a suspect until the next reading, and return the rate to integrate for it."""
        # Waiting delays a real step by one sample, which a simulator or a gyro alone must not see.
        waits = aided and (scatter.noisy() or square_distance(reading, scatter.rate) > MAX_KNOCK**2)
        self.suspect, self.taken = reading, scatter.rate if waits else reading
        self.dt, self.limit = dt, -1.0
        return self.taken

    def _came_back(self, scatter: Scatter, reading: Vector, jolt: float) -> bool:
        """Return whether the reading after the suspect shows it to be a spike."""
        leap = subtract(self.suspect, scatter.rate)
        jump = dot(leap, leap)
        back = SIGMAS * abs(dot(subtract(reading, scatter.rate), leap)) < jump
        return back and not _knocked(scatter, jump, jolt)


def _knocked(scatter: Scatter, jump: float, jolt: float) -> bool:
    return jump < MAX_KNOCK**2 and jolt > SIGMAS**2 * scatter.mean_jolt
