"""The hypothesis that a measured velocity is true. While that holds, it speaks for the bank.

Nothing flows from it into the bank, so a source that slips, sticks or stops leaves the result that
there would be without one.
"""

import math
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
from quat_attitude.estimation.tilt.model import Hypothesis, Kinematics
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    AXES,
    ZERO,
    Vector,
    Wxyz,
    add,
    add_scaled,
    conjugate,
    cross,
    length,
    rotate,
    scale,
)

COAST = 5.0  # s for which it outlasts its last good reading
SLIP_TIME = 0.3  # s of refused readings that are reported
INHERITED_TILT = 0.03  # rad by which the bank may be further off than it knows
MAX_SCALE = 0.25  # more is a wrong unit or gearing
MAX_LAG = 0.035  # s; more is reported
PROBATION = 0.25  # of its speed: the change that a source which has failed must follow
AGREEMENT = 0.8  # cosine down to which two axes may be the same
PROOF = 2.0  # m^2/s^3 of `alignment` from which it outweighs the mount


@dataclass(slots=True)
class Odometry:
    """The hypothesis, and how its source has behaved."""

    own: Hypothesis = field(default_factory=lambda: Hypothesis(platform=WHEELED))
    trusted: bool = False
    failed: bool = False  # whether it was given up, and has yet to prove itself again
    proved: bool = False  # whether it has followed a change of speed since it woke
    slowest: float = 0.0  # m/s, of the readings that have passed since it woke
    fastest: float = 0.0
    last: Vector = (math.nan, math.nan, math.nan)  # m/s, the latest reading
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
    own, before = odometry.own, odometry.last
    has_reading = motion.has_velocity and motion.has_force
    odometry.since_reading += motion.dt
    odometry.since_passed += motion.dt
    if has_reading:
        _align(odometry, first, motion)
    if own.awake and odometry.since_passed > COAST:
        stop(odometry)
        odometry.failed = odometry.failed or odometry.refused > 0.0
        if odometry.since_reading > COAST and not at_rest:
            counts.velocity_stopped += 1
    struggling = own.awake and not own.declared and own.cost > first.cost + bank.STRUGGLING / 2
    if struggling and _contradicts(odometry.alignment, own.mount):
        stop(odometry)
    if not own.awake:
        if has_reading:
            _wake(odometry, first, coefficients)
        return

    now = model.predict(own, coefficients, motion)
    if has_reading:
        _note(
            odometry,
            counts,
            velocity.observe(own, now, motion.velocity, before, motion.velocity_age),
        )
    if motion.has_force:
        _constrain(own, now, odometry.last, first.platform != FIXED_WING)
    _review(odometry, counts)
    # Without readings it is just another wheeled filter, of use only while it knows better.
    better = own.cost < first.cost + bank.HOPELESS and 2.0 * model.variance(own) < model.variance(
        first
    )
    odometry.trusted = (
        own.awake
        and odometry.fastest > 0.0
        and not odometry.failed
        and (odometry.refused == 0.0 or better)
    )


def stop(odometry: Odometry) -> None:
    """Let go of the hypothesis."""
    odometry.own.awake = odometry.trusted = False


def _constrain(own: Hypothesis, now: Kinematics, reading: Vector, may_be_level: bool) -> None:
    """Take the axes that are not measured to be those of a ground robot."""
    _, y, z = reading
    wheels.constrain(own, now, y != y, z != z)
    if z != z and may_be_level:
        wheels.bound_slope(own, now)
        wheels.bound_yaw_rate(own, now)
    own.cost = wheels.cost(own, now, wheels.USUAL_SLIP_ANGLE)


def _note(odometry: Odometry, counts: Counts, passed: bool) -> None:
    if passed:
        odometry.since_passed = odometry.refused = 0.0
        x, y, z = odometry.last
        speed = length((x if x == x else 0.0, y if y == y else 0.0, z if z == z else 0.0))
        odometry.slowest, odometry.fastest = (
            min(odometry.slowest, speed),
            max(odometry.fastest, speed),
        )
        return
    if odometry.refused <= SLIP_TIME < odometry.since_passed:
        counts.velocity_mismatch += 1
        odometry.failed = odometry.failed or not odometry.proved
    odometry.refused = odometry.since_passed
    if not odometry.proved:
        odometry.slowest, odometry.fastest = math.inf, 0.0


def _review(odometry: Odometry, counts: Counts) -> None:
    """Judge the source by what has been learned of it."""
    k = odometry.own.filter
    change = odometry.fastest - odometry.slowest
    if abs(k.state[velocity.SCALE]) > MAX_SCALE:
        counts.velocity_mismatch += 1
        odometry.failed = True
        stop(odometry)
    elif change > PROBATION * odometry.fastest + velocity.GATE * velocity.NOISE_FLOOR:
        known = kalman.variance(k, velocity.SCALE) < (0.5 * velocity.START_SCALE) ** 2
        odometry.proved = odometry.proved or known or not odometry.failed
        odometry.failed = not odometry.proved
    lag = abs(k.state[velocity.LAG]) - 2.0 * math.sqrt(max(kalman.variance(k, velocity.LAG), 0.0))
    if lag > MAX_LAG and odometry.trusted and odometry.proved and counts.velocity_late == 0:
        counts.velocity_late = 1


def _align(odometry: Odometry, first: Hypothesis, motion: Motion) -> None:
    """Fit the u of a = s' u + s w x u, the acceleration of a speed s along an axis u."""
    speed, last, dt = motion.velocity[0], odometry.last[0], odometry.since_reading
    if abs(speed - last) < STANDARD_GRAVITY * dt < STANDARD_GRAVITY * COAST:
        acc = add_scaled(motion.force, model.up(first), -STANDARD_GRAVITY)
        gained = add_scaled(scale(acc, speed - last), cross(acc, motion.rate), speed * dt)
        odometry.alignment = add(odometry.alignment, gained)
    odometry.last, odometry.since_reading = motion.velocity, 0.0


def _contradicts(alignment: Vector, mount: Wxyz) -> bool:
    size = length(alignment)
    return size > PROOF and rotate(mount, alignment)[0] < AGREEMENT * size


def _wake(odometry: Odometry, first: Hypothesis, coefficients: Coefficients) -> None:
    own, up, mount = odometry.own, model.up(first), coefficients.mount
    _, y, z = odometry.last
    own.declared = coefficients.platform != AUTO or y == y or z == z
    if not own.declared:
        forward = rotate(conjugate(mount), AXES[0])
        if _contradicts(odometry.alignment, mount):
            forward = odometry.alignment
        elif abs(rotate(mount, up)[2]) < AGREEMENT and length(odometry.alignment) < PROOF:
            return  # the mount is plainly not given, and the motion has yet to show it
        mount = model.mount_from(up, forward)
    model.inherit(own, first)
    kalman.add_noise(own.filter, model.ANGLE, 2, INHERITED_TILT**2)
    own.mount = mount
    platforms.start(own)
    odometry.proved = False
    velocity.start(own, odometry.last, coefficients.arm)
    odometry.slowest, odometry.fastest = math.inf, 0.0
    odometry.since_passed = odometry.refused = 0.0
