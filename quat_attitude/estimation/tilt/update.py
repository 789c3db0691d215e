"""A window's acceleration, on its way into the tilt filter."""

from quat_attitude.estimation import anchoring, consistency, frames, kalman, uncertainty
from quat_attitude.estimation.heading import model as heading
from quat_attitude.estimation.heading import slow_turn
from quat_attitude.estimation.heading import update as heading_update
from quat_attitude.estimation.inputs import gravity
from quat_attitude.estimation.state import State
from quat_attitude.estimation.tilt import levelling
from quat_attitude.estimation.tilt import model as tilt
from quat_attitude.estimation.tilt.aids import rest
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    IDENTITY,
    ZERO,
    Vector,
    add,
    conjugate,
    length,
    multiply,
    rotate,
    scale,
    to_matrix,
)

MAX_STDDEV = 0.5  # rad of tilt up to which the filter's linear model serves
MAX_PAUSE = 0.5  # s without acceleration after which the velocity is unknown
PROBATION = 5.0  # s in which corrections are undone if the acceleration holds no gravity after all
UNKNOWN_BIAS = 0.003  # rad/s of uncertainty from which a steady rate may well be a turn
# A steady rate far smaller than the bias shows that a turn was once taken for bias.
DISPROOF_SHARE = 0.2
DISPROOF_TIME = 5.0  # s


def first(state: State, acc: Vector) -> None:
    """Take the tilt from one sample."""
    level = rotate(state.attitude, acc)
    gravity.judge(state.gravity, state.coefficients, state.counts, acc, level, 0.0)
    uncertainty.leave_unaided(state)
    if state.gravity.scale > 0.0:
        upright = frames.levelled(state.coefficients, state.attitude, acc)
        state.tilt_turns = IDENTITY
        anchoring.turn(state, multiply(upright, conjugate(state.attitude)))
        _resettle(state)
        state.levelled, state.first_level = True, state.attitude
        state.since_acc = 0.0
        anchoring.anchor(state)


def correct(state: State, motion: Motion) -> Vector:
    """Use the window's mean acceleration. Return it in m/s^2, or zero if it holds no gravity."""
    sums, dt = state.window, motion.dt
    acc = scale(sums.acc, 1.0 / sums.acc_duration)
    level = scale(sums.level_acc, 1.0 / sums.acc_duration)
    unit = _judge_unit(state, acc, level, dt)
    if unit == 0.0:
        return ZERO
    acc, level = scale(acc, unit), scale(level, unit)
    if state.since_acc > dt + MAX_PAUSE:
        tilt.forget_velocity(state.tilt)
    state.since_acc = 0.0

    _check_tilt(state, level, dt)
    if state.levelling.settling:
        _settle(state, level, dt)
    else:
        _follow_velocity(state, motion, level)
    if rest.watch(state.rest, add(motion.rate, motion.bias), acc, dt):
        _use_steady_rate(state)
    return acc


def _judge_unit(state: State, acc: Vector, level: Vector, dt: float) -> float:
    old_unit = state.gravity.scale
    gravity.judge(state.gravity, state.coefficients, state.counts, acc, level, dt)
    unit = state.gravity.scale
    if unit == old_unit:
        return unit
    if unit > 0.0:
        _forget_sensor(state)
        _resettle(state)
    elif state.gravity.seen < PROBATION:
        anchoring.turn(state, conjugate(state.tilt_turns))
        _forget_sensor(state)
        state.levelled = False
        state.start_heading = 0.0
    return unit


def _check_tilt(state: State, level: Vector, dt: float) -> None:
    if tilt.variance(state.tilt) > MAX_STDDEV**2:
        _resettle(state)
    elif not state.levelling.settling and (
        levelling.lost(state.levelling, level, dt) or consistency.wild(state.tilt.consistency)
    ):
        state.counts.tilt_lost += 1
        _forget_sensor(state)
        _resettle(state)


def _forget_sensor(state: State) -> None:
    tilt.forget_sensor(state.tilt, state.coefficients)
    heading_update.share_bias(state)


def _resettle(state: State) -> None:
    kalman.forget(state.tilt.filter, tilt.ANGLE, 2, 0.0)
    levelling.restart(state.levelling)
    consistency.forget(state.tilt.consistency)


def _settle(state: State, level: Vector, dt: float) -> None:
    anchoring.turn(state, levelling.settle(state.levelling, level, dt))
    if not state.levelled:
        state.levelled, state.first_level = True, state.attitude
    if not state.levelling.settling:
        kalman.add_noise(state.tilt.filter, tilt.ANGLE, 2, levelling.variance(state.levelling))
        tilt.forget_velocity(state.tilt)


def _follow_velocity(state: State, motion: Motion, level: Vector) -> None:
    tilt.accelerate(state.tilt, motion, level)
    axes = to_matrix(state.attitude)
    for evidence in tilt.bound_velocity(state.tilt, axes, state.history.rate, level, motion.dt):
        if state.heading.started and not state.slow_turn.found:
            heading.observe_bias(state.heading, evidence, False)


def _use_steady_rate(state: State) -> None:
    axes, rate = to_matrix(state.attitude), state.rest.rate
    state.at_rest = tilt.could_be_bias(state.tilt, axes, rate)
    if state.at_rest:
        if kalman.variance_along(state.tilt.filter, tilt.BIAS, axes[2]) > UNKNOWN_BIAS**2:
            slow_turn.arm(state.slow_turn)
        for axis in range(3):
            evidence = tilt.rest_evidence(axes, axis, rate, state.rest.rate_variance)
            tilt.observe_bias(state.tilt, evidence)
            if state.heading.started and not state.slow_turn.found:
                heading.observe_bias(state.heading, evidence, True)
    elif state.rest.steady > DISPROOF_TIME and length(rate) < DISPROOF_SHARE * length(state.bias):
        tilt.forget_bias(state.tilt, state.coefficients)
        heading_update.share_bias(state)
