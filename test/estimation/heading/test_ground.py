"""Yaw on a ground robot with sound sensors and no magnetometer."""

import functools
from types import SimpleNamespace

import numpy as np
import pytest
from support import wheeled
from support.missed import missed
from support.scenes import noticed, run, tilt
from support.scoring import Body

from quat_attitude import AttitudeFilter

SEEDS = range(5)
RAW = 0.005  # rad/s of bias

# The scene, its size, and the most degrees of yaw RMSE as a mean over the seeds
ALONE = [
    ('gentle_arc', 0.5, 1.5),
    ('gentle_arc', -0.15, 1.5),
    ('arc_from_the_start', 1.5, 3.5),
    ('arc_from_the_start', -0.4, 3.5),
    ('wander', wheeled.CALIBRATED, 1.5),
    ('engine_idles', 1.0, 3.0),
    ('turned_by_hand', 3.0, 1.0),
    ('turned_by_hand', -1.0, 1.0),
    ('one_wheel_slips', 0.3, 1.0),
    ('car_park_ramp', 8.0, 1.5),
    ('rattles_from_the_start', 1.0, 2.0),
    ('rattles_from_the_start', 2.0, 2.0),
]
WITH_WHEELS = [
    ('gentle_arc', 0.5, 1.5),
    ('gentle_arc', -0.15, 1.5),
    ('arc_from_the_start', 1.5, 3.5),
    ('arc_from_the_start', -0.4, 3.5),
    ('wander', wheeled.CALIBRATED, 1.5),
    ('wander', RAW, 6.0),
    ('wander', 6 * RAW, 6.0),
    ('engine_idles', 1.0, 1.5),
    ('engine_idles', 2.5, 1.5),
    ('warming_shift', 0.3, 4.0),
    ('skid_steer', 1.6, 4.0),
    ('skid_steer', 2.1, 4.0),
    ('turned_by_hand', 3.0, 1.0),
    ('turned_by_hand', -0.5, 1.0),
    ('one_wheel_slips', 0.3, 1.0),
    ('one_wheel_slips', 0.05, 1.0),
    ('car_park_ramp', 8.0, 1.5),
    ('car_park_ramp', -14.0, 1.5),
    ('legged_balancing', 0.3, 1.5),
    ('legged_balancing', 0.8, 1.5),
]


# No sensor here shows the gyro's scale, whose error grows with the net turn.
MISSED = {
    ('engine_idles', 1.0): '2.04 deg, against 1.5; the scale alone costs 1.0',
    ('engine_idles', 2.5): '2.38 deg, against 1.5; the scale alone costs 1.0',
    ('warming_shift', 0.3): '6.4 deg, against 4; the scale alone costs 5.2',
}


def marked(rows):
    return [missed(MISSED[row[:2]], *row) if row[:2] in MISSED else row for row in rows]


@functools.cache
def figures(name, size, wheels, smooth=False):
    """The mean RMSE, share within two deviations and median deviation; and all that was noticed."""
    rows, causes = [], set()
    for seed in SEEDS:
        scene = getattr(wheeled, name)(seed, size)
        result = scene.estimate(wheels, smooth=smooth)
        deviation = np.degrees(np.sqrt(result.variance[:, 2]))
        covered = np.mean(abs(scene.yaw_errors(result)) <= 2 * deviation)
        rows.append((scene.yaw_rms(result), covered, np.median(deviation)))
        causes |= noticed(result).keys()
    return *np.mean(rows, axis=0), causes


@pytest.mark.parametrize(('name', 'size', 'limit'), ALONE)
def test_yaw_by_the_imu_alone(name, size, limit):
    error, covered, _, causes = figures(name, size, 'none')
    assert error < limit
    assert covered > 0.85
    assert causes == set()


@pytest.mark.parametrize(('name', 'size', 'limit'), marked(WITH_WHEELS))
def test_yaw_with_wheels(name, size, limit):
    assert figures(name, size, 'both')[0] < limit


