import numpy as np
import pytest
from support.once import simulate
from support.scenes import between, felt, noticed, run, tilt, total, turning, yaw

FIVE_DEGREES = np.radians([(5, 0, 0), (0, 0, -5), (2.9, -2.9, 2.9), (5, 5, 5)])


def test_tilt_holds_through_pulling_away_bends_and_braking():
    scene = simulate(80.0, motion='drive', gyro_bias=(0.004, -0.003, 0.005))
    assert tilt(run(scene, mag=None), scene).max() < 1.5  # the acceleration leans by 17 deg


@pytest.mark.parametrize('hertz', [1.0, 3.0, 31.0])
def test_tilt_holds_through_shaking(hertz):
    scene = simulate(30.0)
    shake = np.outer(np.cos(2 * np.pi * hertz * scene.t) * (scene.t >= 5.0), (8.0, 3.0, 5.0))
    result = run(scene, acc=scene.acc + felt(scene, shake), mag=None)
    assert noticed(result) == {}
    assert tilt(result, scene)[500:].max() < 1.0


def test_tilt_holds_through_tapping():
    scene = simulate(30.0, motion='static')
    acc = scene.acc.copy()
    acc[500::70, 0] += 60.0
    acc[503::70, 0] -= 60.0
    assert tilt(run(scene, acc=acc), scene)[500:].max() < 0.3


def test_a_sensor_far_from_the_axis_is_not_tilted_by_a_steady_turn():
    scene = turning([(5.0, 0.0), (60.0, 60.0)])
    radius, rate = 1.0, np.radians(60.0)
    acc = scene.acc + np.outer(scene.t >= 5.0, (-radius * rate**2, 0.0, 0.0))
    acc[500, 1] += radius * rate * 100.0
    assert tilt(run(scene, acc=acc, mag=None), scene).max() < 1.0  # the acceleration leans by 6


@pytest.mark.parametrize('rate', [10.0, 100.0, 1000.0, 10_000.0])
def test_any_rate_and_uneven_stamps(rate):
    scene = simulate(
        25.0, rate=rate, stamp_jitter=0.4, mag_rate=10.0, gyro_bias=(0.02, 0.01, -0.02)
    )
    result = run(scene)
    assert noticed(result) == {}
    assert total(result, scene)[scene.t > 20.0].max() < 0.7


@pytest.mark.parametrize('bias', FIVE_DEGREES)
def test_bias_is_learned_within_10_s_when_parked(bias):
    scene = simulate(70.0, motion='static', gyro_bias=bias)
    result = run(scene, mag=None)
    assert result.status.at_rest
    assert result.bias[1000] == pytest.approx(bias, abs=3e-4)
    assert abs(yaw(result)[-1] - yaw(result)[1000]) < 1.0
    assert tilt(result, scene)[1000:].max() < 0.1


@pytest.mark.parametrize('bias', FIVE_DEGREES)
def test_bias_is_learned_in_motion_with_no_rest(bias):
    scene = simulate(45.0, gyro_bias=bias)
    result = run(scene, mag=None)
    assert not result.status.at_rest
    assert result.bias[-1] == pytest.approx(bias, abs=1e-3)
    assert tilt(result, scene)[2000:].max() < 1.0


@pytest.mark.parametrize('speed', [1.0, -2.0, 10.0])
@pytest.mark.parametrize('axis', [(0, 0, 1), (1, 0, 0)])
def test_a_slow_turn_after_rest_is_not_bias(axis, speed):
    scene = turning([(10.0, 0.0), (60.0, speed)], axis, bias=(0.02, -0.01, 0.03))
    result = run(scene, mag=None)
    assert not result.status.at_rest
    assert result.bias[-1] == pytest.approx(scene.bias, abs=5e-4)
    assert total(result, scene)[-1] < total(result, scene)[1000] + 1.0


def test_a_turn_taken_for_bias_at_the_start_is_unlearned_when_it_stops():
    scene = turning([(15.0, 3.0), (30.0, 0.0)])
    result = run(scene, mag=None)
    assert result.status.at_rest
    assert abs(yaw(result)[-1] - yaw(result)[-2000]) < 0.3


@pytest.mark.parametrize('degrees', [3.0, 15.0, 60.0, 180.0])
def test_tilt_comes_back_after_a_turn_that_the_gyro_missed(degrees):
    scene = turning([(15.0, 0.0), (1.0, degrees), (35.0, 0.0)], axis=(1, 0, 0))
    gyr = scene.gyr.copy()
    gyr[between(scene, 15.0, 16.0)] = 0.0
    assert tilt(run(scene, gyr=gyr), scene)[scene.t > 46.0].max() < 0.5


def test_an_accelerometer_that_starts_late_is_used():
    scene = simulate(25.0, gyro_bias=(0.02, 0.01, -0.02))
    acc = np.where(scene.t[:, None] < 10.0, np.nan, scene.acc)
    assert total(run(scene, acc=acc), scene)[-500:].max() < 1.0


def test_a_tilt_that_gravity_disputes_at_rest_shows_in_the_variance():
    scene = simulate(34.0, motion='static', seed=1)
    gyr = scene.gyr.copy()
    gyr[2000:2100, 0] += np.radians(8.0) * np.sin(np.linspace(0.0, np.pi, 100))
    result = run(scene, gyr=gyr, mag=None)
    assert 4.0 < tilt(result, scene)[-1] < 2.0 * np.degrees(np.sqrt(result.variance[-1, 0])) < 10.0


@pytest.mark.parametrize('start', [8.0, 12.0, 20.0, 30.0, 45.0])
def test_a_speed_that_changed_while_the_accelerometer_was_silent_does_not_become_tilt(start):
    scene = simulate(80.0, motion='drive', seed=1)
    acc = np.where(between(scene, start, start + 6.0)[:, None], np.nan, scene.acc)
    assert tilt(run(scene, acc=acc, mag=None), scene)[scene.t > start].max() < 0.2
