"""Simulated drives: what the pose in `map` does with each aid, and with each fault."""

import numpy as np
import pytest
from support.missed import missed
from support.outdoors import DATUM, drive, rms

from quat_attitude import Localizer, localize
from quat_attitude.geometry.geodesy import TangentPlane
from quat_attitude.simulation import simulate
from quat_attitude.simulation.receiver import Receiver, ReceiverSettings

RTK = {'drift': 0.015, 'white': 0.01, 'sigma': 0.02}


def covered(error, result, rows):
    parts = np.column_stack([error.real, error.imag])
    return np.mean(parts[rows] ** 2 <= 4 * result.position_variance[rows, :2])


def last_time_over(run, error, limit):
    return run.t[abs(error) > limit].max(initial=0.0)


def only(aids, kept):
    return {name: one[kept] if name != 'datum' else one for name, one in aids.items()}


@pytest.mark.parametrize('speed', [0.5, -0.5], ids=['forwards', 'backwards'])
@pytest.mark.parametrize('seed', range(10))
def test_a_slow_robot_has_its_heading_after_20_m(seed, speed):
    run = drive(seed, 50.0, speed)
    _, turn, result = run.errors(**run.fixes())
    after = np.searchsorted(np.cumsum(abs(np.diff(run.place))), 20.0)
    assert abs(turn[after]) < 5.0
    assert np.degrees(np.sqrt(result.yaw_variance[[0, after]])) == pytest.approx([104, 5], abs=3)


@pytest.mark.parametrize('way', [50j, 5000.0])
@pytest.mark.parametrize('parked', [True, False])
@pytest.mark.parametrize('seed', range(3))
def test_a_robot_that_is_carried_is_found_within_20_s(seed, parked, way):
    run = drive(seed, 200.0, stops=[(90.0, 130.0)] * parked).carry(100.0, way)
    error, turn, result = run.errors(**run.fixes())
    assert last_time_over(run, error, 5.0) < 120.0
    assert abs(turn[run.t > 130.0]).max() < 6.0
    assert result.position_variance[np.searchsorted(run.t, 110.0)].max() > abs(way) ** 2 / 16


def spun(turn, with_imu):
    """The odometry misses a turn, and so does the IMU's own yaw."""
    run = drive(3, 200.0).carry(100.0, 0.0, turn=turn)
    imu = {'heading_t': run.t, 'heading': run.odom_yaw + 2.0} if with_imu else {}
    return run, *run.errors(**run.fixes(), **imu)[:2]


SPINS = [(turn, with_imu) for turn in (0.5, 1.5, np.pi) for with_imu in (False, True)]


@pytest.mark.parametrize(('turn', 'with_imu'), SPINS)
def test_a_heading_that_the_odometry_loses_is_found_again(turn, with_imu):
    run, _, turn = spun(turn, with_imu)
    assert rms(turn[run.t > 150.0]) < 6.0


@pytest.mark.parametrize(('turn', 'with_imu'), SPINS)
def test_the_position_is_then_back_within_20_s(turn, with_imu):
    run, error, _ = spun(turn, with_imu)
    assert last_time_over(run, error, 6.0) < 120.0


@pytest.mark.parametrize('seed', range(3))
def test_multipath_is_left_out(seed):
    sound, moved = (drive(seed, 220.0) for _ in range(2))
    usual, *_ = sound.errors(**sound.fixes())
    error, _, result = moved.errors(**moved.fixes(offset=lambda t: 35.0 * (t % 100 >= 88)))
    assert rms(error) < 1.15 * rms(usual)
    assert result.multipath[moved.t % 100 > 90].all()
    assert not result.multipath[(moved.t % 100 > 2) & (moved.t % 100 < 88)].any()


@pytest.mark.parametrize(
    'speed', [1.0, missed('nearly twice the error, until the lag is learned', 5.0)]
)
def test_fixes_that_are_stamped_2_s_late_cost_under_a_tenth(speed):
    errors = np.zeros(2)
    for seed in range(6):
        for i, lag in enumerate((0.0, 2.0)):
            run = drive(seed, 600.0, speed, rate=5.0)
            error, _, result = run.errors(**run.fixes(lag=lag))
            errors[i] += rms(error[run.t > 3.0 + 30.0 / speed])
            assert result.status.lags['fix'] == pytest.approx(lag, abs=0.4)
    assert errors[1] < 1.1 * errors[0]


@pytest.mark.parametrize('speed', [1.0, 10.0])
def test_fixes_that_arrive_2_s_late_cost_under_a_tenth(speed):
    run, errors = drive(0, 300.0, speed), []
    aids = run.fixes(rate=10.0)
    for delay in (0, 20):  # samples
        localizer, found = Localizer(datum=DATUM), []
        for row, sample in enumerate(zip(*run.odometry(), strict=True)):
            if 0 <= row - delay < len(aids['fix']):
                localizer.add_fix(
                    *(aids[key][row - delay] for key in ('fix_t', 'fix', 'fix_sigma'))
                )
            localizer.update(*sample)
            found.append(complex(*localizer.pose.position[:2]))
        errors.append(rms((found - run.place)[run.t > 33.0]))
    assert errors[1] < 1.1 * errors[0]


