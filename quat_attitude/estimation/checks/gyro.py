"""The checks on the gyro's own readings."""

from dataclasses import dataclass, field

from quat_attitude.estimation.checks.freeze import Freeze
from quat_attitude.estimation.checks.repair import Repair
from quat_attitude.estimation.checks.saturation import MAX_HIDDEN, NARROWEST_RANGE, Saturation
from quat_attitude.estimation.checks.scatter import Scatter
from quat_attitude.estimation.checks.spikes import Spikes
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.status import Counts
from quat_attitude.estimation.strapdown import Strapdown
from quat_attitude.geometry.algebra import ZERO, Vector, square_distance

_SLOW_SQUARE = NARROWEST_RANGE**2  # below it no gyro saturates
SUSPECT = 0.11  # s of repeats, from which wheels are the better guess


@dataclass(slots=True)
class Gyro:
    """A reading is calibrated, then looked at for a spike, a freeze and saturation in turn."""

    reading: Vector = ZERO  # rad/s, the latest
    square: float = 0.0  # of its size
    blind: bool = False  # whether its rate is so wrong that the other readings would mislead
    scatter: Scatter = field(default_factory=Scatter)
    spikes: Spikes = field(default_factory=Spikes)
    freeze: Freeze = field(default_factory=Freeze)
    saturation: Saturation = field(default_factory=Saturation)
    repair: Repair = field(default_factory=Repair)

    def read(self, raw: Vector, coefficients: Coefficients) -> bool:
        """Calibrate a reading, and return whether a gyro can have given it."""
        unit = coefficients.gyro_scale
        reading = (raw[0] * unit, raw[1] * unit, raw[2] * unit)
        if coefficients.gyro_calibration.active:
            reading = coefficients.gyro_calibration.apply(reading, 1.0)
        x, y, z = self.reading = reading
        self.square = x * x + y * y + z * z
        return self.square <= coefficients.max_rate * coefficients.max_rate  # NaN fails

    def screen(
        self,
        raw: Vector,
        jolt: float,
        has_acc: bool,
        dt: float,
        coefficients: Coefficients,
        counts: Counts,
        loop: Strapdown,
    ) -> Vector:
        """Return the rate to integrate for that reading. `jolt` is the accelerometer's."""
        scatter, spikes, reading = self.scatter, self.spikes, self.reading
        (x, y, z), (last_x, last_y, last_z) = reading, scatter.rate
        x, y, z = x - last_x, y - last_y, z - last_z
        jump = x * x + y * y + z * z
        if jump > spikes.limit:
            if spikes.dt > 0.0:
                self.repair.turn_in_sensor(spikes.settle(scatter, counts, reading, jolt))
            if spikes.suspects(scatter, reading, jolt, has_acc):
                self.blind = True
                scatter.skip()
                return spikes.hold(scatter, reading, dt, loop.aided)
            jump = square_distance(reading, scatter.rate)
        scatter.note(reading, jump, jolt)
        self.blind = self.freeze.standing and scatter.held > 0
        if self.blind:
            return loop.bias
        if self.square >= _SLOW_SQUARE or self.saturation.watching:
            self.saturation.watch(
                raw, scatter, coefficients, counts, loop.attitude, self.repair, dt
            )
            self.blind = 0.0 < self.saturation.possible < MAX_HIDDEN
        return reading

    def close_window(self, blank: bool, counts: Counts, step: float, dt: float) -> float:
        """Follow a window of samples `step` s apart. Return the angles' variance from a freeze.

        `blank` says that the acceleration was zero.
        """
        noise = self.freeze.close_window(self.scatter, blank, counts, dt)
        self.scatter.close_window(dt)
        self.spikes.set_limit(self.scatter, step)
        self.saturation.forget(dt)
        return noise

    def frozen(self) -> bool:
        """Return whether the last reading was a stalled driver's repeat."""
        return self.blind and self.freeze.standing

    def repeats(self, step: float) -> bool:
        """Return whether it may have been one, `step` s after the last."""
        return self.freeze.after_noise and self.scatter.held * step > SUSPECT

    def interrupted(self) -> bool:
        """Return whether it may be missing a turn."""
        return self.saturation.possible > 0.0 or self.freeze.windows > 0
