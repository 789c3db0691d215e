"""How far the magnetometer's readings stray from the heading filter's model, and what follows.

Fields are in units of the Earth's.
"""

from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.geometry.algebra import (
    ZERO,
    Matrix,
    Vector,
    apply_transposed,
    blend,
    dot,
    length,
    scale,
)

# Parts of a reading's noise density, in sqrt(s) times the part's own unit
NOISE_FLOOR = 0.067  # far above any sensor's own: a room's errors do not average out
NOISE_PER_POWER = 1.4  # a disturbance lasts, so it counts for more than its size

POWER_FALL = 0.33  # s; distrust comes at once and goes slowly
MISFIT_TIME = 2.1  # s
MISFIT_KNEE = 0.036  # a smaller misfit is noise
# A field that the readings have seldom agreed with may be the disturbance itself.
AGREEMENT = 0.11  # the largest anomaly that supports the field
SUPPORT_TIME = 5.4  # s of support that halve its likely error
MAX_FIELD_ERROR = 0.52  # a larger anomaly is a magnet, and says no more against the field

ANOMALY_TIME = 0.5  # s
WANDER_TIME = 5.0  # s
MAX_WANDER = 0.1  # a larger anomaly is plain to see, and misleads no further
NOTABLE = 0.08  # an anomaly that is reported


@dataclass(slots=True)
class Disturbance:
    """Means of the residual, over several times and in both frames.

    noise density = NOISE_FLOOR^2 + NOISE_PER_POWER^2 power
    """

    power: float = 0.0  # its recent mean square
    misfit: Vector = ZERO  # its mean in the sensor frame, as new iron would leave it
    anomaly: Vector = ZERO  # the mean of all but the Earth's field and known iron, level frame
    support: float = 0.0  # s for which the readings have agreed with the field
    wander: float = 0.0  # the long mean square of the anomaly, across east

    def clear(self) -> None:
        """Forget the residuals of a field that was given up."""
        self.power = self.support = 0.0
        self.misfit = self.anomaly = ZERO

    def note_residual(self, residual: Vector, square: float, axes: Matrix, dt: float) -> None:
        """Take a residual in the level frame, and the part of its square that is disturbance."""
        self.power = lowpass.follow(self.power, square, dt, 0.0, POWER_FALL)
        own = apply_transposed(axes, residual)
        self.misfit = blend(self.misfit, own, lowpass.weight(dt, MISFIT_TIME))

    def note_anomaly(self, anomaly: Vector, east: Vector, dt: float) -> None:
        """Take a reading less the Earth's field and known iron."""
        anomaly = scale(anomaly, 1.0 / max(length(anomaly), 1.0))
        anomaly = blend(self.anomaly, anomaly, lowpass.weight(dt, ANOMALY_TIME))
        square = min(dot(anomaly, anomaly) - dot(anomaly, east) ** 2, MAX_WANDER**2)
        self.anomaly = anomaly
        self.support = max(self.support + (dt if length(anomaly) < AGREEMENT else -dt), 0.0)
        self.wander += (square - self.wander) * lowpass.weight(dt, WANDER_TIME)

    def noise_density(self) -> float:
        """Return the variance of the mean of one second's readings."""
        return NOISE_FLOOR**2 + NOISE_PER_POWER**2 * self.power

    def new_iron(self) -> float:
        """Return the size of the field that seems to have begun to turn with the sensor."""
        return max(length(self.misfit) - MISFIT_KNEE, 0.0)

    def field_error(self) -> float:
        """Return how far the field may be wrong, as the readings have seldom agreed with it."""
        excess = min(max(length(self.anomaly) - AGREEMENT, 0.0), MAX_FIELD_ERROR)
        return excess / (1.0 + (self.support / SUPPORT_TIME) ** 2)

    def notable(self) -> bool:
        """Return whether there is a field that is neither the Earth's nor known iron."""
        return length(self.anomaly) > NOTABLE
