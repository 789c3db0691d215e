"""What happens once a window: the tilt and heading filters run, and the output is re-aimed."""

from quat_attitude.estimation import anchoring, frames, uncertainty, window
from quat_attitude.estimation.heading import model as heading
from quat_attitude.estimation.heading import update as heading_update
from quat_attitude.estimation.inputs import checks
from quat_attitude.estimation.state import State
from quat_attitude.estimation.tilt import update as tilt_update
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    apply,
    compose,
    conjugate,
    multiply,
    normalize,
    same_side,
    scale,
    to_matrix,
)


def correct(state: State) -> None:
    """Close the window."""
    sums = state.window
    dt = sums.duration
    state.attitude = normalize(state.attitude)
    state.elapsed += dt
    state.since_level += dt
    state.since_acc += dt
    state.since_mag += dt
    if dt > window.NO_TIME:
        rate = scale(sums.rate, 1.0 / dt)
        acc = ZERO
        if state.corrected:
            acc = _run_filters(state, rate)
            anchoring.follow(state)
        else:
            state.unaided += dt
            state.unaided_noise += sums.angle_noise
        state.last_rate = rate
        checks.review(state, rate, acc)
    window.clear(sums, state.attitude)
    uncertainty.refresh(state)


def _run_filters(state: State, rate: Vector) -> Vector:
    """Return the window's mean acceleration in m/s^2, or zero if it has none of use."""
    motion = _motion(state, rate, tilt_update.unit(state))
    if state.heading.started:
        heading.predict(state.heading, state.coefficients, motion)
    tilt_update.correct(state, motion)
    state.reported_bias = state.bias
    if state.heading.started:
        if state.window.fields > 0:
            heading_update.correct(state, rate)
        state.reported_bias = heading.conclude(state.heading)
    return motion.acc


def _motion(state: State, rate: Vector, unit: float) -> Motion:
    sums = state.window
    level_axes = window.mean_axes(sums.attitude, sums.duration, rate)
    to_sensor = to_matrix(conjugate(state.attitude))
    share = unit / sums.acc_duration if unit > 0.0 else 0.0
    each = 1.0 / max(sums.velocities, 1)
    # Sampling folds vibration down into a random walk of the velocity.
    aliasing = state.findings.vibration**2 * state.clock.mean_step * sums.duration
    return Motion(
        dt=sums.duration,
        turn=multiply(conjugate(sums.start), state.attitude),
        axes=compose(to_sensor, level_axes),
        level_axes=level_axes,
        rate=rate,
        end_rate=state.history.rate,
        bias=state.bias,
        has_force=unit > 0.0,
        force=apply(to_sensor, scale(sums.level_acc, share)),
        acc=scale(sums.acc, share),
        delay=state.acc_delay,
        angle_noise=sums.angle_noise,
        velocity_noise=sums.velocity_noise + aliasing,
        has_velocity=sums.velocities > 0,
        velocity=scale(sums.velocity, each),
        velocity_age=sums.duration - sums.velocity_time * each,
    )


def orient_from_vectors(
    state: State, has_acc: bool, acc: Vector, has_mag: bool, mag: Vector
) -> None:
    """Take the attitude from the latest acceleration and field alone."""
    if has_mag:
        state.last_field = mag
    if has_acc:
        attitude = frames.from_vectors(state.coefficients, acc, state.last_field)
        state.attitude = same_side(attitude, state.attitude)
    window.clear(state.window, state.attitude)
    anchoring.jump(state)
    uncertainty.refresh(state)
