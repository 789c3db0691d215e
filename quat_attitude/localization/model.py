"""The filter: how `map` drifts against `odom`, in each mode of `modes.py`.

With p the base's level position in `map`, and d the odometry's step,

    p <- p + z d                            z = scale exp(i angle)
    z <- z exp(i (bias dt + gain turn))
    height <- height + rise + slope |d|

The first line is linear in p and z. So z starts at zero with a variance of one, and the heading
comes out of the first metres, wherever the robot faces and whichever way it drives.
"""

import cmath
import math

import numpy as np

from quat_attitude.estimation.kalman.filter import Kalman, of_size
from quat_attitude.estimation.kalman.mixture import Mixture
from quat_attitude.geometry import euler
from quat_attitude.geometry.algebra import ZERO
from quat_attitude.geometry.checks import Array
from quat_attitude.localization.history import Motion
from quat_attitude.localization.modes import Modes
from quat_attitude.localization.placement import ANY_ANGLE
from quat_attitude.localization.states import (
    BIAS,
    GAIN,
    HEIGHT,
    LAGS,
    LOST,
    MODES,
    MULTIPATH,
    OFFSET,
    OFFSETS,
    OUTLIER,
    SIZE,
    SLIP,
    SLOPE,
    SOUND,
    TURN,
    YAW,
    X,
    Y,
)

# Standard deviations: at the start, and of a random walk for the root of each second and metre.
# An aid's own errors are in its file.
DEVIATIONS = {
    **dict.fromkeys((X, Y, HEIGHT), (0.0, 0.005, 0.06)),
    **dict.fromkeys((TURN, TURN + 1), (math.sqrt(0.5), 0.0, 1e-3)),
    BIAS: (1e-3, 5e-6, 0.0),
    GAIN: (0.012, 0.0, 0.0),
    SLOPE: (0.03, 0.0, 3e-3),
    **dict.fromkeys(LAGS, (1.0, 1e-3, 0.0)),
    OFFSET: (0.0, 2e-3, 0.0),
}
YAW_NOISE, TURN_NOISE = 4e-4, 2e-3  # rad, for the root of each second driven and radian turned
SLIP_WAY, SLIP_YAW = 6.0, 15.0  # times the position's walk and the yaw's, in SLIP
JUMPS = 20.0, 20.0, 20.0, 1.0  # m and rad: the least deviation of a fault on each axis
WANDER = 5.0  # times the fixes' white noise: how far multipath moves from one to the next
ANYWHERE, SCALE = 100.0, 0.1  # deviations of a position in m, and of z, that a reading starts
SPUN, UNKNOWN_TURN = 0.7, 0.3  # z's deviation in LOST, and that from which a yaw replaces it
CARRIED = 0.15  # the chance that an offset is the robot's own, just before it is believed
SHARPNESS = 2.0  # see `Mixture.merge`

_PRIOR, _BY_SECOND, _BY_METRE = np.square([DEVIATIONS.get(i, ZERO) for i in range(SIZE)]).T


def turn_of(k: Kalman) -> complex:
    """Return a filter's z."""
    return complex(k.state[TURN], k.state[TURN + 1])


