"""A bank of filters, one for each platform that may carry the sensor, and the odds between them.

Each runs by itself, so a wrong model cannot spoil a right one. A hypothesis loses odds by its
normalised innovations squared, which show how far it must bend tilt and bias to fit, and by the
cost of motion that is unusual for its platform. One that has lost sleeps, and tries again later
from the leader's knowledge of the sensor. The result is the mean of all, weighted by their odds.
"""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation import kalman
from quat_attitude.estimation.settings import (
    AUTO,
    FIXED_WING,
    FREE,
    MULTIROTOR,
    WHEELED,
    Coefficients,
)
from quat_attitude.estimation.tilt import model, platforms
from quat_attitude.estimation.tilt.model import Hypothesis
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

NIS_WEIGHT = 0.5  # nats, as for a Gaussian
COST_RATE = 0.6  # 1/s, how often the motion is a new sample of its cost
OCCAM = 0.3  # nats a second that a vehicle loses while free motion explains all
START_ODDS = 1.5  # nats by which a vehicle starts behind free motion
RETRY_ODDS = 9.0  # and behind the leader, once it has lost
MAX_ODDS = 12.0  # nats behind from which it has lost ...
HOPELESS = 0.32  # ... if its cost is also this much the higher
RETRY = 11.0  # s of sleep, at most; the force's mean is as long
RETRY_SHARE = 0.51  # of the time so far; with a half, equal windows would tie
STRUGGLING = 4.3  # the cost at which a leader no longer holds
PARALLEL = 0.95  # cosine from which two forward axes are the same


@dataclass(slots=True)
class Bank:
    """Two wheeled hypotheses look for the forward axis, starting at right angles to each other."""

    free: Hypothesis = field(default_factory=Hypothesis)
    along: Hypothesis = field(default_factory=lambda: Hypothesis(platform=WHEELED))
    across: Hypothesis = field(default_factory=lambda: Hypothesis(platform=WHEELED))
    rotors: Hypothesis = field(default_factory=lambda: Hypothesis(platform=MULTIROTOR))
    lead: int = 0  # the leader's place among `members`
    age: float = 0.0  # s since the start
    force: Vector = ZERO  # its long mean in the sensor's axes: a vehicle's z, even in a bank


def members(bank: Bank) -> tuple[Hypothesis, Hypothesis, Hypothesis, Hypothesis]:
    """Return every hypothesis."""
    return bank.free, bank.along, bank.across, bank.rotors


def leader(bank: Bank) -> Hypothesis:
    """Return the likeliest hypothesis."""
    return members(bank)[bank.lead]


def start(bank: Bank, coefficients: Coefficients, attitude: Wxyz, variance: float) -> None:
    """Begin from a tilt of this variance, keeping what the leader knows of the sensor."""
    free = bank.free
    model.inherit(free, leader(bank))
    free.attitude = attitude
    kalman.forget(free.filter, model.ANGLE, 2, variance)
    bank.lead, bank.age = 0, 0.0
    for own in members(bank):
        own.awake = False
        own.age, own.log_odds = RETRY, -START_ODDS
    if coefficients.platform not in (AUTO, FREE):
        bank.lead = 3 if coefficients.platform == MULTIROTOR else 1
        own = leader(bank)
        model.inherit(own, free)
        own.platform, own.declared, own.mount = coefficients.platform, True, coefficients.mount
    platforms.start(leader(bank))
    _weigh(bank)


def step(bank: Bank, coefficients: Coefficients, motion: Motion, at_rest: bool) -> None:
    """Take each waking hypothesis through a window."""
    bank.age += motion.dt
    if coefficients.platform == AUTO and motion.has_force:
        bank.force = blend(bank.force, motion.acc, motion.dt / min(bank.age, RETRY))
        for own in members(bank):
            if not own.awake and _due(bank, own, at_rest):
                _wake(bank, own, coefficients)
    for own in members(bank):
        own.age += motion.dt
        if own.awake:
            now = model.predict(own, coefficients, motion)
            if motion.has_force:
                own.cost = platforms.observe(own, now, motion)
                if at_rest and own.platform == MULTIROTOR:  # it has landed
                    own.cost += STRUGGLING
                occam = 0.0 if own.platform == FREE else OCCAM
                own.log_odds -= (COST_RATE * own.cost + occam) * motion.dt + NIS_WEIGHT * own.nis


def judge(bank: Bank, at_rest: bool) -> None:
    """Follow the odds: who leads, who sleeps, and with what weight each counts."""
    for index in range(4):
        own = members(bank)[index]
        if own.awake and own.log_odds > leader(bank).log_odds:
            bank.lead = index
    first = leader(bank)
    top = first.log_odds
    for index in range(4):
        own = members(bank)[index]
        if own.awake:
            own.log_odds = max(own.log_odds - top, -MAX_ODDS)
            if at_rest and index != bank.lead and own.platform != FREE:
                own.awake, own.age = False, RETRY  # rest tells no platform from another
            elif own.log_odds == -MAX_ODDS and own.cost > first.cost + HOPELESS:
                _sleep(own)
    along, across = bank.along, bank.across
    if along.awake and across.awake and abs(dot(_forward(along), _forward(across))) > PARALLEL:
        _sleep(along if along.log_odds < across.log_odds or bank.lead == 2 else across)
    _weigh(bank)


def _weigh(bank: Bank) -> None:
    total = 0.0
    for own in members(bank):
        own.weight = math.exp(own.log_odds) if own.awake else 0.0
        total += own.weight
    for own in members(bank):
        own.weight /= total


def _forward(own: Hypothesis) -> Vector:
    return rotate(conjugate(own.mount), AXES[0])


def _sleep(own: Hypothesis) -> None:
    own.awake, own.age, own.log_odds = False, 0.0, -RETRY_ODDS


def _due(bank: Bank, own: Hypothesis, at_rest: bool) -> bool:
    if own.platform == FREE and leader(bank).cost > STRUGGLING:
        return True
    return own.age >= min(RETRY_SHARE * bank.age, RETRY) and (own.platform == FREE or not at_rest)


def _wake(bank: Bank, own: Hypothesis, coefficients: Coefficients) -> None:
    first, log_odds = leader(bank), max(own.log_odds, -RETRY_ODDS)
    model.inherit(own, first)
    up = bank.force
    forward = rotate(conjugate(coefficients.mount), AXES[0])
    if own.platform in (WHEELED, FIXED_WING):
        own.platform = WHEELED
        other = bank.along if bank.along.awake else bank.across
        if other.awake:
            forward = cross(up, _forward(other))
        elif own.tried:
            forward = _forward(own)
    own.mount = model.mount_from(up, forward)
    own.settled = bank.age > RETRY
    platforms.start(own)
    own.log_odds = log_odds