@pytest.mark.parametrize('drift', [0.0, 0.002], ids=['odom stands', 'odom drifts'])
def test_parked_the_heading_does_not_move(drift):
    run = drive(1, 600.0, stops=[(50.0, 600.0)])
    run.odom_yaw += drift * np.clip(run.t - 55.0, 0.0, None)
    _, turn, _ = run.errors(**run.fixes())
    assert np.ptp(turn[run.t > 55.0]) < np.degrees(drift) + 1e-9  # a step's worth of the drift


@pytest.mark.parametrize(
    ('robot', 'receiver'),
    [
        ({}, {}),
        ({}, {'sigma': 0.0}),
        ({}, {'sigma': 0.15}),
        ({}, {'sigma': 15.0}),
        ({}, {'white': 3.0, 'sigma': 3.0}),
        ({}, {'rate': 0.2}),
        ({}, RTK),
        ({'speed': 15.0}, {}),
        ({'flaws': 10.0, 'yaw_walk': 0.02}, {}),
    ],
    ids=str,
)
def test_no_fixes_are_locked_out_and_the_deviation_covers_the_error(robot, receiver):
    shares = []
    for seed in range(3):
        run = drive(seed, 300.0, rate=5.0, **robot)
        error, _, result = run.errors(**run.fixes(**receiver))
        assert rms(error[run.t > 40.0]) < 2.0 * run.aid_error
        shares.append(covered(error, result, run.t > 40.0))
    assert np.mean(shares) > 0.85


@pytest.mark.parametrize('size', [missed('taken for a slip', 2.0), missed('the same', 3.0), 5.0])
@pytest.mark.parametrize('seed', range(3))
def test_a_small_and_steady_offset_of_precise_fixes_is_left_out_to_its_end(seed, size):
    run = drive(seed, 60.0, 0.5)
    fixes = run.fixes(
        drift=0.05, white=0.015, sigma=0.05, offset=lambda t: size * (abs(t - 40) < 6)
    )
    assert abs(run.errors(**fixes)[0][run.t > 20.0]).max() < 0.5


def test_the_demos_multipath_is_left_out_whenever_the_filter_starts():
    run, receiver = simulate(26.0, motion='rover', rate=200.0), Receiver(ReceiverSettings())
    fix = list(map(receiver.read, run.t[::40], run.position[::40]))
    aids = {'fix_t': run.t[::40], 'fix': fix, 'fix_sigma': 0.05, 'datum': receiver.plane.datum}
    for first in range(0, 400, 13):
        t, position = run.t[first::4], run.position[first::4]
        result = localize(t, position, run.base_wxyz[first::4], **aids)
        error = result.position - np.array(list(map(receiver.in_map, position)))
        assert abs(error[t > 10.0]).max() < 0.4


def test_with_rtk_a_slip_is_followed():
    run = drive(0, 80.0).carry(50.0, 1.5, duration=2.0)
    error, *_ = run.errors(**run.fixes(**RTK))
    assert last_time_over(run, error, 0.2) < 58.0


def test_it_learns_the_errors_of_the_wheels_and_the_gyro():
    run = drive(2, 900.0, 3.0, flaws=0.0, yaw_walk=0.0)
    turn = np.diff(run.odom_yaw, prepend=0.0)
    run.odom_yaw = np.cumsum(1.02 * turn + 0.001 * 0.1 * (turn != 0.0))
    run.odom_place = np.cumsum(
        1.07 * abs(np.diff(run.place, prepend=0)) * np.exp(1j * run.odom_yaw)
    )
    status = run.errors(**run.fixes())[2].status
    assert status.wheel_scale == pytest.approx(1.07, abs=0.005)
    assert status.gyro_scale == pytest.approx(1.02, abs=0.005)
    assert status.gyro_bias == pytest.approx(0.001, abs=1e-4)


@pytest.mark.parametrize('share', [0.65, missed('0.22 m of 0.38', 0.5)])
def test_an_outage_is_bridged_and_smoothing_cuts_its_error(share):
    errors = []
    for seed in range(4):
        run = drive(seed, 300.0, 3.0, yaw_walk=1e-3)
        aids, out = run.fixes(**RTK), (run.t > 150.0) & (run.t < 240.0)
        aids = only(aids, (aids['fix_t'] < 150.0) | (aids['fix_t'] > 240.0))
        error, _, result = run.errors(**aids)
        assert abs(error[out]).max() < 0.02 * 270.0
        assert covered(error, result, out) > 0.85
        errors.append([rms(error[out]), rms(run.errors(**aids, smooth=True)[0][out])])
    causal, smoothed = np.mean(errors, axis=0)
    assert smoothed < share * causal


def test_smoothing_gives_the_heading_from_the_start():
    run = drive(4, 120.0)
    assert abs(run.errors(**run.fixes(), smooth=True)[1][run.t < 3.0]).max() < 5.0


def test_the_antenna_is_taken_off():
    run = drive(0, 100.0)
    error, *_ = run.errors(**run.fixes(**RTK, arm=0.8 - 0.3j), antenna_xyz=(0.8, -0.3, 0.0))
    assert rms(error[run.t > 20.0]) < 0.08


