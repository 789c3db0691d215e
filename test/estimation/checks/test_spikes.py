import numpy as np
import pytest
from support import situations
from support.scenes import noticed, run, tilt, total, turning, yaw

from quat_attitude import estimate


@pytest.mark.parametrize(
    ('seed', 'range_deg_s', 'every', 'rate'),
    [(0, 2000, 2000, 100), (1, 250, 100, 100), (2, 500, 2000, 400), (3, 2000, 200, 25)],
)
def test_each_spike_is_counted_and_never_reaches_the_output(seed, range_deg_s, every, rate):
    robot = {'seconds': 60, 'rate': rate}
    scene = situations.gyro_spikes(seed, range_deg_s, every, **robot)
    clean = situations.rover(seed, **robot)
    result = run(scene)
    assert noticed(result) == {'gyro_spike': (scene.gyr != clean.gyr).sum()}
    assert total(result, run(clean)).max() < 0.3


def test_spikes_in_fast_motion_and_one_after_another_are_removed():
    scene = situations.handheld(0, seconds=30)
    gyr = scene.gyr.copy()
    gyr[[1500, 2000, 2001, 2500], [0, 1, 2, 1]] += (8.7, -17.4, 34.9, 4.4)
    result = run(scene, gyr=gyr)
    assert noticed(result) == {'gyro_spike': 4}
    assert total(result, run(scene)).max() < 0.3


def test_a_packet_that_is_corrupt_all_through_is_a_spike():
    scene = situations.rover(0, seconds=20)
    gyr, acc = scene.gyr.copy(), scene.acc.copy()
    gyr[1500], acc[1500] = (20.0, -31.0, 5.0), (-90.0, 40.0, 110.0)
    result = run(scene, gyr=gyr, acc=acc)
    assert noticed(result) == {'gyro_spike': 1}
    assert total(result, run(scene)).max() < 0.1


def test_a_gyro_alone_takes_a_spike_back_at_the_next_sample():
    scene = turning([(3.0, 20.0)])
    gyr = scene.gyr.copy()
    gyr[150, 0] = 35.0
    result = run(scene, gyr=gyr, acc=None, mag=None)
    assert noticed(result) == {'gyro_spike': 1}
    assert total(result, run(scene, acc=None, mag=None))[151:].max() < 0.05


@pytest.mark.parametrize(('seconds', 'shock'), [(0.01, 20.0), (0.02, 0.0), (0.04, 20.0)])
def test_a_real_knock_is_followed(seconds, shock):
    scene = turning([(10.0, 0.0), (seconds, 300.0), (1.0, 0.0)], axis=(1, 0, 0))
    scene.acc[1000, 0] += shock
    scene.acc[1001, 0] -= shock
    result = run(scene, mag=None)
    assert noticed(result) == {}
    assert tilt(result, scene)[1005:].max() < 0.3


@pytest.mark.parametrize('acc', [None, (0.0, 0.0, 9.81)])
def test_a_noise_free_step_is_followed_without_delay(acc):
    t, rate = np.arange(300) / 100, np.repeat([0.0, 6.0, -3.0], 100)
    result = estimate(t, np.outer(rate, (0, 0, 1)), acc and np.tile(acc, (300, 1)))
    assert noticed(result) == {}
    assert np.radians(yaw(result)) == pytest.approx(np.cumsum(rate) / 100, abs=1e-6)


def test_the_reading_after_a_held_sample_is_followed_without_delay():
    scene = turning([(3.0, 0.0), (1.0, 120.0)], rate=200.0)
    scene.gyr[596:600], scene.acc[596:600] = scene.gyr[595], scene.acc[595]
    result = run(scene, mag=None)
    assert noticed(result) == {}
    assert np.diff(yaw(result))[599] == pytest.approx(0.6, abs=0.02)


def test_a_gyro_alone_follows_a_leap_that_may_be_a_knock():
    scene = turning([(3.0, 0.0), (0.01, 300.0), (1.0, 0.0)])
    result = run(scene, acc=None, mag=None)
    assert noticed(result) == {}
    assert yaw(result)[-1] == pytest.approx(3.0, abs=0.1)
