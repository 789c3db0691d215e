"""Random working days of wheeled robots, scored beside a plain sum of gyro and wheels.

Each seed draws a robot, a gyro, a wheel controller, ten minutes of errands and perhaps a mishap.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from bench.accuracy import scores
from quat_attitude import estimate
from quat_attitude.geometry import arrays
from quat_attitude.geometry.checks import Array
from quat_attitude.simulation import rover
from quat_attitude.simulation.body import OVERSAMPLING, Body

MISHAPS = {'slip': 0.25, 'turned by hand': 0.15, 'lost twists': 0.1, 'new zero': 0.06}  # chances
POORLY_COVERED = 0.7  # of a day's errors within two deviations


class Day(NamedTuple):
    """A row for each of the IMU's samples."""

    t: Array
    gyr: Array
    acc: Array
    velocity: Array  # by the wheels, NaN between their readings
    yaw_rate: Array
    yaw: Array  # the truth
    position: Array
    mishaps: list[str]


class Score(NamedTuple):
    """Of one day."""

    yaw: float  # deg RMS
    position: float  # the worst error, in percent of the path
    covered: float = np.nan  # the share within two deviations, of yaw or position if that is less
    ratio: float = np.nan  # yaw's RMS deviation over its RMS error
    false_alarm: bool = False  # whether a day without a mishap counted a fault


def day(seed: int, seconds: float = 600.0) -> Day:
    """Draw one."""
    body = Body(seed, seconds, rate=(50, 100, 200)[seed % 3])
    random = body.random
    mishaps = [name for name, chance in MISHAPS.items() if random.random() < chance]
    top = _log_uniform(random, 0.2, 2.0)
    body.speed, turning = _errands(body, top)
    rolling, standing = body.speed > 0.3 * top, (body.speed == 0.0) & (turning == 0.0)
    scrub = 1.0 + (random.random() < 0.3) * (random.uniform(0.3, 1.0) + body.sway(0.1, 0.01, 0.4))
    floor = body.sway(_log_uniform(random, 0.001, 0.02), 0.01, 1.0)
    spin = top * random.uniform(0.2, 1.0) * _episodes(body, rolling, 4 * ('slip' in mishaps))
    claimed = body.speed + spin / 2, scrub * turning + floor * body.speed + spin / rover.TRACK
    pushed = _episodes(body, standing, 2 * ('turned by hand' in mishaps))
    body.yaw = body.integrate(turning + pushed * _log_uniform(random, 0.05, 0.7))
    body.rock(0.008 * np.minimum(abs(body.speed), 1.0))

    x, y, z = random.normal(0.0, (0.1, 0.03, 0.1))
    run = body.measure(
        mount_xyz=(x, y, z),
        mount_rpy=(0.0, 0.0, 0.0),
        bias_deviation=_log_uniform(random, 5e-5, 0.02),
        gyro_noise=_log_uniform(random, 5e-5, 3e-4),
        acc_noise=2e-3,
        mag_noise=0.0,
    )
    warming = np.radians(_log_uniform(random, 0.005, 0.3)) * random.normal(size=3)
    gyr = run.gyr * random.normal(1.0, 0.007, 3)
    gyr -= np.outer(np.expm1(-run.t / _log_uniform(random, 200.0, 900.0)), warming)
    jump = np.radians(_log_uniform(random, 0.1, 1.0)) * ('new zero' in mishaps)
    gyr[run.t > random.uniform(0.1, 0.9) * seconds, 2] += jump
    shake = _log_uniform(random, 0.002, 0.03) * ~standing[::OVERSAMPLING, None]
    rattle = shake * np.diff(random.normal(size=(len(run.t) + 1, 6)), axis=0)
    gyr += rattle[:, :3] * (1.0, 1.0, 0.3)
    acc = run.acc + 20.0 * rattle[:, 3:] + random.normal(0.0, 0.05, 3)

    velocity, yaw_rate = _twists(body, *claimed)
    lost = _episodes(body, body.t > 0.0, 2 * ('lost twists' in mishaps))[::OVERSAMPLING] > 0.0
    velocity[lost], yaw_rate[lost] = np.nan, np.nan
    truth = body.yaw[::OVERSAMPLING], run.position
    return Day(run.t, gyr, acc, velocity, yaw_rate, *truth, mishaps)


def ours(one: Day) -> Score:
    """Score this package at its defaults."""
    readings = one.t, one.gyr, one.acc, None, one.velocity
    result = estimate(*readings, yaw_rate=one.yaw_rate, dead_reckoning=True)
    yaw = np.unwrap(arrays.to_rpy(result.wxyz)[:, 2])
    square, variance = (yaw - one.yaw) ** 2, result.variance[:, 2]
    inside = (result.position - one.position)[:, :2] ** 2 <= 4 * result.position_variance[:, :2]
    return _errors(one, yaw, result.position[:, :2])._replace(
        covered=min(np.mean(square <= 4 * variance), *inside.mean(axis=0)),
        ratio=np.sqrt(variance.mean() / square.mean()),
        false_alarm=not one.mishaps and any(result.status.counts.values()),
    )


