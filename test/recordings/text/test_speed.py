import numpy as np
import pytest
from support.logs import ACC, COUNT, ELAPSED_NS, GYR, assert_motion, read, rows, write

from quat_attitude.recordings.recording import RecordingError

SPEED = 1.0 + np.arange(COUNT) / 10
FORWARD = np.column_stack([SPEED, np.full((COUNT, 2), np.nan)])


def log(folder, names, *columns):
    header = f't,gx,gy,gz,ax,ay,az,{names}'
    return write(folder, [header, *rows(ELAPSED_NS / 1e9, GYR, ACC, *columns)])


@pytest.mark.parametrize(
    ('name', 'unit'),
    [('speed', 1), ('Wheel speed (m/s)', 1), ('speed_kmh', 1 / 3.6), ('Velocity [mph]', 0.44704)],
)
def test_speed_column_is_the_forward_velocity(tmp_path, name, unit):
    path = log(tmp_path, name, SPEED / unit)
    np.testing.assert_allclose(read(path)[1].velocity, FORWARD)
    assert read(path, velocity_topic='none')[1].velocity is None


@pytest.mark.parametrize(
    ('names', 'offered', 'axes'),
    [('speed,latitude,longitude', 'speed', 1), ('vx,vy,vz', 'vx', 3)],
)
def test_what_may_not_be_the_robots_is_only_offered(tmp_path, names, offered, axes):
    path = log(tmp_path, names, SPEED, SPEED, SPEED)
    recording, samples = read(path)
    assert samples.velocity is None
    assert f'--velocity-topic takes {offered!r}' in recording.notes[0]
    velocity = read(path, velocity_topic=offered)[1].velocity
    np.testing.assert_allclose(np.nansum(velocity, axis=1), axes * SPEED)


@pytest.mark.parametrize('option', [{'velocity_topic': 'Tacho'}, {'columns': 'speed=Tacho'}])
def test_any_column_can_be_named(tmp_path, option):
    np.testing.assert_allclose(read(log(tmp_path, 'Tacho', SPEED), **option)[1].velocity, FORWARD)


def test_unknown_unit_or_name_is_refused_with_a_cure(tmp_path):
    path = log(tmp_path, 'speed (M/Sek)', SPEED)
    assert read(path)[1].velocity is None
    with pytest.raises(RecordingError, match='must name one of'):
        read(path, velocity_topic='odom')
    with pytest.raises(RecordingError, match=r"--columns 'speed\[m/s\]=8'"):
        read(path, velocity_topic='speed')
    np.testing.assert_allclose(read(path, columns='speed[m/s]=8')[1].velocity, FORWARD)


def test_slow_or_garbled_speed_costs_no_sample(tmp_path):
    cells = [str(speed) if row % 5 == 0 else '' for row, speed in enumerate(SPEED)]
    cells[7] = 'ERR'
    recording, samples = read(log(tmp_path, 'speed', cells))
    assert_motion(samples)
    np.testing.assert_array_equal(np.flatnonzero(samples.velocity[:, 0] > 0), range(0, COUNT, 5))
    assert recording.warnings == ['speeds that are no number, left unused: 1 (first at line 9)']


def test_speed_in_a_file_of_its_own(tmp_path):
    log(tmp_path, 'volts', 12)
    write(tmp_path, ['t,speed', *rows(ELAPSED_NS[::5] / 1e9, SPEED[::5])], 'wheels.csv')
    velocity = read(tmp_path)[1].velocity[:, 0]
    np.testing.assert_array_equal(velocity[~np.isnan(velocity)], SPEED[::5])


@pytest.mark.parametrize('axes', ['x', 'xyz'])
def test_a_twists_angular_z_is_the_rate_of_turn(tmp_path, axes):
    names = [f'twist.linear.{axis}' for axis in axes] + ['twist.angular.z']
    path = log(tmp_path, ','.join(names), *[SPEED] * len(axes), -SPEED)
    _, samples = read(path, velocity_topic='linear')
    np.testing.assert_allclose(np.nansum(samples.velocity, axis=1), len(axes) * SPEED)
    np.testing.assert_allclose(samples.yaw_rate, -SPEED)
    assert read(log(tmp_path, 'speed', SPEED))[1].yaw_rate is None


@pytest.mark.parametrize('topic', ['vx', 'odom', 'odom.csv'])
def test_odometry_beside_the_imu_is_no_second_gyro(tmp_path, topic):
    imu = log(tmp_path, 'volts', 12)
    body = rows(ELAPSED_NS / 1e9, SPEED, 0, 0, 0, 0, -SPEED)
    odom = write(tmp_path, ['t,vx,vy,vz,wx,wy,wz', *body], 'odom.csv')
    for source in (tmp_path, [odom, imu]):
        recording, samples = read(source)
        assert_motion(samples)
        assert "--velocity-topic takes 'vx'" in recording.notes[0]
        samples = read(source, velocity_topic=topic)[1]
        np.testing.assert_allclose([samples.velocity[:, 0], samples.yaw_rate], [SPEED, -SPEED])


def test_gyro_is_not_the_wheels_rate_of_turn(tmp_path):
    path = write(tmp_path, ['t,wx,wy,wz,vx,vy,vz', *rows(ELAPSED_NS / 1e9, GYR, SPEED, 0, 0)])
    assert read(path, velocity_topic='vx')[1].yaw_rate is None


def test_speed_as_rostopic_prints_it(tmp_path):
    imu, body = log(tmp_path, 'volts', 12), rows(ELAPSED_NS, SPEED)
    files = [imu, write(tmp_path, ['%time,field.speed', *body], 'speed.csv')]
    np.testing.assert_allclose(read(files)[1].velocity, FORWARD)
    write(tmp_path, ['%time,field.data', *body], 'speed.csv')
    assert '--velocity-topic' in read(files)[0].warnings[0]
    np.testing.assert_allclose(read(files, velocity_topic='field.data')[1].velocity, FORWARD)
