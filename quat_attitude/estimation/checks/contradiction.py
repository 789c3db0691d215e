"""Test whether the gyro turns gravity or the field as their own sensors see them turn."""

from dataclasses import dataclass, field

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.kalman.filter import Kalman, of_size
from quat_attitude.geometry.algebra import (
    AXES,
    ZERO,
    Vector,
    add,
    blend,
    cross,
    length,
    scale,
    subtract,
)

GRAVITY_SMOOTHING = 0.3  # s, twice over
FIELD_SMOOTHING = 0.1  # s
GRAVITY_STRIDE = 0.2  # rad; well over what a hand's pushes leave in the smoothed acceleration
FIELD_STRIDE = 0.07  # of the field; over a room's unevenness, and 10 deg where it dips steeply
# Between two readings, beyond which the integrals are too coarse
MAX_TURN = 1.5  # rad
MAX_BEND = 2.0  # strides by which the change of v differs from the last
MAX_TIME = 8.0  # s of a stride; in longer, an unknown bias matters

# Priors, as standard deviations
FIT_NOISE = 0.07  # of a stride
GAIN_PRIOR = 2.0  # of K, over what the first stride suggests
ARM_PRIOR = 0.15  # m
IRON_PRIOR = 0.2  # of B over K, in units of the field

# A trial. Strides count as far as the second model could predict them, and misfits are their means.
MIN_STRIDES = 3.0
BLOCK_STRIDES = 30.0  # after which both fits start anew
GRAVITY_MEMORY = 60.0  # s without a stride against the gyro, after which gravity's case is closed
GRAVITY_MISFIT = 0.18  # the first model's at least; a hand that pushes as it turns gives less
FIELD_MISFIT = 0.06  # a scale that is off by a third; soft iron gives less
MAX_MISFIT = 0.12  # the second model's at most
GRAVITY_ADVANTAGE = 7.0  # the first's over the second's; pushes keep it down
FIELD_ADVANTAGE = 15.0  # the same; a smooth disturbance can be fitted for a while

# The terms, each a vector
_TURN = 0  # w
_BY_V = 3  # w times each part of v
_CHANGE = 12  # v'
_TERMS = 15


def _terms() -> list[float]:
    return [0.0] * _TERMS


