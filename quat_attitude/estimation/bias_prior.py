"""Hold back a gyro bias that the evidence does not yet call for.

A filter must allow for a large bias, and so reads one into any motion or field that it has not yet
understood. Most gyros have a small one. Results are therefore conditioned on the bias being small,
which leaves a well-founded estimate as it is. The filter itself keeps its open mind.
"""

from quat_attitude.estimation import kalman
from quat_attitude.estimation.kalman import Kalman
from quat_attitude.geometry.algebra import Vector, add, apply, dot, solve, subtract

# The size of bias that is expected
USUAL_BIAS = 0.0066  # rad/s, of a gyro whose driver calibrates it
PER_LAST_BIAS = 0.3  # more, by this share of the last result
SIGMAS = 0.57  # and by as far as the estimate exceeds this many standard deviations


def gain(k: Kalman, first: int, last_bias: Vector) -> Vector:
    """Return what each state loses for each unit of its covariance with the bias at `first`."""
    bias = kalman.vector(k.mean, first)
    a, b, c = kalman.block(k, first)
    expected = USUAL_BIAS**2 + PER_LAST_BIAS**2 * dot(last_bias, last_bias)
    expected += max(dot(bias, bias) - SIGMAS**2 * (a[0] + b[1] + c[2]), 0.0)
    return solve(
        (add(a, (expected, 0.0, 0.0)), add(b, (0.0, expected, 0.0)), add(c, (0.0, 0.0, expected))),
        bias,
    )


def held(k: Kalman, state: int, first: int, strength: Vector) -> float:
    """Return how much of one state a weights holds back."""
    return dot(kalman.vector(k.covariance[state], first), strength)


def bias(k: Kalman, first: int, strength: Vector) -> Vector:
    """Return the bias that a weights leaves."""
    return subtract(kalman.vector(k.mean, first), apply(kalman.block(k, first), strength))