class Model:
    """A step is `predict`, then `observe` for each reading, then `merge`."""

    def __init__(self) -> None:
        self.merged = of_size(SIZE, 0)
        self.mixture = Mixture([of_size(SIZE, 0) for _ in MODES], [0.0 for _ in MODES])
        self.merged.covariance[:] = np.diag(_PRIOR)
        self.mixture.start(self.merged, SOUND)
        self.placed: set[int] = set()  # the axes of the position that an aid has given
        self._modes = Modes(self.mixture)

    def live(self, modes: range = MODES) -> list[tuple[int, Kalman]]:
        """Return each of these modes that is possible, with its filter."""
        return [(i, self.mixture.filters[i]) for i in modes if self.mixture.probability[i]]

    def restart(self, first: int, mean: list[float], deviation: float) -> None:
        """Give some states a prior that owes nothing to the past."""
        for k in (self.merged, *self.mixture.filters):
            k.replace(first, np.array(mean), deviation**2 * np.eye(len(mean)))

    def predict(self, motion: Motion, kept: Array, added: Array, faults: dict[int, float]) -> None:
        """Follow the odometry.

        The aids give the share of each state that is `kept`, the variance that is `added`, and
        the `faults` that their readings can show.
        """
        (dt, d, rise, turn, parked), f = motion, np.diag(kept)
        driven, turned = (0.0, 0.0) if parked else (dt, turn)
        self._modes.change(dt, driven, faults)
        f[X, TURN], f[X, TURN + 1], f[Y, TURN], f[Y, TURN + 1] = d.real, -d.imag, d.imag, d.real
        f[HEIGHT, SLOPE], usual = abs(d), added + _BY_SECOND * dt + _BY_METRE * abs(d)
        yaw = YAW_NOISE**2 * driven + TURN_NOISE**2 * abs(turned)
        for mode, k in self.live():
            noise, slips = usual.copy(), mode == SLIP
            noise[:TURN] *= SLIP_WAY**2 if slips else 1.0
            noise[[TURN, TURN + 1, OFFSET]] += self._modes.spun * SPUN**2 * (mode == LOST)
            for i in OFFSETS:  # they are zero in the other modes
                f[i, i] = mode == MULTIPATH
            r = cmath.rect(1.0, k.state[BIAS] * driven + k.state[GAIN] * turned + turned - turn)
            f[TURN : TURN + 2, TURN : GAIN + 1] = (r.real, -r.imag, 0, 0), (r.imag, r.real, 0, 0)
            k.state[:] = f.dot(k.state).tolist()
            k.state[HEIGHT] += rise
            x, y = -k.state[TURN + 1], k.state[TURN]  # the derivative of z by its angle
            f[TURN : TURN + 2, BIAS : GAIN + 1] = (x * driven, x * turned), (y * driven, y * turned)
            k.covariance[:] = f.dot(k.covariance).dot(f.T) + np.diag(noise)
            k.add_noise_along(TURN, (x, y, 0.0), yaw * (SLIP_YAW**2 if slips else 1.0))

    def resume(self, mean: Array, covariance: Array, placed: list[int]) -> None:
        """Go on from the first states of an earlier filter."""
        self.merged.replace(0, mean, covariance)
        self.mixture.start(self.merged, SOUND)
        self.placed = set(placed)

    def place(self, axis: int, value: float) -> None:
        """Start an axis from a reading if it is the first, or for yaw, where z is not known."""
        if axis == YAW:
            z = cmath.rect(1.0, value)
            for k in (self.merged, *self.mixture.filters):
                if k.variance(TURN) + k.variance(TURN + 1) > UNKNOWN_TURN**2:
                    k.replace(TURN, np.array([z.real, z.imag]), SCALE**2 * np.eye(2))
        elif axis not in self.placed:
            self.placed.add(axis)
            self.restart(axis, [value], ANYWHERE)

    def observe(self, axis: int, row: Array, value: float, noise: float, fault: int) -> float:
        """Take in that `row` times the state is `value`, plus the angle of z if that is a yaw.

        A fault may be of any size, so its variance grows with the residual. An IMU's own yaw may
        have been lost together with the odometry's, so LOST ignores it, and keeps its odds. Return
        the likeliest mode's normalised innovation squared.
        """
        probability, modes = self.mixture.probability, MODES[:LOST] if row[OFFSET] else MODES
        results, others = [], sum(probability[:LOST])
        for mode, k in self.live(modes):
            k.row[:], residual = row, value - float(row.dot(k.state))
            if axis == YAW:
                angle = cmath.phase(turn_of(k))  # as if |z| were 1: a short z would be pinned
                k.row[TURN], k.row[TURN + 1] = -math.sin(angle), math.cos(angle)
                residual = euler.wrap(residual - angle)
            jump = JUMPS[axis] ** 2 + residual**2
            if mode == fault == MULTIPATH:
                k.add_noise(OFFSETS[axis], 1, self._modes.multipath * jump + WANDER**2 * noise)
            elif mode == LOST and axis != YAW:
                k.add_noise(axis, 1, self._modes.moved * jump)
            _, nis = self.mixture.observe(mode, residual, noise + jump * (mode == fault == OUTLIER))
            results.append((probability[mode], nis))
        probability[LOST] *= 1.0 if LOST in modes else sum(probability[:LOST]) / others
        return max(results)[1]

    def merge(self) -> None:
        """End the step.

        A robot that is lost may face anywhere, but the scale of its wheels stays near one. Without
        that, fixes that have frozen would pass for a z of zero.
        """
        k = self.mixture.filters[LOST]
        new, old = ((math.hypot(*f.mean(TURN)[:2]) - 1.0) ** 2 for f in (k, self.merged))
        doubt = SCALE**2 + sum(k.variances(TURN)[:2])
        self.mixture.probability[LOST] *= math.exp(-0.5 * min(max(new - old, 0.0) / doubt, 100.0))
        self.mixture.merge(self.merged, SHARPNESS)

    def variance(self, axis: int) -> float:
        """Return the position's variance. It covers the other modes, and a robot that was moved."""
        k, offset = self.merged, self.merged.state[OFFSETS[axis]]
        apart = self.mixture.spread_about(axis, k.state[axis])
        return k.variance(axis) + apart + CARRIED * self._modes.age * offset**2

    def yaw_variance(self) -> float:
        """Return the variance of the angle of z, which is at most that of a uniform one."""
        k, z = self.merged, turn_of(self.merged)
        size = max(abs(z) ** 2, 1e-12)
        across = k.variance_along(TURN, (-z.imag, z.real, 0.0)) / size
        apart = sum(self.mixture.spread_about(i, k.state[i]) for i in (TURN, TURN + 1))
        return min((across + apart) / size, ANY_ANGLE) if z else ANY_ANGLE
