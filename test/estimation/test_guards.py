"""Inputs that no recording holds, each of which needs one of the estimator's guards."""

import numpy as np
import pytest
from support import situations
from support.once import simulate
from support.scenes import noticed, run, tilt, total, turning, yaw

from quat_attitude import estimate


def test_a_slow_sampler_sees_a_whole_turn_in_one_reading_and_that_is_no_spike():
    scene = turning([(10.0, 0.0), (0.1, 100.0), (2.0, 0.0)], rate=10.0)
    result = run(scene, mag=None)
    assert noticed(result) == {}
    assert yaw(result)[-1] == pytest.approx(10.0, abs=0.2)


def test_a_stop_that_is_reached_gently_is_named():
    scene = situations.Body(0, 30)
    scene.yaw = scene.integrate(5.0 * scene.rise(2, 15))
    scene = scene.sense()
    assert noticed(run(scene, gyr=scene.gyr.clip(max=np.radians(250.0)))) == {'saturation': 1}


def test_a_simulated_swing_that_reaches_the_same_peak_again_is_not_clipping():
    t = np.arange(2000) / 100
    swing = np.tile(np.sin(2 * np.pi * np.arange(20) / 20), 100)
    acc = np.outer(swing, (25.0, 0.0, 0.0)) + np.array([0.0, 0.0, 9.81])
    assert noticed(estimate(t, np.outer(0.3 * np.sin(t), (0.0, 0.0, 1.0)), acc)) == {}


def test_clipping_that_halves_the_mean_does_not_pass_for_missing_gravity():
    scene = situations.vibration_clips(2, shake=200.0, range_g=2)
    assert noticed(run(scene)) == {'acc_clipping': 1}


def test_uneven_steps_of_a_slow_driver_are_no_lost_samples():
    scene = simulate(120.0, rate=6.0, stamp_jitter=0.45, motion='drive')
    result = run(scene, mag=None)
    assert np.degrees(np.sqrt(np.median(result.variance[:, 0]))) < 0.15
    assert tilt(result, scene)[100:].max() < 0.15


@pytest.mark.parametrize(('gap', 'least', 'most'), [(2.0, 5.0, 15.0), (3600.0, 10.0, 20.0)])
def test_a_still_sensor_may_have_turned_in_a_gap_but_not_by_any_angle(gap, least, most):
    scene = simulate(12.0, motion='static')
    result = run(scene, t=scene.t + gap * (scene.t >= 10.0), mag=None)
    assert least < np.degrees(np.sqrt(result.variance[1002, 2])) < most


def test_a_magnetometer_too_slow_for_a_fast_spin_is_no_contradiction():
    scene = situations.spin_off_centre(0, turn_rate=6.0, arm=(0, 0, 0), mag=True)
    scene.mag[np.arange(len(scene.t)) % 100 > 0] = np.nan
    assert 'gyro_contradicts_field' not in noticed(run(scene))


def test_an_accelerometer_whose_offset_creeps_for_an_hour_is_followed():
    scene = simulate(3600.0, rate=20.0)
    acc = scene.acc + np.outer(scene.t / 3600.0, (0.3, -0.2, 0.0))
    assert tilt(run(scene, acc=acc, mag=None), scene)[-2000:].max() < 0.2


def test_a_field_that_creeps_for_an_hour_is_followed():
    scene = simulate(3600.0, rate=20.0, gyro_bias_walk=2e-5)
    mag = scene.mag + np.outer(scene.t / 3600.0, (1.2e-6, 0.0, 0.0))
    assert total(run(scene, mag=mag), scene)[-2000:].max() < 0.2


def test_one_absurd_field_does_not_move_the_heading():
    scene = simulate(60.0)
    mag = scene.mag.copy()
    mag[1500] = (1e9, -1e9, 0.0)
    assert total(run(scene, mag=mag), scene)[1000:].max() < 0.5


def test_a_short_rest_gives_the_vertical_bias_to_a_hundredth_of_a_degree_a_second():
    for seed in range(5):
        scene = simulate(3.0, motion='static', seed=seed, gyro_bias=(0.0, 0.0, 0.01))
        assert abs(run(scene, mag=None).bias[-1, 2] - 0.01) < 3e-4


def test_a_turn_that_gathers_speed_gently_is_not_rest():
    scene = situations.Body(0, 40)
    scene.yaw = scene.integrate(0.006 * np.maximum(scene.t - 2.0, 0.0))
    scene = scene.sense(score=0.0)
    assert scene.yaw_rms(run(scene)) < 1.0


@pytest.mark.parametrize('speed', [1.0, 0.5])
def test_a_slow_tilt_at_the_start_is_not_rest(speed):
    scene = turning([(40.0, speed)], axis=(1, 0, 0))
    assert tilt(run(scene, mag=None), scene)[1000:].max() < 0.3
