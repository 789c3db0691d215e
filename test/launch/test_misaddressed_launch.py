"""A parameter file that is headed by the node's bare name, under a namespace."""

import logging
from logging.handlers import BufferingHandler
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

launch_testing = pytest.importorskip('launch_testing', reason='ROS 2 launch is not installed')

from support import launching  # noqa: E402


@pytest.mark.launch_test
@launch_testing.parametrize('heading', ['attitude', '/**/attitude', '/robot1/attitude'])
def generate_test_description(heading):
    folder, log = TemporaryDirectory(), BufferingHandler(100)
    params = Path(folder.name, 'params.yaml')
    params.write_text(f'{heading}: {{ros__parameters: {{publish_tf: false}}}}')
    logging.getLogger('quat_attitude').addHandler(log)
    ours = launching.include('attitude.launch.py', namespace='robot1', params_file=str(params))
    return launching.describe(ours), {'folder': folder, 'log': log}


class TestRunning(launching.GraphTestCase):
    def test_the_launch_file_warns_just_when_ros_ignores_it(self, heading, log):
        self.addCleanup(logging.getLogger('quat_attitude').removeHandler, log)
        ignored = self.graph.get_parameter('/robot1/attitude', 'publish_tf')
        assert ignored == (heading == 'attitude')
        warnings = [record.getMessage() for record in log.buffer]
        assert ['Head them /**/attitude:' in warning for warning in warnings] == [True] * ignored
