import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.bags import Bag, read_messages, storage_file
from support.command import estimate_table, run_estimate
from support.logs import (
    ACC,
    COUNT,
    ELAPSED_NS,
    EPOCH_NS,
    GYR,
    MAG,
    G,
    clean_lines,
    rows,
    seconds,
    write,
)

from quat_attitude import Quaternion, Transform, estimate
from quat_attitude.geometry.arrays import inclination_error
from quat_attitude.recordings.text import lines as text_lines
from quat_attitude.simulation import simulate

T = ELAPSED_NS / 1e9
HEADER, *BODY = clean_lines()
MOUNT = Transform((0.1, 0.2, 0.3), Quaternion.from_rpy(0.4, -0.2, 1.3))


@pytest.fixture
def log(tmp_path):
    return write(tmp_path, clean_lines())


def test_csv_holds_the_librarys_estimate_across_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(text_lines, '_BLOCK', 1500)
    times = seconds(EPOCH_NS + ELAPSED_NS)
    path = write(tmp_path, [HEADER + ',mx,my,mz', *rows(times, GYR, ACC, MAG)])
    table, _ = estimate_table(path, tmp_path)

    expected = estimate(T, GYR, ACC, MAG)
    header, *lines = (tmp_path / 'attitude.csv').read_text().splitlines()
    assert header.startswith('t,qw,qx,qy,qz,roll,pitch,yaw,')
    assert [line.partition(',')[0] for line in lines] == times
    np.testing.assert_allclose(table[:, 1:5], expected.wxyz, atol=1e-9)
    rpy = Rotation.from_quat(np.roll(expected.wxyz, -1, axis=1)).as_euler('xyz')
    np.testing.assert_allclose(table[:, 5:11], np.hstack([rpy, expected.bias]), atol=1e-8)
    np.testing.assert_allclose(table[:, 11:], expected.variance, rtol=1e-3)


def test_times_before_zero(tmp_path):
    path = write(tmp_path, [HEADER, *rows(np.round(T - 0.25, 2), GYR, ACC)])
    np.testing.assert_allclose(estimate_table(path, tmp_path)[0][:, 0], T - 0.25, atol=1e-12)
    pytest.importorskip('rosbags')
    assert 'cannot be negative' in run_estimate(path, '-o', tmp_path / 'out.mcap').error


def test_options_reach_the_filter(log, tmp_path):
    options = '--no-use-acc', '--initial-rpy', 0.1, -0.2, 0.3, '--gyro-sampling', 'instant'
    table, _ = estimate_table(log, tmp_path, *options)
    expected = estimate(T, GYR, initial_rpy=(0.1, -0.2, 0.3), gyro_sampling='instant')
    np.testing.assert_allclose(table[:, 1:5], expected.wxyz, atol=1e-9)
    assert 'max_gap must be' in run_estimate(log, '-o', tmp_path / 'x.csv', '--max-gap', -1).error


@pytest.mark.parametrize('unit', ['', ' (deg/s)'])
def test_parameter_files_unit_is_applied_once(tmp_path, unit):
    header = f't,gx{unit},gy{unit},gz{unit},ax,ay,az'
    path = write(tmp_path, [header, *rows(T, np.degrees(GYR), ACC)])
    file = write(tmp_path, ['gyro_unit: deg/s', 'yaw_offset: 1.0', 'world_frame: nwu'], 'p.yaml')
    table, _ = estimate_table(path, tmp_path, '--params-file', file, '--yaw-offset', 0.5)
    expected = estimate(T, GYR, ACC, yaw_offset=0.5, world_frame='nwu')
    np.testing.assert_allclose(table[:, 1:5], expected.wxyz, atol=1e-9)


def test_summary_counts_each_fault_with_its_first_line(tmp_path):
    late = rows(np.round(T + 5, 2), GYR, ACC)
    faults = [BODY[9], BODY[9], BODY[3], 'garbled', '0.095,nan,0,0,0,0,9.8']
    table, summary = estimate_table(write(tmp_path, [HEADER, *BODY[:10], *faults, *late]), tmp_path)
    assert len(table) == 10 + COUNT - 1
    for expected in (
        'repeated stamp: 2 (first at line 12)',
        'late stamp: 1 (first at line 14)',
        'unreadable rows left out: 1 (first at line 15)',
        'bad rate: 1 (first at line 16)',
        'gaps over 1 s: 1 (first at line 18)',
        'rate: 100.0 Hz',
        '69 accepted and 5 dropped',
    ):
        assert expected in summary


