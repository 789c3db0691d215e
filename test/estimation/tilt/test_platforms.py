import functools
import itertools

import numpy as np
import pytest
from support import journeys, situations
from support.missed import missed
from support.once import simulate
from support.scenes import noticed, run, tilt

from quat_attitude import AttitudeFilter, Quaternion

MOUNTS = [(0.0, 0.0, 0.0), (2.9, 0.3, 0.8), (-1.2, -0.9, 1.6)]


def platforms(scene, times, **settings):
    """The platform in use at each of these times."""
    attitude, start, names = AttitudeFilter(**settings), 0, []
    for end in np.searchsorted(scene.t, times):
        rows = slice(start, end)
        result = attitude.update_batch(scene.t[rows], scene.gyr[rows], scene.acc[rows])
        names.append(result.status.platform)
        start = end
    return names


@pytest.mark.parametrize('mount', MOUNTS)
def test_each_platform_is_recognised_with_any_mount(mount):
    assert platforms(journeys.town(1, mount=mount), [25, 70, 140]) == ['wheeled'] * 3
    assert platforms(situations.fixed_wing_loiter(1, mount=mount), [70, 150]) == ['fixed_wing'] * 2
    assert platforms(situations.handheld(1, mount=mount), [20, 60, 110]) == ['free'] * 3
    flight = simulate(50.0, motion='multirotor', mount_rpy=mount)
    assert platforms(flight, [30, 45]) == ['multirotor'] * 2


def test_a_rover_that_is_picked_up_is_let_go_and_found_again():
    scene = journeys.picked_up(2, speed=2.0, mount=MOUNTS[1])
    assert platforms(scene, [20, 70, 95, 118]) == ['wheeled', 'free', 'free', 'wheeled']
    assert tilt(run(scene), scene)[scene.valid].max() < 1.0


def test_a_drone_that_lands_is_let_go():
    flight = simulate(88.0, motion='multirotor')
    assert platforms(flight, [40, 87]) == ['multirotor', 'free']


@pytest.mark.parametrize('platform', ['auto', 'wheeled'])
@pytest.mark.parametrize('slip', [1.0, -5.0])
def test_tilt_holds_through_a_skid(platform, slip):
    scene = journeys.skid(3, slip=slip)
    assert tilt(run(scene, platform=platform), scene)[scene.valid].max() < 1.5


@pytest.mark.parametrize(
    'scene',
    [journeys.town(4, 8.0, slope=0.12), journeys.omnidirectional(4), journeys.boat(4)],
    ids=['hills', 'mecanum wheels', 'boat'],
)
def test_a_carrier_that_fits_no_model_well_keeps_its_tilt(scene):
    result = run(scene)
    assert noticed(result) == {}
    assert scene.tilt_rms(result) < 1.6


@pytest.mark.parametrize('mount', MOUNTS[:2])
@pytest.mark.parametrize(
    ('platform', 'motion'),
    [('wheeled', 'drive'), ('fixed_wing',) * 2, ('multirotor',) * 2, ('free', 'tumble')],
)
def test_a_declared_platform_is_used_from_the_start_with_its_mount(platform, motion, mount):
    scene = simulate(80.0, motion=motion, mount_rpy=mount, gyro_bias=(0.004, -0.003, 0.005))
    settings = {'platform': platform, 'mount_rpy': mount}
    assert platforms(scene, [1, 40], **settings) == [platform] * 2
    assert np.sqrt(np.mean(tilt(run(scene, mag=None, **settings), scene)[500:] ** 2)) < 1.0


def test_a_declared_platform_takes_up_a_mount_that_comes_late():
    scene, attitude = journeys.town(5, mount=MOUNTS[2]), AttitudeFilter(platform='wheeled')
    attitude.update_batch(scene.t[:300], scene.gyr[:300], scene.acc[:300])
    attitude.set_mount(Quaternion.from_rpy(*MOUNTS[2]))
    rest = journeys.late(scene, 3.0)
    assert rest.tilt_rms(attitude.update_batch(rest.t, rest.gyr, rest.acc)) < 0.5


@functools.cache
def start_in_motion(speed, seed):
    scene = journeys.late(journeys.town(seed, speed, mount=MOUNTS[seed]), 45.0, score=30.0)
    return scene, run(scene)


def starts(misses):
    """Every speed and seed; `misses` has the figures of those that are known to fail."""
    cases = itertools.product([2.0, 8.0, 20.0], range(3))
    return [missed(misses[case], *case) if case in misses else case for case in cases]


@pytest.mark.parametrize(('speed', 'seed'), starts({}))
def test_a_start_in_motion_raises_no_notice_and_is_roughly_right(speed, seed):
    scene, result = start_in_motion(speed, seed)
    assert noticed(result) == {}
    assert scene.tilt_rms(result) < 2.0
    assert np.degrees(np.linalg.norm(result.bias[-1] - scene.bias)) < 1.0


@pytest.mark.parametrize(('speed', 'seed'), starts({(20.0, 1): '1.65 deg, against 1.5'}))
def test_a_start_in_motion_finds_the_tilt(speed, seed):
    scene, result = start_in_motion(speed, seed)
    assert scene.tilt_rms(result) < 1.5


@pytest.mark.parametrize(
    ('speed', 'seed'),
    starts({(8.0, 1): '0.61 deg/s, against 0.5'}),
)
def test_a_start_in_motion_does_not_become_a_bias(speed, seed):
    scene, result = start_in_motion(speed, seed)
    assert np.degrees(np.linalg.norm(result.bias[-1] - scene.bias)) < 0.5


def test_a_proved_bias_outlasts_a_lost_tilt():
    scene = situations.handheld(6, seconds=60, bias=0.03)
    gyr = scene.gyr.copy()
    gyr[3000:3100, 0] += np.sin(np.linspace(0.0, np.pi, 100)) * 3.0  # 110 deg that never happened
    result = run(scene, gyr=gyr)
    assert noticed(result)['tilt_lost'] == 1
    assert abs(result.bias[2000:] - scene.bias).max() < 0.003
    assert tilt(result, scene)[4500:].max() < 1.0
