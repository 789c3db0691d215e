"""Bags as a crash, a full disk or a broken copy leaves them."""

import functools
import re
import shutil
import sqlite3
import struct
from contextlib import closing

import numpy as np
import pytest
from support.bags import DELAY_NS, Bag, storage_file
from support.logs import EPOCH_NS, STEP_NS, assert_motion, read

from quat_attitude.recordings.compression import ZSTD
from quat_attitude.recordings.recording import RecordingError

COUNT = 7000  # fills more than two chunks
STAMPS = EPOCH_NS + STEP_NS * np.arange(COUNT)
GYR, ACC = np.random.default_rng(0).normal(size=(2, COUNT, 3))


@functools.cache
def long_motion(kind):
    return Bag(kind).motion('/imu', STAMPS, GYR, ACC)


def long_bag(folder, kind, compression=None):
    return long_motion(kind).write(folder, compression)


def count_of_right_samples(path):
    recording, samples = read(path)
    rows = (samples.stamp_ns - EPOCH_NS) // STEP_NS
    assert (np.diff(rows) > 0).all()
    np.testing.assert_array_equal(samples.gyr, GYR[rows])
    np.testing.assert_array_equal(samples.acc, ACC[rows])
    assert any('cut off' in warning for warning in recording.warnings)
    return len(rows)


@pytest.mark.parametrize(
    ('kind', 'compression', 'least'),
    [
        ('mcap', None, 0.6),
        ('mcap', 'STORAGE', 0.55),
        ('mcap', 'FILE', 0.55),
        ('sqlite3', None, 0.6),
        ('sqlite3', 'FILE', 0.55),
        ('ros1', None, 0.6),
        ('ros1', 'LZ4', 0.55),
        ('ros1', 'BZ2', 0.35),  # its blocks are of 900 kB
    ],
)
def test_cut_off_bag_gives_what_it_holds(tmp_path, kind, compression, least):
    path = long_bag(tmp_path, kind, compression)
    file = storage_file(path)
    whole = file.read_bytes()
    file.write_bytes(whole[: int(0.63 * len(whole))])
    assert least < count_of_right_samples(path) / COUNT < 0.75
    file.write_bytes(whole[:30])
    with pytest.raises(RecordingError, match='cut off'):
        read(path)


@pytest.mark.parametrize('kind', ['mcap', 'sqlite3', 'ros1'])
def test_last_bytes_missing(tmp_path, kind):
    file = storage_file(long_bag(tmp_path, kind))
    file.write_bytes(file.read_bytes()[:-10])
    assert count_of_right_samples(file) > COUNT - 13  # a database page holds 12


def test_active_ros1_bag_with_its_last_chunk_still_open(tmp_path):
    path = long_bag(tmp_path, 'ros1')
    data = bytearray(path.read_bytes())
    index = re.search(b'index_pos=', data).end()
    data[index : index + 8] = bytes(8)
    *_, last_chunk = re.finditer(b'size=', data)
    data[last_chunk.end() : last_chunk.end() + 8] = bytes(8)
    *_, last_message = re.finditer(b'op=\x02', data)
    path.write_bytes(data[: last_message.end()])
    assert count_of_right_samples(path) == COUNT - 1


def test_damaged_mcap_chunk_is_refused(tmp_path):
    file = storage_file(long_bag(tmp_path, 'mcap', 'STORAGE'))
    data = file.read_bytes()
    _, second, _ = re.finditer(re.escape(ZSTD), data)
    damaged = data[: second.start()] + bytes(4) + data[second.end() :]
    for content in (damaged, damaged[:-1000]):
        file.write_bytes(content)
        with pytest.raises(RecordingError, match=r'run\.mcap is damaged.*mcap recover'):
            read(file)


@pytest.mark.parametrize(
    ('offset', 'damage'),
    [(0, b'\0'), (0, b'\7'), (0, b'\x85'), (1, b'\xff\xff\xff'), (9, b'\x63')],
    ids=['no opcode', 'opcode of an index', 'unknown opcode', 'length', 'channel'],
)
@pytest.mark.parametrize('summary', ['sound', 'damaged'])
def test_damaged_mcap_record_is_refused(tmp_path, summary, offset, damage):
    file = storage_file(Bag('mcap').motion().write(tmp_path))
    data = bytearray(file.read_bytes())
    logged = struct.pack('<Q', STAMPS[50] + DELAY_NS)
    start = data.index(2 * logged) - 15 + offset  # opcode, length, channel and sequence come first
    data[start : start + len(damage)] = damage
    if summary == 'damaged':
        data[-28:-20] = bytes(7 * [0xFF] + [0])  # where the footer says that it starts
    file.write_bytes(data)
    with pytest.raises(RecordingError, match=r'is damaged.*mcap recover'):
        read(file)


