"""The pose never jumps, stands when the robot does, and outlasts either sensor."""

import numpy as np
import pytest
from support import wheeled
from support.missed import missed
from support.once import simulate
from support.scenes import between, noticed, run
from support.scoring import Body

from quat_attitude import AttitudeFilter, Quaternion, Transform, estimate
from quat_attitude.geometry import arrays
from quat_attitude.settings import SettingError


def speeds(scene, position):
    return np.linalg.norm(np.diff(position, axis=0), axis=1) / np.diff(scene.t)


def feed(attitude, scene, rows):
    readings = scene.gyr[rows], scene.acc[rows], None, scene.twist[rows]
    return attitude.update_batch(scene.t[rows], *readings, yaw_rate=scene.yaw_rate[rows])


def test_it_is_off_by_default_and_changes_no_attitude_when_on():
    scene = wheeled.errands(0, seconds=40)
    off, on = scene.estimate(origin_xyz=(1, 2, 3)), scene.reckon(origin_xyz=(1, 2, 3))
    assert np.array_equal(off.position, np.tile((1, 2, 3), (len(scene.t), 1)))
    assert not off.velocity.any()
    assert np.array_equal(on.wxyz, off.wxyz)
    assert on.position - (1, 2, 3) == pytest.approx(scene.position, abs=0.5)


@pytest.mark.parametrize('planar', [False, True])
def test_a_stream_and_a_batch_agree(planar):
    scene = wheeled.errands(1, seconds=25, mount=(3.0, 0.2, 1.0))
    scene.gyr[1500:1650] = np.nan
    settings = {'dead_reckoning': True, 'planar': planar, 'mount_rpy': (3.0, 0.2, 1.0)}
    whole, attitude = scene.estimate(**settings), AttitudeFilter(**settings)
    for i, t in enumerate(scene.t):
        readings = scene.gyr[i], scene.acc[i], None, scene.twist[i]
        attitude.update(t, *readings, yaw_rate=scene.yaw_rate[i])
        row = *whole.position[i], *whole.velocity[i], *whole.position_variance[i]
        own = *attitude.pose.translation, *attitude.velocity, *attitude.position_variance
        assert np.allclose(own, row, rtol=0, atol=1e-7)
    assert scene.worst_error(whole) < 5.0
    assert (attitude.pose.rotation.as_rpy()[:2] == (0, 0)) == planar


@pytest.mark.parametrize('smooth', [False, True])
def test_each_step_lies_along_the_published_nose(smooth):
    scene = wheeled.wander(0, 0.02, 60)
    result = scene.reckon(smooth=smooth)
    nose = arrays.rotate(result.wxyz, (1, 0, 0))
    steps = np.diff(result.position, axis=0)[100:]
    across = np.linalg.norm(np.cross(nose[101:], steps), axis=1)
    assert np.percentile(across / np.linalg.norm(steps, axis=1), 90) < 0.01


@pytest.mark.parametrize('noise', [0.0, 1e-6, 0.02])
def test_parked_for_an_hour_it_does_not_move(noise):
    scene = simulate(3600, motion='static', rate=20.0, gyro_bias=(0.01, -0.01, 0.02))
    velocity = np.outer(np.random.default_rng(0).normal(0, noise, len(scene.t)), (1, 0, 0))
    result = run(scene, mag=None, velocity=velocity, dead_reckoning=True)
    settled = 100 if noise > 1e-4 else 0  # samples until noise is known for that
    assert not np.ptp(result.position[settled:], axis=0).any()
    assert result.position_variance.max() < 0.05**2


def test_it_stays_where_it_has_stopped_however_it_is_shaken():
    body = Body(0, 60)
    body.speed = 1.5 * (body.rise(5, 2) - body.rise(15, 0.3))
    scene = wheeled.driven(body, 0.0 * body.t)
    scene.acc[3000:3020, 0] += 3.0
    assert not np.ptp(scene.reckon().position[1545:], axis=0).any()


