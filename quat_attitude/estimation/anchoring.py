"""Move the attitude within the level frame, and the level frame within the world."""

from quat_attitude.estimation import frames, slew
from quat_attitude.estimation.heading import model as heading
from quat_attitude.estimation.state import State
from quat_attitude.geometry.algebra import Wxyz, conjugate, multiply, normalize, rotate, same_side

START_TIME = 8.0  # s in which a correction may be of any size, as the start must not drag on


def turn(state: State, correction: Wxyz) -> None:
    """Correct the attitude, and the window's sums with it. The output stays where it is."""
    sums = state.window
    state.attitude = multiply(correction, state.attitude)
    state.slew.offset = multiply(state.slew.offset, conjugate(correction))
    state.tilt_turns = normalize(multiply(correction, state.tilt_turns))
    sums.start = multiply(correction, sums.start)
    sums.attitude = multiply(correction, sums.attitude)
    sums.level_acc = rotate(correction, sums.level_acc)
    sums.level_field = rotate(correction, sums.level_field)
    sums.field_attitude = multiply(correction, sums.field_attitude)


def follow(state: State) -> None:
    """Lead the output to the present estimate."""
    slew.aim(state.slew, _world_from_level(state), state.elapsed > START_TIME)


def anchor(state: State) -> None:
    """Take up a sensor's first reading: at once at the start, and gradually later."""
    if state.elapsed > START_TIME:
        follow(state)
    else:
        jump(state)


def jump(state: State) -> None:
    """Put the output on the present estimate, keeping its sign."""
    slew.jump(state.slew, same_side(_world_from_level(state), state.slew.offset))


def _world_from_level(state: State) -> Wxyz:
    angle = heading.angle(state.heading) if state.heading.started else state.start_heading
    return frames.world_from_level(state.coefficients, angle, state.yaw_shift)
