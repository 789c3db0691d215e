import subprocess
import sys

import pytest
from support.bags import Bag
from support.logs import COUNT, clean_lines, write

from quat_attitude.cli.main import main
from quat_attitude.estimation import FilterSettings
from quat_attitude.recordings import ReadOptions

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
