import os
import re
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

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

from quat_attitude import AttitudeFilter, Quaternion, Transform, estimate
from quat_attitude.geometry.arrays import from_rotvec, inclination_error, multiply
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


def test_smooth_is_the_librarys_over_the_whole_recording(tmp_path, monkeypatch):
    monkeypatch.setattr(text_lines, '_BLOCK', 9000)
    run = simulate(4.0, motion='tumble', rate=100.0, seed=1)
    t, speed = run.t.copy(), np.zeros((len(run.t), 3))
    t[200] = t[199]
    body = rows(t, run.gyr, run.acc, run.mag, speed[:, 0])
    path = write(tmp_path, [HEADER + ',mx,my,mz,speed', *body])
    table, summary = estimate_table(path, tmp_path, '--smooth')
    expected = estimate(t, run.gyr, run.acc, run.mag, speed, smooth=True)
    keep = expected.accepted
    np.testing.assert_allclose(table[:, 1:5], expected.wxyz[keep], atol=1e-8)
    np.testing.assert_allclose(table[:, 11:], expected.variance[keep], rtol=1e-3)
    assert 'repeated stamp: 1 (first at line 202)' in summary
    assert sorted(file.name for file in tmp_path.iterdir()) == ['attitude.csv', 'log.csv']
    assert abs(table[:, 1:5] - estimate_table(path, tmp_path)[0][:, 1:5]).max() > 1e-4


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


def test_advice_to_switch_a_sensor_off_is_an_option(tmp_path):
    path = write(tmp_path, [HEADER + ',mx,my,mz', *rows(BODY, 0, 0, 0)])
    advice = re.search(r'--no-[\w-]+', estimate_table(path, tmp_path)[1])[0]
    assert 'warning' not in estimate_table(path, tmp_path, advice)[1]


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
    estimator = AttitudeFilter()
    estimator.set_mount(MOUNT)
    expected = estimator.update_batch(T, GYR, ACC)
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


