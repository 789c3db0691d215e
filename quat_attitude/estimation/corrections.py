"""What happens once a window: the tilt and heading filters run, and the result is re-anchored."""

from quat_attitude.estimation import (
    frames,
    gravity,
    gyro_faults,
    heading,
    kalman,
    rest,
    tilt,
    window,
)
from quat_attitude.estimation.state import MAX_VARIANCE, MIN_VARIANCE, State
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    Wxyz,
    add,
    conjugate,
    dot,
    from_rotvec,
    multiply,
    normalize,
    rotate,
    same_side,
    scale,
    to_matrix,
)


def correct(state: State) -> None:
    """Close the window."""
    sums = state.window
    c = state.coefficients
    dt = sums.duration
    state.attitude = normalize(state.attitude)
    state.since_acc += dt
    state.since_mag += dt
    if dt > 0.0:
        rate = scale(sums.rate, 1.0 / dt)
        axes = to_matrix(normalize(sums.attitude))
        tilt.predict(state.tilt, c, axes, rate, dt, sums.doubt)
        acc = ZERO
        if sums.acc_duration > 0.0:
            acc = scale(sums.acc, 1.0 / sums.acc_duration)
            level = scale(sums.level_acc, 1.0 / sums.acc_duration)
            gravity.judge(state.gravity, c, state.counts, acc, level, dt)
            acc = scale(acc, state.gravity.scale)
            if state.gravity.scale > 0.0:
                state.since_acc = 0.0
                tilt.observe_acceleration(state.tilt, scale(level, state.gravity.scale), dt)
                if rest.watch(state.rest, add(rate, state.bias), acc, dt):
                    state.at_rest = tilt.observe_rest(
                        state.tilt, c, state.rest.rate, state.rest.rate_variance
                    )
                state.at_rest = state.at_rest and state.rest.steady > 0.0
                mean = state.tilt.filter.mean
                _turn(state, from_rotvec((mean[0], mean[1], 0.0)))
                mean[0] = mean[1] = 0.0
                state.reported_bias = state.bias = kalman.vector(mean, tilt.BIAS)
        gyro_faults.check_unit(state.watch, state.counts, rate, acc, dt)
    if sums.fields > 0:
        state.since_mag = 0.0
        heading.observe(state.heading, scale(sums.level_field, 1.0 / sums.fields), dt)
    x, y, z = kalman.variances(state.tilt.filter, 0)
    state.variance = (
        _bounded(state, x),
        _bounded(state, y),
        _bounded(state, 1e-3 if state.heading.started else z),
    )
    anchor(state)
    window.clear(sums)


def _bounded(state: State, variance: float) -> float:
    if state.coefficients.fixed_variance > 0.0:
        return state.coefficients.fixed_variance
    return min(max(variance, MIN_VARIANCE), MAX_VARIANCE)


def anchor(state: State) -> None:
    """Bring the level frame's place in the world up to date."""
    angle = state.start_heading + state.tilt.filter.mean[2]
    if state.heading.started:
        angle = frames.heading_of(state.heading.field)
    w, x, y, z = frames.world_from_level(state.coefficients, angle, state.yaw_shift)
    state.world_level = same_side((w, x, y, z), multiply(state.output, conjugate(state.attitude)))


def _turn(state: State, turn: Wxyz) -> None:
    state.attitude = multiply(turn, state.attitude)


def first_acceleration(state: State, acc: Vector) -> None:
    gravity.judge(
        state.gravity, state.coefficients, state.counts, acc, rotate(state.attitude, acc), 0.0
    )
    if state.gravity.scale > 0.0:
        state.first_level = state.attitude = frames.levelled(
            state.coefficients, state.attitude, acc
        )
        state.levelled = True
        tilt.reopen(state.tilt, 0.01)


def allow_for_saturation(state: State, dt: float) -> None:
    state.window.doubt += dt


def allow_for_gap(state: State, rate: Vector, skipped: float) -> None:
    state.window.doubt += min(1.0, (0.01 + dot(rate, rate)) * skipped * skipped)


def orient_from_vectors(
    state: State, has_acc: bool, acc: Vector, has_mag: bool, mag: Vector
) -> None:
    if has_mag:
        state.last_field = mag
    if has_acc:
        state.attitude = frames.from_vectors(state.coefficients, acc, state.last_field)
    window.clear(state.window)
    anchor(state)
