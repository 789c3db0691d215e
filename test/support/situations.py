"""Seeded runs of hard motions and faulty sensors, each with its exact truth.

A function marked @situation returns a Situation, which the helpers in `scenes` take. Its first
argument is the seed, the next ones size the situation, and further keywords go to `Body.sense`:
`mag=True`, `mount=(roll, pitch, yaw)`, `arm`, `bias`, `noise=0`. Angles are degrees where the
argument's name says so, and all else is SI.
"""

import numpy as np
from support.once import once
from support.scoring import Body

from quat_attitude.geometry import arrays
from quat_attitude.simulation.body import OVERSAMPLING
from quat_attitude.simulation.kinematics import GRAVITY, X, Y, turns

G = GRAVITY[2]
SITUATIONS = {}


def situation(function):
    return SITUATIONS.setdefault(function.__name__, once(function))


# Healthy sensors


@situation
def rover(seed=0, seconds=180, speed=0.6, turn_rate=0.6, rate=100, **sensor):
    """A ground robot waits 10 s, then drives straight and turns on the spot by turns.

    With a field, it starts at a random heading.
    """
    body = Body(seed, seconds, rate)
    turning = body.legs(10.0, speed)
    heading = body.random.uniform(-np.pi, np.pi)
    body.yaw = turn_rate * body.integrate(turning) + (heading if sensor.get('mag') else 0.0)
    body.rock(0.006 * body.speed / speed)
    return body.sense(**sensor)


@situation
def handheld(seed=0, seconds=120, size=1.0, rate=100, **sensor):
    """A sensor lies still for 10 s and is then waved by hand, at about 70 deg/s times `size`."""
    body = Body(seed, seconds, rate)
    held = size * body.rise(10, 2)
    body.roll, body.pitch, body.yaw = (held * body.sway(a, 0.05, 0.5) for a in (0.35, 0.3, 0.5))
    body.world_velocity = np.column_stack([held * body.sway(0.15, 0.2, 1) for _ in range(3)])
    return body.sense(**sensor)


@situation
def fixed_wing_loiter(seed=0, bank_deg=25, speed=18, seconds=120, **sensor):
    """An aeroplane takes off and from 50 s circles for `seconds`, left if bank_deg > 0."""
    body = Body(seed, seconds + 120)
    bank = np.radians(bank_deg) * body.during(50, 50 + seconds, 2)
    body.roll, body.yaw = -bank, body.integrate(G / speed * np.tan(bank))
    body.rock(0.02 * body.rise(12, 5), band=(0.1, 1.0))
    body.travel_level(speed * body.rise(10, 8))
    return body.sense(**sensor)


@situation
def light_aircraft_turn(seed=0, bank_deg=15, speed=50, seconds=120, **sensor):
    """The same, faster and with less bank: by default a full circle in two minutes."""
    return fixed_wing_loiter(seed, bank_deg, speed, seconds, **sensor)


@situation
def motorway_curve(seed=0, speed=25, radius=800, seconds=60, **sensor):
    """A car speeds up and takes one long bend from 60 s; a negative radius is to the right."""
    body = Body(seed, seconds + 120)
    going = body.rise(10, 15)
    body.yaw = body.integrate(speed / radius * body.during(60, 60 + seconds, 3))
    body.rock(0.005 * going)
    body.travel_level(speed * going)
    return body.sense(**sensor)


@situation
def spin_off_centre(seed=0, turn_rate=3.0, arm=(0.3, 0, 0), seconds=60, **sensor):
    """A robot pirouettes, and its IMU at `arm` feels a steady centripetal force."""
    body = Body(seed, seconds + 50)
    body.yaw = turn_rate * body.integrate(body.during(10, 10 + seconds))
    return body.sense(arm=arm, **sensor)


@situation
def parked_after_warming(seed=0, warming_deg_s=1.0, axis=2, seconds=600, **sensor):
    """A gyro's bias creeps during `seconds` of driving. Scored in an equal stop after it."""
    body = Body(seed, 2 * seconds + 10, rate=50)
    driving = body.during(10, seconds + 9)
    body.speed, body.yaw = 0.6 * driving, body.integrate(driving * body.sway(0.2, 0.02, 0.2))
    body.rock(0.006 * driving)
    run = body.sense(**{'score': seconds + 10, **sensor})
    run.gyr[:, axis] -= np.radians(warming_deg_s) * np.expm1(-3 * run.t / seconds)
    return run


# Faulty sensors


@situation
def gyro_scale(seed=0, factor=1.015, laps=10, mag=True, **sensor):
    """A robot drives round a square, always turning left, with a gyro whose gain is off."""
    body = Body(seed, 32 * laps + 10)
    for start in range(10, 32 * laps + 10, 8):
        body.speed += 0.6 * body.during(start, start + 4)
        body.yaw += np.radians(90) * body.rise(start + 5, 3)
    run = body.sense(mag=mag, **sensor)
    run.gyr *= factor
    return run


