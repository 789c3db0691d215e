"""The faults that the modes' probabilities show, and what they may have cost."""

from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.heading.model import Yaw
from quat_attitude.estimation.heading.modes import (
    BLIND,
    JUMPED,
    ROLLING,
    SLIPPING,
    STILL,
    TURNED,
)
from quat_attitude.estimation.heading.reference import Reference
from quat_attitude.estimation.heading.states import BIAS, SLIP
from quat_attitude.estimation.status import Cause, Counts
from quat_attitude.geometry.algebra import dot

PROVED, OVER = 0.6, 0.05  # the probabilities from which a mode is named, and under which it ends
SLIP_ANGLE = 0.05  # rad by which a slip must exceed the turn itself, as tyres scrub in any turn
TRAILING = 1.0  # s for which smoothed wheels may still report that turn
DEAD_TIME = 10.0  # s of being shaken and turned, after which wheels that never rolled are named
LEAST_JUMP = 0.005  # rad/s that are named; warming gives less
USUAL_JUMP = 0.03  # rad/s; few drivers take a faster turn for rest
JUMP_SHARE = 0.45  # of a slow, even turn's square, as the variance that it is a jump


@dataclass(slots=True)
class Alarms:
    """Each fault is counted once, as its mode takes over."""

    jumped: bool = True  # a stale state at the start is no fault
    bias: float = 0.0  # rad/s about the vertical, when nothing last spoke for a jump
    unseen: float = 0.0  # s of the last stretch of BLIND steps
    lost: float = 0.0  # rad^2 by jumps at unknown times within such stretches
    even: float = 0.0  # rad of the present even turn, which may yet prove to be a jump
    turning: float = 0.0  # rad/s, the gyro's recent most
    slipped: float = 0.0  # rad of the present slip
    shaken: float = 0.0  # s

    def review(
        self, model: Yaw, counts: Counts, step: Reference, column: int, shaken: bool, unseen: float
    ) -> None:
        """Take a step, which has followed `unseen` seconds of BLIND ones."""
        p, filters, dt = model.modes.probability, model.modes.filters, step.duration
        self.unseen = unseen if unseen > 0.0 else self.unseen
        if p[JUMPED] < 0.1 * OVER:
            self.bias = dot(model.up, model.bias)
        if p[JUMPED] > PROVED and not self.jumped:
            jump = dot(model.up, filters[JUMPED].vector(BIAS)) - self.bias
            self.lost += (0.5 * jump * self.unseen) ** 2
            if column > STILL and abs(jump) > LEAST_JUMP:
                counts.add(Cause.BIAS_JUMPED)
        self.jumped = p[JUMPED] > (OVER if self.jumped else PROVED)
        rate = filters[TURNED].state[SLIP]
        self.even = (self.even + rate * dt / (1.0 + (rate / USUAL_JUMP) ** 4)) * (p[TURNED] > 0.5)

        self.turning = lowpass.follow(self.turning, abs(step.rate), dt, 0.0, TRAILING)
        slip = max(abs(filters[SLIPPING].state[SLIP]) - self.turning, 0.0) * dt
        slip *= p[SLIPPING] > PROVED and column == ROLLING
        counts.add_at(Cause.WHEEL_SLIP, SLIP_ANGLE, self.slipped, slip)
        self.slipped = (self.slipped + slip) * (p[SLIPPING] > OVER)

        turns = column == BLIND or p[SLIPPING] + p[TURNED] > PROVED
        dead = turns and step.path == 0.0 and not step.rolled()
        counts.add_at(Cause.VELOCITY_MISMATCH, DEAD_TIME, self.shaken, dt * shaken * dead)
        self.shaken = (self.shaken + dt * shaken) * dead

    def variance(self) -> float:
        """Return what jumps may have cost the yaw beyond its filter's variance, in rad^2."""
        return JUMP_SHARE * self.even**2 + self.lost