def test_slow_degrees_are_told_by_gravity(tmp_path):
    t = np.arange(500) / 100
    roll = 0.3 * np.sin(t)
    gyr = np.degrees(np.outer(0.3 * np.cos(t), [1, 0, 0]))
    acc = G * np.column_stack([0 * t, np.sin(roll), np.cos(roll)])
    path = write(tmp_path, [HEADER, *rows(t, gyr, acc)])
    assert '--gyro-unit deg/s' in run_estimate(path, '-o', tmp_path / 'out.csv').error
    table, _ = estimate_table(path, tmp_path, '--gyro-unit', 'deg/s')
    np.testing.assert_allclose(table[:, 5], roll, atol=0.01)


def test_rates_that_are_angle_increments_are_suspected(tmp_path):
    truth = simulate(20.0, motion='tumble', rate=100.0, seed=1)
    path = write(tmp_path, [HEADER, *rows(truth.t, truth.gyr / 100, truth.acc)])
    factor = re.search(r'turns (\S+) times as far.*--gyro-scale', estimate_table(path, tmp_path)[1])
    assert float(factor[1]) == pytest.approx(0.01, rel=0.05)
    assert 'warning' not in estimate_table(path, tmp_path, '--gyro-scale', 100)[1]


def test_microseconds_named_milliseconds_are_suspected(tmp_path):
    path = write(tmp_path, ['t (ms),gx,gy,gz', *rows(ELAPSED_NS // 1000, GYR)])
    assert 'check --time-unit' in estimate_table(path, tmp_path)[1]


def test_bag_in_degrees_is_suspected(tmp_path):
    _, summary = estimate_table(Bag('mcap').motion(gyr=np.degrees(GYR)).write(tmp_path), tmp_path)
    assert 'the gyro reaches 85.9' in summary


def xi_of(stamped):
    t, q = stamped.transform.translation, stamped.transform.rotation
    return Transform((t.x, t.y, t.z), Quaternion(q.w, q.x, q.y, q.z))


@pytest.mark.parametrize('reverse', [False, True])
def test_mcap_has_the_sensor_on_imu_data_and_the_base_on_tf(tmp_path, reverse):
    bag = Bag('ros1').motion()
    bag.static_link('base', 'imu', MOUNT.translation, MOUNT.rotation.wxyz)
    output = tmp_path / 'out.mcap'
    options = ['--origin-xyz', 1, 2, 3, *['--reverse-tf'] * reverse]
    assert run_estimate(bag.write(tmp_path), '-o', output, *options).status == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ['out.mcap', 'run.bag']

    found = read_messages(output)
    (static,) = found['/tf_static'][0].transforms
    expected = estimate(T, GYR, ACC, mount_rpy=MOUNT.rotation.as_rpy())
    assert len(found['/imu/data']) == len(found['/tf']) == COUNT
    for row, (imu, tf) in enumerate(zip(found['/imu/data'], found['/tf'], strict=True)):
        (link,), q = tf.transforms, imu.orientation
        assert imu.header.stamp == link.header.stamp
        assert imu.header.stamp.sec * 10**9 + imu.header.stamp.nanosec == EPOCH_NS + ELAPSED_NS[row]
        assert (link.header.frame_id, link.child_frame_id)[reverse] == 'odom'
        np.testing.assert_allclose([q.w, q.x, q.y, q.z], expected.wxyz[row], atol=1e-9)
        np.testing.assert_allclose(imu.orientation_covariance[::4], expected.variance[row])
        xi_fixed_base = xi_of(link).inverse() if reverse else xi_of(link)
        np.testing.assert_allclose(xi_fixed_base.translation, (1, 2, 3))
        q_fixed_imu = (xi_fixed_base @ xi_of(static)).rotation
        assert abs(np.dot(q_fixed_imu.wxyz, expected.wxyz[row])) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize('world', ['enu', 'ned'])
def test_mcap_can_leave_gravity_out(tmp_path, world):
    path = write(tmp_path, [HEADER, *rows(T, 0, 0, 0, 0.6 * G, 0, 0.8 * G)])
    output = tmp_path / 'out.mcap'
    run_estimate(path, '-o', output, '--remove-gravity-vector', '--world-frame', world)
    acc = read_messages(output)['/imu/data'][-1].linear_acceleration
    np.testing.assert_allclose([acc.x, acc.y, acc.z], 0, atol=1e-6)


@pytest.mark.parametrize(
    ('option', 'name', 'magic'), [([], 'attitude.png', b'\x89PNG'), (['a.pdf'], 'a.pdf', b'%PDF')]
)
def test_plot(log, tmp_path, monkeypatch, option, name, magic):
    monkeypatch.chdir(tmp_path)
    estimate_table(log, tmp_path, '--plot', *option)
    assert Path(name).read_bytes().startswith(magic)


@pytest.mark.parametrize('link', [None, os.link, os.symlink])
def test_input_is_never_written_over(log, tmp_path, link):
    before, output = log.read_bytes(), log
    if link:
        link(log, output := tmp_path / 'other.csv')
    run = run_estimate(log, '-o', output)
    assert (run.status, log.read_bytes()) == (1, before)
    assert 'is an input' in run.error


def test_nor_is_a_file_of_the_input_folder(tmp_path):
    folder = Bag('mcap').motion().write(tmp_path)
    for source in (folder, folder / 'metadata.yaml'):
        assert 'is an input' in run_estimate(source, '-o', storage_file(folder)).error


@pytest.mark.parametrize(
    ('name', 'cause'),
    [('no/out.csv', 'does not exist'), ('.', 'not a regular file'), ('out.bag', '.mcap')],
)
def test_output_that_cannot_be_written_is_refused(log, tmp_path, name, cause):
    assert cause in run_estimate(log, '-o', tmp_path / name).error


@pytest.mark.parametrize('name', ['out.csv', 'out.mcap'])
@pytest.mark.parametrize(
    'lines',
    [[HEADER, *BODY, 't,ax,ay,az,gx,gy,gz'], [HEADER, *rows(T, 1e9, 0, 0, ACC)]],
    ids=['late error', 'nothing accepted'],
)
def test_failure_leaves_the_old_output_and_nothing_else(tmp_path, monkeypatch, name, lines):
    if name == 'out.mcap':
        pytest.importorskip('rosbags')
    monkeypatch.setattr(text_lines, '_BLOCK', 1500)
    path, output = write(tmp_path, lines), write(tmp_path, 'old', name)
    run = run_estimate(path, '-o', output, '--plot')
    assert (run.status, run.error.count('\n'), output.read_text()) == (1, 1, 'old')
    assert set(tmp_path.iterdir()) == {path, output}


@pytest.mark.parametrize('stop', [signal.SIGINT, signal.SIGTERM])
def test_stopped_run_leaves_nothing(tmp_path, stop):
    path = write(tmp_path, 'gx,gy,gz\n' + '0,0,1\n' * 2_000_000)
    command = [sys.executable, '-m', 'quat_attitude.cli', 'estimate', path, '--rate', '100']
    with subprocess.Popen(
        [*command, '-o', tmp_path / 'out.csv'],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # ignored in the background
    ) as process:
        while process.poll() is None and not any(tmp_path.glob('.*/out.csv')):
            time.sleep(0.01)
        process.send_signal(stop)
        assert process.communicate(timeout=60)[1] == 'quat-attitude: interrupted\n'
    assert process.returncode != 0
    assert list(tmp_path.iterdir()) == [path]


def test_simulated_tumble_is_followed(tmp_path):
    truth = simulate(5.0, motion='tumble', seed=1)
    path = write(tmp_path, [HEADER, *rows(truth.t, truth.gyr, truth.acc)])
    table, summary = estimate_table(path, tmp_path)
    assert np.degrees(inclination_error(table[:, 1:5], truth.wxyz)).max() < 3
    assert 'warning' not in summary
