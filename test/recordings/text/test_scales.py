import numpy as np
import pytest
from support.logs import ACC, ELAPSED_NS, GYR, G, assert_motion, read, rows, write

from quat_attitude.recordings.opening import open_recording
from quat_attitude.recordings.recording import RecordingError


def log(folder, gyr=GYR, acc=ACC, unit=''):
    header = f't,gx{unit},gy{unit},gz{unit},ax,ay,az'
    return write(folder, [header, *rows(ELAPSED_NS / 1e9, gyr, acc)])


def test_unnamed_degrees_are_refused_until_the_option_settles_it(tmp_path):
    path = log(tmp_path, np.degrees(GYR))
    with pytest.raises(RecordingError, match=r'reach 85\.9.*--gyro-unit'):
        read(path)
    assert_motion(read(path, gyro_unit='deg/s')[1])


def test_one_glitch_is_not_a_unit(tmp_path):
    gyr = GYR.copy()
    gyr[5] = 900.0
    np.testing.assert_array_equal(read(log(tmp_path, gyr))[1].gyr, gyr)


@pytest.mark.parametrize('unit', [1.0, G, G / 1000])
def test_gravity_tells_the_unit_of_acceleration(tmp_path, unit):
    assert_motion(read(log(tmp_path, acc=ACC / unit))[1])


def test_raw_counts_need_their_scale(tmp_path):
    path = log(tmp_path, np.degrees(GYR) * 131, ACC / G * 16384, unit=' (LSB)')
    gyro = {'gyro_unit': 'deg/s', 'gyro_scale': 1 / 131}
    with pytest.raises(RecordingError, match='--gyro-scale'):
        read(path)
    with pytest.raises(RecordingError, match='--acc-scale'):
        read(path, **gyro)
    assert_motion(read(path, **gyro, acc_scale=1 / 16384)[1])


def test_option_overrides_the_header_and_says_so(tmp_path):
    recording, samples = read(log(tmp_path, np.degrees(GYR), unit=' (rad/s)'), gyro_unit='deg/s')
    assert_motion(samples)
    assert 'not in rad/s' in recording.warnings[0]


@pytest.mark.parametrize(('gyr', 'unit'), [(np.degrees(GYR), ''), (GYR, ' (rad/s)')])
def test_drivers_unit_counts_only_where_the_header_has_none(tmp_path, gyr, unit):
    recording = open_recording(log(tmp_path, gyr, unit=unit), driver_units={'gyro_unit': 'deg/s'})
    assert_motion(next(recording.chunks()))
