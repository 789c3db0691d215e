"""A twist that is wrong must cost next to no tilt, and be named by its true cause."""

import numpy as np
import pytest
from support import journeys, situations, wheeled
from support.scenes import noticed, run, tilt
from support.scoring import Body

from quat_attitude import AttitudeFilter
from quat_attitude.geometry import arrays

seeds = pytest.mark.parametrize('seed', range(3))


def causes_at_no_cost(scene, velocity):
    result = run(scene, velocity=velocity)
    assert scene.tilt_rms(result) < max(1.3 * scene.tilt_rms(run(scene)), 0.1)
    return set(noticed(result))


@seeds
@pytest.mark.parametrize('speed', [0.3, 1.2])
def test_a_twist_along_the_worlds_axes(seed, speed):
    scene = wheeled.errands(seed, speed)
    velocity = arrays.rotate(scene.base_wxyz, scene.twist[:, :1] * (1, 0, 0)) * (1, 1, 0)
    assert causes_at_no_cost(scene, velocity) == {'velocity_in_world_axes'}


@seeds
@pytest.mark.parametrize('factor', [1e-9, 0.05, 3.6])
def test_a_twist_in_the_wrong_unit(seed, factor):
    scene = wheeled.errands(seed, 0.25)
    assert causes_at_no_cost(scene, factor * scene.twist) == {'velocity_mismatch'}


@seeds
@pytest.mark.parametrize('top', [0.4, 0.8, 2.0])
def test_a_speed_that_is_held_after_an_emergency_stop(seed, top):
    scene = wheeled.speed_held_after_stop(seed, top)
    assert causes_at_no_cost(scene, scene.twist) == {'velocity_mismatch'}


@seeds
@pytest.mark.parametrize('top', [0.3, 0.8, 1.5])
def test_a_strafe_that_is_not_reported(seed, top):
    scene = wheeled.strafing(seed, top)
    velocity, attitude = scene.odometry().round(3), AttitudeFilter()
    assert causes_at_no_cost(scene, velocity) <= {'velocity_mismatch'}
    for rows in np.arange(12000).reshape(-1, 100):
        samples = (scene.t[rows], scene.gyr[rows], scene.acc[rows], None, velocity[rows])
        assert attitude.update_batch(*samples).status.platform != 'fixed_wing'


@seeds
def test_a_strafe_that_is_reported_is_no_fault(seed):
    scene = wheeled.strafing(seed, 0.8)
    assert causes_at_no_cost(scene, scene.velocity) == set()


@seeds
@pytest.mark.parametrize('count', [5, 10])
def test_a_speed_that_is_a_rolling_mean_is_no_fault(seed, count):
    scene = wheeled.errands(seed, 1.2)
    speed = scene.twist[::5, 0]
    speed[:] = np.convolve(speed, np.ones(count) / count)[: len(speed)]
    assert causes_at_no_cost(scene, scene.twist) == set()


@seeds
def test_the_mean_of_diff_drive_controller_is_no_fault(seed):
    scene = wheeled.errands(seed)
    velocity = np.full_like(scene.gyr, np.nan)
    velocity[::2, 0] = np.convolve(scene.speed, np.ones(10) / 10)[: len(scene.t) : 2]
    assert causes_at_no_cost(scene, velocity) == set()


@seeds
@pytest.mark.parametrize('top', [0.7, 1.5, 3.0])
def test_a_simulator_that_leaves_the_turning_force_out(seed, top):
    body = Body(seed, 120)
    body.speed = top * body.during(10, 110, 2)
    body.yaw = body.integrate(body.speed * body.sway(0.25, 0.02, 0.1))
    scene = body.sense(bias=0.0, score=0.0)
    scene.acc[:, 1] -= scene.speed * scene.gyr[:, 2]
    assert causes_at_no_cost(scene, scene.odometry()) <= {'velocity_mismatch'}


@seeds
@pytest.mark.parametrize('dust', [1e-12, 1e-5, 1e-3])
def test_rounding_sideways_is_no_measurement(seed, dust):
    scene = wheeled.errands(seed, mount=(0.0, 0.0, np.pi / 2))
    scene.twist[::5, 1] = np.random.default_rng(seed).normal(0.0, dust, len(scene.t[::5]))
    assert causes_at_no_cost(scene, scene.twist) == set()


@pytest.mark.parametrize('push', [0.25, 0.6, 1.0])
def test_a_long_even_pull_away_is_no_lost_tilt(push):
    body = Body(0, 60)
    body.speed = body.integrate(push * body.during(5, 40))
    scene = body.sense(score=0.0)
    result = run(scene, velocity=scene.odometry())
    assert noticed(result) == {}
    assert scene.tilt_rms(result) < 0.3


BENDS = pytest.mark.parametrize(('speed', 'radius'), [(25, 800), (12, -250), (33, 600), (15, 100)])


def inside_a_bend(speed, radius):
    scene = situations.motorway_curve(0, speed, radius, 80, bias=wheeled.CALIBRATED)
    scene.valid &= scene.t < 140
    return journeys.late(scene, 70.0)


@BENDS
def test_a_start_inside_a_bend_gets_its_roll_from_the_speed(speed, radius):
    scene = inside_a_bend(speed, radius)
    result = run(scene, velocity=scene.odometry(noise=0.02))
    assert np.median(tilt(result, scene)[500:7000]) < 0.7  # the force leans by 3 to 13 deg


@BENDS
def test_without_a_speed_the_variance_says_that_it_cannot_know(speed, radius):
    scene = inside_a_bend(speed, radius)
    result = run(scene)
    deviation = np.degrees(np.sqrt(result.variance[:, :2].sum(axis=1)))
    error = tilt(result, scene)
    assert np.mean((error < 2 * deviation)[:7000]) > 0.9
    assert np.median(deviation) < 2 * np.median(error)


@pytest.mark.xfail(strict=True, raises=AssertionError, reason='26 deg off at a deviation of 11')
def test_the_variance_still_says_so_a_minute_after_a_fast_bend():
    scene = inside_a_bend(33, 600)
    result = run(scene)
    assert tilt(result, scene)[-1] < 2 * np.degrees(np.sqrt(result.variance[-1, :2].sum()))
