"""One account of the motion: a filter that takes the sensor to be on one kind of platform."""

from dataclasses import dataclass, field

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.settings import FIXED_WING, FREE, MULTIROTOR, WHEELED, Coefficients
from quat_attitude.estimation.tilt import adaptation, platforms
from quat_attitude.estimation.tilt.aids.aid import Aids
from quat_attitude.estimation.tilt.model import Inertial, Kinematics
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import Wxyz, dot

NIS_WEIGHT = 0.5  # nats, as for a Gaussian
COST_RATE = 0.6  # 1/s, how often the motion is a new sample of its cost
OCCAM = 0.3  # nats a second that a vehicle loses while free motion explains all
STRUGGLING = 4.3  # the cost at which a hypothesis no longer holds
STALL = 6.0  # m/s, below which no wing flies
TELLING_TURN = 1.0  # m/s^2 across the track, which tells wings; a road's camber balances less


@dataclass(slots=True)
class Hypothesis:
    """The inertial model, the platform's aids, and the odds that they are right.

        log odds' = -NIS / 2 - COST_RATE cost - OCCAM

    The normalised innovations squared show how far it must bend tilt and bias to fit. The cost is
    the aids' measure of motion that is unusual for the platform. OCCAM is for vehicles only.
    """

    kind: int  # the platform that it starts as
    model: Inertial = field(default_factory=Inertial)
    aids: Aids = field(default_factory=platforms.aids)
    declared: bool = False  # by the settings, with its mount
    awake: bool = False
    asleep_for: float = 0.0  # s
    cost: float = 0.0
    log_odds: float = 0.0  # against the leader
    side_force: float = 0.0  # m/s^2 along the carrier's y, low-passed
    turn_force: float = 0.0  # the same as a level turn would leave it

    def wake(self, mount: Wxyz, knows_up: bool, log_odds: float) -> None:
        """Begin on the platform, with what the model has inherited of the sensor."""
        self.model.start(self.kind, mount, knows_up, self.declared)
        self.aids.start(self.model)
        self.awake = True
        self.cost = self.side_force = self.turn_force = 0.0
        self.log_odds = log_odds

    def declare(self, platform: int) -> None:
        """Be the platform that the settings name."""
        self.kind, self.declared = platform, True

    def sleep(self, log_odds: float, head_start: float) -> None:
        """Stop, to wake with these odds, as if `head_start` seconds of sleep were behind it."""
        self.awake, self.log_odds, self.asleep_for = False, log_odds, head_start

    def step(self, coefficients: Coefficients, motion: Motion, at_rest: bool) -> None:
        """Go through a window."""
        if not self.awake:
            self.asleep_for += motion.dt
            return
        now = self.model.predict(coefficients, motion)
        if motion.has_force:
            if self.kind == WHEELED and not self.declared:
                self._tell_wings_from_wheels(now)
            self.cost = self.aids.observe(self.model, now)
            if at_rest and self.kind == MULTIROTOR:  # it has landed
                self.cost += STRUGGLING
            occam = 0.0 if self.kind == FREE else OCCAM
            self.log_odds -= (COST_RATE * self.cost + occam) * now.dt + NIS_WEIGHT * self.model.nis

    def rebase(self, top: float, floor: float) -> None:
        """Measure the odds against a leader's that are `top`, down to `floor`."""
        self.log_odds = max(self.log_odds - top, floor)

    def _tell_wings_from_wheels(self, now: Kinematics) -> None:
        """Wings bank into a turn, which then leaves no force along the carrier's y."""
        weight = lowpass.weight(now.dt, adaptation.RISE)
        self.side_force += (dot(now.mount[1], now.acc) - self.side_force) * weight
        self.turn_force += (
            now.velocity[0] * dot(now.world[2], now.rate) - self.turn_force
        ) * weight
        if abs(self.turn_force) > TELLING_TURN:
            banked = abs(self.side_force) < abs(self.turn_force - self.side_force)
            banked = banked and self.model.least_speed() > STALL
            self.model.change_vehicle(FIXED_WING if banked else WHEELED)
