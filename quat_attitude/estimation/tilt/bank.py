"""A bank of filters, one for each platform that may carry the sensor, and the odds between them.

Each runs by itself, so a wrong model cannot spoil a right one. A vehicle gains odds while its
misfit is smaller than that of free motion. One that has lost sleeps, and tries again later from
the leader's knowledge of the sensor. The result is the mean of all, weighted by their odds.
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
from quat_attitude.geometry.algebra import AXES, Vector, Wxyz, conjugate, cross, dot, rotate

EVIDENCE_RATE = 1.0  # 1/s, independent looks at the misfits
MAX_ODDS = 12.0  # in nats; a hypothesis this far behind sleeps
START_ODDS = 1.0
WAKE_ODDS = 5.0
RETRY = 3.0  # s of sleep
PARALLEL = 0.95
ASTRAY = 0.02
NIS_WEIGHT = 0.3
OCCAM = 0.02
HOPELESS = 1.0
SEED_TILT = 0.01


@dataclass(slots=True)
class Bank:
    """Two wheeled hypotheses look for the forward axis, at right angles to each other."""

    free: Hypothesis = field(default_factory=Hypothesis)
    along: Hypothesis = field(default_factory=lambda: Hypothesis(platform=WHEELED))
    across: Hypothesis = field(default_factory=lambda: Hypothesis(platform=WHEELED))
    rotors: Hypothesis = field(default_factory=lambda: Hypothesis(platform=MULTIROTOR))
    lead: int = 0  # the leader's place among `members`


def members(bank: Bank) -> tuple[Hypothesis, Hypothesis, Hypothesis, Hypothesis]:
    """Return every hypothesis."""
    return bank.free, bank.along, bank.across, bank.rotors


def leader(bank: Bank) -> Hypothesis:
    """Return the likeliest hypothesis."""
    return members(bank)[bank.lead]


def start(bank: Bank, coefficients: Coefficients, attitude: Wxyz, variance: float) -> None:
    """Begin from a tilt of this variance, keeping what the leader knows of the sensor."""
    first, free = leader(bank), bank.free
    model.inherit(free, first)
    free.attitude = attitude
    kalman.forget(free.filter, model.ANGLE, 2, variance)
    for own in members(bank):
        own.awake = False
        own.weight = 0.0
    bank.lead = 0
    if coefficients.platform == AUTO:
        for own in members(bank):
            _wake(bank, own, coefficients, 0.0 if own.platform == FREE else -START_ODDS)
    else:
        bank.lead = (0, 0, 1, 1, 3)[coefficients.platform]
        own = leader(bank)
        model.inherit(own, free)
        own.platform, own.declared, own.mount = coefficients.platform, True, coefficients.mount
        platforms.start(own)
    _weigh(bank)


def step(bank: Bank, coefficients: Coefficients, motion: Motion) -> float:
    """Take each waking hypothesis through a window. Return the leader's drift in yaw."""
    yaw_drift = 0.0
    for index in range(4):
        own = members(bank)[index]
        own.age += motion.dt
        if own.awake:
            now = model.predict(own, coefficients, motion)
            if motion.has_force:
                own.cost = platforms.observe(own, now, motion)
                own.log_odds -= (
                    EVIDENCE_RATE * own.cost * motion.dt + NIS_WEIGHT * own.nis + OCCAM * own.occam
                )
            if index == bank.lead:
                yaw_drift = now.yaw_drift
    return yaw_drift


def judge(bank: Bank, coefficients: Coefficients) -> None:
    """Bring the odds up to date, and with them who leads, sleeps and wakes."""
    if coefficients.platform != AUTO:
        leader(bank).log_odds = 0.0
        return
    for index in range(4):
        own = members(bank)[index]
        if own.awake and own.log_odds > leader(bank).log_odds:
            bank.lead = index
    first = leader(bank)
    top = first.log_odds
    for own in members(bank):
        own.log_odds = max(own.log_odds - top, -MAX_ODDS)
        if own.platform == FREE:
            if own.log_odds == -MAX_ODDS and model.apart(own, first) > ASTRAY**2:
                _wake(bank, own, coefficients, -MAX_ODDS)
        elif not own.awake:
            if own.age > RETRY:
                _wake(bank, own, coefficients, -WAKE_ODDS)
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
    own.awake, own.age = False, 0.0


def _wake(bank: Bank, own: Hypothesis, coefficients: Coefficients, log_odds: float) -> None:
    first = leader(bank)
    power = own.power
    model.inherit(own, first)
    kalman.add_noise(own.filter, model.ANGLE, 2, SEED_TILT**2 * first.cost)
    up = model.up(first)
    forward = rotate(conjugate(coefficients.mount), AXES[0])
    if own.platform == WHEELED or own.platform == FIXED_WING:
        own.platform = WHEELED
        other = bank.along if bank.along.awake else bank.across
        if other.awake:
            forward = cross(up, _forward(other))
        elif own.tried:
            forward = _forward(own)
    own.mount = model.mount_from(up, forward)
    platforms.start(own)
    own.log_odds = log_odds
    if own.platform == FREE:
        own.power = power
