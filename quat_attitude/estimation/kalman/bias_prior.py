"""A heavy-tailed prior for the gyro's bias.

Most gyros have a small bias, and a few a large one. A filter must allow for the large one, and so
reads it into any motion that it has not yet understood. Its result is therefore conditioned on a
second, narrow prior, which widens as far as the data prove a bias. The filter itself is unchanged.
"""

from quat_attitude.estimation.kalman.filter import Kalman
from quat_attitude.geometry.algebra import Vector, add, dot, solve

USUAL_BIAS = 0.008  # rad/s, of a gyro whose driver calibrates it
SIGMAS = 0.5  # more, by as far as the estimate exceeds this many standard deviations


def weights(k: Kalman, first: int) -> Vector:
    """Return what each state loses for each unit of its covariance with the bias at `first`."""
    bias = k.mean(first)
    a, b, c = k.block(first)
    prior = USUAL_BIAS**2 + max(dot(bias, bias) - SIGMAS**2 * (a[0] + b[1] + c[2]), 0.0)
    return solve(
        (add(a, (prior, 0.0, 0.0)), add(b, (0.0, prior, 0.0)), add(c, (0.0, 0.0, prior))), bias
    )
