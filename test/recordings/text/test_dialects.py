"""The headers that real loggers write, each over the same motion."""

import re

import numpy as np
import pytest
from support.logs import (
    ACC,
    COUNT,
    ELAPSED_NS,
    EPOCH_NS,
    GYR,
    MAG,
    WXYZ,
    G,
    assert_motion,
    read,
    rows,
    seconds,
    write,
)

from quat_attitude.recordings.recording import RecordingError

T = ELAPSED_NS / 1e9
STAMPS = EPOCH_NS + ELAPSED_NS
DEGREES = np.degrees(GYR)
COVARIANCE = np.zeros((COUNT, 9))


def axes(*patterns, letters='xyz'):
    return [pattern.replace('*', letter) for pattern in patterns for letter in letters]


@pytest.mark.parametrize(
    ('gyro', 'acc'),
    [
        ('g*', 'a*'),
        ('w*', 'a*'),
        ('gyro_*', 'accel_*'),
        ('Gyr*', 'Acc*'),
        ('rate_*', 'calibrated_acc_*'),
        ('*gyro', '*acc'),
        ('imu_g*', 'imu_a*'),
        ('omega_*', 'alpha_acc_*'),
        ('omega_*', 'alpha_*'),
        ('gyro[*]', 'acc[*]'),
        ('angular_velocity.*', 'linear_acceleration.*'),
        ('ang_vel_*', 'lin_acc_*'),
        ('rotationRate*', 'accelerationIncludingGravity*'),
        ('Drehrate * (rad/s)', 'Beschleunigung * (m/s²)'),
        ('w_RS_S_* [rad s^-1]', 'a_RS_S_* [m s^-2]'),
        ('* (rad/s)', '* (m/s/s)'),
        ('GYROSCOPE * (RAD/S)', 'ACCELEROMETER * (M/S²)'),
    ],
)
def test_plain_names(tmp_path, gyro, acc):
    header = ','.join([*axes(acc), 'time', *axes(gyro)])
    assert_motion(read(write(tmp_path, [header, *rows(ACC, T, GYR)]))[1])


@pytest.mark.parametrize(
    ('gyro', 'acc'),
    [
        ('Gyroscope * (deg/s)', 'Accelerometer * (g)'),
        ('g*_dps', 'a*_g'),
        ('Gyro (*) (deg/s)', 'Acc (*) (g)'),
        ('gyro_deg_s_*', 'acc_g_*'),
        ('gyro*Dps', 'acc*G'),
        ('As*(°/s)', 'Acc*(g)'),
        ('gyro * deg/sec', 'acc *'),
        ('g* [degrees per second]', 'a* [G]'),
    ],
)
def test_units_in_the_names(tmp_path, gyro, acc):
    header = ','.join(['t', *axes(gyro, acc)])
    assert_motion(read(write(tmp_path, [header, *rows(T, DEGREES, ACC / G)]))[1])


def test_axes_in_any_order_beside_columns_that_are_no_readings(tmp_path):
    others = axes('gyro_bias_*', 'FreeAcc_*', 'gravity_*', 'pos_*')
    header = ','.join(['t', *others, *axes('gyro_*', 'acc_*', letters='zyx')])
    lines = [header, *rows(T, np.ones((COUNT, 12)), GYR[:, ::-1], ACC[:, ::-1])]
    assert_motion(read(write(tmp_path, lines))[1])


def test_euroc_keeps_every_nanosecond(tmp_path):
    header = ','.join(['#timestamp [ns]', *axes('w_RS_S_* [rad s^-1]', 'a_RS_S_* [m s^-2]')])
    assert_motion(read(write(tmp_path, [header, *rows(STAMPS, GYR, ACC)]))[1], EPOCH_NS)


