"""state_file."""

import json
import math

import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from support.messages import UP, link
from support.rig import Rig, announce

from quat_attitude import AttitudeFilter, Quaternion
from quat_attitude.robot import state_file

BIAS = math.radians(1.0)
TURN = 0.05  # rad/s: without the state, this is taken for rest


def yaw(message):
    q = message.orientation
    return Quaternion(q.w, q.x, q.y, q.z).as_rpy()[2]


def learned(**settings):
    attitude, count = AttitudeFilter(**settings), 500
    rows = np.ones((count, 1))
    attitude.update_batch(np.arange(count) / 100, rows * (0, 0, BIAS), rows * UP)
    return attitude.get_state()


@pytest.mark.rclpy
def test_a_restart_in_a_turn_keeps_the_bias(graph, tmp_path):
    path = tmp_path / 'robot' / 'state.json'
    first = Rig(graph, namespace='/first', state_file=str(path))
    first.feed(500, gyr=(0, 0, BIAS), acc=UP)
    assert first.process.stop() == 0
    second = Rig(graph, namespace='/second', state_file=str(path))
    last = second.feed(2001, gyr=(0, 0, BIAS + TURN), acc=UP)
    assert abs(math.degrees(yaw(last) - 20.0 * TURN)) < 3.0  # and 57 without the file
    assert second.settled_status().message == 'OK'


def test_it_is_written_while_the_node_runs_so_a_kill_loses_little(graph, tmp_path):
    path = tmp_path / 'state.json'
    rig = Rig(graph, state_file=str(path))
    rig.feed(500, gyr=(0, 0, BIAS), acc=UP)
    graph.wait(path.exists, 'the file')
    rig.process.kill()
    graph.wait_for_exit(rig.process)
    assert state_file.read(path)['gyro_bias']['mean'][2] == pytest.approx(BIAS, abs=1e-4)


def test_a_file_that_cannot_be_read_is_named_and_set_aside(graph, tmp_path):
    path = tmp_path / 'state.json'
    path.write_text('{"version": 1, "mou')
    rig = Rig(graph, state_file=str(path))
    rig.feed(10, acc=UP)
    assert rig.process.stop() == 0
    assert f'Cannot read state_file {path}: it is not JSON' in rig.process.output
    assert (tmp_path / 'state.json.unread-1').read_text() == '{"version": 1, "mou'
    assert state_file.read(path)['version'] == 1


@pytest.mark.parametrize(('name', 'words'), [('.', 'is not a file'), ('file/state', 'Not a dir')])
def test_a_place_that_cannot_hold_it_is_a_standing_warning(graph, tmp_path, name, words):
    (tmp_path / 'file').write_text('kept')
    rig = Rig(graph, state_file=str(tmp_path / name))
    rig.feed(10, acc=UP)
    status = rig.wait_for_status(lambda one: words in one.message, 'the warning')
    assert status.level == DiagnosticStatus.WARN
    assert [one.read_text() for one in tmp_path.iterdir()] == ['kept']


def test_it_waits_for_the_mount_on_tf_static(graph, tmp_path):
    path = tmp_path / 'state.json'
    state_file.write(path, learned(mount_rpy=(0.0, 0.0, 1.0)))
    rig = Rig(graph, state_file=str(path))
    rig.feed(acc=UP)
    announce(graph, [link('base_link', 'imu_link', (0, 0, 0.1), (0.0, 0.0, 1.0))])
    graph.wait_for_log(rig.process, f'Starting from what {path} has kept')


def test_a_state_of_another_mount_is_dropped_with_a_log_line(graph, tmp_path):
    path = tmp_path / 'state.json'
    state_file.write(path, learned(mount_rpy=(0.0, 0.0, 1.0)))
    rig = Rig(graph, state_file=str(path))
    rig.feed(10, acc=UP)
    graph.wait_for_log(rig.process, 'as the mount has changed')
    assert rig.settled_status().values['gyro bias (rad/s)'] == '0.000000 0.000000 0.000000'


def test_a_node_that_has_had_no_sample_leaves_the_file_as_it_was(graph, tmp_path):
    path, text = tmp_path / 'state.json', json.dumps(learned())
    path.write_text(text)
    assert Rig(graph, state_file=str(path)).process.stop() == 0
    assert path.read_text() == text
