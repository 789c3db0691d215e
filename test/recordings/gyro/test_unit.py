"""An unnamed gyro is read, warned of or refused by how well each unit agrees with gravity."""

import re

import numpy as np
import pytest
from scipy.io import loadmat
from support.bags import Bag
from support.command import estimate_table, run_estimate
from support.logs import EPOCH_NS, G, read, rows, write

from quat_attitude import estimate
from quat_attitude.cli.main import main
from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.recordings import units
from quat_attitude.recordings.gyro.check import LIKELY, GyroCheck
from quat_attitude.recordings.recording import RecordingError
from quat_attitude.simulation import simulate
from quat_attitude.simulation.motions import MOTIONS


def still(rate, seconds, gyro_noise, acc_noise, seed=0):
    t = np.arange(round(rate * seconds)) / rate
    gyr, acc = np.random.default_rng(seed).normal(size=(2, len(t), 3))
    return t, gyro_noise * gyr, acc_noise * acc + (0, 0, G)


def log(folder, t, gyr, acc):
    return write(folder, ['t,gx,gy,gz,ax,ay,az', *rows(t, gyr, acc)])


def log_odds(t, gyr, acc, chunk=10**9):
    check, stamps = GyroCheck(FilterSettings()), np.rint((t - t[0]) * 1e9).astype(np.int64)
    for start in range(0, len(t), chunk):
        check.add(*(column[start : start + chunk] for column in (stamps, gyr, acc)))
    return check.log_odds


@pytest.mark.parametrize('seed', range(3))
@pytest.mark.parametrize('rate', [10, 18, 200])
@pytest.mark.parametrize('noise', [0.1, 0.6])
def test_still_sensor_with_its_bias_removed(tmp_path, noise, rate, seed):
    path = log(tmp_path, *still(rate, 10, noise, 0.005 * G, seed))
    run = run_estimate(path, '-o', tmp_path / 'out.csv')
    assert '--gyro-unit deg/s' in run.summary + run.error
    assert 'warning' not in estimate_table(path, tmp_path, '--gyro-unit', 'deg/s')[1]


@pytest.mark.parametrize('axis', range(3))
@pytest.mark.parametrize('rate', [18, 100])
def test_a_tap_tells_however_long_the_rest_but_a_glitch_does_not(rate, axis):
    t, gyr, acc = still(rate, 300, 0.02, 0.002 * G)
    gyr[1000, axis] = 3
    assert log_odds(t, gyr, acc) < 1
    gyr[1000:1004, axis] = 3, -2.5, 1.5, -1
    assert log_odds(t, gyr, acc) > LIKELY


@pytest.mark.parametrize('seed', range(3))
@pytest.mark.parametrize(('rate', 'noise', 'turn'), [(10, 1, 9), (25, 0.5, 9), (50, 1, 4.5)])
def test_car_is_refused_until_its_unit_is_given(tmp_path, rate, noise, turn, seed):
    t, gyr, acc = still(rate, 40, noise, 0.4, seed)
    gyr[(t >= 10) & (t < 10 + 90 / turn), 2] += turn
    path = log(tmp_path, t, gyr, acc)
    assert '--gyro-unit' in run_estimate(path, '-o', tmp_path / 'out.csv').error
    table, _ = estimate_table(path, tmp_path, '--gyro-unit', 'deg/s')
    np.testing.assert_allclose(np.degrees(table[-1, 5:7]), 0, atol=2)
    before, after = np.interp([9.5, 10.5 + 90 / turn], t, np.degrees(table[:, 7]))
    assert after - before == pytest.approx(90, abs=6)
    expected = estimate(np.rint(t * 1e9).astype('timedelta64[ns]'), np.radians(gyr), acc)
    np.testing.assert_allclose(table[:, 1:5], expected.wxyz, atol=1e-8)


