import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.once import simulate
from support.scenes import run, total

from quat_attitude import Quaternion, estimate
from quat_attitude.geometry import arrays

KINDS = ['average', 'instant']


@pytest.mark.parametrize('sampling', KINDS)
def test_a_constant_rate_is_exact_over_1e5_uneven_steps(sampling):
    t = np.cumsum(np.random.default_rng(0).uniform(0.002, 0.018, 100_001))
    rate = np.array([0.7, -1.9, 1.1])
    result = estimate(t, np.tile(rate, (len(t), 1)), gyro_sampling=sampling)
    truth = Rotation.from_rotvec(np.outer(t - t[0], rate)).as_quat()[:, [3, 0, 1, 2]]
    assert arrays.total_error(result.wxyz, truth).max() < 1e-9


@pytest.mark.parametrize('jitter', [0.0, 0.15])
@pytest.mark.parametrize('sampling', KINDS)
def test_coning_drifts_100_times_less_than_rate_times_dt(sampling, jitter):
    scene = simulate(
        60.0,
        motion='coning',
        gyro_only=True,
        gyro_noise=0.0,
        gyro_sampling=sampling,
        stamp_jitter=jitter,
    )
    plain = Quaternion(1, 0, 0, 0)
    for step in scene.gyr[1:] * np.diff(scene.t)[:, None]:
        plain = plain * Quaternion.from_rotvec(step)
    plain_drift = np.degrees(arrays.total_error(plain.wxyz, scene.wxyz[-1]))
    assert total(run(scene, gyro_sampling=sampling), scene)[-1] < plain_drift / 100


def test_a_gyro_alone_starts_at_initial_rpy_and_learns_no_bias():
    t = np.arange(3000) / 100
    result = estimate(t, np.tile([0.0, 0.0, 0.01], (len(t), 1)), initial_rpy=(0.0, 0.0, 1.0))
    assert arrays.to_rpy(result.wxyz)[:, 2] == pytest.approx(1.0 + 0.01 * t, abs=1e-12)
    assert not result.bias.any()


def test_switching_the_corrections_off_gives_the_gyro_only_result():
    scene = simulate(5.0)
    result = run(scene, use_acc=False, use_mag=False)
    assert np.array_equal(result.wxyz, run(scene, acc=None, mag=None).wxyz)


def test_the_sign_of_the_stream_is_continuous_while_heading_crosses_south():
    scene = simulate(20.0, motion='static', mount_rpy=(0.0, 0.0, np.pi))
    wxyz = run(scene).wxyz
    assert np.sum(wxyz[1:] * wxyz[:-1], axis=1).min() > 0.99


def test_latency_makes_up_for_a_late_sensor():
    scene = simulate(20.0)
    late = {key: getattr(scene, key)[:-2] for key in ('gyr', 'acc', 'mag')}
    plain, helped = (
        arrays.total_error(estimate(scene.t[2:], **late, latency=latency).wxyz, scene.wxyz[2:])
        for latency in (0.0, 0.02)
    )
    assert helped[1000:].mean() < plain[1000:].mean() / 4