def plain(one: Day) -> Score:
    """Score the z gyro, less its mean over the last 20 s of standing, with the wheels' distance."""
    step, rate = one.t[1], one.gyr[:, 2]
    latest = np.maximum.accumulate(np.arange(len(rate)) * np.isfinite(one.yaw_rate))
    speed, turn = np.nan_to_num([one.velocity[latest, 0], one.yaw_rate[latest]])
    last_moved = np.maximum.accumulate(one.t * ((speed != 0.0) | (turn != 0.0)))
    stands = one.t - last_moved > 1.0
    if stands.any():  # a rate far from the first rest's is a hand's turn
        stands &= abs(rate - np.median(rate[stands][: round(2.0 / step)])) < 0.03
    sums, count = np.append(0.0, np.cumsum(rate[stands])), np.cumsum(stands)
    first = np.maximum(count - round(20.0 / step), 0)
    bias = (sums[count] - sums[first]) / np.maximum(count - first, 1)
    yaw = step * np.cumsum((rate - bias) * ~stands)
    way = step * np.cumsum(speed * [np.cos(yaw), np.sin(yaw)], axis=1)
    return _errors(one, yaw, way.T)


def summary(seeds: Iterable[int]) -> str:
    """Return a table of both."""
    both = np.array([(ours(one), plain(one)) for one in map(day, seeds)], dtype=float)
    rows = []
    for title, figures in zip(('Ours', 'plain'), both.transpose(1, 2, 0), strict=True):
        yaw, position, covered, ratio, false_alarm = figures
        errors = yaw.mean(), np.percentile(yaw, 90), yaw.max(), position.mean()
        own = f'{np.sum(covered < POORLY_COVERED)}', f'{np.median(ratio):.1f}'
        own_cells = (*own, f'{false_alarm.sum():.0f}') if title == 'Ours' else ('', '', '')
        rows.append([title, *(f'{error:.1f}' for error in errors), *own_cells])
    header = [f'{len(both)} days', 'Yaw', '90th percentile', 'Worst day', 'Position, %']
    return scores.table([*header, 'Poorly covered', 'Deviation over error', 'False alarms'], rows)


def _errors(one: Day, yaw: Array, level: Array) -> Score:
    path = np.linalg.norm(np.diff(one.position, axis=0), axis=1).sum()
    worst = np.linalg.norm(level - one.position[:, :2], axis=1).max()
    return Score(np.degrees(np.sqrt(np.mean((yaw - one.yaw) ** 2))), 100 * worst / path)


def _log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def _errands(body: Body, top: float) -> tuple[Array, Array]:
    """Return the speed and the rate of turn. A fifth of the robots start at once."""
    random, (speed, turning) = body.random, np.zeros((2, len(body.t)))
    start, waits = random.uniform(1, 20) * (random.random() > 0.2), random.choice((0.0, 0.05, 0.2))
    while start < body.t[-1]:
        kind, side = random.random(), random.choice((-1.0, 1.0))
        end = start + (_log_uniform(random, 3, 30) if kind < 0.75 else random.uniform(1.5, 5))
        if kind >= 0.75:
            turning += side * _log_uniform(random, 0.1, 1.2) * body.during(start, end, 0.5)
        elif kind >= waits:
            going = body.during(start, end, max(top, 0.6))
            speed += top * random.uniform(0.1, 1.0) * going
            turning += side * _log_uniform(random, 0.005, 0.35) * going * (kind > 0.5)
        start = end
    return speed, turning + speed / top * body.sway(_log_uniform(random, 0.003, 0.05), 0.05, 0.5)


def _episodes(body: Body, allowed: Array, count: int) -> Array:
    """Return a value that is 1 for some stretches of 0.5 to 3 s, where that is allowed."""
    marks, times = np.zeros(len(body.t)), body.t[allowed & (body.t > 20.0)]
    for start in body.random.choice(times, count) if len(times) else ():
        marks += body.during(start, start + body.random.uniform(0.5, 3.0), 0.2)
    return np.asarray(np.minimum(marks, 1.0) * allowed)


def _twists(body: Body, speed: Array, turning: Array) -> tuple[Array, Array]:
    """Return what a controller sends: whole ticks, a wrong geometry and a rolling mean."""
    random = body.random
    every = max(round(body.rate / random.choice((10, 20, 50))), 1)
    tick, mean_of = _log_uniform(random, 2e-5, 5e-4), random.choice((1, 3, 10))
    rims = rover.rims(speed, turning, *random.normal(0.0, (0.015, 0.03, 0.003)))
    ticks = np.floor(body.integrate(rims)[:: every * OVERSAMPLING] / tick)
    earlier = np.maximum(np.arange(len(ticks)) - mean_of, 0)
    read, rate = rover.odometry((ticks - ticks[earlier]) * tick * body.rate / every / mean_of)
    count = len(body.t[::OVERSAMPLING])
    velocity, yaw_rate = np.full((count, 3), np.nan), np.full(count, np.nan)
    velocity[::every], yaw_rate[::every] = read, rate
    return velocity, yaw_rate
