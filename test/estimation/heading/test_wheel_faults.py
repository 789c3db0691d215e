"""Twists as drivers spoil them, and gyros as drivers mask them."""

import functools

import numpy as np
import pytest
from support import wheeled
from support.missed import missed
from support.scenes import noticed

from quat_attitude import AttitudeFilter, estimate

SCENES = {
    'errands': wheeled.errands,
    'arc': wheeled.arc_from_the_start,
    'calibrated': functools.partial(wheeled.wander, seconds=120),
    'raw': functools.partial(wheeled.wander, bias=0.005, seconds=120),
}
every_scene = pytest.mark.parametrize(
    'scene',
    [
        pytest.param(make(seed), id=f'{name} {seed}')
        for name, make in SCENES.items()
        for seed in (0, 1)
    ],
)


def assert_as_good(scene, result, wheels):
    other = scene.estimate(wheels)
    assert scene.yaw_rms(result) < 1.1 * scene.yaw_rms(other) + 0.2
    assert result.variance[-1, 2] > 0.5 * other.variance[-1, 2]


@pytest.mark.parametrize('factor', [0.0, -1.0, 4.0, 57.3])
@every_scene
def test_a_rate_of_the_wrong_sign_or_size_is_named_and_left_out(scene, factor):
    result = scene.estimate(yaw_rate=factor * scene.yaw_rate)
    assert noticed(result) == {'yaw_rate_mismatch': 1}
    assert_as_good(scene, result, 'speed')


@pytest.mark.parametrize('kind', ['copied', 'differenced'])
@every_scene
def test_a_rate_that_is_the_imu_again_proves_nothing(scene, kind):
    rows, rate = slice(None, None, wheeled.EVERY), scene.yaw_rate.copy()
    yaw = np.angle(np.exp(1j * np.cumsum(scene.gyr[:, 2]) * scene.t[1]))[rows]  # wraps
    differenced = np.diff(yaw, prepend=0.0) / (wheeled.EVERY * scene.t[1])
    rate[rows] = scene.gyr[rows, 2] if kind == 'copied' else differenced
    result = scene.estimate(yaw_rate=rate)
    assert noticed(result) == {}
    assert_as_good(scene, result, 'speed')


def echoed_commands(seed):
    """At one speed, a change of the wheels' unevenness looks just like a jump of the bias."""
    body = wheeled.Body(seed, 200)
    body.speed = 0.5 * body.rise(10, 1)
    commanded = np.round(body.sway(0.2, 0.01, 0.05), 1) * (body.t > 10)
    followed = np.convolve(commanded, np.ones(200) / 200)[: len(body.t)]
    scene = wheeled.driven(body, 0.9 * followed + body.speed * body.sway(0.02, 0.005, 0.1))
    scene.yaw_rate[:: wheeled.EVERY] = commanded[:: wheeled.EVERY * wheeled.OVERSAMPLING]
    return scene


def test_a_rate_that_echoes_the_commands_lets_the_variance_grow():
    scene = echoed_commands(0)
    result = scene.estimate()
    assert_as_good(scene, result, 'speed')
    assert result.variance[-1, 2] > 4 * result.variance[6000, 2]


@pytest.mark.parametrize('seed', [*range(1, 11), missed('4.6 deg, against 2.0', 11)])
def test_such_a_rate_is_never_much_worse_than_none(seed):
    scene = echoed_commands(seed)
    assert scene.yaw_rms(scene.estimate()) < 1.5 * scene.yaw_rms(scene.estimate('speed')) + 1.5


@every_scene
def test_a_dead_encoder_is_named_and_is_no_rest(scene):
    result = scene.estimate(velocity=0.0 * scene.twist, yaw_rate=0.0 * scene.yaw_rate)
    assert set(noticed(result)) == {'velocity_mismatch'}
    assert not result.status.at_rest
    assert scene.yaw_rms(result) < 1.1 * scene.yaw_rms(scene.estimate('none')) + 0.3


def test_rounding_in_a_twist_at_rest_is_still():
    scene = wheeled.legged_balancing()
    result = scene.estimate(velocity=scene.twist + 5e-14, yaw_rate=scene.yaw_rate - 5e-14)
    assert noticed(result) == {}
    assert scene.yaw_rms(result) < 0.5