@pytest.mark.parametrize(('name', 'size'), [row[:2] for row in WITH_WHEELS])
def test_with_wheels_the_deviation_is_honest_both_ways_and_only_a_slip_is_named(name, size):
    error, covered, deviation, causes = figures(name, size, 'both')
    assert covered > 0.85
    assert deviation < max(5 * error, 2.5)
    assert causes <= ({'wheel_slip', 'velocity_mismatch'} if name == 'one_wheel_slips' else set())


def test_the_wheels_follow_a_bias_that_warms():
    scene = wheeled.warming_shift(0, 0.5, gain=0.0)
    assert scene.yaw_rms(scene.estimate()) < 4.0


@pytest.mark.parametrize('slip', [0.1, 0.3, 1.0])
def test_a_wheel_that_slips_is_counted(slip):
    counts = noticed(wheeled.one_wheel_slips(0, slip).estimate())
    assert sum(counts.values()) >= 3  # of five


@pytest.mark.parametrize('wheels', ['none', 'speed'])
def test_a_bias_that_nothing_shows_is_left_alone_and_the_variance_says_so(wheels):
    bare = []
    for seed in SEEDS:
        scene = wheeled.wander(seed, RAW)
        bare.append(scene.yaw_rms(run(scene, acc=None, gyr=scene.gyr * (0, 0, 1))))
    error, covered, _, _ = figures('wander', RAW, wheels)
    assert error < 1.05 * np.mean(bare)
    assert covered > 0.75


def test_the_deviation_follows_what_the_level_axes_show_of_the_gyro():
    calibrated, raw = (figures('wander', bias, 'none')[2] for bias in (wheeled.CALIBRATED, RAW))
    assert calibrated < 0.2 * raw


@pytest.mark.parametrize('deg_s', [0.3, 1.5, -5.0])
def test_a_smooth_arc_is_no_rest_while_the_wheels_roll(deg_s):
    body = wheeled.Body(0, 60)
    body.speed += 0.3
    body.yaw = np.radians(deg_s) * body.t
    scene = body.sense(bias=wheeled.CALIBRATED, score=0.0)
    result = run(scene, velocity=scene.odometry())
    assert not result.status.at_rest
    assert scene.yaw_rms(result) < 1.0


def test_a_gyro_that_two_axes_show_to_be_calibrated_has_a_narrow_bias_on_the_third():
    scene, attitude = wheeled.wander(0, seconds=60), AttitudeFilter()
    attitude.update_batch(scene.t, scene.gyr, scene.acc)
    assert abs(scene.bias[2]) < 2 * attitude.bias_variance[2] ** 0.5 < 0.002


def test_a_first_stop_takes_back_the_drift_before_it():
    body = wheeled.Body(0, 80)
    body.speed = 0.5 * (1 - body.rise(60, 1))
    scene = wheeled.driven(body, 0.0 * body.t, bias=wheeled.CALIBRATED)
    scene.gyr += (0.006, -0.004, 0.008)
    result = scene.estimate('none')
    error, deviation = abs(scene.yaw_errors(result)), np.degrees(np.sqrt(result.variance[:, 2]))
    assert 20.0 < error[6000] < 2 * deviation[6000]
    assert error[-1] < 2 * deviation[-1] < 0.3 * deviation[6000]


def test_no_drift_from_before_zero_yaw_is_taken_back():
    body = wheeled.Body(0, 50)
    body.speed = 0.5 * (1 - body.rise(30, 1))
    scene = wheeled.driven(body, 0.0 * body.t, bias=0.01)
    attitude = AttitudeFilter()
    attitude.update_batch(scene.t[:3000], scene.gyr[:3000], scene.acc[:3000])
    attitude.zero_yaw()
    assert attitude.variance[2] < 1e-6
    attitude.update_batch(scene.t[3000:], scene.gyr[3000:], scene.acc[3000:])
    assert abs(np.degrees(attitude.orientation.as_rpy()[2])) < 0.2


@pytest.mark.parametrize('wheels', ['none', 'both'])
def test_yaw_does_not_walk_while_it_is_parked(wheels):
    body = wheeled.Body(0, 3600, rate=20)
    scene = wheeled.driven(body, 0.0 * body.t, noise=3.0)
    assert np.ptp(scene.yaw_errors(scene.estimate(wheels))[200:]) < 0.5  # the noise alone: 1.5


