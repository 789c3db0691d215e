"""Everything that the estimator remembers between samples."""

from dataclasses import dataclass, field

from quat_attitude.estimation import frames, slew
from quat_attitude.estimation.heading.model import Heading
from quat_attitude.estimation.heading.slow_turn import SlowTurn
from quat_attitude.estimation.inputs.findings import Findings
from quat_attitude.estimation.inputs.gravity import Gravity
from quat_attitude.estimation.inputs.gyro import GyroWatch
from quat_attitude.estimation.inputs.stamps import Clock
from quat_attitude.estimation.inputs.steadiness import Steadiness
from quat_attitude.estimation.integration import RateHistory
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.slew import Slew
from quat_attitude.estimation.status import Counts
from quat_attitude.estimation.tilt import bank
from quat_attitude.estimation.tilt import model as tilt
from quat_attitude.estimation.tilt.bank import Bank
from quat_attitude.estimation.tilt.levelling import Levelling
from quat_attitude.estimation.tilt.odometry import Odometry
from quat_attitude.estimation.window import Window
from quat_attitude.geometry.algebra import IDENTITY, ZERO, Vector, Wxyz, multiply

MIN_VARIANCE = 1e-9  # rad^2; consumers read zero as certainty
MAX_VARIANCE = 3.29  # rad^2; that of an angle about which nothing is known
NEVER = 1e9  # s since something that has not happened


@dataclass(slots=True)
class State:
    """The parts' own states, and what ties them together."""

    coefficients: Coefficients
    counts: Counts
    accepted: int = 0

    # The result
    output: Wxyz = IDENTITY  # sensor to world
    variance: Vector = (MIN_VARIANCE, MIN_VARIANCE, MIN_VARIANCE)  # about the world's axes
    reported_bias: Vector = ZERO

    # The quaternion loop
    attitude: Wxyz = IDENTITY  # sensor to level frame
    bias: Vector = ZERO  # the tilt filter's; the magnetometer has no say in it
    acc_bias: Vector = ZERO  # m/s^2
    last_rate: Vector = ZERO  # the last window's mean
    acc_delay: float = 0.0  # s by which the accelerometer trails the gyro

    # Anchors
    levelled: bool = False
    relevel: bool = False  # whether the next window's acceleration gives the tilt
    first_level: Wxyz = IDENTITY  # the attitude when it was first levelled
    tilt_turns: Wxyz = IDENTITY  # the product of all corrections to the attitude
    start_heading: float = 0.0  # rad; keeps the base's initial yaw when the mount changes
    yaw_shift: float = 0.0  # rad, from zero_yaw

    corrected: bool = False  # whether there has been more than a gyro
    unaided: float = 0.0  # s of gyro alone before that
    unaided_noise: float = 0.0  # rad^2 from gaps and saturation in that time
    yaw_variance: float = 0.0  # rad^2, without a magnetometer
    yaw_growth: float = 0.0  # rad^2 that are still to be added to it
    tilt_variance: float = 0.0  # rad^2 about each level axis
    elapsed: float = 0.0  # s since the start
    since_level: float = NEVER  # s since tilt was taken from gravity
    unrested: float = 0.0  # s of motion since the last rest
    at_rest: bool = False
    bias_proved: bool = False  # by a rest since the tilt was last lost
    since_acc: float = NEVER  # s
    since_mag: float = NEVER  # s
    last_field: Vector = ZERO  # for `stateless`

    clock: Clock = field(default_factory=Clock)
    history: RateHistory = field(default_factory=RateHistory)
    watch: GyroWatch = field(default_factory=GyroWatch)
    findings: Findings = field(default_factory=Findings)
    window: Window = field(default_factory=Window)
    gravity: Gravity = field(default_factory=Gravity)
    levelling: Levelling = field(default_factory=Levelling)
    steadiness: Steadiness = field(default_factory=Steadiness)
    slow_turn: SlowTurn = field(default_factory=SlowTurn)
    bank: Bank = field(default_factory=Bank)
    odometry: Odometry = field(default_factory=Odometry)
    slew: Slew = field(default_factory=Slew)
    heading: Heading = field(default_factory=Heading)


def fresh(coefficients: Coefficients, counts: Counts, accepted: int = 0) -> State:
    """Return the state before the first sample."""
    state = State(coefficients, counts, accepted)
    begin(state)
    return state


def begin(state: State) -> None:
    """Set the initial attitude and the priors of a new state."""
    coefficients = state.coefficients
    state.attitude = state.window.start = frames.initial_attitude(coefficients)
    state.slew.tilt = coefficients.world_from_enu
    state.slew.heading = coefficients.yaw_offset
    slew.advance(state.slew, 0.0)
    state.output = multiply(state.slew.offset, state.attitude)
    tilt.forget_bias(state.bank.free, coefficients)
    tilt.forget_sensor(state.bank.free)
    bank.start(state.bank, coefficients, state.attitude, 0.0)
