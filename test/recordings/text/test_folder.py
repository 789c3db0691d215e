"""A file for each sensor, as phone apps export them."""

import numpy as np
import pytest
from support.command import estimate_table, run_estimate
from support.logs import ACC, ELAPSED_NS, EPOCH_NS, GYR, MAG, G, assert_motion, read, rows, write

from quat_attitude import estimate
from quat_attitude.recordings.recording import RecordingError
from quat_attitude.recordings.text import lines as text_lines
from quat_attitude.simulation import simulate

T = ELAPSED_NS / 1e9
GRAVITY = np.tile([0.0, 0.0, G], (len(T), 1))


def phyphox(folder, name, unit, values, t=T, axis=''):
    header = ','.join(['"Time (s)"', *(f'"{axis}{letter} ({unit})"' for letter in 'XYZ')])
    return write(folder, [header, *rows(t, values)], f'{name}.csv')


def sensor_logger(folder, **sensors):
    for name, values in sensors.items():
        body = rows(EPOCH_NS + ELAPSED_NS, T, values[:, ::-1])
        write(folder, ['time,seconds_elapsed,z,y,x', *body], f'{name}.csv')


@pytest.mark.parametrize('axis', ['', 'Value '])
def test_folder_or_its_files_in_any_order(tmp_path, axis):
    files = [
        phyphox(tmp_path, 'Linear Acceleration', 'm/s^2', ACC - GRAVITY, axis=axis),
        phyphox(tmp_path, 'Accelerometer', 'm/s^2', ACC, axis=axis),
        phyphox(tmp_path, 'Gyroscope', 'rad/s', GYR, axis=axis),
        phyphox(tmp_path, 'Magnetometer', 'µT', MAG[::4], T[::4] + 0.005, axis),
    ]
    write(tmp_path, 'Recorded on the bus', 'notes.txt')
    for source in (tmp_path, files[1:], files[:0:-1]):
        recording, samples = read(source)
        assert_motion(samples)
        np.testing.assert_allclose(samples.mag[1::4], MAG[::4] * 1e-6)
        assert np.isfinite(samples.mag[:, 0]).sum() == len(MAG[::4])
        assert recording.warnings == []


def test_acceleration_is_interpolated_to_the_gyros_times(tmp_path, monkeypatch):
    monkeypatch.setattr(text_lines, '_BLOCK', 300)
    t, own = np.arange(400) / 100, np.arange(260) / 63 - 0.02
    phyphox(tmp_path, 'Gyroscope', 'rad/s', np.ones((400, 3)), t)
    phyphox(tmp_path, 'Accelerometer', 'm/s^2', np.outer(own, [0.1, 0.2, 0]) + GRAVITY[0], own)
    expected = np.outer(t, [0.1, 0.2, 0]) + GRAVITY[0]
    np.testing.assert_allclose(read(tmp_path)[1].acc, expected, atol=1e-9)


def test_sensor_logger_on_android(tmp_path):
    sensor_logger(tmp_path, Gyroscope=GYR, GyroscopeUncalibrated=GYR + 1, Gravity=GRAVITY)
    sensor_logger(tmp_path, Accelerometer=ACC - GRAVITY, AccelerometerUncalibrated=ACC + 0.1)
    sensor_logger(tmp_path, TotalAcceleration=ACC)
    write(tmp_path, ['time,seconds_elapsed,speed,latitude', *rows(T, T, 3, 50)], 'Location.csv')
    recording, samples = read(tmp_path)
    assert_motion(samples, EPOCH_NS)
    assert (samples.velocity, recording.warnings) == (None, [])
    chosen = read(tmp_path, topic='GyroscopeUncalibrated', accel_topic='Uncal')[1]
    np.testing.assert_allclose([chosen.gyr, chosen.acc], [GYR + 1, ACC + 0.1])


@pytest.mark.parametrize(('standardised', 'sign'), [('false', -1), ('true', 1)])
def test_sensor_logger_on_ios_has_gravity_apart(tmp_path, standardised, sign):
    linear, gravity = sign * (ACC - GRAVITY), sign * GRAVITY
    sensor_logger(tmp_path, Gyroscope=GYR, Accelerometer=linear, Gravity=gravity)
    write(tmp_path, ['version,platform,standardisation', f'3,ios,{standardised}'], 'Metadata.csv')
    assert_motion(read(tmp_path)[1], EPOCH_NS)


def test_gyros_file_alone_points_to_the_others(tmp_path):
    sensor_logger(tmp_path, Gyroscope=GYR)
    recording, samples = read(tmp_path / 'Gyroscope.csv')
    np.testing.assert_array_equal(samples.gyr, GYR)
    assert 'name that too, or the folder' in recording.notes[-1]
    with pytest.raises(RecordingError, match="name the gyro's file too"):
        read(phyphox(tmp_path, 'Accelerometer', 'm/s^2', ACC))


def test_files_without_headers(tmp_path):
    write(tmp_path, rows(T, GYR), 'gyro.txt')
    write(tmp_path, rows(T, ACC), 'acc.txt')
    with pytest.raises(RecordingError, match='--columns t,x,y,z'):
        read(tmp_path)
    assert_motion(read(tmp_path, columns='t,x,y,z')[1])


def test_files_on_different_clocks_are_named(tmp_path):
    phyphox(tmp_path, 'Gyroscope', 'rad/s', GYR)
    phyphox(tmp_path, 'Accelerometer', 'm/s^2', ACC, T + 100)
    recording, samples = read(tmp_path)
    assert np.isnan(samples.acc).all()
    assert 'Accelerometer.csv has a reading near the time of only 0' in recording.warnings[0]