def test_the_height_follows_a_hill_that_planar_odometry_lacks():
    run = drive(0, 300.0, 2.0)
    aids, hill = run.fixes(), 10.0 * np.sin(np.cumsum(abs(np.diff(run.place, prepend=0))) / 150.0)
    aids['fix'][:, 2] += np.interp(aids['fix_t'], run.t, hill)
    result = run.errors(**aids)[2]
    error = result.position[:, 2] - hill
    assert rms(error) < 1.8
    assert np.mean(error**2 < 4 * result.position_variance[:, 2]) > 0.9


@pytest.mark.parametrize(
    'datum', [(0.0, 179.9999, 0.0), (48.0, 11.99995, 0.0), (89.9995, 0.0, 0.0)]
)
def test_there_is_no_zone_or_meridian_to_cross(datum):
    run = drive(0, 100.0)
    aids = run.fixes(**RTK)
    places = TangentPlane(DATUM).to_map(*aids['fix'].T)
    aids |= {'fix': np.column_stack(TangentPlane(datum).to_fix(*places)), 'datum': datum}
    assert rms(run.errors(**aids)[0][run.t > 20.0]) < 0.08


def test_poses_give_the_heading_at_once():
    run = drive(0, 60.0)
    error, turn, _ = run.errors(**run.poses(), pose_sigma=(0.01, 0.01, 0.01, 0.005))
    assert rms(error) < 2.0 * run.aid_error
    assert abs(turn).max() < 1.0


@pytest.mark.parametrize('limit', [1.0, missed('0.703 m', 0.7)])
def test_positions_alone_give_the_heading_by_driving_and_outliers_are_left_out(limit):
    run = drive(0, 100.0)
    aids = run.poses(rate=2.0, white=0.2)
    aids['pose_position'][20::17, 0] += np.geomspace(3.0, 3000.0, 11)
    error, turn, _ = run.errors(pose_t=aids['pose_t'], pose_position=aids['pose_position'])
    assert abs(error[run.t > 10.0]).max() < limit
    assert abs(turn[run.t > 30.0]).max() < 3.0


@pytest.mark.parametrize('way', [7.0, 5e6])
def test_a_pose_source_that_relocalizes_is_followed_from_its_third_pose(way):
    run = drive(0, 80.0).carry(49.9, way, turn=3.0)
    error, turn, _ = run.errors(**run.poses(rate=2.0))
    assert last_time_over(run, error, 0.3) < 51.2
    assert last_time_over(run, turn, 2.0) < 51.2


def test_a_single_pose_counts_after_a_long_silence():
    run = drive(0, 130.0).carry(60.0, 20.0, turn=1.0)
    aids = run.poses(rate=1.0)
    error, *_ = run.errors(**only(aids, np.isin(aids['pose_t'], (0.0, 120.0))))
    assert abs(error[run.t > 120.0]).max() < 1.0


def test_a_depth_gauge_gives_the_height_beside_fixes_that_have_none():
    run = drive(0, 100.0)
    aids = run.fixes()
    aids['fix'][:, 2] = np.nan
    depth = np.column_stack([np.nan * run.t, np.nan * run.t, -3.0 + np.sin(run.t / 20.0)])
    error, _, result = run.errors(**aids, pose_t=run.t, pose_position=depth, pose_sigma=0.02)
    assert abs(result.position[:, 2] - depth[:, 2]).max() < 0.15
    assert rms(error) < 1.5 * run.aid_error


@pytest.mark.parametrize('share', [0.9, missed('7.3 deg of 9.0', 0.5)])
def test_an_imus_heading_has_its_offset_learned_and_helps_poor_odometry_in_an_outage(share):
    errors = []
    for seed in range(4):
        run = drive(seed, 400.0, flaws=5.0, yaw_walk=0.01)
        aids = run.fixes()
        aids, yaw = (
            only(aids, aids['fix_t'] < 250.0),
            run.yaw + 2.0 + run.noise(run.t, 0.02, 0.005).real,
        )
        alone, (_, turn, result) = (
            run.errors(**aids),
            run.errors(**aids, heading_t=run.t, heading=yaw),
        )
        assert result.status.heading_offset == pytest.approx(2.0, abs=0.2)
        errors.append([rms(one[run.t > 250.0]) for one in (alone[1], turn)])
    alone, aided = np.mean(errors, axis=0)
    assert aided < share * alone


@pytest.mark.parametrize(
    'fault',
    [lambda t: 2.5 * (t % 100 > 70), lambda t: 0.5 * np.sin(t / 40), lambda t: 0.003 * t],
    ids=['jumps', 'wanders', 'drifts'],
)
def test_a_disturbed_heading_does_little_harm(fault):
    run = drive(1, 400.0)
    aids = run.fixes()
    usual, *_ = run.errors(**aids)
    error, turn, _ = run.errors(**aids, heading_t=run.t, heading=run.yaw + fault(run.t))
    assert rms(error) < 1.3 * rms(usual)
    assert rms(turn[run.t > 40.0]) < 4.0
