"""Fit one field and one hard iron to the latest stretch of readings alone."""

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
    scale,
    solve,
    square_distance,
    subtract,
)

TOLERANCE = 0.073  # of the field; a reading further from the fit ends the stretch
RIDGE = 0.0003  # rad^2 of spread in attitude below which iron is left as it was known
MIN_SPREAD = 0.05  # rad^2 of it from which the sensor counts as turning

# How long a fit must hold to show a new field
LASTING = 22.0  # s, around a sensor that turns; longer than a passing magnet
PATIENCE = 60.0  # s, around one that does not, where it could as well be new iron

# How far its field must be from the known one, in units of that
NEW_FIELD = 0.17  # a step across a room changes it by 0.1; the filter follows that itself
NEW_IRON = 0.05  # if the fit also explains the first reading ...
IRON_SHARE = 0.45  # ... to within this share of the change, so that the field never changed
PER_SCATTER = 2.8  # further, by this times the fit's own error


class Verdict(IntEnum):
    """What the fit says of the heading filter's field."""

    SAME = 0
    NEW_FIELD = 1  # the surroundings have changed for good
    NEW_IRON = 2  # iron was mistaken for part of it


@dataclass(slots=True)
class IronFit:
    """Means over the stretch, and the fit that follows from them.

        reading = field + R iron,    by least squares

    The heading filter holds to the field that it knows. This is its second opinion: a fit that
    keeps explaining the readings, the more so while the sensor turns, has found the field that is
    there now.
    """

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

    def know(self, iron: Vector) -> None:
        """Take this iron for known."""
        self.known_iron = iron

    def begin(self, reading: Vector, attitude: Wxyz) -> None:
        """Start anew from the reading, in the level frame, that the heading filter starts from."""
        self.first_reading = rotate(conjugate(attitude), reading)
        self.first_attitude = attitude
        self.duration = 0.0

    def restart(self) -> None:
        """Begin a new stretch with the next reading."""
        self.duration = 0.0

    def accept(self, factor: float) -> None:
        """Make the fitted iron the known one, as the fields' unit changes by a factor."""
        self.first_reading = scale(self.first_reading, factor)
        self.known_iron = scale(self.iron, factor)

    def turn(self, angle: float) -> None:
        """Follow the level frame's drift about the vertical."""
        drift = about_z(angle)
        self.first_attitude = multiply(drift, self.first_attitude)
        self.level = rotate(drift, self.level)
        self.field = rotate(drift, self.field)
        self.x_axis = rotate(drift, self.x_axis)
        self.y_axis = rotate(drift, self.y_axis)
        self.z_axis = rotate(drift, self.z_axis)

    def include(self, reading: Vector, axes: Matrix, dt: float) -> None:
        """Add a reading in the level frame, which stands for `dt` seconds, and fit again."""
        miss = square_distance(reading, add(self.field, apply(axes, self.iron)))
        size = dot(self.field, self.field) + dot(self.iron, self.iron)
        if self.duration == 0.0 or miss > TOLERANCE**2 * size:
            self.duration = miss = 0.0
        self.duration += dt
        weight = dt / self.duration
        a, b, c = axes
        self.scatter += (miss - self.scatter) * weight
        self.level = _mean(self.level, reading, weight)
        self.sensor = _mean(self.sensor, apply_transposed(axes, reading), weight)
        self.x_axis = x = _mean(self.x_axis, (a[0], b[0], c[0]), weight)
        self.y_axis = y = _mean(self.y_axis, (a[1], b[1], c[1]), weight)
        self.z_axis = z = _mean(self.z_axis, (a[2], b[2], c[2]), weight)

        # The normal equations of reading = field + axes iron, with the field eliminated
        back, diagonal = (x, y, z), 1.0 + RIDGE
        normal = (
            subtract((diagonal, 0.0, 0.0), apply(back, x)),
            subtract((0.0, diagonal, 0.0), apply(back, y)),
            subtract((0.0, 0.0, diagonal), apply(back, z)),
        )
        unexplained = subtract(self.sensor, apply(back, self.level))
        self.iron = solve(normal, add_scaled(unexplained, self.known_iron, RIDGE))
        self.field = subtract(self.level, apply_transposed(back, self.iron))

    def spread(self) -> float:
        """Return how widely the sensor has turned: 0 for not at all, 2/3 for circles, at most 1."""
        x, y, z = self.x_axis, self.y_axis, self.z_axis
        return 1.0 - (dot(x, x) + dot(y, y) + dot(z, z)) / 3.0

    def judge(self, field: Vector, iron: Vector) -> Verdict:
        """Weigh the fit against the field and the iron that the heading filter believes in."""
        verdict = Verdict.SAME
        if self.spread() > MIN_SPREAD:
            verdict = self._judge_turning(subtract(self.field, field))
            if square_distance(self.field, field) < NEW_FIELD**2:
                self.known_iron = iron
        elif self.duration > PATIENCE:
            # With so little turning, the fit's own iron is noise.
            back = (self.x_axis, self.y_axis, self.z_axis)
            self.iron = self.known_iron
            self.field = subtract(self.level, apply_transposed(back, self.iron))
            if square_distance(self.field, field) > NEW_FIELD**2:
                verdict = Verdict.NEW_FIELD
        if self.duration > PATIENCE:
            self.duration = 0.0
        return verdict

    def _judge_turning(self, change: Vector) -> Verdict:
        # Iron can stand in for a change along any direction that the sensor has not turned across.
        hidden = apply((self.x_axis, self.y_axis, self.z_axis), change)
        size = dot(change, change)
        proven = size - dot(hidden, hidden) - PER_SCATTER**2 * self.scatter
        first = add(rotate(conjugate(self.first_attitude), self.field), self.iron)
        if (
            proven > NEW_IRON**2
            and square_distance(first, self.first_reading) < IRON_SHARE**2 * size
        ):
            return Verdict.NEW_IRON
        if proven > NEW_FIELD**2 and self.duration > LASTING:
            return Verdict.NEW_FIELD
        return Verdict.SAME


def _mean(mean: Vector, value: Vector, weight: float) -> Vector:
    """Blend, but let a first value replace the old mean exactly, however large that was."""
    return value if weight == 1.0 else blend(mean, value, weight)
