"""Yaw without a field, after a gap or a freeze has hidden a turn."""

import numpy as np
import pytest
from support import wheeled
from support.scenes import between, noticed
from support.scoring import Body


def bend(rate, seed=0):
    """Drives an S, on which its wheels are proved, and then turns at `rate` from 40 to 60 s."""
    body = Body(seed, 80)
    body.speed = 0.5 * body.rise(5, 1)
    turning = 0.4 * (body.during(15, 20) - body.during(25, 30)) + rate * body.during(40, 60)
    return wheeled.driven(body, turning, 1.3 * turning)


def frozen(scene, start, seconds):
    held = np.flatnonzero(between(scene, start, start + seconds))
    scene.gyr[held], scene.acc[held] = scene.gyr[held[0]], scene.acc[held[0]]
    return scene


def at_the_end(scene, result):
    """The error and the deviation, in degrees."""
    error = (scene.yaw_errors(result)[-1] + 180.0) % 360.0 - 180.0
    return abs(error), np.degrees(result.variance[-1, 2] ** 0.5)


@pytest.mark.parametrize(('rate', 'seconds'), [(0.1, 12.0), (0.5, 2.0), (-1.0, 2.5)])
def test_the_deviation_covers_the_turn_in_a_gap(rate, seconds):
    scene = bend(rate)
    scene.gyr[between(scene, 43, 43 + seconds)] = np.nan
    error, deviation = at_the_end(scene, scene.estimate('none'))
    assert error > 50.0
    assert 0.5 * error < deviation < 1.5 * error


def test_a_clock_that_is_set_forward_on_the_straight_does_not_void_yaw():
    scene = bend(0.0)
    scene.t[5000:] += 86400.0
    error, deviation = at_the_end(scene, scene.estimate())
    assert error < 1.0
    assert deviation < 18.0


@pytest.mark.parametrize(('rate', 'limit'), [(0.0, 3.0), (0.1, 10.0)])
def test_a_gap_that_the_wheels_have_followed_costs_only_their_errors(rate, limit):
    scene = bend(rate)
    scene.gyr[between(scene, 43, 48)] = np.nan
    error, deviation = at_the_end(scene, scene.reckon())
    assert error < 2.0 * deviation < 2.0 * limit


@pytest.mark.parametrize('smooth', [False, True])
@pytest.mark.parametrize('reckon', [False, True])
@pytest.mark.parametrize(('rate', 'seconds'), [(0.0, 10.0), (0.2, 6.0), (-0.6, 2.0)])
def test_the_wheels_stand_in_for_a_gyro_that_freezes_as_a_turn_begins(
    rate, seconds, reckon, smooth
):
    scene = frozen(bend(rate), 39.9, seconds)
    result = scene.estimate(dead_reckoning=reckon, smooth=smooth)
    error, deviation = at_the_end(scene, result)
    assert noticed(result) == {'frozen': 1}
    assert error < 4.0
    assert error < 2.0 * deviation < 40.0


def test_a_freeze_while_it_is_parked_costs_no_yaw():
    body = Body(0, 60)
    scene = frozen(wheeled.driven(body, 0.0 * body.t), 30, 20)
    error, deviation = at_the_end(scene, scene.estimate())
    assert error < 2.0 * deviation < 1.0


@pytest.mark.parametrize('source', ['the IMU again', 'stops', 'zeros', 'speed'])
def test_a_twist_that_cannot_know_the_turn_does_not_stand_in(source):
    scene = frozen(bend(0.2), 39.9, 6.0)
    if source == 'the IMU again':
        scene.yaw_rate += scene.gyr[:, 2] - scene.yaw_rate
    elif source == 'stops':
        scene.yaw_rate[3900:] = np.nan
    else:
        scene.yaw_rate *= 0.0 if source == 'zeros' else np.nan
    error, deviation = at_the_end(scene, scene.estimate())
    assert 50.0 < error < deviation


@pytest.mark.parametrize('reckon', [False, True])
@pytest.mark.parametrize('start', [39.4, 43.0])
def test_a_driver_that_sends_zeros_for_a_lost_chip_is_frozen_too(start, reckon):
    scene = bend(0.5)
    lost = between(scene, start, start + 3.0)
    scene.gyr[lost] = scene.acc[lost] = 0.0
    result = scene.estimate(dead_reckoning=reckon)
    error, deviation = at_the_end(scene, result)
    assert noticed(result).keys() == {'frozen', 'bad_acc'}
    assert error < 8.0
    assert error < 2.0 * deviation < 45.0


@pytest.mark.parametrize('fault', ['frozen', 'gap'])
def test_the_deviation_allows_for_a_track_that_no_turn_has_shown(fault):
    body = Body(0, 40)
    body.speed = 0.5 * body.rise(5, 1)
    turning = 0.4 * body.during(21, 24)
    scene = wheeled.driven(body, turning, 2.0 * turning)
    if fault == 'frozen':
        frozen(scene, 20, 6)
    else:
        scene.gyr[between(scene, 20, 26)] = np.nan
    error, deviation = at_the_end(scene, scene.reckon())
    assert 40.0 < error < 1.5 * deviation
