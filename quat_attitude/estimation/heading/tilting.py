"""What the tilt filters have seen of the gyro's bias."""

from dataclasses import dataclass, field

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.heading.model import Yaw
from quat_attitude.estimation.heading.modes import MODES
from quat_attitude.estimation.heading.states import BIAS
from quat_attitude.estimation.kalman.evidence import BiasEvidence
from quat_attitude.estimation.record import Record
from quat_attitude.geometry.algebra import ZERO, Vector, blend, dot, length, scale, square_distance

MEAN_TIME = 7.5  # s of the vertical's mean
MEMORY = 15.0  # s for which a tilting away from that is remembered
PLANAR = 0.2  # rad of it, up to which the sensor turns about one axis
NEW_AXIS = 0.1  # rad by which the mean must move to be followed

# From which they see the bias about the vertical too
TELLING_TILT = 0.055  # rad
TELLING_SPEED = 1.5  # m/s
ASTRAY = 0.02  # rad/s from yaw's own, and four deviations, where they have taken a turn for bias

# Its variance is taken as it is, as the tilt filters' noises are wide already. But:
AGILE = 1.0  # rad/s RMS that double it, where errors of scale can pass for bias
DISTRUST_BESIDE_A_FIELD = 6.0  # times it; that is the better witness


@dataclass(slots=True)
class Tilting:
    """Gravity shows the bias about the level axes, and from those its prior is learned.

    The bias about the vertical shows only as the sensor tilts, or at speed, where a turn must leave
    a force. On a slow and level robot, whatever the tilt filters make of it is left out.
    """

    evidence: BiasEvidence = field(default_factory=BiasEvidence)  # since the last step
    age: float = 0.0  # s
    mean_up: Vector = ZERO  # the vertical's recent mean, in the sensor's axes
    spread: float = 0.0  # rad^2, how far it has lately been from that
    agility: float = 0.0  # (rad/s)^2, the recent mean square of the rate
    axis: Vector = ZERO  # about which the evidence is held back

    def follow(self, record: Record) -> None:
        """Take a window."""
        motion = record.motion
        self.evidence.add(record.information, record.weighted, 1.0)
        up, dt = motion.level_axes[2], motion.dt
        weight = lowpass.weight(dt, min(self.age, MEAN_TIME))
        self.agility += (dot(motion.rate, motion.rate) - self.agility) * weight
        self.mean_up = blend(self.mean_up, up, weight)
        self.spread = lowpass.follow(self.spread, square_distance(self.mean_up, up), dt, dt, MEMORY)
        self.age += dt

    def planar(self) -> float:
        """Return the share of the gyro's scale error that they have not seen and taken out."""
        return 1.0 / (1.0 + (self.spread / PLANAR**2) ** 2)

    def apart(self, model: Yaw, record: Record) -> float:
        """Return by how much their bias about the vertical exceeds yaw's, in rad/s."""
        return dot(model.up, record.motion.bias) - dot(model.up, model.bias)

    def observe(self, model: Yaw, record: Record, beside_a_field: bool) -> None:
        """Give the evidence to each mode, or to the merged filter that a field corrects."""
        telling = (self.spread / TELLING_TILT**2) ** 4 + (record.speed / TELLING_SPEED) ** 6
        apart = self.apart(model, record)
        if abs(apart) > ASTRAY:
            telling *= apart * apart < ASTRAY**2 + 16.0 * model.bias_variance(model.up)
        # An axis that followed every tremor would let a little through, and mostly noise.
        if square_distance(self.axis, self.mean_up) > NEW_AXIS**2:
            self.axis = scale(self.mean_up, 1.0 / max(length(self.mean_up), 1e-9))
        self.evidence.weaken(self.axis, dot(self.axis, model.bias), telling / (1.0 + telling))
        distrust = 1.0 if record.has_gain else 1.0 + (self.agility / AGILE**2) ** 2
        for axis in range(3):
            weights, value, precision = self.evidence.take(axis)
            for mode in range(1 if beside_a_field else MODES):
                k = model.filter if beside_a_field else model.modes.filters[mode]
                if precision > 0.0 and (beside_a_field or model.modes.probability[mode] > 0.0):
                    k.gradient(BIAS, weights)
                    residual = value - dot(weights, k.vector(BIAS))
                    if beside_a_field:
                        k.observe(residual, DISTRUST_BESIDE_A_FIELD / precision)
                    else:
                        model.modes.observe(mode, residual, distrust / precision)
        self.evidence.clear()
