"""Bags as a crash, a full disk or a broken copy leaves them."""

import re
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from support.bags import Bag, storage_file
from support.logs import EPOCH_NS, STEP_NS, read

from quat_attitude.recordings import RecordingError
from quat_attitude.recordings.compression import ZSTD

COUNT = 7000  # fills more than two chunks
STAMPS = EPOCH_NS + STEP_NS * np.arange(COUNT)
GYR, ACC = np.random.default_rng(0).normal(size=(2, COUNT, 3))


def long_bag(folder, kind, compression=None):
    return Bag(kind).motion('/imu', STAMPS, GYR, ACC).write(folder, compression)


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


def test_damaged_mcap_chunk_costs_only_itself(tmp_path):
    file = storage_file(long_bag(tmp_path, 'mcap', 'STORAGE'))
    data = file.read_bytes()
    _, second, _ = re.finditer(re.escape(ZSTD), data)
    file.write_bytes(data[: second.start()] + bytes(4) + data[second.end() :])
    assert 0.5 < count_of_right_samples(file) / COUNT < 0.6
    assert read(file)[1].stamp_ns[-1] == STAMPS[-1]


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


def test_message_that_cannot_be_decoded_is_counted(tmp_path):
    file = storage_file(Bag('sqlite3').motion().write(tmp_path))
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        database.execute('UPDATE messages SET data = substr(data, 1, 99) WHERE id IN (5, 9)')
    recording, samples = read(file)
    assert len(samples.gyr) == 58
    assert recording.warnings == ['unreadable messages left out: 2 (first at message 5)']
