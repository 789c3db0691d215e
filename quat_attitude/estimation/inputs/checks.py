"""The checks that run once a window, on the sensors' means and on how they agree."""

from quat_attitude.estimation.inputs import gyro
from quat_attitude.estimation.state import State
from quat_attitude.geometry.algebra import Vector


def review(state: State, rate: Vector, acc: Vector) -> None:
    """Take a window, after the filters and before its sums are cleared.

    `rate` is its mean less the bias; `acc` is its mean in m/s^2, or zero if it has none of use.
    """
    gyro.check_unit(state.watch, state.counts, rate, acc, state.window.duration)