def test_a_creeping_coarse_encoder_is_not_taken_for_noise():
    scene = simulate(100, motion='static')
    velocity = np.zeros_like(scene.gyr)
    velocity[::20, 0] = 0.1
    result = run(scene, mag=None, velocity=velocity, dead_reckoning=True)
    assert result.position[-1, 0] == pytest.approx(0.5, rel=0.02)


@pytest.mark.parametrize('fault', ['slip', 'spike', 'magnet', 'lost rates', 'silent wheels'])
def test_no_step_is_larger_than_the_motion_explains(fault):
    body = Body(0, 80)
    body.speed = 0.8 * body.rise(10, 2)
    spun = 2.0 * body.during(30, 32, 0.05) * (fault == 'slip')
    scene = wheeled.driven(body, body.speed * body.sway(0.2, 0.02, 0.1), spun=spun, mag=True)
    if fault == 'spike':
        scene.twist[3000, 0] = 80.0
    elif fault == 'magnet':
        scene.mag[3000:] += (3e-5, -2e-5, 0.0)
    elif fault == 'lost rates':
        scene.gyr[3000:3300] = np.nan
    elif fault == 'silent wheels':
        scene.twist[3000:3100] = np.nan
    result = scene.reckon()
    assert speeds(scene, result.position).max() < 1.35 * 0.8
    assert np.degrees(arrays.total_error(result.wxyz[1000:-1], result.wxyz[1001:])).max() < 0.7
    assert fault == 'magnet' or scene.worst_error(result) < 4.0


def test_a_gap_in_both_sensors_is_not_jumped_and_widens_the_variance():
    scene = wheeled.wander(0, seconds=60)
    kept = ~between(scene, 30, 36)
    readings = scene.gyr[kept], scene.acc[kept], None, scene.twist[kept]
    result = estimate(scene.t[kept], *readings, dead_reckoning=True)
    assert np.linalg.norm(np.diff(result.position, axis=0), axis=1).max() < 0.015
    error = result.position[3010] - scene.position[kept][3010]
    assert np.linalg.norm(error) > 2.0
    assert (error**2 < 4 * result.position_variance[3010]).all()


def test_a_robot_that_is_picked_up_and_carried_does_not_jump():
    body = Body(0, 120)
    body.speed = 0.8 * body.during(10, 40, 2)
    carried = body.during(50, 110, 2)
    body.rock(0.2 * carried)
    body.world_velocity = carried[:, None] * np.column_stack(
        [body.sway(0.3, 0.3, 1) for _ in 'xyz']
    )
    scene = wheeled.driven(body, 0.0 * body.t)
    result = scene.reckon()
    assert not np.ptp(result.position[4300:], axis=0).any()


def test_with_no_odometry_it_says_so_and_stays_put():
    scene = wheeled.errands(0, seconds=40)
    result = scene.reckon('none')
    assert not result.position.any()
    assert noticed(result) == {'no_odometry': 1}
    assert scene.covered(result) == 1.0


def test_when_the_odometry_stops_it_coasts_for_10_s_and_then_holds():
    scene = wheeled.wander(0, seconds=60)
    scene.twist[3000:] = np.nan
    result = scene.reckon('speed')
    assert result.position[3100] == pytest.approx(scene.position[3100], abs=0.4)
    assert speeds(scene, result.position)[3000:3100] == pytest.approx(
        scene.speed[3000:3100], abs=0.04
    )
    assert not np.ptp(result.position[4030:], axis=0).any()
    assert np.all(np.diff(result.position_variance[3200::100], axis=0) > 0)
    assert scene.covered(result) >= 0.95
    assert result.status.position_source == 'none'


