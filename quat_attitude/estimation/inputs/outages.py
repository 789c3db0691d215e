"""What a time without good readings adds to the process noise and the published variances."""

from quat_attitude.estimation import uncertainty, window
from quat_attitude.estimation.inputs import contradiction, lean, steadiness
from quat_attitude.estimation.inputs.findings import Findings
from quat_attitude.estimation.state import MAX_VARIANCE, State
from quat_attitude.geometry.algebra import Vector, dot, square_distance

GAP_RATE = 0.1  # rad/s at which a sensor that seemed still may have turned in a gap
GAP_ACC = 2.0  # m/s^2
MAX_GAP_ANGLE = 0.3  # rad; with more, a clock that was set forward would throw the attitude
FROZEN_RATE = 0.5  # rad/s at which a sensor may turn while its driver is frozen


def show_faults(findings: Findings) -> None:
    """Set what the faults that stand add to the published variances."""
    findings.tilt_variance = findings.yaw_variance = findings.hidden_turn**2
    if findings.with_gravity.standing + findings.with_field.standing > 0:
        findings.yaw_variance = MAX_VARIANCE
        if findings.with_gravity.standing > 0 or contradiction.doubtful(findings.with_gravity):
            findings.tilt_variance = MAX_VARIANCE
    findings.tilt_variance += findings.angle_noise + lean.variance(findings.lean)
    findings.yaw_variance += findings.angle_noise


def allow_for_freeze(findings: Findings, dt: float) -> None:
    """Raise the variance for the last `dt` seconds of a freeze, whose errors add up in line."""
    speed = FROZEN_RATE**2 + dot(findings.scatter.rate, findings.scatter.rate)
    findings.angle_noise += min(speed * dt * (2.0 * findings.freeze.duration - dt), MAX_VARIANCE)


def allow_for_stop(state: State, possible: float, lasting: bool) -> None:
    """Show a turn that a gyro's stop may be hiding. Only a `lasting` one is process noise yet."""
    findings = state.findings
    if lasting:
        state.window.angle_noise += min(possible**2 - findings.hidden_turn**2, MAX_VARIANCE)
    findings.hidden_turn = possible
    show_faults(findings)
    uncertainty.refresh(state)


def allow_for_turn(state: State, angle: float, duration: float) -> None:
    """Raise the variance for a turn of about this size, missed in `duration` seconds."""
    state.window.velocity_noise += min(GAP_ACC * duration, 5.0) ** 2
    _add_angle_noise(state, min(angle * angle, MAX_VARIANCE))


def allow_for_gap(state: State, rate: Vector, skipped: float) -> None:
    """Raise the variance for a time that was not integrated."""
    state.window.velocity_noise += min(GAP_ACC * skipped, 5.0) ** 2
    steadiness.interrupt(state.steadiness)
    _add_angle_noise(
        state, min((GAP_RATE**2 + dot(rate, rate)) * skipped * skipped, MAX_GAP_ANGLE**2)
    )


def allow_for_lost_samples(state: State, rate: Vector, dt: float) -> None:
    """Raise the variance for a long step that one sample had to stand for."""
    state.window.velocity_noise += (GAP_ACC * state.window.duration) ** 2
    window.clear_acceleration(state.window)
    _add_angle_noise(state, square_distance(rate, state.last_rate) * dt * dt / 2)


def _add_angle_noise(state: State, variance: float) -> None:
    state.window.angle_noise += variance
    uncertainty.refresh(state)
