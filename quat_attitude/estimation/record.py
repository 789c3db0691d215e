"""What the tilt filters tell heading and position, once a window. Nothing flows back."""

from typing import NamedTuple

from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import Matrix, Vector


class Record(NamedTuple):
    """Vectors are in the sensor's axes."""

    motion: Motion  # the time, the gyro's turn, the wheels' readings and their noise
    up: Vector
    variance: float  # rad^2 of tilt
    since_level: float  # s since tilt was taken from gravity
    acceleration: Vector  # m/s^2, without gravity and bias

    # What this window's measurements say of the gyro's bias; see `kalman.evidence`
    information: Matrix
    weighted: Vector
    speed: float  # m/s, the least that the sensor may have had
    has_gain: bool  # whether they allow for the gyro's errors of scale

    calm: float  # s for which the IMU has read as it does at rest, or in an even turn
    moved: bool  # whether it has ever read otherwise
    swing: float  # (rad/s)^2 of this window's rate from its recent mean
    at_rest: bool  # whether its rate is also near the bias
    bias_disproved: bool  # whether a steady rate has shown that a turn was taken for bias

    # The measured velocity, as the accelerometer sees it
    disputed: bool
    lag: float  # s
    ahead: Vector  # the direction of travel, or zero if that is unknown
    unreported: float  # m/s that it may leave out
