"""The model that owns yaw, the gyro's bias and its scale about the vertical."""

from dataclasses import dataclass, field

from quat_attitude.estimation.heading.modes import JUMPED, MODES, SOUND
from quat_attitude.estimation.heading.states import (
    BIAS,
    FIRST_BIAS,
    LAG,
    SCALE,
    SIZE,
    SLIP,
    TRACK,
    UNEVEN,
    WHEEL_YAW,
    YAW,
)
from quat_attitude.estimation.kalman import bias_prior
from quat_attitude.estimation.kalman.filter import Kalman, of_size, part
from quat_attitude.estimation.kalman.mixture import Mixture
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    AXES,
    ZERO,
    Vector,
    add_scaled,
    dot,
    scale,
    subtract,
)

# Priors, as standard deviations
START_SCALE = 0.0065  # as most gyros have it
START_TRACK = 0.35  # skid steering loses a third of the turn or more
START_UNEVEN = 0.006  # rad/m, as 0.2 % between the wheels of a small robot gives
START_LAG = 0.1  # s
CALIBRATED = 5e-5  # rad/s, the narrowest of the bias's
BESIDE_A_FIELD = 0.01  # rad/s, likewise; that will soon tell, and the bias stands for its errors

YAW_PER_RATE = 0.0035  # sqrt(s), for the gyro's errors that grow with the rate
WALK_SHARE = 0.65  # of `gyro_bias_walk`; the rest stands for errors that only tilt suffers from


def _new_filter() -> Kalman:
    return of_size(SIZE, BIAS)


