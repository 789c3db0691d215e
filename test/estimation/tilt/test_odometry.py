import numpy as np
import pytest
from support import journeys, situations
from support.once import simulate
from support.scenes import noticed, run, tilt

from quat_attitude import AttitudeFilter, Quaternion, Transform

MOUNT = (2.5, -0.6, 1.2)
CAR = journeys.late(journeys.town(0, 8.0), 35.0)
SCENES = {'car': CAR, 'rover': situations.rover(0, seconds=120)}


def odometry(scene, rate=20):
    return scene.odometry(rate, scale=1.03, noise=0.01)


@pytest.mark.parametrize('rate', [1, 20, 100])
def test_speed_at_any_rate_and_scale_takes_most_of_the_error_away(rate):
    result = run(CAR, velocity=odometry(CAR, rate))
    assert noticed(result) == {}
    assert result.status.using_velocity
    assert CAR.tilt_rms(result) < min(0.15, 0.5 * CAR.tilt_rms(run(CAR)))


def test_the_mount_and_the_lever_arm_come_as_one_transform():
    arm = (1.5, -0.6, 0.8)
    scene = journeys.late(journeys.town(0, 8.0, mount=MOUNT, arm=arm), 35.0)
    attitude = AttitudeFilter()
    attitude.set_mount(Transform(arm, Quaternion.from_rpy(*MOUNT)))
    result = attitude.update_batch(scene.t, scene.gyr, scene.acc, velocity=odometry(scene))
    assert noticed(result) == {}
    assert scene.tilt_rms(result) < 0.15


@pytest.mark.parametrize('mount', [MOUNT, (0.0, 0.0, np.pi), (0.0, 0.0, -1.5)])
def test_the_forward_axis_is_found_when_no_mount_is_given(mount):
    scene = journeys.town(1, mount=mount)
    result = run(scene, velocity=odometry(scene))
    assert result.status.using_velocity
    assert scene.tilt_rms(result) < 0.3


def test_zeros_in_the_other_fields_are_not_measurements():
    speed = odometry(CAR)
    zeros = np.where(np.isnan(speed) & ~np.isnan(speed[:, :1]), 0.0, speed)
    assert np.array_equal(run(CAR, velocity=zeros).wxyz, run(CAR, velocity=speed).wxyz)


def test_a_velocity_along_every_axis_serves_any_carrier():
    flight = simulate(60.0, motion='multirotor', gyro_bias=(0.01, -0.01, 0.02))
    for scene in (journeys.omnidirectional(0), journeys.boat(0), flight):
        result = run(scene, mag=None, velocity=scene.velocity)
        assert noticed(result) == {}
        error = tilt(result, scene)[1000:]
        assert np.sqrt(np.mean(error**2)) < 0.25


def spoiled(scene, fault):
    velocity, t = odometry(scene), scene.t
    start = t[(t > 60.0) & (scene.speed > 0.7 * scene.speed.max())][0]
    speed, top = velocity[:, 0], scene.speed.max()
    during = np.interp(t, start + np.array([0.0, 0.2, 2.8, 3.0]), (0, 1, 1, 0))
    velocity[:, 0] = {
        'spin': speed + during * 0.8 * top,
        'lock': speed * (1.0 - during),
        'stop': np.where(t < start, speed, np.nan),
        'falls to zero': speed * (t < start),
        'always zero': speed * 0.0,
    }[fault]
    return velocity


@pytest.mark.parametrize('fault', ['spin', 'lock', 'stop', 'falls to zero', 'always zero'])
@pytest.mark.parametrize('name', SCENES)
def test_faulty_odometry_is_named_and_no_worse_than_none(name, fault):
    scene = SCENES[name]
    result = run(scene, velocity=spoiled(scene, fault))
    assert set(noticed(result)) == {'velocity_stopped' if fault == 'stop' else 'velocity_mismatch'}
    assert scene.tilt_rms(result) <= scene.tilt_rms(run(scene)) + 1e-9
    assert result.status.using_velocity == (fault in ('spin', 'lock'))


def test_a_late_velocity_of_a_car_is_allowed_for():
    assert CAR.tilt_rms(run(CAR, velocity=np.roll(odometry(CAR), 6, axis=0))) < 0.15


@pytest.mark.parametrize(
    ('rate', 'samples', 'causes'), [(20, 6, {}), (50, 6, {}), (50, 30, {'velocity_late': 1})]
)
def test_a_late_velocity_is_allowed_for_and_named_if_later_than_a_mean(rate, samples, causes):
    scene = SCENES['rover']
    result = run(scene, velocity=np.roll(odometry(scene, rate), samples, axis=0))
    assert noticed(result) == causes
    assert scene.tilt_rms(result) < scene.tilt_rms(run(scene))


@pytest.mark.parametrize('value', [np.inf, -np.inf, 1e4])
def test_an_absurd_velocity_is_counted_and_changes_nothing(value):
    result = run(CAR, velocity=np.full_like(CAR.gyr, value))
    assert noticed(result) == {'bad_velocity': len(CAR.t)}
    assert np.array_equal(result.wxyz, run(CAR).wxyz)


def test_update_takes_a_velocity_as_a_batch_does():
    rows, velocity, attitude = slice(600), odometry(CAR), AttitudeFilter()
    samples = (CAR.t[rows], CAR.gyr[rows], CAR.acc[rows], velocity[rows])
    for t, gyr, acc, speed in zip(*samples, strict=True):
        attitude.update(t, gyr, acc, velocity=speed)
    assert attitude.status.using_velocity
    assert attitude.wxyz == pytest.approx(run(CAR, velocity=velocity).wxyz[599], abs=1e-9)


def test_odometry_is_in_use_on_a_robot_that_has_stood_since_the_start():
    scene = simulate(10.0, motion='static')
    assert run(scene, velocity=np.zeros_like(scene.gyr)).status.using_velocity
    assert not run(scene).status.using_velocity
