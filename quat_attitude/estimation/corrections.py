"""What happens once a window: the tilt and heading filters run, and the result is re-anchored."""

from quat_attitude.estimation import (
    frames,
    gravity,
    gyro_faults,
    heading,
    kalman,
    levelling,
    rest,
    tilt,
    uncertainty,
    window,
)
from quat_attitude.estimation.state import State
from quat_attitude.estimation.window import Motion
from quat_attitude.geometry.algebra import (
    IDENTITY,
    ZERO,
    Vector,
    Wxyz,
    add,
    conjugate,
    dot,
    from_rotvec,
    length,
    multiply,
    normalize,
    rotate,
    same_side,
    scale,
    square_distance,
    to_matrix,
)

DOUBT_PER_CHANGE = 0.05  # of a step's angle, as far as the rate changes: what sampling misses
MAX_TILT_STDDEV = 0.5  # rad up to which the tilt filter's linear model serves
MAX_ACC_PAUSE = 0.5  # s without acceleration after which the velocity is unknown
MAX_FIELD_SPAN = 1.0  # s that one reading may stand for
PROBATION = 5.0  # s in which corrections are undone if the acceleration holds no gravity after all
# A steady rate far smaller than the bias shows that a turn was once taken for bias.
DISPROOF_SHARE = 0.2
DISPROOF_TIME = 5.0  # s


def correct(state: State) -> None:
    """Close the window."""
    sums = state.window
    dt = sums.duration
    state.attitude = normalize(state.attitude)
    state.since_acc += dt
    state.since_mag += dt
    if dt > 1e-100:
        rate = scale(sums.rate, 1.0 / dt)
        acc = ZERO
        if state.corrected:
            acc = _run_filters(state, rate)
            anchor(state)
        else:
            state.unaided += dt
            state.unaided_doubt += sums.doubt
        gyro_faults.check_unit(state.watch, state.counts, rate, acc, dt)
    window.clear(sums)
    uncertainty.refresh(state)


def _run_filters(state: State, rate: Vector) -> Vector:
    """Return the window's mean acceleration in m/s^2, or zero if it has none of use."""
    sums = state.window
    aliasing = (DOUBT_PER_CHANGE * state.clock.dt) ** 2 * square_distance(rate, state.last_rate)
    state.last_rate = rate
    axes = window.mean_axes(sums.attitude, sums.duration, rate)
    motion = Motion(sums.duration, axes, rate, state.bias, sums.doubt + aliasing)
    tilt.predict(state.tilt, state.coefficients, motion)
    if state.heading.started:
        heading.predict(state.heading, state.coefficients, motion)

    acc = ZERO
    if sums.acc_duration > 1e-100:
        acc = _use_acceleration(state, motion)
    if state.since_acc > MAX_ACC_PAUSE:
        rest.interrupt(state.rest)
    state.at_rest = state.at_rest and state.rest.steady > 0.0
    _turn(state, from_rotvec(tilt.take_turn(state.tilt)))
    state.bias = state.reported_bias = kalman.vector(state.tilt.filter.mean, tilt.BIAS)
    state.acc_delay = state.tilt.filter.mean[tilt.DELAY]

    if sums.fields > 0 and state.heading.started:
        _use_field(state, rate)
    if state.heading.started:
        state.reported_bias = kalman.vector(state.heading.filter.mean, heading.BIAS)
    return acc


def _use_acceleration(state: State, motion: Motion) -> Vector:
    sums, dt = state.window, motion.dt
    acc = scale(sums.acc, 1.0 / sums.acc_duration)
    level = scale(sums.level_acc, 1.0 / sums.acc_duration)
    old_scale = state.gravity.scale
    gravity.judge(state.gravity, state.coefficients, state.counts, acc, level, dt)
    if state.gravity.scale != old_scale:
        _change_verdict(state)
    if state.gravity.scale == 0.0:
        return ZERO
    acc, level = scale(acc, state.gravity.scale), scale(level, state.gravity.scale)
    if state.since_acc > dt + MAX_ACC_PAUSE:
        tilt.forget_velocity(state.tilt)
    state.since_acc = 0.0

    if _tilt_variance(state) > MAX_TILT_STDDEV**2:
        _resettle(state)
    elif not state.levelling.settling and levelling.lost(state.levelling, level, dt):
        state.counts.tilt_lost += 1
        tilt.forget_sensor(state.tilt, state.coefficients)
        _share_bias(state)
        _resettle(state)
    if state.levelling.settling:
        _settle(state, level, dt)
    else:
        _follow_velocity(state, motion, level)
    if rest.watch(state.rest, add(motion.rate, motion.bias), acc, dt):
        _use_steady_rate(state)
    return acc


def _change_verdict(state: State) -> None:
    """The acceleration has turned out to be in another unit, or to hold no gravity."""
    if state.gravity.scale > 0.0:
        _resettle(state)
    elif state.gravity.seen < PROBATION:
        _turn(state, conjugate(state.tilt_turns))
        tilt.forget_sensor(state.tilt, state.coefficients)
        state.levelled = False
        state.start_heading = 0.0


def _resettle(state: State) -> None:
    kalman.forget(state.tilt.filter, tilt.ANGLE, 2, 0.0)
    levelling.restart(state.levelling)


