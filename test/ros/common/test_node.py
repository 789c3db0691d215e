"""How the nodes start and end."""

import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.rclpy

NAMES = {
    'attitude_node': '/attitude',
    'euler_converter_node': '/euler_converter',
    'imu_sim_node': '/imu_sim',
}


@pytest.mark.parametrize('number', [signal.SIGINT, signal.SIGTERM], ids=lambda one: one.name)
def test_signals_end_every_node_cleanly_however_often_they_come(graph, number):
    processes = [graph.start(executable) for executable in NAMES]
    for name in NAMES.values():
        graph.connect(name)

    def all_ended():
        for process in processes:
            process.send_signal(number)
        return all(process.poll() is not None for process in processes)

    graph.wait(all_ended, 'the nodes to exit')
    for process in processes:
        assert process.returncode == 0
        assert 'Traceback' not in process.output
        assert 'Error' not in process.output


def test_no_node_loads_a_compiler_or_an_extra():
    imports = ', '.join(f'quat_attitude.ros.{executable}' for executable in NAMES)
    code = f'import sys, {imports}; print(*sys.modules)'
    loaded = subprocess.check_output([sys.executable, '-c', code], text=True, timeout=60).split()
    assert 'rclpy' in loaded
    assert not {'numba', 'scipy', 'matplotlib', 'rosbags'}.intersection(loaded)
