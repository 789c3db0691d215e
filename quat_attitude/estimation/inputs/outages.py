"""What a time without good readings adds to the filters' process noise."""

from quat_attitude.estimation import uncertainty, window
from quat_attitude.estimation.inputs import steadiness
from quat_attitude.estimation.state import State
from quat_attitude.geometry.algebra import Vector, dot, square_distance

GAP_RATE = 0.1  # rad/s at which a sensor that seemed still may have turned in a gap
GAP_ACC = 2.0  # m/s^2
MAX_GAP_ANGLE = 0.3  # rad; with more, a clock that was set forward would throw the attitude
SATURATION_EXCESS = 0.5  # of the gyro's range, that the true rate may be beyond it


def allow_for_saturation(state: State, dt: float) -> None:
    """Raise the variance for a step in which the gyro was at the end of its range."""
    missed = SATURATION_EXCESS * state.watch.peak * dt
    _add_angle_noise(
        state, missed * missed * 2 * state.watch.pinned
    )  # the steps' errors add up in line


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
