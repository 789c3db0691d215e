"""The manual's two examples of an include, with a small launch file under Nav2's name."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

launch_testing = pytest.importorskip('launch_testing', reason='ROS 2 launch is not installed')

from launch.actions import GroupAction, SetEnvironmentVariable  # noqa: E402
from support import launching  # noqa: E402


def install(prefix, files):
    """Make a package of each first folder in `files`, a dict of paths and their texts."""
    index = prefix / 'share' / 'ament_index' / 'resource_index' / 'packages'
    index.mkdir(parents=True)
    for name, text in files.items():
        (index / Path(name).parts[0]).touch()
        (prefix / 'share' / name).parent.mkdir(parents=True, exist_ok=True)
        (prefix / 'share' / name).write_text(text)


@pytest.mark.launch_test
@launch_testing.parametrize('language, suffix', [('python', 'py'), ('xml', 'xml')])
def generate_test_description(language, suffix):
    folder, here = TemporaryDirectory(), Path(__file__).parent
    prefix, example = Path(folder.name), f'my_robot/launch/robot.launch.{suffix}'
    files = {
        example: launching.example('launch.md', language),
        'my_robot/config/attitude.yaml': '/**: {ros__parameters: {publish_tf: false}}',
        'nav2_bringup/launch/navigation_launch.py': (here / 'navigation.launch.py').read_text(),
        'nav2_bringup/launch/navigation.yaml': (here / 'navigation.yaml').read_text(),
    }
    install(prefix, files)
    packages = os.pathsep.join([folder.name, os.environ['AMENT_PREFIX_PATH']])
    robot = [
        SetEnvironmentVariable('AMENT_PREFIX_PATH', packages),
        launching.include(prefix / 'share' / example),
    ]
    return launching.describe(GroupAction(robot)), {'folder': folder}  # kept until the test ends


class TestRunning(launching.GraphTestCase):
    def test_the_files_share_the_clock_and_nothing_else(self):
        assert self.graph.get_parameter('/attitude', 'publish_tf') is False
        assert self.graph.get_parameter('/navigation/planner', 'axes') == 'rzyz'
        for node in ('/attitude', '/navigation/planner'):
            assert self.graph.get_parameter(node, 'use_sim_time') is False
