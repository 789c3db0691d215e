"""The non-holonomic constraint: a vehicle moves along its forward axis."""

from dataclasses import dataclass

from quat_attitude.estimation.tilt import adaptation
from quat_attitude.estimation.tilt.aids.aid import Aid
from quat_attitude.estimation.tilt.model import ARM, VELOCITY, Inertial, Kinematics
from quat_attitude.geometry.algebra import AXES, ZERO, conjugate, cross, multiply, to_matrix

# Priors, as standard deviations
START_SPEED = 29.0  # m/s
START_SLIP = 0.96  # m/s
START_ARM = 0.5  # m
START_SLOPE = 0.038  # rad

# Noise densities
SLIP_FLOOR = 0.012  # m/s sqrt(s)
SLIP_PER_SPEED = 0.0024  # sqrt(s)
SLIP_PER_ROCKING = 11.0  # m sqrt(s), upwards; a body that pitches on its springs does not climb
MEASURED_PER_ROCKING = 7.0  # the same beside a measured speed, where it shows the way ahead
SLIP_PER_RESIDUAL = 0.34  # sqrt(s)

USUAL_SLIP = 0.09  # m/s
USUAL_ROCKING = 0.085  # rad/s of roll and pitch
USUAL_SLIP_ANGLE = 0.016  # rad


@dataclass(slots=True)
class NonHolonomic(Aid):
    """Neither wheels nor wings move sideways or upwards in their own axes.

        v - w x arm = (s, 0, 0) + slip

    In a bend the sideways force is s times the rate of turn, which gives the speed s, and with
    that the tilt. The noise grows with the recent slip, so a skid does little harm. On wings, v is
    the velocity through the air.
    """

    slip: float = 0.0  # (m/s)^2, its recent mean square
    per_rocking: float = SLIP_PER_ROCKING

    def start(self, model: Inertial) -> None:
        k = model.filter
        k.forget(VELOCITY, 1, START_SPEED**2)
        k.forget(VELOCITY + 1, 2, START_SLIP**2)
        k.forget(ARM, 3, START_ARM**2)
        self.slip = 0.0
        world = to_matrix(multiply(model.attitude, conjugate(model.mount)))
        for i in range(2):  # a vehicle starts about level, though a steep slope is real
            model.derive_lean(world, i, 1.0, ZERO)
            k.observe(-world[2][i], START_SLOPE**2 + world[2][i] ** 4)

    def observe(self, model: Inertial, now: Kinematics) -> float:
        return self.constrain(model, now, True, True)

    def constrain(self, model: Inertial, now: Kinematics, sideways: bool, upwards: bool) -> float:
        """Measure the slip along these axes only, and return the cost."""
        speed, side, heave = model.carrier_velocity(now)
        slip = (side * side if sideways else 0.0) + (heave * heave if upwards else 0.0)
        self.slip = adaptation.follow(self.slip, slip, now.dt)
        reach = speed * speed + model.filter.variance(VELOCITY)
        density = SLIP_FLOOR**2 + SLIP_PER_SPEED**2 * reach + SLIP_PER_RESIDUAL**2 * self.slip
        if sideways:
            _hold(model, now, 1, side, density)
        if upwards:
            _hold(model, now, 2, heave, density + self.per_rocking**2 * model.rocking)
        return (
            adaptation.cost(self.slip, USUAL_SLIP + USUAL_SLIP_ANGLE * abs(now.velocity[0]))
            + adaptation.cost(model.rocking, USUAL_ROCKING)
            + adaptation.acceleration_cost(model.surge)
        )


def _hold(model: Inertial, now: Kinematics, axis: int, slip: float, density: float) -> None:
    model.filter.derivative(VELOCITY + axis, 1.0)
    model.filter.gradient(ARM, cross(now.end_rate, AXES[axis]))
    model.observe(-slip, density / now.dt)
