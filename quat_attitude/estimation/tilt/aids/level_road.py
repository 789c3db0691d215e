"""A road keeps coming back to the level."""

from dataclasses import dataclass

from quat_attitude.estimation.tilt.aids.aid import Aid
from quat_attitude.estimation.tilt.model import BIAS, Inertial, Kinematics
from quat_attitude.geometry.algebra import AXES, cross, scale

SLOPE_TIME = 2.0  # s, T

# Noise densities
SLOPE_NOISE = 0.012  # rad/sqrt(s)
SLOPE_PER_RATE = 1.1  # sqrt(s)


@dataclass(slots=True)
class LevelRoad(Aid):
    """The carrier's roll and pitch are Gauss-Markov processes.

        roll' = -roll / T + noise,    pitch' = -pitch / T + noise

    The noise grows with the rocking and with the slope itself, so a hill does little harm.
    """

    def observe(self, model: Inertial, now: Kinematics) -> float:
        up = now.world[2]
        slope = (1.0 - up[2] * up[2]) / SLOPE_TIME**2
        density = SLOPE_NOISE**2 + SLOPE_PER_RATE**2 * model.rocking + slope
        for i in range(2):
            weight = (1.0 if i == 0 else -1.0) / SLOPE_TIME
            model.derive_lean(now.world, 1 - i, weight, cross(now.rate, AXES[i]))
            model.filter.gradient(BIAS, scale(now.mount[i], -1.0))
            model.observe(-now.rate[i] - weight * up[1 - i], density / now.dt)
        return 0.0