def test_px4(tmp_path):
    names = [
        'timestamp',
        *axes('gyro_rad[*]', letters='012'),
        'gyro_integral_dt',
        'accelerometer_timestamp_relative',
        *axes('accelerometer_m_s2[*]', 'magnetometer_ga[*]', letters='012'),
    ]
    start = 1_500_000_000  # us since boot, which looks like a date in seconds
    lines = [','.join(names), *rows(start + ELAPSED_NS // 1000, GYR, 4000, 0, ACC, MAG / 100)]
    _, samples = read(write(tmp_path, lines))
    assert_motion(samples, start * 1000)
    np.testing.assert_allclose(samples.mag, MAG * 1e-6)


def rostopic(stamps, acc_covariance=COVARIANCE, acc=ACC):
    names = ['%time', 'field.header.seq', 'field.header.stamp', 'field.header.frame_id']
    names += axes('field.orientation.*', letters='xyzw')
    for field in ('orientation', 'angular_velocity', 'linear_acceleration'):
        names += axes(f'field.{field}.*') * (field != 'orientation')
        names += axes(f'field.{field}_covariance*', letters='012345678')
    head = STAMPS + 500, np.arange(COUNT), stamps, 'my_imu', np.roll(WXYZ, -1, axis=1)
    return [','.join(names), *rows(*head, COVARIANCE, GYR, COVARIANCE, acc, acc_covariance)]


def test_rostopic_takes_the_header(tmp_path):
    recording, samples = read(write(tmp_path, rostopic(STAMPS)))
    assert_motion(samples, EPOCH_NS)
    np.testing.assert_allclose(samples.reference, WXYZ)
    assert (recording.frame_id, recording.warnings) == ('my_imu', [])


def test_rostopic_with_zero_stamps_says_that_it_takes_the_bag_time(tmp_path):
    recording, samples = read(write(tmp_path, rostopic(0)))
    assert_motion(samples, EPOCH_NS + 500)
    assert "'field.header.stamp' are zero" in recording.warnings[0]


def test_rostopic_reading_marked_absent_is_so_only_if_it_is_zero(tmp_path):
    marked = COVARIANCE - np.eye(1, 9)
    recording, samples = read(write(tmp_path, rostopic(STAMPS, marked, 0 * ACC)))
    assert np.isnan(samples.acc).all()
    assert recording.warnings == []
    recording, samples = read(write(tmp_path, rostopic(STAMPS, marked)))
    assert_motion(samples, EPOCH_NS)
    (warning,) = recording.warnings
    assert 'covariance of -1' in warning


def plotjuggler(stamp_names, stamp_columns):
    """A row for each message: two IMU topics, and a magnetometer before every other sample."""
    imu = [*stamp_names, *axes('angular_velocity/*', 'linear_acceleration/*')]
    names = ['__time', *(f'/imu/{topic}/{name}' for topic in ('data', 'data_raw') for name in imu)]
    names += [*axes('/imu/mag/magnetic_field/*'), '/odom/twist/covariance[0,0]']
    times, gap = seconds(STAMPS + 700), [''] * len(imu)
    raw = rows(times, *gap, *stamp_columns, GYR, ACC, '', '', '', '')
    other = rows(times, *stamp_columns, -GYR, ACC, *gap, '', '', '', '')
    fields = rows(times, *gap, *gap, MAG, '')
    lines = [','.join(names)]
    for row in range(COUNT):
        lines += [fields[row]] * (row % 2) + [other[row], raw[row]]
    return lines


@pytest.mark.parametrize(
    ('names', 'columns'),
    [
        (['header/stamp'], [seconds(STAMPS)]),
        (['header/stamp/nanosec', 'header/stamp/sec'], [STAMPS % 10**9, STAMPS // 10**9]),
    ],
)
def test_plotjuggler(tmp_path, names, columns):
    path = write(tmp_path, plotjuggler(names, columns))
    with pytest.raises(RecordingError, match=r'/imu/data/.*/imu/data_raw/.*--topic'):
        read(path)
    _, samples = read(path, topic='/imu/data_raw')
    assert_motion(samples, EPOCH_NS)
    np.testing.assert_array_equal(samples.mag[1::2], MAG[1::2])
    assert np.isnan(samples.mag[::2]).all()
    np.testing.assert_array_equal(read(path, topic='imu/data')[1].gyr, -GYR)


def test_xsens_counter_wraps_and_skips(tmp_path):
    names = ['PacketCounter', 'SampleTimeFine', *axes('Acc_*', 'Gyr_*', letters='XYZ')]
    names += axes('Quat_q*', letters='0123')
    body = rows((65_500 + np.arange(COUNT)) % 2**16, '', ACC, GYR, WXYZ, '', separator='\t')
    del body[10]
    lines = [
        '// Filter cutoff frequency: 20 Hz',
        '// Update Rate: 100.0Hz',
        '\t'.join(names),
        *body,
    ]
    _, samples = read(write(tmp_path, lines))
    assert_motion(samples, 655 * 10**9, keep=np.arange(COUNT) != 10)
    np.testing.assert_allclose(samples.reference[0], WXYZ[0])


@pytest.mark.parametrize(('tick_ns', 'gyr'), [(100_000, GYR), (1000, DEGREES)], ids=['MT', 'DOT'])
def test_xsens_sample_time_fine(tmp_path, tick_ns, gyr):
    start = 2**32 - 2000
    header = ','.join(['PacketCounter', 'SampleTimeFine', *axes('Acc_*', 'Gyr_*')])
    body = rows(np.arange(COUNT), (start + ELAPSED_NS // tick_ns) % 2**32, ACC, gyr)
    _, samples = read(write(tmp_path, [header, *body]))
    assert_motion(samples, start * tick_ns)


def test_sensorlog_on_ios_has_gravity_the_other_way(tmp_path):
    names = ['loggingTime(txt)', 'loggingSample(N)', 'accelerometerTimestamp_sinceReboot(s)']
    names += [*axes('accelerometerAcceleration*(G)'), 'gyroTimestamp_sinceReboot(s)']
    names += axes('gyroRotation*(rad/s)', 'motionRotationRate*(rad/s)', 'motionGravity*(G)')
    date = '2017-06-23 15:42:42.144 +0200'
    body = rows(date, np.arange(COUNT), T + 1, -ACC / G, T, GYR, 2 * GYR, ACC)
    assert_motion(read(write(tmp_path, [','.join(names), *body]))[1])


def test_physics_toolbox_has_gravity_only_in_its_g_force(tmp_path):
    header = ','.join(['time', *axes('gF*', 'a*', 'w*', 'B*')])
    _, samples = read(write(tmp_path, [header, *rows(T, ACC / G, ACC - [0, 0, G], GYR, MAG)]))
    assert_motion(samples)
    np.testing.assert_array_equal(samples.mag, MAG)


def test_androsensor_has_gravity_only_in_its_accelerometer(tmp_path):
    sensors = 'LINEAR ACCELERATION * (m/s²)', 'ACCELEROMETER * (m/s²)', 'GYROSCOPE * (rad/s)'
    header = ','.join([*axes(*sensors), 'Time since start in ms '])
    body = rows(ACC - [0, 0, G], ACC, GYR, ELAPSED_NS // 10**6)
    assert_motion(read(write(tmp_path, ['sep=,', header, *body]))[1])


def test_sensors_on_alternate_rows(tmp_path):
    pairs = zip(rows(T, '', '', '', ACC), rows(T, GYR, '', '', ''), strict=True)
    lines = ['t,gx,gy,gz,ax,ay,az', *(line for pair in pairs for line in pair)]
    assert_motion(read(write(tmp_path, lines))[1])


def test_validity_flags_are_no_second_gyro_and_are_obeyed(tmp_path):
    names = [n + flag for n in axes('Rate*', 'Accel*', letters='XYZ') for flag in ('', ':valid')]
    cells = np.ones((COUNT, 12))
    cells[:, ::2], cells[7, 3] = np.hstack([GYR, ACC]), 0
    recording, samples = read(write(tmp_path, [','.join(['Time', *names]), *rows(T, cells)]))
    np.testing.assert_array_equal(np.delete(samples.gyr, 7, 0), np.delete(GYR, 7, 0))
    np.testing.assert_array_equal(samples.acc, ACC)
    assert np.isnan(samples.gyr[7]).all()
    assert "'RateX:valid' or the like says: 1 (first at line 9)" in recording.warnings[0]


SIX = 'gx,gy,gz,ax,ay,az'


@pytest.mark.parametrize(
    'header',
    [
        [',Left,,,,,,Right,,,,,', f'time,{SIX},{SIX}'],
        ['time' + ',A' * 6 + ',B' * 6, f',{SIX},{SIX}'],
        [f'time,{SIX},{SIX}', ',' + ','.join(['left'] * 6 + ['right'] * 6)],
        ['Walk 3', f'time,{SIX},{SIX}'],
        ['time,Gyro 1,,,Acc 1,,,Gyro 2,,,Acc 2,,', ',x,y,z' * 4],
        ['time,' + ','.join(f'{n}_{i}' for i in (1, 2) for n in SIX.split(','))],
        [f'time,{SIX},' + SIX.replace(',', '.1,') + '.1'],
    ],
    ids=['above', 'repeated above', 'below', 'none', 'bare axes', 'suffix', 'pandas'],
)
def test_each_gyro_that_is_offered_can_be_chosen(tmp_path, header):
    path = write(tmp_path, [*header, *rows(T, -GYR, -ACC, GYR, ACC)])
    with pytest.raises(RecordingError, match='2 gyros') as refusal:
        read(path)
    first, second = re.findall("'([^']+)'", str(refusal.value))
    recording, samples = read(path, topic=second)
    assert_motion(samples)
    assert recording.warnings == []
    samples = read(path, topic=first)[1]
    np.testing.assert_array_equal([samples.gyr, samples.acc], [-GYR, -ACC])


def test_of_two_accelerations_the_values_tell_which_has_gravity(tmp_path):
    header = ','.join(['t', *axes('gyro_*', 'accel_*', 'a*')])
    assert_motion(read(write(tmp_path, [header, *rows(T, GYR, ACC - [0, 0, G], ACC)]))[1])


@pytest.mark.parametrize('form', ['{},{}', '{}={}', '"{}","{}",,,'])
def test_gyroflow_scales(tmp_path, form):
    scales = {'tscale': 0.002, 'gscale': 1e-6, 'ascale': 0.5, 'mscale': 0.01}
    titles = [
        'GYROFLOW IMU LOG',
        'timestamp,1644159993',
        *map(form.format, scales, scales.values()),
    ]
    body = rows(ELAPSED_NS // 2_000_000, GYR * 1e6, ACC / G * 2, MAG)
    recording, samples = read(write(tmp_path, [*titles, f't,{SIX},mx,my,mz', *body]))
    assert_motion(samples)
    np.testing.assert_allclose(samples.mag, MAG * 1e-6)
    assert not recording.gyro_unit_assumed


def test_scale_that_is_no_number_is_refused(tmp_path):
    with pytest.raises(RecordingError, match="tscale is '2 ms'"):
        read(write(tmp_path, ['tscale,2 ms', 't,gx,gy,gz', *rows(T, GYR)]))


def test_three_imus_are_not_three_axes(tmp_path):
    header = ','.join(['t', *(n for i in '123' for n in axes(f'gyro{i}_*', f'acc{i}_*'))])
    path = write(tmp_path, [header, *rows(T, -GYR, -ACC, GYR, ACC, -GYR, -ACC)])
    with pytest.raises(RecordingError, match='3 gyros'):
        read(path)
    assert_motion(read(path, topic='2')[1])


@pytest.mark.parametrize(
    ('names', 'warned'), [('mx,my', True), ('Acc X (g),Acc Z (g)', True), ('pos_x,pos_y', False)]
)
def test_a_sensor_that_lacks_an_axis_is_named(tmp_path, names, warned):
    recording, samples = read(write(tmp_path, [f't,gx,gy,gz,{names}', *rows(T, GYR, MAG[:, :2])]))
    assert (samples.acc, samples.mag) == (None, None)
    assert [repr(names.split(',')[1]) in warning for warning in recording.warnings] == [
        True
    ] * warned


@pytest.mark.parametrize(('order', 'warnings'), [('XYZ', 0), ('YxZ', 1), ('xyz', 1)])
def test_gyroflows_orientation_is_said_to_be_unapplied(tmp_path, order, warnings):
    titles = ['GYROFLOW IMU LOG', f'orientation,{order}', f't,{SIX}']
    recording, samples = read(write(tmp_path, [*titles, *rows(T, GYR, ACC)]))
    assert_motion(samples)
    assert [f'{order} is not applied' in text for text in recording.warnings] == [True] * warnings


@pytest.mark.parametrize('step', [1, -1], ids=['forward', 'reversed'])
@pytest.mark.parametrize('merged', ['{},,', ',{},', ',,{}', '{0},{0},{0}'])
def test_merged_cell_labels_its_own_axes(tmp_path, merged, step):
    above = ','.join(['', *map(merged.format, ('Gyro', 'Acc', 'Mag'))])
    lines = [above, 'time' + ',x,y,z' * 3, *rows(T, GYR, ACC, MAG)]
    samples = read(write(tmp_path, [','.join(line.split(',')[::step]) for line in lines]))[1]
    assert_motion(samples)
    np.testing.assert_array_equal(samples.mag, MAG)


@pytest.mark.parametrize('step', [1, -1], ids=['forward', 'reversed'])
@pytest.mark.parametrize('acc_rate', [50, 100, 160])
@pytest.mark.parametrize(
    'clocks',
    [('Time (s)', 'Time (s)'), ('time', 'time.1'), ('t_acc', 't_gyro'), ('time1', 'time2')],
)
def test_each_sensor_keeps_its_own_clock(tmp_path, clocks, acc_rate, step):
    own, t = np.arange(201) / acc_rate, np.arange(201) / 100
    header = ','.join([clocks[0], *axes('Acceleration *'), clocks[1], *axes('Gyroscope *')])
    acc, gyr = np.outer(own, [0.1, 0, 0]) + np.array([0, 0, G]), np.tile([0, 0, 0.5], (201, 1))
    lines = [','.join(line.split(',')[::step]) for line in (header, *rows(own, acc, t, gyr))]
    samples = read(write(tmp_path, lines))[1]
    np.testing.assert_allclose(samples.stamp_ns / 1e9, t)
    np.testing.assert_allclose(samples.acc[:125, 0], 0.1 * t[:125], atol=1e-12)


@pytest.mark.parametrize('header', [f'time1,time2,{SIX}', f'time1,{SIX},time2'])
def test_second_clock_with_no_sensor_of_its_own_is_left_alone(tmp_path, header):
    columns = (T, 2 * T, GYR, ACC) if header.endswith('az') else (T, GYR, ACC, 2 * T)
    assert_motion(read(write(tmp_path, [header, *rows(*columns)]))[1])


def test_gravitys_columns_are_negated_only_under_core_motions_names(tmp_path):
    header = ','.join(['t', *axes('gyro_*', 'linear_acc_*', 'gravity_*')])
    assert_motion(read(write(tmp_path, [header, *rows(T, GYR, ACC / G - [0, 0, 1], 0, 0, 1)]))[1])


@pytest.mark.parametrize(
    'field', ['uncalibrated_Magnetic_Field.*', 'm*', 'accelMagneticField*', '']
)
@pytest.mark.parametrize(
    'computed',
    [
        'geomagnetic_Rotation_Vector.*',
        'GeomagneticRotationVector*',
        'geomag_rot_vec_*',
        'Magnetometer orientation * (deg)',
        'gyroAngle*',
        'acc_*_angle',
    ],
)
def test_an_attitude_is_not_the_sensor_that_it_is_named_after(tmp_path, computed, field):
    names = ['t', *axes(computed, 'accelerometer.*', 'gyroscope.*', field)]
    lines = [','.join(names), *rows(T, WXYZ[:, 1:], ACC, GYR, *[MAG] * bool(field))]
    recording, samples = read(write(tmp_path, lines))
    assert_motion(samples)
    np.testing.assert_array_equal(samples.mag, MAG if field else None)
    assert not [note for note in recording.notes if 'candidates' in note]


@pytest.mark.parametrize(
    ('gyro', 'acc'),
    [
        ('accel_gyro.gyro.*', 'accel_gyro.accel.*'),
        ('attitude_rate_*', 'attitude_a*'),
        ('gyro_angle_vel_*', 'mag_acc_*'),
        ('acc_gyroRaw_*', 'acc_magnified_*'),
        ('gyro_angle_* (rad/s)', 'acc_mag_* (m/s^2)'),
    ],
)
def test_the_last_noun_or_the_unit_tells_the_sensor(tmp_path, gyro, acc):
    header = ','.join(['t', *axes(gyro, acc)])
    assert_motion(read(write(tmp_path, [header, *rows(T, GYR, ACC)]))[1])


def test_a_file_of_rotation_vectors_is_no_field_but_an_experiments_name_is_free(tmp_path):
    files = {'gyro_large_angle': GYR, 'acc_large_angle': ACC, 'GeomagneticRotationVector': MAG}
    for name, readings in files.items():
        write(tmp_path, ['t,x,y,z', *rows(T, readings)], f'{name}.csv')
    samples = read(tmp_path)[1]
    assert_motion(samples)
    assert samples.mag is None


@pytest.mark.parametrize(
    ('option', 'reading', 'other'),
    [
        ('topic', 'gyr', 'gyro_uncal_*'),
        ('accel_topic', 'acc', 'acc_uncal_*'),
        ('mag_topic', 'mag', 'uncalibrated_Magnetic_Field.*'),
    ],
)
def test_other_candidates_are_named_and_can_be_chosen(tmp_path, option, reading, other):
    header = ','.join(['t', *axes('gyro_*', 'acc_*', 'mag_*', other)])
    values = 1.01 * {'gyr': GYR, 'acc': ACC, 'mag': MAG}[reading]
    path = write(tmp_path, [header, *rows(T, GYR, ACC, MAG, values)])
    name = axes(other)[0]
    assert f'other candidates, for --{option.replace("_", "-")}: {name!r}' in read(path)[0].notes
    np.testing.assert_allclose(getattr(read(path, **{option: name})[1], reading), values)


@pytest.mark.parametrize(
    ('header', 'message'),
    [
        ('t,gx,gy', "has 'gx', 'gy' but lacks 'gz';"),
        ('gx,gy', "lacks 'gz';"),
        ('t,gyro_y,gyro_z,ax,ay,az', "lacks 'gyro_x';"),
        ('t,Gyroscope X (deg/s),Gyroscope Z (deg/s)', "lacks 'Gyroscope Y (deg/s)';"),
        ('t,gyro_rad[0],gyro_rad[1]', "lacks 'gyro_rad[2]';"),
        ('t,w1,w3', "lacks 'w2';"),
        ('t,GyroZ,ax,ay', "has 'GyroZ' but lacks 'GyroX', 'GyroY';"),
        ('t,gz', "lacks 'gx', 'gy';"),
        ('t,ax,ay', 'no gyro among'),
        ('t,gyro,rate_hz,yaw_rate,gyro_frequency', 'no gyro among'),
    ],
)
def test_the_axis_that_a_gyro_lacks_is_named(tmp_path, header, message):
    path = write(tmp_path, [header, *rows(*[T] * len(header.split(',')))])
    with pytest.raises(RecordingError, match=re.escape(message)):
        read(path)


def test_the_axis_that_a_gyros_own_file_lacks_is_named(tmp_path):
    write(tmp_path, ['t,x,y', *rows(T, GYR[:, :2])], 'Gyroscope.csv')
    write(tmp_path, ['t,x,y,z', *rows(T, ACC)], 'Accelerometer.csv')
    with pytest.raises(RecordingError, match=r"Gyroscope\.csv: .* lacks 'Gyroscope::z'"):
        read(tmp_path)
