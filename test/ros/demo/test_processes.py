"""Child processes, and the graph that they are kept on."""

import os
import signal
import subprocess
import sys
from pathlib import Path
from unittest import mock

from quat_attitude.ros.demo import processes
from quat_attitude.ros.demo.processes import ChildProcess, isolate

SLEEPER = 'import time; print("ready", flush=True); time.sleep(60)'


def test_isolation_overrides_the_users_network():
    with mock.patch.dict(
        os.environ,
        ROS_DOMAIN_ID='0',
        ROS_AUTOMATIC_DISCOVERY_RANGE='SUBNET',
        ROS_STATIC_PEERS='localhost',
        ROS_DISTRO='humble',
    ):
        assert str(isolate()) == os.environ['ROS_DOMAIN_ID'] != '0'
        assert os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] == 'LOCALHOST'
        assert os.environ['ROS_LOCALHOST_ONLY'] == '1'
        assert 'ROS_STATIC_PEERS' not in os.environ


def test_a_domain_in_use_is_passed_over(graph, monkeypatch):
    used = graph.node.context.get_domain_id()
    with mock.patch.dict(os.environ):
        monkeypatch.setattr(processes, 'DOMAINS', [used] * 20 + [isolate()])
        assert isolate() != used


def test_a_domain_that_another_process_has_claimed_is_passed_over_before_its_nodes_start():
    with mock.patch.dict(os.environ):
        domain = isolate()
    code = f'from {processes.__name__} import _try_claim; print(_try_claim({domain}))'
    assert subprocess.check_output([sys.executable, '-c', code], timeout=60).strip() == b'False'


def test_a_child_that_ignores_ctrl_c_is_killed(graph, monkeypatch):
    monkeypatch.setattr(processes, 'STOP_TIMEOUT', 0.1)
    deaf = f'import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); {SLEEPER}'
    with ChildProcess([sys.executable, '-c', deaf]) as child:
        graph.wait_for_log(child, 'ready')
    assert child.returncode == -signal.SIGKILL


def test_a_child_ends_with_its_parent(graph):
    parent = (
        f'import os, sys; from {processes.__name__} import ChildProcess; '
        f'child = ChildProcess([sys.executable, "-c", {SLEEPER!r}]); '
        'print(child.pid, flush=True); os._exit(0)'
    )
    pid = int(subprocess.check_output([sys.executable, '-c', parent], timeout=60))

    def ended():
        try:
            return 'zombie' in Path(f'/proc/{pid}/status').read_text()
        except OSError:
            return True

    graph.wait(ended, 'the orphan to end')
