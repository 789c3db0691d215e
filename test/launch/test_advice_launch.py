"""What the launch files say of an ekf.yaml, and of an RViz that is not installed."""

import logging
from logging.handlers import BufferingHandler
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

launch_testing = pytest.importorskip('launch_testing', reason='ROS 2 launch is not installed')

from ament_index_python.packages import get_packages_with_prefixes  # noqa: E402
from support import launching  # noqa: E402

EKF = 'ekf_filter_node: {ros__parameters: {world_frame: odom, imu0: imu/raw, odom0: wheel/odom}}'
WORDS = {
    'ekf': 'odometry.launch.py imu_topic:=imu/raw velocity_topic:=wheel/odom',
    'rviz': 'Running without RViz',
}


@pytest.mark.launch_test
@launch_testing.parametrize(
    'case', ['ekf'] + ['rviz'] * ('rviz2' not in get_packages_with_prefixes())
)
def generate_test_description(case):
    folder, log = TemporaryDirectory(), BufferingHandler(100)
    (params := Path(folder.name, 'ekf.yaml')).write_text(EKF)
    logging.getLogger('quat_attitude').addHandler(log)
    if case == 'ekf':
        ours = launching.include('odometry.launch.py', params_file=str(params))
    else:
        ours = launching.include('demo.launch.py')
    return launching.describe(ours), {'folder': folder, 'log': log}


class TestRunning(launching.GraphTestCase):
    def test_it_says_so_and_runs(self, case, log):
        self.addCleanup(logging.getLogger('quat_attitude').removeHandler, log)
        assert self.graph.get_parameter('/attitude', 'publish_tf')
        assert [WORDS[case] in record.getMessage() for record in log.buffer] == [True]
