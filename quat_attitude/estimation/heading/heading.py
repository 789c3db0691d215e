"""Yaw as one part: the field's if there is one, and otherwise the gyro's."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation.heading import variance
from quat_attitude.estimation.heading.model import UNKNOWN_BIAS, FieldFilter
from quat_attitude.estimation.heading.slow_turn import SlowTurn
from quat_attitude.estimation.kalman.evidence import BiasEvidence
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.strapdown import Strapdown
from quat_attitude.estimation.window import Motion, mean_axes
from quat_attitude.geometry.algebra import ZERO, Matrix, Vector, Wxyz, rotate, scale

SETTLING = 0.8  # s after tilt was taken from gravity, in which the level frame still moves
MAX_PAUSE = 3.0  # s without a field, after which heading is taken anew if it has drifted ...
MAX_STDDEV = 0.4  # rad; ... by about this much, too far for a linear filter


@dataclass(slots=True)
class Heading:
    """The turn about the vertical that takes the level frame to east-north-up.

    What passes between tilt and heading goes one way. The tilt filters keep all three of the
    gyro's biases, and heading is told what each of their measurements says of those, when they
    forget them, and when the sensor rests. It adds what the field shows in a copy of its own, and
    gives nothing back. So a magnet can never cause tilt.
    """

    has_field: bool = False
    since_field: float = math.inf  # s
    offset: float = 0.0  # rad, the heading without a field
    drift_variance: float = 0.0  # rad^2 of yaw without a field
    model: FieldFilter = field(default_factory=FieldFilter)
    slow_turn: SlowTurn = field(default_factory=SlowTurn)

    def angle(self) -> float:
        """Return the heading, in rad."""
        return self.model.angle() if self.has_field else self.offset

    def variance(self, tilt_variance: float) -> float:
        """Return its variance, in rad^2."""
        return (
            variance.published(self.model, tilt_variance) if self.has_field else self.drift_variance
        )

    # Starting

    def take_over(self, drift_variance: float) -> None:
        """Go on from where the gyro alone has led."""
        self.drift_variance = drift_variance

    def set_offset(self, offset: float) -> None:
        """Set the heading that holds without a field."""
        self.offset = offset

    def start_field(self, mag: Vector, attitude: Wxyz, bias: Vector, covariance: Matrix) -> None:
        """Take the heading from one reading, and the bias from the tilt filters."""
        self.has_field, self.since_field = True, 0.0
        self.model.start(rotate(attitude, mag), attitude)
        self.model.take_bias(bias, covariance)
        self.slow_turn.forget()

    def forget_field(self) -> None:
        """Go without one until the next reading."""
        self.has_field, self.model = False, FieldFilter()

    # From the tilt filters

    def wants_evidence(self) -> bool:
        """Return whether it listens to them; not if they have taken a slow turn for bias."""
        return self.has_field and not self.slow_turn.found

    def forget_bias(self, coefficients: Coefficients) -> None:
        """Return the bias to its prior."""
        prior = coefficients.gyro_bias_stddev**2
        self.model.take_bias(ZERO, ((prior, 0.0, 0.0), (0.0, prior, 0.0), (0.0, 0.0, prior)))
        self.slow_turn.forget()

    def follow_rest(self, at_rest: bool, bias_variance: float) -> None:
        """Watch a rest that began with the vertical bias unknown: it may be a slow turn."""
        if not at_rest:
            self.slow_turn.disarm()
        elif bias_variance > UNKNOWN_BIAS**2:
            self.slow_turn.arm()

    def learn(self, evidence: BiasEvidence) -> None:
        """Take a window's evidence on the bias."""
        for i in range(evidence.count):
            weights, value, noise = evidence.measurement(i)
            self.model.observe_bias(weights, value, noise, i >= evidence.in_motion)

    def drift(self, coefficients: Coefficients, growth: float, dt: float) -> None:
        """Add to yaw's variance what a window has added to a tilt filter's.

        Turning over can undo a bias's drift, but consumers expect that variance only to grow.
        """
        self.drift_variance += max(growth, coefficients.gyro_noise**2 * dt)

    # A window

    def wait(self, dt: float) -> None:
        """Let time pass."""
        self.since_field += dt

    def predict(self, coefficients: Coefficients, motion: Motion) -> None:
        """Follow the level frame's drift."""
        if self.has_field:
            self.model.predict(coefficients, motion)

    def correct(self, loop: Strapdown, rate: Vector, since_level: float) -> bool:
        """Use the window's mean field, if any. Return whether the old one was given up for it."""
        window, model, new_field = loop.window, self.model, False
        if not self.has_field or window.fields == 0:
            return False
        reading = scale(window.level_field, 1.0 / window.fields)
        axes = mean_axes(window.field_attitude)
        span, self.since_field = self.since_field, 0.0
        if since_level < SETTLING or (span > MAX_PAUSE and model.variance() > MAX_STDDEV**2):
            model.realign(reading, loop.attitude)
        else:
            new_field = model.observe(reading, axes, rate, span)
        if self.slow_turn.watching:
            turn_rate = self.slow_turn.watch(reading, span)
            if self.slow_turn.found:
                model.correct_bias(axes[2], loop.bias, turn_rate)
                model.realign(reading, loop.attitude)
        return new_field

    def conclude(self, bias: Vector) -> Vector:
        """End the window, and return the best that is known of the bias, given the loop's."""
        return self.model.conclude() if self.has_field else bias

    def reverse(self, attitude: Wxyz) -> None:
        """Go back in time. Yaw's variance grows from here."""
        self.drift_variance = 0.0
        self.slow_turn = SlowTurn(found=self.slow_turn.found)
        if self.has_field:
            self.model.reverse(attitude)
