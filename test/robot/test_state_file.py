import subprocess
import sys
import time

import pytest

from quat_attitude import AttitudeFilter
from quat_attitude.robot import state_file

STATE = AttitudeFilter().get_state()
WRITER = """
import pathlib, sys
from quat_attitude import AttitudeFilter
from quat_attitude.robot import state_file
state = AttitudeFilter().get_state()
while True:
    state_file.write(pathlib.Path(sys.argv[1]), state)
    print(flush=True)
"""


def test_a_state_comes_back_as_it_was_written(tmp_path):
    path = tmp_path / 'new' / 'state.json'
    assert state_file.read(path) is None
    state_file.write(path, STATE)
    assert state_file.read(path) == STATE
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize('reads', [1, 30, 300])
def test_the_file_is_whole_at_every_moment_and_after_a_kill(tmp_path, reads):
    path = tmp_path / 'state.json'
    with subprocess.Popen([sys.executable, '-c', WRITER, path], stdout=subprocess.PIPE) as writer:
        try:
            writer.stdout.readline()
            for _ in range(reads):
                assert state_file.read(path) == STATE
                time.sleep(1e-4)
        finally:
            writer.kill()
    assert state_file.read(path) == STATE


def test_drafts_that_kills_have_left_do_not_pile_up(tmp_path):
    path, other = tmp_path / 'state.json', tmp_path / 'other.json'
    dying = 'import os; os.fsync = lambda _: os._exit(9)\n' + WRITER
    for target in (other, path, path, path):
        assert subprocess.run([sys.executable, '-c', dying, target]).returncode == 9
    assert len(list(tmp_path.iterdir())) == 2
    state_file.write(path, STATE)
    assert len(list(tmp_path.glob('.*'))) == 1  # the other file's


def test_a_state_that_could_not_be_read_back_does_not_replace_a_good_one(tmp_path):
    path = tmp_path / 'state.json'
    state_file.write(path, STATE)
    with pytest.raises(ValueError, match='hard_iron'):
        state_file.write(path, STATE | {'hard_iron': [float('nan')] * 3})
    assert state_file.read(path) == STATE


@pytest.mark.parametrize(
    ('content', 'cause'),
    [
        (b'', 'not JSON'),
        (b'{"version": 1, "mo', 'not JSON'),
        (b'\xff\x00\x80', 'not JSON'),
        (b'[' * 100_000, 'not JSON'),
        (b' ' * 2_000_000, 'too large'),
        (b'{"version": 7}', 'version 7'),
    ],
    ids=lambda value: value if isinstance(value, str) else len(value),
)
def test_a_bad_file_is_refused_by_cause_and_set_aside_beside_older_ones(tmp_path, content, cause):
    path = tmp_path / 'state.json'
    for _ in range(2):
        path.write_bytes(content)
        with pytest.raises(ValueError, match=cause):
            state_file.read(path)
        state_file.set_aside(path)
    kept = {one.name: one.read_bytes() for one in tmp_path.iterdir()}
    assert kept == {'state.json.unread-1': content, 'state.json.unread-2': content}
