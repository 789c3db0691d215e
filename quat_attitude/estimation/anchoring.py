"""Move the attitude within the level frame, and the level frame within the world."""

from quat_attitude.estimation import frames
from quat_attitude.estimation.heading import model as heading
from quat_attitude.estimation.state import State
from quat_attitude.geometry.algebra import Wxyz, conjugate, multiply, normalize, rotate, same_side


def turn(state: State, correction: Wxyz) -> None:
    """Correct the attitude, and the window's field with it."""
    sums = state.window
    state.attitude = multiply(correction, state.attitude)
    state.tilt_turns = normalize(multiply(correction, state.tilt_turns))
    sums.level_field = rotate(correction, sums.level_field)
    sums.field_attitude = multiply(correction, sums.field_attitude)


def anchor(state: State) -> None:
    """Bring the level frame's place in the world up to date, keeping the output's sign."""
    angle = state.start_heading
    if state.heading.started:
        angle = heading.angle(state.heading)
    world_level = frames.world_from_level(state.coefficients, angle, state.yaw_shift)
    state.world_level = same_side(world_level, multiply(state.output, conjugate(state.attitude)))
