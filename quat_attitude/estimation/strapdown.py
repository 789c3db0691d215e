"""The quaternion loop, which is the attitude's only writer."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.integration import RateHistory
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.window import MISSED_ACC, Densities, Motion, Window, missed_velocity
from quat_attitude.geometry.algebra import (
    IDENTITY,
    ZERO,
    Vector,
    Wxyz,
    apply,
    blend,
    compose,
    conjugate,
    dot,
    from_rotvec,
    length,
    multiply,
    normalize,
    rotate,
    scale,
    square_distance,
    to_matrix,
)

GAP_RATE = 0.1  # rad/s at which a sensor that seemed still may have turned in a gap
MAX_GAP_ANGLE = 0.3  # rad; with more, a clock that was set forward would throw the attitude
TURN_TIME = 10.0  # s for which a turn that is seen at a gap's edge may have gone on


@dataclass(slots=True)
class Strapdown:
    """The sensor in the level frame, whose z is up and whose yaw only the gyro sets.

        each sample:   q <- q exp(phi / 2),    phi the step of the rate less its bias
        each window:   q <- correction q

    The other readings are turned by q and summed into the window, for the filters.
    """

    attitude: Wxyz = IDENTITY  # q
    rate: Vector = ZERO  # rad/s, the last sample's less the bias
    bias: Vector = ZERO  # rad/s, the tilt filters'
    delay: float = 0.0  # s by which the accelerometer trails the gyro, likewise
    corrections: Wxyz = IDENTITY  # the product of all
    levelled: bool = False  # whether gravity has given the tilt
    first_level: Wxyz = IDENTITY  # the attitude when it first did
    last_mean_rate: Vector = ZERO  # of the last window
    aided: bool = False  # whether there has been more than a gyro
    unaided_time: float = 0.0  # s of gyro alone before that
    unaided_noise: float = 0.0  # rad^2 from faults in that time
    history: RateHistory = field(default_factory=RateHistory)
    window: Window = field(default_factory=Window)

    def set_attitude(self, attitude: Wxyz) -> None:
        """Take an attitude as it is given, and start a window from it."""
        self.attitude = attitude
        self.window.clear(attitude)

    # A sample

    def integrate(self, reading: Vector, dt: float, bridging: bool, instant: bool) -> None:
        """Turn the attitude by one step."""
        bias = self.bias
        rate = self.rate = (reading[0] - bias[0], reading[1] - bias[1], reading[2] - bias[2])
        if dt == 0.0:
            self.history.begin(rate)
            return
        if instant:
            rotvec = self.history.instant_step(rate, dt)
        else:
            if bridging and self.aided:  # a gyro alone is integrated just as it is given
                rate = blend(self.history.rate, rate, 0.5)
            rotvec = self.history.average_step(rate, dt)
        self.attitude = multiply(self.attitude, from_rotvec(rotvec))
        self.window.add_step(rate, dt)

    def add_acceleration(self, acc: Vector, dt: float, instant: bool) -> None:
        """Add a reading to the window. It is of a moment before the attitude's, so turn it back."""
        age = self.delay if instant else self.delay + 0.5 * dt
        wx, wy, wz = self.rate
        ax, ay, az = acc
        timely = (
            ax - age * (wy * az - wz * ay),
            ay - age * (wz * ax - wx * az),
            az - age * (wx * ay - wy * ax),
        )
        self.window.add_acceleration(acc, rotate(self.attitude, timely), dt)

    def repair(self, attitude: Wxyz, angle_noise: float, velocity_noise: float) -> None:
        """Take the attitude that a faulty gyro should have led to, within these variances."""
        self.attitude = attitude
        self.window.add_noise(angle_noise, angle_noise, velocity_noise)

    def allow_for_gap(self, skipped: float) -> None:
        """Add the process noise of a time that was skipped."""
        angle = min((GAP_RATE**2 + dot(self.rate, self.rate)) * skipped**2, MAX_GAP_ANGLE**2)
        self.window.add_noise(angle, 0.0, missed_velocity(skipped))

    def turn_in_gap(self, duration: float) -> float:
        """Return the deviation of the turn about the vertical, by the rates at a gap's edges."""
        before, after = rotate(self.attitude, self.last_mean_rate), rotate(self.attitude, self.rate)
        turn = max(abs(before[2]), abs(after[2])) * min(duration, TURN_TIME)
        return max(min(math.hypot(GAP_RATE, length(self.rate)) * duration, MAX_GAP_ANGLE), turn)

    def allow_for_lost_samples(self, dt: float) -> None:
        """Add that of a long step which one sample had to stand for."""
        angle = square_distance(self.rate, self.last_mean_rate) * dt * dt / 2
        self.window.add_noise(angle, angle, (MISSED_ACC * self.window.duration) ** 2)
        self.window.clear_acceleration()

    # A window

    def close_window(self) -> None:
        """End the window's samples."""
        self.attitude = normalize(self.attitude)
        if not self.aided:
            self.unaided_time += self.window.duration
            self.unaided_noise += self.window.angle_noise

    def motion(self, unit: float, noise: Densities, held: tuple[Vector, float, float]) -> Motion:
        """Return its means. `unit` takes the acceleration to m/s^2, or is 0 for none of use.

        `held` is what the wheels last said, and their interval.
        """
        window = self.window
        level_axes = to_matrix(multiply(self.attitude, from_rotvec(scale(window.rate, -0.5))))
        to_sensor = to_matrix(conjugate(self.attitude))
        share = unit / window.acc_duration if unit > 0.0 else 0.0
        each = 1.0 / max(window.velocities, 1)
        velocity = scale(window.velocity, each) if window.velocities else held[0]
        yaw_rate = window.wheel_turn / window.duration + 0.0 * held[1]
        return Motion(
            dt=window.duration,
            turn=self.turn_in_window(),
            axes=compose(to_sensor, level_axes),
            level_axes=level_axes,
            rate=window.mean_rate(),
            end_rate=self.history.rate,
            bias=self.bias,
            has_force=unit > 0.0,
            force=apply(to_sensor, scale(window.level_acc, share)),
            acc=scale(window.acc, share),
            delay=self.delay,
            noise=noise,
            angle_noise=window.angle_noise,
            yaw_noise=window.yaw_noise,
            velocity_noise=window.velocity_noise + noise.velocity * window.duration,
            has_velocity=window.velocities > 0,
            velocity=window.mean_velocity(),
            velocity_age=window.duration - window.velocity_time * each,
            held_velocity=velocity,
            yaw_rate=yaw_rate,
            interval=held[2],
        )

    def turn_in_window(self) -> Wxyz:
        """Return the rotation from the sensor now to the sensor at the window's start."""
        return multiply(conjugate(self.window.start), self.attitude)

    def open_window(self, angle_noise: float, yaw_noise: float) -> None:
        """Start the next, with this process noise."""
        self.last_mean_rate = self.window.mean_rate()
        self.window.clear(self.attitude)
        self.window.add_noise(angle_noise, yaw_noise, 0.0)

    # Corrections

    def turn(self, correction: Wxyz) -> None:
        """Correct the attitude, and the window's sums with it."""
        self.attitude = multiply(correction, self.attitude)
        self.corrections = normalize(multiply(correction, self.corrections))
        self.window.turn(correction)

    def compensate(self, bias: Vector, delay: float) -> None:
        """Allow for these errors from now on."""
        self.bias, self.delay = bias, delay

    def uncorrected(self) -> Wxyz:
        """Return the attitude that the gyro alone has led to, less its bias."""
        return multiply(conjugate(self.corrections), self.attitude)

    def forget_corrections(self) -> None:
        """Count the corrections from now on."""
        self.corrections = IDENTITY

    def set_levelled(self, levelled: bool) -> None:
        """Note that gravity has given the present tilt, or that it never did after all."""
        self.levelled, self.first_level = levelled, self.attitude

    def unaided_variance(self, coefficients: Coefficients) -> float:
        """Return the variance that the gyro alone has built up about each axis."""
        time = self.unaided_time
        drift = coefficients.gyro_noise**2 * time + (coefficients.gyro_bias_stddev * time) ** 2
        return drift + self.unaided_noise

    def become_aided(self) -> None:
        """Note that a second sensor has appeared."""
        self.aided = True

    def reverse(self) -> None:
        """Go back in time from the present attitude, without the open window's readings."""
        self.window.clear(self.attitude)
        self.history = RateHistory()
        self.bias, self.delay = scale(self.bias, -1.0), -self.delay
        self.last_mean_rate = scale(self.last_mean_rate, -1.0)
        self.forget_corrections()
