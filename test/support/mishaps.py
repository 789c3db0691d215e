"""Level robots whose wheels and gyro have no errors of scale, so that only a mishap shows."""

import numpy as np
from support.once import once
from support.scenes import between
from support.scoring import Body
from support.wheeled import Drive

from quat_attitude.simulation.body import OVERSAMPLING

RAW = (0.011, -0.007, 0.013)  # rad/s of bias
LAPS = [(10, 0, 0), *6 * [(7, 0.35, 0), (1, 0, 0), (3.2, 0, 0.5), (1, 0, 0)], (4, 0, 0)]
STRAIGHT = [(10, 0, 0), (30, 0.3, 0), (4, 0, 0)]


@once
def route(seed, legs, bias=RAW, every=5, easing=0.5):
    """Holds each (seconds, m/s, rad/s) in turn. The wheels are read at `every` sample."""
    body, start = Body(seed, sum(leg[0] for leg in legs)), 0.0
    turning = np.zeros_like(body.t)
    for seconds, speed, rate in legs:
        going = body.during(start or -easing, start + seconds, easing)
        body.speed, turning, start = (
            body.speed + speed * going,
            turning + rate * going,
            start + seconds,
        )
    body.yaw = body.integrate(turning)
    scene = body.sense(bias=0.0, score=0.0)
    moves = np.minimum(3 * abs(body.speed) + 2 * abs(turning), 1.0)[::OVERSAMPLING, None]
    rattle = moves * body.random.normal(size=(len(scene.t), 6))
    scene.gyr += bias + 0.003 * rattle[:, :3]
    scene.acc += 0.1 * rattle[:, 3:]
    made = np.column_stack([body.integrate(body.speed), body.yaw])[:: every * OVERSAMPLING]
    twist, yaw_rate = np.full_like(scene.gyr, np.nan), np.full_like(scene.t, np.nan)
    means = np.diff(made, axis=0) * body.rate / every
    twist[every::every, 0], yaw_rate[every::every] = means.round(10).T
    return Drive(**vars(scene), twist=twist, yaw_rate=yaw_rate)


def readings(scene, start=0.0, end=np.inf):
    """The rows between two times that have a twist."""
    return np.flatnonzero(between(scene, start, end) & np.isfinite(scene.twist[:, 0]))


def silence(scene, start, end):
    gone = readings(scene, start, end)
    scene.twist[gone], scene.yaw_rate[gone] = np.nan, np.nan
    return scene


def spike_in_the_first_twist(seed, speed):
    scene = route(seed, [(15, 0, 0)])
    scene.twist[readings(scene)[0], 0] = speed
    return scene


def counter_wraps(seed, speed):
    scene = route(seed, STRAIGHT)
    scene.twist[readings(scene, 22)[0], 0] = speed
    return scene


def second_of_garbage(seed, speed):
    scene = route(seed, STRAIGHT)
    scene.twist[readings(scene, 22, 23), 0] = speed
    return scene


def pushes_at_a_wall(seed, speed):
    """Its wheels go on for 20 s after it has hit the wall, and then it backs away."""
    scene = route(
        seed, [(10, 0, 0), (6, speed, 0), (23, 0, 0), (4, -speed, 0), (3, 0, 0)], easing=0.12
    )
    scene.twist[readings(scene, 16, 36), 0] = speed
    scene.acc[1600:3600] += np.random.default_rng(seed).normal(0.0, 0.1, (2000, 3))
    return scene


def encoders_die(seed, speed):
    scene = route(seed, [(10, 0, 0), (40, speed, 0), (4, 0, 0)])
    scene.twist[readings(scene, 22), 0] = 0.0
    return scene


def wheels_fall_silent(seed, seconds):
    return silence(route(seed, [(10, 0, 0), (22, 0.5, 0), (4, 0, 0)]), 18, 18 + seconds)


def wheels_start_late(seed, seconds):
    return silence(route(seed, [(seconds, 0, 0), *LAPS[:5]]), 0, seconds)


