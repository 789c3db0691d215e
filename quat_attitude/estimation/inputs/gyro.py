"""Notice a gyro that saturates, or whose rate is in degrees per second."""

from dataclasses import dataclass

from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.estimation.status import Counts
from quat_attitude.geometry.algebra import ZERO, Vector, cross, length, scale, subtract

NARROWEST_RANGE = 2.0  # rad/s; just under 125 deg/s
WIDEST_RANGE = 36.0  # rad/s; just over 2000 deg/s
PINNED_SAMPLES = 3  # repeats of the largest value so far that noise does not explain

EVIDENCE_NEEDED = 1.0  # s of evidence for degrees
MIN_CLAIMED_RATE = 0.5  # rad/s across gravity; a slower claim proves nothing
MIN_EXAGGERATION = 10.0  # claimed over observed rate; degrees give 57
QUIET_ACC = 0.05  # g that the acceleration's size may be off while it stands for gravity


@dataclass(slots=True)
class GyroWatch:
    """The evidence so far."""

    peak: float = NARROWEST_RANGE  # rad/s, the largest on any axis
    pinned: int = 0  # samples in a row that repeated the peak
    varied: bool = False  # an ideal constant rate repeats its peak too, but never leaves it
    up: Vector = ZERO  # the last window's, in the sensor frame
    degrees: float = 0.0  # s of evidence


def saturated(watch: GyroWatch, counts: Counts, rate: Vector) -> bool:
    """Return whether an axis is stuck at the end of its range."""
    x, y, z = rate
    largest = max(abs(x), abs(y), abs(z))
    if largest != watch.peak:
        watch.varied = watch.varied or largest < watch.peak
        watch.peak = max(largest, watch.peak)
        watch.pinned = 0
        return False
    watch.pinned += 1
    if watch.pinned == PINNED_SAMPLES and watch.varied:
        counts.saturation += 1
    return watch.pinned >= PINNED_SAMPLES and watch.varied


def check_unit(watch: GyroWatch, counts: Counts, rate: Vector, acc: Vector, dt: float) -> None:
    """Weigh a window's mean rate against how fast gravity really moves; `acc` may be zero."""
    size = length(acc)
    up = scale(acc, 1.0 / size) if abs(size / STANDARD_GRAVITY - 1.0) < QUIET_ACC else ZERO
    claimed = length(cross(rate, up)) * dt
    observed = length(subtract(up, watch.up))
    watch.up = up
    exaggerated = claimed > max(MIN_CLAIMED_RATE * dt, MIN_EXAGGERATION * observed)
    if exaggerated or length(rate) > WIDEST_RANGE:
        watch.degrees += dt
    else:
        watch.degrees = max(0.0, watch.degrees - 0.25 * dt)
    if watch.degrees >= EVIDENCE_NEEDED:
        watch.degrees = 0.0
        counts.rate_in_degrees += 1
