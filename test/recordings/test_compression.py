import bz2
import gc
import gzip
import lzma
import tempfile

import numpy as np
import pytest
from support.bags import Bag, storage_file
from support.logs import EPOCH_NS, assert_motion, clean_lines, read, text, write

from quat_attitude.recordings import compression
from quat_attitude.recordings.recording import RecordingError

CLEAN = text(clean_lines()).encode()


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Where plain copies go."""
    folder = tmp_path / 'scratch'
    folder.mkdir()
    monkeypatch.setattr(tempfile, 'tempdir', str(folder))
    return folder


@pytest.mark.parametrize('module', [gzip, bz2, lzma])
def test_compressed_log_in_two_parts(tmp_path, scratch, module):
    packed = module.compress(CLEAN[:999]) + module.compress(CLEAN[999:])
    recording, samples = read(write(tmp_path, packed, 'log.csv.gz'))
    assert_motion(samples)
    assert recording.warnings == []
    del recording
    gc.collect()
    assert not any(scratch.iterdir())


def test_compressed_bag(tmp_path):
    packed = gzip.compress(Bag('ros1').motion().write(tmp_path).read_bytes())
    assert_motion(read(write(tmp_path, packed, 'run.bag.gz'))[1], EPOCH_NS)


def test_cut_off_log_gives_its_start_and_says_so(tmp_path):
    recording, samples = read(write(tmp_path, gzip.compress(CLEAN)[:-200], 'log.csv.gz'))
    assert_motion(samples, keep=slice(len(samples.gyr)))
    assert 'log.csv.gz is cut off' in recording.warnings[0]


@pytest.mark.parametrize('module', [gzip, bz2, lzma])
def test_damage_within_is_refused(tmp_path, module):
    packed = bytearray(module.compress(CLEAN))
    packed[len(packed) // 2] ^= 1
    with pytest.raises(RecordingError, match=r'log\.csv\.gz: .* is damaged'):
        read(write(tmp_path, bytes(packed), 'log.csv.gz'))


@pytest.mark.parametrize(
    ('kind', 'mode', 'what'),
    [
        ('mcap', 'STORAGE', 'a chunk or a message'),
        ('ros1', 'BZ2', 'a chunk or a message'),
        ('ros1', 'LZ4', 'a chunk or a message'),
        ('sqlite3', 'MESSAGE', 'a chunk or a message'),
        ('mcap', 'FILE', 'a compressed file'),
    ],
)
def test_what_expands_past_the_limit_is_refused(tmp_path, monkeypatch, kind, mode, what):
    bag = Bag(kind)
    bag.imu('/imu', EPOCH_NS, np.ones(3), np.ones(3), frame='x' * 2**21)
    file = storage_file(bag.write(tmp_path, mode))
    assert len(read(file)[1].gyr) == 1
    monkeypatch.setattr(compression, 'MAX_BLOCK', 2**20)
    with pytest.raises(RecordingError, match=f'limit for {what}') as refusal:
        read(file)
    assert '1 MiB' in str(refusal.value)
