import json
from pathlib import Path

import numpy as np
import pytest
from support import wheeled
from support.missed import missed
from support.once import simulate
from support.scenes import total
from support.scoring import Body

from quat_attitude import AttitudeFilter, Quaternion

BIAS = np.radians([0.4, -0.7, 1.0])


def batch(attitude, scene, **readings):
    return attitude.update_batch(scene.t, scene.gyr, scene.acc, scene.mag, **readings)


def state_after(scene, **readings):
    attitude = AttitudeFilter()
    batch(attitude, scene, **readings)
    return json.loads(json.dumps(attitude.get_state(), allow_nan=False))


def restarted(state):
    attitude = AttitudeFilter()
    assert attitude.set_state(state)
    return attitude


def parked(bias):
    scene = Body(0, 10).sense(bias=0.0)
    scene.gyr += bias
    return scene


@pytest.mark.parametrize(
    ('deg_s', 'rocking'),
    [
        missed('23 deg, against 0.5: so smooth a turn looks like a stale state', 2.0, 0.0),
        (2.0, 0.005),
        (-20.0, 0.0),
        (-20.0, 0.005),
    ],
)
def test_a_restart_in_a_turn_keeps_the_bias(deg_s, rocking):
    body = Body(1, 20)
    body.speed, body.yaw = body.speed + 0.4, np.radians(deg_s) * body.t
    body.rock(rocking)
    scene = body.sense(bias=0.0, score=0.0)
    scene.gyr += BIAS
    assert scene.yaw_rms(batch(AttitudeFilter(), scene)) > 8.0
    assert scene.yaw_rms(batch(restarted(state_after(parked(BIAS))), scene)) < 0.5


def test_a_gyro_that_has_cooled_is_learned_anew_at_the_first_rest():
    cooled = BIAS + np.radians([0.3, 0.3, -0.5])
    result = batch(restarted(state_after(parked(BIAS))), parked(cooled))
    assert result.bias[-1] == pytest.approx(cooled, abs=4e-4)


def test_hard_iron_is_kept():
    iron = (25e-6, -5e-6, 15e-6)
    state = state_after(simulate(60.0, motion='tumble', hard_iron=iron))
    assert state['hard_iron'] == pytest.approx(iron, abs=1e-6)
    scene = simulate(5.0, motion='static', hard_iron=iron)
    assert total(batch(AttitudeFilter(), scene), scene)[-1] > 10.0
    assert total(batch(restarted(state), scene), scene)[-1] < 2.0


def test_the_wheels_factors_and_the_platform_are_kept():
    scene = wheeled.skid_steer(0, 1.6)
    state = state_after(scene, velocity=scene.twist, yaw_rate=scene.yaw_rate)
    assert state['wheel_track']['mean'] == pytest.approx([1 / 1.6 - 1], abs=0.06)
    flight = state_after(simulate(40.0, motion='multirotor'))
    assert flight['platform'] == 'multirotor'
    for kept in (state, flight):
        again = restarted(kept).get_state()
        assert again['platform'] == kept['platform']
        for name in ('wheel_track', 'wheel_unevenness', 'acc_bias', 'gyro_bias', 'gyro_gain'):
            assert again[name]['mean'] == kept[name]['mean']


def test_setting_a_state_in_a_run_leaves_the_attitude():
    scene, attitude = wheeled.wander(0, 0.005, 30), AttitudeFilter()
    before = batch(attitude, scene).wxyz[-1]
    attitude.set_state(state_after(parked(scene.bias)))
    for i in range(1, 50):
        attitude.update(30 + i / 100, scene.bias, scene.acc[-1])
    assert abs(np.dot(attitude.wxyz, before)) > np.cos(np.radians(0.5) / 2)


