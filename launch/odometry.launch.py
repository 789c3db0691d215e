"""A wheeled robot's odometry: an IMU and the wheels in; odom and odom -> base_link out."""

from launch import LaunchDescription
from launch.actions import GroupAction

from quat_attitude.ros import launching

PRESET = 'odometry.yaml'  # a params_file need hold only what differs from it
DEFAULTS = {'params_file': str(launching.CONFIG / PRESET), 'odometry_topic': 'odom'}


def generate_launch_description() -> LaunchDescription:
    actions = [*launching.declarations(DEFAULTS), launching.attitude('odometry.rviz', PRESET)]
    return LaunchDescription([GroupAction(actions)])
