"""An outdoor robot: an IMU, the wheels and a receiver in; map -> odom -> base_link out."""

from launch import LaunchDescription
from launch.actions import GroupAction

from quat_attitude.ros import launching

PRESET = 'odometry.yaml'  # a params_file need hold only what differs from it
DEFAULTS = {'params_file': str(launching.CONFIG / PRESET), 'odometry_topic': 'odom'}


def generate_launch_description() -> LaunchDescription:
    arguments = launching.declarations(DEFAULTS, launching.ARGUMENTS | launching.MAP_ARGUMENTS)
    nodes = [launching.attitude('map.rviz', PRESET), launching.localizer()]
    return LaunchDescription([GroupAction([*arguments, *nodes])])
