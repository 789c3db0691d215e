"""The checks that run once a window, on the sensors' means and on how they agree."""

from quat_attitude.estimation.inputs import (
    blame,
    clipping,
    contradiction,
    freeze,
    gyro,
    lean,
    outages,
    saturation,
    scatter,
    spikes,
)
from quat_attitude.estimation.inputs.contradiction import Comparison
from quat_attitude.estimation.settings import STANDARD_GRAVITY
from quat_attitude.estimation.state import State
from quat_attitude.geometry.algebra import ZERO, Vector, add, length, scale, subtract

STEADY_ACC = 0.12  # g that the acceleration's size may be off while it shows the vertical


def review(state: State, rate: Vector, acc: Vector) -> None:
    """Take a window, after the filters and before its sums are cleared.

    `rate` is its mean less the bias; `acc` is its mean in m/s^2, or zero if it has none of use.
    """
    findings, dt = state.findings, state.window.duration
    _review_freeze(state, dt)
    _review_shaking(state, dt)
    spikes.set_limit(findings.spikes, findings.scatter, state.clock.mean_step)
    saturation.forget(findings.saturation, dt)
    _compare(state, scale(add(rate, subtract(state.bias, state.reported_bias)), dt), acc, dt)
    _review_unit(state, rate, acc, dt)
    _review_lean(state, rate, acc, dt)
    outages.show_faults(findings)


def settle(state: State, tilt_lost: int, new_field: int, dt: float) -> None:
    """Finish a window that is cleared. The two counts are those from before its corrections."""
    findings, counts = state.findings, state.counts
    state.window.angle_noise, state.window.velocity_noise = (
        findings.angle_noise,
        findings.velocity_noise,
    )
    findings.angle_noise = findings.velocity_noise = 0.0
    by_gravity, by_field = findings.with_gravity, findings.with_field
    doubted = contradiction.doubtful(by_gravity) or contradiction.doubtful(by_field)
    explained = by_gravity.standing + by_field.standing > 0 or findings.clipping.standing
    doubted = doubted or state.watch.degrees > 0.0
    explained = explained or state.watch.since_named < blame.PATIENCE
    counts.tilt_lost = tilt_lost + blame.release(
        findings.tilt_lost, counts.tilt_lost - tilt_lost, doubted, explained, dt
    )
    counts.new_field = new_field + blame.release(
        findings.new_field, counts.new_field - new_field, doubted, explained, dt
    )


def _review_freeze(state: State, dt: float) -> None:
    findings = state.findings
    own, stood = findings.freeze, findings.freeze.standing
    freeze.close_window(own, findings.scatter, dt)
    if own.standing:
        state.counts.frozen += 0 if stood else 1
        outages.allow_for_freeze(findings, dt if stood else own.duration)


def _review_shaking(state: State, dt: float) -> None:
    findings, unit = state.findings, state.gravity.scale
    own, stood = findings.clipping, findings.clipping.standing
    findings.velocity_noise += clipping.close_window(own, findings.scatter.samples, unit, dt)
    if own.standing and not stood:
        state.counts.acc_clipping += 1
    state.gravity.clipped = own.standing
    scatter.close_window(findings.scatter, dt)
    findings.vibration = scatter.vibration(findings.scatter) * (unit if unit > 0.0 else 1.0)


def _compare(state: State, turn: Vector, acc: Vector, dt: float) -> None:
    findings, counts, fields = state.findings, state.counts, state.window.fields
    by_gravity, by_field = findings.with_gravity, findings.with_field
    if state.window.angle_noise > 0.0 or findings.hidden_turn > 0.0 or findings.freeze.windows > 0:
        by_gravity.joined = by_field.joined = False
    gravity_stood, field_stood = by_gravity.standing > 0, by_field.standing > 0
    upright = abs(length(acc) / STANDARD_GRAVITY - 1.0) < STEADY_ACC
    contradiction.follow(by_gravity, turn, acc if upright else ZERO, dt)
    contradiction.follow(by_field, turn, scale(findings.field_sum, 1.0 / max(fields, 1)), dt)
    findings.field_sum = ZERO

    # Gravity's verdict comes first, as it shows that the gyro is the one at fault.
    if by_gravity.standing > 0 and not gravity_stood:
        counts.gyro_contradicts_gravity += 0 if _in_degrees(by_gravity) else 1
    elif by_field.standing > 0 and not (field_stood or gravity_stood):
        counts.gyro_contradicts_field += 0 if _in_degrees(by_field) else 1


def _review_unit(state: State, rate: Vector, acc: Vector, dt: float) -> None:
    findings = state.findings
    by_gravity, by_field = findings.with_gravity, findings.with_field
    witness = (
        by_gravity
        if by_gravity.strides > 0.0 and by_gravity.standing >= by_field.standing
        else by_field
    )
    proved = witness.standing > 0
    degrees = _in_degrees(witness)
    new = gyro.seems_in_degrees(state.watch, rate, acc, proved and degrees, dt)
    doubted = contradiction.doubtful(witness) and not degrees
    state.counts.rate_in_degrees += blame.release(
        findings.rate_in_degrees, 1 if new else 0, doubted, proved and not degrees, dt
    )


def _review_lean(state: State, rate: Vector, acc: Vector, dt: float) -> None:
    own, sums = state.findings.lean, state.window
    level = (
        scale(sums.level_acc, state.gravity.scale / sums.acc_duration)
        if length(acc) > 0.0
        else ZERO
    )
    lean.follow(own, level, length(rate) * dt, dt)
    if lean.proved(own):
        state.relevel = True
        state.counts.tilt_lost += 1


def _in_degrees(own: Comparison) -> bool:
    return own.exaggeration > gyro.DEGREES_FROM
