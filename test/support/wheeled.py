"""Seeded runs of ground robots with wheels and no magnetometer, scored from their start."""

import dataclasses

import numpy as np
from support.once import once
from support.scenes import run
from support.scoring import Body, Situation

from quat_attitude.geometry import arrays
from quat_attitude.simulation.body import OVERSAMPLING
from quat_attitude.simulation.rover import TRACK, odometry, rims

SPOT_TURN = 0.6  # rad/s
TICK = 1e-4  # m of an encoder
EVERY = 5  # samples to a reading of the wheels
CALIBRATED = 1e-4  # rad/s of bias that a driver leaves


@dataclasses.dataclass
class Drive(Situation):
    """A Situation with what the wheels report, NaN between their readings."""

    twist: np.ndarray
    yaw_rate: np.ndarray

    def estimate(self, wheels='both', **changes):
        """Estimate with 'both' of their readings, the 'speed' alone, or 'none'."""
        given = {'velocity': self.twist, 'yaw_rate': self.yaw_rate}
        names = {'both': given, 'speed': ['velocity'], 'none': []}[wheels]
        return run(self, **{name: given[name] for name in names} | changes)

    def yaw_errors(self, result):
        """In degrees, unwrapped and from the start."""
        w, _, _, z = arrays.multiply(result.wxyz, arrays.conjugate(self.wxyz)).T
        error = np.degrees(np.unwrap(2 * np.arctan2(z, w)))
        return error - error[0]

    def reckon(self, wheels='both', **changes):
        return self.estimate(wheels, dead_reckoning=True, **changes)

    def path(self):
        """Its length in m."""
        return float(np.linalg.norm(np.diff(self.position, axis=0), axis=1).sum())

    def worst_error(self, result):
        """On the level, in percent of the path."""
        error = (result.position - self.position)[:, :2]
        return float(100 * np.linalg.norm(error, axis=1).max() / self.path())

    def covered(self, result):
        """The share of position errors within two deviations, on the worst axis."""
        inside = (result.position - self.position) ** 2 <= 4 * result.position_variance
        return float(inside.mean(axis=0).min())

    def yaw_rms(self, result):
        return float(np.sqrt(np.mean(self.yaw_errors(result) ** 2)))


def driven(body, turning, claimed=None, spun=0.0, gain=0.005, **sensor):
    """Sense a body that rocks as it rolls, with a gyro whose scale is off by about `gain`.

    The wheels turn at the `claimed` rate, and run `spun` m/s too fast. They are off by about 1.5 %
    in size, 3 % in track and 0.3 % from each other.
    """
    body.yaw = body.integrate(turning)
    body.rock(0.01 * body.speed)
    scene = body.sense(**{'arm': (0.1, 0.0, 0.15), 'score': 0.0, **sensor})
    scene.gyr *= body.random.normal(1.0, gain, 3)
    size, track, uneven = body.random.normal((1.0, TRACK, 0.0), (0.015, 0.03 * TRACK, 0.0015))
    errors = size - 1, track / TRACK / size - 1, 2 * size * uneven
    speeds = rims(body.speed + spun, turning if claimed is None else claimed, *errors)
    ticks = np.floor(body.integrate(speeds)[:: EVERY * OVERSAMPLING] / TICK)
    velocity, rate = odometry(np.diff(ticks, axis=0, prepend=0.0) * TICK * body.rate / EVERY)
    twist, yaw_rate = np.full_like(scene.gyr, np.nan), np.full_like(scene.t, np.nan)
    twist[::EVERY, 0], yaw_rate[::EVERY] = velocity[:, 0], rate
    return Drive(**vars(scene), twist=twist, yaw_rate=yaw_rate)


@once
def errands(seed=0, speed=0.6, seconds=120, **sensor):
    """Waits 10 s, then drives legs with turns between them."""
    body = Body(seed, seconds)
    return driven(body, SPOT_TURN * body.legs(10.0, speed), **sensor)


@once
def gentle_arc(seed=0, deg_s=0.5):
    """Waits 10 s, then holds a wide arc."""
    body = Body(seed, 300)
    body.speed = 0.5 * body.rise(10, 2)
    return driven(body, np.radians(deg_s) * body.rise(10, 2))


@once
def arc_from_the_start(seed=0, deg_s=1.5, bias=CALIBRATED):
    """Is switched on while it circles."""
    body = Body(seed, 300)
    body.speed += 0.5
    return driven(body, np.full_like(body.t, np.radians(deg_s)), bias=bias)


@once
def wander(seed=0, bias=CALIBRATED, seconds=300):
    """Winds about at a changing speed, and never stops."""
    body = Body(seed, seconds)
    body.speed = 0.5 + body.sway(0.15, 0.01, 0.1)
    return driven(body, body.sway(0.15, 0.01, 0.15), bias=bias)


@once
def engine_idles(seed=0, shake=1.0):
    """Waits 30 s and drives legs, shaken all the while at 12 to 45 Hz."""
    body = Body(seed, 300)
    scene = driven(body, SPOT_TURN * body.legs(30.0, 0.6))
    buzz = shake * np.column_stack([body.sway(1, 12, 45, scene.t) for _ in range(6)])
    scene.gyr += 0.03 * buzz[:, :3]
    scene.acc += 0.8 * buzz[:, 3:]
    return scene


@once
def warming_shift(seed=0, deg_s=0.3, **sensor):
    """Drives legs for half an hour, while the gyro's bias creeps by `deg_s`."""
    scene = errands(seed, seconds=1800, **sensor)
    scene.gyr[:, 2] -= np.radians(deg_s) * np.expm1(-scene.t / 400)
    return scene


