"""What the checks on the sensors remember, and what they tell the rest of the estimator."""

from dataclasses import dataclass, field

from quat_attitude.estimation.inputs.blame import Symptom
from quat_attitude.estimation.inputs.clipping import Clipping
from quat_attitude.estimation.inputs.contradiction import Comparison
from quat_attitude.estimation.inputs.freeze import Freeze
from quat_attitude.estimation.inputs.lean import Lean
from quat_attitude.estimation.inputs.saturation import Saturation
from quat_attitude.estimation.inputs.scatter import Scatter
from quat_attitude.estimation.inputs.spikes import Spikes
from quat_attitude.geometry.algebra import ZERO, Vector


@dataclass(slots=True)
class Findings:
    """The checks' verdicts, and their own states."""

    vibration: float = 0.0  # m/s^2 RMS, for the status
    tilt_variance: float = 0.0  # rad^2 that a standing fault adds to the published variances
    yaw_variance: float = 0.0
    hidden_turn: float = 0.0  # rad that a gyro at its stop may be hiding now
    blind: bool = False  # whether the rate is so wrong that other readings would mislead
    angle_noise: float = 0.0  # process noise that the next window starts with
    velocity_noise: float = 0.0
    field_sum: Vector = ZERO  # over the window, in the sensor frame

    scatter: Scatter = field(default_factory=Scatter)
    spikes: Spikes = field(default_factory=Spikes)
    saturation: Saturation = field(default_factory=Saturation)
    clipping: Clipping = field(default_factory=Clipping)
    freeze: Freeze = field(default_factory=Freeze)
    with_gravity: Comparison = field(default_factory=lambda: Comparison(of_field=False))
    with_field: Comparison = field(default_factory=Comparison)
    lean: Lean = field(default_factory=Lean)
    tilt_lost: Symptom = field(default_factory=Symptom)
    new_field: Symptom = field(default_factory=Symptom)
    rate_in_degrees: Symptom = field(default_factory=Symptom)
