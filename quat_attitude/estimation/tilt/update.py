"""A window's way through the tilt filters, and their verdict's way into the quaternion loop."""

from quat_attitude.estimation import anchoring, frames, kalman, uncertainty, window
from quat_attitude.estimation.heading import model as heading
from quat_attitude.estimation.heading import slow_turn
from quat_attitude.estimation.heading import update as heading_update
from quat_attitude.estimation.inputs import gravity, steadiness
from quat_attitude.estimation.state import State
from quat_attitude.estimation.tilt import bank, levelling, model, odometry
from quat_attitude.estimation.tilt.aids import rest
from quat_attitude.estimation.tilt.model import Hypothesis
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    IDENTITY,
    ZERO,
    Vector,
    about_z,
    add,
    add_scaled,
    conjugate,
    length,
    multiply,
    rotate,
    scale,
)

START_TILT = 0.26  # rad that one window's acceleration may be off the vertical
MAX_STDDEV = 0.5  # rad of tilt up to which the filters' linear model serves
MAX_PAUSE = 0.5  # s without acceleration after which the velocity is unknown
PROBATION = 5.0  # s in which corrections are undone if the acceleration holds no gravity after all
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
        state.levelled, state.first_level = True, state.attitude
        state.relevel = True
        state.tilt_variance = START_TILT**2
        state.since_acc = 0.0
        anchoring.anchor(state, True)


def unit(state: State) -> float:
    """Return the factor from the window's acceleration to m/s^2, or 0 if it is of no use."""
    sums = state.window
    if not sums.acc_duration > window.NO_TIME:
        return 0.0
    acc = scale(sums.acc, 1.0 / sums.acc_duration)
    level = scale(sums.level_acc, 1.0 / sums.acc_duration)
    old = state.gravity.scale
    gravity.judge(state.gravity, state.coefficients, state.counts, acc, level, sums.duration)
    new = state.gravity.scale
    if new != old and new > 0.0:
        _forget_sensor(state, False)
        state.relevel = True
    elif new != old and state.gravity.seen < PROBATION:
        anchoring.turn(state, conjugate(state.tilt_turns))
        _forget_sensor(state, False)
        bank.start(state.bank, state.coefficients, state.window.start, START_TILT**2)
        state.levelled = False
        state.start_heading = 0.0
    return new


def correct(state: State, motion: Motion) -> None:
    """Run the filters on a window, and correct the attitude and the bias."""
    if motion.has_force:
        first = bank.leader(state.bank)
        if state.relevel or model.variance(first) > MAX_STDDEV**2:
            _relevel(state, rotate(state.attitude, motion.force))
            return
        if state.since_acc > motion.dt + MAX_PAUSE:
            bank.start(state.bank, state.coefficients, first.attitude, model.variance(first))
            odometry.stop(state.odometry)
        state.since_acc = 0.0
    for own in hypotheses(state):
        own.reporting = False
    speaker = in_use(state)
    speaker.reporting = state.heading.started and not state.slow_turn.found

    bank.step(state.bank, state.coefficients, motion, state.at_rest)
    first = bank.leader(state.bank)
    odometry.step(state.odometry, first, state.coefficients, state.counts, motion, state.at_rest)
    moving = speaker.reports
    _watch_rest(state, motion)
    for own in hypotheses(state):
        if own.awake:
            model.conclude(own, motion.dt)
    for i in range(speaker.reports):
        report = speaker.evidence[i]
        weights, value, noise = kalman.part(report, 0), float(report[3]), float(report[4])
        heading.observe_bias(state.heading, weights, value, noise, i >= moving)
    state.yaw_growth += speaker.yaw_growth
    if motion.has_force:
        bank.judge(state.bank, state.at_rest)
    _follow(state, speaker.yaw_drift)
    if motion.has_force:
        level = rotate(state.attitude, motion.force)
        if levelling.lost(state.levelling, level, state.at_rest, motion.dt):
            state.counts.tilt_lost += 1
            _forget_sensor(state, state.bias_proved)
            _relevel(state, level)