@pytest.mark.parametrize('stop', [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_stopped_run_leaves_nothing(tmp_path, stop):
    path = write(tmp_path, 'gx,gy,gz\n' + '0,0,1\n' * 2_000_000)
    command = [sys.executable, '-m', 'quat_attitude.cli', 'estimate', path, '--rate', '100']
    with subprocess.Popen(
        [*command, '-o', tmp_path / 'out.csv'],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL),  # ignored in the background
    ) as process:
        while process.poll() is None and not any(tmp_path.glob('.*/out.csv')):
            time.sleep(0.01)
        process.send_signal(stop)
        assert process.communicate(timeout=60)[1] == 'quat-attitude: interrupted\n'
    assert process.returncode != 0
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ('options', 'name'),
    [
        (['-o', 'out.csv', '--plot'], 'out.csv'),
        (['-o', 'out.mcap'], 'out.mcap'),
        (['-o', 'out.csv', '--plot', '--columns', 't,gx,gy,gz'], 'out.png'),
    ],
)
def test_file_that_does_not_fit_is_named(log, tmp_path, options, name):
    pytest.importorskip('rosbags' if name == 'out.mcap' else 'matplotlib')
    limit = 20_000 if name == 'out.png' else 5000
    result = subprocess.run(
        # Under the limit Python would keep bytecode that is cut short, for other tests to load.
        [sys.executable, '-B', '-m', 'quat_attitude.cli', 'estimate', log, *options],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=120,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert result.stderr.endswith(f'error: {name} cannot be written: File too large\n')
    assert (result.returncode, list(tmp_path.iterdir())) == (1, [log])


def test_control_characters_stay_text(tmp_path):
    name = '\x1b[2J\nx\u202e'
    bag = Bag('mcap').motion(f'/{name}', frame=name)
    bag.static_link('base', name, (0, 0, 0), (1, 0, 0, 0))
    path = storage_file(bag.write(tmp_path)).rename(tmp_path / f'{name}.mcap')
    plot = tmp_path / f'{name}.svg'
    _, summary = estimate_table(path, tmp_path, '--plot', plot, '--topic', r'/\x1b[2J\nx\u202e')
    error = run_estimate(path, '-o', tmp_path / 'out.csv', '--topic', 'other').error
    assert summary.count(r'\x1b[2J\nx\u202e') == 3
    assert all(map(str.isprintable, [*summary.split('\n'), error[:-1]]))
    assert ElementTree.parse(plot).getroot().tag.endswith('svg')


def test_values_that_start_with_a_dash(tmp_path):
    path = write(tmp_path, rows('a', 7, T, GYR))
    options = '--columns', '-,-,t,gx,gy,gz', '--gyro-offset', '-1e-2', '0', '-2.'
    expected = estimate(T, GYR, gyro_offset=(-0.01, 0, -2))
    table, _ = estimate_table(path, tmp_path, *options)
    np.testing.assert_allclose(table[:, 1:5], expected.wxyz, atol=1e-9)


def test_matrix_and_platform_as_options_and_from_a_file(log, tmp_path):
    matrix = (0, 1, 0, -1, 0, 0, 0, 0, 1.01)
    expected = estimate(T, GYR, ACC, gyro_matrix=matrix, platform='wheeled')
    file = write(tmp_path, [f'gyro_matrix: {list(matrix)}', 'platform: wheeled'], 'p.yaml')
    for options in (['--gyro-matrix', *matrix, '--platform', 'wheeled'], ['--params-file', file]):
        table, _ = estimate_table(log, tmp_path, *options)
        np.testing.assert_allclose(table[:, 1:5], expected.wxyz, atol=1e-9)


@pytest.mark.parametrize('copies', [3, 1500])
def test_repeated_rows_are_dropped_and_counted(tmp_path, copies):
    path = write(tmp_path, [HEADER, *np.repeat(BODY[:20], copies)])
    table, summary = estimate_table(path, tmp_path)
    np.testing.assert_allclose(table[:, 1:5], estimate(T, GYR, ACC).wxyz[:20], atol=1e-9)
    (warning,) = re.findall('warning: .*', summary)
    assert f'{20 * (copies - 1)} (first at line 3). Dropped samples that repeat' in warning
    assert '--' not in warning


@pytest.mark.parametrize(
    ('rate', 'count', 'bias', 'noise'),
    [(5, 6, (0.3, 0, 0), 0), (100, 500, (0.2, -0.4, 0.1), 0.01), (200, 900, (0, 0, 0.05), 0.07)],
)
def test_still_sensor_in_unnamed_degrees_is_suspected(tmp_path, rate, count, bias, noise):
    gyr, acc = noise * np.random.default_rng(0).normal(size=(2, count, 3))
    body = rows(np.arange(count) / rate, gyr + bias, 0.05 * acc + (0, 0, 1))
    path = write(tmp_path, [HEADER, *body])
    assert 'stands still; if it is in deg/s' in estimate_table(path, tmp_path)[1]
    assert 'the gyro' not in estimate_table(path, tmp_path, '--gyro-unit', 'deg/s')[1]


@pytest.mark.parametrize(
    ('gyr', 'acc'),
    [((0.087, -0.087, 0.087), (0, 0, G)), ((0, 0, 3), (-2.7, 0, G))],
    ids=['large bias', 'spin off centre'],
)
def test_steady_rate_that_gravity_allows_is_not_suspected(tmp_path, gyr, acc):
    body = rows(np.arange(300) / 100, np.tile([*gyr, *acc], (300, 1)))
    path = write(tmp_path, [HEADER, *body])
    assert 'stands still' not in estimate_table(path, tmp_path, '--gyro-unit', 'rad/s')[1]


@pytest.mark.parametrize(
    ('turn', 'warning'),
    [((0, 0, 0), None), ((0.7, 0, 0), 'tilt is 2'), ((0, 0, 3), 'heading wanders 5')],
)
def test_result_far_from_the_recordings_own_orientation(tmp_path, turn, warning):
    truth = simulate(5.0, motion='tumble', seed=1)
    own = multiply(from_rotvec(np.outer(truth.t / 5, turn)), truth.wxyz)
    path = write(tmp_path, [HEADER + ',qw,qx,qy,qz', *rows(truth.t, truth.gyr, truth.acc, own)])
    found = re.findall('warning: (.*)', estimate_table(path, tmp_path)[1])
    assert [text[: len(warning)] for text in found] == [warning] * bool(warning)


def test_acceleration_left_out_is_no_fault_but_nan_is(tmp_path):
    body = [BODY[0], *rows(T, GYR, '', '', '')[1:5], *BODY[5:]]
    assert 'warning' not in estimate_table(write(tmp_path, [HEADER, *body]), tmp_path)[1]
    body[20] = rows(T, GYR, 'nan', 'nan', 'nan')[20]
    assert 'bad acc: 1.' in estimate_table(write(tmp_path, [HEADER, *body]), tmp_path)[1]


def test_simulated_tumble_is_followed(tmp_path):
    truth = simulate(5.0, motion='tumble', seed=1)
    path = write(tmp_path, [HEADER, *rows(truth.t, truth.gyr, truth.acc)])
    table, summary = estimate_table(path, tmp_path)
    assert np.degrees(inclination_error(table[:, 1:5], truth.wxyz)).max() < 3
    assert 'warning' not in summary


def test_summary_gives_the_bases_angles_beside_the_sensors(tmp_path):
    q_base_imu = Quaternion.from_rpy(np.pi, 0, 0)
    pitched = np.tile(G * np.array([-np.sin(0.1), 0, -np.cos(0.1)]), (COUNT, 1))
    bag = Bag('mcap').motion(gyr=np.full((COUNT, 3), 1e-6), acc=pitched)
    bag.static_link('base', 'imu', (0, 0, 0), q_base_imu.wxyz)
    table, summary = estimate_table(bag.write(tmp_path), tmp_path)
    angles = re.search("the base's last roll, pitch, yaw: (.*) deg", summary)[1].split(',')
    np.testing.assert_allclose(list(map(float, angles)), [0, np.degrees(0.1), 0], atol=0.02)
    assert abs(table[-1, 5]) == pytest.approx(np.pi, abs=1e-3)
