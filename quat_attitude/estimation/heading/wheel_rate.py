"""The rate of turn that the wheels report."""

import math
from dataclasses import dataclass

from quat_attitude.estimation import lowpass
from quat_attitude.estimation.heading.model import BIAS, LEAD, WHEELS, Yaw
from quat_attitude.estimation.heading.rate_source import DISTINCT, MAX_GAIN
from quat_attitude.estimation.status import Cause, Counts
from quat_attitude.geometry.algebra import ZERO, Vector, add, dot

# Its states besides LEAD
TRACK = WHEELS  # by which the robot turns more than its wheels say
UNEVEN = WHEELS + 1  # rad/m that it turns while they say straight ahead
LAG = WHEELS + 2  # s by which they trail the gyro

# Priors, as standard deviations
START_TRACK = 0.5  # skid steering loses a third of the turn or more
START_UNEVEN = 0.008  # rad/m, as 0.3 % between the wheels of a small robot gives
START_LAG = 0.1  # s

# Noise densities of the lead. The first two are the least, which `rough` multiplies.
SLIP_PER_METRE = 0.0004  # rad/sqrt(m)
SLIP_PER_TURN = 0.001  # sqrt(s)
SLIP_PER_SKID = 0.13  # sqrt(s), more for each unit of TRACK
UNEVEN_WALK = 2.5e-6  # rad/m/sqrt(m), as loads shift
TRACK_WALK = 0.001  # 1/sqrt(rad), as the ground changes

# Standard deviations of a reading
TICK = 0.0005  # rad
JITTER = 0.005  # s
PER_CHANGE = 0.15  # s, times the change of the rate in a step, which a plain lag does not follow

START_ROUGH = 4.0
USUAL_NIS = 0.08  # well under one, as the wheels' errors last for many steps
ROUGH_TIME = 1.2  # s in which `rough` follows the innovations
GATE = 4.0  # standard deviations, from which it is a slip ...
SLIP_ANGLE = 0.05  # rad; ... and this much more than the turn itself is reported ...
GRIP_TIME = 5.0  # s; ... after they have agreed for so long


@dataclass(slots=True)
class WheelRate:
    """The gyro's turn about the vertical against the wheels', whose rate is r at a speed s.

        lead' = u . bias + (1 + TRACK) r + UNEVEN s - (the gyro's rate) + noise
        0     = lead + LAG (the rate of turn) + noise

    Changes of speed and of turn tell the errors apart. As whole angles are compared, an encoder's
    ticks and what LAG leaves of a delay do not add up. The noise grows with the innovations.
    """

    joined: bool = False  # whether LEAD has followed all since it was last measured
    agreed: float = 0.0  # s since the last slip that was reported
    rough: float = 1.0  # times the noise's density

    # Integrals over the readings since the last step
    duration: float = 0.0
    up_time: Vector = ZERO
    gyro: float = 0.0  # rad
    wheels: float = 0.0  # rad
    square: float = 0.0  # of r^2
    distance: float = 0.0  # m
    path: float = 0.0  # m, either way
    rate: float = 0.0  # rad/s, by the gyro, at the last reading
    last_rate: float = 0.0  # the same a step before

    def forget(self, model: Yaw) -> None:
        """Return the wheels' errors to their priors."""
        model.filter.forget(TRACK, 1, START_TRACK**2)
        model.filter.forget(UNEVEN, 1, START_UNEVEN**2)
        model.filter.forget(LAG, 1, START_LAG**2)
        self.rough = START_ROUGH
        self.interrupt()

    def interrupt(self) -> None:
        """Drop the readings since the last step."""
        self.joined = False
        self._open()

    def add(
        self, reading: float, speed: float, dt: float, gyro: float, up_time: Vector, rate: float
    ) -> None:
        """Take a reading that stands for `dt` seconds, with the integrals over them."""
        self.duration += dt
        self.up_time = add(self.up_time, up_time)
        self.gyro += gyro
        self.wheels += reading * dt
        self.square += reading * reading * dt
        self.distance += speed * dt
        self.path += abs(speed) * dt
        self.rate = rate

    def observe(self, model: Yaw, counts: Counts, density: float) -> None:
        """Take in the step's readings, if any. `density` is that of the gyro's noise."""
        k, dt = model.filter, self.duration
        if dt == 0.0:
            return
        explained = dot(self.up_time, k.vector(BIAS)) + k.state[UNEVEN] * self.distance
        explained += (1.0 + k.state[TRACK]) * self.wheels
        k.set(LEAD, k.state[LEAD] + explained - self.gyro)
        k.couple_vector(LEAD, BIAS, self.up_time)
        # A turn that the gyro does not see is a slip, which TRACK must not explain away.
        seen = DISTINCT * dt + MAX_GAIN * abs(self.gyro - dot(self.up_time, model.bias))
        k.couple(LEAD, TRACK, self.wheels if abs(self.wheels) < seen else 0.0)
        k.couple(LEAD, UNEVEN, self.distance)
        k.propagate()
        per_turn = SLIP_PER_TURN**2 * self.rough + (SLIP_PER_SKID * k.state[TRACK]) ** 2
        slip = SLIP_PER_METRE**2 * self.path * self.rough + per_turn * self.square
        k.add_noise(LEAD, 1, slip + density * dt)
        k.add_noise(UNEVEN, 1, UNEVEN_WALK**2 * self.path)
        k.add_noise(TRACK, 1, TRACK_WALK**2 * abs(self.wheels))

        rate = self.rate - dot(model.up, model.bias)
        noise = TICK**2 + (JITTER * rate) ** 2 + (PER_CHANGE * (self.rate - self.last_rate)) ** 2
        if self.joined:
            self._measure(model, counts, rate, noise)
        if not self.joined:
            k.forget(LEAD, 1, 1.0)
            self._measure(model, counts, rate, noise)
        self._open()

    def _measure(self, model: Yaw, counts: Counts, rate: float, noise: float) -> None:
        k = model.filter
        k.derivative(LEAD, 1.0)
        k.derivative(LAG, rate)
        expected, spread = k.expect()
        innovation = -k.state[LEAD] - k.state[LAG] * rate - expected
        shift, loss = model.narrowing()
        nis = (innovation + shift) ** 2 / (max(spread - loss, 0.0) + noise)
        if self.joined:
            change = (min(nis, GATE**2) - USUAL_NIS) * lowpass.weight(self.duration, ROUGH_TIME)
            self.rough = min(max(self.rough * math.exp(change), 1.0), 1e4)
        if self.joined and nis > GATE**2:
            self.joined = False
            if abs(innovation) > SLIP_ANGLE + abs(self.gyro) and self.agreed > GRIP_TIME:
                counts.add(Cause.WHEEL_SLIP)
                self.agreed = 0.0
        else:
            self.agreed += self.duration if self.joined else 0.0
            self.joined = True
            k.absorb(innovation, spread + noise)

    def _open(self) -> None:
        self.duration = self.gyro = self.wheels = self.square = self.distance = self.path = 0.0
        self.up_time, self.last_rate = ZERO, self.rate

    def reverse(self, model: Yaw) -> None:
        """Go back in time. A reading then stands for the time on its other side."""
        model.filter.negate(LAG, 1)
        model.filter.add_noise(LAG, 1, START_LAG**2)
        self.interrupt()
