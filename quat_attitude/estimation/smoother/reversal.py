"""Turn an estimator's state and its samples round in time.

Played backwards, a recording is still a motion: rates and velocities change sign, and so do drag
and delays. Accelerations and fields do not.
"""

import dataclasses
import pickle

import numpy as np
from numpy.typing import NDArray

from quat_attitude.estimation import anchoring, dense, window
from quat_attitude.estimation.heading import model as heading
from quat_attitude.estimation.heading.slow_turn import SlowTurn
from quat_attitude.estimation.inputs import calibration, outages
from quat_attitude.estimation.kalman import Kalman
from quat_attitude.estimation.settings import FREE, MULTIROTOR
from quat_attitude.estimation.state import State
from quat_attitude.estimation.status import Counts
from quat_attitude.estimation.tilt import model, update
from quat_attitude.estimation.tilt.aids import bounded_velocity, velocity, wheels
from quat_attitude.geometry.algebra import IDENTITY, conjugate, multiply, scale
from quat_attitude.geometry.checks import Array

_OF_THE_PAST = ('clock', 'history', 'watch', 'findings', 'steadiness')


def reversed_state(forward: State) -> State:
    """Return a state that goes back from where `forward` ends, with all that it has learned."""
    state: State = pickle.loads(pickle.dumps(forward))
    state.counts = Counts()
    _drop_window(state)
    anchoring.jump(state)
    for name in _OF_THE_PAST:
        setattr(state, name, type(getattr(state, name))())
    state.slow_turn = SlowTurn(found=state.slow_turn.found)
    state.bias, state.acc_delay = scale(state.bias, -1.0), -state.acc_delay
    state.last_rate, state.tilt_turns = scale(state.last_rate, -1.0), IDENTITY
    state.yaw_variance = 0.0
    state.odometry.last = scale(state.odometry.last, -1.0)
    _take_out_gain(state)
    for own in update.hypotheses(state):
        own.arrow, own.mean_turn = -own.arrow, -own.mean_turn
        odd = [*range(model.VELOCITY, model.BIAS + 3), model.DELAY]
        if own.platform == FREE:
            odd += range(bounded_velocity.PACE, bounded_velocity.PACE + 3)
        elif own.platform != MULTIROTOR:
            odd += wheels.CRUISE, velocity.LAG
        _negate(own.filter, odd)
    _negate(state.heading.filter, [*range(heading.BIAS, heading.BIAS + 3), heading.LAG])
    if state.heading.started:
        heading.keep_only_proved_iron(state.heading, state.attitude)
    return state


def _drop_window(state: State) -> None:
    """Bring the filters' attitudes up to the last sample, without the open window's readings."""
    sums = state.window
    turn, missed = multiply(conjugate(sums.start), state.attitude), outages.GAP_ACC * sums.duration
    for own in update.hypotheses(state):
        own.attitude = multiply(own.attitude, turn)
    window.clear(sums, state.attitude)
    sums.velocity_noise = missed * missed


def _negate(k: Kalman, indices: list[int]) -> None:
    for i in indices:
        dense.scale_state(k.covariance, i, -1.0)
        k.state[i], k.error[i] = -k.state[i], -k.error[i]


def _take_out_gain(state: State) -> None:
    """Make the learned gain part of the calibration, so that the quaternion loop has it too."""
    gain = update.in_use(state).filter.state[model.GAIN : model.GAIN + 9]
    known = state.coefficients.gyro_calibration
    matrix = (np.eye(3) - np.reshape(gain, (3, 3))) @ (known.x, known.y, known.z)
    gyro = calibration.of(tuple(matrix.ravel().tolist()), scale(known.offset, -1.0))
    state.coefficients = dataclasses.replace(state.coefficients, gyro_calibration=gyro, latency=0.0)
    for own in update.hypotheses(state):
        if own.has_gain:
            for i, part in enumerate(gain):
                own.filter.state[model.GAIN + i] -= part


def reversed_samples(
    inputs: tuple[Array, ...], rows: NDArray[np.intp], later: NDArray[np.intp]
) -> tuple[Array, ...]:
    """Return the inputs at falling `rows`, with rate and acceleration from the rows `later`.

    A sample that is the mean since the last stamp belongs, backwards, to that last stamp.
    """
    whole, fraction, gyr, acc, mag, speed = inputs
    parts = zip(
        (whole, fraction, gyr, acc, mag, speed),
        (rows, rows, later, later, rows, rows),
        (True, True, True, False, False, True),
        strict=True,
    )
    result = []
    for values, index, odd in parts:
        taken = values.take(index, axis=0) if len(values) else values.copy()
        if odd:
            np.negative(taken, out=taken)
        taken.flags.writeable = False
        result.append(taken)
    return tuple(result)
