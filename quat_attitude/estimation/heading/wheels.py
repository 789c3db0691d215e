"""The measurement that every mode takes: the wheels' yaw is the gyro's."""

import math
from dataclasses import dataclass, field

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.heading.modes import MODES, SLIPPING, WANDER
from quat_attitude.estimation.heading.reference import Reference
from quat_attitude.estimation.heading.states import LAG, SLIP, TRACK, UNEVEN, WHEEL_YAW, YAW
from quat_attitude.estimation.kalman.filter import Kalman
from quat_attitude.estimation.kalman.mixture import Mixture
from quat_attitude.estimation.record import Record

# The standard deviations that are learned, in rad: the first guess and the least. The first two
# add up from step to step, and the others do not.
NOISES = (
    (0.006, 0.001),  # for each sqrt(m)
    (0.07, 0.001),  # for each sqrt(rad)
    (5e-4, 1e-4),  # of ticks, while they roll
    (0.02, 0.02),  # for each rad/s by which the rate changes, as a lag is never plain
    (0.004, 1e-4),  # of the sway of a robot that stands and shakes
)
LEARNING = 0.4  # the gain with which their logarithms follow the innovations
MAX_GROWTH = 1.5  # of the logarithm in a step

LEAST_NOISE = 5e-5  # rad
SWAY_TIME = 2.2  # s; a robot that reports only its speed may sway by so much of the IMU's swing
PER_SKID = 0.2  # sqrt(s), times the track and the rate of turn, as the ground varies
ROUGH = 0.06  # 1/m: how far the unevenness walks, for each rad of the noise that adds up

# Times the IMU's swing by which a steady one may turn, and the seconds in which that fades
JOLTED = (20.0, 1.5)  # after a motion
ROCKING = (0.4, 60.0)

FINE = 0.005  # rad/sqrt(m) of noise, beyond which they soon cannot tell a jump of the bias
FINE_TIME = 8.0  # s for which it must have been, as a learned noise dips by chance
DISTINCT = 0.005  # rad/s, the least turn that shows the track, and the least change of it
FAST = 5.0  # m/s, from which the track is a car's, ...
WIDE = 2e-4  # rad/m; ... whose unevenness is this small


@dataclass(slots=True)
class Wheels:
    """With r their rate of turn, s their speed and w the gyro's rate:

        wheel yaw' = (1 + track) r + uneven s + slip - scale w - the loop's rate + noise
        0          = yaw - wheel yaw - lag w + noise

    As angles are compared, an encoder's ticks and what `lag` leaves of a delay do not add up.
    Wheels that stand have r = s = 0 and no noise, so a zero-rate update is the same measurement.

    One rule learns every noise: its logarithm moves with the normalised innovation squared, less
    one, by its own share of the innovation's variance.
    """

    variances: list[float] = field(default_factory=lambda: [first**2 for first, _ in NOISES])
    parts: list[float] = field(default_factory=lambda: [0.0] * len(NOISES))  # rad^2 in this step
    telling: float = 0.0  # rad/s, the derivative by the track
    fine: float = 0.0  # 0 to 1, how far their noise has lately been under FINE
    wide: bool = False  # whether the robot has gone as fast as only a car does

    def prepare(self, step: Reference, gain: float, bias: float, rolling: bool) -> None:
        """Take a step's sums, the wheels' `gain` and the gyro's `bias`, before the prediction.

        Noise in the derivative by the track would pass for turns, which show it. So it is the
        gyro's rate, which has less than the wheels', and follows only its larger changes.
        """
        fine = 1.0 / (1.0 + (self.variances[0] / FINE**2) ** 4)
        self.fine += (fine - self.fine) * lowpass.weight(step.duration * rolling, FINE_TIME)
        seen = (step.raw_turn / step.duration - bias) / max(gain, 0.3)
        seen *= abs(seen) > DISTINCT
        if rolling and abs(seen - self.telling) > DISTINCT:
            self.telling = seen

    def predict(self, k: Kalman, step: Reference, rolling: bool, slips: bool) -> None:
        """Move a filter's WHEEL_YAW through the step. Its Jacobian is yet to be applied."""
        state, dt = k.state, step.duration
        turn = state[SLIP] * dt * slips - step.loop_turn
        k.couple(WHEEL_YAW, SLIP, dt * slips)
        if rolling:
            turn += (1.0 + state[TRACK]) * step.wheel_turn + state[UNEVEN] * step.forward
            k.couple(WHEEL_YAW, TRACK, self.telling * dt)
            k.couple(WHEEL_YAW, UNEVEN, step.forward)
        k.set(WHEEL_YAW, state[WHEEL_YAW] + turn)

    def observe(self, modes: Mixture, step: Reference, record: Record, rolling: bool) -> None:
        """Weigh the modes, once they have been predicted."""
        parts, dt, rate = self.parts, step.duration, step.rate * rolling
        path, turn = abs(step.forward) * rolling, abs(step.wheel_turn) if rolling else 0.0
        sways = record.calm < dt and not rolling
        sizes = (path, turn, 1.0 * rolling, step.change**2 * rolling, 1.0 * sways)
        for i in range(len(NOISES)):
            self.parts[i] = (self.variances[i] + NOISES[i][1] ** 2) * sizes[i]
        lasting, passing = parts[0] + parts[1], parts[2] + parts[3] + parts[4] + LEAST_NOISE**2
        hidden = 0.0  # the turn that a steady IMU may hide, where no wheels say that it stands
        if math.isnan(step.path) and not rolling:
            brief = JOLTED[0] * math.exp(-record.calm / JOLTED[1]) * record.moved
            rocks = brief + ROCKING[0] * math.exp(-record.calm / ROCKING[1])
            hidden = rocks * record.swing * record.motion.dt * dt
        elif math.isnan(step.wheel_turn):
            passing += record.swing * SWAY_TIME**2
        widens = rolling and step.speed > FAST and not self.wide
        self.wide |= widens
        total = excess = 0.0
        for mode in range(MODES):
            k = modes.filters[mode]
            if modes.probability[mode] == 0.0:
                continue
            wander = (WANDER[mode][0] ** 2 + (WANDER[mode][1] * k.state[SLIP]) ** 2) * dt
            skid = (PER_SKID * k.state[TRACK] * turn) ** 2 / dt
            k.add_noise(WHEEL_YAW, 1, lasting + hidden + skid + wander * dt * dt)
            k.add_noise(SLIP, 1, wander)
            k.add_noise(UNEVEN, 1, ROUGH**2 * lasting * (not self.wide))
            if widens:
                k.derivative(UNEVEN, 1.0)
                k.observe(-k.state[UNEVEN], WIDE**2)
            k.gradient(YAW, (1.0, -1.0, 0.0))
            k.derivative(LAG, -rate)
            residual = k.state[WHEEL_YAW] + k.state[LAG] * rate - k.state[YAW]
            variance, nis = modes.observe(mode, residual, passing)
            total += modes.probability[mode]
            excess += modes.probability[mode] / variance * (mode < SLIPPING) * (nis - 1.0)
        for i in range(len(NOISES)):
            self.variances[i] *= math.exp(min(LEARNING * parts[i] * excess / total, MAX_GROWTH))