@pytest.mark.parametrize('deg_s', [1.0, -0.6, 3.0])
def test_a_gyro_whose_zero_has_jumped_is_named_and_its_turn_taken_back(deg_s):
    scene = wheeled.driver_rezeroes_gyro(1, deg_s)
    result = scene.estimate()
    assert noticed(result) == {'bias_jumped': 1}
    assert abs(scene.yaw_errors(result)[scene.t > 100]).max() < 1.5 * abs(deg_s)
    assert result.status.at_rest


@pytest.mark.parametrize('deg_s', [1.0, 0.5, -2.0])
def test_the_variance_covers_a_jump_of_the_zero_that_is_not_yet_proved(deg_s):
    _, covered, deviation, _ = figures('driver_rezeroes_gyro', deg_s, 'both')
    assert covered > 0.85
    assert deviation < 2.5


@pytest.mark.parametrize('wheels', ['none', 'speed'])
def test_where_nothing_can_prove_a_jump_the_variance_allows_for_it(wheels):
    _, covered, _, causes = figures('driver_rezeroes_gyro', 1.0, wheels)
    assert covered > 0.8
    assert causes == set()


def test_a_turntable_is_too_fast_for_a_jump():
    body = wheeled.Body(0, 100)
    scene = wheeled.driven(body, np.radians(10.0) * body.rise(10, 1), gain=0.0)
    assert np.degrees(scene.estimate('none').variance[-1, 2] ** 0.5) < 6.0  # the scale's is 4.5


def test_a_long_turn_on_the_spot_is_no_jump_to_wheels_that_report_only_speed():
    body = wheeled.Body(0, 100)
    body.speed = 0.5 * body.during(5, 15)
    scene = wheeled.driven(body, 0.05 * body.during(20, 95))
    result = scene.estimate('speed')
    assert noticed(result) == {}
    assert scene.yaw_rms(result) < 2.0


@pytest.mark.parametrize('deg_s', [11.0, -15.0, 6.0])
def test_a_clean_field_holds_the_heading_through_a_large_bias(deg_s):
    scenes = [wheeled.booted_while_turning(seed, deg_s) for seed in SEEDS]
    assert np.mean([scene.yaw_rms(run(scene)) for scene in scenes]) < 3.0


@pytest.mark.parametrize('shake', [0.5, 1.2, 2.0])
def test_rattle_costs_no_more_tilt_than_it_costs_vqf_and_none_once_parked(shake):
    vqf = pytest.importorskip('vqf')
    ours, theirs, parked = [], [], []
    for seed in SEEDS:
        scene = wheeled.parks_after_rattling(seed, shake)
        result = run(scene)
        peer = vqf.VQF(scene.t[1]).updateBatch(scene.gyr, scene.acc)['quat6D']
        ours.append(scene.tilt_rms(result))
        theirs.append(scene.tilt_rms(SimpleNamespace(wxyz=peer)))
        parked.append(tilt(result, scene)[scene.t > 53].max())
    assert np.mean(parked) < 0.3
    assert np.mean(ours) < np.mean(theirs)


@pytest.mark.parametrize(
    ('name', 'size', 'wheels'),
    [('wander', 6 * RAW, 'both'), ('skid_steer', 1.6, 'both'), ('gentle_arc', 0.5, 'none')],
)
def test_smoothing_costs_no_yaw(name, size, wheels):
    error, covered, _, _ = figures(name, size, wheels, smooth=True)
    assert error < 1.05 * figures(name, size, wheels)[0]
    assert covered > 0.85


def test_the_smoother_carries_a_late_stop_back_to_the_start():
    body = wheeled.Body(0, 80)
    body.speed = 0.5 * (1 - body.rise(60, 1))
    scene = wheeled.driven(body, 0.2 * body.speed * body.sway(1, 0.02, 0.1), bias=0.02)
    assert scene.yaw_rms(scene.estimate('none')) > 5.0
    assert abs(scene.yaw_errors(scene.estimate('none', smooth=True))).max() < 1.0


