import numpy as np
import pytest
from support import journeys, situations
from support.once import simulate
from support.scenes import noticed, run, tilt, total

from quat_attitude import AttitudeFilter, estimate
from quat_attitude.estimation.smoother import passes
from quat_attitude.geometry import arrays

BIAS = (0.02, -0.03, 0.015)
CAR = journeys.late(journeys.town(0, 8.0, mount=(0.4, 2.0, -1.0), mag=True), 35.0, score=0.0)


def rms(errors):
    return np.sqrt(np.mean(errors**2))


@pytest.mark.parametrize(
    'scene',
    [
        CAR,
        journeys.late(situations.handheld(1, bias=0.03, mag=True), 30.0, score=0.0),
        journeys.late(situations.fixed_wing_loiter(2, mag=True), 30.0, score=0.0),
    ],
    ids=['car', 'hand', 'aircraft'],
)
def test_the_first_seconds_are_as_good_as_the_rest(scene):
    causal, smoothed = run(scene), run(scene, smooth=True)
    assert rms(tilt(smoothed, scene)) < 0.5 * rms(tilt(causal, scene))
    assert tilt(smoothed, scene)[:500].max() < 0.6
    assert total(smoothed, scene)[:500].max() < 2.0
    assert smoothed.bias[0] == pytest.approx(scene.bias, abs=3e-3)
    assert smoothed.variance[0, 0] < 0.01 * causal.variance[0, 0]
    assert np.mean(np.radians(tilt(smoothed, scene)) ** 2 < 8.0 * smoothed.variance[:, 0]) > 0.95
    assert np.degrees(np.sqrt(np.median(smoothed.variance[:, 0]))) < 0.4


def worst_smoothed_tilt_of_a_flight(end):
    """In degrees, for a recording that starts in the air at 25 s and stops at `end` s."""
    scene = simulate(end, motion='multirotor', gyro_bias=BIAS)
    data = (scene.t[2500:], scene.gyr[2500:], scene.acc[2500:])
    error = arrays.inclination_error(estimate(*data, smooth=True).wxyz, scene.wxyz[2500:])
    return np.degrees(error).max()


@pytest.mark.xfail(strict=True, raises=AssertionError, reason='2.49 deg, against 0.5')
def test_a_drone_is_smoothed_by_its_drag_backwards_too():
    assert worst_smoothed_tilt_of_a_flight(60.0) < 0.5


def test_a_longer_flight_is_smoothed_from_its_start():
    assert worst_smoothed_tilt_of_a_flight(75.0) < 1.0  # the filter alone is 15 deg off at first


def test_velocity_is_used_in_both_directions():
    scene = journeys.late(situations.motorway_curve(3), 70.0, score=0.0)  # starts in the bend
    velocity = scene.odometry(scale=0.98, noise=0.02)
    aided = scene.tilt_rms(run(scene, velocity=velocity, smooth=True))
    assert aided < min(0.3, 0.7 * scene.tilt_rms(run(scene, velocity=velocity)))


def test_velocity_and_smoothing_each_add_to_the_other_in_town():
    scene = journeys.late(journeys.town(1), 35.0, score=0.0)
    velocity = scene.odometry(scale=0.98, noise=0.02)
    aided = scene.tilt_rms(run(scene, velocity=velocity, smooth=True))
    assert aided < 0.7 * scene.tilt_rms(run(scene, velocity=velocity))
    assert aided < min(0.15, scene.tilt_rms(run(scene, smooth=True)))


@pytest.mark.parametrize(
    'settings',
    [
        {},
        {'gyro_sampling': 'instant'},
        {'world_frame': 'ned'},
        {'latency': 0.02},
        {'constant_dt': 0.01},
    ],
    ids=str,
)
@pytest.mark.parametrize('field', [True, False])
def test_settings_mean_what_they_mean_to_the_filter(settings, field):
    scene = simulate(30.0, gyro_sampling=settings.get('gyro_sampling', 'average'))
    changes = settings | ({} if field else {'mag': None, 'initial_rpy': (0.0, 0.0, 1.0)})
    smoothed = run(scene, smooth=True, **changes)
    assert total(smoothed, run(scene, **changes))[1500:].max() < (0.4 if field else 1.0)
    assert np.linalg.norm(smoothed.wxyz, axis=1) == pytest.approx(1.0, abs=1e-12)
    assert (np.sum(smoothed.wxyz[1:] * smoothed.wxyz[:-1], axis=1) > 0.0).all()


def test_a_calibration_holds_backwards_too():
    scene = simulate(30.0)
    swap = np.array([[0.0, 1.1, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, -1.0]])
    gyr = np.degrees(scene.gyr @ np.linalg.inv(swap).T + (0.3, -0.2, 0.1))
    known = {'gyro_matrix': swap.ravel(), 'gyro_offset': (0.3, -0.2, 0.1), 'gyro_unit': 'deg/s'}
    assert total(run(scene, gyr=gyr, smooth=True, **known), run(scene, smooth=True)).max() < 1e-3


def test_faults_are_reported_once_and_each_stretch_is_smoothed_by_itself():
    scene = simulate(90.0, gyro_bias=BIAS)
    t, gyr = scene.t.copy(), scene.gyr.copy()
    gyr[[0, 700]] = np.nan
    t[1500] = t[1499]
    t[3000:] += 9.0
    t[6000:] -= 50.0
    causal, smoothed = run(scene, t=t, gyr=gyr), run(scene, t=t, gyr=gyr, smooth=True)
    assert {'bad_rate', 'repeated_stamp', 'gap', 'restart'} <= set(noticed(smoothed))
    assert smoothed.status == causal.status
    assert np.array_equal(smoothed.outcome, causal.outcome)
    assert np.array_equal(smoothed.wxyz[700], smoothed.wxyz[699])
    assert np.percentile(total(smoothed, scene)[smoothed.accepted], 99) < 0.7


def test_a_field_that_starts_late_gives_the_heading_from_the_start():
    scene = simulate(30.0, mount_rpy=(0.0, 0.0, 2.0))
    mag = np.where(scene.t[:, None] < 12.0, np.nan, scene.mag)
    assert total(run(scene, mag=mag, smooth=True), scene).max() < 1.5


def test_the_filter_carries_on_as_if_it_had_not_smoothed():
    scene, results = simulate(10.0, gyro_bias=BIAS), []
    for smooth in (False, True):
        attitude = AttitudeFilter()
        attitude.update_batch(scene.t[:505], scene.gyr[:505], scene.acc[:505], smooth=smooth)
        results.append(attitude.update_batch(scene.t[505:], scene.gyr[505:], scene.acc[505:]).wxyz)
    assert np.array_equal(*results)


def test_the_size_of_its_chunks_does_not_matter(monkeypatch):
    whole = run(CAR, smooth=True)
    monkeypatch.setattr(passes, '_CHUNK', 999)
    assert run(CAR, smooth=True).wxyz == pytest.approx(whole.wxyz, abs=1e-9)


@pytest.mark.parametrize('count', [0, 1, 2, 3, 15, 40])
def test_a_short_recording_gives_sound_rows(count):
    scene = simulate(1.0, motion='static')
    result = estimate(scene.t[:count], scene.gyr[:count], scene.acc[:count], smooth=True)
    assert result.wxyz.shape == (count, 4)
    assert (arrays.inclination_error(result.wxyz, scene.wxyz[:count]) < 0.02).all()
    assert (result.variance > 0.0).all()


def test_a_gyro_alone_has_nothing_to_smooth_by():
    scene = simulate(5.0, gyro_only=True)
    assert np.array_equal(run(scene, smooth=True).wxyz, run(scene).wxyz)