@pytest.mark.parametrize('as_bag', [False, True])
@pytest.mark.parametrize('speed', [10, 40, 70])
def test_stated_unit_is_believed(tmp_path, speed, as_bag):
    t, gyr, acc = still(200, 4, 0.003, 0.02)
    gyr += (0.01 * speed, 0, speed)
    stamps = EPOCH_NS + np.arange(len(t)) * 5_000_000
    path = log(tmp_path, t, gyr, acc)
    if as_bag:
        path = Bag('mcap').motion(stamps=stamps, gyr=gyr, acc=acc).write(tmp_path)
    summary = estimate_table(path, tmp_path, '--gyro-unit', 'rad/s')[1]
    assert '--gyro-unit' not in summary
    assert 'in deg/s' not in summary


@pytest.mark.parametrize('rate', [10, 100])
def test_ideal_step_in_the_rate_of_turn_is_read(rate):
    t, gyr, acc = still(rate, 10, 0, 0)
    gyr[(t > 3.2) & (t < 5), 2] = 3
    assert log_odds(t, gyr, acc) < 1


def test_turntable_with_a_quiet_gyro_is_read():
    t, gyr, acc = still(100, 20, 0.003, 0.02)
    assert log_odds(t, gyr + np.array([0, 0, 12]), acc) < 1


@pytest.mark.parametrize(
    ('gyro', 'time', 'cure'), [(8, 1, '--gyro-scale'), (1, 10, '--time-unit'), (-1, 1, 'signs')]
)
def test_another_factor_is_not_taken_for_degrees(tmp_path, gyro, time, cure):
    run = simulate(20.0, motion='tumble', rate=100.0, seed=1)
    summary = estimate_table(log(tmp_path, time * run.t, gyro * run.gyr, run.acc), tmp_path)[1]
    (warning,) = [line for line in summary.splitlines() if 'as far as gravity' in line]
    assert cure in warning
    assert 'deg/s' not in warning


def test_calibration_is_applied_before_the_unit_is_judged(tmp_path):
    t, gyr, acc = still(100, 5, 0.003, 0.02)
    path = log(tmp_path, t, gyr + np.array([1, 0, 0]), acc)
    assert run_estimate(path, '-o', tmp_path / 'out.csv').status == 1
    assert 'warning' not in estimate_table(path, tmp_path, '--gyro-offset', 1, 0, 0)[1]


@pytest.mark.parametrize(('noise', 'bias', 'status'), [(0.003, 0.3, 0), (0.07, 0, 1), (0.5, 0, 1)])
def test_calibrate_asks_the_same_question(tmp_path, capsys, noise, bias, status):
    t, gyr, acc = still(100, 20, noise, 0.02)
    path = log(tmp_path, t, gyr + np.array([bias, 0, 0]), acc)
    assert main(['calibrate', str(path), '-o', str(tmp_path / 'imu.yaml')]) == status
    assert '--gyro-unit deg/s' in ''.join(capsys.readouterr())


@pytest.mark.parametrize('chunk', [7, 10_000])
@pytest.mark.parametrize('motion', MOTIONS)
def test_simulated_motions(motion, chunk):
    run = simulate(30.0, motion=motion, rate=100.0, seed=2)
    assert log_odds(run.t, run.gyr, run.acc, chunk) < LIKELY
    assert log_odds(run.t, np.degrees(run.gyr), run.acc, chunk) > LIKELY


def real_recordings(folder):
    for path in sorted(folder.glob('broad/*.mat')):
        trial = loadmat(path)
        t = np.arange(len(trial['imu_gyr'])) / trial['sampling_rate'].item()
        yield path.name, t, trial['imu_gyr'], trial['imu_acc']
    for path in sorted(folder.rglob('*.npz')):
        with np.load(path) as trial:
            if np.isfinite(trial['gyr']).all(axis=1).any():  # some have only a rate of turn
                yield path.name, trial['t'], trial['gyr'], trial['acc']
    for path in sorted(folder.glob('logs/*')):
        samples = read(path)[1]
        yield path.name, samples.stamp_ns / 1e9, samples.gyr, samples.acc


