"""Heavy-tailed priors for the gyro's bias.

Most gyros have a small bias, and a few a large one. A filter must allow for the large one, and so
reads it into any motion that it has not yet understood. Its result is therefore conditioned on a
second, narrower prior, as if the bias had been measured to be zero with a variance s. With m and B
the filter's mean and covariance of the bias, and c a state's covariance with it:

    the state loses c . (B + s I)^-1 m,    and its variance c . (B + s I)^-1 c

The filter itself is unchanged.
"""

import math

from quat_attitude.estimation.kalman.filter import Kalman
from quat_attitude.geometry.algebra import (
    ZERO,
    Vector,
    add,
    add_scaled,
    apply,
    apply_transposed,
    cross,
    dot,
    scale,
    solve,
    subtract,
)

USUAL_BIAS = 0.008  # rad/s, of a gyro whose driver calibrates it
SIGMAS = 0.5  # more, by as far as the estimate exceeds this many standard deviations
PRIORS = 9  # in the mixture
RATIO = 2.4  # of each one's deviation to the last's
RARITY = 0.1  # the odds of the widest, against each of the others


def weights(k: Kalman, first: int) -> Vector:
    """Return (B + s I)^-1 m for the bias at `first`, with an s that widens as the data prove one.

    That serves tilt, for which the bias's first seconds matter most.
    """
    bias = k.mean(first)
    a, b, c = k.block(first)
    prior = USUAL_BIAS**2 + max(dot(bias, bias) - SIGMAS**2 * (a[0] + b[1] + c[2]), 0.0)
    return solve(
        (add(a, (prior, 0.0, 0.0)), add(b, (0.0, prior, 0.0)), add(c, (0.0, 0.0, prior))), bias
    )


def learned(
    k: Kalman, first: int, own: float, narrowest: float, link: Vector
) -> tuple[Vector, float]:
    """Return the same for a mixture of priors, and what the variance loses where c is `link`.

    A driver that has calibrated two axes has calibrated the third. So the priors are alike on all
    axes, from a deviation of `narrowest` up, and each is weighted by how well it predicts m. `own`
    is the variance of the filter's own prior.
    """
    mean = k.mean(first)
    a, b, c = block = k.block(first)
    adjugate = (cross(b, c), cross(c, a), cross(a, b))
    trace = a[0] + b[1] + c[2]
    minors, determinant = adjugate[0][0] + adjugate[1][1] + adjugate[2][2], dot(a, adjugate[0])
    # The adjugate of B + s I is adj B + s (trace I - B) + s^2 I, so one pass serves every s.
    by_mean = (apply(adjugate, mean), subtract(scale(mean, trace), apply(block, mean)), mean)
    by_link = (apply(adjugate, link), subtract(scale(link, trace), apply(block, link)), link)
    square, shift, loss = apply(by_mean, mean), apply(by_mean, link), apply(by_link, link)
    total = kept = 0.0
    factors, s, top = ZERO, narrowest**2, -math.inf
    for i in range(PRIORS):
        each = 1.0 / max(determinant + s * (minors + s * (trace + s)), 1e-200)
        powers = (each, s * each, s * s * each)
        prior = RARITY if i == PRIORS - 1 else 1.0
        log_odds = 0.5 * (math.log(prior * prior * each * (own + s) ** 3) - dot(square, powers))
        fade, odds = math.exp(min(top - log_odds, 0.0)), math.exp(min(log_odds - top, 0.0))
        top, total = max(top, log_odds), total * fade + odds
        kept = kept * fade + odds * (dot(shift, powers) ** 2 - dot(loss, powers))
        factors = add_scaled(scale(factors, fade), powers, odds)
        s *= RATIO * RATIO
    result = apply_transposed(by_mean, scale(factors, 1.0 / total))
    return result, dot(link, result) ** 2 - kept / total
