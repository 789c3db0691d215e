import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.once import simulate
from support.scenes import run, total

from quat_attitude import AttitudeFilter, Quaternion
from quat_attitude.geometry import arrays

STILL, UP, FIELD = (0.0, 0.0, 0.0), (0.0, 0.0, 9.81), (0.0, 20.0, -44.0)
MOUNT = (0.5, -0.8, 2.0)


def feed(attitude, scene, rows=slice(None), sensors=('acc', 'mag')):
    extra = {name: getattr(scene, name)[rows] for name in sensors}
    return attitude.update_batch(scene.t[rows], scene.gyr[rows], **extra)


@pytest.mark.parametrize(
    ('frame', 'from_enu'),
    [('ned', [[0, 1, 0], [1, 0, 0], [0, 0, -1]]), ('nwu', [[0, 1, 0], [-1, 0, 0], [0, 0, 1]])],
)
def test_world_frames(frame, from_enu):
    scene = simulate(3.0)
    turn = Rotation.from_matrix(from_enu).as_quat()[[3, 0, 1, 2]]
    expected = arrays.multiply(turn, run(scene).wxyz)
    assert arrays.total_error(run(scene, world_frame=frame).wxyz, expected).max() < 1e-7


def test_yaw_is_turned_by_offset_minus_declination():
    orientation = AttitudeFilter(yaw_offset=0.5, declination=0.2).update(0.0, STILL, UP, FIELD)
    assert orientation.as_rpy() == pytest.approx((0.0, 0.0, 0.3))


def test_stateless_follows_the_vectors_and_ignores_the_gyro():
    scene = simulate(3.0, acc_noise=0.0, mag_noise=0.0, gyro_sampling='instant')
    assert total(run(scene, gyr=scene.gyr + 1.0, stateless=True), scene).max() < 1e-6


def test_reset_forgets_all_that_was_learned():
    scene, attitude = simulate(3.0, gyro_bias=(0.03, 0.0, 0.0)), AttitudeFilter()
    first = feed(attitude, scene)
    attitude.reset()
    assert np.array_equal(feed(attitude, scene).wxyz, first.wxyz)


def test_zero_yaw_zeroes_the_base_and_the_field_does_not_pull_it_back():
    scene, attitude = simulate(10.0, motion='static', mount_rpy=(0, 0, 1.0)), AttitudeFilter()
    feed(attitude, scene, slice(500))
    assert attitude.orientation.as_rpy()[2] == pytest.approx(1.0, abs=0.01)
    attitude.zero_yaw()
    assert attitude.orientation.as_rpy()[2] == pytest.approx(0.0, abs=1e-12)
    feed(attitude, scene, slice(500, None))
    assert attitude.orientation.as_rpy()[2] == pytest.approx(0.0, abs=0.01)


@pytest.mark.parametrize('sensors', [(), ('acc',), ('acc', 'mag')])
def test_a_late_mount_acts_as_if_known_from_the_start(sensors):
    scene = simulate(4.0, mount_rpy=MOUNT)
    early, late = AttitudeFilter(mount_rpy=MOUNT), AttitudeFilter()
    feed(late, scene, slice(203), sensors)
    late.set_mount(Quaternion.from_rpy(*MOUNT))
    result = feed(late, scene, slice(203, None), sensors)
    expected = feed(early, scene, sensors=sensors).wxyz[203:]
    assert arrays.total_error(result.wxyz, expected).max() < 1e-3
    assert arrays.total_error(result.wxyz, scene.wxyz[203:]).max() < 0.02


def test_configure_applies_all_or_nothing():
    attitude = AttitudeFilter()
    attitude.configure(yaw_offset=0.25)
    with pytest.raises(ValueError, match='world_frame cannot change'):
        attitude.configure(yaw_offset=1.0, world_frame='ned')
    assert attitude.update(0.0, STILL).as_rpy()[2] == pytest.approx(0.25)


@pytest.mark.parametrize(
    'change', [{'use_mag': False}, {'mag_bias_z': 1e-7}, {'acc_unit': 'm/s^2'}]
)
def test_a_change_at_run_time_does_not_throw_the_attitude(change):
    scene, attitude = simulate(10.0, mount_rpy=MOUNT), AttitudeFilter()
    feed(attitude, scene, slice(700))
    attitude.configure(**change)
    assert arrays.total_error(attitude.wxyz, scene.wxyz[699]) < 0.01
    result = feed(attitude, scene, slice(700, None))
    assert arrays.total_error(result.wxyz, scene.wxyz[700:]).max() < 0.05


def test_a_vector_of_the_wrong_size_is_refused_by_name():
    with pytest.raises(ValueError, match='acc must be three numbers'):
        AttitudeFilter().update(0.0, STILL, (1.0, 2.0))


def test_a_noise_free_turn_from_a_given_yaw_is_right_to_six_digits():
    attitude = AttitudeFilter(initial_rpy=(0.0, 0.0, 1.0))
    for step in range(101):
        q = attitude.update(step / 100, gyr=(0.0, 0.0, 0.5), acc=(0.0, 0.0, 9.81))
    assert round(q.as_rpy()[2], 6) == 1.5
