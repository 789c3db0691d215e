"""Messages as `topic echo` or a serial port prints them."""

from functools import reduce
from operator import xor

import numpy as np
import pytest
import yaml
from support.logs import (
    ACC,
    COUNT,
    ELAPSED_NS,
    EPOCH_NS,
    GYR,
    MAG,
    WXYZ,
    assert_motion,
    read,
    rows,
    write,
)

from quat_attitude.recordings.recording import RecordingError
from quat_attitude.recordings.text import lines as text_lines

STAMPS = EPOCH_NS + ELAPSED_NS
XYZW = np.roll(WXYZ, -1, axis=1)
ALL_BUT_TENTH = np.arange(COUNT) != 9


def echoed(stamp_names=('sec', 'nanosec'), flow=False):
    for stamp, *readings in zip(STAMPS.tolist(), XYZW, GYR, ACC, strict=True):
        time = dict(zip(stamp_names, divmod(stamp, 10**9), strict=True))
        message = {'header': {'stamp': time, 'frame_id': 'my_imu'}}
        fields = 'orientation', 'angular_velocity', 'linear_acceleration'
        for field, reading in zip(fields, readings, strict=True):
            message[field] = dict(zip('xyzw', reading.tolist(), strict=False))
            message[f'{field}_covariance'] = [0.0] * 9
        yield yaml.safe_dump(message, sort_keys=False, default_flow_style=flow) + '---\n'


@pytest.mark.parametrize(
    'form', [{}, {'flow': None}, {'stamp_names': ('secs', 'nsecs')}], ids=['block', 'flow', 'ROS 1']
)
def test_echo_as_yaml(tmp_path, monkeypatch, form):
    monkeypatch.setattr(text_lines, '_BLOCK', 3000)
    notice = 'WARNING: topic [/imu] does not appear to be published yet\n'
    recording, samples = read(write(tmp_path, notice + ''.join(echoed(**form))))
    assert_motion(samples, EPOCH_NS)
    np.testing.assert_allclose(samples.reference, WXYZ)
    assert (recording.frame_id, recording.warnings) == ('my_imu', [])


def test_echo_with_a_damaged_message_and_a_cut_end(tmp_path):
    messages = list(echoed())
    messages[9] = messages[9].replace('angular_velocity:', 'angular_vel')
    recording, samples = read(write(tmp_path, ''.join(messages)[:-130]))
    assert_motion(samples, EPOCH_NS, keep=ALL_BUT_TENTH & (np.arange(COUNT) < COUNT - 1))
    assert [warning[:19] for warning in recording.warnings] == [
        'the file is cut off',
        'unreadable rows lef',
    ]


@pytest.mark.parametrize('frame', ['my_imu', ''])
def test_echo_as_csv(tmp_path, frame):
    zeros = np.zeros((COUNT, 9))
    body = rows(STAMPS // 10**9, STAMPS % 10**9, frame, XYZW, zeros, GYR, zeros, ACC, zeros)
    for columns in ('', 'sec=1,nanosec=2,gx=17,gy=18,gz=19,ax=29,ay=30,az=31'):
        recording, samples = read(write(tmp_path, body), columns=columns)
        assert_motion(samples, EPOCH_NS)
        np.testing.assert_allclose(samples.reference, WXYZ)
        assert (recording.frame_id, recording.warnings) == (frame or 'imu_link', [])


def sentences():
    bodies = rows('VNYMR', '+100.9', '-007.3', '+000.7', MAG / 100, ACC, GYR)
    return [f'${body}*{reduce(xor, body.encode()):02X}' for body in bodies]


def test_sentences_need_only_their_rate(tmp_path):
    path = write(tmp_path, sentences())
    with pytest.raises(RecordingError, match='--rate'):
        read(path)
    recording, samples = read(path, rate=100)
    assert_motion(samples)
    np.testing.assert_allclose(samples.mag, MAG * 1e-6)
    assert recording.warnings == []


@pytest.mark.parametrize('separator', [',', ' ', '\t'])
def test_sentence_with_a_wrong_checksum_is_left_out(tmp_path, separator):
    lines = rows(ELAPSED_NS / 1e9, sentences(), separator=separator)
    lines[9] = lines[9].replace('+100.9', '+100.8')
    recording, samples = read(write(tmp_path, lines))
    assert_motion(samples, keep=ALL_BUT_TENTH)
    assert 'left out: 1 (first at line 10)' in recording.warnings[0]


def test_checksums_of_an_unknown_kind_are_only_taken_off(tmp_path):
    lines = [f'{line}*69' for line in rows('$PIMU', ELAPSED_NS / 1e9, ACC, GYR)]
    assert_motion(read(write(tmp_path, lines), columns='-,t,ax,ay,az,gx,gy,gz')[1])


LOST = 'A message was lost!!!\n\ttotal count change:1\n\ttotal count: 1---\n'


@pytest.mark.parametrize('lost', [0, 1, 5])
@pytest.mark.parametrize('flow', [False, None, True])
def test_echo_after_lost_messages(tmp_path, flow, lost):
    first, *rest = echoed(flow=flow)
    assert_motion(read(write(tmp_path, ''.join([LOST * lost, first, LOST, *rest])))[1], EPOCH_NS)


@pytest.mark.parametrize('lost', [0, 2])
@pytest.mark.parametrize('xyzw', [XYZW, XYZW * np.nan], ids=['known', 'NaN'])
@pytest.mark.parametrize('array', [np.zeros((COUNT, 9)), '<array type: double[9]>'], ids=type)
def test_echo_as_csv_without_arrays_or_orientation(tmp_path, array, xyzw, lost):
    body = rows(STAMPS // 10**9, STAMPS % 10**9, 'imu', xyzw, array, GYR, array, ACC, array)
    samples = read(write(tmp_path, [*LOST.splitlines() * lost, *body]))[1]
    assert_motion(samples, EPOCH_NS)
    np.testing.assert_allclose(samples.reference, np.roll(xyzw, 1, axis=1))


def crc16(text):
    """CRC-16/XMODEM, bit by bit."""
    crc = 0
    for byte in text.encode():
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1) ^ (0x11021 if crc & 0x8000 else 0)
    return crc


def test_sentence_with_a_wrong_crc_is_left_out(tmp_path):
    lines = [f'{line[:-2]}{crc16(line[1:-3]):04X}' for line in sentences()]
    lines[9] = lines[9].replace('+100.9', '+100.8')
    recording, samples = read(write(tmp_path, rows(ELAPSED_NS / 1e9, lines)))
    assert_motion(samples, keep=ALL_BUT_TENTH)
    assert 'left out: 1 (first at line 10)' in recording.warnings[0]
