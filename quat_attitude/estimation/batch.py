"""Many samples at once, through the same `step` as the streaming filter."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from quat_attitude.estimation.compiled import Accelerator
from quat_attitude.estimation.estimator import Estimator
from quat_attitude.estimation.sample import NO_POSE, Sample
from quat_attitude.estimation.status import Outcome, Status
from quat_attitude.geometry import checks
from quat_attitude.geometry.algebra import ZERO, about_z, multiply
from quat_attitude.geometry.checks import Array, as_array

_NO_LOOP = np.empty((0, 4))
_NO_TRACK = np.empty((0, 10))
_PLAIN_CHUNK = 10_000  # rows held as Python lists at a time
_COMPILED_CHUNK = 250_000  # rows, or some 0.2 s, for which Ctrl-C may have to wait


@dataclass(frozen=True)
class Estimate:
    """A row for each sample. That of a dropped sample repeats the row before it.

    With `dead_reckoning`, the pose follows the wheels through samples that have no rate.
    """

    wxyz: Array  # (N, 4): the sensor in the world
    bias: Array  # (N, 3): of the gyro, rad/s
    variance: Array  # (N, 3): about the world's x, y and z axes, rad^2
    outcome: NDArray[np.uint8]  # (N,): values of Outcome
    status: Status  # after the last sample
    position: Array  # (N, 3): of the base in the world, m
    velocity: Array  # (N, 3): in its own axes, m/s
    position_variance: Array  # (N, 3): along the world's, m^2
    velocity_variance: Array  # (N,): on each axis

    @property
    def accepted(self) -> NDArray[np.bool_]:
        """Which samples were used."""
        return np.asarray(self.outcome == Outcome.ACCEPTED)


def columns(
    t: ArrayLike,
    gyr: ArrayLike,
    acc: ArrayLike | None,
    mag: ArrayLike | None,
    velocity: ArrayLike | None,
    yaw_rate: ArrayLike | None = None,
    wheel_pose: ArrayLike | None = None,
) -> tuple[Array, ...]:
    """Check shapes, and return seconds, fractions and the six readings; absent ones are empty."""
    stamps = np.asarray(t)
    if stamps.ndim != 1:
        raise ValueError(f't must have shape (N,), got {stamps.shape}')
    if stamps.dtype.kind in 'mM':
        stamps = stamps.astype(f'{stamps.dtype.kind}8[ns]', copy=False)
        seconds, nanoseconds = np.divmod(stamps.view(np.int64), 1_000_000_000)
        times = [np.where(np.isnat(stamps), np.nan, seconds), nanoseconds * 1e-9]
    else:
        times = [as_array(stamps, 't'), np.empty(0)]
    vectors = [checks.rows(gyr, 'gyr', stamps, 3)]
    rows = {'acc': acc, 'mag': mag, 'velocity': velocity, 'wheel_pose': wheel_pose}
    for name, values in rows.items():
        vectors.append(np.empty((0, 3)) if values is None else checks.rows(values, name, stamps, 3))
    rates = np.empty(0) if yaw_rate is None else _numbers(yaw_rate, 'yaw_rate', len(stamps))
    vectors.insert(-1, rates)
    return tuple(_read_only(array) for array in times + vectors)


def run(
    estimator: Estimator,
    inputs: tuple[Array, ...],
    outputs: tuple[NDArray[Any], ...],
    loop: Array = _NO_LOOP,
    track: Array = _NO_TRACK,
) -> int:
    """Fill the outputs up to the end, or to where time goes back; return the rows filled.

    `loop` gets the attitude that the gyro alone has led to, less its bias. `track` gets the
    position, the velocity and their variances, side by side.
    """
    count, outputs = len(inputs[0]), (*outputs, loop, track)
    kernel = _accelerator.choose(count)
    chunk = _COMPILED_CHUNK if kernel else _PLAIN_CHUNK
    for start in range(0, count, chunk):
        rows = slice(start, start + chunk)
        given = [array[rows] if kernel else array[rows].tolist() for array in inputs]
        done = (kernel or _run_rows)(estimator, *given, *(array[rows] for array in outputs))
        if estimator.checks.clock.went_back:
            return start + done
    return count


def _run_rows(estimator: Estimator, *arrays: Any) -> int:
    whole, fraction, gyr, acc, mag, velocity, yaw_rate, pose = arrays[:8]
    wxyz, bias, variance, outcome, loop, track = arrays[8:]
    has_acc, has_velocity, output = len(acc) > 0, len(velocity) > 0, estimator.output
    for i in range(len(whole)):
        has_mag = len(mag) > 0 and mag[i][0] == mag[i][0]
        sample = Sample(
            whole[i],
            fraction[i] if len(fraction) > 0 else 0.0,
            (gyr[i][0], gyr[i][1], gyr[i][2]),
            has_acc,
            (acc[i][0], acc[i][1], acc[i][2]) if has_acc else ZERO,
            has_mag,
            (mag[i][0], mag[i][1], mag[i][2]) if has_mag else ZERO,
            has_velocity,
            (velocity[i][0], velocity[i][1], velocity[i][2]) if has_velocity else ZERO,
            yaw_rate[i] if len(yaw_rate) > 0 else math.nan,
            (pose[i][0], pose[i][1], pose[i][2]) if len(pose) > 0 else NO_POSE,
        )
        outcome[i] = estimator.step(sample).value
        if estimator.checks.clock.went_back:
            return i
        wxyz[i, 0], wxyz[i, 1], wxyz[i, 2], wxyz[i, 3] = output.wxyz
        bias[i, 0], bias[i, 1], bias[i, 2] = estimator.heading.model.bias
        variance[i, 0], variance[i, 1], variance[i, 2] = output.variance
        if len(loop) > 0:
            turn = about_z(estimator.bridge.total + estimator.bridge.lead)
            own = multiply(turn, estimator.loop.uncorrected())
            loop[i, 0], loop[i, 1], loop[i, 2], loop[i, 3] = own
        if len(track) > 0:
            track[i, 0], track[i, 1], track[i, 2] = estimator.position.xyz
            track[i, 3], track[i, 4], track[i, 5] = estimator.position.velocity.value
            track[i, 6], track[i, 7], track[i, 8] = estimator.position.variance
            track[i, 9] = estimator.position.velocity_variance()
    return len(whole)


def precompile() -> bool:
    """Compile the estimator now, or load it from disk, so that every later batch uses it.

    Return whether that was possible, which takes numba.
    """
    return _accelerator.kernel is not None


def code_is_kept() -> bool:
    """Return whether what `precompile` has made is on disk, for other processes."""
    kernel = _accelerator.kernel
    return kernel is not None and kernel.cache.kept


def outputs(count: int) -> tuple[NDArray[Any], ...]:
    """Return room for wxyz, bias, variance and outcome."""
    vectors = (np.empty((count, width)) for width in (4, 3, 3))
    return *vectors, np.empty(count, dtype=np.uint8)


def _numbers(values: ArrayLike, name: str, count: int) -> Array:
    array = as_array(values, name)
    if array.shape not in ((), (count,)):
        raise ValueError(f'{name} must be a number or have shape ({count},), got {array.shape}')
    return np.broadcast_to(array, count)


def _read_only(array: Array) -> Array:
    """Give every input the same flags, so that one compiled kernel serves all."""
    view = np.ascontiguousarray(array).view()
    view.setflags(write=False)
    return view


_accelerator = Accelerator(
    _run_rows, *columns([], [], None, None, None), *outputs(0), _NO_LOOP, _NO_TRACK
)
