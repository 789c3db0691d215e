"""The hypothesis that a measured velocity is true."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation import frames
from quat_attitude.estimation.settings import (
    AUTO,
    FIXED_WING,
    STANDARD_GRAVITY,
    WHEELED,
    Coefficients,
)
from quat_attitude.estimation.status import Cause, Counts
from quat_attitude.estimation.tilt.aids.level_road import LevelRoad
from quat_attitude.estimation.tilt.aids.non_holonomic import MEASURED_PER_ROCKING, NonHolonomic
from quat_attitude.estimation.tilt.aids.straight_road import StraightRoad
from quat_attitude.estimation.tilt.aids.velocity import GATE, NOISE_FLOOR, MeasuredVelocity
from quat_attitude.estimation.tilt.hypothesis import STRUGGLING, Hypothesis
from quat_attitude.estimation.tilt.model import Inertial, Kinematics
from quat_attitude.estimation.tilt.world_axes import WorldAxes
from quat_attitude.estimation.window import CREEP, Motion, measured_part
from quat_attitude.geometry.algebra import (
    AXES,
    ZERO,
    Vector,
    Wxyz,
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
MAX_SCALE = 0.25  # more is a wrong unit or gearing
ROLLING_MEAN = 6.0  # readings by which diff_drive_controller trails, as it sends the mean of ten
MAX_LAG = 0.046  # s beyond that. More is reported ...
LATE_TIME = 15.0  # s; ... once it has held so long, as other faults pass for a lag at first
PROBATION = 0.25  # of its speed: the change that a source which has failed must follow
AGREEMENT = 0.8  # cosine down to which two axes may be the same
SAME = 0.998  # cosine from which they are
PROOF = 2.0  # m^2/s^3 of `alignment` from which it outweighs the mount
VAGUE_SLIP = 0.03  # m/s that the model's own errors leave across the track


@dataclass(slots=True)
class Odometry:
    """A wheeled model with the velocity's readings. While it is `trusted`, it gives the result.

    Nothing flows from it into the bank, so a source that slips, sticks or stops leaves the result
    that there would be without one. The axes that are not measured are held as a ground robot's.

    Where the mount is not given, the forward axis u is fitted to the acceleration of a speed s:

        a = s' u + s w x u
    """

    model: Inertial = field(default_factory=Inertial)
    velocity: MeasuredVelocity = field(default_factory=MeasuredVelocity)
    wheels: NonHolonomic = field(default_factory=lambda: NonHolonomic(0.0, MEASURED_PER_ROCKING))
    level_road: LevelRoad = field(default_factory=LevelRoad)
    straight_road: StraightRoad = field(default_factory=StraightRoad)
    world_axes: WorldAxes = field(default_factory=WorldAxes)
    awake: bool = False
    declared: bool = False  # whether the settings' mount is taken as it is
    cost: float = 0.0  # as a hypothesis's
    alignment: Vector = ZERO  # u in the sensor's axes, times the evidence for it

    # How the source has behaved
    trusted: bool = False
    failed: bool = False  # whether it was given up, and has yet to prove itself again
    proved: bool = False  # whether it has followed a change of speed since it woke
    slowest: float = 0.0  # m/s, of the readings that have passed since it woke
    fastest: float = 0.0
    last: Vector = (math.nan, math.nan, math.nan)  # m/s, the latest reading
    since_reading: float = 0.0  # s
    since_passed: float = 0.0  # s
    refused: float = 0.0  # s for which readings have been
    late: float = 0.0  # s for which they have trailed the IMU

    def step(
        self,
        leader: Hypothesis,
        coefficients: Coefficients,
        counts: Counts,
        motion: Motion,
    ) -> None:
        """Go through a window, beside the bank's leader."""
        before, has_reading = self.last, motion.has_velocity and motion.has_force
        self.since_reading += motion.dt
        self.since_passed += motion.dt
        self.world_axes.follow(dot(motion.level_axes[2], motion.rate) * motion.dt)
        if has_reading:
            self.world_axes.note(motion.velocity)
            self._align(leader.model, motion)
        if self.world_axes.found:
            self.stop()
            return
        if self.awake:
            self._give_up_if_lost(leader)
        if not self.awake:
            if has_reading:
                self._wake(leader.model, coefficients)
            return

        now = self.model.predict(coefficients, motion)
        if has_reading:
            self._note(counts, self.velocity.observe(self.model, now, motion, before))
        if motion.has_force:
            self._constrain(now, leader.model.platform != FIXED_WING)
        self._review(counts, motion)
        sound = self.awake and self.fastest > 0.0 and not self.failed
        self.trusted = sound and self.refused == 0.0

    def disputed(self) -> bool:
        """Return whether the accelerometer speaks against the source."""
        return self.failed or self.refused > 0.0 or self.world_axes.found

    def confirms(self, leader: Hypothesis) -> bool:
        """Return whether it is trusted, and the bank has found the same vehicle."""
        if not (self.trusted and leader.kind == WHEELED):
            return False
        return abs(dot(leader.model.forward(), self.model.forward())) > SAME

    def moving(self) -> bool:
        """Return whether it is believed to say that the robot moves."""
        return self.believed() and length(measured_part(self.last)) > CREEP

    def believed(self) -> bool:
        """Return whether it is trusted, or has only ever said that the robot stands."""
        return self.awake and not self.disputed()

    def unreported(self) -> float:
        """Return how much of the motion the readings may miss, in m/s."""
        if self.world_axes.suspected:
            return length(measured_part(self.last))
        return math.sqrt(max(self.wheels.slip - VAGUE_SLIP**2, 0.0)) if self.awake else 0.0

    def lag(self) -> float:
        """Return the time by which the readings trail the IMU's, in s."""
        return self.velocity.mean_lag(self.model)

    def stop(self) -> None:
        """Let go of the hypothesis."""
        self.awake = self.trusted = False

    def reverse(self) -> None:
        """Turn round in time all but the model."""
        self.last = scale(self.last, -1.0)
        self.straight_road.reverse()

    def _give_up_if_lost(self, leader: Hypothesis) -> None:
        if self.since_passed > COAST:
            self.stop()
            self.failed = self.failed or self.refused > 0.0
        struggling = not self.declared and self.cost > leader.cost + STRUGGLING / 2
        if struggling and self._contradicts(self.model.mount):
            self.stop()

    def _constrain(self, now: Kinematics, on_ground: bool) -> None:
        _, y, z = self.last
        self.cost = self.wheels.constrain(self.model, now, math.isnan(y), math.isnan(z))
        if math.isnan(z) and on_ground:
            self.level_road.observe(self.model, now)
            self.straight_road.observe(self.model, now)

    def _note(self, counts: Counts, passed: bool) -> None:
        if passed:
            self.since_passed = self.refused = 0.0
            speed = length(measured_part(self.last))
            self.slowest, self.fastest = min(self.slowest, speed), max(self.fastest, speed)
            return
        if self.refused <= SLIP_TIME < self.since_passed:
            counts.add(self.world_axes.blame())
            self.failed = self.failed or not self.proved
        self.refused = self.since_passed
        if not self.proved:
            self.slowest, self.fastest = math.inf, 0.0

    def _review(self, counts: Counts, motion: Motion) -> None:
        """Judge the source by what has been learned of it."""
        if self.velocity.scale_error(self.model) > MAX_SCALE:
            counts.add(self.world_axes.blame())
            self.failed = True
            self.stop()
        elif self.fastest - self.slowest > PROBATION * self.fastest + GATE * NOISE_FLOOR:
            self.proved = self.proved or self.velocity.knows_scale(self.model) or not self.failed
            self.failed = not self.proved
        # A reading waits for the IMU's next sample, by half a step on average.
        late = (
            self.velocity.least_lag(self.model)
            > MAX_LAG + 0.5 * motion.noise.step + ROLLING_MEAN * motion.interval
        )
        self.late = self.late + motion.dt if late and self.proved and not self.failed else 0.0
        if self.late > LATE_TIME:
            counts.add_once(Cause.VELOCITY_LATE)

    def _align(self, leader: Inertial, motion: Motion) -> None:
        speed, last, dt = motion.velocity[0], self.last[0], self.since_reading
        if abs(speed - last) < STANDARD_GRAVITY * dt < STANDARD_GRAVITY * COAST:
            acc = add_scaled(motion.force, leader.up(), -STANDARD_GRAVITY)
            gained = add_scaled(scale(acc, speed - last), cross(acc, motion.rate), speed * dt)
            self.alignment = add(self.alignment, gained)
        self.last, self.since_reading = motion.velocity, 0.0

    def _contradicts(self, mount: Wxyz) -> bool:
        size = length(self.alignment)
        return size > PROOF and rotate(mount, self.alignment)[0] < AGREEMENT * size

    def _wake(self, leader: Inertial, coefficients: Coefficients) -> None:
        model, up, mount = self.model, leader.up(), coefficients.mount
        _, y, z = self.last
        self.declared = coefficients.platform != AUTO or not (math.isnan(y) and math.isnan(z))
        if not self.declared:
            forward = rotate(conjugate(mount), AXES[0])
            if self._contradicts(mount):
                forward = self.alignment
            elif abs(rotate(mount, up)[2]) < AGREEMENT and length(self.alignment) < PROOF:
                return  # the mount is plainly not given, and the motion has yet to show it
            mount = frames.mount_from(up, forward)
        model.inherit(leader)
        model.widen_tilt(leader.attitude, INHERITED_TILT**2)
        model.start(WHEELED, mount, self.declared, self.declared)
        self.wheels.start(model)
        self.straight_road.start(model)
        self.velocity.start(model, self.last, coefficients.arm)
        self.awake, self.proved = True, False
        self.slowest, self.fastest = math.inf, 0.0
        self.cost = self.since_passed = self.refused = 0.0
