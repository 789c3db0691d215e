"""Fit one field and one hard iron to the latest stretch of readings, with no regard for the past.

The heading filter holds to the field that it knows. This is its second opinion: a fit that keeps
explaining the readings, the more so while the sensor turns, has found the field that is there now.
"""

from dataclasses import dataclass
from enum import IntEnum

from quat_attitude.geometry.algebra import (
    IDENTITY,
    ZERO,
    Matrix,
    Vector,
    Wxyz,
    about_z,
    add,
    add_scaled,
    apply,
    apply_transposed,
    blend,
    conjugate,
    dot,
    multiply,
    rotate,
    solve,
    square_distance,
    subtract,
)

TOLERANCE = 0.073  # of the field; a reading further from the fit ends the stretch
RIDGE = 0.0003  # rad^2 of spread in attitude below which iron is left as it was known
MIN_SPREAD = 0.05  # rad^2 of it from which the sensor counts as turning

# How long a fit must hold
MIN_DURATION = 3.4  # s, for iron
LASTING = 22.0  # s, for a new field around a sensor that turns; longer than a passing magnet
PATIENCE = 60.0  # s, around one that does not, where it could as well be new iron

# How far its field must be from the known one, in units of that
NEW_FIELD = 0.17  # a step across a room changes it by 0.1; the filter follows that itself
NEW_IRON = 0.05  # if the fit also explains the first reading ...
IRON_SHARE = 0.45  # ... to within this share of the change, so that the field never changed
PER_SCATTER = 2.8  # further, by this times the fit's own error
PER_DRIFT = 0.25  # and by this times the angle that an unknown bias may have added up to


class Verdict(IntEnum):
    """What the fit says of the heading filter's field."""

    SAME = 0
    NEW_FIELD = 1  # the surroundings have changed for good
    NEW_IRON = 2  # iron was mistaken for part of it


@dataclass(slots=True)
class IronFit:
    """Means over the stretch, and the fit that follows from them."""

    known_iron: Vector = ZERO  # sensor frame
    first_reading: Vector = ZERO  # the one that the known field came from, sensor frame
    first_attitude: Wxyz = IDENTITY
    duration: float = 0.0  # s
    level: Vector = ZERO  # the reading in the level frame
    sensor: Vector = ZERO  # the reading in the sensor frame
    x_axis: Vector = ZERO  # the sensor's axes in the level frame
    y_axis: Vector = ZERO
    z_axis: Vector = ZERO
    scatter: float = 0.0  # square distance of the readings from the fit
    field: Vector = ZERO  # level frame
    iron: Vector = ZERO  # sensor frame


def begin(fit: IronFit, reading: Vector, attitude: Wxyz) -> None:
    """Start anew from the reading, in the level frame, that the heading filter starts from."""
    fit.first_reading = rotate(conjugate(attitude), reading)
    fit.first_attitude = attitude
    fit.duration = 0.0


def turn(fit: IronFit, angle: float) -> None:
    """Follow the level frame's drift about the vertical."""
    drift = about_z(angle)
    fit.first_attitude = multiply(drift, fit.first_attitude)
    fit.level = rotate(drift, fit.level)
    fit.field = rotate(drift, fit.field)
    fit.x_axis = rotate(drift, fit.x_axis)
    fit.y_axis = rotate(drift, fit.y_axis)
    fit.z_axis = rotate(drift, fit.z_axis)


def include(fit: IronFit, reading: Vector, axes: Matrix, dt: float) -> None:
    """Add a reading in the level frame, which stands for `dt` seconds, and fit again."""
    miss = square_distance(reading, add(fit.field, apply(axes, fit.iron)))
    size = dot(fit.field, fit.field) + dot(fit.iron, fit.iron)
    if fit.duration == 0.0 or miss > TOLERANCE**2 * size:
        fit.duration = miss = 0.0
    fit.duration += dt
    weight = dt / fit.duration
    a, b, c = axes
    fit.scatter += (miss - fit.scatter) * weight
    fit.level = _mean(fit.level, reading, weight)
    fit.sensor = _mean(fit.sensor, apply_transposed(axes, reading), weight)
    fit.x_axis = x = _mean(fit.x_axis, (a[0], b[0], c[0]), weight)
    fit.y_axis = y = _mean(fit.y_axis, (a[1], b[1], c[1]), weight)
    fit.z_axis = z = _mean(fit.z_axis, (a[2], b[2], c[2]), weight)

    # The normal equations of reading = field + axes iron, with the field eliminated
    back, diagonal = (x, y, z), 1.0 + RIDGE
    normal = (
        subtract((diagonal, 0.0, 0.0), apply(back, x)),
        subtract((0.0, diagonal, 0.0), apply(back, y)),
        subtract((0.0, 0.0, diagonal), apply(back, z)),
    )
    unexplained = subtract(fit.sensor, apply(back, fit.level))
    fit.iron = solve(normal, add_scaled(unexplained, fit.known_iron, RIDGE))
    fit.field = subtract(fit.level, apply_transposed(back, fit.iron))


def spread(fit: IronFit) -> float:
    """Return how widely the sensor has turned: 0 for not at all, 2/3 for circles, at most 1."""
    x, y, z = fit.x_axis, fit.y_axis, fit.z_axis
    return 1.0 - (dot(x, x) + dot(y, y) + dot(z, z)) / 3.0


def judge(fit: IronFit, field: Vector, iron: Vector, drift_variance: float) -> Verdict:
    """Weigh the fit against the field and the iron that the heading filter believes in.

    `drift_variance` is that of the rate at which the level frame turns unnoticed.
    """
    if fit.duration < MIN_DURATION:
        return Verdict.SAME
    verdict = Verdict.SAME
    if spread(fit) > MIN_SPREAD:
        verdict = _judge_turning(fit, subtract(fit.field, field), drift_variance)
        if square_distance(fit.field, field) < NEW_FIELD**2:
            fit.known_iron = iron
    elif fit.duration > PATIENCE:
        # With so little turning, the fit's own iron is noise.
        back = (fit.x_axis, fit.y_axis, fit.z_axis)
        fit.iron = fit.known_iron
        fit.field = subtract(fit.level, apply_transposed(back, fit.iron))
        if square_distance(fit.field, field) > NEW_FIELD**2:
            verdict = Verdict.NEW_FIELD
    if fit.duration > PATIENCE:
        fit.duration = 0.0
    return verdict


def _judge_turning(fit: IronFit, change: Vector, drift_variance: float) -> Verdict:
    # Iron can stand in for a change along any direction that the sensor has not turned across.
    hidden = apply((fit.x_axis, fit.y_axis, fit.z_axis), change)
    size = dot(change, change)
    proven = size - dot(hidden, hidden) - PER_SCATTER**2 * fit.scatter
    proven -= (PER_DRIFT * fit.duration) ** 2 * drift_variance
    first = add(rotate(conjugate(fit.first_attitude), fit.field), fit.iron)
    if proven > NEW_IRON**2 and square_distance(first, fit.first_reading) < IRON_SHARE**2 * size:
        return Verdict.NEW_IRON
    if proven > NEW_FIELD**2 and fit.duration > LASTING:
        return Verdict.NEW_FIELD
    return Verdict.SAME


def _mean(mean: Vector, value: Vector, weight: float) -> Vector:
    """Blend, but let a first value replace the old mean exactly, however large that was."""
    return value if weight == 1.0 else blend(mean, value, weight)
