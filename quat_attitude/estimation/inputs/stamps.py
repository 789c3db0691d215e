"""The rules for stamps: which to drop, which jumps to believe, and how long each step is.

A stamp is a whole number of seconds and a fraction, so that steps stay exact at any date.
"""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.inputs import bunches
from quat_attitude.estimation.inputs.bunches import SHORT, Bunches
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.status import ACCEPTED, Counts, Outcome

MAX_LATENESS = 1.0  # s; a stamp further back than this is a jump, not a late sample
MAX_STAMP = 1e19  # s; beyond even nanoseconds mistaken for seconds
# A pause longer than both of these needs confirming; drivers that send bursts stay under them.
USUAL_PAUSE = 0.4  # s
USUAL_STEPS = 10.0  # mean steps
LONG_STEP = 0.08  # s over the mean step ...
LONG_SIGMAS = 6.0  # ... and times its jitter, from which samples must have been lost
STEP_MEMORY = 100  # samples over which the mean step and its jitter are taken


@dataclass(slots=True)
class Clock:
    """The last accepted stamp, and what is known of the steps so far."""

    steps: int = -1  # since the first sample
    whole: float = 0.0
    fraction: float = 0.0
    dt: float = 0.0  # s to integrate for the accepted sample
    skipped: float = 0.0  # s before it that must not be integrated
    went_back: bool = False
    unconfirmed_whole: float = math.nan  # a far stamp that awaits a second one to agree with it
    unconfirmed_fraction: float = 0.0
    missed: int = 0  # samples dropped since the last accepted one
    mean_step: float = 0.0
    step_variance: float = 0.0
    bunches: Bunches = field(default_factory=Bunches)


def advance(
    clock: Clock, coefficients: Coefficients, counts: Counts, whole: float, fraction: float
) -> Outcome:
    """Judge a stamp. If it is accepted, `dt`, `skipped` and `went_back` describe the step."""
    if coefficients.constant_dt > 0.0:
        elapsed = coefficients.constant_dt * (1 + clock.missed)
        dt = elapsed if elapsed <= coefficients.max_gap else coefficients.constant_dt
        _accept(clock, whole, fraction, dt, elapsed - dt)
        return ACCEPTED
    if not abs(whole + fraction) < MAX_STAMP:
        counts.bad_stamp += 1
        return Outcome.BAD_STAMP
    elapsed = (whole - clock.whole) + (fraction - clock.fraction)
    if clock.steps < 0 or (
        0.0 < elapsed <= coefficients.max_gap
        and (
            elapsed <= USUAL_PAUSE
            or elapsed <= USUAL_STEPS * clock.mean_step
            or clock.steps < USUAL_STEPS
            or elapsed <= bunches.LONG * clock.bunches.pause
        )
    ):
        if clock.steps > 0 and (elapsed < SHORT * clock.mean_step or clock.bunches.share > 0.0):
            _accept_bunched(clock, counts, whole, fraction, elapsed)
        else:
            _accept(clock, whole, fraction, elapsed, 0.0)
        return ACCEPTED
    if elapsed == 0.0:
        counts.repeated_stamp += 1
        return Outcome.REPEATED_STAMP
    if -MAX_LATENESS <= elapsed < 0.0:
        counts.late_stamp += 1
        return Outcome.LATE_STAMP
    return _judge_jump(clock, coefficients, counts, whole, fraction, elapsed)


def lost_samples(clock: Clock) -> bool:
    """Return whether the last step was too long for its sample to describe all of it."""
    excess = clock.dt - clock.mean_step
    return excess > LONG_STEP and excess * excess > LONG_SIGMAS**2 * clock.step_variance


def _judge_jump(
    clock: Clock,
    coefficients: Coefficients,
    counts: Counts,
    whole: float,
    fraction: float,
    elapsed: float,
) -> Outcome:
    since_unconfirmed = (whole - clock.unconfirmed_whole) + (fraction - clock.unconfirmed_fraction)
    if not 0.0 < since_unconfirmed <= coefficients.max_gap:
        clock.unconfirmed_whole, clock.unconfirmed_fraction = whole, fraction
        counts.stray_stamp += 1
        return Outcome.STRAY_STAMP
    if elapsed < 0.0:
        counts.restart += 1
        clock.went_back = True
    elif elapsed - since_unconfirmed > coefficients.max_gap:
        counts.gap += 1
        _accept(clock, whole, fraction, since_unconfirmed, elapsed - since_unconfirmed)
    elif clock.bunches.share > 0.0:
        clock.missed += 1
        _accept_bunched(clock, counts, whole, fraction, elapsed)
    else:
        _accept(clock, whole, fraction, elapsed, 0.0)
    return ACCEPTED


def _accept_bunched(
    clock: Clock, counts: Counts, whole: float, fraction: float, elapsed: float
) -> None:
    own, samples, short = clock.bunches, 1 + clock.missed, elapsed < SHORT * clock.mean_step
    _accept(clock, whole, fraction, elapsed, 0.0)
    lost = bunches.note(own, counts, elapsed, samples, short)
    if own.period > 0.0:
        # The samples of a long pause may yet come, so it is not integrated.
        clock.dt = own.period * samples
        clock.skipped = max(elapsed - clock.dt, 0.0) if lost else 0.0


def _accept(clock: Clock, whole: float, fraction: float, dt: float, skipped: float) -> None:
    clock.whole = whole
    clock.fraction = fraction
    clock.unconfirmed_whole = math.nan
    clock.missed = 0
    clock.steps += 1
    if clock.steps > 0:
        clock.dt = dt
        clock.skipped = skipped
        weight = 1.0 / (clock.steps if clock.steps < STEP_MEMORY else STEP_MEMORY)
        deviation = dt - clock.mean_step
        clock.mean_step += weight * deviation
        clock.step_variance = (1.0 - weight) * (
            clock.step_variance + weight * deviation * deviation
        )
