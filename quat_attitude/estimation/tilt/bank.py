"""A bank of hypotheses, one for each platform that may carry the sensor."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation import frames
from quat_attitude.estimation.settings import (
    AUTO,
    FIXED_WING,
    FREE,
    MULTIROTOR,
    WHEELED,
    Coefficients,
)
from quat_attitude.estimation.tilt.hypothesis import STRUGGLING, Hypothesis
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    AXES,
    ZERO,
    Vector,
    Wxyz,
    blend,
    conjugate,
    cross,
    dot,
    rotate,
)

START_ODDS = 1.5  # nats by which a vehicle starts behind free motion
RETRY_ODDS = 9.0  # and behind the leader, once it has lost
MAX_ODDS = 12.0  # nats behind from which it has lost ...
HOPELESS = 0.32  # ... if its cost is also this much the higher
RETRY = 11.0  # s of sleep, at most; the force's mean is as long
RETRY_SHARE = 0.51  # of the time so far; with a half, equal windows would tie
AT_EASE = 0.1  # the cost up to which a confirmed leader needs no free motion beside it
PARALLEL = 0.95  # cosine from which two forward axes are the same

_FREE, _ALONG, _ACROSS, _ROTORS = range(4)  # places among the members


@dataclass(slots=True)
class Bank:
    """Each hypothesis runs by itself, so a wrong one cannot spoil a right one.

        weight = exp(log odds) / the sum of that over all that are awake

    One that has lost sleeps, and tries again later from the leader's knowledge of the sensor. Two
    wheeled ones look for the forward axis, starting at right angles to each other.
    """

    free: Hypothesis = field(default_factory=lambda: Hypothesis(FREE))
    along: Hypothesis = field(default_factory=lambda: Hypothesis(WHEELED))
    across: Hypothesis = field(default_factory=lambda: Hypothesis(WHEELED))
    rotors: Hypothesis = field(default_factory=lambda: Hypothesis(MULTIROTOR))
    lead: int = _FREE
    vehicle: int = FREE  # the last that has led
    expected: int = FREE  # the one that starts ahead, as it carried the sensor before
    age: float = 0.0  # s since the start
    force: Vector = ZERO  # its long mean in the sensor's axes: a vehicle's z, even in a bank

    def members(self) -> tuple[Hypothesis, Hypothesis, Hypothesis, Hypothesis]:
        """Return every hypothesis."""
        return self.free, self.along, self.across, self.rotors

    def leader(self) -> Hypothesis:
        """Return the likeliest."""
        return self.members()[self.lead]

    def flying(self) -> bool:
        """Return whether an aircraft's model leads, and fits."""
        leader = self.leader()
        return leader.model.platform in (MULTIROTOR, FIXED_WING) and leader.cost < STRUGGLING

    def total_odds(self) -> float:
        """Return the sum that the weights are divided by."""
        total = 0.0
        for member in self.members():
            total += math.exp(member.log_odds) if member.awake else 0.0
        return total

    def expect(self, platform: int) -> None:
        """Give a platform a head start."""
        self.vehicle = self.expected = platform

    def start(self, coefficients: Coefficients, attitude: Wxyz, variance: float) -> None:
        """Begin from a tilt of this variance, keeping what the leader knows of the sensor."""
        self.free.model.inherit(self.leader().model)
        self.free.model.forget_tilt(attitude, variance)
        self.lead, self.age = _FREE, 0.0
        for member in self.members():
            member.sleep(START_ODDS if member.kind == self.expected else -START_ODDS, RETRY)
        if coefficients.platform != AUTO and coefficients.platform != FREE:
            self.lead = _ROTORS if coefficients.platform == MULTIROTOR else _ALONG
            self.leader().declare(coefficients.platform)
            self.leader().model.inherit(self.free.model)
        self.leader().wake(coefficients.mount, True, 0.0)

    def step(
        self, coefficients: Coefficients, motion: Motion, at_rest: bool, confirmed: bool
    ) -> None:
        """Wake those that are due, and take all through a window.

        The other vehicles sleep at rest, which tells no platform from another, and while wheels
        have `confirmed` the leader. So does free motion, if that leader fits well too.
        """
        self.age += motion.dt
        if coefficients.platform == AUTO and motion.has_force:
            self.force = blend(self.force, motion.acc, motion.dt / min(self.age, RETRY))
            for member in self.members():
                if not member.awake and self._due(member, self._idle(member, at_rest, confirmed)):
                    self._wake(member, coefficients)
        for member in self.members():
            member.step(coefficients, motion, at_rest)

    def judge(self, at_rest: bool, confirmed: bool) -> None:
        """Follow the odds: who leads, and who sleeps."""
        members = self.members()
        for index in range(len(members)):
            if members[index].awake and members[index].log_odds > self.leader().log_odds:
                self.lead = index
        if self.lead != _FREE:
            self.vehicle = self.leader().kind
        top = self.leader().log_odds
        for index in range(len(members)):
            member = members[index]
            if member.awake:
                member.rebase(top, -MAX_ODDS)
                if index != self.lead and self._idle(member, at_rest, confirmed):
                    member.sleep(member.log_odds, RETRY)
                elif member.log_odds == -MAX_ODDS and member.cost > self.leader().cost + HOPELESS:
                    member.sleep(-RETRY_ODDS, 0.0)
        along, across = self.along, self.across
        if (
            along.awake
            and across.awake
            and abs(dot(along.model.forward(), across.model.forward())) > PARALLEL
        ):
            loser = along if along.log_odds < across.log_odds or self.lead == _ACROSS else across
            loser.sleep(-RETRY_ODDS, 0.0)

    def _idle(self, member: Hypothesis, at_rest: bool, confirmed: bool) -> bool:
        if member.kind == FREE:
            return confirmed and self.leader().cost < AT_EASE
        return confirmed or at_rest

    def _due(self, member: Hypothesis, idle: bool) -> bool:
        if member.kind == FREE and self.leader().cost > STRUGGLING:
            return True
        rested = member.asleep_for >= min(RETRY_SHARE * self.age, RETRY)
        return rested and not idle

    def _wake(self, member: Hypothesis, coefficients: Coefficients) -> None:
        forward = rotate(conjugate(coefficients.mount), AXES[0])
        if member.kind == WHEELED:
            other = self.along if self.along.awake else self.across
            if other.awake:
                forward = cross(self.force, other.model.forward())
            elif member.model.age > 0.0:
                forward = member.model.forward()
        member.model.inherit(self.leader().model)
        mount = frames.mount_from(self.force, forward)
        member.wake(mount, self.age > RETRY, member.log_odds)
