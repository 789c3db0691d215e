"""Rotors: thrust lies along one axis, and all force across it is the rotors' drag.

    (C f) across the thrust axis = -k v + noise
    v = 0 + noise, weakly

v is the velocity through the air, so a steady wind does no harm. The thrust axis and k are states.
"""

from quat_attitude.estimation import kalman
from quat_attitude.estimation.tilt import adaptation, model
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
DRAG_SPREAD = 0.23  # of that: its prior's standard deviation, and its least value
START_VELOCITY = 4.5  # m/s

# Noise densities
NOISE_FLOOR = 0.049  # m/s^2 sqrt(s)
NOISE_PER_RESIDUAL = 0.46  # sqrt(s)
BOUND = 1.5  # m/s sqrt(s), of the velocity; it grows with the speed, as over one second

USUAL_RESIDUAL = 0.21  # m/s^2
COST = 1.6  # of a residual, as it is all that this model can fail by


def start(own: Hypothesis) -> None:
    """Set the priors of the carrier's states."""
    k = own.filter
    kalman.forget(k, VELOCITY, 3, START_VELOCITY**2)
    model.start_mount(own)
    kalman.forget(k, MOUNT + 2, 1, 0.0)  # drag is the same all round
    kalman.forget(k, DRAG, 1, (DRAG_SPREAD * USUAL_DRAG) ** 2)
    k.state[DRAG] = USUAL_DRAG


def observe(own: Hypothesis, now: Kinematics, acc: Vector) -> float:
    """Measure the drag in `acc`, a window's mean reading, and return the motion's cost."""
    k, dt = own.filter, now.dt
    k.state[DRAG] = max(k.state[DRAG], DRAG_SPREAD * USUAL_DRAG)
    drag = own.arrow * k.state[DRAG]
    force = apply(now.mount, subtract(acc, kalman.get(k, ACC_BIAS)))
    velocity = add_scaled(now.velocity, now.change, -0.5 * dt)
    x, y, _ = residual = add_scaled(force, velocity, drag)
    adaptation.note_power(own, (x * x + y * y, dot(velocity, velocity), 0.0), dt)
    misfit, speed, _ = own.power
    for i in range(2):
        k.row[VELOCITY + i] = drag
        k.row[DRAG] = own.arrow * velocity[i]
        kalman.put(k.row, ACC_BIAS, scale(now.mount[i], -1.0))
        kalman.put(k.row, MOUNT, cross(force, AXES[i]))
        model.observe(own, -residual[i], (NOISE_FLOOR**2 + NOISE_PER_RESIDUAL**2 * misfit) / dt)
    for i in range(3):
        k.row[VELOCITY + i] = 1.0
        model.observe(own, -now.velocity[i], (BOUND**2 + speed) / dt)
    return COST * adaptation.cost(misfit, USUAL_RESIDUAL)