@pytest.mark.parametrize('smooth', [False, True])
@pytest.mark.parametrize('seconds', [0.5, 8.0])
@pytest.mark.parametrize('fault', ['no rate', 'frozen'])
def test_while_the_imu_is_dead_the_pose_follows_the_wheels(fault, seconds, smooth):
    body = Body(0, 80)
    body.speed = 0.6 * body.rise(5, 1)
    turning = 0.4 * (body.during(15, 20) - body.during(25, 30) + body.during(40, 44, 0.2))
    scene = wheeled.driven(body, turning, 1.5 * turning)
    dead = between(scene, 39.9, 39.9 + seconds)
    scene.gyr[dead] = scene.gyr[3989] if fault == 'frozen' else np.nan
    scene.acc[dead] = scene.acc[3989]
    result = scene.reckon(smooth=smooth)
    assert abs(scene.yaw_errors(result)).max() < (15.0 if fault == 'frozen' else 4.0)
    assert scene.worst_error(result) < (12.0 if fault == 'frozen' else 4.0)
    assert scene.covered(result) >= 0.95


@pytest.mark.parametrize(
    'exact',
    [
        np.r_[:94, 150:1000],
        missed(
            "0.07 deg for 0.17 s, while the wheels' error is taken back without a step", slice(None)
        ),
    ],
    ids=['once settled', 'throughout'],
)
def test_samples_that_were_only_held_up_do_not_count_twice(exact):
    scene, settings = wheeled.wander(0, seconds=30), {'dead_reckoning': True}
    attitude = AttitudeFilter(**settings)
    feed(attitude, scene, slice(2000))
    for i in range(2000, 2100, 5):
        assert attitude.follow_wheels(scene.t[i], 0, tuple(scene.twist[i]), scene.yaw_rate[i])
    assert attitude.on_wheels_alone
    assert attitude.position == pytest.approx(scene.position[2095], abs=0.3)
    late, prompt = feed(attitude, scene, slice(2000, None)), scene.estimate(**settings)
    assert late.wxyz[exact] == pytest.approx(prompt.wxyz[2000:][exact], abs=1e-9)
    assert late.position[-1] == pytest.approx(prompt.position[-1], abs=0.02)


def test_one_wild_stamp_without_a_rate_does_not_stop_the_pose():
    scene = wheeled.wander(0, seconds=30)
    scene.t[1500], scene.gyr[1500] = 1e6, np.nan
    assert scene.worst_error(scene.reckon()) < 4.0


@pytest.mark.parametrize('start', [0, 1500])
def test_set_pose_moves_position_and_yaw_and_leaves_tilt(start):
    scene, attitude = wheeled.car_park_ramp(0), AttitudeFilter(dead_reckoning=True)
    start *= 2
    feed(attitude, scene, slice(start))
    tilt = attitude.pose.rotation.as_rpy()[:2]
    xi = Transform((10, 20, 1), Quaternion.from_rpy(0.3, 0.3, np.pi / 2))
    attitude.set_pose(xi, variance=(4, 9, 1, 0.01))
    assert attitude.pose.translation == (10, 20, 1)
    assert attitude.pose.rotation.as_rpy() == pytest.approx((*tilt, np.pi / 2), abs=1e-3)
    assert attitude.position_variance == pytest.approx((4, 9, 1), abs=1e-3)
    result = feed(attitude, scene, slice(start, 5000))
    x, y, z = scene.position[4999] - scene.position[start]
    assert result.position[-1] == pytest.approx((10 - y, 20 + x, 1 + z), abs=0.04 * x)
    assert result.variance[-1, 2] == pytest.approx(0.01, rel=0.2)


@pytest.mark.parametrize(
    ('xi', 'variance', 'cause'),
    [
        ((1, 2, 3), (0, 0, 0, 0), 'Transform'),
        (Transform((1e9, 0, 0)), (0, 0, 0, 0), 'within'),
        (Transform((1, 0, 0)), (0, 0, -1, 0), 'negative'),
        (Transform((1, 0, 0)), (0, 0, 0, np.nan), 'variance'),
    ],
)
def test_a_bad_pose_is_refused_and_changes_nothing(xi, variance, cause):
    attitude = AttitudeFilter(dead_reckoning=True, initial_rpy=(0, 0, 1))
    before = attitude.pose
    with pytest.raises((TypeError, ValueError), match=cause):
        attitude.set_pose(xi, variance=variance)
    assert attitude.pose == before


