"""The compiled code on a bad day. Each run is a process that compiles a tiny function."""

import os
import subprocess
import sys

import pytest

# Its version is the step by which it counts, as if the source had been edited.
PROGRAM = """
import errno, os, resource, signal, sys, threading, time
from dataclasses import dataclass
from numba.extending import register_jitable
from quat_attitude.cli.terminal import library_notes
from quat_attitude.estimation import compiled
from quat_attitude.estimation.compiler import store

@dataclass(slots=True)
class State:
    total: int = 0

STEP = {step}

@register_jitable
def count(state, times):
    for i in range(times):
        state.total = (state.total + STEP) % (1_000_003 + i)
    return times

compiled._VERSION, compiled.Estimator = str(STEP), lambda _: State()
{trouble}
state = State()
with library_notes():
    if kernel := compiled.Accelerator(count, 0).choose(compiled.{rows}):
        kernel(state, 1)
print(state.total if kernel else 'plain')
{afterwards}
"""
FULL_DISK = 'resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))'
# Permissions do not stop root.
READ_ONLY = """
def refuse(event, arguments):
    writes = event == 'open' and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if writes or event in ('os.mkdir', 'os.remove', 'os.rename'):
        raise OSError(errno.EROFS, 'Read-only file system')
sys.addaudithook(refuse)
"""
OTHER_TOOLS = "import numpy, numba; numpy.__version__ += '1'"
FAILS_TO_IMPORT = "sys.modules['numba.core.event'] = None; del sys.modules['numba.core'].event"
FAILS_TO_COMPILE = 'count = lambda state, times: len(dir(state))'
OLD_CODE = """
(old,) = store.folders()[0].iterdir()
store.Store.read = lambda *_: old.read_bytes()[store._CHECKSUM :]
"""
CTRL_C = """
def press():
    while sys._current_frames()[main].f_code.co_name != '__call__':
        time.sleep(0.001)
    os.kill(os.getpid(), signal.SIGINT)
main = threading.get_ident()
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    threading.Thread(target=press).start()
    while True:
        kernel(state, 20_000_000)
except KeyboardInterrupt:
    print('interrupted', kernel(state, 3))
"""


@pytest.fixture
def run(tmp_path):
    pytest.importorskip('numba')

    def run(step, trouble='', rows='COMPILE_FROM', afterwards=''):
        code = PROGRAM.format(step=step, trouble=trouble, rows=rows, afterwards=afterwards)
        done = subprocess.run(
            [sys.executable, '-B', '-c', code],
            env=os.environ | {'NUMBA_CACHE_DIR': str(tmp_path)},
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip(), done.stderr

    return run


def cut_short(folder):
    (path,) = folder.rglob('*.nbc')
    path.write_bytes(path.read_bytes()[:1000])


def test_a_full_disk_is_named_and_old_code_never_follows_it(run, tmp_path):
    assert run(1)[0] == '1'
    total, notes = run(2, FULL_DISK)
    assert total == '2'
    assert f'cannot be kept in {tmp_path}' in notes
    assert 'File too large' in notes
    assert run(2)[0] == '2'


def test_old_code_that_is_loaded_all_the_same_leaves_the_state_alone(run):
    run(1)
    total, notes = run(20, OLD_CODE)
    assert total == '20'
    assert 'of another source' in notes


@pytest.mark.parametrize('rows', ['LOAD_FROM', 'COMPILE_FROM'])
def test_a_file_cut_short_is_compiled_again_once(run, tmp_path, rows):
    run(1)
    cut_short(tmp_path)
    total, notes = run(1, rows=rows)
    assert (total, notes.count('is damaged'), notes.count('Compiling')) == ('1', 1, 1)
    assert run(1, rows=rows) == ('1', '')


def test_a_read_only_cache_is_used_and_says_why_it_is_slow_when_it_is(run, tmp_path):
    total, notes = run(1, READ_ONLY)
    assert total == '1'
    assert '(Read-only file system), so later runs will be slow' in notes
    run(1)
    assert run(1, READ_ONLY, 'LOAD_FROM') == ('1', '')
    cut_short(tmp_path)
    total, notes = run(1, READ_ONLY, 'LOAD_FROM')
    assert total == 'plain'
    assert 'is damaged and cannot be replaced' in notes


def test_a_short_recording_does_not_wait_for_code_that_other_tools_made(run):
    run(1)
    total, notes = run(1, OTHER_TOOLS, 'LOAD_FROM')
    assert total == 'plain'
    assert 'another processor, Python, numpy or numba' in notes


def test_ctrl_c_inside_compiled_code_is_a_keyboard_interrupt(run):
    assert run(1, afterwards=CTRL_C)[0].split() == ['1', 'interrupted', '3']


@pytest.mark.parametrize('trouble', [FAILS_TO_IMPORT, FAILS_TO_COMPILE], ids=['import', 'compile'])
def test_a_numba_that_fails_leaves_plain_python_and_a_note(run, trouble):
    total, notes = run(1, trouble)
    assert total == 'plain'
    assert notes.count('This numba cannot compile the estimator') == 1
    assert 'Traceback' not in notes
