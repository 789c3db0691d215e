"""What the gyro's checks ask of the quaternion loop."""

from dataclasses import dataclass

from quat_attitude.estimation.window import missed_velocity
from quat_attitude.geometry.algebra import IDENTITY, Vector, Wxyz, from_rotvec, multiply


@dataclass(slots=True)
class Repair:
    """Turns that earlier samples are owed, and the variances that are left.

    attitude <- in_level attitude in_sensor
    """

    due: bool = False
    in_sensor: Wxyz = IDENTITY
    in_level: Wxyz = IDENTITY
    angle_noise: float = 0.0  # rad^2
    velocity_noise: float = 0.0  # m^2/s^2

    def turn_in_sensor(self, rotvec: Vector) -> None:
        """Ask for a turn about the sensor's axes."""
        self.due, self.in_sensor = True, from_rotvec(rotvec)

    def turn_in_level(self, rotvec: Vector) -> None:
        """Ask for one about the level frame's."""
        self.due, self.in_level = True, multiply(from_rotvec(rotvec), self.in_level)

    def allow_for(self, angle_noise: float, duration: float) -> None:
        """Ask for more variance, after `duration` seconds without a good attitude."""
        self.due = True
        self.angle_noise += angle_noise
        self.velocity_noise += missed_velocity(duration)

    def applied(self, attitude: Wxyz) -> Wxyz:
        """Return an attitude with the turns made."""
        return multiply(self.in_level, multiply(attitude, self.in_sensor))

    def clear(self) -> None:
        """Note that all was done."""
        self.due = False
        self.in_sensor = self.in_level = IDENTITY
        self.angle_noise = self.velocity_noise = 0.0
