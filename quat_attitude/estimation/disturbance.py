"""How far the magnetometer's readings stray from the heading filter's model, and so their noise.

Fields are in units of the Earth's.
"""

from dataclasses import dataclass

from quat_attitude.estimation import smoothing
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
NOISE_FLOOR = 0.056  # far above any sensor's own: a room's errors do not average out
NOISE_MOVING = 0.034  # a sensor that moves meets other fields, and shows its calibration errors
NOISE_PER_UNREST = 1.4  # a disturbance lasts, so it counts for more than its size
MOVING_RATE = 1.3  # rad/s at which a sensor counts as half moving

UNREST_RISE = 0.087  # s; distrust comes at once and goes slowly
UNREST_FALL = 0.55  # s
MISFIT_TIME = 0.61  # s
MISFIT_KNEE = 0.052  # a smaller misfit is noise
ANOMALY_TIME = 0.5  # s
WANDER_TIME = 5.0  # s
MAX_WANDER = 0.1  # a larger anomaly is plain to see, and misleads no further
NOTABLE = 0.08  # an anomaly that is reported


@dataclass(slots=True)
class Disturbance:
    """Means of the residual, over several times and in both frames."""

    unrest: float = 0.0  # its recent mean square
    misfit: Vector = ZERO  # its mean in the sensor frame, as new iron would leave it
    anomaly: Vector = ZERO  # the mean of all but the Earth's field and known iron, level frame
    wander: float = 0.0  # the long mean square of the anomaly, across east


def clear(disturbance: Disturbance) -> None:
    """Forget the residuals of a field that was given up."""
    disturbance.unrest = 0.0
    disturbance.misfit = disturbance.anomaly = ZERO


def note_residual(
    disturbance: Disturbance, residual: Vector, square: float, axes: Matrix, dt: float
) -> None:
    """Take a residual in the level frame, and the part of its square that is disturbance."""
    disturbance.unrest = smoothing.follow(disturbance.unrest, square, dt, UNREST_RISE, UNREST_FALL)
    own = apply_transposed(axes, residual)
    disturbance.misfit = blend(disturbance.misfit, own, smoothing.weight(dt, MISFIT_TIME))


def note_anomaly(disturbance: Disturbance, anomaly: Vector, east: Vector, dt: float) -> None:
    """Take a reading less the Earth's field and known iron."""
    anomaly = scale(anomaly, 1.0 / max(length(anomaly), 1.0))
    anomaly = blend(disturbance.anomaly, anomaly, smoothing.weight(dt, ANOMALY_TIME))
    square = min(dot(anomaly, anomaly) - dot(anomaly, east) ** 2, MAX_WANDER**2)
    disturbance.anomaly = anomaly
    disturbance.wander += (square - disturbance.wander) * smoothing.weight(dt, WANDER_TIME)


def movement(rate: Vector) -> float:
    """Return from 0 at rest to 1 in lively motion."""
    square = dot(rate, rate)
    return square / (square + MOVING_RATE**2)


def noise_density(disturbance: Disturbance, rate: Vector) -> float:
    """Return the variance of the mean of one second's readings."""
    return (
        NOISE_FLOOR**2 + NOISE_MOVING**2 * movement(rate) + NOISE_PER_UNREST**2 * disturbance.unrest
    )


def new_iron(disturbance: Disturbance) -> float:
    """Return the size of the field that seems to have begun to turn with the sensor."""
    return max(length(disturbance.misfit) - MISFIT_KNEE, 0.0)


def notable(disturbance: Disturbance) -> bool:
    """Return whether the readings hold a field that is neither the Earth's nor known iron."""
    return length(disturbance.anomaly) > NOTABLE
