"""The odometry: its samples, and those of the last seconds, so a late reading needs no replay."""

from __future__ import annotations

import math
from bisect import bisect
from typing import NamedTuple

from quat_attitude.geometry import euler
from quat_attitude.geometry.algebra import ZERO, Vector, Wxyz, add, rotate

SPAN, AHEAD = 30.0, 3.0  # s by which a stamp may trail the odometry, and lead it
BASELINE = 0.5  # s over which a rate is taken, against the odometry's noise
PARKED_SPEED, PARKED_RATE = 0.005, 0.005  # m/s, rad/s
LONGEST_GAP = 60.0  # s; a longer one is a step of the odometry's clock
# m that a robot may always go between two samples, m/s beyond twice its speed, and m at most
JUMP, SPURT, FARTHEST = 1.0, 2.0, 1e5
TWIST, FASTEST_TURN = 0.3, 6.0  # rad that it may turn, and rad/s


class Motion(NamedTuple):
    """What the odometry has done since the last step."""

    dt: float  # s
    step: complex  # m
    rise: float  # m
    turn: float  # rad
    parked: bool  # then `turn` is the odometry's own drift or jump


class Sample(NamedTuple):
    """The base in `odom`."""

    t: float
    position: Vector
    wxyz: Wxyz
    speed: float  # m/s since the sample before

    def coordinates(self, arm: Vector = ZERO) -> tuple[float, float, float, float]:
        """Return x, y and z of a point on the base, and the yaw."""
        return *add(self.position, rotate(self.wxyz, arm)), euler.to_rpy(self.wxyz)[2]

    def leads_to(self, later: Sample) -> bool:
        """Tell whether a robot could have got there. If not, the odometry was set or restarted."""
        dt, (a, b, c, d), (e, f, g, h) = max(later.t - self.t, 0.0), self.wxyz, later.wxyz
        reach = min(JUMP + (2.0 * self.speed + SPURT + dt) * dt, FARTHEST)
        turn = 2.0 * math.acos(min(abs(a * e + b * f + c * g + d * h), 1.0))
        return math.dist(self.position, later.position) < reach and turn < TWIST + FASTEST_TURN * dt

    def motion_to(self, later: Sample, jumps: bool) -> Motion:
        """Return the motion up to a later sample. Across a jump there is none."""
        x, y, z, yaw = (b - a for a, b in zip(self.coordinates(), later.coordinates(), strict=True))
        dt, turn = min(later.t - self.t, LONGEST_GAP), euler.wrap(yaw)
        parked = math.hypot(x, y) <= PARKED_SPEED * dt and abs(turn) <= PARKED_RATE * dt
        return (
            Motion(0.0, 0j, 0.0, turn, True) if jumps else Motion(dt, x + 1j * y, z, turn, parked)
        )


class History(list[Sample]):
    """Samples in the order of their stamps."""

    def after(self, t: float) -> int:
        """Return the index of the first sample from this time on, or else of the last."""
        return min(bisect(self, (t,)), len(self) - 1)

    def look_up(self, t: float, arm: Vector) -> tuple[list[float], list[float]]:
        """Return `Sample.coordinates` at a time, and their rates. Beyond an end, they go on."""
        near = self[self.after(t)]
        old = self[max(self.after(near.t - 0.5 * BASELINE) - 1, 0)]
        new = self[self.after(old.t + BASELINE)]
        *way, turn = (
            b - a for a, b in zip(old.coordinates(arm), new.coordinates(arm), strict=True)
        )
        rates = [part / (new.t - old.t or math.inf) for part in (*way, euler.wrap(turn))]
        ahead = min(max(t - near.t, -AHEAD), AHEAD)
        return [x + ahead * v for x, v in zip(near.coordinates(arm), rates, strict=True)], rates
