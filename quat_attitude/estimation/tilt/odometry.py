"""The hypothesis that a measured velocity is true. While that holds, it speaks for the bank.

Nothing flows from it into the bank, so a source that slips, sticks or stops leaves the result that
there would be without one.
"""

from dataclasses import dataclass, field

from quat_attitude.estimation import kalman
from quat_attitude.estimation.settings import (
    AUTO,
    FIXED_WING,
    STANDARD_GRAVITY,
    WHEELED,
    Coefficients,
)
from quat_attitude.estimation.status import Counts
from quat_attitude.estimation.tilt import bank, model, platforms
from quat_attitude.estimation.tilt.aids import velocity, wheels
from quat_attitude.estimation.tilt.model import Hypothesis
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    AXES,
    ZERO,
    Vector,
    add,
    add_scaled,
    conjugate,
    cross,
    dot,
    length,
    rotate,
    scale,
)

COAST = 5.0  # s for which it outlasts its last good reading
SLIP_TIME = 0.3  # s of refused readings that are reported
INHERITED_TILT = 0.03  # rad by which the bank may be further off than it knows
PROOF = 1.0  # m^2/s^3 of `alignment` from which it outweighs the mount


@dataclass(slots=True)
class Odometry:
    """The hypothesis, and how its source has behaved."""

    own: Hypothesis = field(default_factory=lambda: Hypothesis(platform=WHEELED))
    trusted: bool = False
    moved: bool = False  # whether a reading other than zero has passed since it woke
    probation: float = 0.0  # s from waking until it is trusted
    last: Vector = ZERO  # m/s, the latest reading
    since_reading: float = 0.0  # s
    since_passed: float = 0.0  # s
    refused: float = 0.0  # s for which readings have been
    alignment: Vector = ZERO  # the forward axis in the sensor's, times the evidence for it


def step(
    odometry: Odometry,
    first: Hypothesis,
    coefficients: Coefficients,
    counts: Counts,
    motion: Motion,
    at_rest: bool,
) -> None:
    """Take a window, beside the bank's leader `first`."""
    own, dt = odometry.own, motion.dt
    has_reading = motion.has_velocity and motion.has_force
    odometry.since_reading += dt
    odometry.since_passed += dt
    own.age += dt
    if has_reading:
        _align(odometry, first, motion)
    if own.awake and odometry.since_passed > COAST:
        own.awake = odometry.trusted = False
        odometry.probation = COAST if odometry.refused > 0.0 else 0.0
        if odometry.since_reading > COAST and not at_rest:
            counts.velocity_stopped += 1
    if not own.awake:
        if has_reading:
            _wake(odometry, first, coefficients, motion.velocity)
        return

    now = model.predict(own, coefficients, motion)
    if has_reading:
        _note(odometry, counts, velocity.observe(own, now, motion.velocity, motion.velocity_age))
    if motion.has_force:
        _, y, z = odometry.last
        wheels.constrain(own, now, y != y, z != z)
        if z != z and coefficients.platform != FIXED_WING and first.platform != FIXED_WING:
            wheels.bound_slope(own, now)
            wheels.bound_yaw_rate(own, now)
        own.cost = wheels.cost(own, now, wheels.USUAL_SLIP_ANGLE)
    supported = odometry.refused == 0.0 or own.cost < first.cost + bank.HOPELESS
    odometry.trusted = odometry.moved and own.age >= odometry.probation and supported


def stop(odometry: Odometry) -> None:
    """Let go of the hypothesis, as the attitude that it rests on is void."""
    odometry.own.awake = odometry.trusted = False


def _note(odometry: Odometry, counts: Counts, passed: bool) -> None:
    if passed:
        odometry.since_passed = odometry.refused = 0.0
        x, y, z = odometry.last
        odometry.moved = odometry.moved or abs(x) > 0.0 or abs(y) > 0.0 or abs(z) > 0.0
    else:
        before = odometry.refused
        odometry.refused = odometry.since_passed
        if before <= SLIP_TIME < odometry.refused:
            counts.velocity_mismatch += 1


def _align(odometry: Odometry, first: Hypothesis, motion: Motion) -> None:
    """Fit the u of a = s' u + s w x u, the acceleration of a speed s along an axis u."""
    speed, last = motion.velocity[0], odometry.last[0]
    if odometry.own.tried and abs(speed - last) < STANDARD_GRAVITY * odometry.since_reading:
        acc = add_scaled(motion.force, model.up(first), -STANDARD_GRAVITY)
        gained = add_scaled(
            scale(acc, speed - last), cross(acc, motion.rate), speed * odometry.since_reading
        )
        odometry.alignment = add(odometry.alignment, gained)
    odometry.last, odometry.since_reading = motion.velocity, 0.0


def _wake(
    odometry: Odometry, first: Hypothesis, coefficients: Coefficients, reading: Vector
) -> None:
    own = odometry.own
    model.inherit(own, first)
    kalman.add_noise(own.filter, model.ANGLE, 2, INHERITED_TILT**2)
    own.declared = (
        coefficients.platform != AUTO or reading[1] == reading[1] or reading[2] == reading[2]
    )
    own.mount = coefficients.mount
    if not own.declared:
        forward = rotate(conjugate(coefficients.mount), AXES[0])
        size = length(odometry.alignment)
        if size > PROOF and dot(odometry.alignment, forward) < 0.8 * size:
            forward = odometry.alignment
        own.mount = model.mount_from(model.up(first), forward)
    platforms.start(own)
    velocity.start(own, reading, coefficients.arm)
    odometry.moved = False
    odometry.since_passed = odometry.refused = 0.0
