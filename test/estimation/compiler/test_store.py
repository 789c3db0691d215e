import errno
from pathlib import Path

import pytest

from quat_attitude.estimation.compiler import store
from quat_attitude.estimation.compiler.store import DamagedError, Store


@pytest.fixture
def folders(tmp_path, monkeypatch):
    both = [tmp_path / 'package', tmp_path / 'user']
    monkeypatch.setattr(store, 'folders', lambda: both)
    return both


def fill_the_disk(monkeypatch):
    def write_half(path, content):
        with path.open('wb') as file:
            file.write(content[: len(content) // 2])
        raise OSError(errno.ENOSPC, 'No space left on device')

    monkeypatch.setattr(Path, 'write_bytes', write_half)


def test_code_is_read_only_for_its_own_version_and_target(folders):
    Store('old').write('x86', b'one')
    Store('old').write('arm', b'two')
    assert [Store('old').read(name) for name in ('x86', 'arm', 'risc')] == [b'one', b'two', None]
    assert (Store('old').has_code(), Store('new').has_code()) == (True, False)
    assert Store('new').read('x86') is None


def test_a_new_version_replaces_the_old_and_nothing_else(folders):
    Store('old').write('x86', b'one')
    (folders[0] / 'kernel.pyc').touch()
    Store('new').write('x86', b'two')
    assert sorted(path.suffix for path in folders[0].iterdir()) == ['.nbc', '.pyc']
    assert Store('new').read('x86') == b'two'


def test_a_failed_write_names_the_folder_and_leaves_nothing(folders, monkeypatch):
    Store('old').write('x86', b'one')
    fill_the_disk(monkeypatch)
    with pytest.raises(OSError, match=r'No space left.*user'):
        Store('new').write('x86', b'two')
    assert [path for folder in folders for path in folder.iterdir()] == []


def test_a_folder_that_cannot_be_written_is_passed_over(folders):
    folders[0].touch()
    Store('new').write('x86', b'one')
    assert Store('new').read('x86') == b'one'


def test_every_cut_and_every_changed_byte_is_seen(folders):
    Store('new').write('x86', b'machine code')
    (path,) = folders[0].iterdir()
    whole = path.read_bytes()
    for at, byte in enumerate(whole):
        for content in (whole[:at], whole[:at] + bytes([byte ^ 1]) + whole[at + 1 :]):
            path.write_bytes(content)
            with pytest.raises(DamagedError, match=path.name):
                Store('new').read('x86')


def test_old_code_under_the_new_name_is_refused(folders):
    Store('old').write('x86', b'one')
    old = next(folders[0].iterdir()).read_bytes()
    Store('new').write('x86', b'two')
    next(folders[0].iterdir()).write_bytes(old)
    with pytest.raises(DamagedError):
        Store('new').read('x86')
