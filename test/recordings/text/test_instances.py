"""Two sensors in one table are never mixed."""

import shlex

import numpy as np
import pytest
from support.logs import ACC, COUNT, ELAPSED_NS, GYR, assert_motion, read, rows, write

from quat_attitude.recordings.recording import RecordingError
from quat_attitude.recordings.text import sensor_file

T = ELAPSED_NS / 1e9
INDEX = np.arange(COUNT)


def two_sensors(folder, name, first, second, burst=1, lag=0.0):
    pair = rows(T + lag, first, -GYR, -ACC), rows(T, second, GYR, ACC)
    body = [line for i in range(0, COUNT, burst) for one in pair for line in one[i : i + burst]]
    return write(folder, [f'time,{name},gx,gy,gz,ax,ay,az', *body])


@pytest.mark.parametrize(
    ('name', 'first', 'second', 'layout'),
    [
        ('Device', 'A', 'B', {'lag': 0.005}),
        ('Device name', 'WT901(d1:0a)', 'WT901(e7:55)', {'burst': 10}),
        ('sensor_id', 1, 10, {'burst': COUNT}),
        ('I', 0, 1, {}),
        ('I', 0, 1, {'burst': COUNT}),
        ('id', 104, 105, {'burst': 5}),
        ('Gerät', 'links', 'rechts', {}),
    ],
)
def test_column_and_values_are_named_and_topic_picks(tmp_path, name, first, second, layout):
    path = two_sensors(tmp_path, name, first, second, **layout)
    with pytest.raises(RecordingError) as refusal:
        read(path)
    assert f"'{name}' tells several sensors apart: '{first}', '{second}'" in str(refusal.value)
    recording, samples = read(path, topic=str(second))
    assert_motion(samples)
    assert recording.warnings == []
    advised = shlex.split(str(refusal.value).rpartition('--topic')[2])[0]
    np.testing.assert_array_equal(read(path, topic=advised)[1].gyr, -GYR)
    with pytest.raises(RecordingError, match='--topic'):
        read(path, topic='third')


def test_two_rows_are_enough(tmp_path):
    with pytest.raises(RecordingError, match="'Device' tells"):
        read(write(tmp_path, ['time,Device,gx,gy,gz', '0,A,0,0,0', '0.01,B,0,0,0']))


def test_second_sensor_far_down_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(sensor_file, '_SAMPLE_ROWS', 20)
    path = two_sensors(tmp_path, 'Device', 'A', 'B', burst=COUNT)
    with pytest.raises(RecordingError, match="'A', 'B'"):
        read(path)
    assert_motion(read(path, topic='B')[1])


@pytest.mark.parametrize(
    ('name', 'values'),
    [
        ('id', INDEX),
        ('I', 0.5 + INDEX % 2 / 10),
        ('I', 100 + INDEX % 2),
        ('Device', 'A'),
        ('Device', np.where(INDEX == 5, 'A?', 'A')),
        ('temp', 25 + INDEX % 2),
        ('name', np.where(INDEX < 30, 'walking', 'running')),
    ],
)
def test_other_columns_of_few_values_are_no_sensors(tmp_path, name, values):
    lines = [f'time,{name},gx,gy,gz,ax,ay,az', *rows(T, values, GYR, ACC)]
    assert_motion(read(write(tmp_path, lines))[1])


def test_column_that_only_seems_to_name_sensors_can_be_skipped(tmp_path):
    path = write(tmp_path, ['time,node,gx,gy,gz,ax,ay,az', *rows(T, INDEX % 2, GYR, ACC)])
    assert_motion(read(path, columns='-=node')[1])
