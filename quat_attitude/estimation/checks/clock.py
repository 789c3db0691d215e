"""The rules for stamps: which to drop, which jumps to believe, and how long each step is."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.checks import bunches
from quat_attitude.estimation.checks.bunches import SHORT, Bunches
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.status import ACCEPTED, Cause, Counts, Outcome

MAX_LATENESS = 1.0  # s; a stamp further back than this is a jump, not a late sample
MAX_STAMP = 1e19  # s; beyond even nanoseconds mistaken for seconds
# A pause longer than both of these needs confirming; drivers that send bursts stay under them.
USUAL_PAUSE = 0.4  # s
USUAL_STEPS = 10.0  # mean steps
LONG_STEP = 0.08  # s over the mean step ...
LONG_SIGMAS = 6.0  # ... and times its jitter, from which samples must have been lost
REORDERED = 5.0  # mean steps; beyond, late samples that go on coming are a pose's to follow
RETURN_STEPS = 1.9  # mean steps, within which stamps are back on the line that they left
STEP_MEMORY = 100  # samples over which the mean step and its jitter are taken


@dataclass(slots=True)
class Clock:
    """The last accepted stamp, and what is known of the steps so far.

    A stamp is a whole number of seconds and a fraction, so that steps stay exact at any date.
    """

    steps: int = -1  # since the first sample
    whole: float = 0.0
    fraction: float = 0.0
    dt: float = 0.0  # s to integrate for the accepted sample
    skipped: float = 0.0  # s before it that must not be integrated
    went_back: bool = False
    jump: float = 0.0  # s by which the stamps last jumped, with `dead_reckoning`
    undone: float = 0.0  # s of that, if the accepted sample has just jumped back again
    first: float = 0.0  # s, the first stamp
    unconfirmed_whole: float = math.nan  # a far stamp that awaits a second one to agree with it
    unconfirmed_fraction: float = 0.0
    missed: int = 0  # samples dropped since the last accepted one
    mean_step: float = 0.0
    step_variance: float = 0.0
    bunches: Bunches = field(default_factory=Bunches)

    def advance(
        self, coefficients: Coefficients, counts: Counts, whole: float, fraction: float
    ) -> Outcome:
        """Judge a stamp. If it is accepted, `dt`, `skipped` and `went_back` describe the step."""
        if coefficients.constant_dt > 0.0:
            elapsed = coefficients.constant_dt * (1 + self.missed)
            dt = elapsed if elapsed <= coefficients.max_gap else coefficients.constant_dt
            self._accept(whole, fraction, dt, elapsed - dt)
            return ACCEPTED
        if not -MAX_STAMP < whole + fraction < MAX_STAMP:
            counts.add(Cause.BAD_STAMP)
            return Outcome.BAD_STAMP
        elapsed = (whole - self.whole) + (fraction - self.fraction)
        if self.jump != 0.0 and 0.0 < elapsed + self.jump < RETURN_STEPS * self.mean_step:
            self._accept(whole, fraction, elapsed + self.jump, 0.0)
            self.undone, self.jump = self.jump, 0.0
            return ACCEPTED
        if self.steps < 0 or (
            0.0 < elapsed <= coefficients.max_gap
            and (
                elapsed <= USUAL_PAUSE
                or elapsed <= USUAL_STEPS * self.mean_step
                or self.steps < USUAL_STEPS
                or elapsed <= bunches.LONG * self.bunches.pause
            )
        ):
            if self.steps > 0 and (elapsed < SHORT * self.mean_step or self.bunches.share > 0.0):
                self._accept_bunched(counts, whole, fraction, elapsed)
            else:
                self._accept(whole, fraction, elapsed, 0.0)
            return ACCEPTED
        if elapsed == 0.0:
            counts.add(Cause.REPEATED_STAMP)
            return Outcome.REPEATED_STAMP
        lateness = REORDERED * self.mean_step if coefficients.dead_reckoning else MAX_LATENESS
        if -lateness <= elapsed < 0.0:
            counts.add(Cause.LATE_STAMP)
            return Outcome.LATE_STAMP
        return self._judge_jump(coefficients, counts, whole, fraction, elapsed)

    def since(self, coefficients: Coefficients, whole: float, fraction: float) -> float:
        """Return the time from the last accepted sample to a stamp; NaN if that is unknown."""
        if self.steps < 0 or coefficients.constant_dt > 0.0:
            return math.nan
        return (whole - self.whole) + (fraction - self.fraction)

    def miss(self) -> None:
        """Note a sample that was dropped for its readings."""
        self.missed += 1

    def lost_samples(self) -> bool:
        """Return whether the last step was too long for its sample to describe all of it."""
        excess = self.dt - self.mean_step
        return excess > LONG_STEP and excess * excess > LONG_SIGMAS**2 * self.step_variance

    def _judge_jump(
        self,
        coefficients: Coefficients,
        counts: Counts,
        whole: float,
        fraction: float,
        elapsed: float,
    ) -> Outcome:
        since_unconfirmed = (whole - self.unconfirmed_whole) + (
            fraction - self.unconfirmed_fraction
        )
        if not 0.0 < since_unconfirmed <= coefficients.max_gap:
            self.unconfirmed_whole, self.unconfirmed_fraction = whole, fraction
            late = -MAX_LATENESS <= elapsed < 0.0
            counts.add(Cause.LATE_STAMP if late else Cause.STRAY_STAMP)
            return Outcome.LATE_STAMP if late else Outcome.STRAY_STAMP
        step = since_unconfirmed + self.mean_step * coefficients.dead_reckoning
        skips = elapsed < 0.0 or elapsed - since_unconfirmed > coefficients.max_gap
        self.jump = (elapsed - step) * (skips and coefficients.dead_reckoning)
        if elapsed < 0.0:
            counts.add(Cause.RESTART)
            looped = abs(whole + fraction - self.first) <= coefficients.max_gap < -elapsed
            self.went_back = looped or not coefficients.dead_reckoning
            self._accept(whole, fraction, step, 0.0)
        elif skips:
            counts.add(Cause.GAP)
            self._accept(whole, fraction, step, elapsed - step)
        elif self.bunches.share > 0.0:
            self.missed += 1
            self._accept_bunched(counts, whole, fraction, elapsed)
        else:
            self._accept(whole, fraction, elapsed, 0.0)
        return ACCEPTED

    def _accept_bunched(
        self, counts: Counts, whole: float, fraction: float, elapsed: float
    ) -> None:
        own, samples, short = self.bunches, 1 + self.missed, elapsed < SHORT * self.mean_step
        self._accept(whole, fraction, elapsed, 0.0)
        lost = own.note(counts, elapsed, samples, short)
        if own.period > 0.0:
            # The samples of a long pause may yet come, so it is not integrated.
            self.dt = own.period * samples
            self.skipped = max(elapsed - self.dt, 0.0) if lost else 0.0

    def _accept(self, whole: float, fraction: float, dt: float, skipped: float) -> None:
        self.whole = whole
        self.fraction = fraction
        self.unconfirmed_whole = math.nan
        self.missed = 0
        self.steps += 1
        self.undone = 0.0
        if self.steps == 0:
            self.first = whole + fraction
        else:
            self.dt = dt
            self.skipped = skipped
            weight = 1.0 / self.steps if self.steps < STEP_MEMORY else 1.0 / STEP_MEMORY
            deviation = dt - self.mean_step
            shift = weight * deviation
            self.mean_step += shift
            self.step_variance = (1.0 - weight) * (self.step_variance + shift * deviation)