@dataclass(slots=True)
class Yaw:
    """What the quaternion loop's yaw lacks, as a mixture over the table of modes.

    With w the loop's rate and u the vertical, both in the sensor's axes:

        yaw'   = -u . (bias - the loop's bias) - scale (u . w) + noise
        bias'  = noise

    Whatever shows the bias thus also puts right the error that it has caused so far. The results
    rest on the bias's learned prior; the filters themselves keep the wide one.
    """

    modes: Mixture = field(
        default_factory=lambda: Mixture([_new_filter() for _ in range(MODES)], [0.0] * MODES)
    )
    filter: Kalman = field(default_factory=_new_filter)  # the modes, merged
    prior: float = 0.0  # (rad/s)^2, the bias's wide one
    narrowest: float = CALIBRATED  # rad/s, the least that the learned one may be
    up: Vector = AXES[2]  # u
    anchored: bool = False  # whether WHEEL_YAW has followed all since it was last YAW

    # Integrals over the windows since the last step
    duration: float = 0.0
    up_time: Vector = ZERO  # of u, while the gyro measured
    known: float = 0.0  # of u . (the loop's bias) then, and of the turn that was bridged
    turned: float = 0.0  # of u . w
    noise: float = 0.0  # rad^2

    # The results at the last step
    yaw: float = 0.0  # rad
    yaw_variance: float = 0.0
    bias: Vector = ZERO
    hindsight: bool = True  # whether `yaw` is put right for past drift

    def angle(self) -> float:
        """Return the yaw now, in rad."""
        return self.yaw - self.drift(self.bias, self.filter.state[SCALE])

    def variance(self) -> float:
        """Return its variance, in rad^2."""
        return self.yaw_variance + self.noise

    def bias_variance(self, axis: Vector) -> float:
        """Return the variance of the bias about an axis, in (rad/s)^2."""
        k = self.filter
        k.gradient(BIAS, axis)
        _, variance = k.expect()
        link = part(k.link, FIRST_BIAS)
        _, loss = bias_prior.learned(k, FIRST_BIAS, self.prior, self.narrowest, link)
        return max(variance - loss, 0.0)

    # Priors

    def begin(self, coefficients: Coefficients) -> None:
        """Set the priors, before the first sample."""
        k = self.filter
        k.forget(SCALE, 1, START_SCALE**2)
        k.forget(TRACK, 1, START_TRACK**2)
        k.forget(UNEVEN, 1, START_UNEVEN**2)
        k.forget(LAG, 1, START_LAG**2)
        self.forget_bias(coefficients, 0.0)

    def forget_bias(self, coefficients: Coefficients, lost: float) -> None:
        """Return the bias to its prior. The wrong one has cost yaw a variance of `lost`."""
        yaw = self.angle()
        self.prior, self.bias = coefficients.gyro_bias_stddev**2, ZERO
        self.filter.forget_twins(BIAS, FIRST_BIAS, self.prior)
        self.set_yaw(yaw, self.yaw_variance + lost)
        self.start_modes(0.0)

    def start_modes(self, stale: float) -> None:
        """Give the modes their priors. With the probability `stale`, the bias is unknown."""
        self.modes.start(self.filter, SOUND)
        self.modes.move(SOUND, JUMPED, stale)
        self.modes.filters[JUMPED].forget_twins(BIAS, FIRST_BIAS, self.prior)

    def set_yaw(self, yaw: float, variance: float) -> None:
        """Go on from a yaw that nothing learned later will change."""
        self.yaw += yaw - self.angle()
        self.yaw_variance, self.anchored = variance, False
        for mode in range(MODES + 1):
            k = self.modes.filters[mode] if mode < MODES else self.filter
            k.forget(YAW, 1, variance)
            k.set(YAW, self.yaw)

    # A step

    def follow(
        self, motion: Motion, planar: float, measured: float, turn: float, fault: float
    ) -> None:
        """Add a window to the step.

        The scale acts on the share `planar` of its turn, and the gyro `measured` for so many
        seconds of it. The wheels have added a `turn`, and faults the variance `fault`.
        """
        up = self.up = motion.level_axes[2]
        self.duration += motion.dt
        self.up_time = add_scaled(self.up_time, up, measured)
        self.known += dot(up, motion.bias) * measured + turn
        self.turned += dot(up, motion.rate) * measured * planar
        density = motion.noise.vertical + YAW_PER_RATE**2 * dot(motion.rate, motion.rate)
        self.noise += density * motion.dt + fault

    def predict(self, k: Kalman, coefficients: Coefficients, shared: float) -> None:
        """Move a filter through the step, with what the aids have put into its Jacobian.

        WHEEL_YAW takes the share `shared` of yaw's noise, so that they do not correct that.
        """
        dt, state = self.duration, k.state
        k.set(YAW, state[YAW] - self.drift(k.vector(BIAS), state[SCALE]))
        k.couple_vector(YAW, BIAS, scale(self.up_time, -1.0))
        k.couple(YAW, SCALE, -self.turned)
        k.set(WHEEL_YAW, state[WHEEL_YAW] - state[SCALE] * self.turned)
        k.couple(WHEEL_YAW, SCALE, -self.turned)
        k.propagate()
        k.add_noise_along(YAW, (1.0, shared, 0.0), self.noise)
        k.add_noise(BIAS, 3, (WALK_SHARE * coefficients.gyro_bias_walk) ** 2 * dt)

    def anchor(self, k: Kalman) -> None:
        """Before a filter's prediction, start WHEEL_YAW from YAW if it has lost track."""
        if not self.anchored:
            k.set(WHEEL_YAW, k.state[YAW])
            k.couple(WHEEL_YAW, WHEEL_YAW, -1.0)
            k.couple(WHEEL_YAW, YAW, 1.0)

    def end_step(self, anchored: bool) -> None:
        """Note that every filter has been predicted."""
        self.yaw, self.anchored = self.angle(), anchored
        self.duration = self.known = self.turned = self.noise = 0.0
        self.up_time = ZERO

    def ignore_scale(self) -> None:
        """Let this step's turn say nothing of the scale."""
        self.turned = 0.0

    def drift(self, bias: Vector, scale_error: float) -> float:
        """Return how far these errors have turned the level frame in the step, in rad."""
        return dot(self.up_time, bias) - self.known + scale_error * self.turned

    def conclude(self, with_field: bool) -> None:
        """Bring the results up to date. The filter's `link` is left with what each state loses."""
        k, self.narrowest = self.filter, BESIDE_A_FIELD if with_field else CALIBRATED
        k.commit()
        link = part(k.covariance[YAW], FIRST_BIAS)
        weights, loss = bias_prior.learned(k, FIRST_BIAS, self.prior, self.narrowest, link)
        k.gradient(FIRST_BIAS, weights)
        k.expect()
        if self.hindsight:
            self.yaw = k.state[YAW] - float(k.link[YAW])
        self.yaw_variance = max(k.variance(YAW) - loss, 0.0)
        if not with_field:
            self.yaw_variance += self.modes.spread_about(YAW, k.state[YAW])
        self.bias = subtract(k.vector(BIAS), part(k.link, BIAS))

    def reverse(self) -> None:
        """Go back in time. The smoother wants only yaw's steps of it, so it has no hindsight.

        A reading of the wheels then stands for the time on its other side.
        """
        k, self.hindsight = self.filter, False
        self.end_step(False)
        k.negate(BIAS, 3)
        k.negate(LAG, 1)
        k.add_noise(LAG, 1, START_LAG**2)
        k.forget(SLIP, 1, 0.0)
        self.bias = scale(self.bias, -1.0)
        self.start_modes(0.0)
        self.set_yaw(self.yaw, 0.0)
