"""The table of modes: what may be happening to the gyro and the wheels, and how often."""

import math

from quat_attitude.estimation.heading.states import BIAS, SLIP, UNEVEN
from quat_attitude.estimation.kalman.mixture import Mixture
from quat_attitude.geometry.algebra import Vector

# SOUND     the bias only wanders, and the wheels grip
# JUMPED    the bias has moved at once, as when a driver finds a new zero or a saved one is stale
# SLIPPING  the robot turns erratically against its wheels: one spins, or a hand turns it
# TURNED    it turns evenly while they stand, as on a turntable
SOUND, JUMPED, SLIPPING, TURNED, MODES = range(5)

# What a step's turn is compared with
# BLIND     nothing
# STILL     zero, on evidence that would miss an even turn: a steady IMU, or a speed of zero
# PARKED    zero, by wheels that would report one
# ROLLING   the turn that the wheels report
BLIND, STILL, PARKED, ROLLING = range(4)

# From, to, and how often in a second for each of those four. The rows apply in this order.
CHANGES = (
    (JUMPED, SOUND, (0.0, 0.2, 0.2, 0.2)),
    (SLIPPING, SOUND, (3.0, 2.0, 2.0, 2.0)),
    (TURNED, SLIPPING, (0.5, 0.002, 0.19, 10.0)),
    (SOUND, JUMPED, (0.0, 3e-7, 3e-7, 5e-7)),
    (SOUND, TURNED, (0.0, 0.001, 0.004, 0.0)),
    (SOUND, SLIPPING, (0.0, 0.005, 0.02, 0.02)),
)
WARMING_RATE = 1e-4  # 1/s at which the bias sets off on a drift while nothing shows it
WARMING = 3e-5  # rad/s^2, that drift's standard deviation

# Standard deviations that the states gain on entering a mode
JUMP = 0.025  # rad/s of bias
SHIFT = 0.1  # rad/m of rough wheels' unevenness with it: only a change of speed tells the two apart
FIRST_SLIP = 0.2  # rad/s of slip, in SLIPPING
FIRST_TURN = 0.05  # the same in TURNED

# How each mode's slip wanders: rad/s/sqrt(s), and more for each rad/s of it
WANDER = ((0.0, 0.0), (0.0, 0.0), (0.18, 0.3), (0.0, 0.002))


def mix(
    modes: Mixture, reference: int, dt: float, unseen: float, up: Vector, fineness: float
) -> None:
    """Let the modes change into each other through a step, after `unseen` s of BLIND ones.

    Jumps are looked for only as far as the reference has the `fineness` to show them.
    """
    share = modes.move(SOUND, JUMPED, -math.expm1(-WARMING_RATE * unseen))
    modes.filters[JUMPED].add_noise_along(BIAS, up, share * (WARMING * unseen) ** 2)
    for old, new, rates in CHANGES:
        time = dt * (fineness if new == JUMPED else 1.0)
        if (old, new) == (JUMPED, SOUND):  # once it is proved, so that it is free for the next
            time *= modes.probability[JUMPED]
        share, k = modes.move(old, new, -math.expm1(-rates[reference] * time)), modes.filters[new]
        if share == 0.0:
            continue
        if new == JUMPED:
            k.add_noise_along(BIAS, up, share * JUMP**2)
            k.add_noise(UNEVEN, 1, share * SHIFT**2 * (1.0 - fineness) * (reference == ROLLING))
        elif old < SLIPPING <= new:
            k.add_noise(SLIP, 1, share * (FIRST_TURN if new == TURNED else FIRST_SLIP) ** 2)
        elif new < SLIPPING <= old:
            k.forget(SLIP, 1, 0.0)
