"""quat-attitude demo, run as a user runs it."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from quat_attitude.cli.demo.plan import plan_recording
from quat_attitude.ros.tf2_build import ensure_tf2_msgs

TIMEOUT = 90.0  # s; only a failing test waits this long
ROW = re.compile(r'^ *\d+\.\d \|', re.MULTILINE)


@contextmanager
def demo(folder, *arguments):
    """The command in a process group of its own, as a shell would start it."""
    ensure_tf2_msgs()
    process = subprocess.Popen(
        [sys.executable, '-m', 'quat_attitude.cli', 'demo', *arguments],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    with process:
        try:
            yield process
        finally:
            process.kill()


def run(folder, *arguments):
    with demo(folder, *arguments) as process:
        out, err = process.communicate(timeout=TIMEOUT)
    return process.returncode, out, err


def read_until(process, pattern):
    """What the demo prints up to a match. It gives up by itself if nothing arrives."""
    text = ''
    while not re.search(pattern, text):
        line = process.stdout.readline()
        assert line, f'the demo ended: {text}{process.stderr.read()}'
        text += line
    return text


def pids(out):
    return {name: int(pid) for name, pid in re.findall(r'(\w+) \(pid (\d+)\)', out)}


def final_error(out, name):
    return float(re.search(rf'{name}: .* ([\d.]+) deg at the end', out)[1])


def write_spin(path, count, rate, header='t,gx,gy,gz'):
    """A log of a turn about z at 0.5 rad/s."""
    rows = np.column_stack([np.arange(count) / rate, np.tile([0.0, 0.0, 0.5], (count, 1))])
    np.savetxt(path, rows, '%.6f', delimiter=',', header=header, comments='')
    return path


def test_the_estimate_holds_while_the_gyro_drifts(tmp_path):
    code, out, err = run(tmp_path)
    assert (code, err) == (0, '')
    assert len(set(pids(out).values())) == 3
    assert len(ROW.findall(out)) >= 2
    assert final_error(out, 'Estimate') < 1.0
    assert final_error(out, 'Gyro only') > 10.0
    assert (tmp_path / 'demo.png').read_bytes().startswith(b'\x89PNG')


def test_a_recording_is_played_with_the_readers_options(tmp_path):
    log = write_spin(tmp_path / 'spin: #1 é.csv', 201, 100.0, header='')
    options = ('--columns', 't,gx,gy,gz', '--time-unit', 's', '--gyro-unit', 'rad/s')
    code, out, err = run(tmp_path, log.name, *options, '--speed', '4', '-o', 'spin.svg')
    assert code == 0, err
    assert 'Heard 201 results for 201 samples' in out
    assert re.search(r'2\.0 \| +-?0\.0 +-?0\.0 +57\.3 \|', out)  # one radian of yaw
    assert '<svg' in (tmp_path / 'spin.svg').read_text()


@pytest.mark.parametrize(
    ('count', 'duration', 'speed'), [(301, 0.0, 1.0), (6001, 0.0, 10.0), (40_000, 149.99, 25.0)]
)
def test_a_recording_is_hurried_or_cut_to_fit(tmp_path, count, duration, speed):
    plan = plan_recording(write_spin(tmp_path / 'log.csv', count, 100.0), {}, None, None)
    given = dict(part.split(':=') for part in plan.commands['imu_sim_node'] if ':=' in part)
    assert float(given['duration']) == pytest.approx(duration)
    assert float(given['speed']) == pytest.approx(speed, rel=1e-3)


def test_no_result_is_a_failure(tmp_path):
    (tmp_path / 'log.csv').write_text('t,gx,gy,gz\n0.0,1e9,0,0\n0.1,1e9,0,0\n')
    code, _, err = run(tmp_path, 'log.csv', '--gyro-unit', 'rad/s')
    assert code == 1
    assert 'nothing arrived' in err
    assert not (tmp_path / 'demo.png').exists()


def test_a_node_that_dies_is_named(tmp_path):
    with demo(tmp_path) as process:
        os.kill(pids(read_until(process, 'Started'))['attitude_node'], signal.SIGKILL)
        _, err = process.communicate(timeout=TIMEOUT)
    assert process.returncode == 1
    assert 'attitude_node ended early' in err


@pytest.mark.parametrize(
    ('after', 'plotted'), [('Started', False), (ROW, True)], ids=['early', 'late']
)
def test_ctrl_c_twice_ends_all_cleanly(tmp_path, after, plotted):
    with demo(tmp_path, '--duration', '300') as process:
        nodes = pids(read_until(process, after))
        for _ in range(2):
            os.killpg(process.pid, signal.SIGINT)
        _, err = process.communicate(timeout=TIMEOUT)
    assert (process.returncode, err) == (0, '')
    assert (tmp_path / 'demo.png').exists() == plotted
    assert [Path('/proc', str(pid)).exists() for pid in nodes.values()] == [False] * 3


@pytest.mark.parametrize(
    ('arguments', 'cause'),
    [
        (['absent.csv'], 'absent.csv: no such file'),
        (['--topic', '/imu'], '--topic needs a recording'),
        (['-o', 'absent/demo.png'], 'does not exist'),
        (['-o', 'demo.csv'], "a picture's suffix"),
    ],
)
def test_bad_arguments_are_refused_in_one_line_before_any_node_starts(tmp_path, arguments, cause):
    code, out, err = run(tmp_path, *arguments)
    assert (code, out, len(err.splitlines())) == (1, '', 1)
    assert cause in err
