"""A measured velocity, as from wheels.

    reading = (1 + scale) (v - w x arm - lag v') + noise, along each axis that is measured

The other axes keep the non-holonomic constraint.
"""

from quat_attitude.estimation import kalman
from quat_attitude.estimation.tilt import model
from quat_attitude.estimation.tilt.model import ARM, OWN, VELOCITY, Hypothesis, Kinematics
from quat_attitude.geometry.algebra import AXES, Vector, add_scaled, cross, scale, subtract

SCALE = OWN + 1
LAG = OWN + 2  # s by which the readings trail the IMU's

START_SCALE = 0.045  # as tyres wear and lose air
START_LAG = 0.07  # s
NOISE_FLOOR = 0.044  # m/s
NOISE_PER_SPEED = 0.0044  # of the speed
NOISE_PER_ACC = 0.022  # s; tyres creep under load
GATE = 4.0  # standard deviations of the innovation, from which a reading is refused


def start(own: Hypothesis, reading: Vector, arm: Vector) -> None:
    """Set the priors of the source's states, and begin from a reading."""
    k = own.filter
    kalman.forget(k, SCALE, 1, START_SCALE**2)
    kalman.forget(k, LAG, 1, START_LAG**2)
    kalman.put(k.state, ARM, arm)
    for i in range(3):
        if reading[i] == reading[i]:
            k.state[VELOCITY + i] = reading[i]


def observe(own: Hypothesis, now: Kinematics, reading: Vector, before: Vector, age: float) -> bool:
    """Take in a reading from `age` s before the window's end. Return whether it passed the gate.

    The scale's derivative is taken from the reading `before`. The noise in this one, or in v, is
    part of the innovation too, and would drag the scale along.
    """
    k = own.filter
    factor = 1.0 + k.state[SCALE]
    velocity = subtract(now.velocity, cross(now.rate, kalman.get(k, ARM)))
    velocity = add_scaled(velocity, now.change, -age - k.state[LAG])
    for i in range(3):
        if reading[i] == reading[i]:
            k.row[VELOCITY + i] = factor
            kalman.put(k.row, ARM, scale(cross(now.rate, AXES[i]), factor))
            k.row[SCALE] = before[i] / factor if before[i] == before[i] else velocity[i]
            k.row[LAG] = -factor * now.change[i]
            noise = NOISE_FLOOR**2 + (NOISE_PER_SPEED * velocity[i]) ** 2
            noise += (NOISE_PER_ACC * now.change[i]) ** 2
            expected, spread = kalman.expect(k)
            innovation = reading[i] - factor * velocity[i] - expected
            if innovation**2 > GATE**2 * (spread + noise):
                return False
            model.absorb(own, innovation, spread, noise)
    return True
