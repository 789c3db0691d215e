import numpy as np
import pytest
from support import situations
from support.once import simulate
from support.scenes import noticed, run, tilt, total

from quat_attitude.estimation import AttitudeFilter
from quat_attitude.estimation.status import NOTICES

FIELD, GRAVITY = 'gyro_contradicts_field', 'gyro_contradicts_gravity'
SWAPPED = np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1]])
UNKNOWN = 3.3  # rad^2, just over the pi^2 / 3 of an angle that is wholly unknown


def covered(error, variance):
    return np.mean(error < 3.0 * np.degrees(np.sqrt(variance)))


@pytest.mark.parametrize(
    ('name', 'fault'),
    [
        ('gyro_range_mistaken', {}),
        ('gyro_range_mistaken', {'seed': 1, 'factor': 0.5}),
        ('gyro_range_mistaken', {'seed': 2, 'factor': 8.0, 'mount': (1.0, 2.0, 3.0)}),
        ('yaw_rate_reversed', {'seed': 3}),
        ('field_in_other_axes', {'seed': 4}),
        ('field_in_other_axes', {'seed': 5, 'order': (1, 2, 0), 'signs': (1, 1, 1)}),
    ],
)
def test_a_field_at_odds_with_the_gyro_is_named_and_the_variance_shows_it(name, fault):
    scene = situations.SITUATIONS[name](rate=50, **fault)
    result = run(scene)
    assert noticed(result) == {FIELD: 1}
    late = scene.t > 60.0
    assert covered(total(result, scene)[late], result.variance[late, 2]) == 1.0
    assert result.variance[late, 2].max() < UNKNOWN


@pytest.mark.parametrize(
    'matrix', [np.eye(3) / 8, 4 * np.eye(3), np.diag([-1, 1, 1]), np.diag([1, 1, -1]), SWAPPED]
)
def test_gravity_at_odds_with_the_gyro_is_named_and_the_variance_shows_it(matrix):
    scene = situations.handheld(1, seconds=70, rate=50)
    result = run(scene, gyr=scene.gyr @ matrix.T)
    assert noticed(result) == {GRAVITY: 1}
    late = scene.t > 45.0
    assert covered(tilt(result, scene)[late], result.variance[late, 0]) == 1.0
    assert result.variance[late, 0].max() < UNKNOWN


def test_a_field_in_other_axes_leaves_the_tilt_and_its_variance_alone():
    scene = situations.handheld(2, seconds=40, mag=True)
    result = run(scene, mag=scene.mag @ SWAPPED.T + (2e-5, -3e-5, 1e-5))
    assert noticed(result) == {FIELD: 1}
    assert scene.tilt_rms(result) < 0.3
    assert result.variance[1000:, 0].max() < np.radians(2.0) ** 2


def test_the_contradiction_is_withdrawn_when_the_sensors_agree_again():
    scene = situations.handheld(3, seconds=120, rate=50, mag=True)
    result = run(scene, mag=np.where(scene.t[:, None] < 30.0, scene.mag @ SWAPPED.T, scene.mag))
    assert 3.0 < result.variance[1499, 2] < UNKNOWN
    assert result.variance[-1, 2] < 0.5


@pytest.mark.parametrize('cause', [FIELD, GRAVITY])
def test_the_notice_names_both_cures(cause):
    assert 'calibrate' in NOTICES[cause]
    assert 'constant_dt' in NOTICES[cause]


@pytest.mark.parametrize('motion', [situations.rover, situations.handheld])
def test_iron_is_no_contradiction(motion):
    scene = motion(6, seconds=120, rate=50, mag=True)
    hard, later = np.array([4e-5, -3e-5, 2e-5]), scene.t[:, None] > 50.0
    for mag in (scene.mag + hard, scene.mag + later * hard, scene.mag * (1.0, 1.12, 0.89)):
        assert noticed(run(scene, mag=mag)).keys() <= {'new_field'}


@pytest.mark.parametrize('motion', ['multirotor', 'fixed_wing', 'drive'])
def test_a_manoeuvre_that_is_repeated_for_long_is_no_contradiction(motion):
    result = run(simulate(2400, motion=motion, rate=50))
    assert noticed(result) == {}
    assert np.median(result.variance[-5000:], axis=0).max() < np.radians(1.0) ** 2


@pytest.mark.parametrize('then', ['static', 'multirotor', 'tumble'])
@pytest.mark.parametrize('with_field', [False, True])
def test_gravitys_verdict_is_lifted_when_its_evidence_has_gone(then, with_field):
    attitude = AttitudeFilter(use_mag=with_field)
    wrong, right = simulate(40, motion='tumble'), simulate(150, motion=then)
    result = attitude.update_batch(wrong.t, wrong.gyr * (-1, 1, 1), wrong.acc, wrong.mag)
    assert result.variance[-1].min() > 3.0
    result = attitude.update_batch(right.t + 40.01, right.gyr, right.acc, right.mag)
    assert tilt(result, right)[-1] < 1.0
    assert result.variance[-1, 0] < np.radians(1.0) ** 2
    if with_field:
        assert total(result, right)[-1] < 2.0
        assert result.variance[-1, 2] < np.radians(3.0) ** 2
    else:
        assert result.variance[-1, 2] > 3.0  # nothing has put the yaw right