@once
def skid_steer(seed=0, factor=1.6):
    """Its wheels overstate each turn, by a factor that changes with the ground."""
    body = Body(seed, 300)
    turning = SPOT_TURN * body.legs(10.0, 0.6)
    return driven(body, turning, turning * (factor + body.sway(0.15, 0.01, 0.5)))


@once
def turned_by_hand(seed=0, deg_s=3.0):
    """From 55 to 85 s, between two drives, someone turns it while its wheels stand."""
    body = Body(seed, 150)
    body.speed = 0.5 * (body.during(10, 40) + body.during(100, 140))
    return driven(body, np.radians(deg_s) * body.during(55, 85), 0.0 * body.t)


@once
def one_wheel_slips(seed=0, slip=0.3):
    """Holds its course, while every 30 s a wheel spins `slip` m/s too fast for 2 s."""
    body = Body(seed, 200)
    body.speed = 0.5 * body.during(10, 190)
    spin = slip * sum(body.during(30 * i, 30 * i + 2, 0.1) for i in range(1, 6))
    return driven(body, 0.0 * body.t, spin / TRACK, spin / 2)


@once
def car_park_ramp(seed=0, slope_deg=8.0):
    """Climbs a ramp, turns round on the level, and climbs another."""
    body = Body(seed, 150)
    body.speed = 0.8 * body.during(10, 140, 2)
    body.pitch = -np.radians(slope_deg) * (body.during(25, 55, 2) + body.during(90, 120, 2))
    return driven(body, np.radians(15) * body.during(65, 77))


@once
def driver_rezeroes_gyro(seed=0, deg_s=1.0):
    """Its driver takes a slow turn for the gyro's zero at 40 s, and then it stands."""
    body = Body(seed, 180)
    body.speed = 0.5 * body.during(10, 30)
    scene = driven(body, np.radians(deg_s) * body.during(35, 39.5, 0.5), bias=CALIBRATED)
    scene.gyr[:, 2] -= np.radians(deg_s) * (scene.t >= 40)
    return scene


@once
def legged_balancing(seed=0, sway_deg=0.3):
    """Stands on legs, swaying, and reports a twist of zero."""
    body = Body(seed, 180)
    body.rock(np.radians(sway_deg))
    swaying = body.differentiate(body.sway(0.3 * np.radians(sway_deg), 0.3, 2))
    return driven(body, swaying, 0.0 * body.t, arm=(0.0, 0.0, 0.3))


@once
def speed_held_after_stop(seed=0, top=0.8):
    """An emergency stop halts it from 40 to 100 s, and its twist keeps the last speed."""
    body = Body(seed, 140)
    body.speed = top * (body.rise(10, 2) - body.rise(40, 0.4) + body.during(100, 130, 2))
    scene = driven(body, body.speed * body.sway(0.15, 0.02, 0.1))
    scene.twist[4000:10200:5, 0] = scene.twist[3995, 0]
    return scene


@once
def strafing(seed, top):
    """A holonomic base goes ahead, sideways and aslant by turns. Its twist is exact."""
    body = Body(seed, 120)
    for start in range(10, 110, 9):
        way = body.yaw[-1] + np.radians(body.random.choice([0, 45, 90, -90, 180]))
        going = top * body.during(start, start + 5, 1.5)
        body.world_velocity += np.outer(going, (np.cos(way), np.sin(way), 0.0))
        body.yaw += body.random.uniform(-1, 1) * body.rise(start + 6.5, 2)
    scene = body.sense(score=0.0)
    return Drive(**vars(scene), twist=scene.velocity.copy(), yaw_rate=None)


def _rattled(body, turning, shake):
    body.yaw = body.integrate(turning)
    scene = body.sense(bias=CALIBRATED, score=0.0)
    rattle = shake * (scene.speed[:, None] > 0) * body.random.normal(size=(len(scene.t), 6))
    scene.gyr += rattle[:, :3] * (0.05, 0.05, 0.005)
    scene.acc += rattle[:, 3:] * 0.4
    return Drive(**vars(scene), twist=None, yaw_rate=None)


@once
def rattles_from_the_start(seed=0, shake=1.0):
    """Weaves over a hard floor. At 20 Hz its rattle is white noise. It reports no wheels."""
    body = Body(seed, 120, rate=20)
    body.speed += 0.2
    return _rattled(body, 0.2 * np.sin(body.t * np.pi / 20), shake)


@once
def parks_after_rattling(seed=0, shake=1.2):
    """The same at 12.5 Hz, on a circle from 4 s until it parks at 48 s."""
    body = Body(seed, 60, rate=12.5)
    body.speed = 0.2 * body.during(4, 47)
    return _rattled(body, 1.25 * body.speed, shake)


@once
def booted_while_turning(seed=0, deg_s=11.0):
    """A boat with a magnetometer, whose driver zeroed the gyro in a turn. Scored from 30 s."""
    body = Body(seed, 180)
    body.speed, body.yaw = 0.3 * body.rise(20, 5), body.integrate(body.sway(0.08, 0.01, 0.08))
    body.rock(0.035, band=(0.1, 0.5))
    body.world_velocity = np.column_stack([body.sway(0.08, 0.1, 0.4) for _ in range(3)])
    scene = body.sense(mag=True, score=30.0)
    scene.gyr[:, 2] += np.radians(deg_s)
    return scene