@pytest.mark.parametrize(
    ('kind', 'compression', 'cure'),
    [
        ('mcap', None, 'mcap recover'),
        ('sqlite3', None, r'sqlite3 \.recover'),
        ('ros1', None, 'rosbag reindex'),
        ('ros1', 'BZ2', 'rosbag reindex'),
    ],
)
@pytest.mark.parametrize('kept', [1.0, 0.9], ids=['whole', 'cut off'])
def test_a_hole_in_the_middle_is_refused(tmp_path, kind, compression, cure, kept):
    file = storage_file(long_bag(tmp_path, kind, compression))
    data = bytearray(file.read_bytes())
    start = len(data) // 3 // 4096 * 4096
    data[start : start + 3 * 4096] = bytes(3 * 4096)
    file.write_bytes(data[: int(kept * len(data))])
    with pytest.raises(RecordingError, match=f'is damaged.*{cure}'):
        read(file)


@pytest.mark.parametrize('kind', ['mcap', 'ros1'])
def test_zeros_after_a_power_cut_are_a_cut_end(tmp_path, kind):
    file = storage_file(long_bag(tmp_path, kind))
    data = file.read_bytes()
    end = data.index(GYR[5000].tobytes()) + 8  # within that sample's rate
    file.write_bytes(data[:end] + bytes(len(data) - end))
    assert count_of_right_samples(file) == 5000


def without_message_index(data):
    """Empty the map in the chunk's index record, as a recorder with noMessageIndex does."""
    (start,) = struct.unpack_from('<Q', data, len(data) - 28)  # of the summary
    while (head := struct.unpack_from('<BQ', data, start))[0] != 8:
        start += 9 + head[1]
    before, after = data[start + 9 : start + 41], data[start + 55 :]  # round a map of one channel
    return data[:start] + struct.pack('<BQ', 8, head[1] - 10) + before + bytes(4) + after


def of_another_profile(data):
    return data.replace(b'ros2', b'mine', 1)


@pytest.mark.parametrize('change', [without_message_index, of_another_profile])
def test_sound_mcap_that_its_index_cannot_serve_is_read_whole(tmp_path, change):
    file = storage_file(Bag('mcap').motion().write(tmp_path))
    file.write_bytes(change(file.read_bytes()))
    recording, samples = read(file)
    assert_motion(samples, EPOCH_NS)
    assert recording.warnings == []


def test_messages_still_in_the_write_ahead_log_are_read(tmp_path):
    file = storage_file(long_bag(tmp_path, 'sqlite3'))
    crashed = tmp_path / 'crashed'
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        late = database.execute('SELECT * FROM messages WHERE id > 6900').fetchall()
        database.execute('DELETE FROM messages WHERE id > 6900')
        database.execute('PRAGMA journal_mode = WAL')
        database.executemany('INSERT INTO messages VALUES (?, ?, ?, ?)', late)
        shutil.copytree(file.parent, crashed)
    before = {path: path.read_bytes() for path in crashed.iterdir()}
    assert count_of_right_samples(crashed) == COUNT
    assert {path: path.read_bytes() for path in crashed.iterdir()} == before


def test_long_row_of_a_cut_database_is_followed_across_pages(tmp_path):
    bag = Bag('sqlite3').motion('/imu', STAMPS, GYR, ACC)
    bag.static_link('base' * 3000, 'imu', (1, 2, 3), (1, 0, 0, 0))
    file = storage_file(bag.write(tmp_path))
    file.write_bytes(file.read_bytes()[:200_001])
    assert read(file)[0].static_links == [('base' * 3000, 'imu', (1, 2, 3), (1, 0, 0, 0))]


@pytest.mark.parametrize('change', ['data = substr(data, 1, 99)', 'data = NULL', 'data = 7'])
def test_message_that_cannot_be_decoded_is_counted(tmp_path, change):
    file = storage_file(Bag('sqlite3').motion().write(tmp_path))
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        database.execute('PRAGMA writable_schema = ON')
        database.execute("UPDATE sqlite_master SET sql = replace(sql, 'BLOB NOT NULL', 'BLOB')")
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        database.execute(f'UPDATE messages SET {change} WHERE id IN (5, 9)')
    recording, samples = read(file)
    assert len(samples.gyr) == 58
    assert recording.warnings == ['unreadable messages left out: 2 (first at message 5)']