def first_stops(seconds, wheels):
    """Yaw's errors and deviations from the end of a long drive, for a calibrated gyro."""
    for seed in range(3):
        body = Body(seed, seconds + 20)
        body.speed = 0.8 * (1.0 - body.rise(seconds, 1))
        scene = wheeled.driven(
            body, body.speed * body.sway(0.1, 0.01, 0.1), bias=wheeled.CALIBRATED
        )
        scene.gyr[:, 2] += 0.003 * body.sway(1, 0.3, 2, scene.t) * (wheels == 'speed')
        result, stop = scene.estimate(wheels), slice(100 * seconds, None)
        yield abs(scene.yaw_errors(result)[stop]), result.variance[stop, 2] ** 0.5


@pytest.mark.parametrize('wheels', ['speed', 'none'])
@pytest.mark.parametrize('seconds', [120, 400])
def test_a_first_stop_after_a_long_drive_costs_a_calibrated_gyro_nothing(seconds, wheels):
    for errors, _ in first_stops(seconds, wheels):
        assert errors.max() < errors[0] + 1.5


@pytest.mark.parametrize(
    ('seconds', 'wheels'),
    [
        (120, 'none'),
        (120, 'speed'),
        missed('1.20 times, against 1.1', 400, 'none'),
        (400, 'speed'),
    ],
)
def test_nor_does_it_widen_the_deviation(seconds, wheels):
    for _, deviations in first_stops(seconds, wheels):
        assert deviations.max() < 1.1 * deviations[0]


@pytest.mark.parametrize('rate', [0.01, -0.007])
def test_a_slow_turn_on_the_spot_is_not_taken_back_by_the_rest_that_follows(rate):
    for seed in range(6):
        body = Body(seed, 145)
        scene = wheeled.driven(body, rate * body.during(10, 130), gain=0.0)
        assert abs(scene.yaw_errors(scene.estimate())[-1]) < 3.0


@pytest.mark.parametrize('seed', range(2))
def test_a_short_rest_at_the_start_shows_a_bias_that_the_level_axes_do_not_share(seed):
    body = Body(seed, 60)
    body.speed = 0.5 * body.rise(3, 1)
    scene = wheeled.driven(body, body.speed * body.sway(0.3, 0.02, 0.1), bias=wheeled.CALIBRATED)
    scene.gyr[:, 2] += 0.02
    assert scene.yaw_rms(scene.estimate('none')) < 2.0


@pytest.mark.parametrize('seed', [5, 12, 14, 15])
def test_a_hands_slow_turn_is_no_jump_of_the_bias(seed):
    scene = wheeled.turned_by_hand(seed, -0.5)
    assert scene.yaw_rms(scene.estimate()) < 1.0


def first_turn_and_ramps(rate):
    body = Body(0, 200)
    body.speed = 0.5 * body.rise(12, 1)
    body.pitch = 0.1 * body.rise(15, 5) * np.sin(0.1 * body.t)
    return wheeled.driven(body, rate * (1.0 - body.rise(9, 0.5)), bias=wheeled.CALIBRATED)


@pytest.mark.parametrize('rate', [-0.09, 0.14])
def test_a_first_turn_that_tilt_takes_for_bias_does_not_reach_yaw_on_ramps(rate):
    scene = first_turn_and_ramps(rate)
    assert scene.yaw_rms(scene.estimate()) < 1.0


@pytest.mark.parametrize('rate', [-0.09, 0.05])
def test_without_wheels_a_short_stop_after_such_a_turn_ends_the_drift(rate):
    scene = first_turn_and_ramps(rate)
    assert np.ptp(scene.yaw_errors(scene.estimate('none'))[1200:]) < 10.0


@pytest.mark.parametrize('crawl', [0.02, 0.04])
def test_a_car_whose_speed_never_reads_zero_learns_the_bias_at_a_stop(crawl):
    body = Body(0, 120)
    body.speed = 12.0 * (1.0 - body.during(20, 45, 6))
    scene = wheeled.driven(body, body.speed * body.sway(0.01, 0.02, 0.1), bias=RAW)
    result = scene.estimate('speed', velocity=np.maximum(scene.twist, crawl))
    assert result.variance[-1, 2] < 1.1 * scene.estimate('speed').variance[-1, 2]
    assert abs(scene.yaw_errors(result)[-1]) < 2.0
