"""A window's magnetic field, on its way into the heading filter."""

from quat_attitude.estimation import anchoring, kalman, uncertainty, window
from quat_attitude.estimation.heading import model as heading
from quat_attitude.estimation.heading import slow_turn
from quat_attitude.estimation.state import State
from quat_attitude.estimation.tilt import bank
from quat_attitude.estimation.tilt import model as tilt
from quat_attitude.geometry.algebra import Vector, rotate, scale

SETTLING = 0.8  # s after tilt was taken from gravity, in which the level frame still moves
MAX_SPAN = 1.0  # s that one reading may stand for
MAX_PAUSE = 3.0  # s without a field, after which heading is taken anew if it has drifted ...
MAX_STDDEV = 0.4  # rad; ... by about this much, too far for a linear filter


def first(state: State, mag: Vector) -> None:
    """Take the heading from one sample."""
    uncertainty.leave_unaided(state)
    heading.start(state.heading, rotate(state.attitude, mag), state.attitude)
    share_bias(state)
    state.since_mag = 0.0
    anchoring.anchor(state, False)


def share_bias(state: State) -> None:
    """Let the heading filter start from the tilt filter's knowledge of the bias."""
    k = bank.leader(state.bank).filter
    heading.take_bias(state.heading, kalman.mean(k, tilt.BIAS), kalman.block(k, tilt.BIAS))
    state.slow_turn.found = False


def correct(state: State, rate: Vector) -> None:
    """Use the window's mean field; `rate` is its mean rate."""
    sums, own = state.window, state.heading
    reading = scale(sums.level_field, 1.0 / sums.fields)
    axes = window.mean_axes(sums.field_attitude, float(sums.fields), rate)
    pause, span = state.since_mag, min(state.since_mag, MAX_SPAN)
    state.since_mag = 0.0
    settling = state.since_level < SETTLING
    if settling or (pause > MAX_PAUSE and heading.variance(own) > MAX_STDDEV**2):
        heading.realign(own, reading, state.attitude)
    elif heading.observe(own, reading, axes, rate, span):
        state.counts.new_field += 1
    if state.slow_turn.watching:
        turn_rate = slow_turn.watch(state.slow_turn, reading, span)
        if state.slow_turn.found:
            heading.correct_bias(own, axes[2], state.bias, turn_rate)
            heading.realign(own, reading, state.attitude)