@pytest.mark.parametrize('wheels', ['both', 'speed'])
@pytest.mark.parametrize(('noise', 'creep'), [(3e-4, 0.0), (0.02, 0.0), (0.0, 1e-3)])
def test_noise_or_creep_in_a_parked_twist_does_not_hide_the_rest(noise, creep, wheels):
    errors = []
    for seed in range(3):
        scene, random = wheeled.gentle_arc(seed), np.random.default_rng(seed)
        scene.twist[:, 0] += random.normal(creep, noise, len(scene.t))
        scene.yaw_rate += random.normal(0.0, 3 * noise, len(scene.t))
        result = scene.estimate(wheels)
        assert noticed(result) == {}
        errors.append(scene.yaw_rms(result))
    assert np.mean(errors) < 1.5  # without the rest it is 40


@pytest.mark.parametrize('mask', ['x and y', 'small rates'])
@pytest.mark.parametrize(('name', 'limit'), [('calibrated', 1.5), ('raw', 6.0)])
def test_a_gyro_that_is_partly_set_to_zero_raises_no_notice_and_keeps_its_yaw(name, limit, mask):
    errors = []
    for scene in map(SCENES[name], range(4)):
        kept = abs(scene.gyr) > 0.01 if mask == 'small rates' else (0, 0, 1)
        result = scene.estimate(gyr=scene.gyr * kept)
        assert noticed(result) == {}
        errors.append(scene.yaw_rms(result))
    assert np.mean(errors) < limit


@pytest.mark.parametrize(('count', 'every'), [(10, 1), (1, 5)], ids=['rolling mean', '4 Hz'])
def test_a_slow_or_smoothed_twist_needs_no_setting(count, every):
    errors = []
    for scene in map(SCENES['raw'], range(4)):
        for values in (scene.twist[:: wheeled.EVERY, 0], scene.yaw_rate[:: wheeled.EVERY]):
            width = count * every
            values[:] = np.convolve(values, np.ones(width) / width)[: len(values)]
            values[np.arange(len(values)) % every > 0] = np.nan
        result = scene.estimate()
        assert set(noticed(result)) <= {'velocity_late'}
        errors.append(scene.yaw_rms(result) / scene.yaw_rms(scene.estimate('speed')))
    assert np.median(errors) < 0.5


@pytest.mark.parametrize('fault', ['frozen', 'gap'])
def test_a_fault_of_the_imu_is_not_blamed_on_the_wheels_and_leaves_the_bias(fault):
    scene = wheeled.wander(0, 0.005, 120)
    if fault == 'frozen':
        scene.gyr[6000:8000], scene.acc[6000:8000] = scene.gyr[6000], scene.acc[6000]
    else:
        scene.gyr[6000:6300] = np.nan
    result = scene.estimate()
    assert not {'wheel_slip', 'yaw_rate_mismatch'} & noticed(result).keys()
    assert abs(result.bias[5000:, 2] - scene.bias[2]).max() < 1e-3


def test_the_rate_can_be_switched_off_and_an_absurd_one_is_no_reading():
    scene = SCENES['raw'](0)
    without = scene.estimate('speed').wxyz
    assert np.array_equal(scene.estimate(use_yaw_rate=False).wxyz, without)
    for value in (np.nan, np.inf, 1e9):
        assert np.array_equal(scene.estimate(yaw_rate=value).wxyz, without)


def test_the_wheels_rate_never_touches_tilt():
    scene = SCENES['raw'](0)
    ups = [scene.estimate(wheels).wxyz for wheels in ('speed', 'both')]
    assert wheeled.arrays.inclination_error(*ups).max() < 1e-10


def test_update_takes_a_rate_as_a_batch_does():
    scene, attitude = SCENES['raw'](0), AttitudeFilter()
    for i in range(2000):
        readings = (scene.gyr[i], scene.acc[i], None, scene.twist[i])
        attitude.update(scene.t[i], *readings, yaw_rate=scene.yaw_rate[i])
    assert attitude.wxyz == pytest.approx(scene.estimate().wxyz[1999], abs=1e-9)
    assert attitude.wxyz != pytest.approx(scene.estimate('speed').wxyz[1999], abs=1e-4)


def test_a_rate_of_the_wrong_shape_is_refused_by_name():
    with pytest.raises(ValueError, match=r'yaw_rate must be a number or have shape \(2,\)'):
        estimate([0.0, 0.01], np.zeros((2, 3)), yaw_rate=np.zeros((2, 3)))
    with pytest.raises(ValueError, match='yaw_rate must be a number'):
        AttitudeFilter().update(0.0, (0, 0, 0), yaw_rate=(0, 0, 1))
