"""The checks that run on each sample, and the repairs that they make to its readings."""

import math

from quat_attitude.estimation.inputs import calibration, clipping, outages, saturation, spikes
from quat_attitude.estimation.inputs.saturation import Axis
from quat_attitude.estimation.inputs.scatter import ROUNDING, noisy
from quat_attitude.estimation.state import State
from quat_attitude.geometry.algebra import (
    Vector,
    add,
    dot,
    from_rotvec,
    length,
    multiply,
    rotate,
    scale,
    square_distance,
    subtract,
)

_SLOW_SQUARE = saturation.NARROWEST_RANGE**2  # below it no gyro saturates


def screen_rate(
    state: State, raw: Vector, reading: Vector, square: float, jolt: float, dt: float
) -> Vector:
    """Return the rate to integrate for a calibrated reading, whose size squared is `square`."""
    findings = state.findings
    own = findings.scatter
    own.samples += 1
    x, y, z = reading
    a, b, c = last = own.rate
    x, y, z = x - a, y - b, z - c
    jump = x * x + y * y + z * z
    if jump > findings.spikes.limit:
        if _await_verdict(state, reading, jolt, dt):
            findings.blind = True
            return findings.spikes.taken
        last = own.rate
        jump = square_distance(reading, last)
    own.oldest_rate = own.older_rate
    own.older_rate = last
    own.rate = reading
    own.jumps += jump
    own.jolts += jolt
    if (jump > own.jump + ROUNDING) != own.rising:
        own.rising = not own.rising
        own.reversals += 1
    own.jump = jump
    own.held = own.held + 1 if jump + jolt == 0.0 else 0

    findings.blind = False
    if findings.freeze.standing and own.held > 0:
        findings.blind = True
        return state.bias
    if square >= _SLOW_SQUARE or findings.saturation.watching:
        _watch_stops(state, raw, dt)
    return reading


def restore_clipped(state: State, raw: Vector, square: float, jolt: float, unit: float) -> Vector:
    """Return a large acceleration calibrated, with the mean that clipping took from it."""
    scatter = state.findings.scatter
    smooth = scatter.mean_jump > 0.0 and not noisy(scatter)
    restored = clipping.restore(state.findings.clipping, raw, square / dot(raw, raw), jolt, smooth)
    known = state.coefficients.acc_calibration
    return calibration.apply(known, restored, unit) if known.active else restored


def _await_verdict(state: State, reading: Vector, jolt: float, dt: float) -> bool:
    """Settle the last sample if it was suspect, and return whether this one is."""
    own, scatter = state.findings.spikes, state.findings.scatter
    if own.dt > 0.0:
        truth = own.suspect
        if spikes.came_back(own, scatter, reading, jolt):
            state.counts.gyro_spike += 1
            # Not the mean with this reading, which may be a spike on another axis.
            truth = scatter.rate
        else:
            scatter.jump = square_distance(truth, scatter.rate)
            scatter.jumps += scatter.jump
        if square_distance(truth, own.taken) > 0.0:
            owed = scale(subtract(truth, own.taken), own.dt)
            state.attitude = multiply(state.attitude, from_rotvec(owed))
        scatter.oldest_rate, scatter.older_rate = scatter.older_rate, scatter.rate
        scatter.rate, scatter.held = truth, 0
        own.dt, own.limit = 0.0, own.usual_limit
    jump = square_distance(reading, scatter.rate)
    witnessed = state.gravity.seen > 0.0 and state.coefficients.use_acc
    if not witnessed and jump < spikes.MAX_KNOCK**2:  # nothing could show it to be a knock
        return False
    if not spikes.suspicious(own, scatter, jump, jolt):
        return False
    # Waiting delays a real step by one sample, which a simulator or a gyro alone must not see.
    waits = state.corrected and (noisy(scatter) or jump > spikes.MAX_KNOCK**2)
    own.suspect, own.taken = reading, scatter.rate if waits else reading
    own.dt, own.limit = dt, -1.0
    return True


def _watch_stops(state: State, raw: Vector, dt: float) -> None:
    findings = state.findings
    own, watching, possible = findings.saturation, False, 0.0
    for i in range(3):
        axis, reading = saturation.axes(own)[i], raw[i]
        if axis.left:
            _make_up(state, axis, dt)
        if reading == axis.stop:
            if saturation.stay(axis, findings.scatter, dt):
                state.counts.saturation += 1
            axis.level_direction = add(axis.level_direction, rotate(state.attitude, axis.direction))
        elif axis.pinned:
            axis.stop, axis.pinned, axis.left = math.nan, False, True
        else:
            axis.stop = math.nan
            if not axis.low < reading < axis.high:
                saturation.arrive(axis, findings.scatter, reading, _column(state, i), dt)
        if axis.pinned or axis.left:
            possible = max(possible, saturation.possible_turn(axis))
        watching = watching or axis.left or axis.stop == axis.stop
    own.watching = watching
    if possible > 0.0 or findings.hidden_turn > 0.0:
        findings.blind = 0.0 < possible < saturation.MAX_HIDDEN
        lasting = possible > max(saturation.MAX_HIDDEN, findings.hidden_turn)
        outages.allow_for_stop(state, possible, lasting)


def _column(state: State, i: int) -> Vector:
    known = state.coefficients.gyro_calibration
    return scale((known.x[i], known.y[i], known.z[i]), state.coefficients.gyro_scale)


def _make_up(state: State, axis: Axis, dt: float) -> None:
    axis.left = False
    turn = saturation.hidden_turn(axis, state.findings.scatter, dt)
    error = saturation.possible_turn(axis)
    if turn < saturation.MAX_HIDDEN:
        share = turn / max(length(axis.level_direction), 1.0)
        state.attitude = multiply(from_rotvec(scale(axis.level_direction, share)), state.attitude)
        error = saturation.HIDDEN_ERROR * turn
    outages.allow_for_turn(state, error, axis.duration)
