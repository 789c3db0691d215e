import numpy as np
import pytest
from support.once import simulate
from support.scenes import noticed, run, tilt, total

from quat_attitude import estimate
from quat_attitude.estimation import Outcome
from quat_attitude.geometry import arrays

RATE = 0.5  # rad/s about z
T = 100.0 + np.arange(300) / 100


def spin(t, **settings):
    result = estimate(t, np.tile([0.0, 0.0, RATE], (len(t), 1)), **settings)
    return result, arrays.to_rpy(result.wxyz)[:, 2]


@pytest.mark.parametrize(
    ('stamp', 'outcome'),
    [
        (T[149], Outcome.REPEATED_STAMP),
        (T[149] - 0.3, Outcome.LATE_STAMP),
        (T[150] + 0.7, Outcome.STRAY_STAMP),
        (T[150] + 1e6, Outcome.STRAY_STAMP),
        (0.0, Outcome.STRAY_STAMP),
        (np.nan, Outcome.BAD_STAMP),
        (np.inf, Outcome.BAD_STAMP),
    ],
)
def test_one_wrong_stamp_costs_one_sample_and_no_angle(stamp, outcome):
    t = T.copy()
    t[150] = stamp
    result, yaw = spin(t)
    assert result.outcome[150] == outcome
    assert noticed(result) == {outcome.name.lower(): 1}
    assert yaw[150] == yaw[149]
    assert yaw[-1] == pytest.approx(RATE * 2.99)


@pytest.mark.parametrize('jump', [1.5, 3600.0, 1.7e9])
def test_a_jump_forward_is_skipped_once_the_next_sample_agrees(jump):
    result, yaw = spin(T + jump * (np.arange(300) >= 150))
    assert noticed(result) == {'stray_stamp': 1, 'gap': 1}
    assert yaw[-1] == pytest.approx(RATE * 2.98, abs=1e-6)


def test_a_gap_keeps_the_attitude_and_raises_the_variance_at_once():
    scene = simulate(30.0, motion='spin')
    result = run(scene, t=scene.t + 3600.0 * (scene.t >= 15.0))
    assert total(result, scene)[1400:].max() < 1.0
    assert (result.variance[1501] > 100 * result.variance[1499]).all()
    assert (result.variance[-1] < result.variance[1501] / 100).all()


def test_a_pause_within_max_gap_is_integrated_across():
    result, yaw = spin(T + 1.5 * (np.arange(300) >= 150), max_gap=2.0)
    assert yaw[-1] == pytest.approx(RATE * 4.49)
    assert 'gap' not in noticed(result)


def test_a_wrong_sample_after_lost_ones_shows_in_the_variance_and_is_soon_put_right():
    scene = simulate(20.0, motion='static')
    gyr = scene.gyr.copy()
    gyr[1000, 0] = 0.8
    result = run(scene, t=scene.t + 0.3 * (scene.t >= 10.0), gyr=gyr)
    error = total(result, scene)
    deviation = np.degrees(np.sqrt(result.variance[1000, 0]))
    assert error[1000] > 5.0
    assert 0.5 * deviation < error[1000] < 2 * deviation
    assert tilt(result, scene)[1300:].max() < 0.5


def test_lost_samples_are_bridged_from_both_sides():
    t = np.delete(np.arange(400) / 100, np.s_[300:330])
    gyr = np.outer(np.maximum(t - 2.0, 0.0), (0.0, 0.0, 1.0))
    result = estimate(t, gyr, np.tile((0.0, 0.0, 9.81), (len(t), 1)))
    step = np.diff(np.unwrap(arrays.to_rpy(result.wxyz)[:, 2]))[299]
    # The rate after the pause, taken for all of it, would be 0.048 rad off.
    assert step == pytest.approx((1.3**2 - 0.99**2) / 2, abs=0.002)


def test_a_looping_bag_starts_afresh():
    scene = simulate(5.0, gyro_bias=(0.01, 0.02, 0.03))
    twice = estimate(*(np.concatenate([x, x]) for x in (scene.t, scene.gyr, scene.acc, scene.mag)))
    fresh = estimate(scene.t[1:], scene.gyr[1:], scene.acc[1:], scene.mag[1:])
    assert noticed(twice) == {'stray_stamp': 1, 'restart': 1}
    assert np.array_equal(twice.wxyz[501:], fresh.wxyz)


@pytest.mark.parametrize('first', [0.0, 1e9])
def test_a_wrong_first_stamp_does_not_block_the_rest(first):
    result, yaw = spin(np.concatenate([[first], T[1:]]))
    assert result.accepted[2:].all()
    assert yaw[-1] == pytest.approx(RATE * 2.99, abs=RATE * 0.021)


def test_constant_dt_overrides_the_stamps():
    result, yaw = spin(np.zeros(300), constant_dt=0.02)
    assert result.accepted.all()
    assert yaw[-1] == pytest.approx(RATE * 0.02 * 299)


def test_stamps_in_bursts_lose_nothing():
    t = 0.1 * (np.arange(300) // 10) + 1e-5 * (np.arange(300) % 10)
    result, yaw = spin(t)
    assert result.accepted.all()
    assert yaw[-1] == pytest.approx(RATE * t[-1])


def test_dates_keep_their_nanoseconds():
    t = np.datetime64('2026-01-01', 'ns') + np.arange(300) * np.timedelta64(100_001, 'ns')
    assert spin(t)[1] == pytest.approx(RATE * 100_001e-9 * np.arange(300), abs=1e-14)


def test_status_gives_rate_and_jitter():
    status = run(simulate(5.0, rate=200.0, stamp_jitter=0.2)).status
    assert status.rate == pytest.approx(200.0, rel=0.01)
    assert status.jitter == pytest.approx(0.2 / 200.0 * np.sqrt(2 / 3), rel=0.25)


@pytest.mark.parametrize('smooth', [False, True])
@pytest.mark.parametrize('sensors', ['', 'acc', 'mag', 'acc mag', 'mag velocity', 'acc velocity'])
def test_the_longest_constant_dt_keeps_every_result_finite(sensors, smooth):
    scene = simulate(4, motion='rover')
    readings = {name: getattr(scene, name) for name in sensors.split()}
    # The widest bias makes variances grow in minutes as the usual one does in a day.
    settings = {'constant_dt': 10.0, 'gyro_bias_stddev': 0.5, 'dead_reckoning': 'vel' in sensors}
    result = estimate(scene.t, scene.gyr, **readings, smooth=smooth, **settings)
    for name in ('wxyz', 'bias', 'variance', 'position', 'position_variance', 'velocity_variance'):
        assert np.isfinite(getattr(result, name)).all(), name
