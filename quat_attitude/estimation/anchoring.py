"""Move the attitude within the level frame, and the level frame within the world."""

from quat_attitude.estimation import frames, slew
from quat_attitude.estimation.heading import model as heading
from quat_attitude.estimation.state import State
from quat_attitude.geometry.algebra import Wxyz, conjugate, multiply, normalize, rotate, subtract

START_TIME = 8.0  # s in which a correction may be of any size, as the start must not drag on


def turn(state: State, correction: Wxyz) -> None:
    """Correct the attitude, and the window's sums with it. The output stays where it is."""
    sums = state.window
    state.attitude = multiply(correction, state.attitude)
    state.slew.offset = multiply(state.slew.offset, conjugate(correction))
    state.slew.tilt = multiply(state.slew.tilt, conjugate(correction))
    state.tilt_turns = normalize(multiply(correction, state.tilt_turns))
    sums.start = multiply(correction, sums.start)
    sums.attitude = multiply(correction, sums.attitude)
    sums.level_acc = rotate(correction, sums.level_acc)
    sums.level_field = rotate(correction, sums.level_field)
    sums.field_attitude = multiply(correction, sums.field_attitude)


def follow(state: State) -> None:
    """Lead the output to the present estimate."""
    world = state.coefficients.world_from_enu
    excess = rotate(state.attitude, subtract(state.reported_bias, state.bias))[2]
    drift = -rotate(world, (0.0, 0.0, excess))[2]
    slew.aim(state.slew, world, _heading(state), drift, state.elapsed > START_TIME)


def anchor(state: State, with_tilt: bool) -> None:
    """Take up a sensor's first reading: at once at the start, and gradually later."""
    if state.elapsed > START_TIME:
        if with_tilt:
            follow(state)
    elif with_tilt:
        jump(state)
    else:
        slew.jump_heading(state.slew, _heading(state))


def jump(state: State) -> None:
    """Put the output on the present estimate."""
    slew.jump_tilt(state.slew, state.coefficients.world_from_enu)
    slew.jump_heading(state.slew, _heading(state))


def _heading(state: State) -> float:
    angle = heading.angle(state.heading) if state.heading.started else state.start_heading
    return frames.world_heading(state.coefficients, angle) + state.yaw_shift