def test_real_recordings_whole_and_cut(data_dir):
    names = []
    for name, t, gyr, acc in real_recordings(data_dir):
        names.append(name)
        assert log_odds(t, np.degrees(gyr), acc) > LIKELY, name
        for seconds in (3, 20, np.inf):
            cuts = np.flatnonzero(np.diff((t - t[0]) // seconds)) + 1
            for cut in np.split(np.arange(len(t)), cuts):
                assert log_odds(t[cut], gyr[cut], acc[cut]) < LIKELY, (name, t[cut[0]])
    assert len(names) > 50


@pytest.mark.parametrize(('bias', 'suspected'), [(0.12, False), (0.2, True), (0.4, True)])
def test_noise_of_the_accelerometer_hides_no_bias(bias, suspected):
    t, gyr, acc = still(100, 20, 0.003, 0.02)
    assert (log_odds(t, gyr + np.array([0, bias, 0]), acc) > LIKELY) == suspected


@pytest.mark.parametrize('unit', ['deg/s', 'mrad/s', 'mdeg/s'])
@pytest.mark.parametrize('motion', ['tumble', 'spin', 'rover', 'multirotor'])
def test_the_unit_that_fits_is_named_and_works(tmp_path, motion, unit):
    run = simulate(30.0, motion=motion, rate=100.0, seed=1)
    path = log(tmp_path, run.t, run.gyr / units.GYRO[unit].size, run.acc / G * 1000)
    first = run_estimate(path, '-o', tmp_path / 'out.csv')
    assert re.search(r'give --gyro-unit (\w+/s)', first.error + first.summary)[1] == unit
    table, summary = estimate_table(path, tmp_path, '--gyro-unit', unit)
    assert 'warning' not in summary
    np.testing.assert_allclose(table[:, 1:5], estimate(run.t, run.gyr, run.acc).wxyz, atol=1e-6)


def test_a_long_rest_does_not_decide_the_unit(tmp_path):
    t, gyr, acc = still(100, 400, 0.001, 0.02)
    run = simulate(20.0, motion='tumble', rate=100.0, seed=1)
    gyr[:, 2] += 0.04
    gyr[-len(run.t) :], acc[-len(run.t) :] = run.gyr, run.acc
    with pytest.raises(RecordingError, match='give --gyro-unit mrad/s, which fits'):
        read(log(tmp_path, t, 1000 * gyr, acc))


@pytest.mark.parametrize('unit', ['deg/s', 'mrad/s'])
def test_a_gentle_drive_does_not_tell_the_unit_and_all_are_named(tmp_path, unit):
    run = simulate(30.0, motion='drive', rate=100.0, seed=1)
    path = log(tmp_path, run.t, run.gyr / units.GYRO[unit].size, run.acc)
    first = run_estimate(path, '-o', tmp_path / 'out.csv')
    assert 'deg/s or mrad/s or mdeg/s (the motion does not tell' in first.error + first.summary


@pytest.mark.parametrize('counts', [32.8, 131])
def test_raw_counts_are_given_no_unit(tmp_path, counts):
    run = simulate(20.0, motion='tumble', rate=100.0, seed=1)
    with pytest.raises(RecordingError, match=r'no unit fits.*--gyro-scale') as refusal:
        read(log(tmp_path, run.t, counts * np.degrees(run.gyr), run.acc))
    measured = float(re.search(r'fits (\d+)', str(refusal.value))[1])
    assert measured == pytest.approx(np.degrees(counts), rel=0.05)


def test_a_bags_unit_is_named_too(tmp_path):
    run = simulate(20.0, motion='tumble', rate=100.0, seed=1)
    stamps = EPOCH_NS + np.arange(len(run.t)) * 10_000_000
    path = Bag('mcap').motion(stamps=stamps, gyr=1000 * run.gyr, acc=run.acc).write(tmp_path)
    assert 'give --gyro-unit mrad/s' in run_estimate(path, '-o', tmp_path / 'out.csv').error
    assert 'warning' not in estimate_table(path, tmp_path, '--gyro-unit', 'mrad/s')[1]
