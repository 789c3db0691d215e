import logging

import numpy as np
import pytest
from support.once import simulate
from support.scenes import between, felt, noticed, run, tilt, total

from quat_attitude import AttitudeFilter
from quat_attitude.estimation import Outcome
from quat_attitude.simulation.kinematics import GRAVITY
from quat_attitude.simulation.motions import MOTIONS

SCENE = simulate(20.0, gyro_bias=(0.01, -0.02, 0.005))
CLEAN = run(SCENE)


def spoiled(values, rows, value):
    values = values.copy()
    values[rows] = value
    return values


@pytest.mark.parametrize('motion', MOTIONS)
@pytest.mark.parametrize(
    'sensor',
    [
        {},
        {'gyro_noise': 0.0, 'acc_noise': 0.0, 'mag_noise': 0.0, 'mount_xyz': (0.3, 0.2, 0.1)},
        {'stamp_jitter': 0.45, 'mag_rate': 5.0, 'hard_iron': (4e-5, -2e-5, 1e-5)},
    ],
    ids=['usual', 'noise-free', 'rough'],
)
def test_good_data_raises_no_notice(motion, sensor):
    assert noticed(run(simulate(80.0, motion=motion, rate=50.0, **sensor))) == {}


@pytest.mark.parametrize('value', [np.nan, np.inf, -np.inf, 1e4, 1e300])
def test_a_bad_rate_is_dropped_and_the_next_sample_continues(value):
    result = run(SCENE, gyr=spoiled(SCENE.gyr, (1000, 1), value))
    assert result.outcome[1000] == Outcome.BAD_RATE
    assert noticed(result) == {'bad_rate': 1}
    assert np.array_equal(result.wxyz[1000], result.wxyz[999])
    assert total(result, CLEAN)[1001:].max() < 0.05


def test_an_absent_rate_is_counted_and_not_integrated():
    attitude = AttitudeFilter()
    assert attitude.step(0, 0, (0.0, 0.0, 1.0))
    assert not attitude.step(0, 10_000_000, None)
    assert attitude.wxyz == (1.0, 0.0, 0.0, 0.0)
    assert attitude.status.counts['no_rate'] == 1


@pytest.mark.parametrize('value', [np.nan, np.inf, 0.0, 1e200])
def test_a_bad_acceleration_makes_a_gyro_only_step(value):
    result = run(SCENE, acc=spoiled(SCENE.acc, slice(1000, 1200), value))
    assert result.accepted.all()
    assert noticed(result) == {'bad_acc': 200}
    assert total(result, CLEAN).max() < 0.5
    never = run(SCENE, acc=np.full_like(SCENE.acc, value), mag=None)
    assert np.array_equal(never.wxyz, run(SCENE, acc=None, mag=None).wxyz)


@pytest.mark.parametrize(('unit', 'notices'), [('auto', {'acc_in_g': 1}), ('g', {})])
def test_acceleration_in_g_gives_the_same_attitude(unit, notices):
    result = run(SCENE, acc=SCENE.acc / 9.80665, acc_unit=unit)
    assert noticed(result) == notices
    assert total(result, CLEAN).max() < 1e-6


@pytest.mark.parametrize('motion', ['static', 'tumble', 'drive'])
def test_a_rate_in_degrees_is_noticed_and_gyro_unit_fixes_it(motion):
    scene = simulate(10.0, motion=motion, gyro_bias=(0.01, -0.02, 0.005))
    assert 'rate_in_degrees' in noticed(run(scene, gyr=np.degrees(scene.gyr)))
    fixed = run(scene, gyr=np.degrees(scene.gyr), gyro_unit='deg/s')
    assert noticed(fixed) == {}
    assert total(fixed, run(scene)).max() < 1e-6


@pytest.mark.parametrize(
    ('motion', 'start'), [('static', 0.0), ('tumble', 0.0), ('drive', 0.0), ('drive', 17.5)]
)
def test_acceleration_without_gravity_is_noticed_and_left_out(motion, start):
    scene = simulate(40.0, motion=motion)
    rows = scene.t >= start
    data = {'t': scene.t[rows], 'gyr': scene.gyr[rows], 'mag': None}
    result = run(scene, acc=(scene.acc - felt(scene, GRAVITY))[rows], **data)
    assert 'no_gravity' in noticed(result)
    assert not result.status.using_acc
    assert total(result, run(scene, acc=None, **data))[500:].max() < 1.0


def test_free_fall_is_not_a_missing_gravity():
    result = run(SCENE, acc=spoiled(SCENE.acc, between(SCENE, 10.0, 10.8), 0.01))
    assert noticed(result) == {}
    assert tilt(result, SCENE)[1000:].max() < 1.0


@pytest.mark.parametrize('factor', [1e4, 1e6, 6.6e7])  # gauss, microtesla, counts
def test_the_unit_of_the_field_does_not_matter(factor):
    assert total(run(SCENE, mag=SCENE.mag * factor), CLEAN).max() < 1e-6


@pytest.mark.parametrize('value', [0.0, np.nan, np.inf])
def test_a_useless_field_is_ignored(value):
    result = run(SCENE, mag=np.full_like(SCENE.mag, value))
    assert np.array_equal(result.wxyz, run(SCENE, mag=None).wxyz)
    assert not result.status.using_mag


@pytest.mark.parametrize(
    'rpy', [(np.pi, 0, 0), (np.pi / 2, 0, 2.0), (0, -np.pi / 2, 0), (3, 1, -2)]
)
def test_any_start_is_right_from_the_first_output(rpy):
    scene = simulate(1.0, motion='static', mount_rpy=rpy, acc_noise=0.0, mag_noise=0.0)
    assert total(run(scene), scene)[0] < 1e-6
    assert tilt(run(scene, mag=None), scene).max() < 0.05


def test_each_kind_of_fault_is_logged_once_with_its_cure(caplog):
    attitude = AttitudeFilter()
    with caplog.at_level(logging.WARNING, 'quat_attitude'):
        for _ in range(50):
            attitude.update(1.0, (0, 0, 0))
    assert len(caplog.messages) == 1
    assert 'constant_dt' in caplog.messages[0]
