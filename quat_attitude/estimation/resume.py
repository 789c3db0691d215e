"""The reckoned pose as a row of numbers, from which a new estimator can go on."""

import math
from collections.abc import Sequence

from quat_attitude.estimation import frames
from quat_attitude.estimation.bridge import UNWATCHED
from quat_attitude.estimation.estimator import Estimator
from quat_attitude.estimation.status import MAX_VARIANCE

_SIZE, _OWN = 21, 9  # numbers: all, and those before the wheels' pose, which may be NaN


def describe(estimator: Estimator) -> list[float]:
    """Return the position, the yaw, their variances, and the wheels' last pose beside ours."""
    position, output, mark = estimator.position, estimator.output, estimator.position.mark
    yaw = frames.base_yaw(estimator.coefficients, output.wxyz)
    own = *position.xyz, *position.variance, yaw, output.variance[2], output.yaw_shift
    return [*own, *mark.wheels, *mark.xyz, *mark.wxyz, mark.yaw_variance, mark.speed]


def checked(numbers: Sequence[float]) -> list[float]:
    """Return them as floats, or raise ValueError or TypeError."""
    values = [float(number) for number in numbers]
    if len(values) != _SIZE or not math.isfinite(sum(values[:_OWN] + values[_OWN + 3 :])):
        raise ValueError('these numbers are no pose')
    return values


def restore(estimator: Estimator, numbers: Sequence[float], away: float) -> None:
    """Go on from them, `away` seconds later."""
    x, y, z, vx, vy, vz, yaw, variance, shift, *of_mark = numbers
    wheels_x, wheels_y, wheels_yaw, mx, my, mz, qw, qx, qy, qz, mark_variance, speed = of_mark
    estimator.resume_yaw(yaw, shift, min(variance + (UNWATCHED * away) ** 2, MAX_VARIANCE))
    position, wheels = estimator.position, (wheels_x, wheels_y, wheels_yaw)
    position.place((x, y, z), (vx, vy, vz))
    position.mark.set(wheels, (mx, my, mz), (qw, qx, qy, qz), mark_variance, 0.0)
    position.resume(speed, away)
