"""All the checks as one part."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.checks.accelerometer import Accelerometer
from quat_attitude.estimation.checks.agreement import Agreement
from quat_attitude.estimation.checks.clock import LONG_STEP, Clock
from quat_attitude.estimation.checks.deadband import Deadband
from quat_attitude.estimation.checks.gyro import Gyro
from quat_attitude.estimation.checks.lean import Lean
from quat_attitude.estimation.checks.noise import Noise
from quat_attitude.estimation.checks.side_sensors import usable_field
from quat_attitude.estimation.checks.wheels import MAX_HOLD, Wheels
from quat_attitude.estimation.sample import Sample
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.status import ACCEPTED, MAX_VARIANCE, Cause, Counts, Outcome
from quat_attitude.estimation.strapdown import Strapdown
from quat_attitude.estimation.window import Densities, Motion
from quat_attitude.geometry.algebra import (
    AXES,
    ZERO,
    Vector,
    Wxyz,
    add,
    conjugate,
    length,
    rotate,
    scale,
)


@dataclass(slots=True)
class Checks:
    """Each sample is judged before the loop, and each window is reviewed after the filters."""

    clock: Clock = field(default_factory=Clock)
    gyro: Gyro = field(default_factory=Gyro)
    accelerometer: Accelerometer = field(default_factory=Accelerometer)
    agreement: Agreement = field(default_factory=Agreement)
    wheels: Wheels = field(default_factory=Wheels)
    deadband: Deadband = field(default_factory=Deadband)
    lean: Lean = field(default_factory=Lean)
    noise: Noise = field(default_factory=Noise)

    # What is of use in the last sample, calibrated and repaired
    rate: Vector = ZERO  # rad/s, with its bias
    bridging: bool = False  # whether its step also stands for samples that were lost
    has_acc: bool = False  # the reading is the accelerometer's
    has_mag: bool = False
    mag: Vector = ZERO  # in the driver's unit

    # The last review
    vibration: float = 0.0  # m/s^2 RMS
    angle_noise: float = 0.0  # rad^2 of process noise that the next window starts with
    yaw_noise: float = 0.0  # the same without a freeze's

    def admit(
        self, sample: Sample, coefficients: Coefficients, counts: Counts, loop: Strapdown
    ) -> Outcome:
        """Judge a sample's rate and stamp, without which it is dropped; then the other readings."""
        whole, fraction, gyr, has_acc, acc, has_mag, mag, _, _, _, _ = sample
        clock, gyro, accelerometer = self.clock, self.gyro, self.accelerometer
        if not gyro.read(gyr, coefficients):
            counts.add(Cause.BAD_RATE)
            clock.miss()
            return Outcome.BAD_RATE
        outcome = clock.advance(coefficients, counts, whole, fraction)
        if outcome is not ACCEPTED or clock.went_back:
            return outcome

        has_acc = (
            has_acc
            and coefficients.use_acc
            and accelerometer.read(acc, gyro.scatter, coefficients, counts)
        )
        jolt = accelerometer.jolt if has_acc else 0.0
        witnessed = has_acc or (coefficients.use_acc and accelerometer.has_last)
        self.rate = gyro.screen(gyr, jolt, witnessed, clock.dt, coefficients, counts, loop)
        self.bridging = clock.dt > LONG_STEP and clock.lost_samples()
        blind = gyro.blind and not coefficients.stateless
        self.has_acc = has_acc and not (blind or (self.bridging and clock.skipped == 0.0))
        self.has_mag = False
        if has_mag and coefficients.use_mag and not blind:
            self.has_mag, self.mag = usable_field(mag, coefficients.mag_calibration)
            if not self.has_mag:
                counts.add(Cause.BAD_MAG)
        return outcome

    def hidden_rate(self, raw: Vector, has_fallback: bool) -> float:
        """Return how fast a turn the last sample may hide, in the driver's unit.

        That is zero if the gyro measured. Where wheels can take over, a freeze needs less proof.
        """
        gyro, dt = self.gyro, self.clock.dt
        if gyro.scatter.held > 0 and (gyro.frozen() or (has_fallback and gyro.repeats(dt))):
            return math.inf
        return self.deadband.hides(raw, dt) if self.wheels.since_rate < MAX_HOLD else 0.0

    def measure_noise(self, coefficients: Coefficients, loop: Strapdown) -> Densities:
        """Return the noise that a full window shows, or that which the settings state."""
        window, noise, step = loop.window, self.noise, self.clock.mean_step
        up = rotate(conjugate(loop.attitude), AXES[2])
        self.deadband.face(up)
        noise.follow(
            self.gyro.scatter, add(window.mean_rate(), loop.bias), up, step, window.duration
        )
        stated = coefficients.gyro_noise**2
        # Sampling folds vibration down into a random walk of the velocity.
        aliasing = self.vibration**2 * step
        level, vertical = max(noise.level(), stated), max(noise.vertical(), stated)
        velocity = aliasing + coefficients.acc_noise**2
        return Densities(level, vertical, velocity, step)

    def review(self, counts: Counts, loop: Strapdown, acc: Vector, flying: bool) -> None:
        """Take a window that the filters have been through.

        `acc` is its mean in m/s^2, or zero if it has none of use. While it is `flying`,
        the acceleration is thrust and drag.
        """
        window, unit = loop.window, self.accelerometer.gravity.scale
        dt, rate = window.duration, window.mean_rate()
        self.accelerometer.close_window(counts, self.gyro.scatter.samples, dt)
        blank = self.accelerometer.blank
        self.angle_noise = self.gyro.close_window(blank, counts, self.clock.mean_step, dt)
        self.vibration = self.gyro.scatter.vibration() * (unit if unit > 0.0 else 1.0)

        if window.angle_noise > 0.0 or self.gyro.interrupted():
            self.agreement.interrupt()
        mag = scale(window.field, 1.0 / max(window.fields, 1))
        turn = scale(rate, dt)
        lifted = self.agreement.compare(counts, turn, ZERO if flying else acc, mag, dt)
        self.yaw_noise = MAX_VARIANCE * lifted  # nothing that the gyro led to meanwhile holds
        self.angle_noise += self.yaw_noise
        self.wheels.review(counts)
        self.agreement.judge_unit(counts, rate, acc, dt)
        self.agreement.release_symptoms(counts, self.accelerometer.clipping.standing, dt)

    def tilt_is_lost(self, motion: Motion, attitude: Wxyz, at_rest: bool) -> bool:
        """Hold a window's acceleration against the attitude that the filters have left."""
        turn = length(motion.rate) * motion.dt
        self.lean.follow(rotate(attitude, motion.force), turn, at_rest, motion.dt)
        if self.lean.proved():
            self.agreement.tilt_lost.note()
        return self.lean.proved()

    def variances(self) -> tuple[float, float]:
        """Return what the faults that stand add to the variances of tilt and of yaw, in rad^2."""
        hidden = self.gyro.saturation.possible**2
        tilt = MAX_VARIANCE if self.agreement.tilt_is_void() else hidden
        return tilt + self.lean.variance(), MAX_VARIANCE if self.agreement.yaw_is_void() else hidden

    def reverse(self) -> None:
        """Forget all but the accelerometer's unit: the rest describes the samples just past."""
        self.clock, self.gyro, self.agreement, self.lean = Clock(), Gyro(), Agreement(), Lean()
        self.accelerometer = Accelerometer(gravity=self.accelerometer.gravity)
        self.noise, self.vibration, self.wheels = Noise(), 0.0, Wheels()