def test_folder_of_several_recordings_is_refused(tmp_path):
    for name in ('a.csv', 'b.csv'):
        write(tmp_path, ['t,gx,gy,gz', *rows(T, GYR)], name)
    with pytest.raises(RecordingError, match=r"2 files have a gyro: 'a\.csv', 'b\.csv'"):
        read(tmp_path)


def test_output_may_lie_in_the_folder_but_replaces_no_log(tmp_path):
    phyphox(tmp_path, 'Gyroscope', 'rad/s', GYR)
    acc = phyphox(tmp_path, 'Accelerometer', 'm/s^2', ACC)
    first, _ = estimate_table(tmp_path, tmp_path)
    np.testing.assert_array_equal(estimate_table(tmp_path, tmp_path)[0], first)
    assert 'is an input' in run_estimate(tmp_path, '-o', acc).error


@pytest.mark.parametrize('size', [0.1, 1.0, 2.5])
def test_sensor_loggers_accelerometer_needs_its_gravity(tmp_path, size):
    linear = size * GYR / np.linalg.norm(GYR, axis=1, keepdims=True)
    sensor_logger(tmp_path, Gyroscope=GYR, Accelerometer=linear)
    with pytest.raises(RecordingError, match=r'm/s\^2 without gravity.*Gravity\.csv or Total'):
        read(tmp_path)
    sensor_logger(tmp_path, Gravity=GRAVITY)
    np.testing.assert_allclose(read(tmp_path)[1].acc, linear + GRAVITY)


@pytest.mark.parametrize('shaking', [0.0, 1.0])
def test_wrist_motion_has_gravity_in_columns_and_is_not_the_phone(tmp_path, shaking):
    acc = ACC + shaking * G * np.outer((-1) ** np.arange(len(T)), [0, 0, 1])
    names = [name + axis for name in ('rotationRate', 'gravity', 'acceleration') for axis in 'XYZ']
    body = rows(EPOCH_NS + ELAPSED_NS, T, GYR, -GRAVITY / G, (GRAVITY - acc) / G)
    watch = write(tmp_path, [','.join(['time,seconds_elapsed', *names]), *body], 'WristMotion.csv')
    sensor_logger(tmp_path, Gyroscope=-GYR, TotalAcceleration=-ACC, Magnetometer=MAG)
    with pytest.raises(RecordingError, match=r'WristMotion\.csv.*--topic'):
        read(tmp_path)
    for _, samples in (read(watch), read(tmp_path, topic='WristMotion')):
        np.testing.assert_allclose([samples.gyr, samples.acc], [GYR, acc])
        assert samples.mag is None
    np.testing.assert_allclose(read(tmp_path, topic='Gyroscope')[1].acc, -ACC)


@pytest.mark.parametrize('block', [700, 2**20])
@pytest.mark.parametrize('back', [0.4, 3, 1000])
def test_files_that_step_back_together_give_what_their_arrays_do(
    tmp_path, monkeypatch, back, block
):
    monkeypatch.setattr(text_lines, '_BLOCK', block)
    run = simulate(12.0, motion='tumble', rate=100.0, seed=1)
    t = np.round(run.t - back * (np.arange(len(run.t)) // 500), 2)
    phyphox(tmp_path, 'Gyroscope', 'rad/s', run.gyr, t)
    phyphox(tmp_path, 'Accelerometer', 'm/s^2', run.acc, t)
    phyphox(tmp_path, 'Magnetometer', 'T', run.mag, t)
    table, summary = estimate_table(tmp_path, tmp_path)
    expected = estimate(t, run.gyr, run.acc, run.mag)
    np.testing.assert_allclose(table[:, 1:5], expected.wxyz[expected.accepted], atol=1e-6)
    assert 'alike' not in summary


def test_file_that_steps_back_alone_is_named(tmp_path):
    t = np.arange(900) / 100
    phyphox(tmp_path, 'Gyroscope', 'rad/s', np.full((900, 3), 0.01), t)
    phyphox(tmp_path, 'Accelerometer', 'm/s^2', np.tile(GRAVITY[0], (900, 1)), t - 3 * (t > 5))
    assert 'not step back alike in Accelerometer.csv' in read(tmp_path)[0].warnings[0]


@pytest.mark.parametrize('row', [1, 2, 30, 59])
def test_stamp_of_zero_costs_only_its_reading(tmp_path, row):
    kept = np.arange(len(T)) != row
    phyphox(tmp_path, 'Gyroscope', 'rad/s', GYR)
    phyphox(tmp_path, 'Magnetometer', 'T', MAG, T * kept)
    np.testing.assert_array_equal(read(tmp_path)[1].mag, np.where(kept[:, None], MAG, np.nan))


@pytest.mark.parametrize('stray', [0, 9000])
@pytest.mark.parametrize('start', [0, 1000])
@pytest.mark.parametrize('name', ['Gyroscope', 'Magnetometer'])
@pytest.mark.parametrize('row', [0, 300, 499])
def test_stray_stamp_is_no_step_back(tmp_path, monkeypatch, row, name, start, stray):
    monkeypatch.setattr(text_lines, '_BLOCK', 900)
    t, values = start + np.arange(500) / 100, np.outer(np.arange(1, 501), [1e-3, 0, 0])
    kept = np.arange(500) != row
    for one, unit in (('Gyroscope', 'rad/s'), ('Magnetometer', 'T')):
        phyphox(tmp_path, one, unit, values, np.where(kept | (one != name), t, stray))
    recording, samples = read(tmp_path)
    np.testing.assert_array_equal(samples.mag[kept], values[kept])
    assert recording.warnings == []
