"""Wheels that stand still: the robot does not turn, however it shakes or sways."""

from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.heading.model import YAW, Yaw
from quat_attitude.estimation.kalman.rest_gate import WARMING
from quat_attitude.estimation.status import Cause, Counts
from quat_attitude.geometry.algebra import dot

GATE = 4.0  # standard deviations from the bias, from which a rate is a turn
BRIEF = 1.5  # times the sway, while the stop is brief
QUIET = 0.0006  # rad/s RMS of a step's rate, at least
TREND = 2.0  # times the sway; a rate that spreads more is changing
MAX_SWAY = 0.03  # rad/s RMS of a step's rate; more is no robot that stands
SWAY_TIME = 5.0  # s over which that is measured
PROOF_TIME = 5.0  # s for which wheels that are in doubt must agree with the gyro
DEAD_TIME = 10.0  # s of being shaken and turned, after which the wheels are named


@dataclass(slots=True)
class StillWheels:
    """A zero-rate update about the vertical, whose noise is the sway from one step to the next.

    A step is used only once the next is still too, as wheels report a start late. A robot can also
    be turned by hand, and a dead encoder reads zero too. So wheels that the gyro has contradicted,
    or that have never moved, are in doubt until they move or have long agreed with it.
    """

    standing: bool = False  # whether the last step was taken for standing
    doubted: bool = True
    since_used: float = 0.0  # s

    # The stretch of still wheels that the gyro has not contradicted
    age: float = 0.0  # s
    sway: float = 0.0  # (rad/s)^2
    last_rate: float = 0.0  # rad/s, of the step that is held back
    last_time: float = 0.0  # s
    turn: float = 0.0  # rad, of the steps before it that are yet to be used
    square: float = 0.0  # the integral of their rate squared
    time: float = 0.0  # s

    # Since the gyro has contradicted them
    contradicted: bool = False
    shaken: float = 0.0  # s for which the IMU has not been steady

    def move(self, dt: float) -> None:
        """Take a step in which the wheels turned."""
        self.interrupt(dt)
        self.doubted = self.contradicted = False
        self.shaken = 0.0

    def confirm(self) -> None:
        """Note that the IMU has shown the stretch so far for rest, which has been used."""
        self.doubted = self.contradicted = False
        self.last_time = self.turn = self.square = self.time = self.since_used = 0.0

    def interrupt(self, dt: float) -> None:
        """Take a step in which they are not known to stand."""
        self.since_used += dt
        self._restart()

    def observe(
        self, model: Yaw, rate: float, dt: float, density: float, disputed: bool, sure: bool
    ) -> None:
        """Take a step of still wheels, in which the gyro read `rate` about the vertical.

        `density` is that of its noise. `disputed` is the accelerometer's verdict on them. Unless
        they are `sure` to report a turn on the spot, what seems a sway may be one, and needs proof.
        """
        self.since_used += dt
        self.turn += self.last_rate * self.last_time
        self.square += self.last_rate**2 * self.last_time
        self.time += self.last_time
        sway, change = self.sway, 0.5 * (rate - self.last_rate) ** 2
        if self.age > 0.0:
            self.sway += (change - self.sway) * lowpass.weight(dt, min(self.age - dt, SWAY_TIME))
        self.age += dt
        self.last_rate, self.last_time = rate, dt
        swaying = not (sure or self.standing) and self.sway > GATE**2 * (QUIET**2 + density / dt)
        if disputed:
            self._doubt()
        elif self.time > (PROOF_TIME if self.doubted or swaying else 0.0):
            self._use(model, rate, (sway if sway > 0.0 else self.sway) + QUIET**2, density, dt)

    def _use(self, model: Yaw, latest: float, sway: float, density: float, dt: float) -> None:
        mean, noise = self.turn / self.time, sway * dt / self.time
        warming = 0.0 if self.standing else (WARMING * (self.since_used - self.age)) ** 2
        excess = mean - dot(model.up, model.bias)
        if (
            self.sway > MAX_SWAY**2
            or self.square / self.time - mean * mean > TREND * sway
            or excess**2 > GATE**2 * (model.vertical_variance() + warming + noise)
            or (latest - mean) ** 2 > GATE**2 * (sway + noise)
        ):
            self._doubt()
            return
        model.warm(warming)
        if not self.standing:
            model.filter.add_noise(YAW, 1, sway * dt * dt)
        model.stand(mean, max(noise, density / self.time), BRIEF * sway, self.time, self.age)
        self.standing, self.doubted = True, False
        self.turn = self.square = self.time = self.since_used = 0.0

    def _doubt(self) -> None:
        self.doubted = self.contradicted = True
        self._restart()

    def explain(self, counts: Counts, dt: float, steady: bool, rolled: bool) -> None:
        """Name wheels that the gyro contradicts while it is shaken, if they have never `rolled`."""
        if self.standing:
            self.contradicted, self.shaken = False, 0.0
        if self.contradicted and not (steady or rolled):
            self.shaken += dt
            if self.shaken - dt <= DEAD_TIME < self.shaken:
                counts.add(Cause.VELOCITY_MISMATCH)

    def _restart(self) -> None:
        self.standing = False
        self.age = self.sway = self.last_time = self.turn = self.square = self.time = 0.0
