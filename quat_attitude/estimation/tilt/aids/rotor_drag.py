"""Rotors: thrust lies along one axis, and all force across it is the rotors' drag.

    (C f) across the thrust axis = -k v + noise

v is the velocity through the air, so a steady wind does no harm.
"""

import math

from quat_attitude.estimation import kalman
from quat_attitude.estimation.tilt import model
from quat_attitude.estimation.tilt.model import (
    ACC_BIAS,
    MOUNT,
    OWN,
    VELOCITY,
    Hypothesis,
    Kinematics,
)
from quat_attitude.geometry.algebra import (
    AXES,
    Vector,
    add_scaled,
    apply,
    cross,
    dot,
    scale,
    subtract,
)

DRAG = OWN  # 1/s, k

USUAL_DRAG = 0.3  # 1/s
START_DRAG = 0.1
START_VELOCITY = 3.0  # m/s
START_LEAN = 0.15  # rad
GUSTS = 0.02  # m/s/sqrt(s)

NOISE_FLOOR = 0.05  # m/s^2 sqrt(s)
NOISE_PER_RESIDUAL = 0.4  # sqrt(s)
BOUND = 1.5  # m/s sqrt(s)
BOUND_PER_SPEED = 1.5  # sqrt(s)
USUAL_RESIDUAL = 0.15
BASE_COST = 0.1
COST = 1.3
SPEED_COST = 0.3


def start(own: Hypothesis) -> None:
    """Set the priors of the carrier's states."""
    k = own.filter
    kalman.forget(k, VELOCITY, 3, START_VELOCITY**2)
    kalman.forget(k, MOUNT, 2, model.START_MOUNT**2 if own.declared else START_LEAN**2)
    kalman.forget(k, DRAG, 1, START_DRAG**2)
    k.state[DRAG] = USUAL_DRAG


def observe(own: Hypothesis, now: Kinematics, acc: Vector) -> float:
    """Measure the drag in `acc`, a window's mean reading. Return the square of its residual."""
    k, dt = own.filter, now.dt
    kalman.add_noise(k, VELOCITY, 3, GUSTS**2 * dt)
    drag = k.state[DRAG] = max(k.state[DRAG], 0.05)
    force = apply(now.mount, subtract(acc, kalman.get(k, ACC_BIAS)))
    velocity = add_scaled(now.velocity, now.change, -0.5 * dt)
    x, y, _ = residual = add_scaled(force, velocity, drag)
    model.note_power(own, (x * x + y * y, dot(velocity, velocity), 0.0), dt)
    density = NOISE_FLOOR**2 + NOISE_PER_RESIDUAL**2 * own.power[0]
    for i in range(2):
        k.row[VELOCITY + i] = drag
        k.row[DRAG] = velocity[i]
        kalman.put(k.row, ACC_BIAS, scale(now.mount[i], -1.0))
        kalman.put(k.row, MOUNT, cross(force, AXES[i]))
        model.observe(own, -residual[i], density / dt)
    density = BOUND**2 + BOUND_PER_SPEED**2 * own.power[1]
    for i in range(3):
        k.row[VELOCITY + i] = 1.0
        model.observe(own, -now.velocity[i], density / dt)
    return (
        BASE_COST
        + COST * math.log1p(own.power[0] / USUAL_RESIDUAL**2)
        + SPEED_COST * math.log1p(own.power[1] / START_VELOCITY**2)
    )
