"""Free motion: a hand, legs or a boat."""

from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.tilt import adaptation
from quat_attitude.estimation.tilt.aids.aid import Aid
from quat_attitude.estimation.tilt.model import ARM, VELOCITY, Inertial, Kinematics
from quat_attitude.geometry.algebra import add, apply, cross, scale, subtract

# Priors, as standard deviations
START_VELOCITY = 1.4  # m/s
START_ARM = 0.1  # m: a wrist
USUAL_PACE = 1.0  # m/s
STEP_JOLT = 0.25  # m/s^2 from one window to the next; a sensor that shakes less is not walking
PACE_TIME = 160.0  # s over which the pace is forgotten

# The measurement's noise density
NOISE_FLOOR = 0.0016  # m/s sqrt(s)
NOISE_PER_SPEED = 0.4  # sqrt(s)
NOISE_PER_ACC = 0.19  # s sqrt(s); acceleration announces speed
VERTICAL = 4.5  # times as much upwards, where scale errors and lifts add up

USUAL_SPEED = 0.17  # m/s
MAX_COST = 6.0  # any motion may be free, so a vehicle that fits worse than this never leads


@dataclass(slots=True)
class BoundedVelocity(Aid):
    """Whatever velocity the sensor gains, it soon gives back.

        R (v - pace - w x arm) = 0 + noise

    The pace is a velocity that turns with the sensor, as a walker's does: a Gauss-Markov process,
    allowed for as far as steps shake the sensor. The noise follows how lively the motion has been.
    """

    pace: int = 0  # the state's index; m/s in the sensor's axes
    pace_prior: float = 0.0  # (m/s)^2 that it has been allowed so far
    lift: float = 0.0  # m/s^2 upwards in the last window

    # Recent mean squares
    jolt: float = 0.0  # of the change in `lift`
    speed: float = 0.0  # of the residual on the level
    acceleration: float = 0.0  # on the level
    vertical_density: float = 0.0  # the noise density that those two would give upwards

    def start(self, model: Inertial) -> None:
        model.filter.forget(VELOCITY, 3, START_VELOCITY**2)
        model.filter.forget(ARM, 3, START_ARM**2)
        self.pace = model.add_states(3, 0.0, True)
        self.pace_prior = self.lift = self.jolt = 0.0
        self.speed = self.acceleration = self.vertical_density = 0.0

    def observe(self, model: Inertial, now: Kinematics) -> float:
        k, dt = model.filter, now.dt
        explained = add(k.vector(self.pace), cross(now.end_rate, k.vector(ARM)))
        x, y, z = residual = apply(now.world, subtract(explained, now.velocity))
        ax, ay, az = now.acceleration
        self.speed = adaptation.follow(self.speed, x * x + y * y, dt)
        self.acceleration = adaptation.follow(self.acceleration, ax * ax + ay * ay, dt)
        self.vertical_density = adaptation.follow(
            self.vertical_density, _density(z * z, az * az), dt
        )
        self._predict_pace(model, now)
        level, upwards = (
            _density(self.speed, self.acceleration),
            VERTICAL**2 * self.vertical_density,
        )
        for i in range(3):
            axis = now.world[i]
            k.gradient(VELOCITY, axis)
            k.gradient(self.pace, scale(axis, -1.0))
            k.gradient(ARM, cross(now.end_rate, axis))
            model.observe(residual[i], (level if i < 2 else upwards) / dt)
        cost = adaptation.cost(self.speed, USUAL_SPEED)
        return min(cost + adaptation.acceleration_cost(self.acceleration), MAX_COST)

    def _predict_pace(self, model: Inertial, now: Kinematics) -> None:
        k, dt, old = model.filter, now.dt, self.pace_prior
        jolt = (now.acceleration[2] - self.lift) ** 2 if model.age > 1.5 * dt else 0.0
        self.lift = now.acceleration[2]
        self.jolt += (jolt - self.jolt) * lowpass.weight(dt, adaptation.FALL)
        self.pace_prior = max(USUAL_PACE**2 * self.jolt / (self.jolt + STEP_JOLT**2), old)
        k.add_noise(self.pace, 3, self.pace_prior - old)
        k.decay(self.pace, 3, 1.0 - lowpass.weight(dt, PACE_TIME), self.pace_prior)


def _density(speed_square: float, acc_square: float) -> float:
    return NOISE_FLOOR**2 + NOISE_PER_SPEED**2 * speed_square + NOISE_PER_ACC**2 * acc_square