@dataclass(slots=True)
class Comparison:
    """One vector against the gyro.

    In the sensor's axes such a vector v follows the first of these models, where h is the field's
    hard iron and r the arm on which an accelerometer swings. With a wrong scale, sign or axis on
    either sensor it follows the second, for some matrices K and B:

        v' = (v - h) x w + w'' x r
        v' = v x (K w) + B w

    Both are fitted to the same strides, each a stretch in which v moved by a set amount. The
    sensors contradict each other if only the second fits; a magnet or a push fits neither. New iron
    also fails the first for a while, so that is fitted afresh for a second trial, which must agree.

    A quick swing, above all through a late sensor, can still look like a wrong scale. So every term
    passes the same low-pass filter, which leaves both equations true and the slow turns in them.
    """

    of_field: bool = True
    standing: int = 0  # blocks that must agree before a contradiction is withdrawn
    quiet: float = 0.0  # s since a stride that the first model did not explain
    exaggeration: float = 1.0  # the change that the gyro claims, over that observed

    joined: bool = False  # whether the gyro has followed every turn since `last`
    last: Vector = ZERO
    change: Vector = ZERO  # that led to it
    turn: Vector = ZERO  # rad since then
    pause: float = 0.0  # s since then
    rough: list[float] = field(default_factory=_terms)  # filtered once
    smooth: list[float] = field(default_factory=_terms)  # twice
    sums: list[float] = field(default_factory=_terms)  # that, integrated over the stride
    duration: float = 0.0  # s of the stride
    first_spin_up: Vector = ZERO  # rad/s^2 at its start

    # The block
    size: float = 0.0  # of v at its start; 0 before that
    suspected: bool = False  # whether a trial has found a contradiction
    linear: Kalman = field(default_factory=lambda: of_size(20, 1))  # K and B by rows

    # The trial: sums over its strides, each in units of its own change of v
    healthy: Kalman = field(default_factory=lambda: of_size(4, 1))  # h, or r
    strides: float = 0.0
    claimed: float = 0.0  # the size of the change according to the gyro
    misfit: float = 0.0  # the square of what the first model leaves
    linear_misfit: float = 0.0  # of the second

    def follow(self, turn: Vector, vector: Vector, dt: float) -> None:
        """Take a window's turn in rad and its mean vector, which is zero if there was none."""
        self.pause += dt
        self.quiet += dt
        # Tilt mends itself meanwhile. A heading from a field in other axes stays wrong at rest.
        if (
            self.quiet > GRAVITY_MEMORY
            and not self.of_field
            and (self.doubtful() or self.standing > 0)
        ):
            self.acquit()
        size = length(vector)
        if size == 0.0:
            self.turn = add(self.turn, turn)
            return
        half = scale(turn, 0.5)
        step, change = add(self.turn, half), subtract(vector, self.last)
        stride = size * (FIELD_STRIDE if self.of_field else GRAVITY_STRIDE)
        bend, self.change = length(subtract(change, self.change)), change
        if self.joined and length(step) < MAX_TURN and bend < MAX_BEND * stride:
            self._integrate(step, blend(self.last, vector, 0.5), change)
            if self.duration > MAX_TIME:
                self._start_stride()
            elif length(self._sum(_CHANGE)) > stride:
                self._fit_stride(size)
                self._judge()
                self._start_stride()
        self.joined, self.last, self.turn, self.pause = True, vector, half, 0.0

    def interrupt(self) -> None:
        """Note that the gyro has missed a turn."""
        self.joined = False

    def acquit(self) -> None:
        """Drop the verdict and its evidence."""
        self.standing, self.suspected, self.size = 0, False, 0.0
        self._start_trial()

    def doubtful(self) -> bool:
        """Return whether the gyro has not explained the block so far."""
        return self.suspected or self._unexplained()

    def _unexplained(self) -> bool:
        return self.misfit > (FIELD_MISFIT if self.of_field else GRAVITY_MISFIT) * self.strides

    def _integrate(self, turn: Vector, middle: Vector, change: Vector) -> None:
        dt, rough, smooth, sums = self.pause, self.rough, self.smooth, self.sums
        x, y, z = middle
        terms = (turn, scale(turn, x), scale(turn, y), scale(turn, z), change)
        weight = lowpass.weight(dt, FIELD_SMOOTHING if self.of_field else GRAVITY_SMOOTHING)
        k = 0
        for term in terms:
            for part in term:
                once = rough[k] = rough[k] + (part / dt - rough[k]) * weight
                twice = smooth[k] = smooth[k] + (once - smooth[k]) * weight
                sums[k] += twice * dt
                k += 1
        self.duration += dt

    def _sum(self, first: int) -> Vector:
        return self.sums[first], self.sums[first + 1], self.sums[first + 2]

    def _spin_up(self) -> Vector:
        """Return the smoothed angular acceleration, as the comparison with gravity has it."""
        a, b, c = self.rough[_TURN], self.rough[_TURN + 1], self.rough[_TURN + 2]
        x, y, z = self.smooth[_TURN], self.smooth[_TURN + 1], self.smooth[_TURN + 2]
        return scale((a - x, b - y, c - z), 1.0 / GRAVITY_SMOOTHING)

    def _start_stride(self) -> None:
        self.duration, self.first_spin_up = 0.0, self._spin_up()
        for k in range(_TERMS):
            self.sums[k] = 0.0

    def _start_trial(self) -> None:
        self.strides = self.claimed = self.misfit = self.linear_misfit = 0.0
        self.healthy.forget(0, 3, 1.0 if self.of_field else ARM_PRIOR**2)

    def _start_block(self, size: float) -> None:
        self.size, self.suspected = size, False
        change = length(self._sum(_CHANGE)) / size
        prior = (GAIN_PRIOR * change / max(length(self._sum(_TURN)), 0.01 * change)) ** 2
        self.linear.forget(0, 9, prior)
        self.linear.forget(9, 9, prior * IRON_PRIOR**2 if self.of_field else 0.0)
        self._start_trial()

    def _fit_stride(self, size: float) -> None:
        if not 0.5 * size < self.size < 2.0 * size:  # as after garbage, or with a new unit
            self._start_block(size)
        share = 1.0 / length(
            self._sum(_CHANGE)
        )  # so that a wild stride counts no more than another
        change, turn = scale(self._sum(_CHANGE), share), scale(self._sum(_TURN), share * self.size)
        by_x, by_y, by_z = by_v = (
            scale(self._sum(_BY_V), share),
            scale(self._sum(_BY_V + 3), share),
            scale(self._sum(_BY_V + 6), share),
        )
        claimed = (by_y[2] - by_z[1], by_z[0] - by_x[2], by_x[1] - by_y[0])
        lever = (
            turn if self.of_field else scale(subtract(self._spin_up(), self.first_spin_up), share)
        )
        before = self.misfit - GRAVITY_MISFIT * self.strides
        for i in range(3):
            self.healthy.gradient(0, cross(AXES[i], lever))
            healthy_misfit, _ = _fit(self.healthy, change[i] - claimed[i])

            j, k = (i + 1) % 3, (i + 2) % 3
            self.linear.gradient(3 * k, by_v[j])
            self.linear.gradient(3 * j, scale(by_v[k], -1.0))
            self.linear.gradient(9 + 3 * i, turn)
            misfit, known = _fit(self.linear, change[i])
            self.misfit += known * healthy_misfit
            self.linear_misfit += misfit
            self.strides += known / 3.0
            self.claimed += known / 3.0 * length(claimed)
        if self.misfit - GRAVITY_MISFIT * self.strides > before:
            self.quiet = 0.0
        if self.strides > 0.0:
            self.exaggeration = self.claimed / self.strides

    def _judge(self) -> None:
        advantage = FIELD_ADVANTAGE if self.of_field else GRAVITY_ADVANTAGE
        clear = self.linear_misfit < min(self.misfit / advantage, MAX_MISFIT * self.strides)
        if self.strides > MIN_STRIDES and self._unexplained() and clear:
            self.standing = 2 if self.suspected else self.standing
            self.suspected = True
            self._start_trial()
        elif not self.strides < BLOCK_STRIDES:
            self.standing = max(self.standing - (0 if self._unexplained() else 1), 0)
            self.size = 0.0


def _fit(fit: Kalman, value: float) -> tuple[float, float]:
    """Take in a value. Return what it adds to the sum of squares, and how well it was known."""
    expected, spread = fit.expect()
    fit.absorb(value - expected, spread + FIT_NOISE**2)
    known = FIT_NOISE**2 / (spread + FIT_NOISE**2)
    return known * (value - expected) * (value - expected), known