@situation
def gyro_range_mistaken(seed=0, factor=1 / 8, mag=True, **robot):
    """A rover's driver scales the gyro's counts for a range that the chip is not set to."""
    run = rover(seed, mag=mag, **robot)
    run.gyr *= factor
    return run


@situation
def yaw_rate_reversed(seed=0, axis=2, mag=True, **robot):
    """One axis of a rover's gyro counts the wrong way round."""
    run = rover(seed, mag=mag, **robot)
    run.gyr[:, axis] = -run.gyr[:, axis]
    return run


@situation
def gyro_spikes(seed=0, range_deg_s=2000, every=2000, **robot):
    """After 10 s, the sign bit of one axis flips in one of `every` samples of a rover's gyro."""
    run = rover(seed, **robot)
    random = np.random.default_rng([seed, 1])
    rows = np.flatnonzero(run.valid & (random.integers(every, size=len(run.t)) == 0))
    struck = rows, random.integers(3, size=len(rows))
    run.gyr[struck] -= np.copysign(np.radians(range_deg_s), run.gyr[struck])
    return run


@situation
def imu_freezes(seed=0, frozen=60, after=40, **robot):
    """A rover's driver repeats one sample for `frozen` s, from its first turn past `after` s."""
    run = rover(seed, **robot)
    turning = np.linalg.norm(run.gyr, axis=1)
    first = np.flatnonzero((run.t > after) & (turning > 0.8 * turning.max()))[0]
    stuck = (run.t >= run.t[first]) & (run.t < run.t[first] + frozen)
    run.gyr[stuck], run.acc[stuck] = run.gyr[first], run.acc[first]
    return run


@situation
def saturation_after_calibration(
    seed=0, offset_deg_s=1.0, range_deg_s=250, peak_deg_s=400, axis=0, **sensor
):
    """Three flicks of 120 deg, one forth and two back, overrun a gyro whose stops are shifted.

    A driver that subtracts an offset leaves the two stops of an axis at different sizes.
    """
    body = Body(seed, 100)
    flick = 1.5 * 120 / peak_deg_s  # s: an eased rise peaks at 1.5 times its mean slope
    angle = (body.roll, body.pitch, body.yaw)[axis]
    for start, size_deg in ((15, 120), (45, -120), (75, -120)):
        angle += np.radians(size_deg) * (body.rise(start, flick) - body.rise(start + 1, 3))
    run = body.sense(**sensor)
    run.gyr = run.gyr.clip(*np.radians(offset_deg_s + np.array([-range_deg_s, range_deg_s])))
    return run


@situation
def accelerometer_offset(seed=0, offset=(0.25, -0.1, -0.4), **robot):
    """A rover's accelerometer has the offset of an uncalibrated depth camera's."""
    run = rover(seed, **robot)
    run.acc += offset
    return run


@situation
def vibration_clips(seed=0, shake=60.0, range_g=4, shares=(0.4, 0.4, 1.0), **sensor):
    """From 10 to 100 s a drone hovers, and its motors drive the accelerometer past its range.

    `shake` is the RMS in m/s^2 at 60 to 95 Hz, of which each axis gets its share.
    """
    body = Body(seed, 120, rate=200)
    flying = body.during(10, 100)
    body.rock(0.07 * flying, band=(0.1, 0.6))
    tilted = turns(body.t, (Y, body.pitch, 0), (X, body.roll, 0)).wxyz
    thrust_axis = arrays.rotate(tilted, (0, 0, 1))
    body.world_velocity = body.integrate(G * thrust_axis / thrust_axis[:, 2:] - GRAVITY)
    run = body.sense(**sensor)
    motors = flying[::OVERSAMPLING] * [body.sway(1, 60, 95, run.t) for _ in range(6)]
    run.gyr += 0.1 * motors[:3].T
    run.acc = (run.acc + shake * motors[3:].T * shares).clip(-range_g * G, range_g * G)
    return run


@situation
def field_in_other_axes(seed=0, order=(1, 0, 2), signs=(1, 1, -1), **robot):
    """A rover's magnetometer has axes of its own; by default those inside an MPU-9250."""
    run = rover(seed, mag=True, **robot)
    run.mag = run.mag[:, list(order)] * signs
    return run


@situation
def soft_iron_on_rover(seed=0, gains=(1.0, 1.12, 0.89), coupling=0.04, **robot):
    """A rover's steel stretches the field and mixes its x and y. Scored after a minute."""
    run = rover(seed, mag=True, **{'score': 60, **robot})
    run.mag = run.mag * gains + coupling * run.mag[:, [1, 0, 2]] * (1, 1, 0)
    return run


@situation
def bunched_stamps(seed=0, burst=10, rate=200, spacing=5e-5, **hand):
    """A waved sensor's samples cross a link `burst` at a time, and are stamped as they arrive.

    Only the last of each burst is scored, since its stamp is the one that is about right.
    """
    run = handheld(seed, rate=rate, **hand)
    packet, place = np.divmod(np.arange(len(run.t)), burst)
    run.t = (packet + 1) * burst / rate + place * spacing
    run.valid &= place == burst - 1
    return run
