"""Test whether the gyro turns a fixed direction, gravity or the field, as its sensor sees it turn.

In the sensor's axes such a vector v follows the first of these models, where h is the field's hard
iron and r the arm on which an accelerometer swings. With a wrong scale, sign or axis on either
sensor it follows the second, for some matrices K and B:

    v' = (v - h) x w + w'' x r
    v' = v x (K w) + B w

Both are fitted to the same strides, each a stretch in which v moved by a set amount. The sensors
contradict each other if only the second fits; a magnet or a push fits neither. New iron also fails
the first for a while, so that is fitted afresh for a second trial, which must agree.

A quick swing, above all through a late sensor, can still look like a wrong scale. So every
term passes the same low-pass filter, which leaves both equations true and the slow turns in them.
"""

from dataclasses import dataclass, field

from quat_attitude.estimation import kalman, lowpass
from quat_attitude.estimation.kalman import Kalman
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
    """One vector against the gyro."""

    of_field: bool = True
    standing: int = 0  # blocks that must agree before a contradiction is withdrawn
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
    linear: Kalman = field(default_factory=lambda: kalman.of_size(20, 1))  # K and B by rows

    # The trial: sums over its strides, each in units of its own change of v
    healthy: Kalman = field(default_factory=lambda: kalman.of_size(4, 1))  # h, or r
    strides: float = 0.0
    claimed: float = 0.0  # the size of the change according to the gyro
    misfit: float = 0.0  # the square of what the first model leaves
    linear_misfit: float = 0.0  # of the second


def follow(own: Comparison, turn: Vector, vector: Vector, dt: float) -> None:
    """Take a window's turn in rad and its mean vector, which is zero if there was none."""
    own.pause += dt
    size = length(vector)
    if size == 0.0:
        own.turn = add(own.turn, turn)
        return
    half = scale(turn, 0.5)
    step, change = add(own.turn, half), subtract(vector, own.last)
    stride = size * (FIELD_STRIDE if own.of_field else GRAVITY_STRIDE)
    bend, own.change = length(subtract(change, own.change)), change
    if own.joined and length(step) < MAX_TURN and bend < MAX_BEND * stride:
        _integrate(own, step, blend(own.last, vector, 0.5), change)
        if own.duration > MAX_TIME:
            _start_stride(own)
        elif length(_sum(own, _CHANGE)) > stride:
            _fit_stride(own, size)
            _judge(own)
            _start_stride(own)
    own.joined, own.last, own.turn, own.pause = True, vector, half, 0.0


def doubtful(own: Comparison) -> bool:
    """Return whether the gyro has not explained the block so far."""
    return own.suspected or _unexplained(own)


def _unexplained(own: Comparison) -> bool:
    return own.misfit > (FIELD_MISFIT if own.of_field else GRAVITY_MISFIT) * own.strides


def _integrate(own: Comparison, turn: Vector, middle: Vector, change: Vector) -> None:
    dt, rough, smooth, sums = own.pause, own.rough, own.smooth, own.sums
    x, y, z = middle
    terms = (turn, scale(turn, x), scale(turn, y), scale(turn, z), change)
    weight = lowpass.weight(dt, FIELD_SMOOTHING if own.of_field else GRAVITY_SMOOTHING)
    for i in range(5):
        term = terms[i]
        for j in range(3):
            k = 3 * i + j
            rough[k] += (term[j] / dt - rough[k]) * weight
            smooth[k] += (rough[k] - smooth[k]) * weight
            sums[k] += smooth[k] * dt
    own.duration += dt


def _sum(own: Comparison, first: int) -> Vector:
    return own.sums[first], own.sums[first + 1], own.sums[first + 2]


def _spin_up(own: Comparison) -> Vector:
    """Return the smoothed angular acceleration, as the comparison with gravity has it."""
    a, b, c = own.rough[_TURN], own.rough[_TURN + 1], own.rough[_TURN + 2]
    x, y, z = own.smooth[_TURN], own.smooth[_TURN + 1], own.smooth[_TURN + 2]
    return scale((a - x, b - y, c - z), 1.0 / GRAVITY_SMOOTHING)


def _start_stride(own: Comparison) -> None:
    own.duration, own.first_spin_up = 0.0, _spin_up(own)
    for k in range(_TERMS):
        own.sums[k] = 0.0


def _start_trial(own: Comparison) -> None:
    own.strides = own.claimed = own.misfit = own.linear_misfit = 0.0
    kalman.forget(own.healthy, 0, 3, 1.0 if own.of_field else ARM_PRIOR**2)


def _start_block(own: Comparison, size: float) -> None:
    own.size, own.suspected = size, False
    change = length(_sum(own, _CHANGE)) / size
    prior = (GAIN_PRIOR * change / max(length(_sum(own, _TURN)), 0.01 * change)) ** 2
    kalman.forget(own.linear, 0, 9, prior)
    kalman.forget(own.linear, 9, 9, prior * IRON_PRIOR**2 if own.of_field else 0.0)
    _start_trial(own)


def _fit_stride(own: Comparison, size: float) -> None:
    if not 0.5 * size < own.size < 2.0 * size:  # as after garbage, or with a new unit
        _start_block(own, size)
    share = 1.0 / length(_sum(own, _CHANGE))  # so that a wild stride counts no more than another
    change, turn = scale(_sum(own, _CHANGE), share), scale(_sum(own, _TURN), share * own.size)
    by_x, by_y, by_z = by_v = (
        scale(_sum(own, _BY_V), share),
        scale(_sum(own, _BY_V + 3), share),
        scale(_sum(own, _BY_V + 6), share),
    )
    claimed = (by_y[2] - by_z[1], by_z[0] - by_x[2], by_x[1] - by_y[0])
    lever = turn if own.of_field else scale(subtract(_spin_up(own), own.first_spin_up), share)
    for i in range(3):
        kalman.put(own.healthy.row, 0, cross(AXES[i], lever))
        healthy_misfit, _ = _fit(own.healthy, change[i] - claimed[i])

        j, k, row = (i + 1) % 3, (i + 2) % 3, own.linear.row
        kalman.put(row, 3 * k, by_v[j])
        kalman.put(row, 3 * j, scale(by_v[k], -1.0))
        kalman.put(row, 9 + 3 * i, turn)
        misfit, known = _fit(own.linear, change[i])
        own.misfit += known * healthy_misfit
        own.linear_misfit += misfit
        own.strides += known / 3.0
        own.claimed += known / 3.0 * length(claimed)
    if own.strides > 0.0:
        own.exaggeration = own.claimed / own.strides


def _fit(fit: Kalman, value: float) -> tuple[float, float]:
    """Take in a value. Return what it adds to the sum of squares, and how well it was known."""
    expected, spread = kalman.expect(fit)
    kalman.absorb(fit, value - expected, spread + FIT_NOISE**2)
    known = FIT_NOISE**2 / (spread + FIT_NOISE**2)
    return known * (value - expected) * (value - expected), known


def _judge(own: Comparison) -> None:
    advantage = FIELD_ADVANTAGE if own.of_field else GRAVITY_ADVANTAGE
    clear = own.linear_misfit < min(own.misfit / advantage, MAX_MISFIT * own.strides)
    if own.strides > MIN_STRIDES and _unexplained(own) and clear:
        own.standing = 2 if own.suspected else own.standing
        own.suspected = True
        _start_trial(own)
    elif not own.strides < BLOCK_STRIDES:
        own.standing = max(own.standing - (0 if _unexplained(own) else 1), 0)
        own.size = 0.0
