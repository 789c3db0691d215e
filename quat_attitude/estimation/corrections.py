"""What happens once a window: the tilt and heading filters run, and the result is re-anchored."""

from quat_attitude.estimation import anchoring, frames, uncertainty, window
from quat_attitude.estimation.heading import model as heading
from quat_attitude.estimation.heading import update as heading_update
from quat_attitude.estimation.inputs import gyro
from quat_attitude.estimation.state import State
from quat_attitude.estimation.tilt import model as tilt
from quat_attitude.estimation.tilt import update as tilt_update
from quat_attitude.estimation.tilt.aids import rest
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    from_rotvec,
    normalize,
    scale,
    square_distance,
)

ALIASING = 0.05  # of a step's angle, as far as the rate changes: what sampling misses
_NO_TIME = 1e-100  # s; too short to divide by


def correct(state: State) -> None:
    """Close the window."""
    sums = state.window
    dt = sums.duration
    state.attitude = normalize(state.attitude)
    state.since_acc += dt
    state.since_mag += dt
    if dt > _NO_TIME:
        rate = scale(sums.rate, 1.0 / dt)
        acc = ZERO
        if state.corrected:
            acc = _run_filters(state, rate)
            anchoring.anchor(state)
        else:
            state.unaided += dt
            state.unaided_noise += sums.angle_noise
        state.last_rate = rate
        gyro.check_unit(state.watch, state.counts, rate, acc, dt)
    window.clear(sums)
    uncertainty.refresh(state)


def _run_filters(state: State, rate: Vector) -> Vector:
    """Return the window's mean acceleration in m/s^2, or zero if it has none of use."""
    sums = state.window
    aliasing = (ALIASING * state.clock.dt) ** 2 * square_distance(rate, state.last_rate)
    axes = window.mean_axes(sums.attitude, sums.duration, rate)
    motion = Motion(sums.duration, axes, rate, state.bias, sums.angle_noise + aliasing)
    tilt.predict(state.tilt, state.coefficients, motion)
    if state.heading.started:
        heading.predict(state.heading, state.coefficients, motion)

    acc = tilt_update.correct(state, motion) if sums.acc_duration > _NO_TIME else ZERO
    if state.since_acc > tilt_update.MAX_PAUSE:
        rest.interrupt(state.rest)
    state.at_rest = state.at_rest and state.rest.steady > 0.0
    state.slow_turn.watching = state.slow_turn.watching and state.at_rest
    turn, state.bias = tilt.conclude(state.tilt, state.bias)
    anchoring.turn(state, from_rotvec(turn))
    state.acc_delay = state.tilt.filter.mean[tilt.DELAY]
    state.reported_bias = state.bias

    if state.heading.started:
        if sums.fields > 0:
            heading_update.correct(state, rate)
        state.reported_bias = heading.conclude(state.heading, state.bias)
    return acc


def orient_from_vectors(
    state: State, has_acc: bool, acc: Vector, has_mag: bool, mag: Vector
) -> None:
    """Take the attitude from the latest acceleration and field alone."""
    if has_mag:
        state.last_field = mag
    if has_acc:
        state.attitude = frames.from_vectors(state.coefficients, acc, state.last_field)
    window.clear(state.window)
    anchoring.anchor(state)
    uncertainty.refresh(state)