def slow_encoders(seed, count):
    """They count once in so many of the controller's cycles, which gives all the way at once."""
    scene = route(seed, [(10, 0, 0), *3 * [(9, 0.3, 0), (2, 0, 0)]], every=2)
    rows = readings(scene)
    scene.twist[rows, 0] *= count * (np.arange(len(rows)) % count == 0)
    return scene


def rolling_mean(seed, every):
    """diff_drive_controller's mean of ten readings, with a reading at `every` sample."""
    lap = [(4, 0.8, 0), (1.5, 0, 0), (2, 0, 0.8), (1, 0, 0)]
    scene = route(seed, [(10, 0, 0), *5 * lap], every=every)
    rows = readings(scene)
    for values in (scene.twist[:, 0], scene.yaw_rate):
        values[rows] = np.convolve(values[rows], np.full(10, 0.1))[: len(rows)]
    return scene


def slow_pirouette(seed, rate, wait=10):
    scene = route(seed, [(wait, 0, 0), (60, 0, rate), (8, 0, 0)][wait == 0 :], (1e-3, -1e-3, 1e-3))
    scene.yaw_rate *= np.random.default_rng(seed).normal(1.03, 0.1, len(scene.t))
    return scene


def pirouette_from_the_start(seed, rate):
    return slow_pirouette(seed, rate, wait=0)


def noisy_vertical_speed(seed, noise):
    """It never stops, so only the wheels' turn shows the bias."""
    lap = [(4, 0.7, 0.2), (5, 0.25, -0.15), (5, 0.5, 0), (4, 0.2, -0.2)]
    scene = route(seed, 6 * lap, (0.003, -0.004, 0.005))
    rows = readings(scene)
    scene.twist[rows, 2] = np.random.default_rng(seed).normal(0.0, noise, len(rows))
    return scene


def parked_and_creeping(seed, speed):
    scene = route(seed, [(240, 0, 0)])
    scene.twist[:, 0] += speed
    return scene


def steering_angle(seed, parked):
    """A car of 0.6 m between its axles sends that in place of its rate of turn."""
    lap = [(5, 1, 0), (5, 1, 0.4), (4, 0.5, -0.2), (1.5, 0, 0), (4, -0.5, 0.2), (1.5, 0, 0)]
    scene = route(seed, [(10, 0, 0), *4 * lap])
    rows = readings(scene)
    speed, rolls = scene.twist[rows, 0], abs(scene.twist[rows, 0]) > 0.01
    steered = np.arctan(0.6 * scene.yaw_rate[rows] / np.where(rolls, speed, 1.0))
    scene.yaw_rate[rows] = np.where(rolls, steered, parked)
    return scene


def bias_on_z_alone(seed, bias):
    return route(seed, [(50, 0, 0), *LAPS], (0.0, 0.0, bias))


def deadband(seed, rate):
    scene = route(seed, [(10, 0, 0), (100, 0.3, rate), (4, 0, 0)], (0.0, 0.0, 0.0))
    scene.gyr *= abs(scene.gyr) >= 0.01
    return scene


def gyro_reads_zero(seed, start):
    scene = route(seed, LAPS)
    scene.gyr[scene.t >= start] = 0.0
    return scene


def yaw_gyro_alone(seed, bias):
    scene = route(seed, LAPS, (0.0, 0.0, bias))
    scene.gyr[:, :2], scene.acc = 0.0, None
    return scene


def imu_out_in_a_turn(seed, seconds):
    scene = route(seed, LAPS)
    scene.gyr[between(scene, 41.9, 41.9 + seconds)] = np.nan
    return scene


def bad_twist_in_an_outage(seed, rate):
    scene = imu_out_in_a_turn(seed, 5.0)
    scene.yaw_rate[readings(scene, 43.5)[0]] = rate
    return scene


def two_bad_stamps(seed, seconds):
    scene = route(seed, LAPS)
    scene.t[4400:4402] += seconds
    return scene


def clock_steps_back(seed, seconds):
    scene = route(seed, LAPS)
    scene.t[4400:] -= seconds
    return scene
