"""A multirotor's drag."""

from dataclasses import dataclass

from quat_attitude.estimation.tilt import adaptation
from quat_attitude.estimation.tilt.aids.aid import Aid
from quat_attitude.estimation.tilt.model import ACC_BIAS, MOUNT, VELOCITY, Inertial, Kinematics
from quat_attitude.geometry.algebra import AXES, add_scaled, apply, cross, dot, scale, subtract

USUAL_DRAG = 0.3  # 1/s
DRAG_SPREAD = 0.23  # of that: its prior's standard deviation
START_VELOCITY = 4.5  # m/s

# Noise densities
NOISE_FLOOR = 0.049  # m/s^2 sqrt(s)
NOISE_PER_RESIDUAL = 0.46  # sqrt(s)
BOUND = 1.5  # m/s sqrt(s), of the velocity; it grows with the speed, as over one second

USUAL_RESIDUAL = 0.21  # m/s^2
COST = 1.6  # of a residual, as it is all that this model can fail by


@dataclass(slots=True)
class RotorDrag(Aid):
    """Thrust lies along the carrier's z, and all force across it is the rotors' drag.

        (C f) across z = -k v + noise
        v = 0 + noise, weakly

    v is the velocity through the air, so a steady wind does no harm.
    """

    drag: int = 0  # the index of the state k, in 1/s
    sign: float = 1.0  # of time; backwards, drag pushes
    residual: float = 0.0  # its recent mean square
    speed: float = 0.0  # likewise

    def start(self, model: Inertial) -> None:
        k = model.filter
        k.forget(VELOCITY, 3, START_VELOCITY**2)
        k.forget(MOUNT + 2, 1, 0.0)  # drag is the same all round
        self.drag = model.add_states(1, (DRAG_SPREAD * USUAL_DRAG) ** 2, False)
        k.set(self.drag, USUAL_DRAG)
        self.residual = self.speed = 0.0

    def observe(self, model: Inertial, now: Kinematics) -> float:
        k, dt = model.filter, now.dt
        drag = self.sign * k.state[self.drag]
        force = apply(now.mount, subtract(now.acc, k.vector(ACC_BIAS)))
        velocity = add_scaled(now.velocity, now.change, -0.5 * dt)
        x, y, _ = residual = add_scaled(force, velocity, drag)
        self.residual = adaptation.follow(self.residual, x * x + y * y, dt)
        self.speed = adaptation.follow(self.speed, dot(velocity, velocity), dt)
        for i in range(2):
            k.derivative(VELOCITY + i, drag)
            k.derivative(self.drag, self.sign * velocity[i])
            k.gradient(ACC_BIAS, scale(now.mount[i], -1.0))
            k.gradient(MOUNT, cross(force, AXES[i]))
            model.observe(
                -residual[i], (NOISE_FLOOR**2 + NOISE_PER_RESIDUAL**2 * self.residual) / dt
            )
        for i in range(3):
            k.derivative(VELOCITY + i, 1.0)
            model.observe(-now.velocity[i], (BOUND**2 + self.speed) / dt)
        return COST * adaptation.cost(self.residual, USUAL_RESIDUAL)

    def reverse(self) -> None:
        self.sign = -self.sign
