"""What is published: the attitude in the user's world, and the variances."""

from dataclasses import dataclass, field

from quat_attitude.estimation import frames
from quat_attitude.estimation.settings import Coefficients
from quat_attitude.estimation.slew import Slew
from quat_attitude.estimation.status import MAX_VARIANCE, MIN_VARIANCE
from quat_attitude.estimation.strapdown import Strapdown
from quat_attitude.geometry.algebra import (
    IDENTITY,
    Vector,
    Wxyz,
    from_rotvec,
    multiply,
    rotate,
    scale,
    subtract,
)

START_TIME = 8.0  # s in which a correction may be of any size, as the start must not drag on


@dataclass(slots=True)
class Output:
    """With q and w the loop's attitude and rate:

        wxyz = offset q exp(w latency / 2)

    The offset takes the level frame to the world, and is slewed so that corrections cause no step.
    """

    wxyz: Wxyz = IDENTITY  # sensor to world
    variance: Vector = (MIN_VARIANCE, MIN_VARIANCE, MIN_VARIANCE)  # about the world's axes
    yaw_shift: float = 0.0  # rad, from `set_yaw`
    elapsed: float = 0.0  # s since the start
    slew: Slew = field(default_factory=Slew)

    def begin(self, coefficients: Coefficients, attitude: Wxyz) -> None:
        """Show the initial attitude."""
        self.slew.begin(coefficients.world_from_enu, coefficients.yaw_offset)
        self.show(attitude)

    def advance(self, loop: Strapdown, dt: float, latency: float) -> None:
        """Follow the loop through a sample."""
        if self.slew.remaining > 0.0:
            self.slew.advance(dt)
        self.wxyz = multiply(self.slew.offset, loop.attitude)
        if latency > 0.0:
            self.wxyz = multiply(self.wxyz, from_rotvec(scale(loop.rate, latency)))

    def show(self, attitude: Wxyz) -> None:
        """Show a change that came between samples."""
        self.wxyz = multiply(self.slew.offset, attitude)

    def turn(self, coefficients: Coefficients, angle: float) -> None:
        """Turn at once about the vertical, as the robot has."""
        self.slew.turn(angle * frames.upward(coefficients))

    def wait(self, dt: float) -> None:
        """Let time pass."""
        self.elapsed += dt

    def starting(self) -> bool:
        """Return whether it may still jump."""
        return self.elapsed <= START_TIME

    def set_variance(self, coefficients: Coefficients, tilt: float, yaw: float) -> None:
        """Take the variances, unless the settings fix them."""
        fixed = coefficients.fixed_variance
        if fixed > 0.0:
            self.variance = (fixed, fixed, fixed)
        else:
            self.variance = (_bounded(tilt), _bounded(tilt), _bounded(yaw))

    def aim(
        self,
        coefficients: Coefficients,
        loop: Strapdown,
        heading: float,
        bias: Vector,
        gently: bool,
    ) -> None:
        """Set out for the present estimate. A bias that the loop lacks turns the heading on."""
        world = coefficients.world_from_enu
        excess = rotate(loop.attitude, subtract(bias, loop.bias))[2]
        drift = -rotate(world, (0.0, 0.0, excess))[2]
        self.slew.aim(
            world, self._world_heading(coefficients, heading), drift, gently or not self.starting()
        )

    def jump(self, coefficients: Coefficients, heading: float) -> None:
        """Go to the present estimate at once."""
        self.slew.jump_tilt(coefficients.world_from_enu)
        self.jump_heading(coefficients, heading)

    def jump_heading(self, coefficients: Coefficients, heading: float) -> None:
        """Do that for the heading alone."""
        self.slew.jump_heading(self._world_heading(coefficients, heading))

    def set_yaw(self, coefficients: Coefficients, yaw: float) -> None:
        """Turn the world so that the base has this yaw."""
        self.yaw_shift += yaw - frames.base_yaw(coefficients, self.wxyz)

    def heading(self, coefficients: Coefficients) -> float:
        """Return the heading that is shown now."""
        shown = self.slew.heading - self._world_heading(coefficients, 0.0)
        return shown * frames.upward(coefficients)

    def set_shift(self, shift: float) -> None:
        """Take what `set_yaw` has added up to in an earlier run."""
        self.yaw_shift = shift

    def _world_heading(self, coefficients: Coefficients, heading: float) -> float:
        return frames.world_heading(coefficients, heading) + self.yaw_shift


def _bounded(variance: float) -> float:
    return min(max(variance, MIN_VARIANCE), MAX_VARIANCE)