def test_zero_yaw_keeps_the_position_and_reset_returns_to_the_origin():
    scene, attitude = wheeled.wander(0, seconds=20), AttitudeFilter(dead_reckoning=True)
    end = tuple(feed(attitude, scene, slice(None)).position[-1])
    attitude.zero_yaw()
    assert attitude.position == end != (0, 0, 0)
    attitude.configure(origin_xyz=(1, 0, 0))
    assert attitude.position == pytest.approx(np.add(end, (1, 0, 0)))
    attitude.reset()
    assert attitude.position == (1, 0, 0)


def test_it_needs_the_gyro():
    with pytest.raises(SettingError, match='stateless'):
        AttitudeFilter(dead_reckoning=True, stateless=True)


@pytest.mark.parametrize('seed', range(8))
def test_garbage_leaves_everything_finite(seed):
    scene, random = wheeled.wander(seed, seconds=30), np.random.default_rng(seed)
    for values in (scene.t, scene.gyr, scene.acc, scene.twist, scene.yaw_rate):
        for start in random.integers(0, 2900, 12):
            garbage = random.choice([np.nan, np.inf, 0.0, 1e300, -300.0, 30.0, 1e-300])
            values[start : start + random.integers(1, 80)] = garbage
    result = scene.reckon(smooth=seed % 2 == 0, planar=seed % 4 < 2)
    assert np.isfinite([result.position, result.velocity, result.position_variance]).all()
    assert result.position_variance.min() > 0.0


@pytest.mark.parametrize('world_frame', ['enu', 'ned'])
@pytest.mark.parametrize('mount_rpy', [(0, 0, 0), (np.pi / 2, 0, -np.pi / 2)])
def test_the_wheels_lead_until_the_imus_first_sample(world_frame, mount_rpy):
    run = simulate(30.0, motion='rover', mount_rpy=mount_rpy)
    settings = {'dead_reckoning': True, 'mount_rpy': mount_rpy, 'world_frame': world_frame}
    settings['initial_rpy'] = (np.pi * (world_frame == 'ned'), 0, 0)
    late = np.where(run.t[:, None] < 14.0, np.nan, run.gyr)
    whole, joined = (
        estimate(
            run.t, gyr, run.acc, None, run.wheel_velocity, yaw_rate=run.wheel_yaw_rate, **settings
        )
        for gyr in (run.gyr, late)
    )
    apart = np.degrees(arrays.total_error(whole.wxyz, joined.wxyz))
    assert apart[1400:].max() < apart[1399] + 1.0 < 15.0
    assert np.linalg.norm(np.diff(joined.position, axis=0), axis=1).max() < 0.01


@pytest.mark.parametrize('has_field', [False, True])
def test_relearning_keeps_the_pose(has_field):
    run = simulate(30.0, motion='rover')
    attitude = AttitudeFilter(dead_reckoning=True)
    attitude.set_pose(Transform((5, 5, 0), Quaternion.from_rpy(0, 0, 1)))

    def drive(rows):
        readings = run.gyr[rows], run.acc[rows], run.mag[rows] if has_field else None
        attitude.update_batch(run.t[rows], *readings, run.wheel_velocity[rows])
        return attitude.pose

    before = drive(slice(1500))
    attitude.relearn()
    after = drive(slice(1500, 1530))
    assert after.translation == pytest.approx(before.translation, abs=0.2)
    assert np.degrees(after.rotation.angle_to(before.rotation)) < 5.0


@pytest.mark.parametrize('garbage', [np.nan, np.inf])
def test_a_wheel_pose_that_is_not_finite_gives_no_way(garbage):
    attitude = AttitudeFilter(dead_reckoning=True)
    for t in np.r_[0:100, 300:400] / 100:
        attitude.update(t, (0, 0, 0), velocity=(0, 0, 0), wheel_pose=(1.0 + (t > 2), 0, garbage))
    assert attitude.position == (0, 0, 0)