@pytest.mark.parametrize(
    ('settings', 'changed'),
    [
        ({'mount_rpy': (np.pi, 0.0, 0.0)}, 'mount'),
        ({'gyro_offset': (0.0, 0.0, 0.01)}, 'calibration'),
        ({'mag_bias_x': 1e-6}, 'calibration'),
        ({'gyro_unit': 'deg/s'}, 'calibration'),
    ],
)
def test_a_state_of_another_mount_or_calibration_is_dropped(caplog, settings, changed):
    attitude = AttitudeFilter(**settings)
    fresh = attitude.get_state()
    assert not attitude.set_state(state_after(parked(BIAS)))
    assert f'the {changed} has changed' in caplog.text
    assert attitude.get_state() == fresh


def test_a_mount_is_the_same_however_it_was_given():
    attitude = AttitudeFilter()
    attitude.set_mount(Quaternion.from_rpy(np.pi, 0.0, 1.0))
    assert attitude.set_state(AttitudeFilter(mount_rpy=(-np.pi, 0.0, 1.0)).get_state())


@pytest.mark.parametrize(
    ('change', 'cause'),
    [
        ({'version': 2}, 'version 2, and this release reads 1'),
        ({'platform': 'boat'}, 'platform must be one of'),
        ({'hard_iron': [0, 0]}, 'hard_iron must be 3 numbers'),
        ({'mount': ['1', 0, 0, 0]}, 'mount must be 4 numbers'),
        ({'acc_bias': 3}, r'acc_bias\.mean must be 3 numbers'),
        ({'wheel_lag': {'mean': [np.nan], 'covariance': [[1]]}}, r'wheel_lag\.mean'),
        ({'wheel_lag': {'mean': [10**400], 'covariance': [[1]]}}, r'wheel_lag\.mean'),
        ({'wheel_lag': {'mean': [0], 'covariance': [[1], [1, 2]]}}, r'wheel_lag\.covariance'),
        ({'wheel_lag': {'mean': [0], 'covariance': [[-1]]}}, 'is not a covariance'),
    ],
)
def test_a_bad_state_is_refused_by_cause_and_changes_nothing(change, cause):
    attitude = AttitudeFilter()
    fresh = attitude.get_state()
    with pytest.raises(ValueError, match=cause):
        attitude.set_state(state_after(parked(BIAS)) | change)
    assert attitude.get_state() == fresh


def test_what_is_no_state_is_refused():
    with pytest.raises(ValueError, match='must be a mapping, got list'):
        AttitudeFilter().set_state([])
    with pytest.raises(ValueError, match='lacks mount, calibration'):
        AttitudeFilter().set_state({'version': 1})


def test_a_state_of_version_1_is_read():
    state = json.loads(Path(__file__).with_name('state-1.json').read_text())
    assert restarted(state).bias == pytest.approx(BIAS, rel=0.1)


@pytest.mark.parametrize('wheels', ['none', 'both'])
@pytest.mark.parametrize('deg_s', [(0, 0, 1.2), (1.2, -1.2, 1.2), (0, 0, -0.5), (4, 0, -4)])
def test_a_stale_bias_loses_to_the_first_readings(deg_s, wheels):
    body = Body(0, 60)
    scene = wheeled.driven(body, 0.0 * body.t, bias=0.0)
    scene.gyr += BIAS + np.radians(deg_s)
    given = {'velocity': scene.twist, 'yaw_rate': scene.yaw_rate} if wheels == 'both' else {}
    attitude = restarted(state_after(parked(BIAS)))
    stale, fresh = batch(attitude, scene, **given), batch(AttitudeFilter(), scene, **given)
    assert total(stale, scene)[500:].max() < total(fresh, scene)[500:].max() + 0.2
    assert not any(stale.status.counts.values())
    saved = attitude.get_state()['gyro_bias']['mean']
    assert saved == pytest.approx(BIAS + np.radians(deg_s), abs=5e-4)


def test_the_scales_variance_settles_over_many_starts_with_a_field():
    scene, state = simulate(3.0, motion='static'), AttitudeFilter().get_state()
    for _ in range(8):
        attitude = restarted(state)
        batch(attitude, scene)
        state = attitude.get_state()
    assert state['gyro_vertical_scale']['covariance'][0][0] < 0.02**2