def _settle(state: State, level: Vector, dt: float) -> None:
    _turn(state, levelling.settle(state.levelling, level, dt))
    if not state.levelled:
        state.levelled, state.first_level = True, state.attitude
    if not state.levelling.settling:
        kalman.add_noise(state.tilt.filter, tilt.ANGLE, 2, levelling.variance(state.levelling))
        tilt.forget_velocity(state.tilt)


def _follow_velocity(state: State, motion: Motion, level: Vector) -> None:
    tilt.accelerate(state.tilt, motion, level)
    axes = to_matrix(state.attitude)
    for evidence in tilt.bound_velocity(state.tilt, axes, state.history.rate, level, motion.dt):
        if state.heading.started:
            heading.observe_bias(state.heading, evidence, False)


def _use_steady_rate(state: State) -> None:
    axes, rate = to_matrix(state.attitude), state.rest.rate
    state.at_rest = tilt.could_be_bias(state.tilt, axes, rate)
    if state.at_rest:
        for axis in range(3):
            evidence = tilt.rest_evidence(axes, axis, rate, state.rest.rate_variance)
            tilt.observe_bias(state.tilt, evidence)
            if state.heading.started:
                heading.observe_bias(state.heading, evidence, True)
    elif state.rest.steady > DISPROOF_TIME and length(rate) < DISPROOF_SHARE * length(state.bias):
        tilt.forget_bias(state.tilt, state.coefficients)
        _share_bias(state)


def _use_field(state: State, rate: Vector) -> None:
    sums = state.window
    reading = scale(sums.level_field, 1.0 / sums.fields)
    axes = window.mean_axes(sums.field_attitude, float(sums.fields), rate)
    span = min(state.since_mag, MAX_FIELD_SPAN)
    state.since_mag = 0.0
    if state.levelling.settling and state.since_acc == 0.0:
        heading.realign(state.heading, reading, state.attitude)
    elif heading.observe(state.heading, reading, axes, rate, span, _tilt_variance(state)):
        state.counts.new_field += 1


def _tilt_variance(state: State) -> float:
    x, y, _ = kalman.variances(state.tilt.filter, tilt.ANGLE)
    return max(x, y)


def _share_bias(state: State) -> None:
    k = state.tilt.filter
    heading.take_bias(state.heading, kalman.vector(k.mean, tilt.BIAS), kalman.block(k, tilt.BIAS))


def _turn(state: State, turn: Wxyz) -> None:
    """Correct the attitude, and the window's field with it."""
    sums = state.window
    state.attitude = multiply(turn, state.attitude)
    state.tilt_turns = normalize(multiply(turn, state.tilt_turns))
    sums.level_field = rotate(turn, sums.level_field)
    sums.field_attitude = multiply(turn, sums.field_attitude)


def anchor(state: State) -> None:
    """Bring the level frame's place in the world up to date."""
    angle = state.start_heading
    if state.heading.started:
        angle = frames.heading_of(kalman.vector(state.heading.filter.mean, heading.FIELD))
    world_level = frames.world_from_level(state.coefficients, angle, state.yaw_shift)
    state.world_level = same_side(world_level, multiply(state.output, conjugate(state.attitude)))


def first_acceleration(state: State, acc: Vector) -> None:
    """Take the tilt from one sample."""
    level = rotate(state.attitude, acc)
    gravity.judge(state.gravity, state.coefficients, state.counts, acc, level, 0.0)
    _leave_unaided(state)
    if state.gravity.scale > 0.0:
        upright = frames.levelled(state.coefficients, state.attitude, acc)
        state.tilt_turns = IDENTITY
        _turn(state, multiply(upright, conjugate(state.attitude)))
        _resettle(state)
        state.levelled, state.first_level = True, state.attitude
        state.since_acc = 0.0
        anchor(state)


def first_field(state: State, mag: Vector) -> None:
    """Take the heading from one sample."""
    _leave_unaided(state)
    heading.start(state.heading, rotate(state.attitude, mag), state.attitude)
    _share_bias(state)
    state.since_mag = 0.0
    anchor(state)


def _leave_unaided(state: State) -> None:
    if not state.corrected:
        kalman.add_noise(state.tilt.filter, tilt.ANGLE, 3, uncertainty.unaided(state))
        state.corrected = True


def allow_for_saturation(state: State, dt: float) -> None:
    """Raise the variance for a step in which the gyro was at the end of its range."""
    missed = 0.5 * state.watch.peak * dt
    state.window.doubt += missed * missed * 2 * state.watch.pinned
    uncertainty.refresh(state)


def allow_for_gap(state: State, rate: Vector, skipped: float) -> None:
    """Raise the variance for a time that was not integrated."""
    state.window.doubt += min((0.1**2 + dot(rate, rate)) * skipped * skipped, 0.3**2)
    tilt.forget_velocity(state.tilt)
    rest.interrupt(state.rest)
    uncertainty.refresh(state)


def orient_from_vectors(
    state: State, has_acc: bool, acc: Vector, has_mag: bool, mag: Vector
) -> None:
    """Take the attitude from the latest acceleration and field alone."""
    if has_mag:
        state.last_field = mag
    if has_acc:
        state.attitude = frames.from_vectors(state.coefficients, acc, state.last_field)
    window.clear(state.window)
    anchor(state)
    uncertainty.refresh(state)
