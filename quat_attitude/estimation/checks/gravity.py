"""Tell from the size of gravity whether the acceleration is in m/s^2, is in g, or holds none."""

from dataclasses import dataclass

from quat_attitude.estimation.settings import STANDARD_GRAVITY, Coefficients
from quat_attitude.estimation.status import Cause, Counts
from quat_attitude.geometry.algebra import ZERO, Vector, blend, length

SMOOTHING = 1.0  # s; long enough for shaking to average out
MIN_GRAVITY = 0.5  # g; a smaller mean is not gravity
MAX_GRAVITY_IN_G = 1.6  # g; above it, up to half of 9.8, is neither unit
MAX_FIRST_IN_G = 3.0  # g; a single sample may be further off than a mean
# A verdict yields to contrary evidence that lasts as long as its own did, up to these times.
CONFIRMATION = 0.5  # s that a verdict stands before it is reported
PATIENCE = 2.0  # s; outlasts a throw or a drop
PATIENCE_FOR_G = 15.0  # s; with gravity removed, a car that pulls away also reads about 1
MIN_PATIENCE = 0.2  # s


@dataclass(slots=True)
class Gravity:
    """The verdict on the accelerometer, and the evidence for it."""

    scale: float = 0.0  # from the driver's unit to m/s^2; 0 while there is no gravity in it
    seen: float = 0.0  # s of acceleration so far
    held: float = 0.0  # s of evidence for the verdict
    contested: float = 0.0  # s of unbroken evidence against it
    # Either mean may shrink, the first in a turn and the second if the gyro is wrong; not both.
    sensor_mean: Vector = ZERO
    level_mean: Vector = ZERO

    def judge(
        self,
        coefficients: Coefficients,
        counts: Counts,
        acc: Vector,
        level_acc: Vector,
        dt: float,
        clipped: bool,
    ) -> None:
        """Update `scale` from the mean acceleration over the last `dt` seconds."""
        first = self.seen == 0.0
        self.seen += max(dt, 1e-3)
        weight = 1.0 if first else min(1.0, dt / min(self.seen, SMOOTHING))
        self.sensor_mean = blend(self.sensor_mean, acc, weight)
        self.level_mean = blend(self.level_mean, level_acc, weight)
        size = max(length(self.sensor_mean), length(self.level_mean))
        scale = _scale_for(
            size, coefficients.acc_scale, MAX_FIRST_IN_G if first else MAX_GRAVITY_IN_G
        )

        if clipped and self.scale > 0.0:  # the stops shrink the mean, which then proves nothing
            return
        if scale == self.scale:
            if self.held < CONFIRMATION <= self.held + dt:
                _report(scale, coefficients, counts)
            self.held += dt
            self.contested = 0.0
            return
        self.contested += dt
        guessing_g = scale == STANDARD_GRAVITY and coefficients.acc_scale == 0.0
        patience = min(self.held + MIN_PATIENCE, PATIENCE_FOR_G if guessing_g else PATIENCE)
        if first or self.contested >= patience:
            self.scale = scale
            self.held = self.contested = 0.0

    def unit(self, coefficients: Coefficients, acc: Vector) -> float:
        """Return the factor to m/s^2: as stated, as judged, or as a first sample suggests."""
        if coefficients.acc_scale > 0.0:
            return coefficients.acc_scale
        scale = self.scale if self.seen > 0.0 else _scale_for(length(acc), 0.0, MAX_FIRST_IN_G)
        return scale if scale > 0.0 else 1.0


def _scale_for(size: float, stated: float, max_in_g: float) -> float:
    if stated > 0.0:
        return stated if size * stated > MIN_GRAVITY * STANDARD_GRAVITY else 0.0
    if MIN_GRAVITY < size < max_in_g:
        return STANDARD_GRAVITY
    return 1.0 if size > MIN_GRAVITY * STANDARD_GRAVITY else 0.0


def _report(scale: float, coefficients: Coefficients, counts: Counts) -> None:
    if scale == 0.0:
        counts.add(Cause.NO_GRAVITY)
    elif scale == STANDARD_GRAVITY and coefficients.acc_scale == 0.0:
        counts.add(Cause.ACC_IN_G)
