import numpy as np
import pytest
from support import situations
from support.scenes import between, noticed, run, tilt, total, turning

from quat_attitude import Quaternion
from quat_attitude.geometry import arrays


@pytest.mark.parametrize(
    ('seed', 'axis', 'offset', 'limit', 'peak'),
    [(0, 0, 1, 250, 400), (1, 1, -3, 250, 280), (2, 2, 1, 250, 400), (3, 0, 0, 500, 900)],
)
def test_the_turn_behind_each_stop_is_made_up(seed, axis, offset, limit, peak):
    scene = situations.saturation_after_calibration(seed, offset, limit, peak, axis)
    result = run(scene)
    assert noticed(result) == {'saturation': 3}
    assert scene.tilt_rms(result) < 3.0
    assert scene.yaw_rms(result) < 3.0
    error = total(result, scene) - total(result, scene)[1400]
    assert error[between(scene, 15.0, 15.7)].max() > 2.0
    assert error[between(scene, 15.8, 20.0)].max() < 1.5
    deviation = np.degrees(np.sqrt(result.variance[:, 0]))
    outside = tilt(result, scene) > 3.0 * deviation
    assert outside[1000:].sum() <= 6  # two samples before each stop is proved
    assert np.median(deviation[1000:]) < 0.1
    assert deviation[1000:].max() < 45.0  # the error reaches 35 deg


def turn_that_cannot_be_made_up(true_rate):
    scene = turning([(10.0, 0.0), (0.3, true_rate), (10.0, 0.0)], axis=(1, 0, 0))
    return scene, run(scene, gyr=scene.gyr.clip(max=np.radians(250.0)), mag=None)


@pytest.mark.parametrize('true_rate', [400.0, 600.0])
def test_a_turn_that_cannot_be_made_up_is_named_and_shown_and_does_not_last(true_rate):
    scene, result = turn_that_cannot_be_made_up(true_rate)
    error = tilt(result, scene)
    assert noticed(result) == {'saturation': 1}
    assert error[1029] > 10.0
    assert 10.0 < np.degrees(np.sqrt(result.variance[1029, 0])) < 1.5 * error[1029]
    assert error[scene.t > 16.0].max() < 1.0


@pytest.mark.parametrize(
    'true_rate',
    [
        400.0,
        pytest.param(
            600.0,
            marks=pytest.mark.xfail(
                strict=True, raises=AssertionError, reason='18.2 deg, against 1.0'
            ),
        ),
    ],
)
def test_tilt_recovers_from_a_turn_that_cannot_be_made_up(true_rate):
    scene, result = turn_that_cannot_be_made_up(true_rate)
    assert tilt(result, scene)[scene.t > 14.0].max() < 1.0


def test_a_long_spin_beyond_the_range_shows_in_the_variance_of_yaw():
    scene = situations.spin_off_centre(0, turn_rate=5.0, arm=(0, 0, 0), seconds=10)
    result = run(scene, gyr=scene.gyr.clip(max=np.radians(250.0)))
    assert noticed(result) == {'saturation': 1}
    assert scene.tilt_rms(result) < 1.0
    assert 1.0 < result.variance[-1, 2] < 3.3  # a wholly unknown angle has pi^2 / 3


def test_a_stop_is_seen_through_a_calibration_that_mixes_the_axes():
    scene = situations.saturation_after_calibration(0)
    turn = Quaternion.from_rotvec([0.3, -0.5, 0.8]).as_matrix()
    matrix = tuple(turn.ravel().tolist())
    result = run(scene, gyro_matrix=matrix, acc_matrix=matrix)
    assert noticed(result) == {'saturation': 3}
    up = arrays.rotate(arrays.conjugate(result.wxyz), (0, 0, 1)) @ turn
    true_up = arrays.rotate(arrays.conjugate(scene.wxyz), (0, 0, 1))
    assert np.linalg.norm(up - true_up, axis=1)[between(scene, 15.8, 20.0)].max() < 0.03


@pytest.mark.parametrize('hold', [2, 4, 10])
def test_values_that_a_logger_holds_are_no_fault(hold):
    scene = situations.handheld(hold, seconds=30, size=3.0, rate=400)
    held = np.arange(len(scene.t)) // hold * hold
    assert np.abs(scene.gyr).max() > 4.0
    assert noticed(run(scene, gyr=scene.gyr[held], acc=scene.acc[held])) == {}
    assert noticed(run(scene, gyr=scene.gyr[held])) == {}


@pytest.mark.parametrize('count', [0.001, 0.01])
def test_a_coarse_gyro_in_a_steady_spin_is_no_fault(count):
    scene = situations.spin_off_centre(1, arm=(0, 0, 0), seconds=20, bias=0.0)
    gyr = np.round((scene.gyr + np.array([0.005, 0.0, 0.0])) / count) * count
    assert noticed(run(scene, gyr=gyr)) == {}
