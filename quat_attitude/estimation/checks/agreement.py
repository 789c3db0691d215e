"""Whether the gyro agrees with the other sensors, and what is reported if it does not."""

from dataclasses import dataclass, field

from quat_attitude.estimation.checks.blame import PATIENCE, Symptom
from quat_attitude.estimation.checks.contradiction import Comparison
from quat_attitude.estimation.checks.degrees import DEGREES_FROM, Degrees
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.estimation.status import Cause, Counts
from quat_attitude.geometry.algebra import ZERO, Vector, length

STEADY_ACC = 0.12  # g that the acceleration's size may be off while it shows the vertical


@dataclass(slots=True)
class Agreement:
    """The gyro against gravity and against the field, and the symptoms that wait on the verdict."""

    with_gravity: Comparison = field(default_factory=lambda: Comparison(of_field=False))
    with_field: Comparison = field(default_factory=Comparison)
    degrees: Degrees = field(default_factory=Degrees)
    tilt_lost: Symptom = field(default_factory=Symptom)
    new_field: Symptom = field(default_factory=Symptom)
    rate_in_degrees: Symptom = field(default_factory=Symptom)

    def interrupt(self) -> None:
        """Note that the gyro has missed a turn."""
        self.with_gravity.interrupt()
        self.with_field.interrupt()

    def compare(self, counts: Counts, turn: Vector, acc: Vector, mag: Vector, dt: float) -> bool:
        """Take a window's turn and its two mean vectors, each zero if it has none of use.

        Return whether gravity's verdict against the gyro has just been lifted.
        """
        by_gravity, by_field = self.with_gravity, self.with_field
        gravity_stood, field_stood = by_gravity.standing > 0, by_field.standing > 0
        upright = abs(length(acc) / STANDARD_GRAVITY - 1.0) < STEADY_ACC
        by_gravity.follow(turn, acc if upright else ZERO, dt)
        by_field.follow(turn, mag, dt)

        # Gravity's verdict comes first, as it shows that the gyro is the one at fault.
        if by_gravity.standing > 0 and not gravity_stood:
            if not _in_degrees(by_gravity):
                counts.add(Cause.GYRO_CONTRADICTS_GRAVITY)
        elif by_field.standing > 0 and not (field_stood or gravity_stood or _in_degrees(by_field)):
            counts.add(Cause.GYRO_CONTRADICTS_FIELD)
        lifted = gravity_stood and by_gravity.standing == 0
        if lifted:  # the field's was against the same gyro
            by_field.acquit()
        return lifted

    def judge_unit(self, counts: Counts, rate: Vector, acc: Vector, dt: float) -> None:
        """Report a rate in degrees, unless another fault of the gyro explains the signs."""
        by_gravity, by_field = self.with_gravity, self.with_field
        trust_gravity = by_gravity.strides > 0.0 and by_gravity.standing >= by_field.standing
        witness = by_gravity if trust_gravity else by_field
        proved, degrees = witness.standing > 0, _in_degrees(witness)
        if self.degrees.seems_in_degrees(rate, acc, proved and degrees, dt):
            self.rate_in_degrees.note()
        doubted, explained = witness.doubtful() and not degrees, proved and not degrees
        self.rate_in_degrees.release(counts, Cause.RATE_IN_DEGREES, doubted, explained, dt)

    def release_symptoms(self, counts: Counts, clipping: bool, dt: float) -> None:
        """Report a lost tilt and a new field, unless a fault of a sensor explains them."""
        doubted = (
            self.with_gravity.doubtful() or self.with_field.doubtful() or self.degrees.degrees > 0.0
        )
        explained = self.yaw_is_void() or clipping or self.degrees.since_named < PATIENCE
        self.tilt_lost.release(counts, Cause.TILT_LOST, doubted, explained, dt)
        self.new_field.release(counts, Cause.NEW_FIELD, doubted, explained, dt)

    def yaw_is_void(self) -> bool:
        """Return whether a contradiction stands."""
        return self.with_gravity.standing + self.with_field.standing > 0

    def tilt_is_void(self) -> bool:
        """Return whether one stands that gravity does not clear the gyro of."""
        return self.yaw_is_void() and (
            self.with_gravity.standing > 0 or self.with_gravity.doubtful()
        )


def _in_degrees(comparison: Comparison) -> bool:
    return comparison.exaggeration > DEGREES_FROM
