"""Real logs and bags, with no option but the topic where there are two."""

import numpy as np
import pytest
from support.command import estimate_table, run_estimate
from support.logs import G, read

from quat_attitude import estimate
from quat_attitude.geometry import arrays

XSENS_RATE = 50.0  # Hz


def rms_degrees(angles):
    return np.degrees(np.sqrt(np.mean(angles**2)))


def test_xio(data_dir, tmp_path):
    path = data_dir / 'logs/xio_sensor_data.csv'
    table, _ = estimate_table(path, tmp_path)
    raw = np.loadtxt(path, delimiter=',', skiprows=1)
    expected = estimate(raw[:, 0], np.radians(raw[:, 1:4]), raw[:, 4:7] * G, raw[:, 7:] * 1e-6)
    np.testing.assert_allclose(table[:, 0], raw[:, 0], atol=1e-9)
    assert arrays.total_error(table[:, 1:5], expected.wxyz).max() < 1e-6


def test_px4(data_dir, tmp_path):
    path = data_dir / 'logs/px4_sensor_combined.csv'
    table, summary = estimate_table(path, tmp_path)
    raw = np.loadtxt(path, delimiter=',', skiprows=1)
    expected = estimate(raw[:, 0].astype('timedelta64[us]'), raw[:, 1:4], raw[:, 6:9])
    np.testing.assert_allclose(table[:, 1:5], expected.wxyz[expected.accepted], atol=1e-9)
    assert abs(np.degrees(table[0, 5])) > 175  # z is down
    assert 'gaps over 1 s: 1 ' in summary


def test_xsens_tilt_agrees_with_the_device_about_as_well_as_vqfs(data_dir, tmp_path):
    vqf = pytest.importorskip('vqf')
    path = data_dir / 'logs/xsens_mtmanager.txt'
    table, summary = estimate_table(path, tmp_path)
    acc, gyr, _, device = map(
        np.ascontiguousarray, np.split(np.loadtxt(path, skiprows=5)[:, 1:], [3, 6, 9], axis=1)
    )
    theirs = vqf.VQF(1 / XSENS_RATE).updateBatch(gyr, acc)['quat6D']
    ours = rms_degrees(arrays.inclination_error(table[:, 1:5], device))
    np.testing.assert_allclose(np.diff(table[:, 0]), 1 / XSENS_RATE)
    assert ours < 1.25 * rms_degrees(arrays.inclination_error(theirs, device))
    assert f'own orientation: {ours:.2f} deg RMS' in summary


def test_husky(data_dir, tmp_path):
    pytest.importorskip('rosbags')
    path = data_dir / 'bags/husky_ros1.bag'
    table, _ = estimate_table(path, tmp_path)
    assert len(table) == 11_865
    assert rms_degrees(arrays.inclination_error(table[:, 1:5], read(path)[1].reference)) < 3


@pytest.mark.parametrize('topic', ['/imu/data', '/imure/data'])
def test_unita_at_rest_points_to_gravity_and_north(data_dir, tmp_path, topic):
    pytest.importorskip('rosbags')
    path = data_dir / 'bags/unita_static_mag'
    assert topic in run_estimate(path, '-o', tmp_path / 'out.csv').error
    table, _ = estimate_table(path, tmp_path, '--topic', topic)
    _, samples = read(path, topic=topic)
    up, field = (
        arrays.rotate(table[-1, 1:5], np.nanmean(v, 0)) for v in (samples.acc, samples.mag)
    )
    assert len(table) == 567
    assert np.degrees(np.arctan2(np.hypot(*up[:2]), up[2])) < 0.5
    assert abs(np.degrees(np.arctan2(*field[:2]))) < 2
