"""Generating tf2_msgs. The build itself has run before any ROS test can."""

import subprocess
import sys
import sysconfig
from importlib.machinery import ModuleSpec

import pytest
from tf2_msgs.msg import TFMessage

from quat_attitude.ros import tf2_build
from quat_attitude.ros.tf2_build import RosSetupError, ensure_tf2_msgs

pytestmark = pytest.mark.rclpy

UPSTREAM_HASH = 'RIHS01_e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087'


@pytest.fixture
def missing(monkeypatch):
    """Modules that are not found, tf2_msgs at first. All others are found in this prefix."""
    names = {'tf2_msgs'}
    found = ModuleSpec('any', None, origin=f'{sys.prefix}/any.py')
    monkeypatch.setattr(tf2_build, 'find_spec', lambda name: None if name in names else found)
    monkeypatch.setattr(sys, 'base_prefix', '/elsewhere')
    return names


def test_the_type_is_upstreams(graph):
    graph.publisher(TFMessage, '/tf')
    (publisher,) = graph.wait(lambda: graph.node.get_publishers_info_by_topic('/tf'), '/tf')
    if not hasattr(publisher, 'topic_type_hash'):
        pytest.skip('Humble has no type hashes')
    assert str(publisher.topic_type_hash) == UPSTREAM_HASH


def test_nothing_is_done_when_it_is_there():
    result = subprocess.run(
        [sys.executable, '-m', tf2_build.__name__], capture_output=True, timeout=60
    )
    assert (result.returncode, result.stdout, result.stderr) == (0, b'', b'')


@pytest.mark.parametrize(
    ('system', 'machine', 'advice'),
    [('Linux', 'x86_64', r'\[ros\] extra'), ('Darwin', 'arm64', 'Darwin arm64: install ROS 2')],
)
def test_without_ros(missing, monkeypatch, system, machine, advice):
    missing.add('rclpy')
    monkeypatch.setattr('platform.system', lambda: system)
    monkeypatch.setattr('platform.machine', lambda: machine)
    with pytest.raises(RosSetupError, match=advice):
        ensure_tf2_msgs()


@pytest.mark.parametrize(
    ('attribute', 'value'),
    [('base_prefix', sys.prefix), ('prefix', '/a/venv')],
    ids=['no venv', 'a venv beside it'],
)
def test_a_system_ros_is_left_alone(missing, monkeypatch, attribute, value):
    monkeypatch.setattr(sys, attribute, value)
    monkeypatch.setenv('ROS_DISTRO', 'jazzy')
    with pytest.raises(RosSetupError, match='apt install ros-jazzy-tf2-msgs'):
        ensure_tf2_msgs()


def test_without_the_generators(missing):
    missing.add('cmake')
    with pytest.raises(RosSetupError, match=r'generators are missing.*\[ros\] extra'):
        ensure_tf2_msgs()


def test_without_a_compiler(missing, monkeypatch):
    monkeypatch.setenv('CXX', 'absent-compiler')
    with pytest.raises(RosSetupError, match=r'absent-compiler.*apt install g\+\+ make'):
        ensure_tf2_msgs()


def test_without_pythons_headers(missing, monkeypatch, tmp_path):
    monkeypatch.setattr(sysconfig, 'get_path', lambda _: str(tmp_path))
    with pytest.raises(RosSetupError, match='apt install python3-dev'):
        ensure_tf2_msgs()


def test_a_failed_build_says_so_and_leaves_nothing(missing, monkeypatch, tmp_path):
    monkeypatch.setenv('CC', 'false')
    monkeypatch.setattr(tf2_build, '_check_wheels', lambda: None)
    monkeypatch.setattr(tf2_build, '_check_tools', lambda: None)
    monkeypatch.setattr(sys, 'prefix', str(tmp_path))
    with pytest.raises(RosSetupError, match=r'(?is)failed.*cmake'):
        ensure_tf2_msgs()
    assert not any(tmp_path.iterdir())