def in_use(state: State) -> Hypothesis:
    """Return the hypothesis that has most say in the result."""
    return state.odometry.own if state.odometry.trusted else bank.leader(state.bank)


def hypotheses(state: State) -> tuple[Hypothesis, Hypothesis, Hypothesis, Hypothesis, Hypothesis]:
    """Return those of the bank, and last that of the odometry."""
    own = state.bank
    return own.free, own.along, own.across, own.rotors, state.odometry.own


def _follow(state: State, yaw_drift: float) -> None:
    """Take up the weighted mean of the hypotheses."""
    up = bias = acc_bias = ZERO
    delay = variance = 0.0
    aided = state.odometry.trusted
    for index in range(5):
        own = hypotheses(state)[index]
        weight = (1.0 if index == 4 else 0.0) if aided else own.weight
        if weight > 0.0:
            up = add_scaled(up, model.up(own), weight)
            bias = add_scaled(bias, kalman.get(own.filter, model.BIAS), weight)
            acc_bias = add_scaled(acc_bias, kalman.get(own.filter, model.ACC_BIAS), weight)
            delay += weight * own.filter.state[model.DELAY]
            variance += weight * uncertainty.tilt_variance(own)
    state.bias, state.acc_bias, state.acc_delay = bias, acc_bias, delay
    state.tilt_variance = variance + max(1.0 - length(up), 0.0)  # their spread shortens the mean
    if state.levelled:
        upright = frames.upright(rotate(state.attitude, up))
        anchoring.turn(state, multiply(about_z(yaw_drift), upright))


def _relevel(state: State, level: Vector) -> None:
    """Take the tilt from a window's acceleration. What is known of the sensor stays."""
    anchoring.turn(state, frames.upright(level))
    bank.start(state.bank, state.coefficients, state.attitude, START_TILT**2)
    odometry.stop(state.odometry)
    levelling.restart(state.levelling)
    if not state.levelled:
        state.levelled, state.first_level = True, state.attitude
    state.relevel = False
    state.since_level = state.since_acc = 0.0
    state.tilt_variance = START_TILT**2


def remount(state: State) -> None:
    """Void what rested on a mount that has proved wrong."""
    odometry.stop(state.odometry)
    if bank.leader(state.bank).declared:
        _forget_sensor(state, False)
        state.relevel = True


def _forget_sensor(state: State, keep_bias: bool) -> None:
    for own in hypotheses(state):
        model.forget_sensor(own)
    if not keep_bias:
        _forget_bias(state)
    state.bias_proved = False


def _forget_bias(state: State) -> None:
    for own in hypotheses(state):
        model.forget_bias(own, state.coefficients)
    heading_update.share_bias(state)


def _watch_rest(state: State, motion: Motion) -> None:
    steady = state.steadiness
    if motion.has_force:
        if steadiness.watch(steady, add(motion.rate, motion.bias), motion.acc, motion.dt):
            _use_steady_block(state)
    elif state.since_acc > MAX_PAUSE:
        steadiness.interrupt(steady)
    if steady.steady == 0.0:
        state.at_rest = False
        state.unrested += motion.dt
    state.slow_turn.watching = state.slow_turn.watching and state.at_rest


def _use_steady_block(state: State) -> None:
    steady, first = state.steadiness, bank.leader(state.bank)
    state.at_rest = rest.could_be_bias(first, steady.rate, state.unrested)
    if state.at_rest:
        if (
            kalman.variance_along(first.filter, model.BIAS, model.up(first))
            > heading.UNKNOWN_BIAS**2
        ):
            slow_turn.arm(state.slow_turn)
        for own in hypotheses(state):
            if own.awake:
                rest.observe(own, steady, state.unrested)
        state.unrested, state.bias_proved = 0.0, True
    elif steady.steady > DISPROOF_TIME and length(steady.rate) < DISPROOF_SHARE * length(
        state.bias
    ):
        _forget_bias(state)
