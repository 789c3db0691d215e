import logging
import subprocess
import sys

import pytest
from support.bags import Bag
from support.command import run_estimate
from support.logs import COUNT, clean_lines, write

from quat_attitude.cli.compile import command as compile_command
from quat_attitude.cli.estimate import runs
from quat_attitude.cli.main import main
from quat_attitude.estimation.compiler import notes
from quat_attitude.estimation.settings import FilterSettings
from quat_attitude.recordings.options import ReadOptions

WITHOUT_EXTRAS = """
import sys
sys.modules.update(dict.fromkeys(['rosbags', 'matplotlib', 'numba', 'scipy', 'rclpy', 'lz4']))
from quat_attitude.cli.main import main
sys.exit(main())
"""


def estimate_without_extras(folder, *arguments):
    command = [sys.executable, '-c', WITHOUT_EXTRAS, 'estimate', *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)


def test_text_log_needs_no_extra(tmp_path):
    result = estimate_without_extras(tmp_path, write(tmp_path, clean_lines()), '-o', 'out.csv')
    assert (result.returncode, result.stderr) == (0, '')
    assert len((tmp_path / 'out.csv').read_text().splitlines()) == 1 + COUNT


@pytest.mark.parametrize(
    ('arguments', 'extra'),
    [
        (['run', '-o', 'out.csv'], '[bags]'),
        (['log.csv', '-o', 'out.mcap'], '[bags]'),
        (['log.csv', '-o', 'out.csv', '--plot'], '[plot]'),
    ],
)
def test_missing_extra_is_named_in_one_line(tmp_path, arguments, extra):
    inputs = {write(tmp_path, clean_lines()), Bag('mcap').motion().write(tmp_path)}
    result = estimate_without_extras(tmp_path, *arguments)
    (line,) = result.stderr.splitlines()
    assert extra in line
    assert result.returncode == 1
    assert set(tmp_path.iterdir()) == inputs


def test_every_declared_setting_has_an_option(capsys):
    with pytest.raises(SystemExit, match='0'):
        main(['estimate', '--help'])
    text = capsys.readouterr().out
    for setting in (*ReadOptions.declared(), *FilterSettings.declared()):
        assert '--' + setting.name.replace('_', '-') in text


INTERRUPTED_IMPORT = """
import signal, sys

class Interrupter:
    def find_spec(self, name, *_):
        if name == 'numpy':
            signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupter())
from quat_attitude.cli.main import main
sys.exit(main())
"""


def test_ctrl_c_during_the_imports_is_one_line():
    command = [sys.executable, '-c', INTERRUPTED_IMPORT, 'estimate', '--help']
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stderr) == (130, 'quat-attitude: interrupted\n')


def test_compile_fails_if_the_code_cannot_be_kept(monkeypatch, capsys):
    def precompile():
        notes.warn('The disk is full.')
        return True

    monkeypatch.setattr(compile_command, 'require', lambda *_: None)
    monkeypatch.setattr(compile_command, 'precompile', precompile)
    monkeypatch.setattr(compile_command, 'code_is_kept', lambda: False)
    assert main(['compile']) == 1
    cause, error = capsys.readouterr().err.splitlines()
    assert cause == 'quat-attitude: The disk is full.'
    assert 'could not be kept' in error


@pytest.mark.parametrize('how', ['option', 'file'])
def test_a_huge_integer_is_refused_by_name(tmp_path, how):
    file = tmp_path / 'huge.yaml'
    file.write_text(f'max_gap: {10**400}')
    given = ('--params-file', file) if how == 'file' else ('--max-gap', 10**400)
    run = run_estimate(write(tmp_path, clean_lines()), '-o', tmp_path / 'out.csv', *given)
    assert run.status == 1
    assert 'max_gap must be a number from' in run.error


def test_compile_names_its_extra():
    command = [sys.executable, '-c', WITHOUT_EXTRAS, 'compile']
    result = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stderr.count('\n')) == (1, 1)
    assert '[fast]' in result.stderr


def test_long_recording_compiles_before_its_first_rows_and_says_so(tmp_path, monkeypatch):
    def precompile():
        logging.getLogger('quat_attitude').info('Compiling')

    monkeypatch.setattr(runs, 'precompile', precompile)
    arguments = write(tmp_path, clean_lines()), '-o', tmp_path / 'out.csv'
    assert run_estimate(*arguments).error == ''
    monkeypatch.setattr(runs, 'COMPILE_FROM', COUNT)
    assert run_estimate(*arguments).error == 'quat-attitude: Compiling\n'
